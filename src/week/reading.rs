//! Reads the tables, and joins their rows on the truck.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

use super::joined::Joined;
use super::load_row::LoadRow;
use super::places::{Places, START, unplaced};
use super::tables::{LOADS, TRUCKS, WEIGHT};
use super::tour::{Tour, Truck};
use super::weights::Payload;
use crate::catalog::Geometry;
use crate::files::appointments::start_of;
use crate::files::path::{Precision, read_path};
use crate::files::route_fields::{START_TIME, read_identity, read_route};
use crate::files::routes::is_total;
use crate::files::table::{Cells, Row, Table, TableOptions, Units, Values};
use crate::files::{Source, truck_key};
use crate::model::{LatLng, RouteError};
use crate::planner::{Defaults, Load, NamedPlace, Trip, TripIdentity};

/// All rows are held in memory, since a truck's loads may be anywhere in the table.
const MOST_ROWS: usize = 500_000;
const MOST_PATH_BYTES: usize = 1 << 30;

pub struct WeekFiles<'a> {
    pub loads: Source,
    pub trucks: Vec<Source>,
    pub places: Option<Source>,
    /// Paths are looked for from this folder.
    pub folder: &'a Path,
    pub precision: Option<Precision>,
}

#[derive(Default)]
pub struct Week {
    /// There is a tour for each truck that has a load, in the order of the trucks.
    pub tours: Vec<Tour>,
    /// A message for each load that no truck drives.
    pub strays: Vec<String>,
    pub warnings: Vec<String>,
    pub units: Units,
    /// The header of each field that some table has a column for.
    pub headers: HashMap<&'static str, String>,
    /// The files that the loads name as paths.
    pub path_files: Vec<PathBuf>,
}

/// A truck's own rows, and those of its loads, each with its table.
#[derive(Default)]
struct Rows<'a> {
    own: Vec<(&'a Table, Row)>,
    loads: Vec<(&'a Table, Row)>,
}

struct Reader<'a> {
    files: &'a WeekFiles<'a>,
    places: Places,
    defaults: &'a Defaults,
    payload: Payload,
    roads: HashMap<String, Result<(Geometry, [LatLng; 2]), String>>,
    road_bytes: usize,
    warnings: Vec<String>,
}

impl Week {
    /// `defaults` and `payload` fill what a truck leaves unset.
    pub fn read(files: &WeekFiles, options: &TableOptions, defaults: &Defaults, payload: Payload) -> Result<Self> {
        let loads = LOADS.open(&files.loads, options)?;
        let trucks = files.trucks.iter().map(|source| TRUCKS.open(source, options)).collect::<Result<Vec<_>>>()?;
        let places = files.places.as_ref().map(|source| Places::read(source, options)).transpose()?.unwrap_or_default();
        let mut week = Self::default();
        for table in trucks.iter().chain([&loads]) {
            week.units.agree(&table.units)?;
            week.warnings.extend_from_slice(&table.warnings);
            for &(field, column) in &table.fields {
                week.headers.entry(field.name).or_insert_with(|| table.header(column).to_owned());
            }
        }
        let (roads, road_bytes, warnings) = Default::default();
        let mut reader = Reader { files, places, defaults, payload, roads, road_bytes, warnings };
        for rows in week.join(&trucks, &loads)?.into_iter().filter(|rows| !rows.loads.is_empty()) {
            week.tours.push(reader.tour(&rows)?);
        }
        if let ([], [first, ..]) = (&week.tours[..], &week.strays[..]) {
            bail!("no load has a truck that --trucks lists; {first}");
        }
        if loads.column(WEIGHT.name).is_some()
            && payload.max_payload.is_none()
            && !week.headers.contains_key("max_payload")
        {
            week.warnings.push("warning: the loads' weights limit no tank, since no truck has a max_payload".into());
        }
        week.warnings.append(&mut reader.warnings);
        week.path_files = reader.roads.into_keys().map(|name| files.folder.join(name)).collect();
        Ok(week)
    }

    fn join<'a>(&mut self, trucks: &'a [Table], loads: &'a Table) -> Result<Vec<Rows<'a>>> {
        let (mut all, mut numbers) = (Vec::<Rows>::new(), HashMap::new());
        let rows_of = |table: &Table| {
            let rows = table.rows()?.take(MOST_ROWS + 1).collect::<Result<Vec<_>>>()?;
            ensure!(rows.len() <= MOST_ROWS, "{} has more than the limit of {MOST_ROWS} rows", table.name);
            anyhow::Ok((table.require("truck")?, rows))
        };
        for table in trucks {
            let (column, rows) = rows_of(table)?;
            for row in rows.into_iter().filter(|row| !row.text(column).is_empty()) {
                let number = *numbers.entry(truck_key(row.text(column))).or_insert(all.len());
                all.resize_with(all.len().max(number + 1), Rows::default);
                all[number].own.push((table, row));
            }
        }
        let (column, rows) = rows_of(loads)?;
        for row in rows {
            let (truck, origin) = (row.text(column), loads.origin(row.line));
            match numbers.get(&truck_key(truck)) {
                Some(&number) if !truck.is_empty() => all[number].loads.push((loads, row)),
                _ if is_total(row.text(0)) => self.warnings.push(format!("{origin}: taking this for a row of totals")),
                _ if truck.is_empty() => {
                    self.strays.push(format!("{origin}: not planned, since the load has no truck"))
                }
                _ => self.strays.push(format!("{origin}: not planned, since --trucks does not list {truck:?}")),
            }
        }
        Ok(all)
    }
}

impl Reader<'_> {
    /// A fault in the rows is that truck's error. This fails only if the whole run is to stop.
    fn tour(&mut self, rows: &Rows) -> Result<Tour> {
        let cells = |(table, row): &(&Table, Row)| {
            let (identity, columns) = (read_identity(&mut Cells::unchecked(table, row)), table.label_columns());
            TripIdentity { labels: table.labels(row, &columns).collect(), ..identity }
        };
        let own = Vec::from_iter(rows.own.iter().map(cells));
        let (truck, labels) = (own[0].truck.clone(), own.iter().flat_map(|row| row.labels.iter()).collect());
        let start_time = own.iter().map(|row| row.start_time.clone()).find(|text| !text.is_empty()).unwrap_or_default();
        let identity = TripIdentity { id: truck.clone(), truck, start_time, labels };
        let load = |of_row @ (table, row): &(&Table, Row)| {
            let TripIdentity { id, labels, .. } = cells(of_row);
            Load { id, labels, origin_of_row: table.origin(row.line), ..Load::default() }
        };
        let loads = Vec::from_iter(rows.loads.iter().map(load));
        let tour = match self.truck_and_loads(rows, identity.clone(), loads.clone()) {
            Ok((truck, rows)) => {
                for row in &rows {
                    row.appointments.check_driver(&truck.filled).map_err(|error| error.at(&row.load.origin_of_row))?;
                }
                Tour::new(truck, rows)
            }
            Err(error) => Err(error),
        };
        ensure!(self.road_bytes <= MOST_PATH_BYTES, "the paths take over 1 GiB; plan fewer trucks in one run");
        Ok(tour.unwrap_or_else(|error| Tour::unreadable(identity, loads, error)))
    }

    fn truck_and_loads(
        &mut self,
        rows: &Rows,
        identity: TripIdentity,
        loads: Vec<Load>,
    ) -> Result<(Truck, Vec<LoadRow>), RouteError> {
        let [own, of_loads] =
            [&rows.own, &rows.loads].map(|rows| rows.iter().map(|(table, row)| Cells::of(table, row)));
        let (own, of_loads) = (own.collect::<Result<Vec<_>, _>>()?, of_loads.collect::<Result<Vec<_>, _>>()?);
        let origin_of_row = own[0].origin();
        let mut joined = Joined::new(own, of_loads.clone());
        let trip = Trip { identity, ..read_route(&mut joined)? }.corridor(Default::default());
        let (payload, place) = (Payload::read(&mut joined)?.or(self.payload), self.places.find(&mut joined, START)?);
        joined.conflict.clone().map_or(Ok(()), Err)?;
        if place.location.is_none() && !place.name.is_empty() {
            return Err(unplaced(&joined, START, &place));
        }
        let filled = self.defaults.fill(&trip);
        let order = joined.row_with(START_TIME).date_order().or(joined.date_order());
        let (start_time, location) =
            (start_of(&filled.identity.start_time, order), place.location.or(filled.start_location));
        let truck = Truck { trip, filled, origin_of_row, payload, place: NamedPlace { location, ..place }, start_time };
        let Self { files, places, roads, road_bytes, warnings, .. } = self;
        let mut road = |name: String| {
            let read = |name: &String| {
                let mut notes = Vec::new();
                let road = read_path(&files.folder.join(name), files.precision, &mut notes);
                warnings.extend(notes.iter().map(|note| format!("{name}: {note}")));
                let road = road.map_err(|error| format!("{error:#}"))?;
                let points = road.places(usize::MAX).map_err(|error| format!("{name}: {error}"))?;
                let ends = [points[0], points[points.len() - 1]];
                *road_bytes += road.bytes();
                Ok((road, ends))
            };
            roads.entry(name).or_insert_with_key(read).clone()
        };
        let loads = loads.into_iter().zip(of_loads).map(|(load, cells)| LoadRow::read(load, cells, places, &mut road));
        Ok((truck, loads.collect::<Result<_, _>>()?))
    }
}
