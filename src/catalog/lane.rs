//! A corridor's path or a leg's road, checked and measured in the route's own unit of distance.

use std::cell::OnceCell;
use std::sync::Arc;

use jiff::ZonedDateTime;

use super::cache::{Entry, LaneCache, PathKey, Question};
use super::path::{Outline, Path};
use super::sources::{Source, interrupted};
use super::sphere::{EARTH_RADIUS_KM, KM_PER_MILE, Point, angle_of};
use super::survey::Survey;
use super::{Catalog, Corridor, DistanceUnit, Geometry};
use crate::model::{Distance, FieldPath, LatLng, Leg, RouteError, checked};
use crate::solver::Budget;

const DETOUR_FACTOR: f64 = 1.3;
/// How far the path's length may differ from the route's distance before one of them must be wrong.
const LENGTH_TOLERANCE: f64 = 0.1;
/// A path with no site this near is outside the catalog's region, and may have been misread.
const REGION_KM: f64 = 25.0;
/// A survey of every site stops at this many. Past it, only the sites that a route wants are looked for.
const MOST_SIGHTINGS: usize = 100_000;

/// What matching needs to know of the route, as given, and of its limits.
pub struct Along<'a> {
    pub distance: Option<f64>,
    pub start_position: Option<f64>,
    pub start_location: Option<LatLng>,
    pub start_time: Option<&'a ZonedDateTime>,
    pub end_position: Option<f64>,
    /// The positions at which the rules change, so that a site close by is one station before and another after.
    pub splits: &'a [f64],
    pub legs: &'a [Leg],
    /// The road of each leg, or else the corridor's path alone. Each comes with whether it is driven backwards.
    pub roads: &'a [(&'a Geometry, bool)],
    pub has_driver: bool,
    /// Whether a term may make any site a rest area.
    pub any_may_park: bool,
    pub own_stations: usize,
    pub max_stations: usize,
    pub max_points: usize,
    pub takes_digests: bool,
    pub cache: &'a LaneCache,
}

pub(super) struct Lane<'a> {
    geometry: &'a Geometry,
    max_points: usize,
    cache: &'a LaneCache,
    key: PathKey,
    /// The path in the direction of travel. Most routes on a known lane never need it.
    path: OnceCell<Arc<Path>>,
    outline: Outline,
    /// The index of the leg whose road this is. A corridor's own path has none.
    leg: Option<usize>,
    pub unit: DistanceUnit,
    /// The position at which the path begins.
    pub start: f64,
    pub distance: f64,
    /// How many units of the route's distance make one radian of the path.
    pub scale: f64,
    pub max_offset: f64,
    pub detour_factor: f64,
}

impl<'a> Lane<'a> {
    /// Measures each of the route's roads, and lays them end to end.
    pub fn all_of(corridor: &Corridor, route: &Along<'a>) -> Result<Vec<Self>, RouteError> {
        let (mut lanes, mut points) = (Vec::<Self>::new(), 0);
        for (index, &road) in route.roads.iter().enumerate() {
            let mut lane = Self::new(corridor, road, corridor.geometry.is_none().then_some(index), route)?;
            points += lane.outline.points;
            if points > route.max_points {
                return Err(RouteError::too_many("legs", route.max_points, "points"));
            }
            lanes.last().map_or(Ok(()), |before| lane.follow(before))?;
            lanes.push(lane);
        }
        Ok(lanes)
    }

    fn follow(&mut self, before: &Self) -> Result<(), RouteError> {
        self.start = before.end();
        let gap = angle_of(before.outline.ends[1].separation(self.outline.ends[0])) * self.unit.earth_radius();
        // The two ends of a cut road may differ by their rounding.
        let (Some(leg), true) = (self.leg, gap > self.max_offset + 1e-3) else { return Ok(()) };
        let (unit, earlier, max_offset) = (self.unit.symbol(), leg - 1, self.max_offset);
        let problem = format_args!(
            "begins {gap:.1} {unit} from the end of legs[{earlier}], more than the corridor.max_offset of {max_offset}"
        );
        Err(RouteError::invalid(FieldPath::element("legs", leg), problem))
    }

    /// The position at which the path ends.
    pub fn end(&self) -> f64 {
        Distance::round((self.start + self.distance).min(1e9)).to_f64()
    }

    fn new(
        corridor: &Corridor,
        (geometry, is_reversed): (&'a Geometry, bool),
        leg: Option<usize>,
        route: &Along<'a>,
    ) -> Result<Self, RouteError> {
        let unit = corridor.distance_unit.ok_or_else(|| RouteError::missing("corridor.distance_unit"))?;
        let max_offset = corridor.max_offset.ok_or_else(|| RouteError::missing("corridor.max_offset"))?;
        let max_offset = checked("corridor.max_offset", max_offset)?;
        let detour_factor = checked("corridor.detour_factor", corridor.detour_factor.unwrap_or(DETOUR_FACTOR))?;
        let given = route.distance.map(|distance| checked("distance", distance)).transpose()?;
        let Along { max_points, cache, .. } = *route;
        // A geometry without a digest has no points either, so nothing is ever stored under that key.
        let (key, path) = ((geometry.digest().unwrap_or_default(), is_reversed), OnceCell::new());
        let outline = match cache.get(key, Question::Outline) {
            Some(Entry::Outline(outline)) if route.takes_digests || geometry.lane().is_none() => outline,
            _ => {
                let measured = measure(geometry, key, max_points).map_err(|error| of_leg(leg, error))?;
                cache.insert(key, Question::Outline, Entry::Outline(measured.outline()));
                path.get_or_init(|| measured).outline()
            }
        };
        let length = outline.length;
        let distance = Distance::round(given.unwrap_or(length * unit.earth_radius()).min(1e9)).to_f64();
        let distance = leg.map_or(distance, |_| distance.max(Leg::SHORTEST));
        let (scale, start) = (if length > 0.0 { distance / length } else { 0.0 }, 0.0);
        Ok(Self {
            geometry,
            max_points,
            cache,
            key,
            path,
            outline,
            leg,
            unit,
            start,
            distance,
            scale,
            max_offset,
            detour_factor,
        })
    }

    /// Gives the measured path. That is large, so it is remembered only once a second route has needed it.
    fn path(&self) -> Result<&Path, RouteError> {
        if let Some(path) = self.path.get() {
            return Ok(path);
        }
        let path = match self.cache.get(self.key, Question::Corners) {
            Some(Entry::Corners(path)) => path,
            _ => {
                let path =
                    measure(self.geometry, self.key, self.max_points).map_err(|error| of_leg(self.leg, error))?;
                self.cache.insert(self.key, Question::Corners, Entry::Corners(Arc::clone(&path)));
                path
            }
        };
        Ok(self.path.get_or_init(|| path))
    }

    /// How far a site may lie from the path, in radians.
    pub fn reach(&self) -> f64 {
        self.max_offset / self.unit.earth_radius()
    }

    /// Converts two positions to radians along the path.
    fn span(&self, [from, to]: [f64; 2]) -> [f64; 2] {
        [from, to.max(from)].map(|position| {
            if self.scale > 0.0 { ((position - self.start) / self.scale).clamp(0.0, self.outline.length) } else { 0.0 }
        })
    }

    /// Surveys every site along the path, or between two positions. Gives `None` if there are very many.
    pub fn all_sites(
        &self,
        catalog: &Catalog,
        part: Option<[f64; 2]>,
        budget: &Budget,
    ) -> Result<Option<Arc<Survey>>, RouteError> {
        let (reach, span) = (self.reach().to_bits(), part.map(|part| self.span(part).map(f64::to_bits)));
        let question = Question::Sites { places: catalog.places, reach, part: span };
        if let Some(Entry::Sites(survey)) = self.cache.get(self.key, question) {
            return Ok(Some(survey));
        }
        let survey = self.sites(catalog, part, |_| true, MOST_SIGHTINGS, budget)?;
        Ok(survey.inspect(|survey| self.cache.insert(self.key, question, Entry::Sites(Arc::clone(survey)))))
    }

    /// Surveys the sites that are wanted. Gives `None` if there are more than `most`.
    pub fn sites(
        &self,
        catalog: &Catalog,
        part: Option<[f64; 2]>,
        wanted: impl FnMut(u32) -> bool,
        most: usize,
        budget: &Budget,
    ) -> Result<Option<Arc<Survey>>, RouteError> {
        let whole = self.path()?;
        let part = part.map(|part| whole.part(self.span(part)));
        let survey = Survey::new(catalog, part.as_ref().unwrap_or(whole), self.reach(), wanted, most, budget);
        Ok(survey.map_err(interrupted)?.map(Arc::new))
    }

    pub fn check_length(&self, sources: &[Source], budget: &mut Budget) -> Result<(), RouteError> {
        let length = self.outline.length * self.unit.earth_radius();
        if (length - self.distance).abs() <= LENGTH_TOLERANCE * self.distance + 1e-6 {
            return Ok(());
        }
        self.check_reading(sources, budget)?;
        Err(length_mismatch(self.distance, length, self.unit))
    }

    /// Fails if the path is far from every site, but passes one when it is read another way.
    pub fn check_reading(&self, sources: &[Source], budget: &mut Budget) -> Result<(), RouteError> {
        let region = self.reach().max(REGION_KM / EARTH_RADIUS_KM);
        let mut has_site_near = |path: &Path| {
            let near = sources
                .iter()
                .map(|source| source.catalog.passes(path, region, |_| true, 0, budget).map(|found| !found.is_empty()));
            near.into_iter().find(|near| *near != Ok(false)).unwrap_or(Ok(false)).map_err(interrupted)
        };
        if has_site_near(self.path()?)? {
            return Ok(());
        }
        let places = self.geometry.places(self.max_points).map_err(|error| of_leg(self.leg, error))?;
        for reading in self.geometry.misreadings() {
            let corrected = places.iter().copied().map(reading.correct);
            if corrected.clone().all(LatLng::is_on_earth) && has_site_near(&Path::new(corrected))? {
                let problem = format!("passes nowhere near a site of the catalog: {}", reading.advice);
                return Err(of_leg(self.leg, RouteError::invalid(self.geometry.field(), problem)));
            }
        }
        Ok(())
    }

    /// Finds the position of a vehicle at `place`, which is somewhere between the positions `from` and `to`.
    pub fn position_of(&self, place: LatLng, from: f64, to: f64) -> Result<f64, RouteError> {
        let place = place.checked().map_err(|error| error.within("start_location"))?;
        let whole = self.path()?;
        let (ahead, find) =
            (whole.part(self.span([from, to])), |path: &Path, place| path.first_pass(Point::at(place), self.reach()));
        let offset = match find(&ahead, place) {
            Ok(along) => return Ok(Distance::round((self.start + along * self.scale).min(to).max(from)).to_f64()),
            Err(offset) => offset * self.unit.earth_radius(),
        };
        let hint = match () {
            _ if find(whole, place).is_ok() => "; it lies before start_position, or after end_position",
            _ if place.swapped().is_on_earth() && find(&ahead, place.swapped()).is_ok() => {
                "; latitude and longitude are probably swapped"
            }
            _ => "",
        };
        let (unit, max_offset) = (self.unit.symbol(), self.max_offset);
        let problem = format_args!(
            "is {offset:.1} {unit} from the path, more than the corridor.max_offset of {max_offset}{hint}"
        );
        Err(RouteError::invalid("start_location", problem))
    }
}

/// A geometry's errors name a corridor's field. This makes one name a leg's.
fn of_leg(leg: Option<usize>, error: RouteError) -> RouteError {
    leg.into_iter().fold(error, |error, leg| error.moved("corridor", FieldPath::element("legs", leg)))
}

fn measure(geometry: &Geometry, (_, is_reversed): PathKey, max_points: usize) -> Result<Arc<Path>, RouteError> {
    let places = geometry.places(max_points)?;
    let places = places.iter().copied();
    Ok(Arc::new(if is_reversed { Path::new(places.rev()) } else { Path::new(places) }))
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
