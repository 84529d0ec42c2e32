//! Finds the ferries in a routing engine's reply. Each engine marks them in its own way.

use anyhow::Result;

use super::line::Line;
use crate::files::raw_json::{Json, Object};

/// Where a step, a section, a maneuver or an instruction says what carries the vehicle, and what it says for a ferry
/// or a car train.
const MARKS: &str = "mode=ferry maneuver=ferry maneuver=ferry-train navigationInstruction.maneuver=FERRY \
                     navigationInstruction.maneuver=FERRY_TRAIN transport.mode=ferry transport.mode=carShuttleTrain \
                     ferry=true sectionType=FERRY sectionType=CAR_TRAIN attributes.maneuverType=esriDMTFerry sign=9";
/// Where a route has lists of `[first point, last point, kind of way]`, and the kind of a ferry.
const DETAILS: &str = "details.road_environment=ferry extras.waytype.values=9 extras.waytypes.values=9 \
                       properties.extras.waytype.values=9 properties.extras.waytypes.values=9";

fn pairs(list: &str) -> impl Iterator<Item = (&str, &str)> {
    list.split(' ').filter_map(|pair| pair.split_once('='))
}

fn bare(json: Json<'_>) -> &str {
    json.raw().trim_matches('"')
}

pub fn is_ferry(part: &Object) -> bool {
    pairs(MARKS).any(|(path, word)| bare(part.at(path)) == word)
}

/// Adds a crossing by the indices of its ends, counted from the point `first` of the line, if both are given.
fn add([from, to]: [Json; 2], first: usize, line: &mut Line) -> Result<()> {
    let Some((from, to)) = from.number().zip(to.number()) else { return Ok(()) };
    line.add_crossing([from, to].map(|index| first.saturating_add(index as usize)))
}

/// Adds the ferries in a list of maneuvers, sections or instructions, whose indices count from the point `first`.
pub fn add_listed(list: Json, first: usize, line: &mut Line) -> Result<()> {
    list.each(|stretch| {
        let Some(ferry) = Some(stretch.object()?).filter(is_ferry) else { return Ok(()) };
        ferry.get("interval").short_list().first_chunk().map_or(Ok(()), |&ends| add(ends, first, line))?;
        add(["begin_shape_index", "end_shape_index"].map(|end| ferry.get(end)), first, line)?;
        add(["startPointIndex", "endPointIndex"].map(|end| ferry.get(end)), first, line)
    })
}

/// Adds the crossings that a route gives as indices into its whole line.
pub fn add_of_route(route: &Object, line: &mut Line) -> Result<()> {
    for (path, kind) in pairs(DETAILS) {
        route.at(path).each(|way| match way.short_list()[..] {
            [from, to, own] if bare(own) == kind => add([from, to], 0, line),
            _ => Ok(()),
        })?;
    }
    ["sections", "instructions"].into_iter().try_for_each(|list| add_listed(route.get(list), 0, line))
}

/// Gives the crossings as shares of the route, from the lengths of its `steps` or from PTV's events.
pub fn by_length(reply: &Object, steps: &[(Option<f64>, bool)]) -> Result<Vec<[f64; 2]>> {
    let (total, mut along, mut shares) = (steps.iter().filter_map(|step| step.0).sum::<f64>(), 0.0, Vec::new());
    for (length, is_ferry) in steps.iter().filter_map(|step| Some((step.0?, step.1))) {
        shares.extend(is_ferry.then_some([along / total, (along + length) / total]));
        along += length;
    }
    let (mut boarded, distance) = (None, reply.get("distance").number());
    reply.get("events").each(|event| {
        let event = event.object()?;
        let share = event.get("distanceFromStart").number().zip(distance).map(|(at, all)| at / all);
        match bare(event.at("combinedTransport.accessType")) {
            "ENTER" => boarded = share,
            "EXIT" => shares.extend(boarded.take().zip(share).map(<[f64; 2]>::from)),
            _ => {}
        }
        Ok(())
    })?;
    Ok(shares)
}
