//! A driver's four clocks, as they run down.

use super::Hours;

/// The kinds of pause. Each does all that those before it do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PauseKind {
    /// A break sets back `until_break`.
    Break,
    /// A rest also sets back `drive_left` and `shift_left`.
    Rest,
    /// A restart also sets back `cycle_left`.
    Restart,
}

/// The hours left on each clock. The vehicle may move only while all last. One that never binds is
/// [`Hours::UNLIMITED`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Clocks {
    pub until_break: Hours,
    pub drive: Hours,
    pub shift: Hours,
    pub cycle: Hours,
}

/// A clock may run out while the vehicle stands. It then stays at 0.
#[inline]
fn less(clock: Hours, hours: Hours) -> Hours {
    if clock == Hours::UNLIMITED { clock } else { (clock - hours).max(Hours::ZERO) }
}

impl Clocks {
    #[inline]
    pub fn zip(self, other: Self, each: impl Fn(Hours, Hours) -> Hours) -> Self {
        Self {
            until_break: each(self.until_break, other.until_break),
            drive: each(self.drive, other.drive),
            shift: each(self.shift, other.shift),
            cycle: each(self.cycle, other.cycle),
        }
    }

    /// How long the vehicle may move.
    #[inline]
    pub fn least(self) -> Hours {
        self.until_break.min(self.drive).min(self.shift.min(self.cycle))
    }

    /// Whether no clock has less on it than the same clock of `other`.
    #[inline]
    pub fn covers(self, other: Self) -> bool {
        (self.until_break >= other.until_break)
            & (self.drive >= other.drive)
            & (self.shift >= other.shift)
            & (self.cycle >= other.cycle)
    }

    /// Gives the clocks after `hours` of driving, or `None` if they do not last.
    #[inline]
    pub fn driven(self, hours: Hours) -> Option<Self> {
        (self.least() >= hours).then(|| self.zip(self, |clock, _| less(clock, hours)))
    }

    #[inline]
    pub fn worked(self, hours: Hours) -> Self {
        Self { shift: less(self.shift, hours), cycle: less(self.cycle, hours), ..self }
    }

    /// Gives the clocks after a pause that adds `hours`.
    #[inline]
    pub fn paused(self, kind: PauseKind, hours: Hours, limits: Self) -> Self {
        match kind {
            PauseKind::Break => Self { until_break: limits.until_break, shift: less(self.shift, hours), ..self },
            PauseKind::Rest => Self { cycle: self.cycle, ..limits },
            PauseKind::Restart => limits,
        }
    }
}
