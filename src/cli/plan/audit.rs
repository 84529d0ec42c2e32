//! What `fuelplan audit` adds to `plan`: an export, whose purchases go to their routes before any is planned.

use std::collections::BTreeMap;
use std::io::BufRead;
use std::path::Path;

use anyhow::Result;

use super::input::Input;
use super::reader::Routes;
use crate::cli::shell::tell;
use crate::files::json::{self, JsonSink, Value};
use crate::files::products::Wanted;
use crate::files::purchases::{Assigned, Export, RouteKey};
use crate::files::table::TableOptions;
use crate::files::{Source, decode};
use crate::planner::{Limits, TripIdentity};
use crate::wire::trip_from_json;

const LARGEST_ROUTES: u64 = 16 << 30;

/// Collects one key for each route, in the order in which the reader will number the routes.
struct Keys(Vec<RouteKey>);

impl JsonSink for Keys {
    fn route(&mut self, (text, line): Value) -> Result<()> {
        self.0.push(RouteKey::new(&trip_from_json(&text, line, &Limits::LOCAL).identity));
        Ok(())
    }

    fn unreadable(&mut self, _: usize, _: String) -> Result<()> {
        self.0.push(RouteKey::new(&TripIdentity::default()));
        Ok(())
    }
}

pub fn read_export(file: &Path, options: &TableOptions, products: Wanted) -> Result<Export> {
    let export = Export::read(&Source::file(file)?, options, products)?;
    export.warnings.iter().for_each(tell);
    Ok(export)
}

/// Reads the routes once for their keys, and leaves them to be read again.
pub fn assign(export: Export, input: &mut Input, options: &TableOptions) -> Result<Assigned> {
    input.units.agree(&export.units)?;
    let keys = match &mut input.routes {
        Routes::FromFlags => vec![RouteKey::new(&input.flags.identity)],
        Routes::Table(table) => table.keys()?,
        Routes::Week(week) => week.tours.iter().map(|tour| RouteKey::of_tour(&tour.trip)).collect(),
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

/// Lists the export's lines that fit no route, in one message for each cause.
pub fn strays(assigned: &Assigned) -> impl Iterator<Item = String> {
    let mut by_cause = BTreeMap::<_, Vec<String>>::new();
    assigned.strays().iter().for_each(|(line, why)| by_cause.entry(*why).or_default().push(line.to_string()));
    by_cause.into_iter().map(|(why, lines)| {
        let word = if lines.len() == 1 { "line" } else { "lines" };
        format!("{}, {word} {}: not audited, since {why}", assigned.file(), lines.join(", "))
    })
}
