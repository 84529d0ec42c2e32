//! Plans a fleet on the caller's own thread.

use super::member::{Member, Priced, Round};
use super::search::Crew;
use super::settling::{Settled, plan_together};
use crate::contracts::{Contract, Covers, FleetSummary};
use crate::model::RouteError;
use crate::planner::{Answer, Planner, Trip};
use crate::solver::Budget;

/// What a fleet gets back.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FleetAnswer {
    /// Each trip's answer, in order. A plan keeps its rules and shows true prices, but need not be its trip's cheapest.
    pub answers: Vec<Result<Answer, RouteError>>,
    /// What the plans come to under the contracts, and how near the optimum that is.
    pub summary: FleetSummary,
}

struct ThisThread<'a>(Budget<'a>);

impl Crew for ThisThread<'_> {
    fn price(&mut self, round: Round) -> Result<Vec<Priced>, RouteError> {
        Ok((0..round.members.len()).map(|member| round.price(member, &mut self.budget())).collect())
    }

    fn budget(&self) -> Budget<'_> {
        self.0.clone()
    }

    fn report(&mut self, _: usize, _: f64) -> Result<(), RouteError> {
        self.budget().spend(0).map_err(|_| RouteError::cancelled())
    }
}

impl Planner {
    /// Plans trips together, so that they and the contracts cost least. The search ends at a gap of 0.01% of what the
    /// plans pay at the pumps, or else when its work is spent. The summary always has the true gap.
    ///
    /// # Errors
    ///
    /// A bad contract. A bad trip gets its own error, and counts for nothing.
    pub fn plan_fleet(&self, trips: &[Trip], contracts: &[Contract]) -> Result<FleetAnswer, RouteError> {
        self.plan_fleet_with(trips, contracts, Budget::default())
    }

    /// Plans as [`Self::plan_fleet`] does, with more work or less for each trip, or with a way to cancel it.
    pub fn plan_fleet_with(
        &self,
        trips: &[Trip],
        contracts: &[Contract],
        budget: Budget,
    ) -> Result<FleetAnswer, RouteError> {
        Contract::check_all(contracts)?;
        let covers = Covers::new(contracts.iter().map(|contract| &contract.covers[..]));
        let member = |trip: &Trip| Member::new(self, trip.clone(), &covers, contracts.len(), &mut budget.clone());
        let Settled { roles, summary } =
            plan_together(trips.iter().map(member).collect(), contracts, &mut ThisThread(budget.clone()))?;
        let answer = |(trip, role): (&Trip, _)| self.plan_with(&Trip { role, ..trip.clone() }, budget.clone());
        Ok(FleetAnswer { answers: trips.iter().zip(roles).map(answer).collect(), summary })
    }
}
