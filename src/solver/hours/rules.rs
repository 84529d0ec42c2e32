//! The rules that a search keeps. Each makes it slower, so one that seldom binds is left out until a plan breaks it.

use crate::model::{Hours, NewWeek, PauseKind, Route, RouteDriver};

#[derive(Clone)]
pub struct Rules {
    pub driver: RouteDriver,
    pub counts_stops: bool,
    /// Whether a pause may lose more fuel than its detour burns. Otherwise each sum of detours makes a label of its
    /// own, for the few more drops that the tank then holds.
    pub spills: bool,
    /// A restart by the road that waits for the new week is timed as if it came just before the next place, or before
    /// the next of these hours of driving. They are in rising order.
    pub cuts: Vec<Hours>,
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

        // With no cycle and no week, a restart does no more than a rest.
        if start.cycle.min(start.week) == Hours::UNLIMITED && rest > Hours::ZERO {
            driver.lengths[PauseKind::Restart as usize] = None;
        }
        Self { driver: RouteDriver { new_week, ..driver }, counts_stops: false, spills: true, cuts: Vec::new() }
    }

    /// Puts back every clock, and returns whether any had been lifted.
    pub fn restore_clocks(&mut self, real: &RouteDriver) -> bool {
        let lifted = std::mem::replace(&mut self.driver, real.clone());
        self.driver.max_hours = lifted.max_hours;
        (lifted.limits, lifted.start, lifted.new_week, lifted.lengths)
            != (real.limits, real.start, real.new_week, real.lengths)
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
