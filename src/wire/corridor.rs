//! Turns a `Corridor` into stations, in the route's own unit of distance.

use std::borrow::Cow;

use prost::Message;

use super::catalog::{Catalog, Catalogs, listed};
use super::error::check_text;
use super::geometry::Geometry;
use super::pb::{DistanceUnit, ErrorCode};
use super::scan::{Fields, Value};
use super::{Failure, Limits, RouteView, pb};
use crate::catalog::{EARTH_RADIUS_KM, KM_PER_MILE, LatLng, Match, MatchError, Path, Search};
use crate::model::{Distance, Station, checked};
use crate::solver::{Budget, Interrupt};

const DETOUR_FACTOR: f64 = 1.3;
/// How far the path's length may differ from the route's distance before one of them must be wrong.
const LENGTH_TOLERANCE: f64 = 0.1;
/// A path with no site this near is outside the catalog's region, and may have been misread.
const REGION_KM: f64 = 25.0;

#[derive(Default)]
pub struct CorridorView<'a> {
    pub catalog: &'a str,
    product: &'a str,
    pub geometry: Geometry<'a>,
    distance_unit: Option<i32>,
    max_offset: Option<f64>,
    detour_factor: Option<f64>,
    brands: Vec<&'a str>,
    exclude_ids: Vec<&'a str>,
}

/// The stations that a catalog gives a route, ordered by position, then id.
pub struct Matched<'a> {
    pub catalog: &'a Catalog,
    pub distance: f64,
    /// Says that there are none.
    pub note: Option<String>,
    found: Vec<(usize, Station)>,
}

impl Matched<'_> {
    pub fn stations(&self) -> impl ExactSizeIterator<Item = Station> {
        self.found.iter().map(|found| found.1)
    }

    pub fn encoded_site(&self, index: usize) -> &[u8] {
        self.catalog.encoded_site(self.found[index].0)
    }

    pub fn describe(&self, index: usize) -> Result<pb::Station, Failure> {
        let (site, station) = (pb::Site::decode(self.encoded_site(index))?, self.found[index].1);
        Ok(pb::Station {
            id: site.id,
            name: site.name,
            location: site.location,
            labels: site.labels,
            position: Some(station.position),
            price: Some(station.price),
            discount: station.discount,
            recoverable_tax: station.recoverable_tax,
            detour: station.detour,
            ..Default::default()
        })
    }
}

impl<'a> CorridorView<'a> {
    pub fn read(own: &'a [u8], defaults: &'a [u8], limits: &Limits) -> Result<Self, Failure> {
        let (own, defaults) = (Self::read_one(own, limits)?, Self::read_one(defaults, limits)?);
        let text = |own: &'a str, default| if own.is_empty() { default } else { own };
        let list = |own: Vec<&'a str>, default| if own.is_empty() { default } else { own };
        Ok(Self {
            catalog: text(own.catalog, defaults.catalog),
            product: text(own.product, defaults.product),
            geometry: if matches!(own.geometry, Geometry::Unset) { defaults.geometry } else { own.geometry },
            distance_unit: own.distance_unit.filter(|&unit| unit != 0).or(defaults.distance_unit),
            max_offset: own.max_offset.or(defaults.max_offset),
            detour_factor: own.detour_factor.or(defaults.detour_factor),
            brands: list(own.brands, defaults.brands),
            exclude_ids: list(own.exclude_ids, defaults.exclude_ids),
        })
    }

    fn read_one(encoded: &'a [u8], limits: &Limits) -> Result<Self, Failure> {
        let text = |field, value: Value<'a>| {
            check_text(field, value.bytes()?, limits.text_bytes)?;
            Ok::<_, Failure>(value.text()?)
        };
        let push = |field, list: &mut Vec<&'a str>, value| {
            if list.len() == limits.stations {
                return Err(Failure::too_many(field, limits.stations, "entries"));
            }
            text(field, value).map(|entry| list.push(entry))
        };
        let mut view = Self::default();
        for field in Fields(encoded) {
            let (number, value) = field?;
            match (number, &mut view.geometry) {
                (1, _) => view.catalog = text("catalog", value)?,
                (2, _) => view.product = text("product", value)?,
                (3, _) => view.geometry = Geometry::Polyline(value.text()?, 5),
                (4, _) => view.geometry = Geometry::Polyline(value.text()?, 6),
                (5, Geometry::Points(earlier)) => earlier.to_mut().extend_from_slice(value.bytes()?),
                (5, _) => view.geometry = Geometry::Points(Cow::Borrowed(value.bytes()?)),
                (6, _) => view.distance_unit = Some(value.varint()? as i32),
                (7, _) => view.max_offset = Some(value.double()?),
                (8, _) => view.detour_factor = Some(value.double()?),
                (9, _) => push("brands", &mut view.brands, value)?,
                (10, _) => push("exclude_ids", &mut view.exclude_ids, value)?,
                _ => {}
            }
        }
        Ok(view)
    }

    pub fn find<'c>(
        &self,
        route: &RouteView,
        catalogs: &'c Catalogs,
        budget: &mut Budget,
    ) -> Result<Matched<'c>, Failure> {
        let limits = route.limits;
        let (radius, unit) = self.unit()?;
        let max_offset =
            checked("corridor.max_offset", self.max_offset.ok_or_else(|| Failure::missing("corridor.max_offset"))?)?;
        let detour_factor = checked("corridor.detour_factor", self.detour_factor.unwrap_or(DETOUR_FACTOR))?;
        let given = route.distance.map(|distance| checked("distance", distance)).transpose()?;
        let places = self.geometry.places(limits).map_err(|failure| failure.within("corridor"))?;
        let catalog = catalogs.find(self.catalog)?;

        let path = Path::new(places.iter().copied());
        let length = path.length() * radius;
        let distance = Distance::round(given.unwrap_or(length).min(1e9)).to_f64();
        if (length - distance).abs() > LENGTH_TOLERANCE * distance + 1e-6 {
            self.check_reading(catalog, &places, &path, max_offset / radius, budget)?;
            return Err(length_mismatch(distance, length, unit));
        }
        let scale = if path.length() > 0.0 { distance / path.length() } else { 0.0 };
        // Legs that are out of order are refused when the route is built.
        let mut ends: Vec<f64> =
            route.legs.iter().map(pb::Leg::end_position).filter(|end| 0.0 < *end && *end < distance).collect();
        ends.dedup_by(|later, earlier| later <= earlier);
        let search = Search {
            product: self.product,
            brands: &self.brands,
            exclude_ids: &self.exclude_ids,
            max_offset: max_offset / radius,
            leg_ends: &ends.iter().map(|end| end / scale).collect::<Vec<_>>(),
            max_matches: limits.stations - route.stations.len(),
        };
        let matches =
            catalog.index().along(&path, &search, budget).map_err(|error| self.explain(error, catalog, limits))?;

        let station = |found: &Match| {
            // A station on a boundary belongs to the leg before, so one that this leg passes must lie past it.
            let earliest = found.leg.checked_sub(1).map_or(0.0, |before| Distance::round(ends[before]).to_f64() + 1e-6);
            let position = (found.along * scale).max(earliest).min(ends.get(found.leg).copied().unwrap_or(distance));
            Station::new(Distance::round(position).to_f64(), found.terms.price)
                .discount(found.terms.discount)
                .recoverable_tax(found.terms.recoverable_tax)
                .detour(Distance::round((found.offset * radius * detour_factor).min(1e9)).to_f64())
        };
        let mut found: Vec<_> = matches.iter().map(|found| (found.site, station(found))).collect();
        found.sort_by(|(a_site, a), (b_site, b)| {
            let by_id = || catalog.index().site_id(*a_site).cmp(catalog.index().site_id(*b_site));
            a.position.total_cmp(&b.position).then_with(by_id).then(a.price.total_cmp(&b.price))
        });
        let mut note = None;
        if found.is_empty() {
            self.check_reading(catalog, &places, &path, max_offset / radius, budget)?;
            let filtered = !(self.product.is_empty() && self.brands.is_empty() && self.exclude_ids.is_empty());
            let which = if filtered { " with this product and brand" } else { "" };
            note = Some(format!(
                "No site{which} lies along the path, within the corridor.max_offset of {max_offset} {unit}."
            ));
        }
        Ok(Matched { catalog, distance, note, found })
    }

    /// The earth's radius in the route's unit, and that unit's name.
    fn unit(&self) -> Result<(f64, &'static str), Failure> {
        match self.distance_unit.map(DistanceUnit::try_from) {
            Some(Ok(DistanceUnit::Kilometers)) => Ok((EARTH_RADIUS_KM, "km")),
            Some(Ok(DistanceUnit::Miles)) => Ok((EARTH_RADIUS_KM / KM_PER_MILE, "mi")),
            _ => Err(Failure::invalid("corridor.distance_unit", "is required: kilometres or miles")),
        }
    }

    /// Fails if the path is far from every site, but passes one when it is read another way.
    fn check_reading(
        &self,
        catalog: &Catalog,
        places: &[LatLng],
        path: &Path,
        max_offset: f64,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let mut has_site_near =
            |path: &Path, offset| catalog.index().has_site_near(path, offset, budget).map_err(interrupted);
        let region = max_offset.max(REGION_KM / EARTH_RADIUS_KM);
        if has_site_near(path, region)? {
            return Ok(());
        }
        for reading in self.geometry.misreadings() {
            let corrected = places.iter().copied().map(reading.correct);
            if corrected.clone().all(LatLng::is_on_earth) && has_site_near(&Path::new(corrected), region)? {
                let problem = format!("passes nowhere near a site of the catalog: {}", reading.advice);
                return Err(Failure::invalid(self.geometry.field(), problem).within("corridor"));
            }
        }
        Ok(())
    }

    fn explain(&self, error: MatchError, catalog: &Catalog, limits: &Limits) -> Failure {
        match error {
            MatchError::UnknownProduct => {
                let problem = match self.product {
                    "" => "is required for this catalog".to_owned(),
                    product => format!("is {product:?}, which the catalog lacks"),
                };
                Failure::invalid("corridor.product", problem + &listed(self.product, &catalog.index().products()))
            }
            MatchError::UnknownBrand(index) => {
                let (brand, known) = (self.brands[index], catalog.index().brands());
                let problem = format!("is {brand:?}, which the catalog lacks{}", listed(brand, &known));
                Failure::invalid(format_args!("corridor.brands[{index}]"), problem)
            }
            MatchError::TooMany => Failure::too_many("corridor", limits.stations, "stations; lower max_offset"),
            MatchError::Interrupted(interrupt) => interrupted(interrupt),
        }
    }
}

fn interrupted(interrupt: Interrupt) -> Failure {
    let problem = "takes in so many sites that matching needs more work than one route may use; lower it";
    match interrupt {
        Interrupt::Exhausted => Failure::new(ErrorCode::WorkLimitExceeded, "corridor.max_offset", problem),
        Interrupt::Cancelled => Failure::Cancelled,
    }
}

fn length_mismatch(distance: f64, length: f64, unit: &str) -> Failure {
    let is_about = |ratio: f64| (distance / length / ratio - 1.0).abs() <= LENGTH_TOLERANCE;
    let cause = match unit {
        "mi" if is_about(KM_PER_MILE) => "the distance is probably in km; check corridor.distance_unit",
        "km" if is_about(1.0 / KM_PER_MILE) => "the distance is probably in miles; check corridor.distance_unit",
        _ if is_about(1000.0) || is_about(1000.0 * KM_PER_MILE) => "the distance is probably in metres",
        _ => "the unit or the path is wrong",
    };
    Failure::invalid("distance", format_args!("is {distance}, but the path is {length:.1} {unit} long: {cause}"))
}
