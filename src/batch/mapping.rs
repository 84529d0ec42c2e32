//! A batch that only works out a value for each of its items.

use std::marker::PhantomData;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use futures_util::Stream;
use tokio::task::JoinError;

use super::fan_out::FanOut;
use super::job::{Job, Order};
use super::workers::Workers;
use crate::solver::Budget;

/// A route is hard if it needs more than these steps. They take some 4 ms, and at the worst 20.
pub const EASY_STEPS: u64 = 600_000;

struct Mapping<I, T, F> {
    work: F,
    max_work: u64,
    types: PhantomData<fn(I) -> T>,
}

impl<I, T, F> Job for Mapping<I, T, F>
where
    I: Send + Unpin + 'static,
    T: Send + Unpin + 'static,
    F: Fn(u64, &mut I, &mut Budget) -> T + Send + Sync + 'static,
{
    type Item = (I, usize);
    type Output = Vec<(I, T)>;

    fn size(item: &Self::Item) -> usize {
        item.1
    }

    fn run(
        &self,
        index: u64,
        (mut item, _): Self::Item,
        output: &mut Self::Output,
        cancelled: &AtomicBool,
    ) -> ControlFlow<()> {
        let value = (self.work)(index, &mut item, &mut Budget::new(self.max_work).cancelled_by(cancelled));
        output.push((item, value));
        ControlFlow::Continue(())
    }

    fn run_if_easy(
        &self,
        index: u64,
        mut item: Self::Item,
        output: &mut Self::Output,
        cancelled: &AtomicBool,
    ) -> Result<ControlFlow<()>, Self::Item> {
        let mut budget = Budget::exactly(EASY_STEPS.min(self.max_work)).cancelled_by(cancelled);
        let value = (self.work)(index, &mut item.0, &mut budget);
        if budget.is_spent() {
            return Err(item);
        }
        output.push((item.0, value));
        Ok(ControlFlow::Continue(()))
    }
}

/// Gives each item with what `work` makes of it, in order. Each item comes with its size. One that spends a small
/// budget is worked on again among the hard routes, with `max_work`.
pub fn map_on<I: Send + Unpin + 'static, T: Send + Unpin + 'static>(
    workers: Workers,
    items: impl Stream<Item = (I, usize)> + Unpin,
    max_work: u64,
    work: impl Fn(u64, &mut I, &mut Budget) -> T + Send + Sync + 'static,
) -> impl Stream<Item = Result<Vec<(I, T)>, JoinError>> + Unpin {
    FanOut::new(workers, Arc::new(Mapping { work, max_work, types: PhantomData }), items, Order::AsGiven)
}
