//! The road in a routing engine's reply, or in plain GeoJSON, checked against the length that it states.

use std::slice::from_ref;

use anyhow::{Result, bail, ensure};

use self::PieceForm::{File, Flexible, Plain};

use super::ferries::{add_listed, add_of_route, by_length, hours, is_ferry};
use super::geojson::{add_lines, add_points};
use super::line::{Line, MOST_CROSSINGS, READABLE};
use super::polyline::{Encoding, Precision, flexible, shows_elevation};
use crate::catalog::{Geometry, KM_PER_MILE};
use crate::files::raw_json::{Json, Object};

/// A path may differ from the stated length by this share. One that is shorter than the road buys too little fuel.
const CLOSE: f64 = 0.02;
const MOST_PIECES: usize = 50_000;

/// Where a route, a leg or a step has its geometry.
const GEOMETRY: &str = "polyline.encodedPolyline polyline.geoJsonLinestring polyline.points overview_polyline.points \
                        geometry points encodedPolyline shape polyline";
/// Where a route, a leg or a step has its length. That is in metres unless the reply names a unit.
const LENGTH: &str = "distance distanceMeters distance.value summary.distance summary.length summary.lengthInMeters \
                      travelSummary.length properties.summary.distance properties.distance TDistance \
                      attributes.Total_Kilometers attributes.Total_Miles attributes.length";
/// What else is read of a leg, a step or a section.
const ALSO_READ: &str = "legs steps mode maneuver maneuvers navigationInstruction transport duration staticDuration";

const GEOJSON: [&str; 5] = ["LineString", "MultiLineString", "Feature", "FeatureCollection", "GeometryCollection"];

/// One way to take a road from a reply: the parts that it is made of, in order.
struct Pieces<'a> {
    parts: Vec<Object<'a>>,
    form: PieceForm,
}

#[derive(Clone, Copy, PartialEq)]
enum PieceForm {
    /// Each part has a polyline, GeoJSON or a list of points.
    Plain,
    /// Each part has one of HERE's flexible polylines.
    Flexible,
    /// The one part is the whole file, as GeoJSON.
    File,
}

fn geometry<'a>(part: &Object<'a>) -> Json<'a> {
    GEOMETRY.split(' ').map(|path| part.at(path)).find(|found| !found.is_absent()).unwrap_or_default()
}

fn length(part: &Object) -> Option<f64> {
    LENGTH.split(' ').find_map(|path| part.at(path).number())
}

/// Reads the road, with its ferries.
pub fn read(reply: &Object, chosen: Option<Precision>, warnings: &mut Vec<String>) -> Result<Geometry> {
    // PC*Miler answers with a list of reports, of which one has the path.
    let reports = reply.0.iter().filter(|member| member.0.is_empty()).filter_map(|member| member.1.object().ok());
    let report = reports.take(20).find(|report| report.get("__type").raw().contains("RoutePath"));
    let reply = report.as_ref().unwrap_or(reply);
    let mut routes = routes(reply)?;
    // The features of openrouteservice are alternative routes. Those of any other GeoJSON are pieces of one road.
    let is_geojson = reply.get("type").text().is_some_and(|kind| GEOJSON.contains(&&*kind))
        && routes.first().is_none_or(|route| route.at("properties.way_points").is_absent());
    // A file may be one route alone, cut out of its reply.
    let is_alone = routes.is_empty() || is_geojson;
    if routes.is_empty() || (is_geojson && members(from_ref(reply), "features").map_or(true, |all| all.len() > 1)) {
        routes = vec![reply.clone()];
    }
    let (legs, mut sections) = (members(&routes, "legs")?, members(&routes, "sections")?);
    let stated = stated_km(reply, [&routes, &legs, &sections]);
    let steps = members(&legs, "steps")?;
    let directions = members(reply.get("directions").first_object()?.as_slice(), "features")?;
    let lengths = Vec::from_iter(
        steps
            .iter()
            .chain(&directions)
            .map(|step| (length(step), is_ferry(step), is_ferry(step).then(|| hours(step)).flatten())),
    );
    sections.retain(|section| !geometry(section).is_absent());
    // An overview may be simplified, so the smallest parts come first.
    let choices = [(steps, Plain), (legs, Plain), (sections, Flexible), (routes.clone(), Plain)].into_iter();
    let choices = choices.filter(|(parts, _)| !is_geojson && parts.iter().all(|part| !geometry(part).is_absent()));
    let choices = choices.chain(is_alone.then(|| (vec![reply.clone()], File)));
    let choices: Vec<_> = choices.map(|(parts, form)| Pieces { parts, form }).collect();

    // Readings are tried until one is close to the stated length, and the closest is kept.
    let (mut best, mut first_error) = (None::<(f64, Line, f64, Vec<String>)>, None);
    let encodings = |pieces| encodings(reply, &routes, pieces, chosen).into_iter().map(move |one| (pieces, one));
    for (pieces, encoding) in choices.iter().flat_map(encodings) {
        let line = pieces.line(encoding).map_err(|error| _ = first_error.get_or_insert(error));
        let Some(mut line) = line.ok().filter(|line| !line.points.is_empty()) else { continue };
        is_alone.then(|| line.check_joined()).transpose()?;
        let mut notes = Vec::new();
        let gaps = line.bridge_gaps("two pieces of the route", &mut notes);
        let km = if stated.is_empty() { 0.0 } else { line.km(0..usize::MAX) - gaps };
        let miss = stated.iter().map(|stated| (km / stated - 1.0).abs()).reduce(f64::min).unwrap_or(0.0);
        if best.as_ref().is_none_or(|best| miss < best.0) {
            best = Some((miss, line, km, notes));
        }
        if miss <= CLOSE {
            break;
        }
    }
    let Some((miss, mut line, km, mut notes)) = best else { return Err(first_error.unwrap_or_else(|| no_road(reply))) };
    if miss > CLOSE {
        let or_else = if chosen.is_some() { ", or leave out --path-precision" } else { "" };
        bail!("the path is {km:.1} km long, but its reply says {:.1}: ask for the full geometry{or_else}", stated[0]);
    }
    warnings.append(&mut notes);
    add_of_route(&routes[0], &mut line)?;
    let shares = line.crossing_shares();
    let crossings = if shares.is_empty() { by_length(reply, &lengths)? } else { shares };
    ensure!(crossings.len() <= MOST_CROSSINGS, "it has more than {MOST_CROSSINGS} ferries");
    Ok(Geometry::points(line.points).with_crossings(crossings))
}

/// Finds the engine's first choice of route, or every piece of a map match.
fn routes<'a>(reply: &Object<'a>) -> Result<Vec<Object<'a>>> {
    let lists = ["routes", "trips", "paths", "features", "routes.features"];
    match lists.into_iter().find_map(|list| reply.at(list).first_object().transpose()) {
        Some(route) => Ok(vec![route?]),
        None if reply.get("trip").is_object() => Ok(vec![reply.get("trip").object()?]),
        None => members(from_ref(reply), "matchings"),
    }
}

/// Collects the objects in the list of this name in each of `objects`, with only the members that are read.
fn members<'a>(objects: &[Object<'a>], list: &str) -> Result<Vec<Object<'a>>> {
    let paths = || [GEOMETRY, LENGTH, ALSO_READ].into_iter().flat_map(|list| list.split(' '));
    let is_read = |key: &str| paths().any(|path| path.split('.').next() == Some(key));
    let mut all = Vec::new();
    for object in objects {
        object.get(list).each(|member| {
            ensure!(all.len() < MOST_PIECES, "it has more than {MOST_PIECES} {list}");
            all.push(Object(member.object()?.0.into_iter().filter(|member| is_read(&member.0)).take(12).collect()));
            Ok(())
        })?;
    }
    Ok(all)
}

/// Lists what the reply's length can mean in km, the likeliest first. The first of `levels` to state one counts.
fn stated_km(reply: &Object, levels: [&[Object]; 3]) -> Vec<f64> {
    let total = |parts: &[Object]| parts.iter().map(length).sum::<Option<f64>>().filter(|&length| length > 0.0);
    let Some(length) = levels.into_iter().find_map(total) else { return Vec::new() };
    let unit = ["trip.units", "metadata.query.units"].iter().find_map(|path| reply.at(path).text());
    match unit.as_deref() {
        Some("km" | "kilometers") => vec![length],
        Some("mi" | "miles") => vec![length * KM_PER_MILE],
        // Files that people put together use any unit.
        _ => vec![length / 1000.0, length, length * KM_PER_MILE],
    }
}

/// Lists the encodings to try, the likeliest first.
fn encodings(reply: &Object, routes: &[Object], pieces: &Pieces, chosen: Option<Precision>) -> Vec<Encoding> {
    let texts = pieces.parts.iter().filter(|_| pieces.form == Plain).filter_map(|part| geometry(part).text());
    let longest = texts.max_by_key(|text| text.len());
    let said = |key| routes.first().and_then(|route| route.get(key).number());
    let is_six = !reply.get("trip").is_absent() || said("points_encoded_multiplier") == Some(1e6);
    let both = if is_six { [Precision::Six, Precision::Five] } else { [Precision::Five, Precision::Six] };
    let precisions = chosen.map_or(both.to_vec(), |precision| vec![precision]);
    let Some(text) = longest else { return vec![Encoding { precision: precisions[0], has_elevation: false }] };
    let likely = reply.at("metadata.query.elevation").raw() == "true" || shows_elevation(&text);
    let each = |has_elevation| precisions.iter().map(move |&precision| Encoding { precision, has_elevation });
    each(likely).chain(each(!likely)).collect()
}

impl Pieces<'_> {
    fn line(&self, encoding: Encoding) -> Result<Line> {
        let mut line = Line::default();
        for part in &self.parts {
            let (json, first) = (geometry(part), line.points.len());
            match json.text() {
                _ if self.form == File => add_lines(part, &mut line, 0)?,
                Some(text) if self.form == Flexible => line.add_piece(&flexible(&text)?)?,
                // PTV puts GeoJSON in a string. No polyline holds a quote.
                Some(text) if text.contains('"') => add_lines(&Object::parse(&text)?, &mut line, 0)?,
                Some(text) => line.add_piece(&encoding.decode(&text)?)?,
                None if json.is_object() => add_lines(&json.object()?, &mut line, 0)?,
                None if json.is_list_of_objects() => add_points(json, &mut line)?,
                None => bail!("it holds a geometry of no kind that is known; {READABLE}"),
            }
            if is_ferry(part) && line.points.len() > first {
                line.add_crossing([first, line.points.len() - 1], hours(part))?;
            }
            add_listed(part.get("maneuvers"), first, &mut line)?;
        }
        Ok(line)
    }
}

fn no_road(reply: &Object) -> anyhow::Error {
    let places = ["message", "error_message", "error.message", "error.description", "error", "title", "code", "status"];
    let said = places.iter().find_map(|path| reply.at(path).text());
    let said = said.map(|said| format!("; it says {:?}", &said[..said.floor_char_boundary(300)])).unwrap_or_default();
    anyhow::anyhow!("it holds no LineString, and no route's geometry{said}; {READABLE}")
}
