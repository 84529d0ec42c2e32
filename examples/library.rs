//! Plans one trip in this process: `cargo run --example library`.

use fuelplan::{Economy, Outcome, Policy, Route, Station, Vehicle, solve};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let stations =
        [("Red Rock Fuel", 240.0, 3.19), ("Mesa Truck Plaza", 455.0, 3.17), ("Summit Services", 1010.0, 3.35)];
    let truck = Vehicle::new(150.0, 70.0, Economy::DistancePerFuel(6.5));
    let route = Route::builder(1600.0, truck)
        .policy(Policy::new().reserve(25.0).min_purchase(40.0).stop_cost(15.0))
        .stations(stations.map(|(_, position, price)| Station::new(position, price).detour(0.3)))
        .build()?;

    match solve(&route)? {
        Outcome::Planned { plan, .. } => {
            for stop in &plan.stops {
                let (name, ..) = stations[stop.station_index];
                println!("buy {:.1} at {name} for {:.2}", stop.quantity, stop.cost);
            }
            println!("total {:.2}", plan.total_cost);
        }
        Outcome::Infeasible(why) => println!("{}", why.message),
    }
    Ok(())
}
