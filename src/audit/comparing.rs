//! Prices what was really bought and the plan's own stops by one formula, so that the two can be compared.

use std::collections::{HashMap, HashSet};

use super::purchase::Bought;
use super::{Audit, AuditedPurchase, Finding, Purchase};
use crate::audit::ExcessCauses;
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
    fn add(&mut self, index: Option<u32>, quantity: Fuel, net_price: Price) -> Option<Fuel> {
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
        (self.spent, self.bought, self.at) =
            (self.spent + quantity * net_price, (self.bought + quantity).min(MOST_FUEL), index);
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

/// Audits the purchases. `bought` has each one that counts, and `end_fuel_value` is the policy's, if it sets one.
pub fn compare(
    route: &Route,
    plan: Option<&Plan>,
    purchases: &[Purchase],
    bought: &[Option<Bought>],
    end_fuel_value: Option<Price>,
) -> Result<Audit, RouteError> {
    let fuel_value =
        end_fuel_value.or(plan.and_then(mean_net_price)).or_else(|| route.typical_price()).unwrap_or_default();
    // Each planned stop's part of the plan's cost, until a purchase there is set against it.
    let (mut as_planned, mut not_made) = (Tab::new(route), HashMap::new());
    for &Stop { station_index, quantity, net_price, .. } in plan.iter().flat_map(|plan| &plan.stops) {
        let before = as_planned.cost(fuel_value);
        as_planned.add(Some(station_index as u32), quantity, net_price);
        not_made.insert(station_index as u32, as_planned.cost(fuel_value) - before);
    }
    let planned: HashSet<u32> = not_made.keys().copied().collect();

    let (mut actual, mut causes, mut market_change) = (Tab::new(route), ExcessCauses::default(), Money::ZERO);
    let audited = |(purchase, bought): (&Purchase, &Option<Bought>)| {
        let Some(Bought { station, quantity, price, net_price, change, tax }) = *bought else {
            let (station_index, arrival_fuel, overcharge, day_price, excess_cost) = Default::default();
            let (purchase, findings) = (purchase.clone(), vec![Finding::AfterTheTrip]);
            return AuditedPurchase {
                purchase,
                station_index,
                arrival_fuel,
                overcharge,
                day_price,
                excess_cost,
                findings,
            };
        };
        let before = actual.cost(fuel_value);
        let arrival_fuel = actual.add(station, quantity, net_price);
        let instead_of = station.and_then(|index| not_made.remove(&index)).unwrap_or_default();
        let excess = actual.cost(fuel_value) - before - instead_of - quantity * change;
        let listed = station.map(|index| route.stations[index as usize].net_price + change);
        let above_list = listed.map_or(Money::ZERO, |listed| quantity * (net_price - listed));
        let cause = match station {
            None => &mut causes.unknown_sites,
            Some(index) if planned.contains(&index) => &mut causes.other_amounts,
            Some(_) => &mut causes.other_stops,
        };
        *cause += excess - above_list;
        causes.above_list += above_list;
        market_change += quantity * change;

        // The economy is only an estimate, so a tenth of the fuel burned counts as slack.
        let (tank, slack) = (route.tank_capacity, route.fuel_tolerance + Fuel(actual.burned.0 / 10));
        let day_price = listed.map(|listed| tax.pump_price(listed));
        let overcharge =
            day_price.filter(|listed| 200 * price.0 > 201 * listed.0).map(|listed| quantity * (price - listed));
        let overflows = arrival_fuel.is_some_and(|level| level + quantity > tank + slack);
        let findings = [
            (Finding::Unplanned, station.is_some_and(|index| !planned.contains(&index))),
            (Finding::UnknownSite, station.is_none()),
            (Finding::Overcharged, overcharge.is_some()),
            (Finding::OverCapacity, overflows || quantity > tank + route.fuel_tolerance),
            (Finding::FuelMissing, arrival_fuel.is_some_and(|level| level + slack < Fuel::ZERO)),
        ];
        AuditedPurchase {
            purchase: purchase.clone(),
            station_index: station.map(|index| index as usize),
            arrival_fuel,
            overcharge,
            day_price,
            excess_cost: plan.map(|_| excess),
            findings: findings.into_iter().filter(|finding| finding.1).map(|finding| finding.0).collect(),
        }
    };
    let purchases = purchases.iter().zip(bought).map(audited).collect();
    if actual.bought.max(actual.lost) == MOST_FUEL {
        return Err(RouteError::invalid("actual.purchases", "come to more than 10^10 of fuel, with their detours"));
    }

    causes.other_stops = causes.other_stops - not_made.values().copied().sum();
    let (actual_cost, planned_cost) = (actual.cost(fuel_value), plan.map(|_| as_planned.cost(fuel_value)));
    Ok(Audit {
        actual_cost,
        planned_cost,
        excess_cost: planned_cost.map(|planned| actual_cost - planned - market_change),
        causes: plan.map(|_| causes),
        market_change,
        fuel_value,
        end_fuel: actual.end_fuel(),
        followed_stops: planned.len() - not_made.len(),
        purchases,
    })
}
