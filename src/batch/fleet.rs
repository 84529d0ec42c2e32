//! Runs a fleet's search on a thread of its own, with each round as a batch on the workers.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use futures_util::{StreamExt, stream};
use tokio::runtime::Handle;

use super::mapping::map_on;
use super::workers::{CancelOnDrop, Workers};
use crate::contracts::Contract;
use crate::fleet::{Crew, Member, Priced, Round, Settled, plan_together};
use crate::model::{ErrorKind, RouteError};
use crate::solver::Budget;

struct OnWorkers<F> {
    workers: Workers,
    max_work: u64,
    cancelled: Arc<AtomicBool>,
    report: F,
}

fn fault() -> RouteError {
    RouteError::worded(ErrorKind::Internal, "", "the fleet's search hit a fault in fuelplan; please report it")
}

impl<F: FnMut(usize, f64) -> Result<(), RouteError>> Crew for OnWorkers<F> {
    fn price(&mut self, round: Round) -> Result<Vec<Priced>, RouteError> {
        let sizes = Vec::from_iter(round.members.iter().map(|member| ((), member.bytes())));
        let (mut all, cancelled) = (Vec::with_capacity(sizes.len()), Arc::clone(&self.cancelled));
        let price = move |member, _: &mut (), budget: &mut Budget| {
            let mut own = budget.clone().cancelled_by(&cancelled);
            let priced = round.price(member as usize, &mut own);
            _ = budget.spend(if own.is_spent() { usize::MAX } else { 0 });
            priced
        };
        let mut chunks = map_on(self.workers.clone(), stream::iter(sizes), self.max_work, price);
        while let Some(chunk) = Handle::current().block_on(chunks.next()) {
            all.extend(chunk.map_err(|_| fault())?.into_iter().map(|(_, priced)| priced));
        }
        Ok(all)
    }

    fn budget(&self) -> Budget<'_> {
        Budget::new(self.max_work).cancelled_by(&self.cancelled)
    }

    fn report(&mut self, bytes: usize, gap: f64) -> Result<(), RouteError> {
        if self.cancelled.load(Ordering::Relaxed) { Err(RouteError::cancelled()) } else { (self.report)(bytes, gap) }
    }
}

/// Plans the members together. `report` is that of a [`Crew`]. Dropping the future cancels the search.
pub async fn search_on(
    workers: Workers,
    routes: Vec<Option<Member>>,
    contracts: Arc<[Contract]>,
    max_work: u64,
    report: impl FnMut(usize, f64) -> Result<(), RouteError> + Send + 'static,
) -> Result<Settled, RouteError> {
    let cancel = CancelOnDrop::default();
    let mut crew = OnWorkers { workers: workers.clone(), max_work, cancelled: cancel.flag(), report };
    workers.spawn_beside(move || plan_together(routes, &contracts, &mut crew)).await.map_err(|_| fault())?
}
