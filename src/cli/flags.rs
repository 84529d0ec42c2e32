//! Flags that more than one command takes, and the types of their values.

use std::time::Duration;

use clap::builder::PossibleValue;
use clap::{Args, ValueEnum};

use crate::files::catalog::CatalogOptions;
use crate::files::table::{ColumnChoice, DecimalMark, TableOptions};

#[derive(Args, Clone)]
#[command(next_help_heading = "Tables")]
pub struct TableFlags {
    /// Say which column holds a field; `label=HEADER` keeps a column from being read as one
    #[arg(long, value_name = "FIELD=HEADER")]
    column: Vec<ColumnChoice>,
    /// How to read a number such as 1,040 where the file itself does not show it
    #[arg(long, value_name = "MARK")]
    decimal_mark: Option<DecimalMark>,
    /// Keep a catalog's prices that are under a third, or over three times, their product's median
    #[arg(long, value_parser = clap::builder::BoolishValueParser::new())]
    keep_outliers: bool,
}

impl From<TableFlags> for CatalogOptions {
    fn from(flags: TableFlags) -> Self {
        Self {
            table: TableOptions { columns: flags.column, decimal_mark: flags.decimal_mark },
            keep_outliers: flags.keep_outliers,
        }
    }
}

impl ValueEnum for DecimalMark {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Point, Self::Comma]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(match self {
            Self::Point => PossibleValue::new("point").help("1,040.5"),
            Self::Comma => PossibleValue::new("comma").help("1.040,5"),
        })
    }
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.trim_end_matches('s').parse().ok().filter(|seconds| (0.0..=1e8).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("expected a number of seconds, such as 30 or 0.5")
}

pub fn positive_seconds(text: &str) -> Result<Duration, &'static str> {
    Some(seconds(text)?).filter(|time| *time >= Duration::from_millis(1)).ok_or("must be at least 0.001")
}

pub fn bytes(text: &str) -> Result<usize, &'static str> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit: usize = match unit.trim() {
        "" | "B" => 1,
        "Ki" | "KiB" => 1 << 10,
        "Mi" | "MiB" => 1 << 20,
        "Gi" | "GiB" => 1 << 30,
        _ => 0,
    };
    let bytes = digits.parse().ok().and_then(|count| unit.checked_mul(count)).filter(|&bytes| bytes > 0);
    bytes.ok_or("expected a size above 0, such as 65536, 64KiB, 32MiB or 1GiB")
}

pub fn worker_count(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|count| (1..=1024).contains(count)).ok_or("expected a number from 1 to 1024")
}
