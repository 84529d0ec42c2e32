//! A fleet's totals.

use std::collections::{BTreeMap, BTreeSet};

use super::wording::{Style, driven, route_name};
use crate::files::counted;
use crate::model::{Distance, Fuel, Money};
use crate::planner::RouteResult;

/// This many digests of one catalog are enough to warn with.
const DIGESTS_KEPT: usize = 5;
const WARNINGS_KEPT: usize = 50;

#[derive(Default)]
pub struct Summary {
    pub planned: usize,
    pub infeasible: usize,
    pub errors: usize,
    pub stops: usize,
    pub cost: Money,
    /// What is paid at the pumps, and what the fuel that is burned has cost.
    pub spend: Money,
    pub burned: Money,
    /// The distance that is driven, in millionths.
    distance: i128,
    /// The fuel in millionths. A whole fleet's might not fit a `Fuel`.
    fuel: i128,
    /// The saving against the baseline, over the plans that have one. Plans that need dearer stations count against it.
    pub saving: Money,
    pub without_baseline: usize,
    digests: BTreeMap<String, BTreeSet<String>>,
    /// The warnings, in the order in which they were first seen.
    warnings: Vec<Warning>,
    warnings_left_out: usize,
}

#[derive(Clone)]
struct Warning {
    text: String,
    first_route: String,
    routes: usize,
}

impl Summary {
    pub fn routes(&self) -> usize {
        self.planned + self.infeasible + self.errors
    }

    pub fn count(&mut self, result: &RouteResult) {
        let Ok(answer) = &result.answer else { return self.errors += 1 };
        if let Some((corridor, digest)) = result.trip.corridor.as_ref().zip(answer.catalog_digest.as_ref()) {
            self.note_digest(&corridor.catalogs().map(|(name, _)| name).collect::<Vec<_>>().join(","), digest);
        }
        for text in &answer.warnings {
            self.note_warning(&Warning { text: text.clone(), first_route: route_name(result), routes: 1 });
        }
        let Some(plan) = answer.plan() else { return self.infeasible += 1 };
        self.planned += 1;
        self.stops += plan.stops.len();
        self.cost = self.cost.saturating_add(plan.total_cost);
        self.fuel += i128::from(plan.fuel_bought.0);
        self.spend = self.spend.saturating_add(plan.fuel_cost);
        self.burned = self.burned.saturating_add(plan.burned_fuel_cost);
        self.distance += i128::from(driven(&result.trip, answer, plan).0);
        self.saving = self.saving.saturating_add(plan.saving.unwrap_or_default());
        self.without_baseline += usize::from(plan.baseline_cost.is_none());
    }

    fn note_digest(&mut self, catalog: &str, digest: &str) {
        let digests = self.digests.entry(catalog.to_owned()).or_default();
        if digests.len() < DIGESTS_KEPT {
            digests.insert(digest.to_owned());
        }
    }

    fn note_warning(&mut self, warning: &Warning) {
        match self.warnings.iter().position(|known| known.text == warning.text) {
            Some(known) => self.warnings[known].routes += warning.routes,
            None if self.warnings.len() < WARNINGS_KEPT => self.warnings.push(warning.clone()),
            None => self.warnings_left_out += warning.routes,
        }
    }

    pub fn absorb(&mut self, other: &Self) {
        other.warnings.iter().for_each(|warning| self.note_warning(warning));
        self.warnings_left_out += other.warnings_left_out;
        self.planned += other.planned;
        self.infeasible += other.infeasible;
        self.errors += other.errors;
        self.stops += other.stops;
        self.cost = self.cost.saturating_add(other.cost);
        self.fuel += other.fuel;
        self.spend = self.spend.saturating_add(other.spend);
        self.burned = self.burned.saturating_add(other.burned);
        self.distance += other.distance;
        self.saving = self.saving.saturating_add(other.saving);
        self.without_baseline += other.without_baseline;
        for (catalog, digests) in &other.digests {
            digests.iter().for_each(|digest| self.note_digest(catalog, digest));
        }
    }

    pub fn warnings(&self, has_catalog: bool) -> impl Iterator<Item = String> {
        let mixed = self.digests.iter().filter(|(_, digests)| digests.len() > 1).map(|(catalog, digests)| {
            format!("warning: this run saw different versions of the catalog {catalog:?}, with digests {digests:?}")
        });
        let unused = (has_catalog && self.digests.is_empty() && self.errors < self.routes())
            .then_some("warning: the catalog went unused, because no route has a path; give --path, or a path column");
        let own = self.warnings.iter().map(|Warning { text, first_route, routes }| match routes - 1 {
            0 => format!("warning: {first_route}: {text}"),
            more => format!("warning: {first_route} and {}: {text}", counted(more, "more route")),
        });
        let left_out = Some(self.warnings_left_out).filter(|&count| count > 0);
        let left_out =
            left_out.map(|count| format!("and {}; --format jsonl lists all", counted(count, "more warning")));
        own.chain(left_out).chain(mixed).chain(unused.map(str::to_owned))
    }

    pub fn fuel(&self) -> Fuel {
        Fuel(self.fuel.try_into().unwrap_or(i64::MAX))
    }

    pub fn distance(&self) -> Distance {
        Distance(self.distance.try_into().unwrap_or(i64::MAX))
    }

    /// What the saving is measured against.
    pub fn yardstick(&self) -> String {
        let left_out = Some(self.without_baseline).filter(|&count| count > 0);
        let left_out =
            left_out.map(|count| format!(", leaving out {} for which that is not known", counted(count, "plan")));
        format!("against the same trips at each route's typical price{}", left_out.unwrap_or_default())
    }

    pub fn text(&self, style: &Style) -> String {
        let Self { planned, infeasible, errors, .. } = self;
        let (routes, stops) = (counted(self.routes(), "route"), counted(self.stops, "stop"));
        let (fuel, cost, saving) = (style.fuel(self.fuel()), style.money(self.cost), style.money(self.saving.abs()));
        let saving = if self.saving < Money::ZERO { format!("cost {saving} more") } else { format!("save {saving}") };
        let (spend, burned) =
            (style.money(self.spend), style.burned(self.burned, self.distance(), &style.distance_unit));
        format!(
            "{routes}: {planned} planned, {infeasible} without a plan, {errors} with an error.\n\
             The plans buy {fuel} of fuel for {spend}, at {stops}. The fuel that they burn costs {burned}.\n\
             With all their other costs they come to {cost}, and {saving} {}.\n",
            self.yardstick()
        )
    }
}
