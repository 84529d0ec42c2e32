//! Flags that more than one command takes, and the types of their values.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::PossibleValue;
use clap::{Args, ValueEnum};

use crate::catalog::MAX_PRICE_AGE;
use crate::files::catalog::{CatalogOptions, PRICES};
use crate::files::path::Precision;
use crate::files::table::date::DateOrder;
use crate::files::table::{ColumnChoice, DecimalMark, SavedLayout, TableOptions};
use crate::report::Format;

#[derive(Args, Clone)]
#[command(next_help_heading = "Tables")]
pub struct TableFlags {
    /// Read a table as `fuelplan inspect --save` saw it, and stop if it no longer fits
    #[arg(long, value_name = "FILE")]
    layout: Vec<PathBuf>,
    /// Say which column holds a field; `label=HEADER` keeps a column from being read as one
    #[arg(long, value_name = "FIELD=HEADER")]
    column: Vec<ColumnChoice>,
    // One settings file serves several commands, so what it says of a table is no mistake in a run without that table.
    #[arg(long, hide = true)]
    layout_from_settings: Vec<PathBuf>,
    #[arg(long, hide = true)]
    column_from_settings: Vec<ColumnChoice>,
    /// How to read a number such as 1,040 where the file itself does not show it
    #[arg(long, value_name = "MARK")]
    decimal_mark: Option<DecimalMark>,
    /// How to read a date such as 02/03/2031 where its column does not show it
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrder>,
    /// Skip prices that are this much older than the newest in a route's catalogs; `off` keeps them
    #[arg(long, value_name = "DAYS", default_value_t = MAX_PRICE_AGE, value_parser = days)]
    max_price_age: f64,
    /// Keep a catalog's prices that are under a third, or over three times, their product's median
    #[arg(long, value_parser = clap::builder::BoolishValueParser::new())]
    keep_outliers: bool,
}

impl TryFrom<TableFlags> for CatalogOptions {
    type Error = anyhow::Error;

    fn try_from(flags: TableFlags) -> anyhow::Result<Self> {
        let TableFlags { decimal_mark, date_order, max_price_age, keep_outliers, .. } = flags;
        let typed = flags.layout.iter().map(|file| SavedLayout::all_in(file, true));
        let shared = flags.layout_from_settings.iter().map(|file| SavedLayout::all_in(file, false));
        let layouts = typed.chain(shared).collect::<Result<Vec<_>, _>>()?.concat();
        let columns =
            flags.column.into_iter().chain(flags.column_from_settings.into_iter().map(ColumnChoice::optional));
        let table = TableOptions { layouts, columns: columns.collect(), decimal_mark, date_order, lacks_driver: false };
        Ok(Self { table, max_price_age, keep_outliers, ..Self::default() })
    }
}

/// Lets a flag take the variants of an enum from a module that does not know clap, each by its name and with its help.
macro_rules! flag_values {
    ($type:ty { $($variant:ident = $name:literal $(| $alias:literal)?: $help:literal,)* }) => {
        impl ValueEnum for $type {
            fn value_variants<'a>() -> &'a [Self] {
                &[$(Self::$variant),*]
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                Some(match self { $(Self::$variant => PossibleValue::new($name).help($help)$(.alias($alias))?),* })
            }
        }
    };
}

flag_values!(DecimalMark { Point = "point": "1,040.5", Comma = "comma": "1.040,5", });
flag_values!(DateOrder { DayFirst = "dmy" | "day-first": "31/12/2031", MonthFirst = "mdy" | "month-first": "12/31/2031", });
flag_values!(Precision { Five = "5": "As Google, OSRM and Mapbox write it", Six = "6": "As Valhalla writes it", });
flag_values!(Format {
    Table = "table": "Each plan as a table to read, with its prices",
    Jsonl = "jsonl": "One RouteResult a line",
    Csv = "csv": "One stop a row, for a spreadsheet",
    Stops = "stops": "CSV with all that is known of each stop, and its labels",
    Routes = "routes": "CSV with a row a route",
    Totals = "totals": "CSV with the fleet's quantity, spend and tax, for each value of --by",
});

/// The flags that give `options`, as they would be typed.
pub fn as_typed(options: &CatalogOptions) -> String {
    let CatalogOptions {
        table: TableOptions { layouts, columns, decimal_mark, date_order, .. },
        keep_outliers,
        max_price_age,
        keeps_history: _,
    } = options;
    let named = |flag, value: Option<PossibleValue>| Some(format!(" --{flag} {}", value?.get_name()));
    let age = if max_price_age.is_finite() { max_price_age.to_string() } else { "off".into() };
    let others = [
        named("decimal-mark", decimal_mark.and_then(|mark| mark.to_possible_value())),
        named("date-order", date_order.and_then(|order| order.to_possible_value())),
        (*max_price_age != MAX_PRICE_AGE).then(|| format!(" --max-price-age {age}")),
        keep_outliers.then(|| " --keep-outliers".into()),
    ];
    // Choices of columns that were meant for other tables would be refused.
    let columns = columns.iter().filter(|choice| choice.is_used());
    let columns = columns.map(|choice| format!(" --column {}", quoted(&choice.to_string())));
    let layouts = layouts.iter().filter(|saved| !saved.tables().is_empty() && saved.layout.kind == PRICES.name);
    let layouts: BTreeSet<_> =
        layouts.map(|saved| format!(" --layout {}", quoted(&saved.file.display().to_string()))).collect();
    layouts.into_iter().chain(columns).chain(others.into_iter().flatten()).collect()
}

/// Quotes a text so that a shell takes it as one word.
pub fn quoted(text: &str) -> String {
    let is_plain = text.chars().all(|c| c.is_alphanumeric() || "_-./=,:".contains(c));
    if is_plain { text.to_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

fn days(text: &str) -> Result<f64, &'static str> {
    let days =
        if ["off", "none"].contains(&text) { Some(f64::INFINITY) } else { text.trim_end_matches('d').parse().ok() };
    days.filter(|&days| days >= 0.0).ok_or("expected a number of days, or off")
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.trim_end_matches('s').parse().ok().filter(|seconds| (0.0..=1e8).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("expected a number of seconds, such as 30 or 0.5")
}

pub fn positive_seconds(text: &str) -> Result<Duration, &'static str> {
    Some(seconds(text)?).filter(|time| *time >= Duration::from_millis(1)).ok_or("must be at least 0.001")
}

pub fn bytes(text: &str) -> Result<usize, &'static str> {
    let bytes = parse_size::parse_size(text).ok().and_then(|bytes| bytes.try_into().ok()).filter(|&bytes| bytes > 0);
    bytes.ok_or("expected a size above 0, such as 65536, 64KiB, 32MiB or 1GiB")
}

pub fn worker_count(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|count| (1..=1024).contains(count)).ok_or("expected a number from 1 to 1024")
}
