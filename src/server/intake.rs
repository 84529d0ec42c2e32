//! Turns the messages of a batch or a stream into routes, each with the defaults and catalogs that hold for it.

use std::sync::Arc;

use bytes::Bytes;
use tonic::Status;

use super::call::Call;
use super::catalogs::snapshot;
use super::job::Task;
use super::memory::Charge;
use crate::batch::Order;
use crate::planner::Planner;
use crate::wire::{Catalogs, Defaults, Request, catalog_memory};

/// A larger message could hold so many fields that walking them would delay other I/O.
const SPLIT_IN_PLACE_BYTES: usize = 1 << 20;
const CATALOGS_A_CALL: usize = 100;

/// What a message's routes are planned with.
pub struct Context {
    pub planner: Planner,
    _defaults_charge: Option<Arc<Charge>>,
}

pub struct Intake {
    call: Arc<Call>,
    defaults: Arc<Defaults>,
    defaults_charge: Option<Arc<Charge>>,
    own_catalogs: Catalogs,
}

impl Intake {
    pub fn new(call: Arc<Call>) -> Self {
        Self { call, defaults: Arc::default(), defaults_charge: None, own_catalogs: Catalogs::default() }
    }

    pub async fn take(&mut self, message: Bytes) -> Result<(Order, impl Iterator<Item = Task> + use<>), Status> {
        let request = match message.len() {
            ..=SPLIT_IN_PLACE_BYTES => Request::split(message),
            _ => tokio::task::spawn_blocking(|| Request::split(message)).await.map_err(internal)?,
        };
        let mut request = request.map_err(|malformed| Status::invalid_argument(format!("the request {malformed}")))?;
        if let Some(defaults) = request.defaults.take() {
            self.defaults_charge = Some(Arc::new(self.call.charge(defaults.memory())?));
            self.defaults = Arc::new(defaults);
        }
        if request.has_catalogs {
            let (call, catalogs) = (Arc::clone(&self.call), std::mem::take(&mut self.own_catalogs));
            let reading = self.call.state.workers.spawn(0, move || (read_catalogs(&request, catalogs, &call), request));
            let (catalogs, returned) = reading.await.map_err(internal)?;
            (self.own_catalogs, request) = (catalogs?, returned);
        }
        let state = &self.call.state;
        let planner = Planner {
            defaults: Arc::clone(&self.defaults),
            catalogs: self.own_catalogs.over(&snapshot(&state.catalogs)),
            limits: state.config.limits,
        };
        let context = Arc::new(Context { planner, _defaults_charge: self.defaults_charge.clone() });
        let order = if request.keep_order { Order::AsGiven } else { Order::AsFinished };
        Ok((order, request.routes.map(move |route| Task { route, context: Arc::clone(&context) })))
    }
}

fn read_catalogs(request: &Request, mut catalogs: Catalogs, call: &Call) -> Result<Catalogs, Status> {
    for (index, encoded) in request.catalogs().enumerate() {
        catalogs.read(index, encoded, &call.state.config.limits, call.charge(catalog_memory(encoded))?);
        if index >= CATALOGS_A_CALL || catalogs.count() > CATALOGS_A_CALL {
            return Err(Status::invalid_argument(format!("a call may bring at most {CATALOGS_A_CALL} catalogs")));
        }
    }
    Ok(catalogs)
}

pub fn internal(error: impl std::error::Error) -> Status {
    tracing::error!(error = error.to_string(), "a task failed");
    Status::internal("a fault in fuelplan")
}
