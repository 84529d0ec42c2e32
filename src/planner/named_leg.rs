//! A leg as a trip holds it: with its names, and with its own road if it has one.

use super::Trip;
use super::load::{Load, LoadPart};
use crate::catalog::Geometry;
use crate::model::{Labels, Leg, RouteError, check_text, setters};

/// A [`Leg`] together with what names it, and with its own road if it has one.
#[derive(Clone, Debug, Default)]
pub struct NamedLeg {
    pub(crate) leg: Leg,
    pub(crate) id: String,
    pub(crate) labels: Labels,
    pub(crate) road: Option<Geometry>,
    pub(crate) reverse: bool,
    /// What the leg is to one of the trip's loads, if the trip came from a load table.
    pub(crate) part: Option<LoadPart>,
}

impl From<Leg> for NamedLeg {
    fn from(leg: Leg) -> Self {
        Self { leg, ..Self::default() }
    }
}

impl Leg {
    /// Gives the leg a road of its own, which decides where it ends. Start from `Leg::default()`.
    ///
    /// Either every leg of a trip has a road, or none has. Each road must begin within the corridor's `max_offset` of
    /// the end of the one before. A road with ferries becomes several legs with the same names.
    pub fn along(self, road: Geometry) -> NamedLeg {
        NamedLeg { road: Some(road), ..self.into() }
    }
}

impl NamedLeg {
    setters! {
        /// The caller's own key for the leg, such as a load's number. The plan's result for the leg has it too.
        id: &str,
        /// Any other texts for the leg's result to have.
        labels: Labels,
        /// Drives the leg's road from its last point to its first.
        reverse: bool,
    }

    fn check(&self, any_has_a_road: bool, text_limit: usize) -> Result<(), RouteError> {
        check_text("id", &self.id, text_limit)?;
        self.labels.check("labels", text_limit)?;
        let (field, problem) = match (&self.road, self.leg.end()) {
            (Some(_), Some(_)) => ("end_position", "must be unset, since the leg has a road"),
            (None, _) if any_has_a_road => ("geometry", "is required, since another leg has a road"),
            (None, None) => ("end_position", "is required"),
            (None, _) if self.reverse => ("reverse", "is set, but the leg has no road"),
            _ => return Ok(()),
        };
        Err(RouteError::invalid(field, problem))
    }
}

impl Trip {
    pub(crate) fn has_roads(&self) -> bool {
        self.legs.iter().any(|leg| leg.road.is_some())
    }

    /// Lists the legs' roads, or else the corridor's path. Each comes with whether it is driven backwards.
    pub(crate) fn roads(&self) -> impl Iterator<Item = (&Geometry, bool)> {
        let path = self.corridor.iter().filter_map(|it| Some((it.geometry.as_ref()?, it.reverse == Some(true))));
        self.legs.iter().filter_map(|leg| Some((leg.road.as_ref()?, leg.reverse))).chain(path)
    }

    /// The load that a leg carries or leads to, and whether it carries it.
    pub(crate) fn load_of(&self, leg: usize) -> Option<(&Load, bool)> {
        let LoadPart { load, is_loaded } = self.legs.get(leg)?.part?;
        Some((self.loads.get(load)?, is_loaded))
    }

    pub(crate) fn plain_legs(&self) -> Vec<Leg> {
        self.legs.iter().map(|named| named.leg).collect()
    }

    /// Checks the legs' texts, and that the trip says in only one way where they end.
    pub(super) fn check_legs(&self, text_limit: usize) -> Result<(), RouteError> {
        let has_roads = self.has_roads();
        for (index, leg) in self.legs.iter().enumerate() {
            leg.check(has_roads, text_limit).map_err(|error| error.within_element("legs", index))?;
        }
        let corridor = self.corridor.as_ref();
        let needless = [
            self.distance.map(|_| "distance"),
            corridor.and_then(|corridor| corridor.geometry.as_ref()).map(Geometry::field),
            corridor.is_some_and(|corridor| corridor.reverse == Some(true)).then_some("corridor.reverse"),
        ];
        match needless.into_iter().flatten().next() {
            Some(field) if has_roads => Err(RouteError::invalid(field, "must be unset, since the legs have roads")),
            _ => Ok(()),
        }
    }
}
