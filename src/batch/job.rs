//! What a batch does to its items, and the order in which their outputs leave.

use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;

/// What is done to each item of a batch.
pub trait Job: Send + Sync + 'static {
    type Item: Send + Unpin + 'static;
    /// What a run of items produces together.
    type Output: Default + Send + Unpin + 'static;

    /// The item's bytes, which stand for the work and the memory that it takes.
    fn size(item: &Self::Item) -> usize;

    /// Adds the item's result to `output`. `Break` says that `output` is large enough to leave.
    fn run(&self, index: u64, item: Self::Item, output: &mut Self::Output, cancelled: &AtomicBool) -> ControlFlow<()>;

    /// Does what `run` does, or soon gives the item back if it is hard. It is then run where it holds up no easy one.
    fn run_if_easy(
        &self,
        index: u64,
        item: Self::Item,
        output: &mut Self::Output,
        cancelled: &AtomicBool,
    ) -> Result<ControlFlow<()>, Self::Item> {
        Ok(self.run(index, item, output, cancelled))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    AsGiven,
    AsFinished,
}
