//! Routes as the rows of a table.

use std::collections::HashSet;
use std::path::PathBuf;

use anyhow::Result;

use super::appointment_guess::appointments;
use super::appointments::Appointments;
use super::path::{Precision, SharedPaths, read_path};
use super::purchases::RouteKey;
use super::route_fields::{HOURLY_COST, WEEK_LEFT, read_identity, read_route};
use super::route_guess::clocks_and_gauges;
use super::source::Source;
use super::table::{Cells, Field, Kind, Row, Rows, Table, TableKind, TableOptions, Values, fields_read_by};
use super::text::shortened;
use super::words::Words;
use crate::catalog::Corridor;
use crate::model::{LatLng, RouteError};
use crate::planner::{Trip, TripIdentity};

pub const PATH: Field = Field::new("path", Kind::Text).within("corridor");
pub const REVERSE: Field = Field::new("reverse", Kind::Flag).within("corridor");
const START_LATITUDE: Field = Field::new("start_latitude", Kind::Degrees);
const START_LONGITUDE: Field = Field::new("start_longitude", Kind::Degrees);

pub const ROUTES: TableKind = TableKind {
    name: "routes",
    fields: || {
        [
            fields_read_by(read_route),
            fields_read_by(Appointments::read),
            vec![PATH, REVERSE, START_LATITUDE, START_LONGITUDE],
        ]
        .concat()
    },
    also_knows: |header| header == WEEK_LEFT.name,
    guess: |table| {
        let has_driver = !table.lacks_driver || table.column(HOURLY_COST.name).is_some();
        appointments(table, !has_driver).and_then(|()| clocks_and_gauges(table))
    },
};

/// The route in one row. A trip that cannot be read still has its id.
#[derive(Default)]
pub struct RouteRow {
    pub line: usize,
    pub trip: Trip,
    pub appointments: Appointments,
    /// The bytes of the route's path, unless an earlier row brought that path.
    pub path_bytes: usize,
}

/// What the command says about the rows.
pub struct Given {
    /// Paths are looked for from this folder.
    pub folder: PathBuf,
    pub precision: Option<Precision>,
    /// Whether the flags have a path, for a row without its own.
    pub has_path: bool,
}

pub struct RoutesTable {
    pub table: Table,
    rows: Rows,
    given: Given,
    labels: Vec<usize>,
    paths: SharedPaths,
}

/// A spreadsheet's last row often adds up the others, and would otherwise be planned.
pub fn is_total(id: &str) -> bool {
    !id.contains(|c: char| c.is_ascii_digit()) && Words::of(id).is("total")
}

impl RoutesTable {
    pub fn open(source: &Source, given: Given, options: &TableOptions) -> Result<Self> {
        let table = ROUTES.open(source, options)?;
        let mut paths = SharedPaths::default();
        if let Some(column) = table.column(PATH.name) {
            table.rows()?.map_while(Result::ok).for_each(|row| paths.announce(row.text(column)));
        }
        Ok(Self { rows: table.rows()?, labels: table.label_columns(), table, given, paths })
    }

    /// The name of each field that has a column, with the column's header.
    pub fn headers_by_field(&self) -> impl Iterator<Item = (&'static str, String)> {
        self.table.fields.iter().map(|&(field, column)| (field.name, self.table.header(column).to_owned()))
    }

    /// Lists the files that the rows name as paths, and that exist.
    pub fn path_files(&self) -> Result<Vec<PathBuf>> {
        let Some(column) = self.table.column(PATH.name) else { return Ok(Vec::new()) };
        let mut files = HashSet::new();
        for row in self.table.rows()? {
            let file = self.given.folder.join(row?.text(column));
            if !files.contains(&file) && file.exists() {
                files.insert(file);
            }
        }
        Ok(files.into_iter().collect())
    }

    /// What a purchase can know each route by.
    pub fn keys(&self) -> Result<Vec<RouteKey>> {
        let (table, mut keys) = (&self.table, Vec::new());
        // A truck's id is taken for the route's where that has none.
        let columns: Vec<usize> = self.labels.iter().copied().chain(table.column("id")).collect();
        for row in table.rows()? {
            let row = row?;
            keys.extend(self.identity(&row, &columns).map(|identity| RouteKey::new(&identity)));
        }
        Ok(keys)
    }

    /// Reads what names a row's route, with the given columns as its labels. A row of totals has no route.
    fn identity(&self, row: &Row, labels: &[usize]) -> Option<TripIdentity> {
        let identity = read_identity(&mut Cells::unchecked(&self.table, row));
        let labels = self.table.labels(row, labels).map(|(name, text)| (shortened(name), shortened(text))).collect();
        (!is_total(&identity.id)).then_some(TripIdentity { labels, ..identity })
    }

    /// Takes the warnings that have arisen since this was last called.
    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.table.warnings)
    }

    pub fn next_route(&mut self) -> Result<Option<RouteRow>> {
        while let Some(row) = self.rows.next().transpose()? {
            if let Some(identity) = self.identity(&row, &self.labels) {
                let appointments = Appointments::read(&mut Cells::unchecked(&self.table, &row));
                let (trip, appointments) = match self.trip(&row).and_then(|trip| Ok((trip, appointments?))) {
                    Ok((trip, appointments)) => (Trip { identity, ..trip }, appointments),
                    Err(error) => (Trip::unreadable(identity, error), Appointments::default()),
                };
                let path_bytes = std::mem::take(&mut self.paths.new_bytes);
                return Ok(Some(RouteRow { line: row.line, trip, appointments, path_bytes }));
            }
            let warning =
                format!("{}, line {}: taking this for a row of totals, not a route", self.table.name, row.line);
            self.table.warnings.push(warning);
        }
        Ok(None)
    }

    fn trip(&mut self, row: &Row) -> Result<Trip, RouteError> {
        let mut cells = Cells::of(&self.table, row)?;
        let mut trip = read_route(&mut cells)?;
        let (latitude, longitude) = (cells.number(START_LATITUDE)?, cells.number(START_LONGITUDE)?);
        let halves = latitude.or(longitude).map(|_| LatLng::from_halves(latitude, longitude)).transpose();
        trip.start_location = trip.start_location.or(halves.map_err(|error| cells.fault(START_LATITUDE, error))?);
        let corridor = Corridor { reverse: cells.flag(REVERSE)?, ..Corridor::default() };
        let Some(path) = cells.text(PATH) else {
            let has_corridor = self.given.has_path || corridor.reverse == Some(true);
            return Ok(Trip { corridor: has_corridor.then_some(corridor), ..trip });
        };
        let (Given { folder, precision, .. }, mut warnings) = (&self.given, Vec::new());
        let read = |name: &str| {
            let read = read_path(&folder.join(name), *precision, &mut warnings);
            warnings.iter_mut().for_each(|warning| *warning = format!("{name}: {warning}"));
            read.map_err(|error| format!("{error:#}"))
        };
        let geometry = self.paths.get(path, read).map_err(|problem| cells.fault(PATH, problem));
        self.table.warnings.append(&mut warnings);
        Ok(trip.corridor(corridor.geometry(geometry?)))
    }
}
