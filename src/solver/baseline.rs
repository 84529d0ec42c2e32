//! What a dispatcher would pay who keeps every rule and does not look at prices.

use super::{Budget, solve_within};
use crate::model::{Money, Outcome, Route, SolveError};

/// The least total cost if every station had the typical price. `None` without a plan, or past the work limit.
pub fn baseline_cost(route: &Route, budget: &mut Budget) -> Result<Option<Money>, SolveError> {
    let (mut route, typical) = (Route { alternatives: false, ..route.clone() }, route.typical_price());
    route.stations.iter_mut().for_each(|station| station.net_price = typical.unwrap_or_default());
    match solve_within(&route, budget) {
        Ok((Outcome::Planned { plan, .. }, _)) => Ok(Some(plan.total_cost)),
        Ok((Outcome::Infeasible(_), _)) | Err(SolveError::WorkLimitExceeded { .. }) => Ok(None),
        Err(cancelled) => Err(cancelled),
    }
}
