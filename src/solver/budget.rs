//! A limit on the work for one route. It counts steps, not time, so every machine gives the same answer.

use std::sync::atomic::{AtomicBool, Ordering};

/// Steps that take up to about two seconds of one core.
pub const DEFAULT_WORK: u64 = 200_000_000;

/// Why work stopped early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interrupt {
    /// The route needs more steps, or more memory, than it may have.
    Exhausted,
    /// The caller has gone.
    Cancelled,
}

/// The steps that a route has left.
#[derive(Debug)]
pub struct Budget<'a> {
    left: u64,
    cancelled: Option<&'a AtomicBool>,
}

impl<'a> Budget<'a> {
    /// A budget of `steps`.
    pub fn new(steps: u64) -> Self {
        Self { left: steps, cancelled: None }
    }

    /// Also stops soon after `flag` is set.
    pub fn cancelled_by(self, flag: &'a AtomicBool) -> Self {
        Self { cancelled: Some(flag), ..self }
    }

    /// Steps not yet spent.
    pub fn left(&self) -> u64 {
        self.left
    }

    pub(crate) fn grant(&mut self, steps: u64) {
        self.left = self.left.saturating_add(steps);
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
