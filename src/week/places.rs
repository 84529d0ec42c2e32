//! A place in a row: as `LAT,LON`, as a pair of columns, or as a name in a table of places.

use std::collections::HashMap;

use anyhow::{Result, ensure};

use crate::catalog::squeeze;
use crate::files::Source;
use crate::files::table::place::read_place;
use crate::files::table::{Cells, Field, Kind, TableKind, TableOptions, Values};
use crate::model::{LatLng, RouteError};
use crate::planner::NamedPlace;

/// The fields of one place: its name or both coordinates, its latitude, its longitude, and its state.
pub type PlaceFields = [Field; 4];

const fn fields([text, latitude, longitude, state]: [&'static str; 4]) -> PlaceFields {
    let (degrees, words) = (Kind::Degrees, Kind::Text);
    [Field::new(text, words), Field::new(latitude, degrees), Field::new(longitude, degrees), Field::new(state, words)]
}

pub const START: PlaceFields = fields(["start_location", "start_latitude", "start_longitude", "start_state"]);
pub const ORIGIN: PlaceFields = fields(["origin", "origin_latitude", "origin_longitude", "origin_state"]);
pub const DESTINATION: PlaceFields =
    fields(["destination", "destination_latitude", "destination_longitude", "destination_state"]);
const LISTED: PlaceFields = fields(["location", "latitude", "longitude", "state"]);

pub const PLACES: TableKind = TableKind {
    name: "places",
    fields: || [&[Field::NAME][..], &LISTED].concat(),
    also_knows: |_| false,
    guess: |_| Ok(()),
};

/// The places by their names, each without its state and with it. A name of two places has no location.
#[derive(Default)]
pub struct Places(HashMap<String, Result<LatLng, String>>);

impl Places {
    pub fn read(source: &Source, options: &TableOptions) -> Result<Self> {
        let table = PLACES.open(source, options)?;
        let has_locations = table.column(LISTED[0].name).or(table.column(LISTED[1].name)).is_some();
        ensure!(has_locations, "{} needs the columns latitude and longitude", table.name);
        let (names, mut places) = (table.require(Field::NAME.name)?, Self::default());
        for row in table.rows()? {
            let row = row?;
            let origin = table.origin(row.line);
            let place = Cells::of(&table, &row).and_then(|mut cells| Self::default().find(&mut cells, LISTED));
            let place = place.map_err(|error| error.to_string());
            let location = place.and_then(|it| it.location.ok_or_else(|| format!("{origin} has no coordinates")));
            let (name, state) = (squeeze(row.text(names)), squeeze(row.text(table.column(LISTED[3].name))));
            for key in [name.clone() + &state, name] {
                let known = places.0.entry(key).or_insert_with(|| location.clone());
                if *known != location {
                    *known = Err(format!("{origin} is a second place of that name"));
                }
            }
        }
        Ok(places)
    }

    /// Reads a place. It has no location if the row has none, or only a name that is not listed.
    pub fn find(&self, values: &mut impl Values, fields: PlaceFields) -> Result<NamedPlace, RouteError> {
        let [whole, latitude, longitude, state] = fields;
        let (text, halves) =
            (values.text(whole).unwrap_or_default(), (values.number(latitude)?, values.number(longitude)?));
        if let Some(location) = read_place(&text, false) {
            let location = location.checked().map_err(|error| values.fault(whole, error))?;
            return Ok(NamedPlace { name: String::new(), location: Some(location) });
        }
        let state = values.text(state).filter(|state| !text.is_empty() && !text.ends_with(&format!(" {state}")));
        let name = state.into_iter().fold(text, |text, state| format!("{text}, {state}"));
        let location = match halves {
            (None, None) => {
                let listed = self.0.get(&squeeze(&name)).filter(|_| !name.is_empty()).cloned().transpose();
                listed.map_err(|problem| values.fault(whole, format_args!("{name:?} cannot be placed: {problem}")))?
            }
            (north, east) => Some(LatLng::from_halves(north, east).map_err(|error| values.fault(latitude, error))?),
        };
        Ok(NamedPlace { name, location })
    }
}

/// The error for a place that is needed, and has no location.
pub fn unplaced(values: &impl Values, [whole, ..]: PlaceFields, place: &NamedPlace) -> RouteError {
    let advice = "give LATITUDE,LONGITUDE, or a name that --places lists";
    match &*place.name {
        "" => values.fault(whole, format_args!("the load has no {}; {advice}, or a path", whole.name)),
        name => {
            values.fault(whole, format_args!("{name:?} is no known place, and addresses are not looked up; {advice}"))
        }
    }
}
