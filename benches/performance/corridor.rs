//! Matching a long path against a catalog.

use bytes::Bytes;
use fuelplan::internal::{Limits, pb, plan_encoded};
use fuelplan::{Budget, Catalog, Defaults, Labels, LatLng, Offer, Planner, Site, Term};
use prost::Message;

use crate::generate::vehicle;
use crate::measure::{Goal, compare, duration, row};
use crate::roads::{Row, road, sites};

fn decode_and_measure(road: &str) -> f64 {
    let line = polyline::decode_polyline(road, 6).unwrap();
    let haversine = |ends: &[geo_types::Coord]| {
        let (a, b) = (ends[0] * 1_f64.to_radians(), ends[1] * 1_f64.to_radians());
        2.0 * (((b.y - a.y) / 2.0).sin().powi(2) + a.y.cos() * b.y.cos() * ((b.x - a.x) / 2.0).sin().powi(2))
            .sqrt()
            .asin()
    };
    line.0.windows(2).map(haversine).sum()
}

pub fn run() {
    let line = road(1, 25_000);
    let road = polyline::encode_coordinates(line.iter().copied(), 6).unwrap();
    let corridor = pb::Corridor {
        geometry: Some(pb::corridor::Geometry::Polyline6(road.clone())),
        distance_unit: Some(pb::DistanceUnit::Miles.into()),
        max_offset: Some(5.0),
        ..Default::default()
    };
    let route = pb::Route { corridor: Some(corridor), vehicle: vehicle(200.0, 140.0, 6.5), ..Default::default() };
    let listing =
        pb::Route { report: Some(pb::Report { stations: Some(true), ..Default::default() }), ..route.clone() };

    for (count, goal) in [(7000, Goal::AtMost(5.0)), (100_000, Goal::None)] {
        let sites = sites(count, &line).map(|Row { id, name, place, state, price }| {
            let labels = Labels::from_iter([("state", &*state), ("city", "Springfield")]);
            Site::new(id.to_string(), LatLng::new(place.y, place.x)).name(&name).labels(labels).offer(Offer::new(price))
        });
        // It remembers nothing, so every route meets its path for the first time.
        let planner = Planner::with_limits(Limits { cache_bytes: 0, ..Limits::LOCAL });
        let planner = planner.catalog("default", Catalog::new(sites).unwrap());
        let plan = |route: &Bytes| plan_encoded(&planner, 0, route, Budget::default()).unwrap().result;
        let (matched, route) = (plan(&listing.encode_to_vec().into()).stations.len(), route.encode_to_vec().into());
        let [all, bare] = compare(|| plan(&route), || decode_and_measure(&road));
        let what =
            format!("decoding, matching {count} sites and planning, against decoding and measuring, 25,000 points");
        row(&what, all / bare, goal, format!("{} and {}; {matched} stations", duration(all), duration(bare)));
        if count > 10_000 {
            continue;
        }
        let discount = |key, value: String| Term::new().when(key, &value).discount(0.1);
        let by_chain = (0..12).map(|chain| discount("brand", format!("Chain {chain}")));
        let by_state = (0..48).map(|state| Term::new().when("state", &format!("S{state}")).recoverable_tax(0.2));
        let by_id = (0..10_000).map(|id| discount("id", (id % count).to_string()));
        for (what, terms) in
            [("60 terms", by_chain.chain(by_state).collect::<Vec<_>>()), ("10,000 terms by id", by_id.collect())]
        {
            let with = planner.clone().defaults(Defaults::new().terms(terms));
            let [with, without] =
                compare(|| plan_encoded(&with, 0, &route, Budget::default()).unwrap(), || plan(&route));
            let measured = format!("{} and {}", duration(with), duration(without));
            row(&format!("a corridor route with {what}, against none"), with / without, Goal::AtMost(1.3), measured);
        }
    }
}
