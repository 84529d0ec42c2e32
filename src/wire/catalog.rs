//! Reads an encoded `Catalog`. Catalogs from files take this way too, so one list has one digest wherever it is.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::Range;
use std::sync::Arc;

use prost::Message;
use sha2::{Digest, Sha256};

use super::error::check_text;
use super::geometry::place;
use super::pb::ErrorCode;
use super::route::check_label;
use super::scan::{Fields, Value, repeated};
use super::{Failure, Limits, pb};
use crate::catalog::{self, CatalogBuilder, Terms, nearest_name};
use crate::model::net_price_fault;

/// The name that an empty one stands for.
pub const DEFAULT_CATALOG: &str = "default";
const SITES: u32 = 2;
const OFFERS: u32 = 5;
/// A site is decoded whole, so its size is bounded.
const MAX_SITE_BYTES: usize = 256 << 10;
const NAMES_LISTED: usize = 60;

/// An indexed catalog. Names and labels stay encoded until a site becomes a stop.
pub struct Catalog {
    index: catalog::Catalog,
    encoded: Vec<u8>,
    sites: Vec<Range<usize>>,
    digest: String,
    /// Lives as long as the catalog: its share of the server's memory budget.
    _charge: Option<Box<dyn Send + Sync>>,
}

impl Catalog {
    /// Checks and indexes an encoded `Catalog`.
    pub fn read(encoded: &[u8], limits: &Limits) -> Result<Self, Failure> {
        let (mut builder, mut kept, mut sites, mut hashes) =
            (CatalogBuilder::default(), Vec::new(), Vec::new(), Vec::new());
        kept.reserve_exact(encoded.len());
        for (index, site) in repeated(encoded, SITES).enumerate() {
            let mut site =
                add_site(&mut builder, site?, limits).map_err(|e| e.within(format_args!("sites[{index}]")))?;
            hashes.push(Sha256::digest(site.encode_to_vec()));
            site.offers.clear();
            let start = kept.len();
            site.encode_raw(&mut kept);
            sites.push(start..kept.len());
        }
        // The order of the sites changes no plan, so it does not change the digest.
        hashes.sort_unstable();
        let hash = hashes.iter().fold(Sha256::new(), Sha256::chain_update).finalize();
        let digest = hash[..16].iter().fold(String::new(), |mut hex, byte| {
            let _ = write!(hex, "{byte:02x}");
            hex
        });
        Ok(Self { index: builder.build(), encoded: kept, sites, digest, _charge: None })
    }

    /// The sites, their products and the spatial index.
    pub fn index(&self) -> &catalog::Catalog {
        &self.index
    }

    /// A hash of the sites as understood.
    pub fn digest(&self) -> &str {
        &self.digest
    }

    pub(super) fn encoded_site(&self, site: usize) -> &[u8] {
        &self.encoded[self.sites[site].clone()]
    }
}

fn add_site(builder: &mut CatalogBuilder, encoded: &[u8], limits: &Limits) -> Result<pb::Site, Failure> {
    if encoded.len() > MAX_SITE_BYTES {
        return Err(Failure::too_many("", MAX_SITE_BYTES, "bytes"));
    }
    repeated(encoded, 6).try_for_each(|label| check_label(label?, limits.text_bytes))?;
    let mut site = pb::Site::decode(encoded)?;
    for (field, text) in [("id", &site.id), ("name", &site.name), ("brand", &site.brand)] {
        check_text(field, text.as_bytes(), limits.text_bytes)?;
    }
    let location =
        place(site.location.ok_or_else(|| Failure::missing("location"))?).map_err(|e| e.within("location"))?;
    for (index, offer) in site.offers.iter().enumerate().filter(|(_, offer)| offer.price() != 0.0) {
        let fault = net_price_fault(offer.price(), offer.discount, offer.recoverable_tax).map(Failure::from);
        let checked = fault.map_or_else(|| check_text("product", offer.product.as_bytes(), limits.text_bytes), Err);
        checked.map_err(|failure| failure.within(format_args!("offers[{index}]")))?;
    }
    site.offers.retain(|offer| offer.price() != 0.0);
    let terms = |offer: &pb::Offer| Terms {
        price: offer.price(),
        discount: offer.discount,
        recoverable_tax: offer.recoverable_tax,
    };
    builder.add(&site.id, &site.brand, location, site.offers.iter().map(|offer| (&*offer.product, terms(offer))));
    Ok(site)
}

/// An upper estimate of the memory that reading an encoded `Catalog` takes.
pub fn catalog_memory(encoded: &[u8]) -> usize {
    let site_memory = |site: &[u8]| {
        let named = |(number, value): (u32, Value)| match (number, value.bytes()) {
            // Each may be a new name, which is kept twice.
            (3 | OFFERS, Ok(bytes)) => 160 + 2 * bytes.len(),
            _ => 0,
        };
        256 + Fields(site).flatten().map(named).sum::<usize>()
    };
    encoded.len() + repeated(encoded, SITES).flatten().map(site_memory).sum::<usize>()
}

/// Catalogs by name. One that could not be read is kept as its error, for the routes that ask for it.
#[derive(Clone, Default)]
pub struct Catalogs(BTreeMap<String, Result<Arc<Catalog>, Failure>>);

impl Catalogs {
    /// Adds a catalog, or replaces the one of that name.
    pub fn insert(&mut self, name: &str, catalog: Arc<Catalog>) {
        self.0.insert(name.to_owned(), Ok(catalog));
    }

    /// The same for the encoded catalog at `index` in a request. `charge` is dropped with it.
    pub fn read(&mut self, index: usize, encoded: &[u8], limits: &Limits, charge: impl Send + Sync + 'static) {
        let name = repeated(encoded, 1).flatten().last().filter(|name| !name.is_empty());
        let name = name.unwrap_or(DEFAULT_CATALOG.as_bytes());
        let catalog = check_text("name", name, limits.text_bytes).and_then(|()| Catalog::read(encoded, limits));
        let catalog = catalog.map(|catalog| Arc::new(Catalog { _charge: Some(Box::new(charge)), ..catalog }));
        let name = String::from_utf8_lossy(&name[..name.len().min(limits.text_bytes)]).into_owned();
        self.0.insert(name, catalog.map_err(|failure| failure.within(format_args!("catalogs[{index}]"))));
    }

    /// These, and those of `others` that they do not shadow.
    pub fn over(&self, others: &Self) -> Self {
        Self(others.0.iter().chain(&self.0).map(|(name, catalog)| (name.clone(), catalog.clone())).collect())
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub(super) fn find(&self, name: &str) -> Result<&Catalog, Failure> {
        let name = if name.is_empty() { DEFAULT_CATALOG } else { name };
        match self.0.get(name) {
            Some(catalog) => catalog.as_deref().map_err(Failure::clone),
            None => {
                let known: Vec<&str> = self.0.keys().map(String::as_str).collect();
                let problem = format!("is {name:?}, which the planner lacks{}", listed(name, &known));
                Err(Failure::new(ErrorCode::CatalogNotFound, "corridor.catalog", problem))
            }
        }
    }
}

/// The end of a message about an unknown name: the nearest known one, and the others.
pub(super) fn listed(unknown: &str, known: &[&str]) -> String {
    let guess =
        nearest_name(unknown, known.iter().copied().take(10_000)).map(|name| format!(" Did you mean {name:?}?"));
    let quoted =
        |name: &&str| if name.is_empty() { "prices that name no product".to_owned() } else { format!("{name:?}") };
    let mut names: Vec<String> = known.iter().take(NAMES_LISTED).map(quoted).collect();
    match known.len() {
        0 => names.push("none".into()),
        1..=NAMES_LISTED => {}
        count => names.push(format!("and {} more", count - NAMES_LISTED)),
    }
    format!(".{} It has {}.", guess.unwrap_or_default(), names.join(", "))
}
