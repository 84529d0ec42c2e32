//! The decisions behind each piece, so that a plan can be read off once the cost is known.

use crate::model::Fuel;
use crate::solver::{Budget, Interrupt};

/// This is small enough to stay in cache, and large enough that most routes never compact.
const FIRST_COMPACTION: usize = 1 << 14;
/// The most steps that pieces may still lead to, which bounds the memory.
const MAX_LIVE_STEPS: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StepId(pub u32);

impl StepId {
    /// This step means that there are no more stops.
    pub const ARRIVED: Self = Self(0);
}

/// A step does `what`, buys as near to `up_to - supply` as the limits allow, and goes on with `then`.
#[derive(Clone, Copy)]
struct Step<What> {
    what: What,
    up_to: Fuel,
    then: StepId,
}

/// Steps, each leading only to ones recorded before it. Without a driver, all that a step needs is its station.
pub struct Trail<What = u32> {
    steps: Vec<Step<What>>,
    compact_at: usize,
}

impl<What: Copy + Default> Trail<What> {
    pub fn new() -> Self {
        let mut steps = Vec::with_capacity(512);
        steps.push(Step { what: What::default(), up_to: Fuel::ZERO, then: StepId::ARRIVED });
        Self { steps, compact_at: FIRST_COMPACTION }
    }

    pub fn len(&self) -> usize {
        self.steps.len()
    }

    pub fn record(&mut self, what: What, up_to: Fuel, then: StepId) -> StepId {
        self.steps.push(Step { what, up_to, then });
        StepId(self.steps.len() as u32 - 1)
    }

    pub fn follow(&self, mut next: StepId) -> impl Iterator<Item = (What, Fuel)> {
        std::iter::from_fn(move || {
            let Step { what, up_to, then } = *self.steps.get(next.0 as usize).filter(|_| next != StepId::ARRIVED)?;
            next = then;
            Some((what, up_to))
        })
    }

    pub fn is_due_for_compaction(&self) -> bool {
        self.steps.len() >= self.compact_at
    }

    /// Forgets the steps that `live` does not lead to, and renumbers the rest.
    pub fn compact(&mut self, live: Vec<&mut StepId>, budget: &mut Budget) -> Result<(), Interrupt> {
        budget.spend(self.steps.len())?;
        const DEAD: u32 = u32::MAX;
        let mut renumbered = vec![DEAD; self.steps.len()];
        for id in live.iter().map(|id| **id).chain([StepId::ARRIVED]) {
            renumbered[id.0 as usize] = 0;
        }
        for (index, step) in self.steps.iter().enumerate().rev() {
            if renumbered[index] != DEAD {
                renumbered[step.then.0 as usize] = 0;
            }
        }
        let mut kept = 0;
        for index in 0..self.steps.len() {
            if renumbered[index] != DEAD {
                let step = self.steps[index];
                self.steps[kept] = Step { then: StepId(renumbered[step.then.0 as usize]), ..step };
                renumbered[index] = kept as u32;
                kept += 1;
            }
        }
        self.steps.truncate(kept);
        for id in live {
            id.0 = renumbered[id.0 as usize];
        }
        self.compact_at = FIRST_COMPACTION.max(2 * kept);
        if kept > MAX_LIVE_STEPS { Err(Interrupt::Exhausted) } else { Ok(()) }
    }
}
