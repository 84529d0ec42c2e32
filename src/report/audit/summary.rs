//! A fleet's audit: the excess, by label, the dearest purchases, and the findings.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::wording::causes;
use super::wording::{FINDINGS, place, quantity, spend, words};
use crate::audit::AuditedPurchase;
use crate::files::{counted, printable};
use crate::model::{Fuel, Money};
use crate::planner::{Answer, RouteResult};
use crate::report::csv::status;
use crate::report::grid::Grid;
use crate::report::records::Record;
use crate::report::wording::{Style, label, means_the_route, route_name, titled};

const LISTED: usize = 10;
const GROUPS_LISTED: usize = 25;

/// The sums over the routes that have a plan to compare with.
#[derive(Clone, Copy, Default)]
struct Sums {
    routes: usize,
    quantity: Fuel,
    spend: Money,
    excess: Money,
    causes: [Money; 4],
    market_change: Money,
    planned_stops: usize,
    followed_stops: usize,
}

impl Sums {
    fn add(&mut self, more: Self) {
        self.routes += more.routes;
        self.quantity = Fuel(self.quantity.0.saturating_add(more.quantity.0));
        self.spend = self.spend.saturating_add(more.spend);
        self.excess = self.excess.saturating_add(more.excess);
        self.causes = std::array::from_fn(|cause| self.causes[cause].saturating_add(more.causes[cause]));
        self.market_change = self.market_change.saturating_add(more.market_change);
        self.planned_stops += more.planned_stops;
        self.followed_stops += more.followed_stops;
    }

    fn excess_a_unit(self) -> String {
        let per_unit = self.excess.to_f64() / self.quantity.to_f64();
        if self.quantity > Fuel::ZERO { format!("{per_unit:.3}") } else { "-".into() }
    }

    fn followed(self) -> String {
        let share = (100 * self.followed_stops + self.planned_stops / 2).checked_div(self.planned_stops);
        let share = share.map(|share| format!(" ({share}%)")).unwrap_or_default();
        format!("{} of {}{share}", self.followed_stops, self.planned_stops)
    }
}

/// A titled table, for the terminal or the page.
pub struct Listing {
    pub title: String,
    /// Each column's title, and whether it holds numbers.
    pub columns: Vec<(String, bool)>,
    pub rows: Vec<Vec<String>>,
}

#[derive(Default)]
pub struct AuditSummary {
    all: Sums,
    by_label: BTreeMap<Vec<String>, Sums>,
    /// The dearest purchases, by their part of the excess.
    dearest: Vec<(Money, Vec<String>)>,
    /// For each kind of finding, how many there are, and the lines of the first few.
    findings: [(usize, Vec<String>); FINDINGS.len()],
    overcharge: Money,
    ends_empty: usize,
    /// How many routes could not be compared, and the reasons for the first few.
    others: (usize, Vec<String>),
    others_spend: Money,
}

impl AuditSummary {
    pub fn count(&mut self, by: &[String], result: &RouteResult) {
        let audited = result.answer.as_ref().ok().and_then(|answer| Some((answer, answer.audit.as_ref()?)));
        if let Some((answer, audit)) = audited {
            audit.purchases.iter().for_each(|purchase| self.note(result, answer, purchase));
            self.ends_empty += usize::from(audit.end_fuel < Fuel::ZERO);
        }
        let Some((plan, audit)) = audited.and_then(|(answer, audit)| Some((answer.plan()?, audit))) else {
            self.others.0 += 1;
            let given = result.trip.actual.iter().flat_map(|all| all.iter());
            let given = given.map(|it| Money::from_f64((it.quantity * it.price).clamp(0.0, 1e18)));
            let spent = audited.map_or(given.sum(), |(_, audit)| audit.of_the_trip().map(spend).sum());
            self.others_spend = self.others_spend.saturating_add(spent);
            if self.others.0 <= LISTED {
                self.others.1.push(format!("{}: {}", route_name(result), status(result).1));
            }
            return;
        };
        let sums = Sums {
            routes: 1,
            quantity: audit.of_the_trip().map(quantity).sum(),
            spend: audit.of_the_trip().map(spend).sum(),
            excess: audit.excess_cost.unwrap_or_default(),
            causes: causes(audit.causes).map(|cause| cause.0),
            market_change: audit.market_change,
            planned_stops: plan.stops.len(),
            followed_stops: audit.followed_stops,
        };
        let value = |name: &String| match label(result.trip.identity.details(), name) {
            None if means_the_route(name) => route_name(result),
            text => text.unwrap_or_default().to_owned(),
        };
        self.all.add(sums);
        self.by_label.entry(by.iter().map(value).collect()).or_default().add(sums);
    }

    /// The values of the labels that the routes are grouped by.
    pub fn groups(&self) -> impl Iterator<Item = &Vec<String>> {
        self.by_label.keys()
    }

    fn note(&mut self, result: &RouteResult, answer: &Answer, audited: &AuditedPurchase) {
        let purchase = &audited.purchase;
        let label = |name| purchase.labels.get(name).unwrap_or_default().to_owned();
        for &finding in &audited.findings {
            let (count, first) = &mut self.findings[finding as usize];
            *count += 1;
            first.extend((first.len() < LISTED).then(|| label("line")).filter(|line| !line.is_empty()));
        }
        self.overcharge = self.overcharge.saturating_add(audited.overcharge.unwrap_or_default());
        let above = audited.excess_cost.unwrap_or_default();
        if above.to_f64() >= 0.005 && self.dearest.get(LISTED - 1).is_none_or(|last| above > last.0) {
            let figures =
                [format!("{:.1}", purchase.quantity), format!("{:.3}", purchase.price), format!("{above:.2}")];
            let cells = [route_name(result), label("line"), label("date"), place(answer, audited).to_owned()];
            self.keep_dearest([(above, [&cells[..], &figures, &[words(&audited.findings, 1, "; ")]].concat())]);
        }
    }

    fn keep_dearest(&mut self, more: impl IntoIterator<Item = (Money, Vec<String>)>) {
        self.dearest.extend(more);
        self.dearest.sort_by_key(|purchase| Reverse(purchase.0));
        self.dearest.truncate(LISTED);
    }

    pub fn absorb(&mut self, other: Self) {
        self.all.add(other.all);
        other.by_label.into_iter().for_each(|(key, sums)| self.by_label.entry(key).or_default().add(sums));
        self.keep_dearest(other.dearest);
        let lists = self.findings.iter_mut().zip(other.findings).chain([(&mut self.others, other.others)]);
        for ((count, first), (more, next)) in lists {
            *count += more;
            first.extend(next.into_iter().take(LISTED - first.len()));
        }
        self.overcharge = self.overcharge.saturating_add(other.overcharge);
        self.ends_empty += other.ends_empty;
        self.others_spend = self.others_spend.saturating_add(other.others_spend);
    }

    /// The headline figures, each after its name.
    pub fn figures(&self, style: &Style) -> [(String, String); 4] {
        let unit = if style.fuel_unit.is_empty() { "unit of fuel" } else { &style.fuel_unit };
        let more = if self.all.excess < Money::ZERO { "less" } else { "more" };
        let unsigned = Sums { excess: self.all.excess.abs(), ..self.all };
        [
            (format!("{more} than the plans"), style.money(unsigned.excess)),
            (format!("{more} a {unit}"), unsigned.excess_a_unit()),
            ("planned stops made".into(), self.all.followed()),
            (format!("spent on {}", counted(self.all.routes, "route")), style.money(self.all.spend)),
        ]
    }

    pub fn listings(&self, style: &Style, by: &[String]) -> impl Iterator<Item = Listing> {
        let listing = |title: String, texts: &[&str], numbers: &[String], last: Option<&str>, rows| {
            let text = |title: &&str| (title.to_string(), false);
            let columns = texts.iter().map(text).chain(numbers.iter().map(|title| (title.clone(), true)));
            Listing { title, columns: columns.chain(last.iter().map(text)).collect(), rows }
        };
        let (fuel, money) = (titled("quantity", &style.fuel_unit), |title| titled(title, &style.currency));
        let mut groups: Vec<_> =
            self.by_label.iter().filter(|(key, _)| self.by_label.len() > 1 || !key.concat().is_empty()).collect();
        groups.sort_by_key(|(_, sums)| Reverse(sums.excess));
        let group = |(key, sums): &(&Vec<String>, &Sums)| {
            let figures = [sums.routes.to_string(), format!("{:.1}", sums.quantity), format!("{:.2}", sums.excess)];
            [&key[..], &figures, &[sums.excess_a_unit(), sums.followed()]].concat()
        };
        let finding = |((count, lines), [_, what, cause]): (&(usize, Vec<String>), [&str; 3])| {
            let lines = format!("{}{}", lines.join(", "), if *count > lines.len() { " ..." } else { "" });
            (*count > 0).then(|| vec![what.to_owned(), cause.to_owned(), count.to_string(), lines])
        };
        let more = format!(": the first {GROUPS_LISTED}, and --format totals has all");
        let title = format!("By {}{}", by.join(" and "), if groups.len() > GROUPS_LISTED { &more } else { "" });
        let numbers = ["routes".into(), fuel.clone(), money("excess"), "a unit".into(), "stops made".into()];
        let mut rest = Sums::default();
        groups.iter().skip(GROUPS_LISTED).for_each(|(_, sums)| rest.add(**sums));
        let key =
            |name: &str| Vec::from_iter((0..by.len()).map(|at| if at == 0 { name.to_owned() } else { String::new() }));
        let (other_key, all_key) = (key("the others"), key("all"));
        let closing =
            [(rest.routes > 0).then_some((&other_key, &rest)), (groups.len() > 1).then_some((&all_key, &self.all))];
        let rows = groups
            .iter()
            .copied()
            .take(GROUPS_LISTED)
            .chain(closing.into_iter().flatten())
            .map(|row| group(&row))
            .collect();
        let groups = listing(title, &by.iter().map(String::as_str).collect::<Vec<_>>(), &numbers, None, rows);

        let (texts, numbers) = (["route", "line", "date", "at"], [fuel, "price".into(), money("excess")]);
        let mut rows = Vec::from_iter(self.dearest.iter().map(|(_, cells)| cells.clone()));
        let rest = self.all.excess - self.dearest.iter().map(|purchase| purchase.0).sum();
        let rest = ["", "", "", "all else", "", "", &format!("{rest:.2}"), ""].map(str::to_owned);
        rows.extend((!rows.is_empty()).then(|| rest.into()));
        let dearest = listing("The dearest purchases".into(), &texts, &numbers, Some("findings"), rows);

        let rows = self.findings.iter().zip(FINDINGS).filter_map(finding).collect();
        let findings = listing("Findings".into(), &["finding", "note"], &["purchases".into()], Some("lines"), rows);
        let parts = self.all.causes.iter().zip(causes(None)).filter(|(part, _)| part.abs().to_f64() >= 0.005);
        let rows = parts
            .map(|(part, (_, [_, cause, remedy]))| vec![cause.into(), format!("{part:.2}"), remedy.into()])
            .collect();
        let causes = listing("By cause".into(), &["cause"], &[money("excess")], Some("what to do"), rows);
        [causes, groups, dearest, findings].into_iter().filter(|listing| !listing.rows.is_empty())
    }

    /// Gives what else a reader should know, one line at a time.
    pub fn remarks(&self, style: &Style) -> impl Iterator<Item = String> {
        let overcharge = (self.overcharge > Money::ZERO)
            .then(|| format!("Paid above the listed prices: {}.", style.money(self.overcharge)));
        let empty = (self.ends_empty > 0).then(|| {
            let routes = counted(self.ends_empty, "route");
            format!("On {routes} the fuel bought would not last, so the export may lack purchases.")
        });
        let others = (self.others.0 > 0).then(|| {
            let (routes, spend) = (counted(self.others.0, "route"), style.money(self.others_spend));
            format!("Not in the excess, for want of a plan: {routes}, which spent {spend}.")
        });
        let change = self.all.market_change;
        let market = (change != Money::ZERO).then(|| {
            let (way, amount) = (if change > Money::ZERO { "added" } else { "saved" }, style.money(change.abs()));
            format!("Prices moved after the plans were made, which {way} {amount}. That is no part of the excess.")
        });
        [market, overcharge, empty, others]
            .into_iter()
            .flatten()
            .chain(self.others.1.iter().map(|why| format!("  {why}")))
    }

    /// Writes the summary for a terminal. `accounts` say where the export's rows went.
    pub fn text(&self, style: &Style, by: &[String], accounts: &[String]) -> String {
        let [excess, (a_unit, per_unit), stops, _] = self.figures(style);
        let (routes, (more, excess), (_, stops)) = (counted(self.all.routes, "route"), excess, stops);
        let mut text = format!("{routes} cost {excess} {more}: {per_unit} {a_unit}.\nPlanned stops made: {stops}.\n");
        for Listing { title, columns, rows } in self.listings(style, by) {
            let mut grid = Grid::new(columns);
            rows.into_iter().for_each(|row| grid.push(row));
            text += &format!("\n{}\n{grid}", printable(&title));
        }
        self.remarks(style)
            .chain(accounts.iter().cloned())
            .fold(text + "\n", |text, line| text + &printable(&line) + "\n")
    }

    /// The headers, and then a row for each value of `by`.
    pub fn records(&self, by: &[String]) -> impl Iterator<Item = Record> {
        let record = |key: &[String], sums: Option<&Sums>| {
            let record = Record::keyed(by, key)
                .number("routes", sums.map(|sums| sums.routes))
                .number("quantity", sums.map(|sums| sums.quantity))
                .number("spend", sums.map(|sums| sums.spend))
                .number("excess_cost", sums.map(|sums| sums.excess))
                .number("planned_stops", sums.map(|sums| sums.planned_stops))
                .number("followed_stops", sums.map(|sums| sums.followed_stops))
                .number("market_change", sums.map(|sums| sums.market_change));
            let names = causes(None).map(|(_, [name, ..])| name).into_iter().enumerate();
            names.fold(record, |record, (cause, name)| record.number(name, sums.map(|sums| sums.causes[cause])))
        };
        [record(by, None)].into_iter().chain(self.by_label.iter().map(move |(key, sums)| record(key, Some(sums))))
    }
}
