//! What `fuelplan audit` adds to `plan`: an export, whose purchases go to their routes before any is planned.

use std::collections::BTreeMap;
use std::io::BufRead;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;

use super::PlanArgs;
use super::input::Input;
use super::reader::Routes;
use crate::cli::shell::tell;
use crate::files::json::{self, JsonSink, RequestSetting, Value};
use crate::files::purchases::{Assigned, Export, RouteKey};
use crate::files::table::TableOptions;
use crate::files::{Source, decode, utf8};
use crate::model::Labels;
use crate::planner::Limits;
use crate::wire::{id_of, labels_of, route_from_json, route_id_in_json};

const LARGEST_ROUTES: u64 = 16 << 30;
const EXAMPLES: &str = "\
Examples:
  fuelplan audit routes.csv --stations stations.csv --purchases card.csv --html audit.html

--format csv has a row a purchase, routes a row a route, and totals a row for each value of --by.
Exit codes: 0 all was audited; 1 some route has no plan; 3 some has an error, or a purchase has no route;
2 the run failed.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct AuditArgs {
    /// A fuel card's export
    #[arg(long, value_name = "FILE")]
    pub purchases: PathBuf,
    #[command(flatten)]
    pub plan: PlanArgs,
}

/// One key for each route, in the order that the reader will number them.
struct Keys(Vec<RouteKey>);

impl JsonSink for Keys {
    fn route(&mut self, (text, _): Value) -> Result<()> {
        let text = utf8(&text);
        self.0.push(match route_from_json(&text) {
            Ok(encoded) => RouteKey::new(id_of(&encoded), &labels_of(&encoded, &Limits::LOCAL)),
            Err(_) => RouteKey::new(&route_id_in_json(&text), &Labels::default()),
        });
        Ok(())
    }

    fn unreadable(&mut self, _: usize, _: String) -> Result<()> {
        self.0.push(RouteKey::new("", &Labels::default()));
        Ok(())
    }

    fn request(&mut self, _: RequestSetting) -> Result<()> {
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        Ok(())
    }
}

pub fn read_export(file: &Path, options: &TableOptions, products: &[String]) -> Result<Export> {
    let export = Export::read(&Source::file(file)?, options, products)?;
    export.warnings.iter().for_each(tell);
    Ok(export)
}

/// Reads the routes once for their keys, and leaves them to be read again.
pub fn assign(export: Export, input: &mut Input, options: &TableOptions) -> Result<Assigned> {
    input.units.agree(&export.units)?;
    let keys = match &mut input.routes {
        Routes::FromFlags => vec![RouteKey::new(input.flags.id_or_empty(), &Labels::default())],
        Routes::Table(table) => table.keys()?,
        Routes::Json(text) => {
            let once: Box<dyn BufRead + Send> = std::mem::replace(text, Box::new(std::io::empty()));
            let (copy, mut keys) = (Source::copy_of(input.name.clone(), once, LARGEST_ROUTES)?, Keys(Vec::new()));
            json::read(Box::new(decode(copy.open()?)?), &input.name, &mut keys)?;
            *text = Box::new(decode(copy.open()?)?);
            keys.0
        }
    };
    export.assign(&keys, options.date_order)
}

/// For each cause, every line that fits no route.
pub fn strays(assigned: &Assigned) -> impl Iterator<Item = String> {
    let mut by_cause = BTreeMap::<_, Vec<String>>::new();
    assigned.strays.iter().for_each(|(line, why)| by_cause.entry(*why).or_default().push(line.to_string()));
    by_cause.into_iter().map(|(why, lines)| {
        let word = if lines.len() == 1 { "line" } else { "lines" };
        format!("{}, {word} {}: not audited, since {why}", assigned.file(), lines.join(", "))
    })
}
