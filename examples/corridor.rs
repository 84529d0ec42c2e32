//! Finds the stations of a price list along a road, and plans the trip.
//!
//! It needs no cargo feature: `cargo run --no-default-features --example corridor`.

use fuelplan::{Catalog, Corridor, DistanceUnit, Economy, Geometry, LatLng, Offer, Planner, Site, Trip, Vehicle};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let sites = [
        ("Red Rock Fuel", 39.01, -108.0, 3.49),
        ("Mesa Truck Plaza", 39.02, -106.0, 3.17),
        ("Far Off", 41.0, -107.0, 2.5),
    ];
    let catalog = Catalog::new(sites.map(|(name, latitude, longitude, price)| {
        Site::new(name, LatLng::new(latitude, longitude)).offer(Offer::new(price))
    }))?;
    // Build the planner once, and share it between threads.
    let planner = Planner::new().catalog("default", catalog);

    let road = Geometry::points((-109..=-100).map(|longitude| LatLng::new(39.0, longitude.into())));
    let trip = Trip::new().corridor(Corridor::new(road, DistanceUnit::Miles, 5.0)).vehicle(Vehicle::new(
        100.0,
        15.0,
        Economy::DistancePerFuel(6.5),
    ));
    let answer = planner.plan(&trip)?;

    let plan = answer.plan().ok_or("there is no plan")?;
    for stop in &plan.stops {
        let name = answer.station(stop).map_or("", |station| &station.identity.id);
        println!("mile {:.0}: buy {:.1} at {name} for {:.3}", stop.position, stop.quantity, stop.price);
    }
    println!("total {:.2}", plan.total_cost);
    Ok(())
}
