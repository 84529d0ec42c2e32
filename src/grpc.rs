//! The messages of `fuelplan.v1` and a client, generated from the proto.
//!
//! Later releases add fields, so a message is built from its `Default`, or from a [`Trip`].
//!
//! ```no_run
//! use fuelplan::grpc::PlanRouteRequest;
//! use fuelplan::grpc::planner_service_client::PlannerServiceClient;
//! use fuelplan::{Economy, Station, Trip, Vehicle};
//!
//! # async fn plan() -> Result<(), Box<dyn std::error::Error>> {
//! let trip = Trip::new()
//!     .distance(600.0)
//!     .vehicle(Vehicle::new(100.0, 30.0, Economy::DistancePerFuel(5.0)))
//!     .stations([Station::new(100.0, 3.5), Station::new(300.0, 3.0)]);
//! let mut request = PlanRouteRequest::default();
//! request.route = Some((&trip).try_into()?);
//!
//! let mut client = PlannerServiceClient::connect("http://127.0.0.1:50051").await?;
//! println!("{:?}", client.plan_route(request).await?.into_inner().result);
//! # Ok(())
//! # }
//! ```

pub use generated::*;
/// The version of tonic that the client is built on, for its channels and statuses.
pub use tonic;

use crate::model;
use crate::planner::Trip;
use crate::wire::route_message;

#[allow(missing_docs, clippy::all, clippy::allow_attributes_without_reason, reason = "generated")]
mod generated {
    include!(concat!(env!("OUT_DIR"), "/public/fuelplan.v1.rs"));
}

impl TryFrom<&Trip> for Route {
    type Error = model::RouteError;

    fn try_from(trip: &Trip) -> Result<Self, Self::Error> {
        Ok(prost::Message::decode(&*prost::Message::encode_to_vec(&route_message(trip)?))?)
    }
}
