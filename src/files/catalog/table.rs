//! A catalog's one table or two, with the columns that their layouts name.

use std::collections::HashSet;

use anyhow::{Context, Result, ensure};

use super::guess::PRICES;
use super::headers::id_rank;
use super::restrictions::RESTRICTIONS;
use crate::files::Source;
use crate::files::products::is_pumped;
use crate::files::table::{Column, Form, Reason, Table, TableOptions, UNKNOWN};

/// These fields and the restrictions are labels as well, so that terms can name them and results show them.
const ALSO_LABELS: &str = "own_price currency location date time";

/// Opens a catalog's tables, with the sites first. One file may have a list or a sheet of sites, and another of prices.
pub fn open_tables(sources: &[Source], options: &TableOptions) -> Result<Vec<Table>> {
    let mut tables = Vec::new();
    for source in sources {
        let mut forms = Form::all_of(source)?;
        let first: &Table = tables.push_mut(PRICES.open_among(&source.name, &forms, options)?);
        forms.retain(|form| form.sheet().is_some_and(|sheet| Some(&sheet.name) != first.layout.sheet.as_ref()));
        let (has_sites, has_prices) = (require_location(first).is_ok(), first.column("price").is_some());
        let has_the_rest =
            |other: &Table| if has_sites { other.require("price").map(drop) } else { require_location(other) };
        let other =
            (sources.len() == 1 && has_sites != has_prices).then(|| PRICES.open_among(&source.name, &forms, options));
        if let Some(other) = other.and_then(Result::ok).filter(|other| has_the_rest(other).is_ok()) {
            tables.insert(usize::from(has_sites), other);
            tables.iter_mut().for_each(|table| table.warnings.retain(|warning| !warning.contains("only the sheet")));
        }
    }
    if let [sites, prices] = &mut tables[..] {
        find_shared_id(sites, prices)?;
    }
    Ok(tables)
}

/// A file of prices may call the sites' id something else, such as "Site", beside a "Rack ID".
fn find_shared_id(sites: &Table, prices: &mut Table) -> Result<()> {
    let is_doubtful = |(_, id): (usize, &Column)| id.reason == Reason::Header && id_rank(&id.header) == Some(2);
    let is_open = prices.columns_of("id").all(is_doubtful);
    let name = prices.columns_of("name").find(|name| is_open && name.1.reason == Reason::Header);
    let Some((name, id)) = name.map(|name| name.0).zip(sites.column("id")) else { return Ok(()) };
    let ids = sites.rows()?.map(|row| Ok(row?.text(id).to_owned())).collect::<Result<HashSet<_>>>()?;
    let are_ids: Vec<bool> = prices.rows()?.take(40).flatten().map(|row| ids.contains(row.text(name))).collect();
    if 2 * are_ids.iter().filter(|is_id| **is_id).count() >= are_ids.len() {
        prices.column("id").into_iter().for_each(|other| _ = prices.assign(other, UNKNOWN, Reason::Nothing));
        prices.assign(name, "id", Reason::Values);
    }
    Ok(())
}

pub fn require_location(table: &Table) -> Result<()> {
    let require = |half| table.require(half).context("there are no coordinates");
    if table.column("location").is_some() { Ok(()) } else { require("latitude").and(require("longitude")).map(drop) }
}

pub struct PriceColumn {
    pub column: usize,
    /// The product is absent if each row names its own.
    pub product: Option<String>,
    /// What the buyer pays, where that differs from `column` and is given.
    pub own: Option<usize>,
    pub date: Option<usize>,
}

#[derive(derive_more::Deref)]
pub struct CatalogTable {
    #[deref]
    pub table: Table,
    pub prices: Vec<PriceColumn>,
    pub labels: Vec<usize>,
    /// The columns that can leave a row or a price out, or put it behind another.
    pub restrictions: Vec<(usize, Column)>,
}

impl CatalogTable {
    pub fn new(table: Table) -> Self {
        let price = |(column, Column { product, .. }): (usize, &Column)| {
            let [own, date] = ["own_price", "date"].map(|field| table.column_for(field, product.as_deref()));
            PriceColumn { column, product: product.clone(), own, date: date.or(table.column_for("date", None)) }
        };
        // A term may name a store's number by its header.
        let store_number = table.column("id").filter(|&id| id_rank(table.header(id)) == Some(1));
        let also_labels = table.columns_of(ALSO_LABELS).chain(table.columns_of(RESTRICTIONS));
        let labels = table.label_columns().into_iter().chain(also_labels.map(|also| also.0));
        let restrictions = table.columns_of(RESTRICTIONS).map(|(at, about)| (at, about.clone()));
        let (prices, restrictions) = (table.columns_of("price").map(price).collect(), restrictions.collect());
        Self { prices, restrictions, labels: labels.chain(store_number).collect(), table }
    }

    pub fn require_prices(&self) -> Result<()> {
        // A list of rest areas has none.
        let names_a_fuel = self.columns_of(UNKNOWN).any(|other| is_pumped(&other.1.header));
        let is_complete = !self.prices.is_empty() || (self.column("parking").is_some() && !names_a_fuel);
        let (name, advice) = (&self.name, "name one with --column price=HEADER, or add a file of prices: SITES,PRICES");
        ensure!(is_complete, "{name} has no price column among {:?}; {advice}", self.headers());
        Ok(())
    }
}
