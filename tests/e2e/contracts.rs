//! A fleet under contracts, through the command and through a server.

use fuelplan::internal::pb;
use tonic::Code;

use crate::generate::{np_hard, station};
use crate::process::Server;
use crate::support::*;

const LINE: &str =
    "plan routes.csv --stations stations.csv --distance 500 --tank-capacity 100 --start-fuel 30 --distance-per-fuel 5";
const CONTRACTS: &str = "contract,brand,id,from_quantity,rebate,max_quantity,excess_price,note\n\
    Zénith,Zenith,,140,0.6,,,\nYard,,yard,,,70,100,our own tank\n";

fn night() -> Folder {
    let folder = Folder::new();
    folder.write("routes.csv", "id\nA\nB\nC\nD\n");
    folder.write(
        "stations.csv",
        "id,name,position,price,stop_cost\nyard,Yard,0,2,1\na,Acme,100,3,1\nz,Zenith,120,3.5,1\n",
    );
    folder.write("contracts.csv", CONTRACTS);
    folder
}

fn summary(folder: &Folder) -> pb::FleetSummary {
    serde_json::from_str(&std::fs::read_to_string(folder.path("summary.json")).unwrap()).unwrap()
}

#[test]
fn a_fleet_waits_for_a_server_whose_name_is_not_known_yet() {
    // No resolver is asked for a name with an empty label.
    let run = night().run(&format!("{LINE} --contracts contracts.csv --server a..invalid:1 --retry-timeout 0.3"));
    run.assert_fails_with("no server has planned the fleet for 300ms; the last failure: cannot look up a..invalid");
}

#[test]
fn a_night_costs_the_same_here_and_on_a_server_and_steers_the_day() {
    let (folder, server) = (night(), Server::start(&[]));
    let line = format!("{LINE} --contracts contracts.csv --summary summary.json");
    let (here, own) = (folder.run(&line), summary(&folder));
    // One route empties the yard at 2.00, and three buy at 3.50 less 0.60.
    assert_eq!((here.code, own.total_cost, own.contracts[0].tier), (0, 753.0, 1), "{}", here.stderr);
    assert_eq!(here.results().iter().map(|result| plan_of(result).total_cost).sum::<f64>(), own.routes_cost);
    let there = folder.run(&format!("{line} --server {}", server.address));
    assert_eq!((there.stdout, summary(&folder)), (here.stdout, own.clone()));
    for saved in savings(CONTRACTS) {
        folder.write("contracts.csv", saved);
        assert_eq!((folder.run(&line).code, summary(&folder)), (0, own.clone()));
    }

    let table = folder.run(&format!("{line} --format table --html page.html")).stdout;
    for text in [table, std::fs::read_to_string(folder.path("page.html")).unwrap()] {
        assert_has(&text, "tier 1 of 1, at 0.6");
        assert_has(&text, "would break a cap, so there is no total to compare with");
    }

    folder.write("stations.csv", "name,position,price\nAcme,100,3\nZenith,120,3.5\n");
    let holding = Server::start(&["--steering", &folder.path("summary.json")]);
    let sent = format!("--steering summary.json --server {}", server.address);
    for flags in ["--steering summary.json", &sent, &format!("--server {}", holding.address)] {
        assert_eq!(plan_of(&folder.run(&format!("{LINE} {flags}")).results()[0]).total_cost, 245.0, "{flags}");
    }
    folder.run(&format!("{LINE} --steering routes.csv")).assert_fails_with("must be what --summary wrote");
    folder.run(&line.replace("summary.json", "contracts.csv")).assert_fails_with("would overwrite an input");
}

fn fleet_of(routes: Vec<pb::Route>, share: f64) -> pb::PlanFleetRequest {
    let tiers = vec![pb::Tier { from_quantity: 100.0, rebate: Some(0.1) }];
    let contracts = vec![pb::Contract { name: "all".into(), share: Some(share), tiers, ..Default::default() }];
    pb::PlanFleetRequest { routes, contracts, ..Default::default() }
}

async fn plan_fleet(
    server: &Server,
    request: pb::PlanFleetRequest,
) -> Result<(Vec<pb::RouteResult>, pb::FleetSummary), tonic::Status> {
    let (mut responses, mut results) = (client(server).await.plan_fleet(request).await?.into_inner(), Vec::new());
    loop {
        let response = responses.message().await?.unwrap();
        results.extend(response.results);
        if let Some(summary) = response.summary {
            return Ok((results, summary));
        }
    }
}

#[tokio::test]
async fn a_bad_route_costs_only_itself_and_a_bad_contract_the_call() {
    let server = Server::start(&[]);
    let advised =
        pb::Route { advice: Some(pb::Advice { next: Some(pb::advice::Next::NoStop(true)) }), ..small_route("advised") };
    let routes =
        vec![small_route("a"), advised, pb::Route { stations: vec![], ..small_route("dry") }, small_route("b")];
    let (results, summary) = plan_fleet(&server, fleet_of(routes.clone(), 1.0)).await.unwrap();
    assert_eq!(Vec::from_iter(results.iter().map(|result| &*result.id)), ["a", "advised", "dry", "b"]);
    assert_eq!((&*error_of(&results[1]).field, summary.total_cost), ("advice", 2.0 * SMALL_COST - 18.0));

    let refused = plan_fleet(&server, fleet_of(routes, 2.0)).await.unwrap_err();
    assert_eq!(refused.code(), Code::InvalidArgument);
    assert_has(refused.message(), "contracts[0].share");
    server.wait_for_metric("admitted_bytes", |bytes| bytes == 0.0);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_fleet_keeps_within_the_memory_budget_and_ends_with_its_caller() {
    let server = Server::start(&["--memory-budget", "32MiB"]);
    let large = pb::Route { stations: vec![station(100.0, 3.0); 1000], ..small_route("") };
    let refused = plan_fleet(&server, fleet_of(vec![large; 300], 1.0)).await.unwrap_err();
    assert_eq!(refused.code(), Code::ResourceExhausted);
    assert_has(refused.message(), "--memory-budget of 32 MiB");

    let mut responses =
        client(&server).await.plan_fleet(fleet_of(vec![np_hard(1); 400], 1.0)).await.unwrap().into_inner();
    assert_eq!(responses.message().await.unwrap().unwrap().results, []);
    assert_serves(&server).await;
    drop(responses);
    server.wait_for_metric("admitted_bytes", |bytes| bytes == 0.0);
}

/// The cap's price could push the steering prices far past the pump's, where a driver's search is slow.
#[test]
fn tours_with_drivers_close_their_gap_under_a_firm_cap() {
    let (folder, examples) = (Folder::with_defaults(), concat!(env!("CARGO_MANIFEST_DIR"), "/examples/fleet"));
    std::os::unix::fs::symlink(examples, folder.path("fleet")).unwrap();
    folder.run(
        "plan fleet/loads.csv --settings fleet/fuelplan.toml --contracts fleet/contracts.csv --summary summary.json",
    );
    let summary = summary(&folder);
    assert!(summary.gap < 0.1 && summary.warnings.is_empty() && summary.alone_excess_cost > 0.0, "{summary:?}");
}
