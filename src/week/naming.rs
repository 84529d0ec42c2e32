//! Puts the planner's messages about legs into the words of the load table.

use crate::model::RouteError;
use crate::planner::Trip;

/// What people call the leg with this index.
pub fn leg_name(trip: &Trip, index: usize) -> String {
    match trip.load_of(index) {
        Some((load, true)) => load.name(),
        Some((load, false)) => format!("the empty way to {}", load.name()),
        None => format!("legs[{index}]"),
    }
}

/// Names the load in place of each leg that `message` speaks of.
pub fn in_loads(trip: &Trip, message: &str) -> String {
    let last = format!("The appointment of legs[{}]", trip.legs.len().saturating_sub(1));
    let message = message.replace("The appointment at the destination", &last);
    let mut pieces = message.split("legs[");
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let leg = piece.split_once(']').and_then(|(index, rest)| Some((index.parse().ok()?, rest)));
        let Some((index, rest)) = leg else {
            text += &format!("legs[{piece}");
            continue;
        };
        if let (Some(before), Some((load, is_loaded))) = (text.strip_suffix("appointment of "), trip.load_of(index)) {
            text = format!("{before}{} of {}{rest}", if is_loaded { "delivery" } else { "pickup" }, load.name());
        } else if let Some((field, rest)) =
            rest.strip_prefix('.').and_then(|rest| rest.split_once(' ')).filter(|it| !it.0.is_empty())
        {
            text += &format!("the {field} of {} {rest}", leg_name(trip, index));
        } else {
            text += &(leg_name(trip, index) + rest);
        }
    }
    text
}

/// Does the same for an error, and adds the line of the load at fault.
pub fn error_in_loads(trip: &Trip, error: &RouteError) -> RouteError {
    let reworded = error.reworded(in_loads(trip, &error.to_string()));
    match error.field().steps().next() {
        Some(("legs", Some(index))) if let Some((load, _)) = trip.load_of(index) => reworded.at(&load.origin_of_row),
        _ => reworded,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planner::{Load, LoadPart, NamedLeg};

    #[test]
    fn names_loads_in_place_of_legs() {
        let leg = |is_loaded| NamedLeg { part: Some(LoadPart { load: 0, is_loaded }), ..NamedLeg::default() };
        let loads = vec![Load { id: "A7".into(), ..Load::default() }.into()];
        let trip = Trip { loads, ..Trip::new().legs([leg(false), leg(true)]) };
        for (message, reworded) in [
            ("The appointment of legs[0], at 3", "The pickup of load A7, at 3"),
            ("The appointment at the destination is", "The delivery of load A7 is"),
            ("legs[1].reserve is 9", "the reserve of load A7 is 9"),
            ("That is on legs[0]. It", "That is on the empty way to load A7. It"),
            ("legs[7] and legs[x", "legs[7] and legs[x"),
        ] {
            assert_eq!(in_loads(&trip, message), reworded);
        }
    }
}
