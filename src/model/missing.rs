//! The required values that a route lacks, so that one message can name them all.

use super::{Driver, ErrorKind, Leg, Policy, RouteError, Vehicle};

/// Each value that a route lacks, as the field to report and the words for the message.
#[derive(Debug, Default)]
pub(crate) struct Missing(Vec<(&'static str, &'static str)>);

impl Missing {
    /// `words` are the field's path, and then in brackets what to give where the name alone does not say.
    pub fn add_if(&mut self, is_missing: bool, words: &'static str) {
        self.0.extend(is_missing.then(|| (words.split(' ').next().unwrap_or(words), words)));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds what the vehicle, the policy and the driver lack.
    pub fn add_rules(&mut self, vehicle: Vehicle, policy: Policy, driver: Option<Driver>, legs: &[Leg]) {
        // A message that is missing as a whole is reported as that, and not as its first field.
        let tank = if vehicle == Vehicle::default() { "vehicle" } else { "vehicle.tank_capacity" };
        self.0.extend(vehicle.tank_capacity.is_none().then_some((tank, "vehicle.tank_capacity")));
        self.add_if(vehicle.start_fuel.or(vehicle.gauge).is_none(), "vehicle.start_fuel");
        let economy = "vehicle.economy.distance_per_fuel (or vehicle.economy.fuel_per_hundred)";
        self.0.extend(vehicle.economy.is_none().then_some(("vehicle.economy", economy)));
        let value = "policy.end_fuel_value (with fill_only, what a unit of fuel left at the end is worth)";
        self.add_if(policy.fill_only == Some(true) && policy.end_fuel_value.is_none(), value);

        let Some(driver) = driver else { return };
        self.add_if(driver.hourly_cost.is_none(), "driver.hourly_cost");
        // Whether legs with speeds of their own cover the whole trip is known only once they are resolved.
        let has_speed = vehicle.speed.is_some() || legs.iter().any(|leg| leg.speed.or(leg.ferry_hours).is_some());
        self.add_if(!has_speed, "vehicle.speed (for the driver's hours)");
        self.add_if(!driver.has_rules(), "driver.rules (us, eu, or none to drive without any limit)");
    }

    /// Fails if anything is missing.
    pub fn check(&self) -> Result<(), RouteError> {
        let message = match &self.0.iter().map(|(_, words)| *words).collect::<Vec<_>>()[..] {
            [] => return Ok(()),
            [only] => format!("{only} is required"),
            [others @ .., last] => format!("{} and {last} are required", others.join(", ")),
        };
        Err(RouteError::worded(ErrorKind::Invalid, self.0[0].0, message))
    }
}
