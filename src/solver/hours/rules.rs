//! The rules that a search keeps. Each makes it slower, so one that seldom binds is left out until a plan breaks it.

use super::pair::Pair;
use crate::model::{Hours, Money, NewWeek, PauseKind, Route, RouteDriver};

pub struct Rules {
    pub driver: RouteDriver,
    pub counts_stops: bool,
    /// Whether a pause may lose more fuel than its detour burns. Otherwise each sum of detours makes a label of its
    /// own, for the few more drops that the tank then holds.
    pub spills: bool,
    /// A restart by the road that waits for the new week is timed as if it came just before the next place, or before
    /// the next of these hours of driving. They are in rising order.
    pub cuts: Vec<Hours>,
    /// Whether it matters which of several equally cheap plans is found.
    pub breaks_ties: bool,
    /// The real `max_hours`, which the search may be leaving out.
    pub deadline: Option<Hours>,
    pub lessons: Lessons,
}

/// What earlier searches have found out. Rules only tighten, so it stays true.
#[derive(Default)]
pub struct Lessons {
    /// The first pair is for the present rules. The others are those that slow searches have called for.
    pub pairs: Vec<Pair>,
    /// No plan costs less than this.
    pub at_least: Option<Money>,
    /// The steps that a pass has had to be allowed.
    pub allowance: u64,
    /// The places at which the last plan halted. Under tighter rules they often give a good plan again.
    pub last_halts: Vec<u32>,
}

/// Takes away a clock's limit if that is `enough`, and then what the clock starts with if that is `enough_left`.
fn lift((limit, enough): (&mut Hours, Hours), (start, enough_left): (&mut Hours, Hours)) {
    if *limit >= enough {
        *limit = Hours::UNLIMITED;
        *start = if *start >= enough_left { Hours::UNLIMITED } else { *start };
    }
}

impl Rules {
    pub fn likely_to_bind(route: &Route, real: &RouteDriver) -> Self {
        let mut driver = RouteDriver { max_hours: None, ..real.clone() };
        let RouteDriver { limits, start, .. } = &mut driver;
        let sum =
            |of: fn(&_) -> Hours| real.gates.iter().map(of).fold(Hours::ZERO, |sum, it| Hours::UNLIMITED.min(sum + it));
        let (work, crossings) = (sum(|gate| gate.work), sum(|gate| gate.crossing));
        let windows = real.gates.iter().filter_map(|gate| gate.window);
        let last_opening = windows.map(|window| window.opens).max().unwrap_or_default();
        let busy =
            route.driving_hours(real) + work - if real.strict_shift { Hours::ZERO } else { real.last_work().min(work) };
        let busy = busy + Hours(busy.0 / 24);

        // A restart tends to come well before the cycle has run out.
        let after_restart = if start.cycle < busy { busy - Hours(start.cycle.0 / 2) } else { busy };
        let never_raised = real.new_week.is_some_and(|week| week.hour == Hours::UNLIMITED);
        let raised_to = real.new_week.map_or(limits.cycle, |week| week.cycle);
        let enough = if never_raised || start.cycle >= busy || raised_to >= after_restart {
            Hours::ZERO
        } else {
            Hours::UNLIMITED
        };
        lift((&mut limits.cycle, enough), (&mut start.cycle, busy));
        let new_week = real.new_week.filter(|_| start.cycle < Hours::UNLIMITED);
        let new_week =
            new_week.map(|week| if enough == Hours::ZERO { NewWeek { cycle: Hours::UNLIMITED, ..week } } else { week });

        let day = limits.drive + Hours(limits.drive.0 / 6) + real.extension + work + crossings + last_opening;
        lift((&mut limits.shift, day), (&mut start.shift, day));
        let longest_work = real.gates.iter().map(|gate| gate.work).max().unwrap_or_default();
        let beside_driving = longest_work + real.fuelling + real.fuelling;
        lift(
            (&mut limits.work, limits.until_break + beside_driving),
            (&mut start.work, start.until_break + beside_driving),
        );
        let rest = real.lengths[PauseKind::Rest as usize].unwrap_or_default();
        let rests = Hours(rest.0.saturating_mul(1 + busy.0 / limits.drive.0)).min(Hours::UNLIMITED);
        let week = (busy + Hours(busy.0 / 8) + rests + crossings).max(last_opening + rest + work);
        lift((&mut limits.week, week), (&mut start.week, week));

        // A deadline that leaves no time for the rests is soon shown to be missed.
        let days = ((route.driving_hours(real) - start.drive).0 / (limits.drive + real.extension).0).max(0);
        let least = route.driving_hours(real) + work + Hours(rest.0.saturating_mul(days)).min(Hours::UNLIMITED);
        let max_hours = real.max_hours.filter(|&most| most < least);

        // With no cycle and no week, a restart does no more than a rest.
        if start.cycle.min(start.week) == Hours::UNLIMITED && rest > Hours::ZERO {
            driver.lengths[PauseKind::Restart as usize] = None;
        }
        Self {
            driver: RouteDriver { new_week, max_hours, ..driver },
            counts_stops: false,
            spills: true,
            cuts: Vec::new(),
            breaks_ties: true,
            deadline: real.max_hours,
            lessons: Lessons::default(),
        }
    }

    /// Puts back the first clock that changes what a plan `comes_to`, or all if none does so alone. Returns whether
    /// any had been lifted.
    pub fn restore_clocks<T: PartialEq>(&mut self, real: &RouteDriver, comes_to: impl Fn(&RouteDriver) -> T) -> bool {
        let clocks: [fn(&mut RouteDriver, &RouteDriver); 4] = [
            |it, real| (it.limits.shift, it.start.shift) = (real.limits.shift, real.start.shift),
            |it, real| (it.limits.work, it.start.work) = (real.limits.work, real.start.work),
            |it, real| (it.limits.week, it.start.week, it.lengths) = (real.limits.week, real.start.week, real.lengths),
            |it, real| {
                (it.limits.cycle, it.start.cycle) = (real.limits.cycle, real.start.cycle);
                (it.new_week, it.lengths) = (real.new_week, real.lengths);
            },
        ];
        let mut with_one = clocks.into_iter().map(|restore| {
            let mut driver = self.driver.clone();
            restore(&mut driver, real);
            driver
        });
        let restored = with_one.find(|driver| comes_to(driver) != comes_to(&self.driver));
        let restored = restored.unwrap_or_else(|| RouteDriver { max_hours: self.driver.max_hours, ..real.clone() });
        let clocks_of = |it: &RouteDriver| (it.limits, it.start, it.new_week, it.lengths);
        clocks_of(&std::mem::replace(&mut self.driver, restored)) != clocks_of(&self.driver)
    }

    /// Times restarts exactly up to `road` hours of driving, and closely around there, where the next plan's is likely
    /// to be. Returns whether that is new.
    pub fn cut_after(&mut self, road: Hours) -> bool {
        let (cut, step) = (road + Hours::MOMENT, Hours::round(0.002));
        let is_new = self.cuts.binary_search(&cut).is_err();
        self.cuts.extend([-64, -16, -4, -1, 0, 1, 4, 16, 64].map(|steps| cut + Hours(steps * step.0)));
        self.cuts.sort_unstable();
        self.cuts.dedup();
        is_new
    }
}
