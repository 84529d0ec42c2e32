//! The server's own catalogs, and the tests that a changed file must pass to replace one.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::SystemTime;

use anyhow::{Result, ensure};
use arc_swap::ArcSwap;
use bytes::Bytes;

use super::config::Config;
use super::reload::{Live, Reloader, has_shrunk};
use crate::catalog::{Catalog, Catalogs};
use crate::files::catalog::{CatalogSpec, LoadedCatalog};
use crate::wire::pb;

pub struct Served {
    pub catalog: Arc<Catalog>,
    pub info: pb::CatalogInfo,
    /// When the file of prices was last written, even if with the same prices.
    pub written: ArcSwap<SystemTime>,
    /// The date of the newest price in Unix time, by the file's own dates.
    pub newest_price: Option<i64>,
    ends_its_last_line: Vec<bool>,
}

pub fn watch(reloader: &mut Reloader, spec: &CatalogSpec, config: &Config) -> Result<Live<Served>> {
    let (files, spec, options, max_shrink) =
        (spec.clone(), spec.clone(), config.catalog_options.clone(), config.max_catalog_shrink);
    let build = move |contents: &[Bytes], in_service: Option<&Served>| {
        let loaded = LoadedCatalog::load(&spec, contents, &options)?;
        for warning in &loaded.warnings {
            tracing::warn!(catalog = spec.name, warning, "catalog has a warning");
        }
        let served = Served::new(&spec, contents, loaded, options.max_price_age)?;
        if let Some(in_service) = in_service {
            served.check_whole(in_service, &spec, max_shrink)?;
            served.check_prices(in_service)?;
        }
        let pb::CatalogInfo { name, digest, site_count, rows_skipped, .. } = &served.info;
        tracing::info!(catalog = name, digest, sites = site_count, rows_skipped, "catalog loaded");
        Ok(served)
    };
    let looked_at = files.clone();
    let confirm =
        move |served: &Served| written(&looked_at).into_iter().for_each(|time| served.written.store(time.into()));
    reloader.watch_and_confirm("catalog", move || files.read(), build, confirm)
}

/// In UTF-16 a zero byte may follow the line end. A workbook or JSON that is cut cannot be read at all.
pub fn ends_a_line(content: &Bytes) -> bool {
    let is_whole_anyway = matches!(content[..], [b'P', b'K', ..] | [0xD0, 0xCF, ..] | [.., b'}' | b']']);
    is_whole_anyway || matches!(content[..], [.., b'\n' | b'\r'] | [.., b'\n', 0])
}

fn written(spec: &CatalogSpec) -> Option<SystemTime> {
    spec.files.last()?.metadata().and_then(|file| file.modified()).ok()
}

/// Takes one whole version of each catalog.
pub fn snapshot(live: &[Live<Served>]) -> Catalogs {
    let mut catalogs = Catalogs::default();
    for served in live.iter().map(|live| live.load()) {
        catalogs.insert(&served.info.name, Ok(Arc::clone(&served.catalog)), None);
    }
    catalogs
}

impl Served {
    fn new(spec: &CatalogSpec, contents: &[Bytes], loaded: LoadedCatalog, max_price_age: f64) -> Result<Self> {
        let rows_skipped = loaded.rows_skipped() as u32;
        let (catalog, now) = (loaded.sites.into_catalog(max_price_age)?, SystemTime::now());
        let info = pb::CatalogInfo {
            name: spec.name.clone(),
            digest: catalog.digest().to_owned(),
            products: catalog.products().into_iter().map(str::to_owned).collect(),
            site_count: catalog.site_ids().len() as u32,
            rows_skipped,
            load_time: format!("{:.0}", jiff::Timestamp::try_from(now)?),
        };
        let (written, newest_price) =
            (ArcSwap::from_pointee(written(spec).unwrap_or(now)), loaded.newest.map(|date| date.0));
        let ends_its_last_line = contents.iter().map(ends_a_line).collect();
        Ok(Self { catalog: Arc::new(catalog), info, written, newest_price, ends_its_last_line })
    }

    /// A feed that turns from dollars to cents is as valid as before, but no market moves by half between two versions.
    fn check_prices(&self, before: &Self) -> Result<()> {
        let earlier = before.catalog.median_prices();
        for (folded, (product, new)) in self.catalog.median_prices() {
            let Some(&(_, old)) = earlier.get(&folded) else { continue };
            let of_product = if product.is_empty() { String::new() } else { format!(" of {product:?}") };
            let (name, advice) = (&self.info.name, "as if its unit had changed; if that is right, restart");
            let is_near = (new - old).abs() <= old / 2.0;
            ensure!(is_near, "in catalog {name:?} the median price{of_product} went from {old} to {new}, {advice}");
        }
        Ok(())
    }

    /// A file that stops short is still a valid table, so only the version before can give it away.
    fn check_whole(&self, before: &Self, spec: &CatalogSpec, max_shrink: f64) -> Result<()> {
        for (index, file) in spec.files.iter().enumerate() {
            let is_cut = before.ends_its_last_line[index] && !self.ends_its_last_line[index];
            ensure!(!is_cut, "{} looks half-written: it now ends in the middle of a line", file.display());
        }
        let (old, new) = (before.catalog.site_ids(), self.catalog.site_ids());
        let (had, has) = (old.len(), new.len());
        let known: HashSet<&str> = old.collect();
        let is_same_list = new.filter(|id| known.contains(id)).count() * 2 > has;
        let is_cut = is_same_list && has_shrunk(had, has, max_shrink);
        let (name, advice) = (&spec.name, "if that is right, restart or raise --max-catalog-shrink");
        ensure!(!is_cut, "catalog {name:?} looks half-written: it has {has} of its {had} sites; {advice}");
        Ok(())
    }
}
