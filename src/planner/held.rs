//! A fleet's rules as a server holds them. They fill what a call leaves unset, and their terms come before the call's.

use sha2::{Digest, Sha256};

use super::{Defaults, Trip};
use crate::catalog::{Corridor, short_hex};
use crate::model::{Driver, Economy, HoursRules, Policy, Route, RouteBuilder, RouteError, Vehicle, checked};

#[derive(Clone, Debug)]
pub struct HeldRules {
    pub defaults: Defaults,
    /// A hash of the rules. It is absent if they say nothing that a server without any would not do.
    pub digest: Option<String>,
}

impl HeldRules {
    /// Fails if the rules hold a value with which no route could be planned.
    pub fn new(defaults: Defaults) -> Result<Self, RouteError> {
        check(&defaults.values)?;
        let Trip { vehicle, policy, driver, corridor, terms, .. } = &defaults.values;
        let mut corridor = corridor.clone().unwrap_or_default();
        corridor.choose_catalogs(&defaults.catalogs, false);
        let catalogs: Vec<_> = corridor.catalogs().map(|(name, product)| format!("{name:?} {product:?}")).collect();
        let rules = format!("{:?}", (vehicle, policy, driver, corridor.catalog("")));
        let none = format!("{:?}", (None::<Vehicle>, Policy::default(), None::<Driver>, Corridor::default()));
        let steering = defaults.steering.as_ref().map(|steering| format!("{:?}", steering.summary));
        let says_something =
            steering.is_some() || rules != none || catalogs != ["\"default\" \"\""] || !terms.list().is_empty();
        let texts = catalogs.into_iter().chain(steering).chain(terms.list().iter().map(|term| format!("{term:?}")));
        let digest =
            says_something.then(|| short_hex(texts.fold(Sha256::new_with_prefix(rules), Sha256::chain_update)));
        Ok(Self { defaults, digest })
    }

    /// The same rules for a call that brings catalogs, where a corridor that names none means the one named `default`.
    pub fn beside_own_catalogs(&self) -> Self {
        Self { defaults: Defaults { catalogs: Vec::new(), ..self.defaults.clone() }, digest: self.digest.clone() }
    }
}

/// Builds a route of no length, with the most lenient value wherever a caller may yet give one.
fn check(values: &Trip) -> Result<(), RouteError> {
    let lenient = Vehicle::new(1e9, 0.0, Economy::DistancePerFuel(1.0)).speed(1.0);
    let vehicle = values.vehicle.unwrap_or_default().or(lenient).with_gauge_read();
    let route = Route::builder(0.0, vehicle).policy(values.policy.or(Policy::default().end_fuel_value(0.0)));
    let driver = values.driver.map(|driver| driver.or(Driver::new(1.0).rules(HoursRules::Us)));
    driver.into_iter().fold(route, RouteBuilder::driver).build()?;
    let Corridor { max_offset, detour_factor, far_side_detour, .. } = values.corridor.clone().unwrap_or_default();
    let distances =
        [("max_offset", max_offset), ("detour_factor", detour_factor), ("far_side_detour", far_side_detour)];
    distances.into_iter().try_for_each(|(field, value)| checked(field, value.unwrap_or(0.0)).map(drop))?;
    values.terms.index().map(drop)
}
