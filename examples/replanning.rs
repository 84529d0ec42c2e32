//! Plans again every few miles, as a driver's app would. The gauge wobbles, and the advice holds.
//!
//! It needs no cargo feature: `cargo run --no-default-features --example replanning`.

use fuelplan::{Advice, Economy, Planner, Policy, Station, Trip, Vehicle};

const MPG: f64 = 6.5;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Advice names a station by its id, so each needs one.
    let stations = [(180.0, 3.59, "A"), (260.0, 3.19, "B"), (610.0, 3.29, "C"), (640.0, 3.25, "D")];
    let trip = Trip::new()
        .distance(1000.0)
        .policy(Policy::new().reserve(20.0).min_purchase(30.0).switch_cost(10.0).fuel_tolerance(6.0))
        .stations(stations.map(|(position, price, id)| Station::new(position, price).named(id, "")));

    let (planner, mut level, mut advice) = (Planner::new(), 62.0, None);
    for step in 0..100 {
        let (position, gauge) = (10.0 * f64::from(step), f64::min(level + 2.0 * f64::from(step).cos(), 120.0));
        let now =
            trip.clone().start_position(position).vehicle(Vehicle::new(120.0, gauge, Economy::DistancePerFuel(MPG)));
        let answer = planner.plan(&advice.into_iter().fold(now, Trip::advice))?;
        advice = answer.advice();
        if answer.advice_kept != Some(true) {
            println!("mile {position}: {advice:?}");
        }
        if let [here, later @ ..] = &answer.plan().ok_or("there is no plan")?.stops[..]
            && here.position.to_f64() == position
        {
            level += here.quantity.to_f64();
            // At the pump, the driver is told what follows.
            let next = later.first().and_then(|stop| answer.station(stop));
            advice = Some(next.map_or(Advice::NoStop, |next| Advice::NextStop(next.identity.id.clone())));
            println!("mile {position}: buy {:.0}, then {advice:?}", here.quantity.to_f64());
        }
        level -= 10.0 / MPG;
    }
    Ok(())
}
