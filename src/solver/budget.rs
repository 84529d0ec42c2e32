//! A limit on the work for one route.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::model::RouteError;

/// This many steps take one or two seconds of a core.
pub const DEFAULT_WORK: u64 = 200_000_000;
/// Each station adds to the budget, so that a route with very many stations may take longer.
const STEPS_PER_STATION: u64 = 2000;

/// Why work stopped early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interrupt {
    /// The route needs more steps, or more memory, than it may have.
    Exhausted,
    /// The caller has gone.
    Cancelled,
}

impl Interrupt {
    /// The route's error. `too_hard` says what to change if the budget has run out.
    pub(crate) fn into_error(self, too_hard: impl FnOnce() -> RouteError) -> RouteError {
        if self == Self::Exhausted { too_hard() } else { RouteError::cancelled() }
    }
}

/// The work that one route may take, and a way to cancel it.
///
/// It counts steps, not time, so every machine gives the same answer. The default is 200 million: one or two
/// seconds of a core.
#[derive(Clone, Debug)]
pub struct Budget<'a> {
    left: u64,
    steps_per_station: u64,
    second_try: u64,
    is_impatient: bool,
    cancelled: Option<&'a AtomicBool>,
}

impl Default for Budget<'_> {
    fn default() -> Self {
        Self::new(DEFAULT_WORK)
    }
}

impl<'a> Budget<'a> {
    /// A budget of `steps`, and 2,000 more for each station. A route of hundreds of stations that uses them up gets
    /// half of `steps` again, for a search within bounds.
    pub fn new(steps: u64) -> Self {
        Self {
            left: steps,
            steps_per_station: STEPS_PER_STATION,
            second_try: steps / 2,
            is_impatient: false,
            cancelled: None,
        }
    }

    /// A budget of `steps` alone.
    #[doc(hidden)]
    pub fn exactly(steps: u64) -> Self {
        Self { steps_per_station: 0, second_try: 0, ..Self::new(steps) }
    }

    /// Goes straight to the finest bounds, so that tests reach them on small routes.
    #[doc(hidden)]
    #[must_use]
    pub fn impatient(self) -> Self {
        Self { is_impatient: true, ..self }
    }

    pub(super) fn is_impatient(&self) -> bool {
        self.is_impatient
    }

    /// Also stops soon after `flag` is set.
    #[must_use]
    pub fn cancelled_by(self, flag: &'a AtomicBool) -> Self {
        Self { cancelled: Some(flag), ..self }
    }

    pub(crate) fn left(&self) -> u64 {
        self.left
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.left == 0
    }

    pub(super) fn allow_for(&mut self, stations: usize) {
        self.left = self.left.saturating_add(self.steps_per_station * stations as u64);
    }

    pub(super) fn forgo_the_second_try(&mut self) {
        self.second_try = 0;
    }

    /// Adds the steps for a second try, and returns whether there are any. There is never a third try.
    pub(super) fn allow_a_second_try(&mut self) -> bool {
        self.left = self.left.saturating_add(self.second_try);
        std::mem::take(&mut self.second_try) > 0
    }

    /// Does `work` if it takes at most `steps`. Otherwise those steps are gone, and it gives `None`.
    pub(super) fn attempt<T>(
        &mut self,
        steps: u64,
        work: impl FnOnce(&mut Self) -> Result<T, Interrupt>,
    ) -> Result<Option<T>, Interrupt> {
        let held_back = self.left.saturating_sub(steps);
        self.left -= held_back;
        let result = work(self);
        self.left += held_back;
        match result {
            Err(Interrupt::Exhausted) if self.left > 0 => Ok(None),
            result => result.map(Some),
        }
    }

    pub(crate) fn spend(&mut self, steps: usize) -> Result<(), Interrupt> {
        if self.cancelled.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Interrupt::Cancelled);
        }
        let left = self.left.checked_sub(steps as u64);
        self.left = left.unwrap_or(0);
        left.map(drop).ok_or(Interrupt::Exhausted)
    }
}
