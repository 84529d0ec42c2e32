//! Finds the ferries in a routing engine's reply. Each engine marks them in its own way.

use anyhow::Result;

use super::line::Line;
use crate::files::raw_json::{Json, Object};

/// Where a step, a section, a maneuver or an instruction says what carries the vehicle, and what it says for a ferry
/// or a car train.
const MARKS: [(&str, &[&str]); 8] = [
    ("mode", &["ferry"]),
    ("maneuver", &["ferry", "ferry-train"]),
    ("navigationInstruction.maneuver", &["FERRY", "FERRY_TRAIN"]),
    ("transport.mode", &["ferry", "carShuttleTrain"]),
    ("ferry", &["true"]),
    ("sectionType", &["FERRY", "CAR_TRAIN"]),
    ("attributes.maneuverType", &["esriDMTFerry"]),
    ("sign", &["9"]),
];
/// Where a route has lists of `[first point, last point, kind of way]`, and the kind of a ferry.
const DETAILS: [(&str, &str); 5] = [
    ("details.road_environment", "ferry"),
    ("extras.waytype.values", "9"),
    ("extras.waytypes.values", "9"),
    ("properties.extras.waytype.values", "9"),
    ("properties.extras.waytypes.values", "9"),
];

fn bare(json: Json<'_>) -> &str {
    json.raw().trim_matches('"')
}

pub fn is_ferry(part: &Object) -> bool {
    MARKS.iter().any(|(path, words)| words.contains(&bare(part.at(path))))
}

/// Adds the crossings that `part` gives as the indices of points, counted from the point `first` of the line.
pub fn add_by_index(part: &Object, first: usize, line: &mut Line) -> Result<()> {
    let mut add = |ends: [Option<f64>; 2]| match ends {
        [Some(from), Some(to)] => line.add_crossing([from, to].map(|index| first.saturating_add(index as usize))),
        _ => Ok(()),
    };
    let triple = |json: Json| {
        serde_json::from_str::<Vec<serde_json::Value>>(Some(json.raw()).filter(|raw| raw.len() < 200)?).ok()
    };
    for (path, kind) in DETAILS {
        part.at(path).each(|way| match triple(way).as_deref() {
            Some([from, to, own]) if own.to_string().trim_matches('"') == kind => add([from.as_f64(), to.as_f64()]),
            _ => Ok(()),
        })?;
    }
    let mut add_if_ferry = |stretch: Json| {
        let stretch = Some(stretch.object()?).filter(is_ferry).unwrap_or_default();
        let interval = triple(stretch.get("interval")).unwrap_or_default();
        let ends = [(0, "begin_shape_index", "startPointIndex"), (1, "end_shape_index", "endPointIndex")];
        add(ends.map(|(end, a, b)| {
            stretch.get(a).number().or(stretch.get(b).number()).or(interval.get(end).and_then(|at| at.as_f64()))
        }))
    };
    ["maneuvers", "sections", "instructions"].into_iter().try_for_each(|list| part.get(list).each(&mut add_if_ferry))
}

/// Gives the crossings as shares of the route, from the lengths of its `steps` or from PTV's events.
pub fn by_length(reply: &Object, steps: &[(f64, bool)]) -> Result<Vec<[f64; 2]>> {
    let (total, mut along, mut shares) = (steps.iter().map(|step| step.0).sum::<f64>(), 0.0, Vec::new());
    for &(length, is_ferry) in steps {
        shares.extend(is_ferry.then_some([along / total, (along + length) / total]));
        along += length;
    }
    let mut boarded = None;
    reply.get("events").each(|event| {
        let event = event.object()?;
        let share =
            event.get("distanceFromStart").number().zip(reply.get("distance").number()).map(|(at, all)| at / all);
        match bare(event.at("combinedTransport.accessType")) {
            "ENTER" => boarded = share,
            "EXIT" => shares.extend(boarded.take().zip(share).map(<[f64; 2]>::from)),
            _ => {}
        }
        Ok(())
    })?;
    Ok(shares)
}
