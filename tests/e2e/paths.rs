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
