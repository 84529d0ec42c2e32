//! Reads the rows of a catalog's tables into sites and offers. No row is left out without a record.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, bail};

use super::Skipped;
use super::layout::CatalogTable;
use crate::catalog::{Offer, Site};
use crate::files::table::{Row, Unreadable};
use crate::model::{LatLng, net_price};
use crate::planner::Limits;

/// With room to spare for the offers, under the limit on one site of a catalog.
const LARGEST_SITE: usize = 64 << 10;

/// A file's index and a line.
type Origin = (usize, usize);
/// The outer error stops the whole load. The inner one is the reason to skip this row.
type Read<T> = Result<Result<T, String>>;

#[derive(Default)]
pub struct Draft {
    /// Each with the line of the first file that it came from.
    sites: Vec<(Site, usize)>,
    offers: Vec<(usize, Offer, Origin)>,
    faults: Vec<(Origin, String)>,
}

impl Draft {
    /// Rows with the same id and location are offers of one site.
    pub fn from_one_table(file: &CatalogTable) -> Result<Self> {
        require_location(file)?;
        file.require_prices()?;
        let (mut draft, mut known) = (Self::default(), HashMap::new());
        for (count, row) in file.table.rows()?.enumerate() {
            let row = row?;
            match site(file, &row, count + 1)? {
                Ok(site) => {
                    let place = (site.location.latitude.to_bits(), site.location.longitude.to_bits());
                    let index = *known.entry((site.id.clone(), place)).or_insert_with(|| {
                        draft.sites.push((site, row.line));
                        draft.sites.len() - 1
                    });
                    draft.add_offers(index, file, &row, 0)?;
                }
                Err(reason) => draft.faults.push(((0, row.line), reason)),
            }
        }
        Ok(draft)
    }

    pub fn from_two_tables(sites: &CatalogTable, prices: &CatalogTable) -> Result<Self> {
        require_location(sites).context("the first of two files holds the sites, and the second the prices")?;
        prices.require_prices()?;
        let id_column = |file: &CatalogTable| {
            file.id.map_or_else(|| file.table.require("id"), Ok).context("two files are joined on their id columns")
        };
        let (_, price_id) = (id_column(sites)?, id_column(prices)?);
        let (mut draft, mut known) = (Self::default(), HashMap::new());
        for row in sites.table.rows()? {
            let row = row?;
            let id = row.text(sites.id);
            let site = match site(sites, &row, 0)? {
                _ if id.is_empty() => Err("no id".to_owned()),
                _ if matches!(known.get(id), Some(Some(_))) => Err(format!("the id {id} is that of an earlier row")),
                site => site,
            };
            match site {
                Ok(site) => {
                    known.insert(id.to_owned(), Some(draft.sites.len()));
                    draft.sites.push((site, row.line));
                }
                Err(reason) => {
                    known.entry(id.to_owned()).or_insert(None);
                    draft.faults.push(((0, row.line), reason));
                }
            }
        }
        for row in prices.table.rows()? {
            let row = row?;
            let site = prices.table.check_alignment(&row).and_then(|()| match known.get(row.text(price_id)) {
                Some(Some(site)) => Ok(*site),
                Some(None) => Err("its site was skipped".to_owned()),
                None => Err(format!("no site has the id {:?}", row.text(price_id))),
            });
            match site {
                Ok(site) => draft.add_offers(site, prices, &row, 1)?,
                Err(reason) => draft.faults.push(((1, row.line), reason)),
            }
        }
        Ok(draft)
    }

    fn add_offers(&mut self, site: usize, file: &CatalogTable, row: &Row, file_index: usize) -> Result<()> {
        let (origin, before) = ((file_index, row.line), self.offers.len() + self.faults.len());
        for (column, product) in &file.prices {
            let product = product.as_deref().unwrap_or_else(|| row.text(file.table.column("product")));
            match offer(file, row, *column, product)? {
                Ok(offer) => self.offers.extend(offer.map(|offer| (site, offer, origin))),
                Err(reason) => self.faults.push((origin, reason)),
            }
        }
        if self.offers.len() + self.faults.len() == before {
            self.faults.push((origin, "no price".into()));
        }
        Ok(())
    }

    pub fn offers(&self) -> impl Iterator<Item = &Offer> {
        self.offers.iter().map(|offer| &offer.1)
    }

    /// Drops each offer for which there is a reason.
    pub fn drop_offers(&mut self, reason: impl Fn(&Offer) -> Option<String>) {
        self.offers
            .retain(|(_, offer, origin)| reason(offer).map(|reason| self.faults.push((*origin, reason))).is_none());
    }

    pub fn finish(mut self) -> (Vec<Site>, Vec<Skipped>) {
        let in_use: HashSet<Origin> = self.offers.iter().map(|offer| offer.2).collect();
        for (site, offer, _) in self.offers {
            self.sites[site].0.offers.push(offer);
        }
        let explained: HashSet<Origin> = self.faults.iter().map(|fault| fault.0).collect();
        let (sites, unpriced): (Vec<_>, Vec<_>) = self.sites.into_iter().partition(|(site, _)| !site.offers.is_empty());
        let unpriced = unpriced.iter().map(|(_, line)| (0, *line)).filter(|origin| !explained.contains(origin));
        self.faults.extend(unpriced.map(|origin| (origin, "no price".to_owned())));
        self.faults.sort_by_key(|fault| fault.0);
        self.faults.dedup_by(|later, earlier| {
            (later.0 == earlier.0).then(|| earlier.1 = format!("{}; {}", earlier.1, later.1)).is_some()
        });
        let skipped = self.faults.into_iter().map(|(origin @ (file, line), reason)| Skipped {
            file,
            line,
            reason,
            whole_row: !in_use.contains(&origin),
        });
        (sites.into_iter().map(|site| site.0).collect(), skipped.collect())
    }
}

fn require_location(file: &CatalogTable) -> Result<()> {
    file.table.require("latitude").and(file.table.require("longitude")).map(drop)
}

fn number(file: &CatalogTable, row: &Row, column: Option<usize>) -> Read<Option<f64>> {
    let Some(column) = column else { return Ok(Ok(None)) };
    Ok(match file.table.number(row, column) {
        Ok(number) => Ok(number),
        Err(Unreadable::Absent(_)) => Ok(None),
        Err(ambiguous @ Unreadable::Ambiguous(..)) => bail!("{}: {ambiguous}", file.table.place(row, column)),
        Err(unreadable) => Err(format!("{}: {unreadable}", file.table.headers[column])),
    })
}

fn site(file: &CatalogTable, row: &Row, row_number: usize) -> Read<Site> {
    let table = &file.table;
    let (latitude, longitude) =
        (number(file, row, table.column("latitude"))?, number(file, row, table.column("longitude"))?);
    Ok(table.check_alignment(row).and_then(|()| {
        let (latitude, longitude) = latitude?.zip(longitude?).ok_or("no coordinates")?;
        let place = LatLng { latitude, longitude };
        if latitude == 0.0 && longitude == 0.0 {
            return Err("coordinates are 0, 0".to_owned());
        }
        if !place.is_on_earth() {
            let hint = if place.swapped().is_on_earth() { "; they may be swapped" } else { "" };
            return Err(format!("coordinates out of range: {latitude}, {longitude}{hint}"));
        }
        let (id, name, brand) = (row.text(file.id), row.text(table.column("name")), row.text(table.column("brand")));
        let labels = file.labels.iter().filter(|&&column| !row.text(column).is_empty());
        let site = Site {
            id: if id.is_empty() { row_number.to_string() } else { shortened(id) },
            name: shortened(if name.is_empty() { brand } else { name }),
            brand: shortened(brand),
            location: place,
            offers: Vec::new(),
            labels: labels.map(|&column| (shortened(&table.headers[column]), shortened(row.text(column)))).collect(),
        };
        if site.labels.bytes() > LARGEST_SITE { Err("its labels are too long".to_owned()) } else { Ok(site) }
    }))
}

/// `None` for "not sold".
fn offer(file: &CatalogTable, row: &Row, column: usize, product: &str) -> Read<Option<Offer>> {
    let price = match number(file, row, Some(column))? {
        Ok(Some(price)) if price != 0.0 => price,
        other => return Ok(other.map(|_| None)),
    };
    let (discount, tax) =
        (number(file, row, file.table.column("discount"))?, number(file, row, file.table.column("recoverable_tax"))?);
    Ok(discount.and_then(|discount| {
        let (discount, recoverable_tax) = (discount.unwrap_or(0.0), tax?.unwrap_or(0.0));
        match net_price(price, discount, recoverable_tax) {
            Err(fault) => Err(fault.to_string()),
            Ok(_) => Ok(Some(Offer { product: shortened(product), price, discount, recoverable_tax })),
        }
    }))
}

/// A long note is no reason to lose a site.
fn shortened(text: &str) -> String {
    text[..text.floor_char_boundary(Limits::DEFAULT.text_bytes)].to_owned()
}
