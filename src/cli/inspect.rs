//! The command `fuelplan inspect`, which shows how a table is read, and saves that as a layout.

use std::cmp::Reverse;
use std::fmt::Write as _;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Args;
use serde::Serialize;

use super::flags::TableFlags;
use super::shell::{Exit, tell};
use crate::files::catalog::{CatalogOptions, CatalogSpec, PRICES, open_tables};
use crate::files::contracts::CONTRACTS;
use crate::files::table::layout::{VERSION, parse};
use crate::files::table::{Column, Form, Layout, Table, TableKind, TableOptions};
use crate::files::{Source, printable, purchases::PURCHASES, routes::ROUTES, stations::STATIONS, terms::TERMS};
use crate::report::Grid;
use crate::week::{LOADS, PLACES, TRUCKS};

/// Each kind of table, with the fields of which it has at least one. The first wins among those that fit equally.
const KINDS: [(TableKind, &str); 9] = [
    (CONTRACTS, "rebate min_quantity max_quantity"),
    (PURCHASES, "quantity"),
    (STATIONS, "position"),
    (PRICES, "price latitude location"),
    (TERMS, "discount recoverable_tax vat_percent price_factor exclude required detour stop_cost parking"),
    (ROUTES, "id distance path"),
    (LOADS, "origin origin_latitude destination destination_latitude weight empty_path"),
    (TRUCKS, "truck"),
    // Every price list has the columns of a table of places, so only `--as` makes a table one.
    (PLACES, ""),
];

#[derive(Args)]
#[command(after_help = "Examples:\n  fuelplan inspect prices.csv\n  fuelplan inspect cards.xlsx --save cards.toml")]
pub struct InspectArgs {
    /// Any table, or a catalog's two
    #[arg(value_name = "FILE[,FILE]")]
    files: CatalogSpec,
    /// What the table holds [default: what most of its headers suggest]
    #[arg(long = "as", value_name = "KIND", value_parser = KINDS.map(|kind| kind.0.name))]
    kind: Option<String>,
    /// Write the layout to this file, for --layout
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    tables: TableFlags,
}

pub fn run(InspectArgs { files, kind, save, tables }: InspectArgs) -> Result<Exit> {
    let options = CatalogOptions::try_from(tables)?.table;
    let sources = files.files.iter().map(|file| Source::file(file)).collect::<Result<Vec<_>>>()?;
    let tables = open(&sources, kind.as_deref().or((sources.len() > 1).then_some(PRICES.name)), &options)?;
    options.check_used()?;
    tables.iter().flat_map(|table| &table.warnings).for_each(tell);
    if let Some(file) = save {
        let is_replaceable =
            !file.is_file() || std::fs::read_to_string(&file).is_ok_and(|old| old.is_empty() || parse(&old).is_ok());
        ensure!(is_replaceable, "--save would overwrite {}, which is not a layout", file.display());
        std::fs::write(&file, as_toml(&tables)?).with_context(|| format!("cannot write {}", file.display()))?;
    }
    io::stdout().write_all(tables.iter().map(describe).collect::<Vec<_>>().join("\n").as_bytes())?;
    Ok(Exit::Success)
}

/// Opens the file as the kind of table whose headers it has most of, unless the user has said which it is.
fn open(sources: &[Source], said: Option<&str>, options: &TableOptions) -> Result<Vec<Table>> {
    let (forms, mut ranked) = (Form::all_of(&sources[0])?, Vec::new());
    let said = said.or(options.layouts.first().filter(|_| options.layouts.len() == 1).map(|saved| &*saved.layout.kind));
    for (kind, needs) in KINDS.iter().filter(|(kind, _)| said.is_none_or(|said| said == kind.name)) {
        ranked.push((kind.headers(&forms, options)?.first().map_or(0, |header| header.score), kind, needs));
    }
    ranked.sort_by_key(|kind| Reverse(kind.0));
    for (_, kind, needs) in ranked {
        let tables = if kind.name == PRICES.name {
            open_tables(sources, options)
        } else {
            kind.open(&sources[0], options).map(|one| vec![one])
        };
        let tables = tables.with_context(|| format!("as a table of {}", kind.name))?;
        if said.is_some() || tables[0].columns_of(needs).next().is_some() {
            return Ok(tables);
        }
    }
    anyhow::bail!("{} is no table that fuelplan knows; say what it holds with --as", sources[0].name)
}

fn describe(Table { name, layout, .. }: &Table) -> String {
    let sheet = layout.sheet.iter().map(|sheet| format!(", in {sheet:?}"));
    let line = layout.header_line.map(|line| format!(", with its header on line {line}"));
    let order =
        layout.date_order.map(|order| [", and the day first", ", and the month first"][order as usize].to_owned());
    let mut grid = Grid::new([("column", false), ("read as", false), ("because", false)]);
    for Column { header, field, product, unit, decimal_mark, values, reason } in &layout.columns {
        let details = [
            product.as_ref().map(|product| format!(" of {product}")),
            unit.as_ref().map(|unit| format!(", in {unit}")),
            decimal_mark.map(|mark| [", with a decimal point", ", with a decimal comma"][mark as usize].to_owned()),
            (!values.is_empty()).then(|| format!(", where it is {}", values.join(" or "))),
        ];
        grid.push([
            header.clone(),
            details.into_iter().flatten().fold(field.clone(), |all, next| all + &next),
            reason.to_string(),
        ]);
    }
    let about: String = sheet.chain(line).chain(order).collect();
    format!("{}\n\n{grid}", printable(&format!("{name} is a table of {}{about}.", layout.kind)))
}

/// Writes each column on a line of its own, with the reason for it as a comment.
fn as_toml(tables: &[Table]) -> Result<String> {
    let mut text = format!("version = {VERSION}\n");
    for layout @ Layout { columns, .. } in tables.iter().map(|table| &table.layout) {
        write!(text, "\n[[table]]\n{}columns = [\n", toml::to_string(layout)?)?;
        for column in columns.iter().filter(|column| !column.header.is_empty()) {
            text += "    ";
            column.serialize(toml::ser::ValueSerializer::new(&mut text))?;
            writeln!(text, ", # {}", printable(&column.reason.to_string()))?;
        }
        text += "]\n";
    }
    Ok(text)
}
