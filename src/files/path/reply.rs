//! The road in a routing engine's reply, or in plain GeoJSON, checked against the length that it states.

use anyhow::{Result, bail, ensure};

use super::geojson::{add_lines, add_points};
use super::line::{Line, READABLE};
use super::polyline::{Encoding, Precision, flexible, shows_elevation};
use crate::catalog::KM_PER_MILE;
use crate::files::raw_json::{Json, Object};
use crate::model::LatLng;

/// A path may differ from the stated length by this share. One that is shorter than the road buys too little fuel.
const CLOSE: f64 = 0.02;
const MOST_PIECES: usize = 50_000;

/// Where a route, a leg or a step has its geometry.
const GEOMETRY: [&str; 8] = [
    "polyline.encodedPolyline",
    "polyline.geoJsonLinestring",
    "polyline.points",
    "overview_polyline.points",
    "geometry",
    "points",
    "encodedPolyline",
    "shape",
];
/// Where a route, a leg or a step has its length. That is in metres unless the reply names a unit.
const LENGTH: [&str; 9] = [
    "distance",
    "distanceMeters",
    "distance.value",
    "summary.distance",
    "summary.length",
    "summary.lengthInMeters",
    "travelSummary.length",
    "properties.summary.distance",
    "properties.distance",
];

const GEOJSON: [&str; 5] = ["LineString", "MultiLineString", "Feature", "FeatureCollection", "GeometryCollection"];

#[derive(Clone, Copy)]
enum Piece<'a> {
    /// A polyline, GeoJSON or a list of points.
    Plain(Json<'a>),
    Flexible(Json<'a>),
    /// The whole file, as GeoJSON.
    File(&'a Object<'a>),
}

/// One way to take a road from a reply.
#[derive(Default)]
struct Pieces<'a>(Vec<Piece<'a>>);

pub fn read(reply: &Object, chosen: Option<Precision>, warnings: &mut Vec<String>) -> Result<Vec<LatLng>> {
    let routes = routes(reply)?;
    let (stated, is_geojson) =
        (stated_km(reply, &routes)?, reply.get("type").text().is_some_and(|kind| GEOJSON.contains(&&*kind)));
    // A file may be one route alone, cut out of its reply.
    let mut choices = if is_geojson {
        Vec::new()
    } else {
        choices(if routes.is_empty() { std::slice::from_ref(reply) } else { &routes })?
    };
    choices.extend((is_geojson || routes.is_empty()).then(|| Pieces(vec![Piece::File(reply)])));

    // Readings are tried until one is close to the stated length, and the closest is kept.
    let (mut best, mut first_error) = (None::<(f64, Line, f64, Vec<String>)>, None);
    let readings = choices.iter().flat_map(|pieces| {
        encodings(reply, &routes, pieces, chosen).into_iter().map(move |encoding| (pieces, encoding))
    });
    for (pieces, encoding) in readings {
        let (mut line, mut notes) = match pieces.line(encoding) {
            Ok(line) if line.points.is_empty() => continue,
            Ok(line) => (line, Vec::new()),
            Err(error) => {
                first_error.get_or_insert(error);
                continue;
            }
        };
        let gaps = if routes.is_empty() || is_geojson {
            line.check_joined().map(|()| 0.0)?
        } else {
            line.bridge_gaps("two pieces of the route", &mut notes)
        };
        let km = if stated.is_empty() { 0.0 } else { line.km() - gaps };
        let miss = stated.iter().map(|stated| (km / stated - 1.0).abs()).reduce(f64::min).unwrap_or(0.0);
        if best.as_ref().is_none_or(|best| miss < best.0) {
            best = Some((miss, line, km, notes));
        }
        if miss <= CLOSE {
            break;
        }
    }
    let Some((miss, line, km, mut notes)) = best else { return Err(first_error.unwrap_or_else(|| no_road(reply))) };
    if miss > CLOSE {
        let or_else = if chosen.is_some() { ", or leave out --path-precision" } else { "" };
        bail!("the path is {km:.1} km long, but its reply says {:.1}: ask for the full geometry{or_else}", stated[0]);
    }
    warnings.append(&mut notes);
    Ok(line.points)
}

/// Finds the engine's first choice of route, or every piece of a map match.
fn routes<'a>(reply: &Object<'a>) -> Result<Vec<Object<'a>>> {
    let firsts = ["routes", "trips", "paths", "features"].map(|list| reply.get(list).first_object());
    match firsts.into_iter().find_map(Result::transpose) {
        Some(route) => Ok(vec![route?]),
        None if reply.get("trip").is_object() => Ok(vec![reply.get("trip").object()?]),
        None => members(std::slice::from_ref(reply), "matchings"),
    }
}

/// Collects the objects in the list of this name in each of `objects`, with only the members that are read.
fn members<'a>(objects: &[Object<'a>], list: &str) -> Result<Vec<Object<'a>>> {
    let is_read = |key: &str| {
        GEOMETRY.iter().chain(&LENGTH).chain(&["legs", "steps"]).any(|path| path.split('.').next() == Some(key))
    };
    let mut all = Vec::new();
    for object in objects {
        object.get(list).each(|member| {
            ensure!(all.len() < MOST_PIECES, "it has more than {MOST_PIECES} {list}");
            all.push(Object(member.object()?.0.into_iter().filter(|member| is_read(&member.0)).take(8).collect()));
            Ok(())
        })?;
    }
    Ok(all)
}

/// Lists the geometries to try, the best first.
fn choices<'a>(routes: &[Object<'a>]) -> Result<Vec<Pieces<'a>>> {
    let of_each = |objects: &[Object<'a>]| {
        let geometry = |object: &Object<'a>| {
            GEOMETRY.iter().map(|path| object.at(path)).find(|found| !found.is_absent()).map(Piece::Plain)
        };
        Pieces(objects.iter().map(geometry).collect::<Option<_>>().unwrap_or_default())
    };
    let sections = members(routes, "sections")?.into_iter().map(|section| section.get("polyline"));
    let sections = Pieces(sections.filter(|found| !found.is_absent()).map(Piece::Flexible).collect());
    let legs = members(routes, "legs")?;
    let (whole, steps, legs) = (of_each(routes), of_each(&members(&legs, "steps")?), of_each(&legs));
    // Google smooths its overview. The others give the whole road unless they are asked not to.
    let is_google =
        routes.iter().any(|route| !route.get("overview_polyline").is_absent() || route.get("polyline").is_object());
    Ok(if is_google { vec![steps, legs, whole] } else { vec![whole, sections, legs, steps] })
}

/// Lists what the reply's length can mean in km, the likeliest first.
fn stated_km(reply: &Object, routes: &[Object]) -> Result<Vec<f64>> {
    let total = |objects: &[Object]| {
        let lengths = objects.iter().map(|object| LENGTH.iter().find_map(|path| object.at(path).number()));
        lengths.sum::<Option<f64>>().filter(|&length| length > 0.0)
    };
    let has_several_lines = !reply.get("features").is_absent()
        && members(std::slice::from_ref(reply), "features").map_or(true, |all| all.len() > 1);
    let routes = if routes.is_empty() || has_several_lines { std::slice::from_ref(reply) } else { routes };
    let Some(length) = total(routes).or(total(&members(routes, "legs")?)).or(total(&members(routes, "sections")?))
    else {
        return Ok(Vec::new());
    };
    let unit = ["trip.units", "metadata.query.units"].iter().find_map(|path| reply.at(path).text());
    Ok(match unit.as_deref() {
        Some("km" | "kilometers") => vec![length],
        Some("mi" | "miles") => vec![length * KM_PER_MILE],
        // Files that people put together use any unit.
        _ => vec![length / 1000.0, length, length * KM_PER_MILE],
    })
}

/// Lists the encodings to try, the likeliest first.
fn encodings(reply: &Object, routes: &[Object], pieces: &Pieces, chosen: Option<Precision>) -> Vec<Encoding> {
    let texts = pieces.0.iter().filter_map(|piece| if let Piece::Plain(json) = piece { json.text() } else { None });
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
        for piece in &self.0 {
            match *piece {
                Piece::File(object) => add_lines(object, &mut line, 0)?,
                Piece::Flexible(json) => line.add_piece(&flexible(&json.text().unwrap_or_default())?)?,
                Piece::Plain(json) => match json.text() {
                    Some(text) => line.add_piece(&encoding.decode(&text)?)?,
                    None if json.is_object() => add_lines(&json.object()?, &mut line, 0)?,
                    None if json.is_list_of_objects() => add_points(json, &mut line)?,
                    None => bail!("it holds a geometry of no kind that is known; {READABLE}"),
                },
            }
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
