//! Plans a route at other prices than its own, and with some of its purchases held, as a fleet's contracts ask.

use super::budget::{Budget, Interrupt};
use super::course::Course;
use super::defaults::without_default_minimum;
use super::engines::plans;
use super::itinerary;
use super::solve::solve_within;
use crate::model::{Fuel, Halt, Money, Outcome, Plan, Price, Purchase, Route, RouteError};

/// Prices above this do not fit the engines.
const DEAREST: Price = Price(1_000_000_000_000_000);

/// Below a price of 0 a driver's bounds are weak, so the search gets only this many steps.
const STEPS_BELOW_ZERO: u64 = 1_000_000;

/// All that a plan decides. The rest follows from its route.
#[derive(Clone, Debug)]
pub struct Decisions {
    pub purchases: Box<[Purchase]>,
    halts: Box<[Halt]>,
}

impl Decisions {
    pub fn of(plan: &Plan) -> Self {
        let purchases =
            plan.stops.iter().map(|stop| Purchase { station: stop.station_index as u32, quantity: stop.quantity });
        Self { purchases: purchases.collect(), halts: plan.halts[..].into() }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.purchases) + size_of_val(&*self.halts)
    }

    pub fn quantity_at(&self, station: u32) -> Option<Fuel> {
        self.purchases.iter().find(|purchase| purchase.station == station).map(|purchase| purchase.quantity)
    }

    pub fn plan_on(&self, route: &Route) -> Plan {
        let course = Course::new(route);
        let Some(driver) = &route.driver else { return itinerary::drive(&course, &self.purchases) };
        itinerary::complete(&course, route.replay_halts(driver, &self.halts), self.halts.iter().filter_map(Halt::visit))
    }
}

/// Gives the route with `worth` taken off each station's net price, but not to below `lowest`.
pub fn steered(route: &Route, worth: impl Fn(usize) -> Price, lowest: Price) -> Route {
    let mut route = route.clone();
    for (index, station) in route.stations.iter_mut().enumerate() {
        station.net_price = (station.net_price - worth(index)).clamp(lowest, DEAREST);
    }
    route
}

/// Gives the plans of a steered route the costs that they have on the true one.
pub fn at_true_prices(route: &Route, outcome: &mut Outcome) {
    let Outcome::Planned { plan, alternatives } = outcome else { return };
    for plan in alternatives.iter_mut().chain([plan]) {
        *plan = Plan { reserve_lowered: plan.reserve_lowered, ..Decisions::of(plan).plan_on(route) };
    }
}

/// What a plan must do at one station.
#[derive(Clone, Copy, Debug)]
pub struct Hold {
    pub station: u32,
    /// The least and the most that it buys there. Without these, it does not stop.
    pub buys: Option<[Fuel; 2]>,
}

impl Hold {
    pub fn is_kept_by(self, decisions: &Decisions) -> bool {
        match (self.buys, decisions.quantity_at(self.station)) {
            (Some([least, most]), Some(quantity)) => (least..=most).contains(&quantity),
            (held, bought) => held.is_none() && bought.is_none(),
        }
    }
}

/// A route whose plans stay the same set whatever is held, since the defaults that give way have been settled.
pub struct Steerable {
    pub route: Route,
    lowered_reserve: Option<Fuel>,
}

impl Steerable {
    /// Gives the route with its own best plan, if it has one.
    pub fn new(mut route: Route, budget: &mut Budget) -> Result<Option<(Self, Plan)>, RouteError> {
        let (Outcome::Planned { plan, .. }, _) = solve_within(&route, budget)? else { return Ok(None) };
        if plan.stops.iter().any(|stop| stop.quantity < route.stations[stop.station_index].min_purchase) {
            route = without_default_minimum(&route).unwrap_or(route);
        }
        Ok(Some((Self { lowered_reserve: Course::new(&route).lowered_reserve, route }, plan)))
    }

    /// Whether two plans that differ in making this stop can have no blend that costs as much as they do on average.
    pub fn stop_matters(&self, station: u32) -> bool {
        let Route { driver, fill_only, max_stops, stations, .. } = &self.route;
        let is_counted = driver.is_some() || *fill_only || max_stops.is_some() || self.lowered_reserve.is_some();
        is_counted || stations[station as usize].has_stop_terms(Fuel::ZERO)
    }

    /// Finds the cheapest plan with `worth` taken off the prices, even to below 0, and gives the steps that this took.
    /// The plan's costs are the steered ones. It comes with a cost that no plan beats, which is its own unless a driver's
    /// search at prices below 0 was too hard.
    pub fn cheapest(
        &self,
        worth: impl Fn(usize) -> Price,
        holds: impl Iterator<Item = Hold>,
        budget: &mut Budget,
    ) -> (Result<Option<(Plan, Money)>, Interrupt>, u64) {
        let mut route = steered(&self.route, worth, Price(i64::MIN));
        for Hold { station: index, buys } in holds {
            route.first_stop_reserve = self.lowered_reserve.or(Some(Fuel::UNLIMITED));
            let own = &self.route.stations[index as usize];
            let loss = self.route.leg_at(own.position).burned_by_visit(own).1;
            let ([least, most], station) = (buys.unwrap_or_default(), &mut route.stations[index as usize]);
            station.min_purchase =
                station.min_purchase.max(least).max(if own.required { least } else { loss + Fuel::DROP });
            (station.max_purchase, station.required) =
                (station.max_purchase.min(most), station.required || buys.is_some());
        }
        budget.allow_for(route.stations.len());
        // The bounds of a second try do not hold below a price of 0.
        budget.forgo_the_second_try();
        let mut steps = 500 + 10 * route.stations.len() as u64;
        let mut best = |route: &Route, budget: &mut Budget| {
            let before = budget.left();
            let found = plans(&Course::new(route), budget).map(|(outcome, _)| outcome?.plan().cloned());
            steps += before - budget.left();
            found
        };
        let exact = |plan: Option<Plan>| plan.map(|plan| (plan.total_cost, plan)).map(|(least, plan)| (plan, least));
        let lowest = route.stations_ahead().map(|(_, station)| station.net_price).fold(Price::ZERO, Price::min);
        let found = match route.driver {
            Some(_) if lowest < Price::ZERO => {
                best(&route, &mut Budget::exactly(STEPS_BELOW_ZERO)).map(exact).or_else(|_| {
                    let floored = best(&steered(&route, |_| Price::ZERO, Price::ZERO), budget)?;
                    Ok(floored.map(|plan| {
                        (Decisions::of(&plan).plan_on(&route), plan.total_cost + route.most_fuel_bought() * lowest)
                    }))
                })
            }
            _ => best(&route, budget).map(exact),
        };
        (found, steps)
    }
}
