//! Catalogs on a server: listing, shadowing and reloading.

use std::os::unix::fs::symlink;

use fuelplan::internal::pb;
use tonic::Code;

use crate::generate::site;
use crate::process::Server;
use crate::roads::{ROAD, along, points};
use crate::support::*;

fn prices(price: f64) -> String {
    let rows: String = (0..100).map(|id| format!("{id},45,{},{price}\n", 9.0 + f64::from(id) / 50.0)).collect();
    format!("id,lat,lon,price\n{rows}bad,,,\n")
}

async fn price_in_service(server: &Server) -> (f64, String) {
    let result = plan_one(server.channel().await, along(points(&ROAD))).await.unwrap();
    assert!(
        result.stations.len() == 100 && result.stations.iter().all(|station| station.price == result.stations[0].price)
    );
    (result.stations[0].price(), result.catalog_digest)
}

#[tokio::test(flavor = "multi_thread")]
async fn a_symlink_swap_reloads_without_a_dropped_call_and_a_bad_file_does_not() {
    let folder = Folder::new();
    let mut version = 0;
    // As the kubelet does it: the file links into `..data`, and that link is renamed into place.
    let mut publish = |content: &str| {
        version += 1;
        std::fs::create_dir(folder.path(&format!("v{version}"))).unwrap();
        folder.write(&format!("v{version}/prices.csv"), content);
        symlink(format!("v{version}"), folder.path("..new")).unwrap();
        std::fs::rename(folder.path("..new"), folder.path("..data")).unwrap();
    };
    publish(&prices(1.5));
    symlink("..data/prices.csv", folder.path("prices.csv")).unwrap();
    let server = Server::start(&["--catalog", &folder.path("prices.csv")]);
    let first = price_in_service(&server).await;

    publish(&prices(1.25));
    let deadline = std::time::Instant::now() + crate::process::PATIENCE;
    while price_in_service(&server).await == first {
        assert!(std::time::Instant::now() < deadline);
    }
    let second = price_in_service(&server).await;
    assert!(second.0 == 1.25 && second.1 != first.1);

    let whole = prices(1.75);
    let (half, cut_in_a_price) = (&whole[..whole.find("\n50,").unwrap() + 1], &whole[..whole.find("5\nbad").unwrap()]);
    for (failures, broken) in (1..).zip(["", "<html>502</html>\n", half, cut_in_a_price, &prices(125.0)]) {
        publish(broken);
        server.wait_for_metric("reloads_total{result=\"failed\",source=\"catalog\"", |count| {
            count == f64::from(failures)
        });
        assert_eq!(price_in_service(&server).await, second);
    }
    server.wait_for_log("looks half-written");
    server.wait_for_log("the median price went from 1.25 to 125");
    assert!(server.metric("catalog_age_seconds{catalog=\"default\"") > 0.0);
}

#[tokio::test]
async fn a_calls_own_catalog_shadows_the_servers_for_that_call_alone() {
    let folder = Folder::new();
    let file = folder.write("prices.csv", prices(1.5));
    let server = Server::start(&["--catalog", &file, "--catalog", &format!("cards={file}")]);
    let listed = client(&server).await.list_catalogs(pb::ListCatalogsRequest {}).await.unwrap().into_inner().catalogs;
    assert_eq!(
        listed.iter().map(|info| (&*info.name, info.site_count, info.rows_skipped)).collect::<Vec<_>>(),
        [("cards", 100, 1), ("default", 100, 1)]
    );

    let with = |sites: Option<Vec<pb::Site>>| pb::PlanStreamRequest {
        catalogs: sites.into_iter().map(|sites| pb::Catalog { sites, ..Default::default() }).collect(),
        keep_order: true,
        ..message(vec![along(points(&ROAD))])
    };
    let requests =
        [None, Some(vec![site("own", 45.0, 10.0, 9.0)]), None, Some(vec![site("bad", 91.0, 0.0, 9.0)])].map(with);
    let (results, _) =
        read_all(client(&server).await.plan_stream(tokio_stream::iter(requests)).await.unwrap().into_inner()).await;
    assert_eq!(results.iter().map(|result| result.stations.len()).collect::<Vec<_>>(), [100, 1, 1, 0]);
    assert_eq!(error_of(&results[3]).field, "catalogs[0].sites[0].location.latitude");
    assert_eq!(price_in_service(&server).await, (1.5, listed[1].digest.clone()));
}

#[tokio::test]
async fn the_client_sends_its_catalog_along() {
    let (folder, server) = (Folder::new(), Server::start(&[]));
    assert_eq!(plan_one(server.channel().await, along(points(&ROAD))).await.unwrap_err().code(), Code::NotFound);
    folder.write("prices.csv", prices(1.5));
    let plan = |flags: &str| {
        folder.pipe(&format!("plan --catalog prices.csv {flags}"), jsonl(&[along(points(&ROAD))])).results()
    };
    assert_eq!(plan("")[0].stations.len(), 100);
    assert_eq!(plan(&format!("--server {}", server.address)), plan(""));
}

/// The address is one kept for documentation, which no machine has. So no port ever opens beyond loopback.
#[test]
fn a_catalog_beyond_loopback_needs_callers_to_be_checked() {
    let folder = Folder::new();
    folder.write("prices.csv", prices(1.5));
    folder.write("tokens", "secret\n");
    let serve = |flags: &str| folder.run(&format!("serve --listen 192.0.2.1:0 {flags}"));
    serve("--catalog prices.csv").assert_fails_with("--allow-anyone");
    for flags in ["", "--catalog prices.csv --token-file tokens", "--catalog prices.csv --allow-anyone"] {
        serve(flags).assert_fails_with("cannot listen on");
    }
}

#[test]
fn the_client_warns_when_servers_hold_different_prices() {
    let folder = Folder::new();
    let servers =
        [1.5, 1.6].map(|price| Server::start(&["--catalog", &folder.write(&format!("{price}.csv"), prices(price))]));
    let routes = jsonl(&vec![pb::Route { report: None, ..along(points(&ROAD)) }; 3000]);
    let run = folder.pipe(&format!("plan --server {},{}", servers[0].address, servers[1].address), routes);
    assert_has(&run.stderr, "different versions of the catalog \"default\"");
}
