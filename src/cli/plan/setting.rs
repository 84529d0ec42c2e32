//! The defaults, lanes and catalogs that routes are planned with: indexed to plan here, or encoded for a server.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use anyhow::{Result, anyhow};
use bytes::Bytes;

use crate::catalog::{Catalog, Catalogs, Site};
use crate::cli::flags::{as_typed, quoted};
use crate::cli::shell::tell;
use crate::client::RequestStart;
use crate::files::catalog::{CatalogOptions, CatalogSpec, LoadedCatalog, check_names};
use crate::files::json::{RequestSetting, Value};
use crate::files::{counted, utf8};
use crate::planner::{Defaults, Limits, Planner, Trip};
use crate::wire::field::PlanBatchRequest;
use crate::wire::{CATALOG, DEFAULTS, LANE, Unknowns, json_to_protobuf, put_field};
use crate::wire::{read_catalog, read_defaults, read_lane, write_catalog, write_defaults};

/// Where routes are planned.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Here,
    Servers,
}

pub struct Setting {
    /// For servers it has the defaults alone.
    pub planner: Planner,
    /// Empty for planning here.
    pub request_start: RequestStart,
    pub defaults_bytes: usize,
    /// The parts of `request_start` that are catalogs.
    sent_catalogs: Vec<Bytes>,
    /// By catalog, the ids that are only row numbers. A server that is sent the sites cannot tell.
    row_numbers: Arc<HashMap<String, HashSet<String>>>,
    place: Place,
}

fn request_field(field: PlanBatchRequest, value: &[u8]) -> Bytes {
    let mut encoded = Vec::new();
    put_field(&mut encoded, field as u32, value);
    encoded.into()
}

impl Setting {
    pub fn from_flags(
        defaults: Defaults,
        specs: &[CatalogSpec],
        options: &CatalogOptions,
        place: Place,
    ) -> Result<Self> {
        check_names(specs)?;
        let (mut catalogs, mut sent) = (Catalogs::default(), Vec::new());
        let mut row_numbers = HashMap::new();
        for spec in specs {
            let loaded = LoadedCatalog::load(spec, &spec.read()?, options)?;
            loaded.warnings.iter().for_each(tell);
            if loaded.has_many_faults() {
                let files: Vec<_> = spec.files.iter().map(|file| file.display().to_string()).collect();
                let (files, rows) =
                    (quoted(&files.join(",")) + &as_typed(options), counted(loaded.skipped.len(), "row"));
                tell(format_args!("skipped all or part of {rows} of the catalog; `fuelplan catalog {files}` says why"));
            }
            match place {
                Place::Here => {
                    let catalog = Catalog::new(loaded.sites.take_each());
                    let catalog = catalog.map(|catalog| Arc::new(catalog.max_price_age(options.max_price_age)));
                    catalogs.insert(&spec.name, catalog, None);
                }
                Place::Servers => {
                    let numbered: &mut HashSet<String> = row_numbers.entry(spec.name.clone()).or_default();
                    let sites = loaded.sites.take_each().inspect(|Site { listing, .. }| {
                        numbered.extend(listing.id_is_row_number.then(|| listing.id().to_owned()));
                    });
                    sent.push(request_field(
                        PlanBatchRequest::Catalogs,
                        &write_catalog(&spec.name, sites, options.max_price_age),
                    ))
                }
            }
        }
        Ok(Self { row_numbers: Arc::new(row_numbers), ..Self::new(defaults, catalogs, sent, place)? })
    }

    /// What planning here would have warned of, and a server cannot. `trip` has its defaults filled in.
    pub fn own_warning(&self, trip: &Trip) -> Option<String> {
        let corridor = trip.corridor.as_ref()?;
        let row_numbers = || corridor.catalogs().filter_map(|(name, _)| self.row_numbers.get(name));
        corridor.excluded_by_row(|id| row_numbers().any(|ids| ids.contains(id)))
    }

    /// Adds what a request in a file brings. Flags win over it.
    pub fn over(&self, RequestSetting { defaults, catalogs, lanes }: &RequestSetting) -> Result<Self> {
        let encode = |field: &str, message, (text, line): &Value| {
            let mut encoded = Vec::new();
            let read = json_to_protobuf(&utf8(text), message, Unknowns::Refused, &mut encoded);
            read.map(|()| encoded).map_err(|error| anyhow!("{field}, {}", error.describe(*line)))
        };
        let limits = &self.planner.limits;
        let defaults = defaults.iter().map(|json| encode("defaults", &DEFAULTS, json)).collect::<Result<Vec<_>>>()?;
        let lane = |(index, json)| Ok(read_lane(index, &encode("lanes", &LANE, json)?, limits)?);
        let lanes = Arc::new(lanes.iter().enumerate().map(lane).collect::<Result<_>>()?);
        let defaults = Defaults { lanes, ..self.planner.defaults.or(&read_defaults(&defaults.concat(), limits)?) };
        let (mut own, mut sent) = (Catalogs::default(), Vec::new());
        for (index, json) in catalogs.iter().enumerate() {
            let encoded = encode("catalogs", &CATALOG, json)?;
            match self.place {
                Place::Here => {
                    let (name, catalog) = read_catalog(index, &encoded, limits);
                    own.insert(&name, catalog.map(Arc::new), None);
                }
                Place::Servers => sent.push(request_field(PlanBatchRequest::Catalogs, &encoded)),
            }
        }
        sent.extend_from_slice(&self.sent_catalogs);
        let mut setting = Self::new(defaults, self.planner.catalogs.over(&own), sent, self.place)?;
        setting.planner.cache = Arc::clone(&self.planner.cache);
        Ok(Self { row_numbers: Arc::clone(&self.row_numbers), ..setting })
    }

    fn new(defaults: Defaults, catalogs: Catalogs, sent_catalogs: Vec<Bytes>, place: Place) -> Result<Self> {
        let (limits, request_start) = match place {
            Place::Here => (Limits::LOCAL, RequestStart::default()),
            Place::Servers => {
                // A path that could not be read is not sent. Each route that needs it gets its error here.
                let mut sendable = defaults.clone();
                sendable.corridor = sendable.corridor.among(&defaults.lanes);
                sendable.corridor.geometry.take_if(|geometry| geometry.fault().is_some());
                let defaults = request_field(PlanBatchRequest::Defaults, &write_defaults(&sendable)?);
                (Limits::LOOSEST, RequestStart::new([&[defaults], &sent_catalogs[..]].concat()))
            }
        };
        let defaults_bytes = defaults.bytes();
        let planner = Planner { catalogs, ..Planner::with_limits(limits).defaults(defaults) };
        Ok(Self { planner, request_start, defaults_bytes, sent_catalogs, row_numbers: Arc::default(), place })
    }
}
