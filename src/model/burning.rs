//! What the fuel that a trip burns has cost, in all and on each leg.

use super::{Distance, Event, EventKind, Fuel, Hours, Labels, Money, Outcome, Plan, Price, Route};

/// What happens on one leg. A leg that lies behind the start, or past the end, burns nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LegResult {
    /// The id of the trip's leg.
    pub id: String,
    /// The labels of the trip's leg.
    pub labels: Labels,
    /// The position at which the leg ends, kept between the trip's start and its end.
    pub end_position: Distance,
    /// The fuel that is burned on the leg, detours included.
    pub fuel_burned: Fuel,
    /// The level at the leg's end.
    pub end_fuel: Fuel,
    /// The leg's part of [`Plan::burned_fuel_cost`].
    pub burned_fuel_cost: Money,
    /// With a driver, the hours from the start until the vehicle reaches the leg's end.
    pub arrival_hour: Option<Hours>,
}

/// The fuel on board, as a pool at its moving average price.
struct Tank {
    level: Fuel,
    worth: Money,
}

impl Tank {
    /// Burns the fuel above `level`, and returns what that had cost.
    fn burn_down_to(&mut self, level: Fuel) -> Money {
        let (whole, part) = (i128::from(self.level.0.max(1)), i128::from((self.level - level).0));
        // The worth times the part could overflow, so the worth is divided first.
        let cost = Money(self.worth.0 / whole * part + self.worth.0 % whole * part / whole);
        *self = Self { level, worth: self.worth - cost };
        cost
    }
}

impl Route {
    /// Gives each plan its burned cost, and the best one the results of its legs.
    pub(crate) fn account_for_fuel(&self, outcome: &mut Outcome) {
        let Outcome::Planned { plan, alternatives } = outcome else { return };
        let start_price = self.typical_price().unwrap_or(self.end_fuel_value);
        let account = |plan: &mut Plan| {
            let driven = self.driven_legs(&self.events(plan), start_price);
            plan.burned_fuel_cost = driven.iter().map(|leg| leg.burned_fuel_cost).sum();
            driven
        };
        alternatives.iter_mut().for_each(|plan| _ = account(plan));
        let driven = account(plan);
        if self.given_legs > 0 {
            plan.legs = self.among_given_legs(driven);
        }
    }

    /// Gives a result for each of the legs ahead.
    fn driven_legs(&self, events: &[Event], start_price: Price) -> Vec<LegResult> {
        let unused = |end_position| LegResult { end_position, ..LegResult::default() };
        let mut results: Vec<LegResult> = self.legs.iter().map(|leg| unused(leg.end)).collect();
        let (mut tank, mut leg) = (Tank { level: self.start_fuel, worth: self.start_fuel * start_price }, 0);
        for event in events {
            let result = &mut results[leg];
            result.fuel_burned += tank.level - event.arrival_fuel;
            result.burned_fuel_cost += tank.burn_down_to(event.arrival_fuel);
            tank = Tank { level: event.departure_fuel, worth: tank.worth + event.fuel_cost - event.tax_credit };
            result.end_fuel = tank.level;
            let is_at_the_end = match event.kind {
                EventKind::Gate => !self.legs[leg].gate.is_ferry(),
                kind => matches!(kind, EventKind::LegEnd | EventKind::Destination),
            };
            if is_at_the_end {
                result.arrival_hour = result.arrival_hour.or(event.arrival_hour);
            }
            leg = (leg + usize::from(event.kind == EventKind::LegEnd)).min(self.legs.len() - 1);
        }
        results
    }

    /// Adds results for the legs that the trip does not drive, so that each has the index of its leg.
    fn among_given_legs(&self, driven: Vec<LegResult>) -> Vec<LegResult> {
        let idle = |end_position, end_fuel| LegResult { end_position, end_fuel, ..LegResult::default() };
        let behind = self.legs[0].index.map_or(self.given_legs, |first| first as usize);
        let past = idle(self.distance, driven.last().map_or(self.start_fuel, |last| last.end_fuel));
        let mut all = [vec![idle(self.start_position, self.start_fuel); behind], driven].concat();
        all.resize(all.len().max(self.given_legs), past);
        all
    }
}
