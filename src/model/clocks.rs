//! A driver's six clocks, as they run down.

use super::Hours;

/// The kinds of pause. A break, a rest and a restart each do all that those before it do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PauseKind {
    /// A break sets back `until_break` and `work_left`.
    Break,
    /// A rest also sets back `drive_left` and `shift_left`.
    Rest,
    /// A restart also sets back `cycle_left` and `week_left`.
    Restart,
    /// A short rest does all that a rest does, and uses up one of `short_rests_left`.
    ShortRest,
    /// A wait sets nothing back.
    Wait,
}

impl PauseKind {
    pub(crate) const SHORTEST_FIRST: [Self; 5] = [Self::Wait, Self::Break, Self::ShortRest, Self::Rest, Self::Restart];

    pub(crate) fn is_shorter_than(self, other: Self) -> bool {
        let rank = |kind| Self::SHORTEST_FIRST.iter().position(|&known| known == kind);
        rank(self) < rank(other)
    }

    #[inline]
    pub(crate) fn ends_the_day(self) -> bool {
        !matches!(self, Self::Wait | Self::Break)
    }
}

/// The hours left on each clock. The vehicle may move only while all last. One that never binds is
/// [`Hours::UNLIMITED`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Clocks {
    pub until_break: Hours,
    pub drive: Hours,
    pub shift: Hours,
    pub cycle: Hours,
    pub work: Hours,
    pub week: Hours,
}

impl Clocks {
    #[inline]
    pub fn all(self) -> [Hours; 6] {
        [self.until_break, self.drive, self.shift, self.cycle, self.work, self.week]
    }

    #[inline]
    pub fn zip(self, other: Self, each: impl Fn(Hours, Hours) -> Hours) -> Self {
        Self {
            until_break: each(self.until_break, other.until_break),
            drive: each(self.drive, other.drive),
            shift: each(self.shift, other.shift),
            cycle: each(self.cycle, other.cycle),
            work: each(self.work, other.work),
            week: each(self.week, other.week),
        }
    }

    /// How long the vehicle may move.
    #[inline]
    pub fn least(self) -> Hours {
        self.all().into_iter().fold(self.drive, Hours::min)
    }

    /// Whether no clock has less on it than the same clock of `other`.
    #[inline]
    pub fn covers(self, other: Self) -> bool {
        // Joining the signs of the differences takes no branch.
        self.zip(other, |own, other| own - other).all().into_iter().fold(0, |signs, more| signs | more.0) >= 0
    }

    /// Takes the clocks that a pause sets back from `fresh`, and the others from these.
    #[inline]
    pub fn set_back(self, kind: PauseKind, fresh: Self) -> Self {
        match kind {
            PauseKind::Wait => self,
            PauseKind::Break => Self { until_break: fresh.until_break, work: fresh.work, ..self },
            PauseKind::ShortRest | PauseKind::Rest => Self { cycle: self.cycle, week: self.week, ..fresh },
            PauseKind::Restart => fresh,
        }
    }
}
