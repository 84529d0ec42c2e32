//! Makes a trip ready to solve: fills its defaults, matches its corridor, applies the terms and checks every value.

use super::{Advice, Defaults, HeldRules, Limits, Trip};
use crate::audit::MOST_PURCHASES;
use crate::catalog::{Along, Catalog, Catalogs, Facts, LaneCache, Matched, combined};
use crate::contracts::{Covers, Steering};
use crate::model::{CURRENCY, Identity, Leg, NamedStation, Route, RouteBuilder, RouteError, Station, check_text};
use crate::planner::Role;
use crate::solver::Budget;
use crate::terms::{Applying, Exclusions, Lookup, Terms};

/// What a trip is prepared with.
pub(super) struct Setting<'a> {
    pub defaults: &'a Defaults,
    pub held: Option<&'a HeldRules>,
    pub catalogs: &'a Catalogs,
    pub limits: &'a Limits,
    pub cache: &'a LaneCache,
}

/// A checked route, with what names its stations. Those are the trip's own, and then the matched ones.
pub(super) struct Prepared<'a> {
    pub trip: Trip,
    pub route: Route,
    /// The trip's own stations as the terms have them. It is empty if there are no terms.
    revised: Vec<Station>,
    pub matched: Option<Matched<'a>>,
    /// The terms of the server and of the defaults.
    shared_terms: (Option<&'a Terms>, &'a Terms),
    pub steering: Option<&'a Steering>,
    pub warnings: Vec<String>,
    /// The hash of the catalogs and the server's rules that the trip was prepared with.
    pub digest: Option<String>,
}

impl<'a> Setting<'a> {
    pub fn prepare(&self, trip: &Trip, budget: &mut Budget) -> Result<Prepared<'a>, RouteError> {
        let trip = self.held.iter().fold(self.defaults.fill(trip), |trip, held| held.defaults.fill(&trip));
        self.check_outline(&trip)?;
        let held_terms = self.held.map(|held| &held.defaults.values.terms);
        let mut terms = Applying::new(held_terms, &self.defaults.values.terms, &trip.terms)?;
        let matched = self.matched(&trip, &mut terms, budget)?;
        let revise = |(index, named): (usize, NamedStation)| {
            // A station's own fault is not hidden by a term, nor blamed on one.
            named.station.round().map_err(|error| error.within_element("stations", index))?;
            Ok::<_, RouteError>(named)
        };
        let mut revised = Vec::new();
        if !terms.is_empty() || trip.stations.has_label(CURRENCY) {
            for named in trip.stations.named().enumerate().map(revise) {
                revised.push(terms.listed(&named?, budget)?);
            }
        }
        let mut warnings = terms.finish(self.catalogs, trip.corridor.is_some())?;
        warnings.extend(matched.iter().flat_map(|matched| matched.warnings.clone()));

        let distance = trip.distance.or(matched.as_ref().map(|matched| matched.distance)).unwrap_or_default();
        let start = matched.as_ref().and_then(|matched| matched.start_position).or(trip.start_position);
        let route = Route::builder(distance, trip.vehicle.unwrap_or_default())
            .start_position(start.unwrap_or(0.0))
            .end_position(trip.end_position.unwrap_or(distance))
            .policy(trip.policy)
            .alternatives(trip.report.alternatives == Some(true))
            .legs(matched.as_ref().map_or_else(|| trip.plain_legs(), |matched| matched.legs.clone()));
        let route = trip.driver.into_iter().fold(route, RouteBuilder::driver);
        let route = trip.opens_hour.into_iter().fold(route, RouteBuilder::opens_hour);
        let route = trip.closes_hour.into_iter().fold(route, RouteBuilder::closes_hour);
        let own = if revised.is_empty() { trip.stations.runs().collect() } else { vec![&revised[..]] };
        let route = own.into_iter().fold(route, |route, run| route.stations(run.iter().copied()));
        let route = matched.iter().map(Matched::stations).fold(route, RouteBuilder::stations).build()?;
        trip.stations.check_identities(self.limits.text_bytes)?;
        let digests = matched.iter().flat_map(Matched::catalogs).map(Catalog::digest);
        let digests: Vec<&str> = digests.chain(self.held.and_then(|held| held.digest.as_deref())).collect();
        let digest = (!digests.is_empty()).then(|| combined(digests));
        let shared_terms = (held_terms, &self.defaults.values.terms);
        let steering =
            self.defaults.steering.as_deref().or(self.held.and_then(|held| held.defaults.steering.as_deref()));
        let steering = steering.filter(|_| matches!(trip.role, Role::Alone));
        Ok(Prepared { trip, route, revised, matched, shared_terms, steering, warnings, digest })
    }

    /// Refuses what can be refused before any work is done.
    fn check_outline(&self, trip: &Trip) -> Result<(), RouteError> {
        let Limits { stations, legs, text_bytes, .. } = *self.limits;
        trip.unreadable.clone().map_or(Ok(()), Err)?;
        trip.identity.check(text_bytes)?;
        if let Some(Advice::NextStop(id)) = &trip.advice {
            check_text("advice.next_stop_id", id, text_bytes)?;
        }
        let of_one_route = [
            ("advice", trip.advice.is_some()),
            ("actual", trip.actual.is_some()),
            ("report.alternatives", trip.report.alternatives == Some(true)),
        ];
        if let (Role::InFleet(_), Some((field, _))) = (&trip.role, of_one_route.into_iter().find(|field| field.1)) {
            return Err(RouteError::invalid(
                field,
                "cannot be used under contracts; plan this route alone, with steering",
            ));
        }
        if trip.start_location.is_some() && trip.corridor.is_none() {
            return Err(RouteError::invalid("start_location", "needs a corridor; without one, give start_position"));
        }
        if trip.stations.count() > stations {
            return Err(RouteError::too_many("stations", stations, "stations"));
        }
        if trip.legs.len() > legs {
            return Err(RouteError::too_many("legs", legs, "legs"));
        }
        trip.check_legs(text_bytes)?;
        for (index, purchase) in trip.actual.as_deref().unwrap_or_default().iter().enumerate() {
            if index == MOST_PURCHASES {
                return Err(RouteError::too_many("actual.purchases", MOST_PURCHASES, "purchases"));
            }
            purchase.check(text_bytes).map_err(|error| error.within_element("purchases", index).within("actual"))?;
        }
        trip.corridor.iter().try_for_each(|corridor| corridor.check_sizes(text_bytes, stations))?;
        trip.missing(self.catalogs).check()
    }

    /// Finds the stations along the trip's corridor, as the terms have them.
    fn matched(
        &self,
        trip: &Trip,
        terms: &mut Applying,
        budget: &mut Budget,
    ) -> Result<Option<Matched<'a>>, RouteError> {
        let Some(corridor) = &trip.corridor else { return Ok(None) };
        let (legs, start_time) = (trip.plain_legs(), trip.start());
        let along = Along {
            distance: trip.distance,
            start_position: trip.start_position,
            start_location: trip.start_location,
            start_time: start_time.as_ref(),
            end_position: trip.end_position,
            splits: &splits(&legs, trip.vehicle.and_then(|vehicle| vehicle.tank_capacity).unwrap_or(0.0)),
            legs: &legs,
            roads: &Vec::from_iter(trip.roads()),
            has_driver: trip.driver.is_some(),
            any_may_park: terms.allow_parking(),
            own_stations: trip.stations.count(),
            max_stations: self.limits.stations,
            max_points: self.limits.path_points,
            takes_digests: self.limits.takes_digests,
            cache: self.cache,
        };
        let mut matched = corridor.find(&along, self.catalogs, budget)?;
        let mut exclusions = Exclusions::of(corridor, &mut matched)?;
        if exclusions.is_some() || !terms.is_empty() || matched.catalogs().any(|catalog| catalog.has_label(CURRENCY)) {
            matched
                .revise(along.has_driver, |site, offers| terms.matched(site, offers, exclusions.as_mut(), budget))?;
        }
        Ok(Some(matched))
    }
}

/// The ends of the legs after which the vehicle may carry more fuel or less, or boards a ferry or leaves one.
fn splits(legs: &[Leg], tank: f64) -> Vec<f64> {
    let ceiling = |index: usize| legs.get(index).and_then(|leg| leg.max_fuel).map_or(tank, |most| most.min(tank));
    let state = |index: usize| (ceiling(index), legs.get(index).is_some_and(Leg::is_carried));
    let changes = legs.iter().enumerate().filter(|(index, _)| state(*index) != state(index + 1));
    changes.filter_map(|(_, leg)| leg.end()).collect()
}

impl Prepared<'_> {
    pub fn terms(&self) -> Result<Applying<'_>, RouteError> {
        Applying::new(self.shared_terms.0, self.shared_terms.1, &self.trip.terms)
    }

    /// Gives each station a bit for each contract that covers it.
    pub fn covered_by(&self, covers: &Covers, budget: &mut Budget) -> Result<Vec<u64>, RouteError> {
        let mut lookup = Lookup::default();
        let own = self.trip.stations.named().map(|named| {
            let Identity { id, name, brand, labels, .. } = &named.identity;
            covers.of(Facts { id, name, brand, catalog: "", labels }, &mut lookup, budget)
        });
        let mut bits = own.collect::<Result<Vec<_>, _>>()?;
        for index in bits.len()..self.route.stations.len() {
            bits.push(self.with_facts(index, |facts| covers.of(facts, &mut lookup, budget))?);
        }
        Ok(bits)
    }

    /// Gives what `ask` makes of a station's facts, which conditions are about.
    pub fn with_facts<T>(&self, index: usize, ask: impl FnOnce(Facts) -> T) -> T {
        match self.matched.as_ref().zip(index.checked_sub(self.trip.stations.count())) {
            Some((matched, index)) => ask(matched.later(index, 0.0).0),
            None => {
                let Identity { id, name, brand, labels, .. } =
                    &self.named(index).map(|it| it.identity).unwrap_or_default();
                ask(Facts { id, name, brand, catalog: "", labels })
            }
        }
    }

    pub fn named(&self, index: usize) -> Option<NamedStation> {
        let named = match self.trip.stations.source(index) {
            Some((list, there)) => list.named(there),
            None => self.matched.as_ref()?.named(index - self.trip.stations.count()),
        };
        Some(NamedStation { station: self.revised.get(index).copied().unwrap_or(named.station), ..named })
    }

    /// The stations that the route may buy at, in driving order, with their indices.
    pub fn ahead(&self) -> impl Iterator<Item = (u32, Identity)> {
        let mut ahead: Vec<_> = self.route.stations_ahead().map(|(index, station)| (station.position, index)).collect();
        ahead.sort_unstable();
        ahead.into_iter().filter_map(|(_, index)| Some((index as u32, self.named(index)?.identity)))
    }
}
