//! A fleet's totals.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use super::wording::route_name;
use crate::files::counted;
use crate::planner::{RouteResult, Trip};

/// Enough to warn with.
const DIGESTS_KEPT: usize = 5;
const WARNINGS_KEPT: usize = 50;

/// Millionths, so that a sum does not depend on how the routes were chunked.
#[derive(Clone, Copy, Default)]
pub struct Total(i128);

impl Total {
    fn add(&mut self, amount: f64) {
        self.0 += (amount * 1e6) as i128;
    }

    pub fn get(self) -> f64 {
        self.0 as f64 / 1e6
    }
}

#[derive(Default)]
pub struct Summary {
    pub planned: usize,
    pub infeasible: usize,
    pub errors: usize,
    pub stops: usize,
    pub cost: Total,
    pub fuel: Total,
    pub saving: Total,
    digests: BTreeMap<String, BTreeSet<String>>,
    /// In the order first seen.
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

    pub fn count(&mut self, trip: Option<&Trip>, result: &RouteResult) {
        let Ok(answer) = &result.answer else { return self.errors += 1 };
        if let Some((corridor, digest)) =
            trip.and_then(|trip| trip.corridor.as_ref()).zip(answer.catalog_digest.as_ref())
        {
            self.note_digest(&corridor.catalogs().map(|(name, _)| name).collect::<Vec<_>>().join(","), digest);
        }
        for text in &answer.warnings {
            self.note_warning(&Warning { text: text.clone(), first_route: route_name(result), routes: 1 });
        }
        let Some(plan) = answer.plan() else { return self.infeasible += 1 };
        self.planned += 1;
        self.stops += plan.stops.len();
        self.cost.add(plan.total_cost.to_f64());
        self.fuel.add(plan.fuel_bought.to_f64());
        self.saving.add(plan.saving.unwrap_or_default().to_f64());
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
        self.cost.0 += other.cost.0;
        self.fuel.0 += other.fuel.0;
        self.saving.0 += other.saving.0;
        for (catalog, digests) in &other.digests {
            digests.iter().for_each(|digest| self.note_digest(catalog, digest));
        }
    }

    pub fn warnings(&self, has_catalog: bool) -> impl Iterator<Item = String> {
        let mixed = self.digests.iter().filter(|(_, digests)| digests.len() > 1).map(|(catalog, digests)| {
            format!("warning: this run saw different versions of the catalog {catalog:?}, with digests {digests:?}")
        });
        let unused = match self.routes() {
            0 => Some("warning: the input holds no route"),
            routes if has_catalog && self.digests.is_empty() && self.errors < routes => {
                Some("warning: the catalog went unused, because no route has a path; give --path, or a path column")
            }
            _ => None,
        };
        let own = self.warnings.iter().map(|Warning { text, first_route, routes }| match routes - 1 {
            0 => format!("warning: {first_route}: {text}"),
            more => format!("warning: {first_route} and {}: {text}", counted(more, "more route")),
        });
        let left_out = Some(self.warnings_left_out).filter(|&count| count > 0);
        let left_out =
            left_out.map(|count| format!("and {}; --report warnings lists all", counted(count, "more warning")));
        own.chain(left_out).chain(mixed).chain(unused.map(str::to_owned))
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { planned, infeasible, errors, .. } = self;
        writeln!(
            f,
            "{}: {planned} planned, {infeasible} without a plan, {errors} with an error.",
            counted(self.routes(), "route")
        )?;
        let (stops, fuel, cost, saving) =
            (counted(self.stops, "stop"), self.fuel.get(), self.cost.get(), self.saving.get());
        write!(
            f,
            "The plans make {stops}, buy {fuel:.1} of fuel and cost {cost:.2}. Saved on average prices: {saving:.2}."
        )
    }
}
