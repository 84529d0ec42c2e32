//! Turns a corridor into stations, in the route's own unit of distance.

use super::names::{listed, some_of};
use super::passes::{Match, MatchError, Search};
use super::path::Path;
use super::sphere::{EARTH_RADIUS_KM, KM_PER_MILE};
use super::{Catalog, Catalogs, Corridor, DistanceUnit, Geometry};
use crate::model::{Distance, ErrorKind, FieldPath, LatLng, NamedStation, RouteError, SolveError, Station, checked};
use crate::solver::{Budget, Interrupt};

const DETOUR_FACTOR: f64 = 1.3;
/// How far the path's length may differ from the route's distance before one of them must be wrong.
const LENGTH_TOLERANCE: f64 = 0.1;
/// A path with no site this near is outside the catalog's region, and may have been misread.
const REGION_KM: f64 = 25.0;

/// What matching needs to know of the route, and of its limits.
pub struct Along<'a> {
    /// As given.
    pub distance: Option<f64>,
    /// Where the rules change so that a site close by is one station before, and another after.
    pub splits: &'a [f64],
    pub own_stations: usize,
    pub max_stations: usize,
    pub max_points: usize,
}

/// The stations that a catalog gives a route, ordered by position, then id.
pub struct Matched<'a> {
    pub catalog: &'a Catalog,
    pub distance: f64,
    /// Says that there are none.
    pub note: Option<String>,
    pub warnings: Vec<String>,
    product: u32,
    found: Vec<(usize, Station)>,
}

impl Matched<'_> {
    pub fn stations(&self) -> impl ExactSizeIterator<Item = Station> {
        self.found.iter().map(|found| found.1)
    }

    pub fn named(&self, index: usize) -> NamedStation {
        let (site, station) = self.found[index];
        NamedStation { station, identity: self.catalog.identity(&self.catalog.sites[site], self.product) }
    }

    pub fn identity_bytes(&self, index: usize) -> usize {
        self.catalog.sites[self.found[index].0].identity_bytes()
    }
}

impl Corridor {
    /// Checks every value, and finds the stations.
    pub(crate) fn find<'c>(
        &self,
        route: &Along,
        catalogs: &'c Catalogs,
        budget: &mut Budget,
    ) -> Result<Matched<'c>, RouteError> {
        let Self { catalog, product, geometry, distance_unit, max_offset, detour_factor, brands, exclude_ids } = self;
        let unit = distance_unit
            .ok_or_else(|| RouteError::invalid("corridor.distance_unit", "is required: kilometres or miles"))?;
        let max_offset = max_offset.ok_or_else(|| RouteError::missing("corridor.max_offset"))?;
        let (max_offset, radius) = (checked("corridor.max_offset", max_offset)?, unit.earth_radius());
        let detour_factor = checked("corridor.detour_factor", detour_factor.unwrap_or(DETOUR_FACTOR))?;
        let given = route.distance.map(|distance| checked("distance", distance)).transpose()?;
        let geometry = geometry
            .as_ref()
            .ok_or_else(|| RouteError::invalid("corridor.geometry", "is required: set polyline, polyline6 or path"))?;
        let places = geometry.places(route.max_points)?;
        let catalog = catalogs.find(catalog)?;

        let path = Path::new(places.iter().copied());
        let check_reading =
            |budget: &mut Budget| check_reading(geometry, &places, &path, catalog, max_offset / radius, budget);
        let length = path.length() * radius;
        let distance = Distance::round(given.unwrap_or(length).min(1e9)).to_f64();
        if (length - distance).abs() > LENGTH_TOLERANCE * distance + 1e-6 {
            check_reading(budget)?;
            return Err(length_mismatch(distance, length, unit));
        }
        let scale = if path.length() > 0.0 { distance / path.length() } else { 0.0 };
        // Legs that are out of order are refused when the route is built.
        let mut ends: Vec<f64> = route.splits.iter().copied().filter(|end| 0.0 < *end && *end < distance).collect();
        ends.dedup_by(|later, earlier| later <= earlier);
        let search = Search {
            product,
            brands,
            exclude_ids,
            max_offset: max_offset / radius,
            splits: &ends.iter().map(|end| end / scale).collect::<Vec<_>>(),
            max_matches: route.max_stations - route.own_stations,
        };
        let matches = catalog.along(&path, &search, budget).map_err(|error| self.explain(error, catalog, route))?;

        let station = |found: &Match| {
            // A station on a boundary belongs to the leg before, so one that this leg passes must lie past it.
            let earliest =
                found.part.checked_sub(1).map_or(0.0, |before| Distance::round(ends[before]).to_f64() + 1e-6);
            let position = (found.along * scale).max(earliest).min(ends.get(found.part).copied().unwrap_or(distance));
            let detour = Distance::round((found.offset * radius * detour_factor).min(1e9));
            let station = found.offer.station_at(Distance::round(position).to_f64()).detour(detour.to_f64());
            catalog.sites[found.site].rules().over(station)
        };
        let mut found: Vec<_> = matches.iter().map(|found| (found.site, station(found))).collect();
        found.sort_by(|(a_site, a), (b_site, b)| {
            let by_id = || catalog.sites[*a_site].id.cmp(&catalog.sites[*b_site].id);
            a.position.total_cmp(&b.position).then_with(by_id).then(a.price.total_cmp(&b.price))
        });
        let mut note = None;
        if found.is_empty() {
            check_reading(budget)?;
            let filtered = !(product.is_empty() && brands.is_empty() && exclude_ids.is_empty());
            let (which, unit) = (if filtered { " with this product and brand" } else { "" }, unit.symbol());
            note = Some(format!(
                "No site{which} lies along the path, within the corridor.max_offset of {max_offset} {unit}."
            ));
        }
        let unknown = exclude_ids.iter().map(|id| &**id).filter(|id| catalog.site_with_id(id).is_none());
        let unknown = some_of(unknown).map(|ids| format!("corridor.exclude_ids has {ids}, which the catalog lacks"));
        let by_row = self.excluded_by_row(|id| catalog.site_with_id(id).is_some_and(|site| site.id_is_row_number));
        let (warnings, product) =
            (unknown.into_iter().chain(by_row).collect(), matches.first().map_or(0, |found| found.offer.product));
        Ok(Matched { catalog, distance, note, warnings, product, found })
    }

    /// The warning for excluding a site by an id that is only its row's number.
    pub(crate) fn excluded_by_row(&self, is_row_number: impl Fn(&str) -> bool) -> Option<String> {
        let ids = some_of(self.exclude_ids.iter().map(|id| &**id).filter(|id| is_row_number(id)))?;
        Some(format!(
            "corridor.exclude_ids has {ids}, but the catalog's ids are only row numbers, which change with its file; \
             name its ids with --column id=HEADER"
        ))
    }

    fn explain(&self, error: MatchError, catalog: &Catalog, route: &Along) -> RouteError {
        match error {
            MatchError::UnknownProduct => {
                let problem = match &*self.product {
                    "" => "is required for this catalog".to_owned(),
                    product => format!("is {product:?}, which the catalog lacks"),
                };
                RouteError::invalid("corridor.product", problem + &listed(&self.product, &catalog.products()))
            }
            MatchError::UnknownBrand(index) => {
                let brand = &self.brands[index];
                let problem = format!("is {brand:?}, which the catalog lacks{}", listed(brand, &catalog.brands()));
                RouteError::invalid(FieldPath::element("corridor.brands", index), problem)
            }
            MatchError::TooMany => RouteError::too_many("corridor", route.max_stations, "stations; lower max_offset"),
            MatchError::Interrupted(interrupt) => interrupted(interrupt),
        }
    }
}

/// Fails if the path is far from every site, but passes one when it is read another way.
fn check_reading(
    geometry: &Geometry,
    places: &[LatLng],
    path: &Path,
    catalog: &Catalog,
    max_offset: f64,
    budget: &mut Budget,
) -> Result<(), RouteError> {
    let region = max_offset.max(REGION_KM / EARTH_RADIUS_KM);
    let mut has_site_near = |path: &Path| catalog.has_site_near(path, region, budget).map_err(interrupted);
    if has_site_near(path)? {
        return Ok(());
    }
    for reading in geometry.misreadings() {
        let corrected = places.iter().copied().map(reading.correct);
        if corrected.clone().all(LatLng::is_on_earth) && has_site_near(&Path::new(corrected))? {
            let problem = format!("passes nowhere near a site of the catalog: {}", reading.advice);
            return Err(RouteError::invalid(geometry.field(), problem));
        }
    }
    Ok(())
}

fn interrupted(interrupt: Interrupt) -> RouteError {
    let problem = "takes in so many sites that matching needs more work than one route may use; lower it";
    match interrupt {
        Interrupt::Exhausted => RouteError::new(ErrorKind::WorkLimitExceeded, "corridor.max_offset", problem),
        Interrupt::Cancelled => SolveError::Cancelled.into(),
    }
}

fn length_mismatch(distance: f64, length: f64, unit: DistanceUnit) -> RouteError {
    let is_about = |ratio: f64| (distance / length / ratio - 1.0).abs() <= LENGTH_TOLERANCE;
    let cause = match unit {
        DistanceUnit::Miles if is_about(KM_PER_MILE) => "the distance is probably in km; check corridor.distance_unit",
        DistanceUnit::Kilometers if is_about(1.0 / KM_PER_MILE) => {
            "the distance is probably in miles; check corridor.distance_unit"
        }
        _ if is_about(1000.0) || is_about(1000.0 * KM_PER_MILE) => "the distance is probably in metres",
        _ => "the unit or the path is wrong",
    };
    let unit = unit.symbol();
    RouteError::invalid("distance", format_args!("is {distance}, but the path is {length:.1} {unit} long: {cause}"))
}
