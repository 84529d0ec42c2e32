//! What the rest of a trip needs of each clock. Walking backward, that grows until a pause sets the clock back.

use crate::model::{Clocks, Hours, PauseKind, RouteDriver, Timing};

/// The least hours on each clock that will do. They are 0 where no driving follows before that clock is set back,
/// because a clock may run out while the vehicle stands.
#[derive(Clone, Copy, Debug, Default)]
pub struct Needs(pub Clocks);

impl Needs {
    /// How much more driving can come before a pause must.
    #[inline]
    pub fn driving_left(self, limits: Clocks) -> Hours {
        limits.zip(self.0, |limit, need| limit - need).least()
    }

    #[inline]
    pub fn before_driving(self, hours: Hours) -> Self {
        Self(self.0.zip(self.0, |need, _| need + hours))
    }

    #[inline]
    fn before_work(self, hours: Hours) -> Self {
        Self(Clocks { shift: if_needed(self.0.shift, hours), cycle: if_needed(self.0.cycle, hours), ..self.0 })
    }

    /// Gives the needs before a pause that adds `hours`.
    #[inline]
    pub fn before_pause(self, kind: PauseKind, hours: Hours) -> Self {
        Self(match kind {
            PauseKind::Break => Clocks { until_break: Hours::ZERO, shift: if_needed(self.0.shift, hours), ..self.0 },
            PauseKind::Rest => Clocks { cycle: self.0.cycle, ..Clocks::default() },
            PauseKind::Restart => Clocks::default(),
        })
    }

    /// Gives the needs before a halt, or `None` if a clock cannot hold that much.
    #[inline]
    pub fn before_halt(self, timing: Timing, pause: Option<(PauseKind, Hours)>, limits: Clocks) -> Option<Self> {
        let within = |needs: Self| limits.covers(needs.0).then_some(needs);
        let leaving = within(self.before_driving(timing.back))?;
        let standing = pause.map_or(leaving, |(kind, hours)| leaving.before_pause(kind, hours));
        within(standing.before_work(timing.work).before_driving(timing.out))
    }

    /// Needs above these are all alike, after `road` hours of the route. Where a clock has no limit, a need can only
    /// be met by what the driver starts with, or else by a pause however long before.
    pub fn worth_telling_apart(driver: &RouteDriver, road: Hours) -> Clocks {
        driver.limits.zip(driver.start, |limit, start| match (limit, start) {
            (_, Hours::UNLIMITED) => Hours::ZERO,
            // The margin is large enough for the clock bound, which rounds, to see it.
            (Hours::UNLIMITED, _) => (start - road).max(Hours::ZERO) + Hours(start.0 / 1024) + Hours::MOMENT,
            _ => limit,
        })
    }

    #[inline]
    pub fn at_most(self, most: Clocks) -> Self {
        Self(self.0.zip(most, Hours::min))
    }
}

#[inline]
fn if_needed(need: Hours, more: Hours) -> Hours {
    if need > Hours::ZERO { need + more } else { need }
}
