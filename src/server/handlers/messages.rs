//! Turns a call's messages into routes, each with the defaults, lanes and catalogs that hold for it.

use std::sync::Arc;

use bytes::Bytes;
use tonic::Status;

use super::codec::Codec;
use super::json::{JsonRoutes, split_batch};
use super::status::status_of;
use crate::batch::Order;
use crate::catalog::{Catalogs, NamedPaths};
use crate::contracts::{Contract, MOST_CONTRACTS};
use crate::planner::{Defaults, Planner, Role, Trip};
use crate::server::call::{Call, internal};
use crate::server::memory::Charge;
use crate::wire::{Request, memory_of, pb, read_catalog, read_defaults, read_lane};
use crate::wire::{error_message, read_contract, single_request};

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
    pub role: Role,
}

impl Task {
    pub fn read(&self) -> Trip {
        Trip { role: self.role.clone(), ..self.setting.codec.read_trip(&self.route, &self.setting.planner.limits) }
    }
}

pub struct Setting {
    pub planner: Planner,
    /// The form of the routes, and of their results.
    pub codec: Codec,
    /// How many bytes of the defaults each route may have to read.
    pub defaults_bytes: usize,
    _charges: [Option<Arc<Charge>>; 2],
}

/// What a call's messages have set so far.
#[derive(Clone)]
pub struct Messages {
    call: Arc<Call>,
    codec: Codec,
    defaults: Arc<Defaults>,
    defaults_bytes: usize,
    defaults_charge: Option<Arc<Charge>>,
    lanes_charge: Option<Arc<Charge>>,
    own_catalogs: Catalogs,
}

impl Messages {
    pub fn new(call: Arc<Call>, codec: Codec) -> Self {
        let (defaults, defaults_bytes, defaults_charge, lanes_charge, own_catalogs) = Default::default();
        Self { call, codec, defaults, defaults_bytes, defaults_charge, lanes_charge, own_catalogs }
    }

    pub async fn take(&mut self, message: Bytes) -> Result<(Order, impl Iterator<Item = Task> + use<>), Status> {
        let (request, json_routes) = self.split(message, false).await?;
        let order = if request.keep_order { Order::AsGiven } else { Order::AsFinished };
        Ok((order, self.tasks(request, json_routes).await?))
    }

    /// Takes a `PlanFleetRequest`. Its contracts are checked, and come with their share of the memory.
    pub async fn take_fleet(
        mut self,
        message: Bytes,
    ) -> Result<(Vec<Contract>, Charge, impl Iterator<Item = Task>), Status> {
        let ((request, json_routes), call) = (self.split(message, true).await?, Arc::clone(&self.call));
        let reading = self.call.state.workers.spawn(0, move || {
            let (limits, encoded) = (&call.state.config.limits, || request.contracts().take(MOST_CONTRACTS + 1));
            let charge = call.charge(encoded().map(|contract| memory_of::<pb::Contract>(contract, limits)).sum())?;
            let read = encoded().enumerate().map(|(index, contract)| read_contract(index, contract, limits));
            let checked = read.collect::<Result<Vec<_>, _>>().and_then(|all| Contract::check_all(&all).map(|()| all));
            // A field that is not known may be a term of the whole fleet.
            let checked = request.unknown_field.clone().map_or(checked, Err);
            Ok::<_, Status>((checked.map_err(|error| status_of(error_message(&error)))?, charge, request))
        });
        let (contracts, charge, request) = reading.await.map_err(internal)??;
        Ok((contracts, charge, self.tasks(request, json_routes).await?))
    }

    async fn split(&self, message: Bytes, is_fleet: bool) -> Result<(Request, JsonRoutes), Status> {
        let (message, json_routes) = match self.codec {
            Codec::Json if is_fleet => split_batch::<pb::PlanFleetRequest>(message, &self.call).await?,
            Codec::Json => split_batch::<pb::PlanBatchRequest>(message, &self.call).await?,
            Codec::Proto => (message, JsonRoutes::default()),
        };
        let request = match message.len() {
            ..=SPLIT_IN_PLACE_BYTES => Request::split_as(message, is_fleet),
            _ => tokio::task::spawn_blocking(move || Request::split_as(message, is_fleet)).await.map_err(internal)?,
        };
        Ok((request.map_err(|_| Status::invalid_argument("the request is not valid protobuf"))?, json_routes))
    }

    async fn tasks(
        &mut self,
        request: Request,
        json: JsonRoutes,
    ) -> Result<impl Iterator<Item = Task> + use<>, Status> {
        let (request, setting) = self.setting_after(request).await?;
        Ok(request.routes.chain(json).map(move |route| Task {
            route,
            setting: Arc::clone(&setting),
            role: Role::Alone,
        }))
    }

    /// Takes a `PlanRouteRequest`.
    pub async fn take_single(mut self, message: Bytes) -> Result<Task, Status> {
        let parts = match message.len() {
            ..=SPLIT_IN_PLACE_BYTES => single_request(&message),
            _ => tokio::task::spawn_blocking(move || single_request(&message)).await.map_err(internal)?,
        };
        let (route, defaults) = parts.map_err(|error| Status::invalid_argument(error.to_string()))?;
        let (_, setting) = self.setting_after(Request { defaults, ..Request::default() }).await?;
        Ok(Task { route, setting, role: Role::Alone })
    }

    /// Reads what a request sets, and gives what its routes are then planned with.
    async fn setting_after(&mut self, mut request: Request) -> Result<(Request, Arc<Setting>), Status> {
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
        let unreadable = request.unknown_field.take().map(Defaults::unreadable);
        let defaults = unreadable.map_or_else(|| Arc::clone(&self.defaults), Arc::new);
        let planner = Planner { defaults, ..self.call.state.planner_with(&self.own_catalogs) };
        let _charges = [self.defaults_charge.clone(), self.lanes_charge.clone()];
        Ok((request, Arc::new(Setting { planner, codec: self.codec, defaults_bytes: self.defaults_bytes, _charges })))
    }

    fn read_setting(&mut self, request: &Request) -> Result<(), Status> {
        let state = Arc::clone(&self.call.state);
        let limits = &state.config.limits;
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
