//! How a load's weight limits the fuel on board.

use std::sync::Arc;

use crate::catalog::length_km;
use crate::files::table::{Field, Kind, Values};
use crate::model::{Economy, RouteError};
use crate::planner::{Overweight, Trip};

/// What a truck may carry. Both weights are in the unit of the loads'.
#[derive(Clone, Copy, Default)]
pub struct Payload {
    /// What the truck may carry with an empty tank.
    pub max_payload: Option<f64>,
    /// What one unit of fuel weighs.
    pub fuel_weight: Option<f64>,
}

impl Payload {
    pub fn read(values: &mut impl Values) -> Result<Self, RouteError> {
        let max_payload = values.number(Field::new("max_payload", Kind::Number))?;
        // Like a price, it has decimals and is never in the thousands.
        Ok(Self { max_payload, fuel_weight: values.number(Field::new("fuel_weight", Kind::Price))? })
    }

    pub fn or(self, defaults: Self) -> Self {
        Self {
            max_payload: self.max_payload.or(defaults.max_payload),
            fuel_weight: self.fuel_weight.or(defaults.fuel_weight),
        }
    }

    /// The most fuel that may be on board beside a load of this weight.
    pub fn max_fuel(self, weight: Option<f64>) -> Result<Option<f64>, RouteError> {
        let Some((most, weight)) = self.max_payload.zip(weight) else { return Ok(None) };
        match self.fuel_weight {
            _ if !most.is_finite() => Err(RouteError::invalid("max_payload", "must be a finite number")),
            _ if weight > most => {
                Err(RouteError::invalid("weight", format_args!("is {weight}, more than the max_payload of {most}")))
            }
            Some(each) if each > 0.0 => Ok(Some(((most - weight) / each).min(1e9))),
            Some(_) => Err(RouteError::invalid("fuel_weight", "must be above 0")),
            None => Err(RouteError::invalid(
                "fuel_weight",
                "is required to keep max_payload; it is what a unit of fuel weighs",
            )),
        }
    }

    /// Nobody drains a tank. So this raises each limit that the starting fuel alone would break to what is left of that
    /// fuel, and tells the load by how much the truck is over. The trip must have its roads and its defaults.
    pub fn allow_the_starting_fuel(self, trip: &mut Trip) -> Option<()> {
        let (vehicle, unit) = (trip.vehicle?, trip.corridor.as_ref()?.distance_unit?);
        let lowest_limit = trip.legs.iter().filter_map(|named| named.leg.max_fuel).reduce(f64::min)?;
        let mut level = vehicle.start_fuel?;
        for named in &mut trip.legs {
            if level <= lowest_limit {
                break;
            }
            if let Some(limit) = named.leg.max_fuel.as_mut().filter(|limit| **limit < level) {
                let fuel = level - *limit;
                let load = Arc::make_mut(&mut trip.loads[named.part?.load]);
                load.overweight.get_or_insert(Overweight { fuel, weight: fuel * self.fuel_weight? });
                // The margin covers the solver's own rounding of the level.
                *limit = level + 1e-4;
            }
            let distance = length_km(&named.road.as_ref()?.places(usize::MAX).ok()?) / unit.kilometres();
            level -= match named.leg.economy.or(vehicle.economy)? {
                _ if named.leg.is_carried() => 0.0,
                Economy::DistancePerFuel(rate) => distance / rate,
                Economy::FuelPerHundred(rate) => distance * rate / 100.0,
            };
        }
        Some(())
    }
}
