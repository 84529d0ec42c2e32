//! Finds the ferries in a routing engine's reply. Each engine marks them in its own way.

use anyhow::Result;

use super::line::Line;
use crate::catalog::Crossing;
use crate::files::raw_json::{Json, Object};

/// Where a step, a section, a maneuver or an instruction says what carries the vehicle, and what it says for a ferry
/// or a car train.
const MARKS: &str = "mode=ferry maneuver=ferry maneuver=ferry-train navigationInstruction.maneuver=FERRY \
                     navigationInstruction.maneuver=FERRY_TRAIN transport.mode=ferry transport.mode=carShuttleTrain \
                     ferry=true sectionType=FERRY sectionType=CAR_TRAIN attributes.maneuverType=esriDMTFerry sign=9";
/// Where a route has lists of `[first point, last point, kind of way]`, and the kind of a ferry.
const DETAILS: &str = "details.road_environment=ferry extras.waytype.values=9 extras.waytypes.values=9 \
                       properties.extras.waytype.values=9 properties.extras.waytypes.values=9";

/// Where a step, a section or a maneuver has its duration in seconds.
const SECONDS: &str = "duration duration.value staticDuration summary.duration travelSummary.duration time";

/// The hours that a part of a route takes, if its reply states them.
pub fn hours(part: &Object) -> Option<f64> {
    // GraphHopper's instructions, which have a `sign`, count milliseconds. ArcGIS counts minutes.
    let per_hour = if part.get("sign").is_absent() { 3600.0 } else { 3_600_000.0 };
    let stated = SECONDS.split(' ').find_map(|path| bare(part.at(path)).trim_end_matches('s').parse::<f64>().ok());
    let hours = stated.map(|time| time / per_hour).or_else(|| Some(part.at("attributes.time").number()? / 60.0));
    hours.filter(|hours| (0.0..1e6).contains(hours))
}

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
fn add([from, to]: [Json; 2], first: usize, hours: Option<f64>, line: &mut Line) -> Result<()> {
    let Some((from, to)) = from.number().zip(to.number()) else { return Ok(()) };
    line.add_crossing([from, to].map(|index| first.saturating_add(index as usize)), hours)
}

/// Adds the ferries in a list of maneuvers, sections or instructions, whose indices count from the point `first`.
pub fn add_listed(list: Json, first: usize, line: &mut Line) -> Result<()> {
    list.each(|stretch| {
        let Some(ferry) = Some(stretch.object()?).filter(is_ferry) else { return Ok(()) };
        let hours = hours(&ferry);
        ferry.get("interval").short_list().first_chunk().map_or(Ok(()), |&ends| add(ends, first, hours, line))?;
        add(["begin_shape_index", "end_shape_index"].map(|end| ferry.get(end)), first, hours, line)?;
        add(["startPointIndex", "endPointIndex"].map(|end| ferry.get(end)), first, hours, line)
    })
}

/// Adds the crossings that a route gives as indices into its whole line.
pub fn add_of_route(route: &Object, line: &mut Line) -> Result<()> {
    for (path, kind) in pairs(DETAILS) {
        route.at(path).each(|way| match way.short_list()[..] {
            [from, to, own] if bare(own) == kind => add([from, to], 0, None, line),
            _ => Ok(()),
        })?;
    }
    ["sections", "instructions"].into_iter().try_for_each(|list| add_listed(route.get(list), 0, line))
}

/// Gives the crossings as shares of the route, from PTV's events or from its `steps`. Each of those has its length,
/// whether it is a ferry, and its hours.
pub fn by_length(reply: &Object, steps: &[(Option<f64>, bool, Option<f64>)]) -> Result<Vec<Crossing>> {
    let (total, mut along, mut shares) = (steps.iter().filter_map(|step| step.0).sum::<f64>(), 0.0, Vec::new());
    for (length, is_ferry, hours) in steps.iter().filter_map(|step| Some((step.0?, step.1, step.2))) {
        shares.extend(is_ferry.then_some(Crossing { quays: [along / total, (along + length) / total], hours }));
        along += length;
    }
    let (mut boarded, distance) = (None, reply.get("distance").number());
    reply.get("events").each(|event| {
        let event = event.object()?;
        let share = event.get("distanceFromStart").number().zip(distance).map(|(at, all)| at / all);
        let share = share.map(|share| (share, event.get("travelTimeFromStart").number()));
        match bare(event.at("combinedTransport.accessType")) {
            "ENTER" => boarded = share,
            "EXIT" => shares.extend(boarded.take().zip(share).map(|((from, sails), (to, lands))| {
                Crossing {
                    quays: [from, to],
                    hours: sails
                        .zip(lands)
                        .map(|(sails, lands)| (lands - sails) / 3600.0)
                        .filter(|hours| (0.0..1e6).contains(hours)),
                }
            })),
            _ => {}
        }
        Ok(())
    })?;
    Ok(shares)
}
