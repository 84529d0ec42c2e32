//! What a worker does with a call's routes: plans each, and packs the results into response messages.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use prost::Message;
use tonic::Status;

use super::messages::Task;
use crate::batch::Job;
use crate::server::call::Call;
use crate::server::memory::{Charge, Full, Traffic, tied};
use crate::server::state::State;
use crate::wire::{Encoded, append_result, plan_encoded};

/// Results leave once they come to this much.
const ENOUGH_BYTES: usize = 128 << 10;
/// The most bytes that a result's tag and length take.
const FRAMING_BYTES: usize = 6;

pub struct Planning(pub Arc<State>);

/// Encoded responses. There are two only if the last result did not fit beside the others.
#[derive(Default)]
pub struct Responses {
    messages: Vec<Vec<u8>>,
    results: u64,
    charge: Option<Result<Charge, Full>>,
}

impl Job for Planning {
    type Item = Task;
    type Output = Responses;

    fn size(task: &Task) -> usize {
        task.route.len() + task.setting.defaults_bytes
    }

    fn run(&self, index: u64, task: Task, output: &mut Responses, cancelled: &AtomicBool) -> ControlFlow<()> {
        let (state, began) = (&self.0, Instant::now());
        let Some(answer) = plan_encoded(&task.setting.planner, index, &task.route, state.budget(cancelled)) else {
            return ControlFlow::Break(());
        };
        state.metrics.answered(&answer, began.elapsed());

        let space = state.config.limits.result_bytes.saturating_sub(answer.result.encoded_len() + FRAMING_BYTES);
        match output.messages.last_mut().filter(|message| message.len() <= space) {
            Some(message) => append_result(message, &answer.result),
            None => append_result(output.messages.push_mut(Vec::new()), &answer.result),
        }
        output.results += 1;
        let bytes: usize = output.messages.iter().map(Vec::capacity).sum();
        let mut charge = output.charge.take().and_then(Result::ok).unwrap_or_else(|| state.memory.open(Traffic::Bulk));
        let charged = charge.grow_to(bytes);
        output.charge = Some(charged.map(|()| charge));
        if charged.is_err() {
            output.messages.clear();
        }
        if charged.is_ok() && bytes <= ENOUGH_BYTES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

impl Responses {
    pub fn into_messages(self, call: &Call) -> Result<Vec<Encoded>, Status> {
        let charge = Arc::new(self.charge.transpose().map_err(|full| call.out_of_memory(full))?);
        call.count_routes(self.results);
        Ok(self.messages.into_iter().map(|message| Encoded(tied(message, Arc::clone(&charge)))).collect())
    }
}
