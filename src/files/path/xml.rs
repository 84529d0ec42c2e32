//! Reads the line in a GPX or KML file.

use anyhow::{Context, Result, ensure};
use quick_xml::events::Event;

use super::line::{Line, READABLE};
use crate::model::LatLng;

const DEEPEST: usize = 100;

/// Reads the tracks of a GPX file or, failing those, its routes. Of a KML file it reads the lines.
pub fn read(text: &str, warnings: &mut Vec<String>) -> Result<Vec<LatLng>> {
    let mut reader = quick_xml::Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut tracks, mut routes, mut segments) = (Line::default(), Line::default(), Line::default());
    let mut open: Vec<String> = Vec::new();
    loop {
        let event = reader.read_event().context("it is not valid XML")?;
        let line = || text[..text.floor_char_boundary(reader.buffer_position() as usize)].lines().count();
        match event {
            Event::Start(element) => {
                ensure!(open.len() < DEEPEST, "it is nested too deeply");
                let degrees = |name: &str| element.try_get_attribute(name).ok()??.value.trim().parse().ok();
                let place = || degrees("lat").zip(degrees("lon")).map(|(north, east)| LatLng::new(north, east));
                let place = || place().with_context(|| format!("line {}: a point needs a lat and a lon", line()));
                let name = element.local_name();
                match name.as_ref() {
                    "rte" | "LineString" => routes.begin_piece(),
                    "trkseg" | "Track" => segments.begin_piece(),
                    "trkpt" => segments.push(place()?)?,
                    // Garmin keeps the road from each route point to the next inside it.
                    "rtept" | "rpt" => routes.push(place()?)?,
                    _ => {}
                }
                open.push(name.as_ref().chars().take(20).collect());
            }
            Event::End(_) => {
                // A track's segments are one line, whatever gaps the recording has.
                let ended = open.pop().unwrap_or_default();
                if ended == "trk" || ended == "Placemark" {
                    segments.bridge_gaps("two segments of the track", warnings);
                    tracks.add_piece(&std::mem::take(&mut segments).points)?;
                }
            }
            Event::Text(_) | Event::CData(_) => match &open[..] {
                [.., outer, inner] if outer == "LineString" && inner == "coordinates" => add_kml(&event, &mut routes),
                [.., outer, inner] if outer == "Track" && inner == "coord" => {
                    add_kml(&event.split_whitespace().take(2).collect::<Vec<_>>().join(","), &mut segments)
                }
                _ => Ok(()),
            }
            .with_context(|| format!("before line {}", line() + 1))?,
            Event::Eof => break,
            _ => {}
        }
    }
    ensure!(open.is_empty(), "it is cut short");
    let line = if tracks.points.is_empty() { routes } else { tracks };
    ensure!(!line.points.is_empty(), "it holds no line, track or route; {READABLE}");
    line.check_joined().map(|()| line.points)
}

/// Adds points written as `longitude,latitude[,altitude]`, with white space between them and sometimes after a comma.
fn add_kml(text: &str, line: &mut Line) -> Result<()> {
    let mut point = String::new();
    for word in text.split_whitespace() {
        ensure!(point.len() + word.len() < 200, "a point is not longitude,latitude");
        point.push_str(word);
        if !word.ends_with(',') {
            let numbers: Result<Vec<f64>, _> = point.split(',').map(str::parse).collect();
            let Ok(&[east, north] | &[east, north, _]) = numbers.as_deref() else {
                anyhow::bail!("{point:?} is not longitude,latitude")
            };
            line.push(LatLng::new(north, east))?;
            point.clear();
        }
    }
    Ok(())
}
