//! All that a driver has left at one point, in lanes of 32 bits that a processor compares at once. More is better in each.
//!
//! A clock of over a thousand hours counts as unlimited, and a longer time as that long. Either only lowers a bound.

use std::array::from_fn;
use std::ops::{Index, IndexMut};

use super::needs::Needs;
use crate::model::{Clocks, Fuel, Hours, Money};

pub const UNLIMITED: i32 = (1 << 30) - 1;
const LANES: usize = 13;
const CLOCKS: usize = 6;
/// A guess at what one step of each lane saves, in millionths of an hour. It steers the work, and never an answer.
const WORTH: [f32; LANES] = [0.2, 1.0, 0.5, 1.0, 0.2, 0.5, 2e6, 2e6, 30e6, 1.0, 0.5, 0.5, 50.0];

#[derive(Clone, Copy)]
pub enum Lane {
    UntilBreak,
    Drive,
    Shift,
    Cycle,
    Work,
    Week,
    LongDays,
    ShortRests,
    /// This is 1 until a restart has raised the cycle for the new week.
    MayRaiseCycle,
    /// The delay so far, negated.
    Earliness,
    /// The last hour at which the shift can end, however much the rest before it is lengthened.
    ShiftEnd,
    WeekEnd,
    /// The fuel that the vehicle has had so far, in all. It is unlimited in a bound that leaves fuel out.
    Supply,
}

#[derive(Clone, Copy)]
pub struct Stock([i32; LANES]);

/// A stock, and the least that it costs to have it.
#[derive(Clone, Copy)]
pub struct State {
    pub cost: Money,
    pub left: Stock,
}

#[derive(Clone, Copy)]
pub struct Digest(u64);

impl Digest {
    #[inline]
    pub fn covers(self, other: Self) -> bool {
        /// These are the bits above each clock, which a larger need borrows.
        const GUARDS: u64 = 0x8000_8000_8000_8000;
        ((self.0 | GUARDS) - other.0) & GUARDS == GUARDS
    }
}

#[inline]
pub fn narrowed(hours: Hours) -> i32 {
    hours.0.clamp(-i64::from(UNLIMITED), UNLIMITED.into()) as i32
}

/// Gives a supply in coarser units. One that covers another still does.
#[inline]
pub fn coarse(supply: Fuel) -> i32 {
    (supply.0 >> 10).clamp(0, UNLIMITED.into()) as i32
}

impl Index<Lane> for Stock {
    type Output = i32;

    #[inline]
    fn index(&self, lane: Lane) -> &i32 {
        &self.0[lane as usize]
    }
}

impl IndexMut<Lane> for Stock {
    #[inline]
    fn index_mut(&mut self, lane: Lane) -> &mut i32 {
        &mut self.0[lane as usize]
    }
}

impl Stock {
    #[inline]
    pub fn new(clocks: Clocks, [long_days, short_rests]: [u32; 2], may_raise_cycle: bool, times: [Hours; 3]) -> Self {
        let [a, b, c, d, e, f] = clocks.all().map(narrowed);
        let [long_days, short_rests] = [long_days, short_rests].map(|count| count.min(UNLIMITED as u32) as i32);
        let [delay, shift_end, week_end] = times.map(narrowed);
        Self([a, b, c, d, e, f, long_days, short_rests, may_raise_cycle.into(), -delay, shift_end, week_end, UNLIMITED])
    }

    /// The least stock that meets `needs` and has `supply`, after `road` hours of the route.
    #[inline]
    pub fn needed(needs: &Needs, supply: Fuel, road: Hours) -> Self {
        let end =
            |waits_for: Hours, need: Hours| if waits_for > Hours::ZERO { road + waits_for + need } else { Hours::ZERO };
        let times = [
            needs.latest,
            end(needs.shift_waits_for, needs.clocks.shift),
            end(needs.week_waits_for, needs.clocks.week),
        ];
        let mut stock = Self::new(needs.clocks, [needs.long_days, needs.short_rests], needs.raises_cycle, times);
        stock[Lane::Supply] = coarse(supply);
        stock
    }

    #[inline]
    pub fn covers(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).fold(0, |signs, (own, other)| signs | own.wrapping_sub(*other)) >= 0
    }

    /// Gives the first four clocks, coarsely, in one word. A stock covers another only if its digest does.
    #[inline]
    pub fn digest(&self) -> Digest {
        Digest(self.0[..4].iter().fold(0, |word, clock| word << 16 | (clock >> 12).clamp(0, 0x7FFF) as u64))
    }

    /// The least stock that covers both.
    pub fn joined(&self, other: &Self) -> Self {
        Self(from_fn(|lane| self.0[lane].max(other.0[lane])))
    }

    /// Roughly how many hours all of this stock is worth.
    pub fn worth(&self) -> Hours {
        Hours(self.0.iter().zip(WORTH).map(|(&lane, worth)| (lane as f32 * worth) as i64).sum())
    }

    /// Roughly how many hours this stock has that `other` lacks.
    #[inline]
    pub fn lead_over(&self, other: &Self) -> Hours {
        Self(from_fn(|lane| (self.0[lane] - other.0[lane]).max(0))).worth()
    }

    #[inline]
    pub fn delay(&self) -> Hours {
        Hours((-self[Lane::Earliness]).into())
    }

    /// How long the vehicle may move.
    #[inline]
    pub fn least(&self) -> i32 {
        self.0[..CLOCKS].iter().copied().fold(UNLIMITED, i32::min)
    }

    /// Takes `hours` off every clock, and returns whether all lasted.
    #[inline]
    pub fn drive(&mut self, hours: i32) -> bool {
        self.0 = from_fn(|lane| self.0[lane] - if lane < CLOCKS && self.0[lane] != UNLIMITED { hours } else { 0 });
        self.0[..CLOCKS].iter().fold(0, |signs, clock| signs | clock) >= 0
    }

    /// Takes `hours` off one clock, down to 0, and returns whether it lasted.
    #[inline]
    pub fn run(&mut self, clock: Lane, hours: i32) -> bool {
        let left = self[clock];
        self[clock] = if left == UNLIMITED { left } else { (left - hours).max(0) };
        left >= hours
    }
}
