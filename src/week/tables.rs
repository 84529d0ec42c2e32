//! The columns of the two tables. Each takes those of a table of routes too.

use super::places::{DESTINATION, ORIGIN, START};
use super::weights::Payload;
use crate::files::appointment_guess::appointments;
use crate::files::appointments::Appointments;
use crate::files::route_fields::read_route;
use crate::files::route_guess::clocks_and_gauges;
use crate::files::routes::{PATH, REVERSE, ROUTES};
use crate::files::table::{Field, Kind, TableKind, fields_read_by};

pub const EMPTY_PATH: Field = Field::new("empty_path", Kind::Text);
pub const WEIGHT: Field = Field::new("weight", Kind::Number);
pub const LOAD_HOURS: Field = Field::new("load_hours", Kind::Hours);
pub const UNLOAD_HOURS: Field = Field::new("unload_hours", Kind::Hours);

/// In a load's row, these are about that load. Any other field of a route is about its truck.
pub const OF_THE_LOAD: &str = "id start_time distance_per_fuel fuel_per_hundred speed reserve";

pub const TRUCKS: TableKind = TableKind {
    name: "trucks",
    fields: || of_a_truck().into_iter().filter(|field| field.name != "id").collect(),
    also_knows: ROUTES.also_knows,
    guess: clocks_and_gauges,
};

pub const LOADS: TableKind = TableKind {
    name: "loads",
    fields: || {
        let own = [PATH, REVERSE, EMPTY_PATH, WEIGHT, LOAD_HOURS, UNLOAD_HOURS];
        [&of_a_truck()[..], &ORIGIN, &DESTINATION, &own, &fields_read_by(Appointments::read)].concat()
    },
    also_knows: ROUTES.also_knows,
    guess: |table| appointments(table, false).and_then(|()| clocks_and_gauges(table)),
};

/// A tour's length is that of its roads, so a column of distances is only a label.
fn of_a_truck() -> Vec<Field> {
    let mut of_a_route = fields_read_by(read_route);
    of_a_route.retain(|field| !["distance", START[0].name].contains(&field.name));
    [&of_a_route[..], &START[..3], &fields_read_by(Payload::read)].concat()
}
