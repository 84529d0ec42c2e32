//! Routes as the rows of a table.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::cells::{Cells, Fault};
use super::fields::RouteFields;
use super::path::{Precision, read_path};
use super::{Content, Sink};
use crate::catalog::fold;
use crate::cli::tell;
use crate::files::Source;
use crate::files::table::{Field, Kind, Row, Table, TableOptions, Vocabulary};
use crate::wire::pb::corridor::Geometry;

/// What the column that names a route may be called, here and in a table of stations.
pub const ROUTE_NAMES: &str = "routeid route tripid trip ruta percorso trajet tour | routename truckid vehicleid";

const VOCABULARY: Vocabulary = Vocabulary {
    fields: &[
        Field::new("id", Kind::Text, ROUTE_NAMES),
        Field::new("distance", Kind::Distance, "length miles km distancia distanza entfernung strecke"),
        Field::new("start_position", Kind::Distance, ""),
        Field::new("tank_capacity", Kind::Fuel, "tank tanksize deposito serbatoio reservoir tankinhalt"),
        Field::new("start_fuel", Kind::Fuel, "startingfuel initialfuel"),
        Field::new("distance_per_fuel", Kind::DistancePerFuel, "*mpg *kml *kmpl kmperl kmperlitre milespergallon"),
        Field::new("fuel_per_hundred", Kind::FuelPerHundred, "*l100km *lper100km fuelper100"),
        Field::new("reserve", Kind::Fuel, "reservefuel fuelreserve reserva riserva"),
        Field::new("first_stop_reserve", Kind::Fuel, ""),
        Field::new("end_fuel", Kind::Fuel, ""),
        Field::new("end_fuel_value", Kind::Price, ""),
        Field::MIN_PURCHASE,
        Field::MAX_PURCHASE,
        Field::STOP_COST,
        Field::new("detour_cost", Kind::Price, ""),
        Field::new("max_stops", Kind::Number, "maximumstops"),
        Field::new("fill_only", Kind::Flag, ""),
        Field::new("path", Kind::Text, "pathfile"),
    ],
    examples: "id, distance and tank_capacity",
    also_knows: |_| false,
};

/// A spreadsheet's last row often adds up the others, and would otherwise be planned.
const TOTALS: [&str; 8] = ["total", "totals", "grand total", "sum", "totale", "totaux", "summe", "gesamt"];

pub struct RoutesTable {
    table: Table,
    folder: PathBuf,
    precision: Option<Precision>,
    /// Rows often share a path.
    last_path: Option<(String, Result<Geometry, String>)>,
}

impl RoutesTable {
    pub fn open(source: &Source, folder: &Path, precision: Option<Precision>, options: &TableOptions) -> Result<Self> {
        let mut table = Table::open(source, &VOCABULARY, options)?;
        table.study_numbers(&[])?;
        table.warnings.iter().for_each(tell);
        let ignored = table.unrecognised_headers();
        if !ignored.is_empty() {
            tell(format_args!(
                "{}: ignoring {ignored:?}, which no field is named; --column FIELD=HEADER assigns one",
                table.name
            ));
        }
        Ok(Self { table, folder: folder.to_owned(), precision, last_path: None })
    }

    pub(super) fn read(mut self, sink: &mut Sink) -> Result<()> {
        for row in self.table.rows()? {
            let row = row?;
            if TOTALS.contains(&&*fold(row.text(self.table.column("id")).trim_end_matches(':'))) {
                tell(format_args!(
                    "{}, line {}: taking this for a row of totals, not a route",
                    self.table.name, row.line
                ));
                continue;
            }
            let content = self.route(&row).map_or_else(
                |(field, message)| Content::Unreadable {
                    id: row.text(self.table.column("id")).to_owned(),
                    field,
                    message,
                },
                Content::Encoded,
            );
            sink.push(content, row.line)?;
        }
        Ok(())
    }

    fn route(&mut self, row: &Row) -> Result<Vec<u8>, Fault> {
        let cells = Cells::of(&self.table, row)?;
        let (vehicle, policy) = (|name| cells.number("vehicle.", name), |name| cells.number("policy.", name));
        let whole = |stops: f64| Some(stops as u32).filter(|&whole| f64::from(whole) == stops);
        let not_whole = || cells.fault("policy.", "max_stops", "must be a whole number");
        let fields = RouteFields {
            id: Some(cells.text("id").to_owned()),
            distance: cells.number("", "distance")?,
            start_position: cells.number("", "start_position")?,
            tank_capacity: vehicle("tank_capacity")?,
            start_fuel: vehicle("start_fuel")?,
            distance_per_fuel: cells.number("vehicle.economy.", "distance_per_fuel")?,
            fuel_per_hundred: cells.number("vehicle.economy.", "fuel_per_hundred")?,
            reserve: policy("reserve")?,
            first_stop_reserve: policy("first_stop_reserve")?,
            end_fuel: policy("end_fuel")?,
            end_fuel_value: policy("end_fuel_value")?,
            min_purchase: policy("min_purchase")?,
            max_purchase: policy("max_purchase")?,
            stop_cost: policy("stop_cost")?,
            detour_cost: policy("detour_cost")?,
            max_stops: policy("max_stops")?.map(|stops| whole(stops).ok_or_else(not_whole)).transpose()?,
            fill_only: cells.flag("policy.", "fill_only")?,
        };
        if fields.distance_per_fuel.and(fields.fuel_per_hundred).is_some() {
            return Err(cells.fault(
                "vehicle.economy.",
                "fuel_per_hundred",
                "the row also has distance_per_fuel; give one of the two",
            ));
        }
        let path = cells.text("path");
        if path.is_empty() {
            return Ok(fields.route(None));
        }
        self.last_path.take_if(|(last, _)| last != path);
        let read = || read_path(&self.folder.join(path), self.precision).map_err(|error| format!("{error:#}"));
        match &self.last_path.get_or_insert_with(|| (path.to_owned(), read())).1 {
            Ok(geometry) => Ok(fields.route(Some(geometry.clone()))),
            Err(problem) => Err(cells.fault("corridor.", "path", problem)),
        }
    }
}
