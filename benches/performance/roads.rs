//! Made-up roads and price lists.

use std::fmt::Write;

use geo_types::Coord;
use rand::RngExt;

use crate::generate::rng;

/// A winding road across the area of the United States, with a point every 135 m.
pub fn road(seed: u64, points: usize) -> Vec<Coord> {
    let (mut rng, mut at, mut heading) = (rng(seed), (-118.0, 34.0), 0.0_f64);
    let next = |_| {
        heading = 0.999 * heading + rng.random_range(-0.04..0.04);
        at = (at.0 + 0.0015 * (heading + 0.3).cos(), at.1 + 0.0012 * (heading + 0.3).sin());
        Coord::from(at)
    };
    (0..points).map(next).collect()
}

pub struct Row {
    pub id: usize,
    pub name: String,
    pub place: Coord,
    pub state: String,
    pub price: f64,
}

/// Truck stops gather along roads: one site in fifty is put beside this one.
pub fn sites(count: usize, road: &[Coord]) -> impl Iterator<Item = Row> {
    let mut rng = rng(2);
    (0..count).map(move |id| {
        let anywhere = (rng.random_range(-124.0..-70.0), rng.random_range(26.0..49.0));
        let (x, y) = if id % 50 == 0 { road[rng.random_range(0..road.len())].x_y() } else { anywhere };
        let place = Coord { x, y: y + rng.random_range(-0.03..0.03) };
        let (name, state) = (format!("Chain {} Travel Stop #{id}", id % 12), format!("S{}", id % 48));
        Row { id, name, place, state, price: rng.random_range(3.0..4.0) }
    })
}

pub fn price_file(count: usize, road: &[Coord]) -> String {
    let mut file = "id,name,latitude,longitude,state,city,price\n".to_owned();
    for Row { id, name, place: Coord { x, y }, state, price } in sites(count, road) {
        writeln!(file, "{id},{name},{y:.6},{x:.6},{state},Springfield,{price:.3}").unwrap();
    }
    file
}
