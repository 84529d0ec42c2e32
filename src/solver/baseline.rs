//! What a dispatcher would pay who keeps every rule and does not look at prices.

use super::{Budget, solve_within};
use crate::model::{ErrorKind, Money, Route, RouteError};

/// Finds the least total cost if every station had the typical price. There is none without a plan, or past the budget.
pub fn baseline_cost(route: &Route, budget: &mut Budget) -> Result<Option<Money>, RouteError> {
    let (mut route, typical) = (Route { alternatives: false, ..route.clone() }, route.typical_price());
    route.stations.iter_mut().for_each(|station| station.net_price = typical.unwrap_or_default());
    match solve_within(&route, budget) {
        Err(error) if error.kind() == ErrorKind::WorkLimitExceeded => Ok(None),
        solved => Ok(solved?.0.plan().map(|plan| plan.total_cost)),
    }
}
