//! The command `fuelplan demo`, which streams a built-in fleet through a real server.

use std::io::{self, Write};

use anyhow::Result;
use clap::{Args, FromArgMatches};

use super::serve::ServeArgs;
use super::shell::{Exit, block_on};
use crate::planner::{Limits, RouteResult};
use crate::report::{Style, Summary, write_table};
use crate::server::Server;
use crate::wire::pb::planner_service_client::PlannerServiceClient;
use crate::wire::{answer_of, pb, trip_of};

/// The fleet is made up, and so are the names in it.
const FLEET: &str = include_str!("demo.jsonl");

pub fn run() -> Result<Exit> {
    // The demo uses the server's defaults, untouched by any FUELPLAN_* variable that is meant for a real server.
    let command = ServeArgs::augment_args(clap::Command::new("serve")).mut_args(|flag| flag.env(None));
    let args = ServeArgs::from_arg_matches(&command.try_get_matches_from(["serve", "--listen", "127.0.0.1:0"])?)?;
    let mut routes = FLEET.lines().map(serde_json::from_str).collect::<Result<Vec<pb::Route>, _>>()?;
    for report in routes.iter_mut().map(|route| route.report.get_or_insert_default()) {
        (report.baseline, report.events) = (Some(true), Some(true));
    }
    let mut trips = routes.clone().into_iter().map(|route| trip_of(route, &Limits::LOCAL));
    let [distance_unit, fuel_unit, currency] = ["mi", "gal", "USD"].map(str::to_owned);
    let style = Style { distance_unit, fuel_unit, currency, ..Style::default() };

    block_on(1, async {
        let server = Server::bind(args.into_config()?).await?;
        let address = server.address()?;
        tokio::spawn(server.run(std::future::pending()));
        let mut out = io::stdout();
        writeln!(out, "Streaming {} routes through a gRPC server on {address}.\n", routes.len())?;

        let request = |route| pb::PlanStreamRequest { routes: vec![route], keep_order: true, ..Default::default() };
        let mut client = PlannerServiceClient::connect(format!("http://{address}")).await?;
        let mut responses = client.plan_stream(tokio_stream::iter(routes.into_iter().map(request))).await?.into_inner();
        let mut summary = Summary::default();
        while let Some(response) = responses.message().await? {
            for (result, trip) in response.results.into_iter().zip(&mut trips) {
                let result = RouteResult { index: result.index(), trip, answer: answer_of(result)? };
                write_table(&mut out, &style, &result)?;
                summary.count(&result);
            }
        }
        write!(out, "{}", summary.text(&style))?;
        Ok(Exit::Success)
    })
}
