//! The real server over loopback, with this process as its client.

use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use bytes::Bytes;
use fuelplan::internal::service::planner_service_client::PlannerServiceClient;
use fuelplan::internal::{Encoded, Limits, Request, append_result, pb, plan_encoded};
use fuelplan::{Budget, Planner};
use futures_util::future::join_all;
use prost::Message;
use tonic::transport::Channel;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_client::HealthClient;

use crate::generate::{interstate, rng};
use crate::measure::{Goal, block_on, cpu_seconds, duration, row, seconds, side_by_side};
use crate::process::{Server, peak_mib};

const ROUTES_PER_MESSAGE: usize = 100;
const ROUNDS: usize = 7;

fn messages(stations: usize) -> Vec<Bytes> {
    let mut rng = rng(1);
    let mut message = || {
        let routes = (0..ROUTES_PER_MESSAGE).map(|_| interstate(&mut rng, stations, 1.0)).collect();
        pb::PlanStreamRequest { routes, ..Default::default() }.encode_to_vec().into()
    };
    (0..20).map(|_| message()).collect()
}

/// Streams `routes` routes, and checks that as many results come back.
async fn stream(server: &Server, messages: &[Bytes], routes: usize) {
    let messages: Vec<Encoded> = messages.iter().cloned().map(Encoded).collect();
    let requests = messages.into_iter().cycle().take(routes / ROUTES_PER_MESSAGE);
    let mut client = PlannerServiceClient::new(server.channel().await);
    let (mut responses, mut results) =
        (client.plan_stream(tokio_stream::iter(requests)).await.unwrap().into_inner(), 0);
    while let Some(Encoded(response)) = responses.message().await.unwrap() {
        // A response has the shape of a request, and this counts without decoding.
        results += Request::split(response).unwrap().routes.count();
    }
    assert_eq!(results, routes);
}

pub fn streams() {
    let (messages, routes) = (messages(100), 100_000);
    let two_workers = Server::start(&[]);
    let mut in_the_server = || {
        let before = cpu_seconds(two_workers.child.id(), false);
        block_on(stream(&two_workers, &messages, routes));
        (cpu_seconds(two_workers.child.id(), false) - before) / routes as f64
    };
    // On two threads, like the server: cores that share caches slow each other down.
    let mut in_a_loop = || {
        let before = cpu_seconds(std::process::id(), false);
        std::thread::scope(|scope| [(); 2].map(|()| scope.spawn(|| bare_loop(&messages, routes / 2))).len());
        (cpu_seconds(std::process::id(), false) - before) / routes as f64
    };
    let [served, bare] = side_by_side(ROUNDS, [&mut in_the_server, &mut in_a_loop]);
    let measured = format!("{} and {} a route", duration(served), duration(bare));
    row("server CPU in a bulk stream against a bare loop, 100 stations", served / bare, Goal::AtMost(1.2), measured);

    let separate = [(); 2].map(|()| Server::start(&["--workers", "1"]));
    let mut together = || routes as f64 / seconds(stream(&two_workers, &messages, routes));
    let mut apart =
        || routes as f64 / seconds(join_all(separate.iter().map(|server| stream(server, &messages, routes / 2))));
    let [together, apart] = side_by_side(ROUNDS, [&mut together, &mut apart]);
    let measured = format!("{together:.0} and {apart:.0} routes a second");
    row("two workers on one stream, against two one-worker processes", together / apart, Goal::AtLeast(0.95), measured);
}

pub fn calls() {
    let server = Server::start(&[]);
    call_rate(&server);
    // The smaller is planned in place, and the larger waits its turn for a worker.
    for stations in [30, 1000] {
        latency_under_load(&server, &messages(100), stations);
    }
    latency_behind_hard_routes(&server);
}

/// The easy route is too large to be planned in place, so it needs a worker.
fn latency_behind_hard_routes(server: &Server) {
    let easy = single_requests(1000).remove(0);
    let hard = |seed| pb::PlanRouteRequest { route: Some(crate::generate::np_hard(seed)), defaults: None };
    let [easy_seconds, hard_seconds] = block_on(async {
        let (channel, began) = (server.channel().await, Instant::now());
        let call = async |seed| {
            PlannerServiceClient::new(channel.clone()).plan_route(Encoded(hard(seed).encode_to_vec().into())).await
        };
        let timed = async {
            tokio::time::sleep(Duration::from_millis(10)).await;
            let mut slowest = 0.0_f64;
            for _ in 0..200 {
                let began = Instant::now();
                plan_one(channel.clone(), &easy).await;
                slowest = slowest.max(began.elapsed().as_secs_f64());
            }
            slowest
        };
        [tokio::join!(timed, join_all((0..8).map(call))).0, began.elapsed().as_secs_f64()]
    });
    let what = "the slowest of 200 easy calls behind eight hard ones on two workers, in ms";
    row(what, easy_seconds * 1e3, Goal::AtMost(100.0), format!("the hard ones take {}", duration(hard_seconds)));
}

fn bare_loop(messages: &[Bytes], routes: usize) {
    let (planner, cancelled) = (Planner::with_limits(Limits::DEFAULT), AtomicBool::new(false));
    for message in messages.iter().cycle().take(routes / ROUTES_PER_MESSAGE) {
        let mut response = Vec::new();
        for route in Request::split(message.clone()).unwrap().routes {
            append_result(
                &mut response,
                &plan_encoded(&planner, 0, &route, Budget::default().cancelled_by(&cancelled)).unwrap().result,
            );
        }
        std::hint::black_box(response);
    }
}

fn single_requests(stations: usize) -> Vec<Bytes> {
    let mut rng = rng(2);
    (0..200)
        .map(|_| {
            pb::PlanRouteRequest { route: Some(interstate(&mut rng, stations, 1.0)), defaults: None }
                .encode_to_vec()
                .into()
        })
        .collect()
}

async fn plan_one(channel: Channel, request: &Bytes) {
    PlannerServiceClient::new(channel).plan_route(Encoded(request.clone())).await.unwrap();
}

fn call_rate(server: &Server) {
    const CALLERS: usize = 128;
    const CALLS_EACH: usize = 200;
    fn rate(server: &Server, call: impl AsyncFn(Channel, usize)) -> f64 {
        let calls = async {
            let channel = server.channel().await;
            let caller = async |_| {
                for index in 0..CALLS_EACH {
                    call(channel.clone(), index).await;
                }
            };
            join_all((0..CALLERS).map(caller)).await
        };
        (CALLERS * CALLS_EACH) as f64 / seconds(calls)
    }
    let requests = single_requests(30);
    let mut plans = || rate(server, async |channel, index| plan_one(channel, &requests[index % requests.len()]).await);
    let mut checks = || {
        rate(server, async |channel, _| {
            drop(HealthClient::new(channel).check(HealthCheckRequest::default()).await.unwrap())
        })
    };
    let [plans, checks] = side_by_side(ROUNDS, [&mut plans, &mut checks]);
    let measured = format!("{plans:.0} and {checks:.0} calls a second");
    row("`PlanRoute`, 30 stations, against the health check", plans / checks, Goal::AtLeast(0.7), measured);
}

fn latency_under_load(server: &Server, bulk: &[Bytes], stations: usize) {
    let requests = single_requests(stations);
    let latencies = || {
        block_on(async {
            let (channel, mut latencies) = (server.channel().await, Vec::new());
            for request in requests.iter().cycle().take(2000) {
                let began = Instant::now();
                plan_one(channel.clone(), request).await;
                latencies.push(began.elapsed().as_secs_f64());
            }
            latencies.sort_by(f64::total_cmp);
            latencies
        })
    };
    let idle = latencies()[1000];
    let (stop, stopped) = tokio::sync::oneshot::channel::<()>();
    let loaded = std::thread::scope(|scope| {
        let saturate = async {
            tokio::select! {
                () = stream(server, bulk, 20_000_000) => panic!("the bulk stream ended too soon"),
                _ = stopped => {}
            }
        };
        scope.spawn(|| block_on(saturate));
        std::thread::sleep(Duration::from_millis(300));
        let _stop_on_return = stop;
        latencies()[1980]
    });
    let what = format!("p99 of `PlanRoute` beside a saturating stream, against its idle median, {stations} stations");
    row(&what, loaded / idle, Goal::AtMost(25.0), format!("{} and {}", duration(loaded), duration(idle)));
}

pub fn memory() {
    let messages = messages(30);
    let [ten_million, million] = [10_000_000, 1_000_000].map(|routes| {
        let server = Server::start(&[]);
        block_on(stream(&server, &messages, routes));
        peak_mib(&server.child)
    });
    let measured = format!("{ten_million:.1} and {million:.1} MiB");
    row(
        "peak resident memory, 10 million routes against 1 million",
        ten_million / million,
        Goal::AtMost(1.1),
        measured,
    );
}
