//! What a worker does with a call's routes: plans each, and packs the results into response messages.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use bytes::Bytes;
use futures_util::stream::BoxStream;
use prost::Message;
use tonic::Status;

use super::codec::Codec;
use super::messages::Task;
use crate::batch::{EASY_STEPS, Job};
use crate::server::call::{Call, Outcomes};
use crate::server::memory::{Charge, Full, Traffic, tied};
use crate::server::state::State;
use crate::solver::Budget;
use crate::wire::{Planned, plan_read};

/// Results leave once they come to this much.
const ENOUGH_BYTES: usize = 128 << 10;
/// The most bytes that a result's tag and length take.
const FRAMING_BYTES: usize = 6;
/// A route that is done within these steps, some 100 µs, is planned where it arrives.
const QUICK_STEPS: u64 = 30_000;
/// A route is also hard if only reading it takes as long as an easy one may.
const EASY_BYTES: usize = 1 << 20;

/// How much work an attempt at a route may take. Each gives the same result as the last, or none.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    Quick,
    Easy,
    Full,
}

impl Task {
    /// Gives no result if the route needs more effort, or if it was cancelled.
    pub fn plan(&self, state: &State, index: u64, effort: Effort, cancelled: &AtomicBool) -> Option<Planned> {
        let (planner, max_work, began) = (&self.setting.planner, state.config.max_work, Instant::now());
        if effort != Effort::Full && Planning::size(self) > EASY_BYTES {
            return None;
        }
        let within = |steps: u64| Budget::exactly(steps.min(max_work)).cancelled_by(cancelled);
        let read = || self.read();
        let planned = plan_read(planner, index, read, |trip| match effort {
            // Measuring a path, and holding terms against the catalogs, are not counted in steps.
            Effort::Quick if trip.corridor.is_some() || !trip.terms.list().is_empty() => None,
            Effort::Quick if !planner.defaults.values.terms.list().is_empty() => None,
            Effort::Quick => planner.plan_if_easy(trip, within(QUICK_STEPS)),
            Effort::Easy => planner.plan_if_easy(trip, within(EASY_STEPS)),
            Effort::Full => Some(planner.plan_with(trip, Budget::new(max_work).cancelled_by(cancelled))),
        });
        planned.inspect(|planned| state.metrics.answered(planned, began.elapsed()))
    }
}

/// The encoded responses of a streaming call, whichever protocol brought it.
pub type Results = BoxStream<'static, Result<Bytes, Status>>;

pub struct Planning(pub Arc<State>);

/// Encoded responses. There are two only if the last result did not fit beside the others.
#[derive(Default)]
pub struct Responses {
    messages: Vec<Vec<u8>>,
    outcomes: Outcomes,
    charge: Option<Result<Charge, Full>>,
}

impl Job for Planning {
    type Item = Task;
    type Output = Responses;

    fn size(task: &Task) -> usize {
        task.setting.codec.size_of(&task.route) + task.setting.defaults_bytes
    }

    fn run(&self, index: u64, task: Task, output: &mut Responses, cancelled: &AtomicBool) -> ControlFlow<()> {
        let planned = task.plan(&self.0, index, Effort::Full, cancelled);
        planned.map_or(ControlFlow::Break(()), |planned| output.add(&planned, task.setting.codec, &self.0))
    }

    fn run_if_easy(
        &self,
        index: u64,
        task: Task,
        output: &mut Responses,
        cancelled: &AtomicBool,
    ) -> Result<ControlFlow<()>, Task> {
        match task.plan(&self.0, index, Effort::Easy, cancelled) {
            Some(planned) => Ok(output.add(&planned, task.setting.codec, &self.0)),
            None if cancelled.load(Ordering::Relaxed) => Ok(ControlFlow::Break(())),
            None => Err(task),
        }
    }
}

impl Responses {
    fn add(&mut self, Planned { result, .. }: &Planned, codec: Codec, state: &State) -> ControlFlow<()> {
        let space = state.config.limits.result_bytes.saturating_sub(result.encoded_len() + FRAMING_BYTES);
        match self.messages.last_mut().filter(|message| message.len() <= space) {
            Some(message) => codec.append_result(message, result),
            None => codec.append_result(self.messages.push_mut(Vec::new()), result),
        }
        self.outcomes = self.outcomes.with(result);

        let bytes: usize = self.messages.iter().map(Vec::capacity).sum();
        let mut charge = self.charge.take().and_then(Result::ok).unwrap_or_else(|| state.memory.open(Traffic::Bulk));
        let charged = charge.grow_to(bytes);
        self.charge = Some(charged.map(|()| charge));
        if charged.is_err() {
            self.messages.clear();
        }
        if charged.is_ok() && bytes <= ENOUGH_BYTES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    pub fn into_messages(self, call: &Call) -> Result<Vec<Bytes>, Status> {
        let charge = Arc::new(self.charge.transpose().map_err(|full| call.out_of_memory(full))?);
        call.count_routes(self.outcomes);
        Ok(self.messages.into_iter().map(|message| tied(message, Arc::clone(&charge))).collect())
    }
}
