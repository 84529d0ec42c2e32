//! Ferries in a routing engine's reply, from the file to the plan.

use serde_json::json;

use crate::process::Server;
use crate::support::*;

#[test]
fn a_crossing_burns_nothing_and_has_no_stations_in_either_direction() {
    let (folder, server) = (Folder::with_defaults(), Server::start(&[]));
    let step =
        |mode, from, to| json!({"mode": mode, "geometry": {"type": "LineString", "coordinates": [[from, 1], [to, 1]]}});
    let steps = [step("driving", 0, 1), step("ferry", 1, 3), step("driving", 3, 5), step("ferry", 5, 6)];
    folder.write("reply.json", json!({"routes": [{"legs": [{"steps": steps}]}]}).to_string());
    folder.write("sites.csv", "id,lat,lon,price\nwest,1,0.5,2\nisland,1,2,1\neast,1,4,2\n");
    let line = "plan --path reply.json --catalog sites.csv --distance 660 --distance-unit km --max-offset 3 \
                --tank-capacity 100 --start-fuel 20 --fuel-per-hundred 10 --report stations";
    for flags in [String::new(), "--reverse".into(), format!("--reverse --server {}", server.address)] {
        let result = folder.run(&format!("{line} {flags}")).results().remove(0);
        // Half of the 660 km are at sea, and the reserve is 10.
        assert!((plan_of(&result).fuel_bought - 23.0).abs() < 0.01, "{flags}: {result:?}");
        assert!(result.stations.len() == 2 && result.stations.iter().all(|station| station.id != "island"));
    }
}

#[test]
fn a_crossing_takes_the_hours_that_its_reply_states_and_may_be_the_drivers_rest() {
    let (folder, server) = (Folder::new(), Server::start(&[]));
    let step = |mode, from, to, hours: u32| json!({"mode": mode, "duration": 3600 * hours, "geometry": {"type": "LineString", "coordinates": [[from, 1], [to, 1]]}});
    let steps = [step("driving", 0, 4, 1), step("ferry", 4, 5, 5), step("ferry", 5, 6, 7), step("driving", 6, 10, 1)];
    folder.write("reply.json", json!({"routes": [{"legs": [{"steps": steps}]}]}).to_string());
    folder.write("sites.csv", "id,lat,lon,price\nwest,1,0.5,2\n");
    let line = "plan --path reply.json --catalog sites.csv --distance 1100 --distance-unit km --max-offset 3 \
                --tank-capacity 100 --start-fuel 100 --fuel-per-hundred 10 --hourly-cost 60 --speed 55 --rules us --break-after 9";
    for flags in [String::new(), format!("--reverse --server {}", server.address)] {
        let result = folder.run(&format!("{line} {flags}")).results().remove(0);
        let [crossing] = &plan_of(&result).pauses[..] else { panic!("{result:?}") };
        assert!(crossing.on_board && crossing.kind() == fuelplan::internal::pb::PauseKind::Rest, "{crossing:?}");
        assert!((crossing.hours - 12.0).abs() < 1e-3 && (plan_of(&result).hours() - 28.0).abs() < 1e-3, "{result:?}");
    }
}
