//! The flags that say which sites of a catalog count as stations along a road.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::builder::PossibleValue;
use clap::{Args, ValueEnum};

use super::shell::tell;
use crate::catalog::{CatalogChoice, Corridor, DistanceUnit, catalog_name};
use crate::files::catalog::CatalogSpec;
use crate::files::path::{Precision, read_path};
use crate::files::products::Wanted;
use crate::files::table::Units;

/// A product that begins with one of these is for that table alone.
const TABLE_PREFIXES: [&str; 2] = ["stations=", "purchases="];

#[derive(Args)]
#[command(next_help_heading = "Stations from a catalog")]
pub struct PathFlags {
    /// The road: GeoJSON, GPX, KML, an encoded polyline, or a routing engine's reply
    #[arg(long, value_name = "FILE")]
    pub path: Option<PathBuf>,
    /// The decimals of an encoded polyline, where its file does not show them
    #[arg(long, value_name = "DECIMALS")]
    pub path_precision: Option<Precision>,
    /// Drive the path from its last point to its first
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    reverse: Option<bool>,
}

impl PathFlags {
    /// Reads the path into a corridor that has nothing else.
    pub fn corridor(&self) -> Result<Corridor> {
        let mut warnings = Vec::new();
        let geometry = self.path.as_deref().map(|path| read_path(path, self.path_precision, &mut warnings));
        warnings.iter().for_each(tell);
        Ok(Corridor { geometry: geometry.transpose()?, reverse: self.reverse, ..Corridor::default() })
    }
}

#[derive(Args)]
#[command(next_help_heading = "Stations from a catalog")]
pub struct CorridorFlags {
    /// The unit of every distance
    #[arg(long, value_name = "UNIT", ignore_case = true)]
    distance_unit: Option<Unit>,
    /// How far a site may lie from the path
    #[arg(long, value_name = "DISTANCE")]
    max_offset: Option<f64>,
    /// A station's detour is its offset times this [default: 1.3]
    #[arg(long, value_name = "FACTOR")]
    detour_factor: Option<f64>,
    /// Added to the detour of a site that lies across the oncoming traffic
    #[arg(long, value_name = "DISTANCE")]
    far_side_detour: Option<f64>,
    /// Traffic keeps to the left
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    left_hand_traffic: Option<bool>,

    /// The fuel to buy, where a table has several; NAME is a catalog's, or `stations` or `purchases`
    #[arg(long, value_name = "[NAME=]PRODUCT")]
    product: Vec<String>,
    /// The catalogs to use [default: each one of --catalog, else the server's]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    catalog_name: Vec<String>,
    /// Only sites of these brands
    #[arg(long, alias = "brand", value_delimiter = ',')]
    brands: Vec<String>,
    /// Sites to leave out
    #[arg(long, alias = "exclude-id", value_delimiter = ',', value_name = "IDS")]
    exclude_ids: Vec<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Unit {
    #[value(aliases = ["kilometers", "kilometres"])]
    Km,
    #[value(alias = "miles")]
    Mi,
}

impl CorridorFlags {
    /// Takes the names that a table may have for the fuel. Those that begin with its `prefix` are for it alone.
    pub fn take_products(&mut self, prefix: &str) -> Wanted {
        let own: Vec<String> = self.product.extract_if(.., |product| product.starts_with(prefix)).collect();
        let own: Vec<_> =
            own.iter().flat_map(|products| products[prefix.len()..].split(',')).map(str::to_owned).collect();
        let general = || self.product.iter().filter(|product| !product.contains('=')).cloned().collect();
        Wanted { is_its_own: !own.is_empty(), names: if own.is_empty() { general() } else { own } }
    }

    pub fn units(&self) -> Units {
        let unit = self.distance_unit.and_then(|unit| unit.to_possible_value());
        Units::in_text(unit.as_ref().map_or("", PossibleValue::get_name), "--distance-unit")
    }

    /// The catalogs to use, each with its own product if it has one, and then the product for the others.
    fn catalogs(&self, given: &[CatalogSpec]) -> Result<(Vec<CatalogChoice>, String)> {
        let names = match (&self.catalog_name[..], given) {
            ([], []) => vec![String::new()],
            ([], given) => given.iter().map(|spec| spec.name.clone()).collect(),
            (names, _) => names.to_vec(),
        };
        let own = |product: &'_ String, name: &str| {
            Some(product.strip_prefix(catalog_name(name))?.strip_prefix('=')?.to_owned())
        };
        let is_for_a_table = |product: &String| TABLE_PREFIXES.iter().any(|prefix| product.starts_with(prefix));
        let is_for_all =
            |product: &&String| !is_for_a_table(product) && names.iter().all(|name| own(product, name).is_none());
        let for_all: Vec<&String> = self.product.iter().filter(is_for_all).collect();
        ensure!(for_all.len() < 2, "--product is {for_all:?}: give one, or NAME=PRODUCT for each catalog");
        // A catalog that is named twice takes its products in turn.
        let product = |at: usize, name: &String| {
            let turn = names[..at].iter().filter(|earlier| *earlier == name).count();
            self.product.iter().filter_map(|product| own(product, name)).nth(turn)
        };
        let choices = names.iter().enumerate().map(|(at, name)| (name.clone(), product(at, name)));
        Ok((choices.collect(), for_all.first().copied().cloned().unwrap_or_default()))
    }

    /// The defaults for corridors, and the catalogs for a route that names none even with them.
    pub fn corridor(&self, given: &[CatalogSpec]) -> Result<(Corridor, Vec<CatalogChoice>)> {
        let unit = |unit| match unit {
            Unit::Km => DistanceUnit::Kilometers,
            Unit::Mi => DistanceUnit::Miles,
        };
        let list = |texts: &[String]| texts.iter().map(|text| text.as_str().into()).collect();
        let (catalogs, product) = self.catalogs(given)?;
        let mut corridor = Corridor {
            catalog: String::new(),
            product,
            more_catalogs: Default::default(),
            reverse: None,
            far_side_detour: self.far_side_detour,
            left_hand_traffic: self.left_hand_traffic,
            geometry: None,
            distance_unit: self.distance_unit.map(unit),
            max_offset: self.max_offset,
            detour_factor: self.detour_factor,
            brands: list(&self.brands),
            exclude_ids: list(&self.exclude_ids),
        };
        if !self.catalog_name.is_empty() {
            corridor.choose_catalogs(&catalogs, false);
        }
        Ok((corridor, catalogs))
    }
}
