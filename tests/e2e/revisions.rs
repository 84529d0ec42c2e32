//! Clients and servers of different releases.

use fuelplan::internal::service::planner_service_client::PlannerServiceClient as RawClient;
use fuelplan::internal::{Encoded, pb};
use prost::Message;

use crate::generate::site;
use crate::process::Server;
use crate::proxy::{self, Fault};
use crate::roads::{ROAD, along, encoded, points};
use crate::support::*;

/// Field 99, set to 1.
const UNKNOWN: [u8; 3] = [0x98, 0x06, 1];

#[tokio::test]
async fn a_field_of_a_later_revision_is_its_routes_error_unless_the_server_is_told_otherwise() {
    let with = |message: Vec<u8>, more: &[u8]| [&message, more].concat();
    let route = |more: &[u8]| field(1, &with(small_route("new").encode_to_vec(), more));
    let station = |more: &[u8]| field(6, &with(small_route("").stations[0].encode_to_vec(), more));
    let catalog = field(4, &field(2, &with(site("a", 45.0, 10.0, 1.0).encode_to_vec(), &UNKNOWN)));
    let requests = [
        ("", route(&UNKNOWN)),
        ("vehicle.economy", route(&field(4, &field(3, &UNKNOWN)))),
        ("stations[2]", route(&station(&UNKNOWN))),
        ("defaults.policy", with(route(&[]), &field(2, &field(2, &UNKNOWN)))),
        ("request", with(route(&[]), &UNKNOWN)),
        ("catalogs[0].sites[0]", with(field(1, &along(points(&ROAD)).encode_to_vec()), &catalog)),
    ];
    let servers = [Server::start(&[]), Server::start(&["--ignore-unknown-fields"])];
    for (place, request) in requests {
        let mut results = Vec::new();
        for server in &servers {
            let response =
                RawClient::new(server.channel().await).plan_batch(Encoded(request.clone().into())).await.unwrap();
            assert!(
                response.metadata().get("fuelplan-revision").unwrap().to_str().unwrap().parse::<u32>().unwrap() > 1
            );
            results.extend(
                pb::PlanBatchResponse::decode(response.into_inner().message().await.unwrap().unwrap().0)
                    .unwrap()
                    .results,
            );
        }
        assert_eq!(error_of(&results[0]).field, place);
        assert_has(&error_of(&results[0]).message, "field number 99");
        assert!(plan_of(&results[1]).distance > 0.0);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn the_bulk_client_takes_no_answer_from_a_replica_that_would_drop_a_field() {
    // Its answers can be told from right ones: it refuses every path.
    let (old, new) = (Server::start(&["--max-path-points", "1"]), Server::start(&[]));
    let old_address = proxy::start(&old, Fault::StatesNoRevision).await;
    let folder = Folder::new();
    folder.write("sites.csv", "lat,lon,price,max_purchase\n45.004,10,1.5,30\n");
    folder.write("road", encoded(&ROAD, 5));
    folder.write("routes.csv", format!("id,start_fuel\n{}", "a,10\n".repeat(3000)));
    let line = "plan routes.csv --catalog sites.csv --path road --distance-unit km --max-offset 2 --tank-capacity 20 --distance-per-fuel 10";

    let mixed = folder.run(&format!("{line} --server {old_address},{}", new.address));
    assert!(mixed.code == 0 && mixed.stdout == folder.run(line).stdout, "{}", mixed.stderr);
    assert!(old.metric("routes_total") > 0.0);
    let only_old = folder.run(&format!("{line} --server {old_address} --retry-timeout 0.5")).results();
    assert!(only_old.len() == 3000 && only_old.iter().all(|result| error_of(result).message.contains("revision 2")));
    assert_eq!(folder.pipe(&format!("plan --server {old_address}"), jsonl(&[small_route("")])).code, 0);
}
