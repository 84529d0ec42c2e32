//! The command `fuelplan catalog`, which shows what a price file is understood to hold.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};

use anyhow::Result;
use clap::{Args, ValueEnum};

use super::flags::TableFlags;
use super::shell::{Exit, tell};
use crate::catalog::{Catalog, Offer, fold, median};
use crate::files::catalog::{CatalogOptions, CatalogSpec, LoadedCatalog, Skipped};
use crate::files::{counted, printable};
use crate::report::Grid;
use crate::wire::site_message;

const BRANDS_SHOWN: usize = 12;
const ROWS_SHOWN: usize = 5;

#[derive(Args)]
#[command(
    after_help = "Examples:\n  fuelplan catalog prices.csv\n  fuelplan catalog sites.csv,prices.csv --format jsonl"
)]
pub struct CatalogArgs {
    /// A table of sites and prices, or one of sites and one of prices, joined on their id columns
    #[arg(value_name = "FILE[,FILE]")]
    files: CatalogSpec,
    /// `jsonl` is one Site a line, with the skipped rows on standard error
    #[arg(long, default_value = "table")]
    format: Format,
    #[command(flatten)]
    tables: TableFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Table,
    Jsonl,
}

pub fn run(args: CatalogArgs) -> Result<Exit> {
    let (spec, options) = (args.files, CatalogOptions { keeps_history: false, ..args.tables.try_into()? });
    let loaded = LoadedCatalog::load(&spec, &spec.read()?, &options)?;
    options.table.check_used()?;
    loaded.warnings.iter().for_each(tell);
    let mut out = BufWriter::new(io::stdout().lock());
    match args.format {
        Format::Table => describe(&mut out, loaded)?,
        Format::Jsonl => {
            for site in loaded.sites.take_each() {
                writeln!(out, "{}", serde_json::to_string(&site_message(&site))?)?;
            }
            loaded.skipped.iter().for_each(|skipped| tell(format_args!("skipped {skipped}")));
        }
    }
    out.flush()?;
    Ok(Exit::Success)
}

fn describe(out: &mut impl Write, loaded: LoadedCatalog) -> Result<()> {
    let (skipped, mut products) = (counted(loaded.rows_skipped(), "row"), BTreeMap::new());
    let catalog = Catalog::new(loaded.sites.take_each().inspect(|site| {
        for Offer { product, price, .. } in &site.offers {
            products.entry(fold(product)).or_insert_with(|| (product.clone(), Vec::new())).1.push(*price);
        }
    }))?;
    let sites = counted(catalog.site_ids().len(), "site");
    writeln!(out, "{sites}, {skipped} skipped. Digest {}.", catalog.digest())?;
    if let Some((_, date)) = &loaded.newest {
        let replaced = counted(loaded.replaced, "older price");
        writeln!(out, "The newest price is of {}. Newer rows replace {replaced}.", printable(date))?;
    }

    let mut grid =
        Grid::new([("product", false), ("prices", true), ("lowest", true), ("median", true), ("highest", true)]);
    for (name, mut prices) in products.into_values() {
        prices.sort_by(f64::total_cmp);
        let [lowest, highest, median] =
            [prices[0], prices[prices.len() - 1], median(&mut prices)].map(|price| format!("{price:.3}"));
        let name = if name.is_empty() { "(no name: leave --product out)" } else { &name };
        grid.push([name.to_owned(), prices.len().to_string(), lowest, median, highest]);
    }
    write!(out, "\nProducts\n{grid}")?;

    let brands = catalog.brands();
    if !brands.is_empty() {
        let commonest = printable(&brands[..brands.len().min(BRANDS_SHOWN)].join(", "));
        writeln!(out, "\n{}, the commonest first: {commonest}", counted(brands.len(), "brand"))?;
    }
    list_skipped(out, &loaded.skipped)
}

fn list_skipped(out: &mut impl Write, skipped: &[Skipped]) -> Result<()> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    skipped.iter().for_each(|row| groups.entry((!row.whole_row, row.fault.cause)).or_default().push(row));
    for ((is_partial, cause), rows) in groups {
        let part = if is_partial { " in part" } else { "" };
        writeln!(out, "\n{} skipped{part} for {}", counted(rows.len(), "row"), cause)?;
        rows.iter().take(ROWS_SHOWN).try_for_each(|row| writeln!(out, "  {}", printable(&row.to_string())))?;
        if rows.len() > ROWS_SHOWN {
            writeln!(out, "  and {} more; --format jsonl lists all on standard error", rows.len() - ROWS_SHOWN)?;
        }
    }
    Ok(())
}
