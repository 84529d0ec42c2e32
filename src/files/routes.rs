//! Routes as the rows of a table.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::path::{Precision, read_path};
use super::route_fields::read_route;
use super::source::Source;
use super::table::{Cells, Field, Kind, Row, Rows, Table, TableOptions, Units, Values, Vocabulary, fields_read_by};
use crate::catalog::{Corridor, Geometry, fold};
use crate::model::RouteError;
use crate::planner::Trip;

const PATH: Field = Field::new("path", Kind::Text, "pathfile").within("corridor");

/// A spreadsheet's last row often adds up the others, and would otherwise be planned.
const TOTALS: [&str; 8] = ["total", "totals", "grand total", "sum", "totale", "totaux", "summe", "gesamt"];

/// One row. A trip that cannot be read still has its id.
pub struct RouteRow {
    pub line: usize,
    pub trip: Result<Trip, (String, RouteError)>,
}

pub struct RoutesTable {
    table: Table,
    rows: Rows,
    folder: PathBuf,
    precision: Option<Precision>,
    /// Rows often share a path.
    last_path: Option<(String, Result<Geometry, String>)>,
}

impl RoutesTable {
    /// Paths are looked for from `folder`.
    pub fn open(source: &Source, folder: &Path, precision: Option<Precision>, options: &TableOptions) -> Result<Self> {
        let fields = [fields_read_by(read_route), vec![PATH]].concat();
        let vocabulary =
            Vocabulary { fields: &fields, examples: "id, distance and tank_capacity", also_knows: |_| false };
        let mut table = Table::open(source, &vocabulary, options)?;
        table.study_numbers(&[])?;
        let ignored = table.unrecognised_headers();
        if !ignored.is_empty() {
            let name = &table.name;
            let warning =
                format!("{name}: ignoring {ignored:?}, which no field is named; --column FIELD=HEADER assigns one");
            table.warnings.push(warning);
        }
        Ok(Self { rows: table.rows()?, table, folder: folder.to_owned(), precision, last_path: None })
    }

    pub fn units(&self) -> Units {
        self.table.units.clone()
    }

    /// The files that its rows name as paths, and that exist.
    pub fn path_files(&self) -> Result<Vec<PathBuf>> {
        let Some(column) = self.table.column(PATH.name) else { return Ok(Vec::new()) };
        let mut files = HashSet::new();
        for row in self.table.rows()? {
            let file = self.folder.join(row?.text(column));
            if !files.contains(&file) && file.exists() {
                files.insert(file);
            }
        }
        Ok(files.into_iter().collect())
    }

    /// The warnings since this was last called.
    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.table.warnings)
    }

    pub fn next_route(&mut self) -> Result<Option<RouteRow>> {
        while let Some(row) = self.rows.next().transpose()? {
            let id = row.text(self.table.column("id"));
            if !TOTALS.contains(&&*fold(id.trim_end_matches(':'))) {
                return Ok(Some(RouteRow {
                    line: row.line,
                    trip: self.trip(&row).map_err(|error| (id.to_owned(), error)),
                }));
            }
            let warning =
                format!("{}, line {}: taking this for a row of totals, not a route", self.table.name, row.line);
            self.table.warnings.push(warning);
        }
        Ok(None)
    }

    fn trip(&mut self, row: &Row) -> Result<Trip, RouteError> {
        let mut cells = Cells::of(&self.table, row)?;
        let trip = read_route(&mut cells)?;
        let Some(path) = cells.text(PATH) else { return Ok(trip) };
        self.last_path.take_if(|(last, _)| *last != path);
        let (file, mut warnings) = (self.folder.join(&path), Vec::new());
        let mut read = || read_path(&file, self.precision, &mut warnings).map_err(|error| format!("{error:#}"));
        let (_, geometry) = self.last_path.get_or_insert_with(|| (path, read()));
        let geometry = geometry.clone().map_err(|problem| cells.fault(PATH, problem));
        self.table.warnings.append(&mut warnings);
        Ok(trip.corridor(Corridor::default().geometry(geometry?)))
    }
}
