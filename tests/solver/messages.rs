//! What "no plan" says.

use fuelplan::*;

use crate::generate::to_model;
use crate::properties::{Tally, routes};
use crate::small;

fn message(trip: Trip) -> String {
    let trip = trip.distance(900.0).vehicle(Vehicle::new(200.0, 140.0, Economy::DistancePerFuel(6.0)));
    let planner = Planner::new().defaults(Defaults::new().policy(Policy::new().reserve(0.0)));
    let Outcome::Infeasible(why) = planner.plan(&trip).unwrap().outcome else { panic!("a plan") };
    why.message
}

#[test]
fn a_position_never_reads_as_a_quantity() {
    assert_eq!(
        message(Trip::new()),
        "With the 140 of fuel on board at the start, the vehicle gets as far as position 840, and is 10 of fuel short \
         for the destination at position 900. Add a station on that stretch, or raise vehicle.start_fuel."
    );
    assert_eq!(
        message(Trip::new().stations([Station::new(0.0, 3.0)]).policy(Policy::new().end_fuel(80.0))),
        "With a full tank from the pump at position 0, the vehicle reaches the destination, but with 30 of fuel less \
         than the policy.end_fuel of 80. Add a station near the end, or raise vehicle.tank_capacity, or lower \
         policy.end_fuel."
    );
    let heavy = Trip::new().stations([Station::new(500.0, 3.0)]).legs([Leg::new(4.0), Leg::new(9.0).max_fuel(6.0)]);
    assert!(message(heavy).contains("keeps the max_fuel of 6 on the leg that begins at position 4"));
}

#[test]
fn the_required_station_that_cannot_be_kept_is_named() {
    let required = |at, name: &str| Station::new(at, 3.0).required(true).min_purchase(90.0).named("", name);
    let trip = Trip::new().stations([required(800.0, "Yard"), required(60.0, "Depot")]);
    assert!(message(trip).contains(r#"the required stop at "Depot" (stations[1]), at position 60"#));
}

/// Each lower floor that a message advises is tried at 0. The vehicle must then get past where it was stuck.
#[test]
fn advice_to_lower_a_floor_is_given_only_where_it_helps() {
    let stuck = |route: &_| match solve(&to_model(route).unwrap()).unwrap() {
        Outcome::Infeasible(Infeasible {
            reason: InfeasibleReason::OutOfRange { from_position, to_position, .. },
            message,
            ..
        }) => Some(((from_position, to_position), message)),
        _ => None,
    };
    let mut tally = Tally::default();
    for route in routes(small::with_every_rule, 20_000) {
        let Some((gap, message)) = stuck(&route) else { continue };
        let (advice, mut changed) = (message.rsplit(", or ").next().unwrap(), route.clone());
        let policy = changed.policy.as_mut().unwrap();
        if !(advice.contains("lower") || advice.contains("set ")) {
            continue;
        }
        if advice.contains("first_stop_reserve") {
            policy.first_stop_reserve = Some(0.0);
            tally.count("first_stop_reserve");
        }
        if advice.contains("end_fuel") {
            policy.end_fuel = None;
            tally.count("end_fuel");
        }
        if advice.contains("the reserve") {
            policy.reserve = Some(0.0);
            changed.legs.iter_mut().for_each(|leg| leg.reserve = None);
            tally.count("reserve");
        }
        // A pump that is reached may still lead nowhere, but then the message is another.
        assert_ne!(stuck(&changed), Some((gap, message)), "{}", serde_json::to_string(&route).unwrap());
    }
    tally.assert_common(["first_stop_reserve", "end_fuel", "reserve"]);
}
