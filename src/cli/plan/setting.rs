//! The defaults, lanes and catalogs that routes are planned with: indexed to plan here, or encoded for a server.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use anyhow::{Result, anyhow};
use bytes::Bytes;
use prost::{Message, Name};
use serde::de::DeserializeOwned;

use crate::catalog::{Catalogs, Corridor, Site};
use crate::cli::flags::{as_typed, quoted};
use crate::cli::shell::tell;
use crate::client::RequestStart;
use crate::files::catalog::{CatalogOptions, CatalogSpec, LoadedCatalog, check_names};
use crate::files::counted;
use crate::files::json::{RequestSetting, Value};
use crate::planner::{Defaults, Limits, Planner, Trip};
use crate::wire::{CATALOGS, DEFAULTS, catalog_of, defaults_message, defaults_of, from_json, lane_of, pb};
use crate::wire::{put_field, write_catalog};

/// Where routes are planned.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Here,
    Servers,
}

pub struct Setting {
    /// If the routes go to servers, the planner has the defaults alone.
    pub planner: Planner,
    /// The defaults and catalogs that each request begins with. It is empty for planning here.
    pub request_start: RequestStart,
    /// The path and the lists in `request_start`, which routes need not repeat.
    pub shared_corridor: Corridor,
    pub defaults_bytes: usize,
    /// The parts of `request_start` that are catalogs.
    sent_catalogs: Vec<Bytes>,
    /// For each catalog, the ids that are only row numbers. A server that is sent the sites cannot tell which they are.
    row_numbers: Arc<HashMap<String, HashSet<String>>>,
    place: Place,
}

fn request_field(number: u32, value: &[u8]) -> Bytes {
    let mut encoded = Vec::new();
    put_field(&mut encoded, number, value);
    encoded.into()
}

fn parse<M: DeserializeOwned + Name>(field: &str, (text, line): &Value, limits: &Limits) -> Result<M> {
    from_json(text, *line, limits).map_err(|error| anyhow!("{field}, {error}"))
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
                    catalogs.insert(&spec.name, loaded.sites.into_catalog(options.max_price_age).map(Arc::new), None);
                }
                Place::Servers => {
                    let numbered: &mut HashSet<String> = row_numbers.entry(spec.name.clone()).or_default();
                    let local_times = loaded.sites.local_times;
                    let sites = loaded.sites.take_each().inspect(|Site { listing, .. }| {
                        numbered.extend(listing.id_is_row_number.then(|| listing.id().to_owned()));
                    });
                    sent.push(request_field(
                        CATALOGS,
                        &write_catalog(&spec.name, sites, options.max_price_age, local_times),
                    ))
                }
            }
        }
        Ok(Self { row_numbers: Arc::new(row_numbers), ..Self::new(defaults, catalogs, sent, place)? })
    }

    /// Gives the warning that planning here would have given, and a server cannot. `trip` has its defaults filled in.
    pub fn own_warning(&self, trip: &Trip) -> Option<String> {
        let corridor = trip.corridor.as_ref()?;
        let row_numbers = || corridor.catalogs().filter_map(|(name, _)| self.row_numbers.get(name));
        corridor.excluded_by_row(|id| row_numbers().any(|ids| ids.contains(id)))
    }

    /// Adds what a request in a file brings. Flags win over it.
    pub fn over(&self, RequestSetting { defaults, catalogs, lanes }: &RequestSetting) -> Result<Self> {
        let limits = &self.planner.limits;
        let defaults = defaults.last().map(|json| parse("defaults", json, limits)).transpose()?.unwrap_or_default();
        let lane = |(index, json)| Ok(lane_of(index, parse("lanes", json, limits)?, limits)?);
        let lanes = Arc::new(lanes.iter().enumerate().map(lane).collect::<Result<_>>()?);
        let defaults = self.planner.defaults.over(Defaults { lanes, ..defaults_of(defaults, limits)? });
        let (mut own, mut sent) = (Catalogs::default(), Vec::new());
        for (index, json) in catalogs.iter().enumerate() {
            let catalog: pb::Catalog = parse("catalogs", json, limits)?;
            match self.place {
                Place::Here => {
                    own.insert(&catalog.name.clone(), catalog_of(index, catalog, limits).map(Arc::new), None)
                }
                Place::Servers => sent.push(request_field(CATALOGS, &catalog.encode_to_vec())),
            }
        }
        sent.extend_from_slice(&self.sent_catalogs);
        let mut setting = Self::new(defaults, self.planner.catalogs.over(&own), sent, self.place)?;
        setting.planner.cache = Arc::clone(&self.planner.cache);
        Ok(Self { row_numbers: Arc::clone(&self.row_numbers), ..setting })
    }

    fn new(defaults: Defaults, catalogs: Catalogs, sent_catalogs: Vec<Bytes>, place: Place) -> Result<Self> {
        let mut shared_corridor = defaults.values.corridor.clone().unwrap_or_default();
        shared_corridor.geometry.iter_mut().for_each(|path| defaults.lanes.resolve(path));
        // A path that could not be read is not sent. Each route that needs it gets its error here.
        shared_corridor.geometry.take_if(|geometry| geometry.fault().is_some());
        let (limits, request_start) = match place {
            Place::Here => (Limits::LOCAL, RequestStart::default()),
            Place::Servers => {
                // Routes are filled here, so only what is too large to repeat for each goes as defaults.
                let shared =
                    Trip { terms: defaults.values.terms.clone(), ..Trip::new().corridor(shared_corridor.clone()) };
                let shared = defaults_message(&shared, defaults.steering.as_ref().map(|steering| &steering.summary))?;
                let shared = request_field(DEFAULTS, &shared.encode_to_vec());
                (Limits::LOOSEST, RequestStart([&[shared], &sent_catalogs[..]].concat()))
            }
        };
        let defaults_bytes = defaults.bytes();
        let planner = Planner { catalogs, ..Planner::with_limits(limits).defaults(defaults) };
        let row_numbers = Arc::default();
        Ok(Self { planner, request_start, shared_corridor, defaults_bytes, sent_catalogs, row_numbers, place })
    }
}
