//! The required values that a route lacks, so that one message can name them all.

use super::{Driver, ErrorKind, Leg, Policy, RouteError, Vehicle};

/// A required value that is not there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MissingField {
    /// The path of the field, such as `vehicle.tank_capacity`.
    pub path: &'static str,
    /// What an error reports as its field: the path, or a message around it that is missing as a whole.
    reported: &'static str,
    /// The path of a field that would do in its place, if there is one.
    pub alternative: Option<&'static str>,
    /// What to give, or why it is needed, where the name alone does not say.
    pub hint: Option<&'static str>,
}

impl MissingField {
    pub fn new(path: &'static str) -> Self {
        Self { path, reported: path, alternative: None, hint: None }
    }

    pub fn or(self, alternative: &'static str) -> Self {
        Self { alternative: Some(alternative), ..self }
    }

    pub fn hint(self, hint: &'static str) -> Self {
        Self { hint: Some(hint), ..self }
    }

    fn reported_as(self, reported: &'static str) -> Self {
        Self { reported, ..self }
    }
}

/// All the required values that one route lacks.
#[derive(Debug, Default)]
pub(crate) struct Missing(Vec<MissingField>);

impl Missing {
    pub fn add_if(&mut self, is_missing: bool, field: MissingField) {
        self.0.extend(is_missing.then_some(field));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds what the vehicle, the policy and the driver lack.
    pub fn add_rules(&mut self, vehicle: Vehicle, policy: Policy, driver: Option<Driver>, legs: &[Leg]) {
        let field = MissingField::new;
        let tank = field("vehicle.tank_capacity");
        let tank = if vehicle == Vehicle::default() { tank.reported_as("vehicle") } else { tank };
        self.add_if(vehicle.tank_capacity.is_none(), tank);
        self.add_if(vehicle.start_fuel.or(vehicle.gauge).is_none(), field("vehicle.start_fuel"));
        let economy = field("vehicle.economy.distance_per_fuel").or("vehicle.economy.fuel_per_hundred");
        self.add_if(vehicle.economy.is_none(), economy.reported_as("vehicle.economy"));
        let value = field("policy.end_fuel_value").hint("with fill_only, what a unit of fuel left at the end is worth");
        self.add_if(policy.fill_only == Some(true) && policy.end_fuel_value.is_none(), value);

        let Some(driver) = driver else { return };
        self.add_if(driver.hourly_cost.is_none(), field("driver.hourly_cost"));
        // Whether legs with speeds of their own cover the whole trip is known only once they are resolved.
        let has_speed = vehicle.speed.is_some() || legs.iter().any(|leg| leg.speed.is_some());
        self.add_if(!has_speed, field("vehicle.speed").hint("for the driver's hours"));
        self.add_if(!driver.has_rules(), field("driver.rules").hint("us, eu, or none to drive without any limit"));
    }

    /// Fails if anything is missing.
    pub fn check(&self) -> Result<(), RouteError> {
        let describe = |field: &MissingField| match (field.alternative, field.hint) {
            (Some(other), _) => format!("{} (or {other})", field.path),
            (None, Some(hint)) => format!("{} ({hint})", field.path),
            (None, None) => field.path.to_owned(),
        };
        let names: Vec<String> = self.0.iter().map(describe).collect();
        let message = match &names[..] {
            [] => return Ok(()),
            [only] => format!("{only} is required"),
            [others @ .., last] => format!("{} and {last} are required", others.join(", ")),
        };
        Err(RouteError::worded(ErrorKind::Invalid, self.0[0].reported, message))
    }
}
