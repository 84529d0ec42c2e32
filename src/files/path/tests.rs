use geo_types::coord;
use serde_json::{Value, json};

use super::from_text;
use crate::catalog::{Corridor, DistanceUnit};

/// The points of the equator at these longitudes, as a polyline.
fn encoded(longitudes: std::ops::RangeInclusive<u8>, decimals: u32) -> String {
    polyline::encode_coordinates(longitudes.map(|x| coord! { x: f64::from(x), y: 0.0 }), decimals).unwrap()
}

/// The quays of a reply's ferries, on a trip of 400.
fn quays(reply: &Value) -> Vec<[f64; 2]> {
    let path = from_text(&reply.to_string(), None, &mut Vec::new()).unwrap();
    let crossings = Corridor::new(path, DistanceUnit::Kilometers, 1.0).take_crossings(Some(400.0));
    crossings.into_iter().map(|ferry| ferry.quays.map(f64::round)).collect()
}

#[test]
fn each_engines_ferry_is_found() {
    let ([west, sea, east], whole) = ([0..=1, 1..=3, 3..=4].map(|part| encoded(part, 5)), encoded(0..=4, 5));
    let points: Vec<_> = (0..5).map(|x| json!({"latitude": 0, "longitude": x})).collect();
    let pairs: Vec<_> = (0..5).map(|x| [x, 0]).collect();
    let steps = |steps: Value| json!({"routes": [{"legs": [{"steps": steps}]}]});
    let flexible = |from: u8, to: u8| {
        let coordinates = (from..=to).map(|x| (0.0, f64::from(x))).collect();
        flexpolyline::Polyline::Data2d { coordinates, precision2d: flexpolyline::Precision::Digits5 }.encode().unwrap()
    };
    let event = |at, access| json!({"distanceFromStart": at, "combinedTransport": {"accessType": access}});
    let direction = |length, kind| json!({"attributes": {"length": length, "maneuverType": kind}});
    let replies = [
        steps(json!([{"geometry": west}, {"geometry": sea, "mode": "ferry"}, {"geometry": east}])),
        json!({"routes": [{"geometry": whole, "legs": [{"steps": [
            {"distance": 1}, {"distance": 2, "mode": "ferry"}, {"distance": 1}]}]}]}),
        steps(json!([{"polyline": {"points": west}}, {"polyline": {"points": sea}, "maneuver": "ferry"},
            {"polyline": {"points": east}}])),
        steps(json!([{"polyline": {"encodedPolyline": west}},
            {"polyline": {"encodedPolyline": sea}, "navigationInstruction": {"maneuver": "FERRY"}},
            {"polyline": {"encodedPolyline": east}}])),
        json!({"trip": {"legs": [{"shape": encoded(0..=1, 6)}, {"shape": encoded(1..=4, 6),
            "maneuvers": [{"ferry": true, "begin_shape_index": 0, "end_shape_index": 2}]}]}}),
        json!({"routes": [{"sections": [{"polyline": flexible(0, 1)},
            {"polyline": flexible(1, 3), "transport": {"mode": "ferry"}}, {"polyline": flexible(3, 4)}]}]}),
        json!({"routes": [{"legs": [{"points": points}],
            "sections": [{"sectionType": "FERRY", "startPointIndex": 1, "endPointIndex": 3}]}]}),
        json!({"paths": [{"points": whole, "details": {"road_environment": [[0, 1, "road"], [1, 3, "ferry"]]}}]}),
        json!({"paths": [{"points": whole, "instructions": [{"sign": 9, "interval": [1, 3]}]}]}),
        json!({"routes": [{"geometry": whole, "extras": {"waytypes": {"values": [[0, 1, 1], [1, 3, 9]]}}}]}),
        json!({"distance": 444_780, "polyline": json!({"type": "LineString", "coordinates": pairs}).to_string(),
            "events": [event(111_195, "ENTER"), event(333_585, "EXIT")]}),
        json!({"routes": {"features": [{"geometry": {"paths": [pairs]}}]}, "directions": [{"features": [
            direction(1, "esriDMTDepart"), direction(2, "esriDMTFerry"), direction(1, "esriDMTEndOfFerry")]}]}),
    ];
    for reply in replies {
        assert_eq!(quays(&reply), [[100.0, 300.0]], "{reply}");
    }
    assert!(quays(&json!({"routes": [{"geometry": whole}]})).is_empty());
}

#[test]
fn the_first_route_counts_and_its_steps_before_its_overview() {
    let line = |points: Value| json!({"type": "LineString", "coordinates": points});
    let (bent, straight) = (line(json!([[0, 0], [1, 0.01], [2, 0]])), line(json!([[0, 0], [2, 0]])));
    let feature = |geometry| json!({"type": "Feature", "properties": {"way_points": [0, 1]}, "geometry": geometry});
    for reply in [
        json!({"routes": [{"distance": 222_400, "geometry": straight, "legs": [{"steps": [{"geometry": bent}]}]}]}),
        json!({"type": "FeatureCollection", "features": [feature(&bent), feature(&straight)]}),
        json!([{"__type": "MileageReport"}, {"__type": "RoutePathReport", "type": "Feature", "geometry": bent, "TDistance": 138.2}]),
    ] {
        let path = from_text(&reply.to_string(), None, &mut Vec::new()).unwrap();
        assert_eq!(path.places(10).unwrap().len(), 3, "{reply}");
    }
}
