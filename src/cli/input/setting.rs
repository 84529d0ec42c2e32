//! The defaults and catalogs that routes are planned with, ready for planning here and for sending along.

use std::sync::Arc;

use anyhow::Result;
use prost::Message;

use crate::cli::output::counted;
use crate::cli::tell;
use crate::files::catalog::{CatalogOptions, CatalogSpec, LoadedCatalog, check_names};
use crate::planner::Planner;
use crate::wire::{Defaults, Limits, Request, pb, put_field};

/// No message has to carry a result that is planned here. This only bounds memory.
const LARGEST_RESULT: usize = 256 << 20;

pub struct Setting {
    pub planner: Planner,
    /// The same as the start of an encoded `PlanBatchRequest`.
    pub request_start: Vec<u8>,
    defaults: pb::Defaults,
    catalogs: Vec<Vec<u8>>,
}

impl Setting {
    pub(super) fn from_flags(defaults: pb::Defaults, specs: &[CatalogSpec], options: &CatalogOptions) -> Result<Self> {
        check_names(specs)?;
        let load = |spec: &CatalogSpec| {
            let loaded = LoadedCatalog::load(spec, &spec.read()?, options)?;
            loaded.warnings.iter().for_each(tell);
            if !loaded.skipped.is_empty() {
                let files: Vec<_> = spec.files.iter().map(|file| file.display().to_string()).collect();
                let (files, rows) = (files.join(","), counted(loaded.skipped.len(), "row"));
                tell(format_args!("skipped all or part of {rows} of the catalog; `fuelplan catalog {files}` says why"));
            }
            Ok(loaded.message.encode_to_vec())
        };
        Self::new(defaults, specs.iter().map(load).collect::<Result<_>>()?)
    }

    /// Adds what a request in a file brings. Flags win over it.
    pub(super) fn over(&self, encoded_defaults: &[u8], mut catalogs: Vec<Vec<u8>>) -> Result<Self> {
        let mut defaults = pb::Defaults::decode(encoded_defaults)?;
        if let Some((file, flags)) = defaults.corridor.as_mut().zip(self.defaults.corridor.as_ref()) {
            // Merging would join lists, and they are inherited whole.
            file.brands.retain(|_| flags.brands.is_empty());
            file.exclude_ids.retain(|_| flags.exclude_ids.is_empty());
            file.geometry.take_if(|_| flags.geometry.is_some());
        }
        defaults.merge(&*self.defaults.encode_to_vec())?;
        catalogs.extend_from_slice(&self.catalogs);
        Self::new(defaults, catalogs)
    }

    fn new(defaults: pb::Defaults, catalogs: Vec<Vec<u8>>) -> Result<Self> {
        let mut planner = Planner::new(Limits { result_bytes: LARGEST_RESULT, ..Limits::DEFAULT });
        let (encoded, mut read, mut request_start) = (defaults.encode_to_vec(), Defaults::default(), Vec::new());
        read.merge(&encoded)?;
        planner.defaults = Arc::new(read);
        put_field(&mut request_start, Request::DEFAULTS, &encoded);
        for (index, catalog) in catalogs.iter().enumerate() {
            planner.catalogs.read(index, catalog, &planner.limits, ());
            put_field(&mut request_start, Request::CATALOGS, catalog);
        }
        Ok(Self { planner, request_start, defaults, catalogs })
    }
}
