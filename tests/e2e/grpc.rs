//! The three planning calls.

use std::time::Duration;

use fuelplan::internal::service::planner_service_client::PlannerServiceClient as RawClient;
use fuelplan::internal::{Encoded, pb};
use prost::Message;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::Code;
use tonic::codec::CompressionEncoding::Gzip;
use tonic_types::StatusExt;

use crate::generate::{interstate, np_hard, place, rng, station, to_model, vehicle};
use crate::process::Server;
use crate::support::*;

#[tokio::test]
async fn one_route_gets_its_plan_with_its_stations_echoed() {
    let server = Server::start(&[]);
    let mut route = small_route("one");
    let labels = [("exit".to_owned(), "12".to_owned())].into();
    route.stations[1] = pb::Station {
        id: "b".into(),
        name: "Bé".into(),
        labels,
        location: Some(place(1.0, 2.0)),
        ..station(300.0, 3.0)
    };
    let result = plan_one(server.channel().await, route.clone()).await.unwrap();
    assert_eq!((result.index, &*result.id, plan_of(&result).total_cost), (Some(0), "one", SMALL_COST));
    let station = Some(route.stations[1].clone());
    let stop = pb::Stop {
        leg_index: None,
        arrival_hour: None,
        station_index: Some(1),
        station,
        arrival_fuel: 0.0,
        quantity: 60.0,
        departure_fuel: 60.0,
        cost: 180.0,
        fills_tank: false,
    };
    assert_eq!(plan_of(&result).stops[1], stop);
}

/// The server reads stations by hand, by field number. This holds it to the published proto.
#[tokio::test]
async fn every_field_means_over_the_wire_what_it_means_in_the_library() {
    let (server, mut rng) = (Server::start(&[]), rng(5));
    let mut routes = fleet(60, 40);
    routes.push(interstate(&mut rng, 3000, 1.0));
    for route in &mut routes {
        route.start_position = 20.0;
        route.policy = Some(pb::Policy {
            stop_cost: Some(3.0),
            detour_cost: Some(0.5),
            end_fuel: Some(50.0),
            ..route.policy.unwrap()
        });
        route.legs = vec![pb::Leg { end_position: Some(300.0), reserve: Some(45.0), ..Default::default() }];
        for (index, station) in route.stations.iter_mut().enumerate() {
            match index % 6 {
                0 => station.discount = 0.3,
                1 => station.recoverable_tax = 0.25,
                2 => station.min_purchase = Some(10.0),
                3 => station.max_purchase = Some(80.0),
                4 => station.stop_cost = Some(1.0),
                _ => (station.required, station.min_purchase) = (index == 17, Some(0.0)),
            }
        }
    }
    let results = plan_batch(&server, batch(routes.clone())).await.unwrap();
    for (route, result) in routes.into_iter().zip(results) {
        let fuelplan::Outcome::Planned { plan, .. } = fuelplan::solve(&to_model(&route).unwrap()).unwrap() else {
            panic!()
        };
        assert_eq!(
            (plan_of(&result).total_cost, plan_of(&result).tax_credit),
            (plan.total_cost.to_f64(), plan.tax_credit.to_f64())
        );
        assert_eq!(plan_one(server.channel().await, route).await.unwrap().outcome, result.outcome);
    }
}

#[tokio::test]
async fn a_single_routes_error_is_the_calls_status_and_no_plan_is_not() {
    let server = Server::start(&[]);
    let mut route = small_route("");
    route.stations[1].price = Some(f64::NAN);
    let status = plan_one(server.channel().await, route).await.unwrap_err();
    assert_eq!(status.code(), Code::InvalidArgument);
    assert_eq!(status.get_details_bad_request().unwrap().field_violations[0].field, "stations[1].price");

    let result = plan_one(server.channel().await, pb::Route { stations: Vec::new(), ..small_route("") }).await.unwrap();
    let Some(pb::route_result::Outcome::Infeasible(why)) = result.outcome else { panic!() };
    assert_eq!([why.from_position, why.to_position, why.shortfall, why.reach], [0.0, 600.0, 90.0, 150.0].map(Some));
}

#[tokio::test]
async fn each_fault_names_its_field_and_costs_only_its_own_route() {
    type Fault = fn(&mut pb::Route);
    fn leg(end: f64) -> pb::Leg {
        pb::Leg { end_position: Some(end), ..Default::default() }
    }
    let faults: [(&str, Fault); 23] = [
        ("distance", |route| route.distance = None),
        ("distance", |route| route.distance = Some(1e9 + 1.0)),
        ("distance", |route| (route.distance, route.vehicle) = (Some(1e9), vehicle(100.0, 30.0, 0.5))),
        ("start_position", |route| route.start_position = 601.0),
        ("vehicle", |route| route.vehicle = None),
        ("vehicle.tank_capacity", |route| route.vehicle = vehicle(0.0, 0.0, 5.0)),
        ("vehicle.start_fuel", |route| route.vehicle.as_mut().unwrap().start_fuel = None),
        ("vehicle.start_fuel", |route| route.vehicle = vehicle(100.0, 101.0, 5.0)),
        ("vehicle.start_fuel", |route| route.legs = vec![pb::Leg { max_fuel: Some(20.0), ..leg(9.0) }]),
        ("vehicle.economy", |route| route.vehicle.as_mut().unwrap().economy = None),
        ("vehicle.economy.distance_per_fuel", |route| route.vehicle = vehicle(100.0, 30.0, 0.0)),
        ("policy.reserve", |route| route.policy.get_or_insert_default().reserve = Some(101.0)),
        ("policy.stop_cost", |route| route.policy.get_or_insert_default().stop_cost = Some(f64::INFINITY)),
        ("policy.end_fuel_value", |route| route.policy.get_or_insert_default().fill_only = Some(true)),
        ("policy.min_purchase", |route| {
            route.policy = Some(pb::Policy { min_purchase: Some(2.0), max_purchase: Some(1.0), ..Default::default() })
        }),
        ("stations[0].position", |route| route.stations[0].position = Some(600.1)),
        ("stations[1].price", |route| route.stations[1].price = None),
        ("stations[1].detour", |route| route.stations[1].detour = -1.0),
        ("stations[0].discount", |route| route.stations[0].discount = 4.0),
        ("stations[0].location.latitude", |route| route.stations[0].location = Some(place(f64::NAN, 0.0))),
        ("legs[1].end_position", |route| route.legs = vec![leg(9.0), leg(9.0)]),
        ("legs[0].end_position", |route| route.legs = vec![pb::Leg::default()]),
        ("legs[0].reserve", |route| {
            route.legs = vec![pb::Leg { max_fuel: Some(40.0), reserve: Some(41.0), ..leg(9.0) }]
        }),
    ];
    let routes = faults.iter().flat_map(|(field, fault)| {
        let mut bad = small_route(field);
        fault(&mut bad);
        [bad, small_route("good")]
    });
    let results = plan_batch(&Server::start(&[]), batch(routes.collect())).await.unwrap();
    assert_eq!(results.len(), 2 * faults.len());
    for (pair, (field, _)) in results.chunks(2).zip(faults) {
        let error = error_of(&pair[0]);
        assert_eq!((error.code(), &*error.field, &*pair[0].id), (pb::ErrorCode::InvalidArgument, field, field));
        assert_has(&error.message, field);
        assert_eq!(plan_of(&pair[1]).total_cost, SMALL_COST);
    }
}

#[tokio::test]
async fn bytes_that_are_no_route_are_that_routes_error() {
    let server = Server::start(&[]);
    let valid = pb::PlanBatchRequest { keep_order: true, ..batch(vec![small_route("")]) };
    let request = [&[0x0A, 2, 0xFF, 0xFF], &*valid.encode_to_vec()].concat();
    let mut responses =
        RawClient::new(server.channel().await).plan_batch(Encoded(request.into())).await.unwrap().into_inner();
    let mut results = Vec::new();
    while let Some(Encoded(response)) = responses.message().await.unwrap() {
        results.extend(pb::PlanBatchResponse::decode(response).unwrap().results);
    }
    assert_has(&error_of(&results[0]).message, "not valid protobuf");
    assert_eq!(plan_of(&results[1]).total_cost, SMALL_COST);
}

#[tokio::test]
async fn results_overtake_a_hard_route_unless_order_is_kept() {
    let server = Server::start(&[]);
    let routes = [vec![np_hard(1)], fleet(3000, 30)].concat();
    let ordered = plan_batch(&server, batch(routes.clone())).await.unwrap();
    assert!(ordered.iter().map(pb::RouteResult::index).eq(0..3001));
    assert_eq!(error_of(&ordered[0]).code(), pb::ErrorCode::WorkLimitExceeded);

    let mut as_finished = plan_batch(&server, pb::PlanBatchRequest { routes, ..Default::default() }).await.unwrap();
    assert_ne!(as_finished[0].index, Some(0));
    as_finished.sort_by_key(|result| result.index);
    assert!(as_finished == ordered);
}

#[tokio::test]
async fn a_stream_answers_while_it_is_open_and_keeps_its_defaults_until_replaced() {
    let server = Server::start(&[]);
    let (requests, outgoing) = mpsc::channel(1);
    let mut responses = client(&server).await.plan_stream(ReceiverStream::new(outgoing)).await.unwrap().into_inner();
    let mut ask = async |defaults, vehicle| {
        let route = pb::Route { vehicle, ..small_route("") };
        requests.send(pb::PlanStreamRequest { defaults, ..message(vec![route]) }).await.unwrap();
        responses.message().await.unwrap().unwrap().results.remove(0)
    };
    let fleet = pb::Defaults { vehicle: vehicle(100.0, 30.0, 5.0), ..Default::default() };
    assert_eq!(plan_of(&ask(Some(fleet), None).await).total_cost, SMALL_COST);
    // Field by field: 10 more on board saves 10 at 3.50.
    let fuller = ask(None, Some(pb::Vehicle { start_fuel: Some(40.0), ..Default::default() })).await;
    assert_eq!((fuller.index, plan_of(&fuller).total_cost), (Some(1), SMALL_COST - 35.0));
    assert_eq!(error_of(&ask(Some(pb::Defaults::default()), None).await).field, "vehicle");
    drop(requests);
    assert!(responses.message().await.unwrap().is_none());
}

#[tokio::test]
async fn gzip_works_both_ways() {
    let server = Server::start(&[]);
    let mut client = client(&server).await.send_compressed(Gzip).accept_compressed(Gzip);
    let response =
        client.plan_stream(tokio_stream::iter([message(fleet(2000, 30)), message(fleet(1, 30))])).await.unwrap();
    assert_eq!(response.metadata().get("grpc-encoding").unwrap(), "gzip");
    let (results, end) = read_all(response.into_inner()).await;
    assert_eq!((results.len(), end.is_ok()), (2001, true));
}

/// Twenty minutes of work, were it not stopped. The single worker could then answer nothing else.
fn endless_work() -> pb::PlanBatchRequest {
    batch(vec![np_hard(1); 1000])
}

async fn assert_work_has_stopped(server: &Server, code: &str) {
    server.wait_for_metric(&format!("calls_total{{code=\"{code}\""), |calls| calls == 1.0);
    assert_eq!(plan_batch(server, batch(vec![small_route("")])).await.unwrap().len(), 1);
    server.wait_for_metric("admitted_bytes", |bytes| bytes == 0.0);
    assert_eq!(server.metric("queue_depth"), 0.0);
}

#[tokio::test(flavor = "multi_thread")]
async fn cancelling_a_call_stops_its_work() {
    let server = Server::start(&["--workers", "1"]);
    let mut client = client(&server).await;
    let call = client.plan_batch(endless_work()).await.unwrap();
    server.wait_for_metric("queue_depth", |chunks| chunks > 0.0);
    drop(call);
    assert_work_has_stopped(&server, "CANCELLED").await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_deadline_stops_the_work_of_a_call_that_has_begun_to_respond() {
    let server = Server::start(&["--workers", "1"]);
    let mut request = tonic::Request::new(endless_work());
    request.set_timeout(Duration::from_secs(1));
    let mut responses = client(&server).await.plan_batch(request).await.unwrap().into_inner();
    let status = loop {
        if let Err(status) = responses.message().await.map(Option::unwrap) {
            break status;
        }
    };
    assert_eq!(status.code(), Code::DeadlineExceeded);
    assert_work_has_stopped(&server, "DEADLINE_EXCEEDED").await;
}

#[tokio::test]
async fn a_short_call_takes_its_turn_beside_a_long_one() {
    let server = Server::start(&["--workers", "1", "--max-work", "2000000"]);
    let _long = client(&server).await.plan_batch(endless_work()).await.unwrap();
    assert_eq!(plan_batch(&server, batch(fleet(5, 30))).await.unwrap().len(), 5);
    assert!(server.metric("routes_total{engine=\"none\"") < 500.0);
}

#[tokio::test]
async fn the_public_client_sends_a_trip() {
    use fuelplan::grpc::{PlanRouteRequest, planner_service_client, route_result};
    use fuelplan::{Economy, Policy, Station, Trip, Vehicle};
    let server = Server::start(&[]);
    let trip = Trip::new().distance(600.0).vehicle(Vehicle::new(100.0, 30.0, Economy::DistancePerFuel(5.0)));
    let trip = trip.policy(Policy::new().reserve(0.0));
    let mut request = PlanRouteRequest::default();
    request.route = Some((&trip.stations([Station::new(100.0, 3.5), Station::new(300.0, 3.0)])).try_into().unwrap());
    let mut client = planner_service_client::PlannerServiceClient::new(server.channel().await);
    let outcome = client.plan_route(request).await.unwrap().into_inner().result.unwrap().outcome;
    assert!(matches!(outcome, Some(route_result::Outcome::Plan(plan)) if plan.total_cost == SMALL_COST));
}
