//! What happens when a rule that the caller never set is what leaves a route without a plan.

use super::Budget;
use super::course::Course;
use super::engines::plans;
use super::rules::free_of_charge;
use crate::model::{Fuel, Infeasible, Route};

/// Gives the same route without the default minimum purchase, or `None` if no station ahead has that minimum.
pub fn without_default_minimum(route: &Route) -> Option<Route> {
    if !route.stations_ahead().any(|(_, station)| station.has_default_minimum) {
        return None;
    }
    let mut relaxed = route.clone();
    for station in relaxed.stations.iter_mut().filter(|station| station.has_default_minimum) {
        (station.min_purchase, station.has_default_minimum) = (Fuel::ZERO, false);
    }
    Some(relaxed)
}

/// Adds to the message that the reserve is the default, if the route would have a plan without it.
pub fn blame_default_reserve(route: &Route, why: &mut Infeasible, budget: &mut Budget) {
    let Some(reserve) = route.legs.iter().find(|leg| leg.has_default_reserve).map(|leg| leg.reserve) else { return };
    let mut relaxed = Route { alternatives: false, ..free_of_charge(route) };
    relaxed.legs.iter_mut().filter(|leg| leg.has_default_reserve).for_each(|leg| leg.reserve = Fuel::ZERO);
    // The added sentence is only a courtesy. If the budget runs out here, the reason is still proven.
    if matches!(plans(&Course::new(&relaxed), budget), Ok((Some(_), _))) {
        why.message += &format!(
            " The reserve of {reserve} is the default, a tenth of the tank, and there is a plan without it: \
             set policy.reserve (--reserve) to change it."
        );
    }
}
