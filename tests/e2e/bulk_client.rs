//! `fuelplan plan --server`.

use std::io::{BufRead, BufReader, Write};

use fuelplan::internal::pb;
use rustix::process::Signal;

use crate::process::{Server, signal};
use crate::proxy::{self, Fault};
use crate::support::*;

#[test]
fn nothing_is_lost_or_doubled_when_one_server_is_killed_and_one_drained() {
    let (folder, mut servers) = (Folder::new(), [(); 3].map(|()| Server::start(&["--workers", "1"])));
    let mut routes = fleet(12_000, 30);
    routes[7].distance = None;
    let input = jsonl(&routes) + "not a route\n";
    let expected = folder.pipe("plan", &input);

    let addresses: Vec<_> = servers.iter().map(|server| &*server.address).collect();
    let mut client = folder.command(&format!("plan --server {}", addresses.join(" --server "))).spawn().unwrap();
    let mut stdin = client.stdin.take().unwrap();
    let output = std::thread::spawn(|| client.wait_with_output().unwrap());
    let (first, rest) = input.as_bytes().split_at(input.len() / 2);
    stdin.write_all(first).unwrap();
    servers.iter().for_each(|server| server.wait_for_metric("routes_total", |routes| routes > 0.0));

    // Frozen, it takes calls and answers none, so that some are certain to be in flight when it dies.
    signal(&servers[0].child, Signal::STOP);
    std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(rest).unwrap());
        std::thread::sleep(std::time::Duration::from_secs(1));
        signal(&servers[0].child, Signal::KILL);
        signal(&servers[1].child, Signal::TERM);
    });
    let output = output.join().unwrap();
    assert_eq!((output.status.code(), expected.code, expected.stdout.lines().count()), (Some(3), 3, 12_001));
    assert!(output.stdout == expected.stdout.as_bytes());
    assert!(servers[1].wait_for_exit().success());
}

#[test]
fn a_run_waits_for_a_server_to_come_back_and_says_how_far_it_got_when_none_does() {
    let (folder, server) = (Folder::new(), Server::start(&[]));
    let address = server.address.clone();
    let by_name = address.replace("127.0.0.1", "localhost");
    let mut client = folder.command(&format!("plan --server {by_name} --retry-timeout 6")).spawn().unwrap();
    let (mut stdin, mut lines) = (client.stdin.take().unwrap(), BufReader::new(client.stdout.take().unwrap()).lines());
    let mut send = |id| stdin.write_all(jsonl(&[small_route(id)]).as_bytes()).unwrap();
    send("first");
    assert_has(&lines.next().unwrap().unwrap(), "first");
    drop(server);
    send("second");
    let server = Server::start(&["--listen", &address]);
    assert_has(&lines.next().unwrap().unwrap(), "second");
    drop(server);
    send("third");
    let output = client.wait_with_output().unwrap();
    assert_eq!((output.status.code(), lines.count()), (Some(2), 0));
    assert_has(str::from_utf8(&output.stderr).unwrap(), "stopped after 2 routes");
}

#[test]
fn calls_shrink_to_fit_and_only_a_route_that_cannot_fit_fails() {
    let (folder, server) = (Folder::new(), Server::start(&["--max-request-bytes", "20KiB"]));
    let routes = [fleet(100, 30), fleet(1, 2000), fleet(100, 30)].concat();
    let mut remote = folder.pipe(&format!("plan --server {}", server.address), jsonl(&routes)).results();
    let mut local = folder.pipe("plan", jsonl(&routes)).results();
    assert_eq!(error_of(&remote.remove(100)).code(), pb::ErrorCode::LimitExceeded);
    local.remove(100);
    assert!(remote == local);
}

#[test]
fn a_frozen_replica_holds_nothing_up_and_gets_work_again_once_it_answers() {
    let (folder, [frozen, healthy]) = (Folder::new(), [(); 2].map(|()| Server::start(&[])));
    let input = jsonl(&fleet(3000, 30));
    signal(&frozen.child, Signal::STOP);
    // A call that waited for the frozen one would outlast this timeout, and end the run.
    let line = format!("plan --server {},{} --retry-timeout 4", frozen.address, healthy.address);
    assert!(folder.pipe(&line, &input).stdout == folder.pipe("plan", &input).stdout);
    folder.pipe(&format!("plan --server {} --retry-timeout 1", frozen.address), &input).assert_fails_with("is silent");

    let mut client = folder.command(&format!("{line} --output plans")).spawn().unwrap();
    let mut stdin = client.stdin.take().unwrap();
    stdin.write_all(input.as_bytes()).unwrap();
    healthy.wait_for_metric("routes_total", |routes| routes >= 6000.0);
    signal(&frozen.child, Signal::CONT);
    crate::process::eventually("it plans again, after a probe", || {
        stdin.write_all(jsonl(&[small_route("")]).as_bytes()).unwrap();
        let log = frozen.log();
        log.split_once("ListCatalogs\" code=\"OK")?.1.contains("code=\"OK\" routes=1 ").then_some(())
    });
    drop(stdin);
    assert!(client.wait().unwrap().success());
}

#[tokio::test(flavor = "multi_thread")]
async fn a_route_that_never_fits_a_budget_or_a_proxy_costs_only_itself() {
    let (folder, small, large) = (Folder::new(), Server::start(&["--memory-budget", "2MiB"]), Server::start(&[]));
    let input = jsonl(&[fleet(100, 30), fleet(1, 60_000), fleet(100, 30), fleet(1, 61_000)].concat());
    let planned = |mut results: Vec<pb::RouteResult>| ([results.remove(201), results.remove(100)], results);
    let (_, expected) = planned(folder.pipe("plan", &input).results());
    for address in [small.address.clone(), proxy::start(&large, Fault::RequestLimit(1 << 20)).await] {
        let (refused, others) =
            planned(folder.pipe(&format!("plan --server {address} --retry-timeout 1"), &input).results());
        assert_eq!(refused.map(|result| error_of(&result).code()), [pb::ErrorCode::LimitExceeded; 2]);
        assert!(others == expected);
    }
}
