//! One row of the load table.

use jiff::tz::TimeZone;

use super::places::{DESTINATION, ORIGIN, Places, unplaced};
use super::tables::{EMPTY_PATH, LOAD_HOURS, UNLOAD_HOURS, WEIGHT};
use super::tour::Way;
use crate::catalog::Geometry;
use crate::files::appointments::Appointments;
use crate::files::route_fields::{START_TIME, read_route};
use crate::files::routes::{PATH, REVERSE};
use crate::files::table::when::When;
use crate::files::table::{Cells, Field, Values};
use crate::model::{LatLng, Leg, RouteError};
use crate::planner::Load;
use crate::zones::zone_at;

pub struct LoadRow {
    pub load: Load,
    /// The loaded leg, without its window and its limit.
    pub leg: Leg,
    pub way: Way,
    /// The road to the pickup, with its two ends, if the row names one.
    pub empty_road: Option<(Geometry, [LatLng; 2])>,
    pub load_hours: f64,
    pub weight: Option<f64>,
    pub appointments: Appointments,
    /// The load is picked up no earlier than this.
    pub start_time: Option<When>,
}

/// Gives the road in a file, with its two ends, or says why it cannot.
pub type ReadRoad<'a> = dyn FnMut(String) -> Result<(Geometry, [LatLng; 2]), String> + 'a;

impl LoadRow {
    /// `load` has what names the row.
    pub fn read(mut load: Load, mut cells: Cells, places: &Places, road: &mut ReadRoad) -> Result<Self, RouteError> {
        let mut road_in = |field: Field| {
            { cells }.text(field).map(&mut *road).transpose().map_err(|problem| cells.fault(field, problem))
        };
        let (mut road, empty_road) = (road_in(PATH)?, road_in(EMPTY_PATH)?);
        let is_reversed = road.is_some() && cells.flag(REVERSE)? == Some(true);
        road.iter_mut().filter(|_| is_reversed).for_each(|(_, ends)| ends.reverse());
        let mut place = |fields, end: usize| {
            let mut place = places.find(&mut cells, fields)?;
            let location = place.location.or(road.as_ref().map(|(_, ends)| ends[end]));
            place.location = location;
            location.ok_or_else(|| unplaced(&cells, fields, &place)).map(|location| (place, location))
        };
        let (from, to);
        ((load.origin, from), (load.destination, to)) = (place(ORIGIN, 0)?, place(DESTINATION, 1)?);
        let own = read_route(&mut super::joined::Joined::new(vec![cells], Vec::new()))?;
        let vehicle = own.vehicle.unwrap_or_default();
        let work_hours = cells.hours(UNLOAD_HOURS)?.unwrap_or(0.0);
        Ok(Self {
            load,
            leg: Leg {
                economy: vehicle.economy,
                speed: vehicle.speed,
                reserve: own.policy.reserve,
                work_hours,
                ..Leg::default()
            },
            way: Way { places: [from, to], road, is_reversed },
            empty_road,
            load_hours: cells.hours(LOAD_HOURS)?.unwrap_or(0.0),
            weight: cells.number(WEIGHT)?,
            appointments: Appointments::read(&mut cells)?,
            start_time: cells.text(START_TIME).map(|text| cells.when(START_TIME, &text)).transpose()?,
        })
    }

    /// The time zones of the origin and of the destination.
    pub fn zones(&self) -> [TimeZone; 2] {
        self.way.places.map(|place| zone_at(place).unwrap_or(TimeZone::UTC))
    }
}
