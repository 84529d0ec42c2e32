//! Fuel burned over a distance, kept finer than [`Fuel`] so that it is rounded only once.
//!
//! Rounding each gap would let errors add up: a tank of 10 at 3 km/L has to cover exactly km 10 to km 40.

use derive_more::{Add, Sub};

use super::{Distance, Fuel, Hours};

const FRACTION_BITS: u32 = 72;
/// Economies are read to twelve decimals.
const ECONOMY_SCALE: u128 = 1_000_000_000_000;

/// The fuel per unit of distance. It is a binary fraction, so that using it never takes a division.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BurnRate(u128);

impl BurnRate {
    /// `economy` lies in `10^-6..=10^9`.
    pub fn from_distance_per_fuel(economy: f64) -> Self {
        Self((ECONOMY_SCALE << FRACTION_BITS) / scaled(economy))
    }

    /// `economy` lies in `0..=10^9`.
    pub fn from_fuel_per_hundred(economy: f64) -> Self {
        let (fuel, distance) = (scaled(economy), 100 * ECONOMY_SCALE);
        Self(((fuel / distance) << FRACTION_BITS) + ((fuel % distance) << FRACTION_BITS) / distance)
    }

    /// Gives the fuel for a distance. It saturates at about 4.5 * 10^9, which no tank holds.
    #[inline]
    pub fn over(self, distance: Distance) -> FineFuel {
        FineFuel(self.0.saturating_mul(distance.0.unsigned_abs().into()).min(1 << 124) as i128)
    }

    /// A faster [`Self::over`], for part of a road whose whole is known not to saturate.
    #[inline]
    pub fn over_checked_road(self, distance: Distance) -> FineFuel {
        FineFuel((self.0 * u128::from(distance.0 as u64)) as i128)
    }

    /// Gives how far `fuel` carries, to the nearest millionth. At a rate of 0, callers ask only about a lack of fuel.
    pub fn range(self, fuel: FineFuel) -> Distance {
        let distance = (fuel.0.max(0) as u128 + self.0 / 2).checked_div(self.0).unwrap_or(0);
        Distance(distance.min(1 << 56) as i64)
    }
}

fn scaled(economy: f64) -> u128 {
    (economy * ECONOMY_SCALE as f64 + 0.5) as u128
}

/// [`Fuel`] with 72 more binary digits.
#[derive(Clone, Copy, Debug, Default, Add, Sub)]
pub(crate) struct FineFuel(i128);

impl FineFuel {
    pub fn round(self) -> Fuel {
        // A rate is very slightly off. The extra 2^-12 rounds every true half the same way, whichever side it fell on.
        const HALF: i128 = (1 << (FRACTION_BITS - 1)) + (1 << (FRACTION_BITS - 12));
        Fuel(((self.0 + HALF) >> FRACTION_BITS) as i64)
    }
}

impl From<Fuel> for FineFuel {
    fn from(fuel: Fuel) -> Self {
        Self(i128::from(fuel.0) << FRACTION_BITS)
    }
}

/// The driving time along one leg. Time passes as fuel burns, and is rounded in the same way.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pace {
    start: Distance,
    rate: BurnRate,
    before: FineFuel,
}

impl Pace {
    /// The pace from `start` on, after the leg `earlier`. `speed` lies in `10^-6..=10^9`, and a ferry has none.
    pub fn new(speed: Option<f64>, start: Distance, earlier: Option<Self>) -> Self {
        let before = earlier.map(|earlier| earlier.up_to(start)).unwrap_or_default();
        Self { start, rate: speed.map_or(BurnRate(0), BurnRate::from_distance_per_fuel), before }
    }

    fn up_to(self, position: Distance) -> FineFuel {
        self.before + self.rate.over(position - self.start)
    }

    /// The driving time from the start of the trip to `position`, without detours.
    pub fn hour_at(self, position: Distance) -> Hours {
        Hours(self.up_to(position).round().0)
    }

    /// Gives the driving time to `position`, and the times that a detour from there takes out and back.
    pub fn with_detour(self, position: Distance, detour: Distance) -> [Hours; 3] {
        let (here, detour) = (self.up_to(position), self.rate.over(detour));
        let [early, hour, late] = [here - detour, here, here + detour].map(|time| Hours(time.round().0));
        [hour, late - hour, hour - early]
    }

    pub fn position_at(self, hour: Hours) -> Distance {
        self.start + self.rate.range(FineFuel::from(Fuel(hour.0)) - self.before)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_whole_tank_stays_whole_wherever_it_starts() {
        for economy in [3, 6, 7, 14, 640] {
            let rate = BurnRate::from_distance_per_fuel(economy as f64);
            for start in -2000..2000_i64 {
                let signed = |at: i64| match at {
                    0.. => rate.over(Distance(at)),
                    _ => FineFuel::default() - rate.over(Distance(-at)),
                };
                assert_eq!(signed(start + economy * 10_000_000).round() - signed(start).round(), Fuel(10_000_000));
            }
        }
    }

    #[test]
    fn both_economies_agree() {
        let burned = |rate: BurnRate| rate.over(Distance::round(1e9)).round();
        assert_eq!(burned(BurnRate::from_fuel_per_hundred(40.0)), Fuel::round(4e8));
        assert_eq!(burned(BurnRate::from_distance_per_fuel(2.5)), Fuel::round(4e8));
    }
}
