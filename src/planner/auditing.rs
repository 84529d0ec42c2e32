//! Gives each of a trip's purchases its station, its tax and the list's price of its day, and then compares.

use super::prepare::Prepared;
use crate::audit::{Audit, Bought, Purchase, Tax, compare, is_after_the_trip, place};
use crate::catalog::Facts;
use crate::model::{ErrorKind, Plan, Price, RouteError, net_price};
use crate::solver::Budget;
use crate::terms::{Applying, Effect};

struct Pricing<'a, 'b> {
    prepared: &'a Prepared<'a>,
    terms: Applying<'a>,
    budget: &'a mut Budget<'b>,
}

impl Prepared<'_> {
    pub fn audit(&self, plan: Option<&Plan>, purchases: &[Purchase], budget: &mut Budget) -> Result<Audit, RouteError> {
        let route = &self.route;
        let counted = Vec::from_iter(purchases.iter().filter(|purchase| !is_after_the_trip(purchase, route, plan)));
        let mut stations = place(&counted, route, plan, self.ahead()).into_iter();
        let mut pricing = Pricing { prepared: self, terms: self.terms()?, budget };
        let bought = |purchase| {
            let is_counted = !is_after_the_trip(purchase, route, plan);
            is_counted.then(|| pricing.bought(purchase, stations.next().flatten())).transpose()
        };
        let bought = purchases.iter().map(bought).collect::<Result<Vec<_>, _>>()?;
        compare(route, plan, purchases, &bought, self.trip.policy.end_fuel_value.map(|_| route.end_fuel_value))
    }
}

impl Pricing<'_, '_> {
    fn bought(&mut self, purchase: &Purchase, station: Option<u32>) -> Result<Bought, RouteError> {
        let Some(index) = station.map(|index| index as usize) else {
            let Purchase { name, labels, .. } = purchase;
            let facts = Facts { id: "", name, brand: labels.get("brand").unwrap_or_default(), catalog: "", labels };
            let Effect { recoverable_tax, vat_percent, .. } = self.terms.effect(facts, self.budget)?;
            let tax = Tax::new(Price::round(recoverable_tax.unwrap_or(0.0)), Price::ZERO, vat_percent);
            return Ok(purchase.bought(None, tax, self.median_change(purchase.hour)?));
        };
        let effect = match self.terms.is_empty() {
            true => Effect::default(),
            false => self.prepared.with_facts(index, |facts| self.terms.effect(facts, self.budget))?,
        };
        let planned = &self.prepared.route.stations[index];
        let of_the_day = self.of_the_day(index, purchase.hour)?;
        let [net, refund] = of_the_day.unwrap_or([planned.net_price, planned.recoverable_tax]);
        let listed = purchase.listed_price.map_or(net, Price::round);
        Ok(purchase.bought(station, Tax::new(refund, net + refund, effect.vat_percent), listed - planned.net_price))
    }

    /// Gives a station's net price and its recoverable tax at an hour, if its catalog knows them.
    fn of_the_day(&mut self, index: usize, hour: Option<f64>) -> Result<Option<[Price; 2]>, RouteError> {
        let matched = self.prepared.matched.as_ref().filter(|matched| matched.has_later_prices());
        let (Some(matched), Some(index), Some(hour)) =
            (matched, index.checked_sub(self.prepared.trip.stations.count()), hour)
        else {
            return Ok(None);
        };
        let too_many =
            || RouteError::new(ErrorKind::WorkLimitExceeded, "actual.purchases", "are too many for so many stations");
        self.budget.spend(20).map_err(|stop| stop.into_error(too_many))?;
        let (facts, offers) = matched.later(index, hour);
        let effect = self.terms.effect(facts, self.budget)?;
        let prices = offers.map(|offer| effect.on(offer)).filter_map(|it| {
            Some([net_price(it.price, it.discount, it.recoverable_tax).ok()?, Price::round(it.recoverable_tax)])
        });
        Ok(prices.min())
    }

    /// The lower median of the changes in the net prices of the route's stations.
    fn median_change(&mut self, hour: Option<f64>) -> Result<Price, RouteError> {
        let (Prepared { route, matched, .. }, mut changes) = (self.prepared, Vec::new());
        if hour.is_some() && matched.as_ref().is_some_and(|matched| matched.has_later_prices()) {
            for (index, station) in route.stations_ahead() {
                changes.extend(self.of_the_day(index, hour)?.map(|[net, _]| net - station.net_price));
            }
        }
        Ok(changes.len().checked_sub(1).map_or(Price::ZERO, |last| *changes.select_nth_unstable(last / 2).1))
    }
}
