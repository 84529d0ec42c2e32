//! Converts a `Leg`, with its economy and its road.

use super::convert::{conversions, converted};
use super::corridor::{geometry_message, geometry_of};
use super::pb;
use super::pb::corridor::Geometry as Path;
use super::pb::economy::Rate;
use super::pb::leg::Geometry as Road;
use crate::model::{Economy, Leg, RouteError, check_text};
use crate::planner::{Limits, NamedLeg};

conversions! {
    Economy => pb::Economy: |economy| match *economy {
        Economy::DistancePerFuel(rate) => pb::Economy { rate: Some(Rate::DistancePerFuel(rate)) },
        Economy::FuelPerHundred(rate) => pb::Economy { rate: Some(Rate::FuelPerHundred(rate)) },
    };
}

pub fn economy_of(economy: Option<pb::Economy>) -> Option<Economy> {
    Some(match economy?.rate? {
        Rate::DistancePerFuel(rate) => Economy::DistancePerFuel(rate),
        Rate::FuelPerHundred(rate) => Economy::FuelPerHundred(rate),
    })
}

pub fn legs_of(legs: Vec<pb::Leg>, limits: &Limits) -> Result<Vec<NamedLeg>, RouteError> {
    let converted = |(index, leg)| leg_of(leg, limits).map_err(|error| error.within_element("legs", index));
    legs.into_iter().enumerate().map(converted).collect()
}

fn leg_of(message: pb::Leg, limits: &Limits) -> Result<NamedLeg, RouteError> {
    let leg = converted!(message => Leg {
        reserve, max_fuel, speed, work_hours, opens_hour, closes_hour, ferry_hours;
        end_position: message.end_position.unwrap_or(Leg::default().end_position), economy: economy_of(message.economy)
    });
    let path = |road| match road {
        Road::Polyline(text) => Ok(Path::Polyline(text)),
        Road::Polyline6(text) => Ok(Path::Polyline6(text)),
        Road::Path(points) => Ok(Path::Path(points)),
        Road::Lane(name) => check_text("lane", &name, limits.text_bytes).map(|()| Path::Lane(name)),
    };
    let road = message.geometry.map(path).transpose()?.map(geometry_of);
    Ok(converted!(message => NamedLeg { id, labels, reverse; leg, road, part: None }))
}

/// Fails only for a road that could not be read.
pub fn leg_message(NamedLeg { leg, id, labels, road, reverse, .. }: &NamedLeg) -> Result<pb::Leg, RouteError> {
    let geometry = road.as_ref().map(geometry_message).transpose()?.map(|path| match path {
        Path::Polyline(text) => Road::Polyline(text),
        Path::Polyline6(text) => Road::Polyline6(text),
        Path::Path(points) => Road::Path(points),
        Path::Lane(name) => Road::Lane(name),
    });
    let labels = super::convert::Convert::convert(labels);
    Ok(converted!(leg => pb::Leg {
        economy, reserve, max_fuel, speed, work_hours, opens_hour, closes_hour, ferry_hours;
        end_position: leg.end(), id: id.clone(), labels, geometry, reverse: *reverse
    }))
}
