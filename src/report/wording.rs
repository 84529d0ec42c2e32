//! The words and figures that the terminal and the page share.

use super::departure::{Departure, length};
use super::station_name::address;
use crate::catalog::squeeze;
use crate::files::catalog::date_rank;
use crate::files::counted;
use crate::files::table::date::is_date;
use crate::model::{Distance, EventKind, Fuel, Money, NamedStation, Plan};
use crate::planner::{Answer, RouteResult, Trip};
use crate::report::station_name::sign;

const AGAINST: &str = "against the same trip at the route's typical price";

/// A route's id, or its number if it has none.
pub fn route_name(result: &RouteResult) -> String {
    let id = &result.trip.identity.id;
    if id.is_empty() { format!("Route {}", result.index + 1) } else { id.clone() }
}

/// Whether a name in `--by` stands for the route itself.
pub fn means_the_route(name: &str) -> bool {
    matches!(&*squeeze(name), "route" | "routeid" | "id")
}

/// The text of the label that people would call `name`.
pub fn label<'a>(mut labels: impl Iterator<Item = (&'a str, &'a str)>, name: &str) -> Option<&'a str> {
    let wanted = squeeze(name);
    labels.find(|(name, _)| squeeze(name) == wanted).map(|label| label.1)
}

/// The units and the rounding in which people read a plan.
#[derive(Clone)]
pub struct Style {
    /// Each unit is empty where the user gives none.
    pub distance_unit: String,
    pub fuel_unit: String,
    pub currency: String,
    /// Quantities are rounded up to a multiple of this.
    pub step: Fuel,
    /// Whether drivers' sheets show what fuel costs.
    pub sheet_prices: bool,
}

impl Default for Style {
    fn default() -> Self {
        let (distance_unit, fuel_unit, currency) = Default::default();
        Self { distance_unit, fuel_unit, currency, step: Fuel::round(1.0), sheet_prices: false }
    }
}

pub fn with_unit(number: String, unit: &str) -> String {
    if unit.is_empty() { number } else { format!("{number} {unit}") }
}

/// Says "for each" of the unit of distance that has this symbol.
pub fn for_each(unit: &str) -> String {
    match unit {
        "" => "a unit of distance".into(),
        "mi" => "a mile".into(),
        other => format!("a {other}"),
    }
}

/// The distance from a trip's start to its destination, without detours.
pub fn driven(trip: &Trip, answer: &Answer, plan: &Plan) -> Distance {
    plan.distance - Distance::round(answer.start_position.or(trip.start_position).unwrap_or(0.0))
}

/// Adds the unit to a title, if there is a unit.
pub fn titled(title: &str, unit: &str) -> String {
    if unit.is_empty() { title.to_owned() } else { format!("{title} ({unit})") }
}

impl Style {
    pub fn money(&self, amount: Money) -> String {
        // Adding 0.0 keeps a tiny negative amount from printing as "-0.00".
        with_unit(format!("{:.2}", (amount.to_f64() * 100.0).round() / 100.0 + 0.0), &self.currency)
    }

    pub fn fuel(&self, amount: Fuel) -> String {
        with_unit(format!("{amount:.1}"), &self.fuel_unit)
    }

    /// Gives the cost of burned fuel for each unit of distance, as a number alone.
    pub fn rate(cost: Money, distance: Distance) -> String {
        format!("{:.3}", if distance > Distance::ZERO { cost.to_f64() / distance.to_f64() } else { 0.0 })
    }

    /// Gives the cost of burned fuel, and the same for each unit of distance.
    pub fn burned(&self, cost: Money, distance: Distance, unit: &str) -> String {
        format!("{}, or {} {}", self.money(cost), Self::rate(cost, distance), for_each(unit))
    }

    pub fn price_unit(&self) -> String {
        match (&*self.currency, &*self.fuel_unit) {
            (currency, "") => currency.to_owned(),
            ("", fuel) => format!("per {fuel}"),
            (currency, fuel) => format!("{currency}/{fuel}"),
        }
    }
}

/// Puts one answer into words.
pub struct Voice<'a> {
    pub trip: &'a Trip,
    pub answer: &'a Answer,
    pub departure: Option<Departure>,
    pub style: &'a Style,
}

impl<'a> Voice<'a> {
    pub fn new(style: &'a Style, trip: &'a Trip, answer: &'a Answer) -> Self {
        Self { trip, answer, departure: Departure::of(trip), style }
    }

    pub fn distance_unit(&self) -> &str {
        let own = self.trip.corridor.as_ref().and_then(|corridor| corridor.distance_unit);
        own.map_or(&self.style.distance_unit, |unit| unit.symbol())
    }

    pub fn distance(&self, length: f64) -> String {
        with_unit(format!("{length:.1}"), self.distance_unit())
    }

    /// What a driver looks for: the sign, the address if the labels have one, and the detour.
    pub fn station_name(&self, index: usize) -> String {
        let Some(NamedStation { station, identity }) = self.answer.numbered(index) else { return String::new() };
        let kind = if station.is_rest_area { "rest area" } else { "station" };
        let sign =
            Some(sign(identity)).filter(|sign| !sign.is_empty()).unwrap_or_else(|| format!("{kind} {}", index + 1));
        let name = [sign].into_iter().chain(address(identity));
        let detour = (station.detour >= 0.05).then(|| format!(" ({} off the route)", self.distance(station.detour)));
        name.collect::<Vec<_>>().join(", ") + &detour.unwrap_or_default()
    }

    /// The date of a stop's price, if its labels have one that is not simply the day of the start.
    pub fn price_date(&self, station: usize) -> Option<&str> {
        let products = || self.trip.corridor.iter().flat_map(|corridor| corridor.catalogs().map(|catalog| catalog.1));
        let rank = |name| products().chain([""]).filter_map(|product| date_rank(name, product)).min();
        let labels = self.answer.numbered(station)?.identity.labels.iter();
        let (_, date) =
            labels.filter(|label| is_date(label.1)).filter_map(|(name, text)| Some((rank(name)?, text))).min()?;
        let first_day = self.departure.as_ref().and_then(Departure::instant).map(|start| start.date().to_string());
        date.split(" (").next().filter(|date| Some(*date) != first_day.as_deref())
    }

    /// What the rows of a plan buy, for how much, and at how many stops.
    pub fn headline(&self) -> String {
        let orders = Vec::from_iter(self.steps().filter_map(|step| step.purchase));
        let fuel =
            with_unit(orders.iter().map(|order| order.quantity).sum::<Fuel>().to_string(), &self.style.fuel_unit);
        let spend = self.style.money(orders.iter().map(|order| order.cost).sum());
        if orders.is_empty() {
            "no stop".into()
        } else {
            format!("buy {fuel} for {spend}, at {}", counted(orders.len(), "stop"))
        }
    }

    pub fn costs(&self, plan: &Plan) -> String {
        let burned =
            self.style.burned(plan.burned_fuel_cost, driven(self.trip, self.answer, plan), self.distance_unit());
        let burned =
            if plan.average_price.is_some() { format!("The fuel burned costs {burned}. ") } else { String::new() };
        let shown = self.steps().filter_map(|step| Some(step.purchase?.cost)).sum();
        let total =
            if self.style.money(shown) == self.style.money(plan.fuel_cost) { "The" } else { "Before rounding, the" };
        let parts = if plan.total_cost == plan.fuel_cost { String::new() } else { format!(": {}", breakdown(plan)) };
        format!("{burned}{total} total cost is {}{parts}.", self.style.money(plan.total_cost))
    }

    pub fn arrival(&self, plan: &Plan) -> String {
        let gate = self.answer.events.iter().rev().nth(1).filter(|last| last.kind == EventKind::Gate);
        let end = self.answer.events.last().copied().unwrap_or_default();
        let begins = gate.and_then(|gate| gate.pause).zip(plan.hours).map(|(_, hours)| self.time(hours, &end));
        let begins = begins.map(|time| format!(" The work there begins at {time}.")).unwrap_or_default();
        let when = gate.map_or(plan.hours, |gate| gate.arrival_hour).map(|hours| match &self.departure {
            Some(_) => format!(", {} (after {} hours)", self.time(hours, &end), length(hours)),
            None => format!(", after {} hours", length(hours)),
        });
        let (at, left) = (self.distance(plan.distance.to_f64()), self.style.fuel(plan.end_fuel));
        format!("Arrive at {at} with {left}{}.{begins}", when.unwrap_or_default())
    }

    /// What the plan saves, and against what.
    pub fn saving(&self, plan: &Plan) -> Option<String> {
        let (Some(baseline), [_, ..]) = (plan.baseline_cost, &plan.stops[..]) else { return None };
        Some(match plan.saving? {
            saving if saving >= Money::ZERO => format!("Saves {} {AGAINST}.", self.style.money(saving)),
            _ if self.answer.fresh_cost.is_some_and(|fresh| fresh <= baseline) => {
                "No saving, since the advice is kept.".into()
            }
            _ => "No saving: the trip needs stations that are dearer than the typical one.".into(),
        })
    }

    /// Gives what else a reader should know, one sentence at a time.
    pub fn remarks(&self, plan: &Plan, alternatives: &[Plan]) -> impl Iterator<Item = String> {
        let more = self.answer.fresh_cost.map(|fresh| plan.total_cost - fresh).filter(|&more| more > Money::ZERO);
        let advice = self.answer.advice_kept.map(|kept| match more.map(|more| self.style.money(more)) {
            _ if !kept => "The advice has changed.".to_owned(),
            Some(more) => format!("The last advice holds, for {more} more than a fresh plan."),
            None => "The last advice holds.".to_owned(),
        });
        let is_asked = self.trip.report.alternatives == Some(true);
        let no_alternative = (is_asked && alternatives.is_empty()).then(|| "No plan has fewer stops.".to_owned());
        advice.into_iter().chain(self.cautions(plan)).chain(self.answer.note.clone()).chain(no_alternative)
    }

    /// Gives what the driver must know of a plan.
    pub fn cautions(&self, plan: &Plan) -> impl Iterator<Item = String> + use<> {
        let low = plan.reserve_lowered.then(|| match plan.stops.len() {
            0 => "Low on fuel: this plan arrives with less than the policy asks, within its tolerance.".to_owned(),
            _ => "Low on fuel: this plan dips into the reserve before its first stop.".to_owned(),
        });
        let long =
            (plan.long_days > 0).then(|| format!("This plan uses {}.", counted(plan.long_days as usize, "long day")));
        low.into_iter().chain(long)
    }
}

/// The parts of a plan's total that are not zero, such as "fuel 410.20 + stops 30.00".
fn breakdown(plan: &Plan) -> String {
    let parts = [
        ("- tax credit", plan.tax_credit),
        ("+ stops", plan.stop_cost),
        ("+ detours", plan.detour_cost),
        ("+ time", plan.time_cost.unwrap_or_default()),
        ("- fuel left", plan.end_fuel_credit),
    ];
    let parts = parts.iter().filter(|part| part.1 != Money::ZERO).map(|(name, amount)| format!(" {name} {amount:.2}"));
    format!("fuel {:.2}{}", plan.fuel_cost, parts.collect::<String>())
}
