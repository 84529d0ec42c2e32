//! Turns a corridor into stations.

use super::index::IndexedSite;
use super::lane::{Along, Lane};
use super::matched::{Found, Matched};
use super::offers::InForce;
use super::sources::{Source, interrupted};
use super::{Catalogs, Corridor};
use crate::model::{Distance, LatLng, Leg, RouteError, Station, checked};
use crate::solver::Budget;

/// A site this near the middle of the road, in radians, is on neither side. It is about a centimetre.
const ON_THE_ROAD: f64 = 2e-9;

impl Corridor {
    /// Checks every value, and finds the stations.
    pub(crate) fn find<'c>(
        &self,
        route: &Along,
        catalogs: &'c Catalogs,
        budget: &mut Budget,
    ) -> Result<Matched<'c>, RouteError> {
        let (lanes, sources) = (Lane::all_of(self, route)?, Source::all_of(self, catalogs, route.start_time)?);
        let longest = lanes.iter().max_by(|a, b| a.distance.total_cmp(&b.distance));
        let lane = longest.ok_or_else(|| RouteError::missing("corridor.geometry"))?;
        lane.check_length(&sources, budget)?;
        let (mut legs, distance) = (route.legs.to_vec(), lanes.last().map_or(0.0, Lane::end));
        if self.geometry.is_none() {
            legs.iter_mut().zip(&lanes).for_each(|(leg, lane)| leg.end_position = lane.end());
        }
        let (mut found, unpriced) = self.stations(&lanes, &sources, &Along { legs: &legs, ..*route }, budget)?;
        found.sort_by(|a, b| {
            let by_id = || a.site(&sources).listing.id().cmp(b.site(&sources).listing.id());
            let (first, second) = (&a.station, &b.station);
            first.position.total_cmp(&second.position).then_with(by_id).then(first.price.total_cmp(&second.price))
        });
        let mut note = None;
        if found.iter().all(|found| found.station.is_rest_area) {
            lane.check_reading(&sources, budget)?;
            let which = if self.product.is_empty() { "" } else { " with this product" };
            let within = format!("within the corridor.max_offset of {} {}", lane.max_offset, lane.unit.symbol());
            note = Some(format!("No site{which} lies along the path, {within}."));
        }

        let start = checked("start_position", route.start_position.unwrap_or(0.0))?;
        let end = checked("end_position", route.end_position.unwrap_or(distance))?.min(distance);
        let start_position = route.start_location.map(|place| position_among(&lanes, place, start, end)).transpose()?;
        let unpriced = unpriced
            .then(|| "some sites along the path are left out, since they had no price yet at the start_time".into());
        let warnings = sources.iter().filter_map(Source::outdated).chain(unpriced).collect();
        Ok(Matched { distance, legs, start_position, note, warnings, sources, found })
    }

    /// Makes one station for each separate stretch of the path that is within reach of a site. It also tells
    /// whether any site is left out because its prices begin later.
    fn stations(
        &self,
        lanes: &[Lane],
        sources: &[Source],
        route: &Along,
        budget: &mut Budget,
    ) -> Result<(Vec<Found>, bool), RouteError> {
        let products = sources.iter().map(Source::product).collect::<Result<Vec<_>, _>>()?;
        let (mut found, mut any_begins_later) = (Vec::new(), false);
        let far_side = self.far_side_detour.map(|detour| checked("corridor.far_side_detour", detour)).transpose()?;
        let far_is_left = if self.left_hand_traffic == Some(true) { -1.0 } else { 1.0 };
        for (lane, [from, end]) in lanes.iter().flat_map(|lane| stretches(lane, route.splits)) {
            let (part, middle) = (([from, end] != [lane.start, lane.end()]).then_some([from, end]), from.midpoint(end));
            // A station on a boundary belongs to the leg before, so one that this leg passes must lie past it.
            let earliest = if from > 0.0 { Distance::round(from).to_f64() + 1e-6 } else { 0.0 };
            if route.legs.get(route.legs.partition_point(|leg| leg.end_position < middle)).is_some_and(Leg::is_carried)
            {
                continue;
            }
            for (source, (&Source { catalog, in_force, .. }, &product)) in sources.iter().zip(&products).enumerate() {
                let too_many = || RouteError::too_many("corridor", route.max_stations, "stations; lower max_offset");
                let cheapest = |site| catalog.offers(site, product, in_force).min_by_key(|offer| offer.net_price);
                let sells_today =
                    |site| catalog.offers(site, product, InForce { time: None, ..in_force }).next().is_some();
                let may_park =
                    |site: &IndexedSite| route.has_driver && (route.any_may_park || site.rules().parking == Some(true));
                let survey = match lane.all_sites(catalog, part, budget)? {
                    Some(all) => all,
                    None => {
                        let wanted = |site: u32| {
                            cheapest(site).is_some() || sells_today(site) || may_park(&catalog.sites[site as usize])
                        };
                        lane.sites(catalog, part, wanted, route.max_stations, budget)?.ok_or_else(too_many)?
                    }
                };
                budget.spend(survey.steps).map_err(interrupted)?;
                found.reserve(survey.sightings.len());
                for sighting in &survey.sightings {
                    let site = &catalog.sites[sighting.site as usize];
                    let cheapest = cheapest(sighting.site);
                    any_begins_later |= cheapest.is_none() && sells_today(sighting.site);
                    if cheapest.is_none() && !may_park(site) {
                        continue;
                    }
                    if route.own_stations + found.len() >= route.max_stations {
                        return Err(too_many());
                    }
                    let position = (lane.start + sighting.along * lane.scale).max(earliest).min(end);
                    let estimate =
                        Distance::round((sighting.offset * lane.unit.earth_radius() * lane.detour_factor).min(1e9));
                    let mut station = site
                        .rules()
                        .over(Station::new(Distance::round(position).to_f64(), 0.0).detour(estimate.to_f64()));
                    if let (Some(more), true) = (far_side, far_is_left * sighting.leftness > ON_THE_ROAD) {
                        station.detour = Distance::round((station.detour + more).min(1e9)).to_f64();
                    }
                    let station = cheapest.map_or(station.without_fuel(), |offer| offer.at(station));
                    found.push(Found { source, site: sighting.site, product, station });
                }
            }
        }
        Ok((found, any_begins_later))
    }
}

/// Cuts a path at the `splits` that lie inside it. Legs that are out of order are refused when the route is built.
fn stretches<'l, 'a>(lane: &'l Lane<'a>, splits: &[f64]) -> Vec<(&'l Lane<'a>, [f64; 2])> {
    let inside = splits.iter().copied().filter(|split| lane.start < *split && *split < lane.end());
    let mut ends: Vec<f64> = [lane.start].into_iter().chain(inside).collect();
    ends.dedup_by(|later, earlier| later <= earlier);
    ends.push(lane.end());
    ends.array_windows().map(|ends| (lane, *ends)).collect()
}

/// Finds a vehicle on the first road between the positions `from` and `to` that passes it.
fn position_among(lanes: &[Lane], place: LatLng, from: f64, to: f64) -> Result<f64, RouteError> {
    if let [only] = lanes {
        return only.position_of(place, from, to);
    }
    place.checked().map_err(|error| error.within("start_location"))?;
    let ahead = lanes.iter().filter(|lane| lane.end() >= from && lane.start <= to);
    let is_elsewhere = |error: &RouteError| *error.field() == "start_location".into();
    let found = ahead.map(|lane| lane.position_of(place, from, to)).find(|it| !it.as_ref().is_err_and(is_elsewhere));
    found.unwrap_or_else(|| {
        Err(RouteError::invalid("start_location", "is not within corridor.max_offset of any road ahead"))
    })
}
