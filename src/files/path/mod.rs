//! Road paths from files: GeoJSON, GPX, encoded polylines, and the replies of routing engines.

use std::path::Path as FilePath;

use anyhow::{Context, Result, anyhow, bail, ensure};
use quick_xml::events::Event;
use serde_json::Value;

use super::text::read_text;
use crate::catalog::{Geometry, decode_polyline, length_km};
use crate::model::LatLng;

/// Lines in one file are one road if each begins this near the end of the one before.
const JOIN_KM: f64 = 0.5;
/// A path this much shorter than its reply says has had its bends smoothed away.
const SIMPLIFIED: f64 = 0.02;

type Line = Vec<LatLng>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    Five = 5,
    Six = 6,
}

pub fn read_path(file: &FilePath, precision: Option<Precision>, warnings: &mut Vec<String>) -> Result<Geometry> {
    let text = read_text(file)?;
    let text = text.trim();
    let named_six = file.extension().is_some_and(|extension| extension == "polyline6").then_some(Precision::Six);
    let precision = precision.or(named_six);
    // A polyline may begin with a bracket, but holds no quote or comma.
    let is_json = text.contains('"') || (text.starts_with('[') && text.contains(','));
    let geometry = match text.chars().next() {
        None => Err(anyhow!("it is empty")),
        Some('<') => from_gpx(text, warnings).and_then(join).map(Geometry::points),
        _ if is_json => serde_json::from_str(text)
            .context("it is not valid JSON")
            .and_then(|json| from_json(&json, precision, warnings)),
        _ => Ok(from_polyline(text.split_whitespace().collect(), precision, warnings)),
    };
    geometry.with_context(|| format!("cannot read a path from {}", file.display()))
}

/// A broken polyline is left for the planner, which says what is wrong with it.
fn from_polyline(text: String, precision: Option<Precision>, warnings: &mut Vec<String>) -> Geometry {
    let only_six_fits = || {
        let is_swapped_five = |six: &Line| six.iter().all(|place| place.scaled(10.0).swapped().is_on_earth());
        decode_polyline(&text, 5).is_err() && decode_polyline(&text, 6).is_ok_and(|six| !is_swapped_five(&six))
    };
    match precision {
        Some(Precision::Six) => Geometry::polyline6(&text),
        None if only_six_fits() => {
            warnings.push("reading the polyline with 6 decimals: with 5 it would leave the earth".into());
            Geometry::polyline6(&text)
        }
        _ => Geometry::polyline(&text),
    }
}

fn from_json(json: &Value, precision: Option<Precision>, warnings: &mut Vec<String>) -> Result<Geometry> {
    let decoded = |text: &Value, decimals| {
        decode_polyline(text.as_str().context("expected an encoded polyline")?, decimals)
            .map_err(|problem| anyhow!("its polyline {problem}"))
    };
    if let Some(text) = json.as_str() {
        return Ok(from_polyline(text.to_owned(), precision, warnings));
    }
    if let Some(legs) = json["trip"]["legs"].as_array() {
        let decimals = precision.unwrap_or(Precision::Six) as u32;
        let leg = |leg: &Value| {
            if leg["shape"].is_object() {
                join(geojson_lines(&leg["shape"])?)
            } else {
                decoded(&leg["shape"], decimals)
            }
        };
        return Ok(Geometry::points(legs.iter().map(leg).collect::<Result<Vec<_>>>()?.concat()));
    }
    // Of several routes the first is the engine's own choice.
    let route = ["routes", "trips", "matchings"].iter().find_map(|list| json[list].get(0)).unwrap_or(json);
    let candidates =
        ["/polyline/encodedPolyline", "/polyline/geoJsonLinestring", "/overview_polyline/points", "/geometry"];
    let geometry = candidates.iter().find_map(|place| route.pointer(place)).unwrap_or(route);
    let stated_km = route["distance"].as_f64().or(route["distanceMeters"].as_f64()).map(|metres| metres / 1000.0);

    let line = match (geometry.as_str(), stated_km.filter(|_| precision.is_none())) {
        (Some(text), stated_km) => {
            // OSRM and Mapbox do not say which precision they used, but the two differ tenfold in length.
            let fits = |line: &Line| stated_km.is_some_and(|km| (0.7..1.3).contains(&(length_km(line) / km)));
            match [5, 6].into_iter().filter_map(|decimals| decoded(geometry, decimals).ok()).find(fits) {
                Some(line) => line,
                None => return Ok(from_polyline(text.to_owned(), precision, warnings)),
            }
        }
        (None, _) => match geojson_lines(geometry)? {
            lines if lines.is_empty() => {
                let said = ["/message", "/error/message", "/error", "/code"]
                    .iter()
                    .find_map(|place| json.pointer(place)?.as_str());
                bail!(
                    "it holds no LineString, and no route's geometry{}",
                    said.map(|said| format!("; it says {said:?}")).unwrap_or_default()
                )
            }
            lines => join(lines)?,
        },
    };
    let km = length_km(&line);
    if let Some(stated) = stated_km.filter(|&stated| km < stated * (1.0 - SIMPLIFIED)) {
        warnings.push(format!("the path is {km:.1} km long, but its reply says {stated:.1}: is it simplified?"));
    }
    Ok(Geometry::points(line))
}

fn geojson_lines(json: &Value) -> Result<Vec<Line>> {
    fn list(json: &Value) -> &[Value] {
        json.as_array().map_or(&[], Vec::as_slice)
    }
    let line = |coordinates: &Value| {
        let place = |(index, point): (usize, &Value)| {
            let degrees = |axis: usize| point[axis].as_f64().or_else(|| point[axis].as_str()?.parse().ok());
            let place = degrees(1).zip(degrees(0)).map(|(latitude, longitude)| LatLng { latitude, longitude });
            place.with_context(|| format!("point {} of its line is not [longitude, latitude]", index + 1))
        };
        coordinates
            .as_array()
            .context("its line has no coordinates")?
            .iter()
            .enumerate()
            .map(place)
            .collect::<Result<Line>>()
    };
    let within = |members: &Value| Ok(list(members).iter().map(geojson_lines).collect::<Result<Vec<_>>>()?.concat());
    match json["type"].as_str() {
        Some("LineString") => Ok(vec![line(&json["coordinates"])?]),
        // Some trimmed replies keep only the coordinates.
        None if json["coordinates"][0].is_array() => Ok(vec![line(&json["coordinates"])?]),
        Some("MultiLineString") => list(&json["coordinates"]).iter().map(line).collect(),
        Some("Feature") => geojson_lines(&json["geometry"]),
        Some("FeatureCollection") => within(&json["features"]),
        Some("GeometryCollection") => within(&json["geometries"]),
        _ => Ok(Vec::new()),
    }
}

/// Each track, or failing those each route. A track's segments are one line, whatever gaps the recording has.
fn from_gpx(text: &str, warnings: &mut Vec<String>) -> Result<Vec<Line>> {
    let (mut reader, mut tracks, mut routes) =
        (quick_xml::Reader::from_str(text), Vec::<Line>::new(), Vec::<Line>::new());
    let (mut depth, mut begins_segment) = (0_usize, false);
    loop {
        let event = reader.read_event().context("it is not valid XML")?;
        depth = (depth + usize::from(matches!(event, Event::Start(_))))
            .saturating_sub(matches!(event, Event::End(_)).into());
        let element = match event {
            Event::Start(element) | Event::Empty(element) => element,
            Event::Eof => break,
            _ => continue,
        };
        let degrees = |name: &str| element.try_get_attribute(name).ok()??.value.trim().parse().ok();
        let place = degrees("lat").zip(degrees("lon")).map(|(latitude, longitude)| LatLng { latitude, longitude });
        let line = || text[..text.floor_char_boundary(reader.buffer_position() as usize)].lines().count();
        let place = || place.with_context(|| format!("line {}: a point needs a lat and a lon", line()));
        match (element.local_name().as_ref(), tracks.last_mut(), routes.last_mut()) {
            ("trk", ..) => tracks.push(Line::new()),
            ("rte", ..) => routes.push(Line::new()),
            ("trkseg", ..) => begins_segment = true,
            ("trkpt", Some(line), _) | ("rtept", _, Some(line)) => {
                let place = place()?;
                let before_gap = line.last().filter(|_| begins_segment);
                if let Some(gap) = before_gap.map(|&last| length_km(&[last, place])).filter(|&gap| gap > JOIN_KM) {
                    warnings.push(format!(
                        "bridging a gap of {gap:.1} km between two segments of the track with a straight line"
                    ));
                }
                line.push(place);
                begins_segment = false;
            }
            _ => {}
        }
    }
    ensure!(depth == 0, "it is cut short");
    tracks.retain(|track| !track.is_empty());
    Ok(if tracks.is_empty() { routes } else { tracks })
}

fn join(mut lines: Vec<Line>) -> Result<Line> {
    lines.retain(|line| !line.is_empty());
    ensure!(!lines.is_empty(), "it holds no line, track or route");
    for (index, pair) in lines.windows(2).enumerate() {
        let gap = length_km(&[pair[0][pair[0].len() - 1], pair[1][0]]);
        ensure!(
            gap <= JOIN_KM,
            "it holds {} lines, and line {} begins {gap:.1} km from the end of the one before: keep one",
            lines.len(),
            index + 2
        );
    }
    Ok(lines.concat())
}
