//! `--path`, and the `path` column.

use serde_json::json;

use crate::roads::{ROAD, encoded};
use crate::support::*;

const FLAGS: &str =
    "--catalog sites.csv --distance-unit km --max-offset 2 --tank-capacity 20 --start-fuel 10 --distance-per-fuel 10";

fn plan(path: impl AsRef<[u8]>) -> Run {
    let folder = Folder::new();
    folder.write("sites.csv", "name,lat,lon,price\nMiddle,45.004,10,1.5\n");
    folder.write("path", path);
    folder.run(&format!("plan --path path {FLAGS}"))
}

#[test]
fn every_kind_of_file_gives_the_same_plan() {
    let line = json!({"type": "LineString", "coordinates": [[9, 45, 120.5], [11.0, 45.0]]});
    let (five, six) = (encoded(&ROAD, 5), encoded(&ROAD, 6));
    let feature = |geometry| json!({"type": "Feature", "geometry": geometry});
    let files = [
        json!({"type": "FeatureCollection", "features": [feature(json!({"type": "Point", "coordinates": [1, 2]})), feature(line.clone())]}),
        json!({"type": "MultiLineString", "coordinates": [[[9, 45], [9, 45]], [[9, 45], [11, 45]]]}),
        json!({"routes": [{"geometry": line}, {"geometry": "other"}]}),
        json!({"routes": [{"geometry": {"coordinates": line["coordinates"]}}]}),
        json!({"routes": [{"distance": 157_300, "geometry": five}]}),
        json!({"routes": [{"distance": 157_300, "geometry": six}]}),
        json!({"trip": {"legs": [{"shape": encoded(&[ROAD[0]; 2], 6)}, {"shape": six}]}}),
        json!({"routes": [{"distanceMeters": 157_300, "polyline": {"encodedPolyline": five}}]}),
        json!({"routes": [{"polyline": {"geoJsonLinestring": line}}]}),
        json!(five),
        json!({"type": "LineString", "coordinates": [["9", "45"], ["11", "45"]]}),
    ];
    let gpx = "<?xml version=\"1.0\"?>\n<gpx xmlns=\"x\"><wpt lat=\"1\" lon=\"2\"/><trk><name>é</name>\n\
               <trkseg><trkpt lat=\"45\" lon=\"9\"><ele>1</ele></trkpt></trkseg><trkseg><trkpt lon='11' lat='45'/></trkseg></trk></gpx>\n";
    let route = "<gpx><rte><rtept lat=\"45\" lon=\"9\"/><rtept lat=\"45\" lon=\"11\"/></rte></gpx>";
    let expected = plan(line.to_string()).results();
    assert_eq!(plan_of(&expected[0]).stops[0].station.as_ref().unwrap().name, "Middle");
    let texts = files.iter().map(ToString::to_string).chain([format!("{five}\n"), six, route.into()]);
    for file in texts.map(Into::into).chain(savings(gpx)) {
        assert_eq!(plan(&file).results(), expected, "{}", String::from_utf8_lossy(&file));
    }
}

#[test]
fn a_gap_in_a_track_and_a_catalog_without_a_path_are_warned_of() {
    let segment = |longitude| format!("<trkseg><trkpt lat='45' lon='{longitude}'/></trkseg>");
    assert_has(&plan(format!("<gpx><trk>{}{}</trk></gpx>", segment(9), segment(11))).stderr, "a gap of 157.2 km");
    let folder = Folder::new();
    folder.write("sites.csv", "lat,lon,price\n45,10,1.5\n");
    assert_has(&folder.run(&format!("plan --distance 50 {FLAGS}")).stderr, "the catalog went unused");
}

#[test]
fn a_file_without_one_road_says_why() {
    plan(r#"{"code": "NoRoute", "routes": []}"#).assert_fails_with("it says \"NoRoute\"");
    plan(r#"{"type": "MultiLineString", "coordinates": [[[9, 45], [10, 45]], [[12, 45], [13, 45]]]}"#)
        .assert_fails_with("2 lines");
    plan("<gpx><trk><trkseg><trkpt lat=\"45\" lon=\"9\"/><trkpt lat=\"45\" lon=\"10\"/>")
        .assert_fails_with("cut short");
    plan("<gpx><trk>\n<trkpt lat=\"45,5\" lon=\"9\"/></trk></gpx>").assert_fails_with("line 2");
    assert_has(&error_of(&plan("_p~iF~ps|U_ulL").results()[0]).message, "cut short");
}

#[test]
fn a_routes_table_finds_its_paths_beside_itself() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("fleet")).unwrap();
    folder.write("sites.csv", "lat,lon,price\n45.004,10,1.5\n");
    folder.write("fleet/road.txt", encoded(&ROAD, 5));
    folder.write("fleet/routes.csv", "id,path\na,road.txt\nb,missing.txt\n");
    let results = folder.run(&format!("plan fleet/routes.csv {FLAGS} --html page.html")).results();
    assert_eq!(plan_of(&results[0]).stops.len(), 1);
    assert_has(&error_of(&results[1]).message, "line 3, column 2 (path)");
    assert_has(&std::fs::read_to_string(folder.path("page.html")).unwrap(), "The path with its stops");
}

/// The distance that is planned along a file, and what was said.
fn length(path: impl ToString) -> (f64, String) {
    let run = plan(path.to_string());
    (plan_of(&run.results()[0]).distance.round(), run.stderr)
}

#[test]
fn each_engines_reply_gives_its_whole_road() {
    // A bend, so that the straight line between the ends, 157 km, is not the road.
    let bent = [(45.0, 9.0), (45.004, 10.0), (45.2, 10.6), (45.0, 11.0)];
    let (metres, halves) = (169_000, [&bent[..2], &bent[1..]]);
    let [first, second] = halves.map(|half| encoded(half, 5));
    let here = |half: &[(f64, f64)]| {
        let line =
            flexpolyline::Polyline::Data2d { coordinates: half.into(), precision2d: flexpolyline::Precision::Digits5 };
        json!({"polyline": line.encode().unwrap(), "summary": {"length": metres / 2}})
    };
    let tomtom = |half: &[(f64, f64)]| json!({"points": half.iter().map(|at| json!({"latitude": at.0, "longitude": at.1})).collect::<Vec<_>>()});
    let numbers: Vec<&str> = {
        let whole = encoded(&bent, 5).leak();
        whole.split_inclusive(|c| c < '_').collect()
    };
    let with_elevation: String = numbers.chunks(2).map(|point| point.concat() + "_q@").collect();
    let steps = [&first, &second].map(|half| json!({"polyline": {"points": half}}));
    let replies = [
        json!({"routes": [{"sections": halves.map(here)}]}),
        json!({"routes": [{"summary": {"lengthInMeters": metres}, "legs": halves.map(tomtom)}]}),
        json!({"paths": [{"distance": metres, "points": encoded(&bent, 6), "points_encoded_multiplier": 1e6}]}),
        json!({"paths": [{"distance": metres, "points": with_elevation}]}),
        json!({"routes": [{"summary": {"distance": 169}, "geometry": with_elevation}], "metadata": {"query": {"units": "km"}}}),
        json!({"routes": [{"overview_polyline": {"points": encoded(&ROAD, 5)}, "legs": [{"steps": steps}]}]}),
        json!({"matchings": [{"geometry": first, "distance": 78_600}, {"geometry": second, "distance": 90_400}]}),
    ];
    let kml = "<kml><Placemark><LineString><coordinates>9,45,0 10, 45.004\n10.6,45.2 11,45</coordinates></LineString></Placemark>\
               <Placemark><Point><coordinates>1,2</coordinates></Point></Placemark></kml>";
    let garmin = "<gpx><rte><rtept lat='45' lon='9'><extensions><g:rpt lat='45.004' lon='10'/><g:rpt lat='45.2' lon='10.6'/>\
                  </extensions></rtept><rtept lat='45' lon='11'/></rte></gpx>";
    for file in replies.iter().map(ToString::to_string).chain([kml.into(), garmin.into()]) {
        assert_eq!(length(&file), (169.0, String::new()), "{file}");
    }
}

#[test]
fn a_path_is_checked_against_the_length_that_its_reply_states() {
    let valhalla = |miles| json!({"trip": {"units": "miles", "summary": {"length": miles}, "legs": [{"shape": encoded(&ROAD, 6)}]}});
    assert_eq!(length(valhalla(98)), (157.0, String::new()));
    plan(valhalla(110).to_string()).assert_fails_with("ask for the full geometry");
    plan(valhalla(300).to_string()).assert_fails_with("its reply says 482.8");
    plan(r#"{"answer": 1}"#).assert_fails_with("KML, an encoded polyline, or a reply of");
}
