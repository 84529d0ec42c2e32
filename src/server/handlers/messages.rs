//! Turns the messages of a batch or a stream into routes, each with the defaults, lanes and catalogs that hold for it.

use std::sync::Arc;

use bytes::Bytes;
use tonic::Status;

use crate::batch::Order;
use crate::catalog::{Catalogs, NamedPaths};
use crate::planner::{Defaults, Planner};
use crate::server::call::{Call, internal};
use crate::server::catalogs::snapshot;
use crate::server::memory::Charge;
use crate::wire::{Request, memory_of, pb, read_catalog, read_defaults, read_lane};

/// A larger message could hold so many fields that walking them would delay other I/O.
const SPLIT_IN_PLACE_BYTES: usize = 1 << 20;
/// Larger defaults are read by a worker.
const READ_IN_PLACE_BYTES: usize = 16 << 10;
const CATALOGS_PER_CALL: usize = 100;
const LANES_PER_CALL: usize = 10_000;
/// The memory that a lane takes apart from its message.
const LANE_ENTRY_BYTES: usize = 512;

/// An encoded route, and what it is planned with.
pub struct Task {
    pub route: Bytes,
    pub setting: Arc<Setting>,
}

pub struct Setting {
    pub planner: Planner,
    /// How many bytes of the defaults each route may have to read.
    pub defaults_bytes: usize,
    _charges: [Option<Arc<Charge>>; 2],
}

/// What a call's messages have set so far.
#[derive(Clone)]
pub struct Messages {
    call: Arc<Call>,
    defaults: Arc<Defaults>,
    defaults_bytes: usize,
    defaults_charge: Option<Arc<Charge>>,
    lanes_charge: Option<Arc<Charge>>,
    own_catalogs: Catalogs,
}

impl Messages {
    pub fn new(call: Arc<Call>) -> Self {
        let (defaults, defaults_bytes, defaults_charge, lanes_charge, own_catalogs) = Default::default();
        Self { call, defaults, defaults_bytes, defaults_charge, lanes_charge, own_catalogs }
    }

    pub async fn take(&mut self, message: Bytes) -> Result<(Order, impl Iterator<Item = Task> + use<>), Status> {
        let request = match message.len() {
            ..=SPLIT_IN_PLACE_BYTES => Request::split(message),
            _ => tokio::task::spawn_blocking(|| Request::split(message)).await.map_err(internal)?,
        };
        let mut request = request.map_err(|_| Status::invalid_argument("the request is not valid protobuf"))?;
        if request.has_catalogs
            || request.has_lanes
            || request.defaults.as_ref().is_some_and(|defaults| defaults.len() > READ_IN_PLACE_BYTES)
        {
            let mut next = self.clone();
            let reading =
                self.call.state.workers.spawn(0, move || next.read_setting(&request).map(|()| (next, request)));
            (*self, request) = reading.await.map_err(internal)??;
        } else {
            self.read_setting(&request)?;
        }
        let state = &self.call.state;
        let unreadable = request.unknown_field.map(Defaults::unreadable);
        let defaults = unreadable.map_or_else(|| Arc::clone(&self.defaults), Arc::new);
        let planner =
            Planner { defaults, catalogs: self.own_catalogs.over(&snapshot(&state.catalogs)), ..state.planner.clone() };
        let _charges = [self.defaults_charge.clone(), self.lanes_charge.clone()];
        let setting = Arc::new(Setting { planner, defaults_bytes: self.defaults_bytes, _charges });
        let order = if request.keep_order { Order::AsGiven } else { Order::AsFinished };
        Ok((order, request.routes.map(move |route| Task { route, setting: Arc::clone(&setting) })))
    }

    fn read_setting(&mut self, request: &Request) -> Result<(), Status> {
        let limits = &{ self.call.state.config.limits };
        if let Some(encoded) = &request.defaults {
            self.defaults_charge = Some(Arc::new(self.call.charge(memory_of::<pb::Defaults>(encoded, limits))?));
            let defaults =
                read_defaults(encoded, limits).map_err(|error| Status::invalid_argument(error.to_string()))?;
            self.defaults = Arc::new(Defaults { lanes: Arc::clone(&self.defaults.lanes), ..defaults });
        }
        if request.has_lanes {
            self.read_lanes(request)?;
        }
        if request.has_lanes || request.defaults.is_some() {
            self.defaults_bytes = self.defaults.bytes();
        }
        if !request.has_catalogs {
            return Ok(());
        }
        for (index, encoded) in request.catalogs().enumerate() {
            let charge = Arc::new(self.call.charge(memory_of::<pb::Catalog>(encoded, limits))?);
            let (name, catalog) = read_catalog(index, encoded, limits);
            self.own_catalogs.insert(&name, catalog.map(Arc::new), Some(charge));
            if index >= CATALOGS_PER_CALL || self.own_catalogs.count() > CATALOGS_PER_CALL {
                return Err(Status::invalid_argument(format!("a call may bring at most {CATALOGS_PER_CALL} catalogs")));
            }
        }
        Ok(())
    }

    fn read_lanes(&mut self, request: &Request) -> Result<(), Status> {
        let mut lanes = NamedPaths::clone(&self.defaults.lanes);
        for (index, encoded) in request.lanes().enumerate() {
            let charge = self.call.charge(LANE_ENTRY_BYTES + encoded.len())?;
            let (name, geometry) = read_lane(index, encoded, &self.call.state.config.limits)
                .map_err(|error| Status::invalid_argument(error.to_string()))?;
            lanes.insert(name, geometry, Some(Arc::new(charge)));
            if index >= LANES_PER_CALL || lanes.count() > LANES_PER_CALL {
                return Err(Status::invalid_argument(format!("a call may bring at most {LANES_PER_CALL} lanes")));
            }
        }
        self.lanes_charge = Some(Arc::new(self.call.charge(lanes.bytes_beside(&self.defaults.lanes))?));
        Arc::make_mut(&mut self.defaults).lanes = Arc::new(lanes);
        Ok(())
    }
}
