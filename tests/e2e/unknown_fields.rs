//! Requests from a client that is newer than its server.

use fuelplan::internal::service::planner_service_client::PlannerServiceClient as RawClient;
use fuelplan::internal::{Encoded, pb};
use prost::Message;

use crate::generate::site;
use crate::process::Server;
use crate::roads::{ROAD, along, points};
use crate::support::*;

/// Field 99, set to 1.
const UNKNOWN: [u8; 3] = [0x98, 0x06, 1];

#[tokio::test]
async fn an_unknown_field_is_its_routes_error() {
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
    let server = Server::start(&[]);
    for (place, request) in requests {
        let response = RawClient::new(server.channel().await).plan_batch(Encoded(request.into())).await.unwrap();
        assert!(response.metadata().get("fuelplan-revision").unwrap().to_str().unwrap().parse::<u32>().unwrap() > 1);
        let results = pb::PlanBatchResponse::decode(response.into_inner().message().await.unwrap().unwrap().0);
        let results = results.unwrap().results;
        assert_eq!(error_of(&results[0]).field, place);
        assert_has(&error_of(&results[0]).message, "field number 99");
    }
}
