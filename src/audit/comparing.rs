//! Prices what was really bought and the plan's own stops by one formula, so that the two can be compared.

use std::collections::HashSet;

use super::purchase::Bought;
use super::{Audit, AuditedPurchase, Finding, Purchase};
use crate::model::{Fuel, Money, Plan, Price, Route, RouteError, Stop};

/// Past this much fuel in all, the sums could overflow.
const MOST_FUEL: Fuel = Fuel(1 << 54);

/// The running totals of a vehicle on its way, whether or not it keeps the rules.
struct Tab<'a> {
    route: &'a Route,
    spent: Money,
    bought: Fuel,
    /// The fuel that detours have burned.
    lost: Fuel,
    /// The station of the last purchase, if it is known.
    at: Option<u32>,
    /// All the fuel that was burned up to the last known station.
    burned: Fuel,
}

impl<'a> Tab<'a> {
    fn new(route: &'a Route) -> Self {
        Self { route, spent: Money::ZERO, bought: Fuel::ZERO, lost: Fuel::ZERO, at: None, burned: Fuel::ZERO }
    }

    /// Adds a purchase. Returns the level before it, if its station is known.
    fn add(&mut self, Bought { station: index, quantity, price, recoverable_tax }: Bought) -> Option<Fuel> {
        let (route, station) = (self.route, index.map(|index| &self.route.stations[index as usize]));
        match station {
            None => self.spent += Money::once(route.stop_cost),
            Some(station) if self.at != index => {
                let (burned, loss) = route.leg_at(station.position).burned_by_visit(station);
                (self.burned, self.lost) = (burned + self.lost, (self.lost + loss).min(MOST_FUEL));
                self.spent += Money::once(station.stop_cost) + route.cost_of_detour(station);
            }
            Some(_) => {}
        }
        let level = station.map(|_| route.start_fuel + self.bought - self.burned);
        let tax = recoverable_tax.or(station.map(|station| station.recoverable_tax)).unwrap_or_default();
        (self.spent, self.bought, self.at) =
            (self.spent + quantity * (price - tax), (self.bought + quantity).min(MOST_FUEL), index);
        level
    }

    fn end_fuel(&self) -> Fuel {
        let route = self.route;
        route.start_fuel + self.bought - self.lost - route.last_leg().burned_at(route.distance).round()
    }

    fn cost(&self, fuel_value: Price) -> Money {
        self.spent - (self.end_fuel() - self.route.end_fuel) * fuel_value
    }
}

fn mean_net_price(plan: &Plan) -> Option<Price> {
    let (paid, bought) = ((plan.fuel_cost - plan.tax_credit).0, i128::from(plan.fuel_bought.0));
    (paid + bought / 2).checked_div(bought).map(|price| Price(price as i64))
}

/// Audits the purchases. `stations` are where they were made, and `end_fuel_value` is the policy's, if it sets one.
pub fn compare(
    route: &Route,
    plan: Option<&Plan>,
    purchases: &[Purchase],
    stations: &[Option<u32>],
    end_fuel_value: Option<Price>,
) -> Result<Audit, RouteError> {
    let fuel_value =
        end_fuel_value.or(plan.and_then(mean_net_price)).or_else(|| route.typical_price()).unwrap_or_default();
    let stops = plan.map_or(&[][..], |plan| &plan.stops);
    let planned: HashSet<u32> = stops.iter().map(|stop| stop.station_index as u32).collect();
    let mut actual = Tab::new(route);
    let audited = |(purchase, &station): (&Purchase, &Option<u32>)| {
        let (bought, tank) = (purchase.at(station), route.tank_capacity);
        let arrival_fuel = actual.add(bought);
        // The economy is only an estimate, so a tenth of the fuel burned counts as slack.
        let slack = route.fuel_tolerance + Fuel(actual.burned.0 / 10);
        let listed = station.map(|index| route.stations[index as usize].pump_price());
        let overcharge = listed
            .filter(|listed| 200 * bought.price.0 > 201 * listed.0)
            .map(|listed| bought.quantity * (bought.price - listed));
        let overflows = arrival_fuel.is_some_and(|level| level + bought.quantity > tank + slack);
        let findings = [
            (Finding::Unplanned, station.is_some_and(|index| !planned.contains(&index))),
            (Finding::UnknownSite, station.is_none()),
            (Finding::Overcharged, overcharge.is_some()),
            (Finding::OverCapacity, overflows || bought.quantity > tank + route.fuel_tolerance),
            (Finding::FuelMissing, arrival_fuel.is_some_and(|level| level + slack < Fuel::ZERO)),
        ];
        let findings = findings.into_iter().filter(|finding| finding.1).map(|finding| finding.0).collect();
        AuditedPurchase {
            purchase: purchase.clone(),
            station_index: station.map(|index| index as usize),
            arrival_fuel,
            overcharge,
            findings,
        }
    };
    let purchases = purchases.iter().zip(stations).map(audited).collect();
    if actual.bought.max(actual.lost) == MOST_FUEL {
        return Err(RouteError::invalid("actual.purchases", "come to more than 10^10 of fuel, with their detours"));
    }

    let mut as_planned = Tab::new(route);
    for &Stop { station_index, quantity, price, .. } in stops {
        as_planned.add(Bought { station: Some(station_index as u32), quantity, price, recoverable_tax: None });
    }
    let (actual_cost, planned_cost) = (actual.cost(fuel_value), plan.map(|_| as_planned.cost(fuel_value)));
    let visited: HashSet<u32> = stations.iter().flatten().copied().collect();
    Ok(Audit {
        actual_cost,
        planned_cost,
        excess_cost: planned_cost.map(|planned| actual_cost - planned),
        fuel_value,
        end_fuel: actual.end_fuel(),
        followed_stops: visited.intersection(&planned).count(),
        purchases,
    })
}
