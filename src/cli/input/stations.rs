//! The `--stations` table. It is held in memory, since its rows may come in any order.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;
use prost::Message;

use super::cells::{Cells, Fault};
use super::routes_table::ROUTE_NAMES;
use crate::cli::output::counted;
use crate::cli::tell;
use crate::files::Source;
use crate::files::table::{Field, Kind, Row, Table, TableOptions, Vocabulary};
use crate::wire::{RouteView, pb, put_field};

const VOCABULARY: Vocabulary = Vocabulary {
    fields: &[
        Field::new("route_id", Kind::Text, ROUTE_NAMES),
        Field::new("id", Kind::Text, "stationid siteid"),
        Field::NAME,
        Field::new(
            "position",
            Kind::Distance,
            "pos mile milepost milemarker km kilometer kilometre pk posicion posizione",
        ),
        Field::PRICE,
        Field::DISCOUNT,
        Field::RECOVERABLE_TAX,
        Field::new("detour", Kind::Distance, "*offroute outofroute desvio deviazione umweg"),
        Field::MIN_PURCHASE,
        Field::MAX_PURCHASE,
        Field::STOP_COST,
        Field::new("required", Kind::Flag, "mandatory muststop"),
        Field::LATITUDE,
        Field::LONGITUDE,
    ],
    examples: "position and price",
    also_knows: |_| false,
};
const UNCLAIMED_LISTED: usize = 20;

pub struct StationTable {
    name: String,
    /// The empty id stands for every route.
    by_route: HashMap<String, Group>,
}

/// A row's line, and its station, encoded.
type StationRow = (usize, Result<Vec<u8>, Box<Fault>>);

#[derive(Default)]
struct Group {
    rows: Vec<StationRow>,
    claimed: AtomicBool,
}

impl StationTable {
    pub fn read(source: &Source, options: &TableOptions) -> Result<Self> {
        let mut table = Table::open(source, &VOCABULARY, options)?;
        table.require("position").and(table.require("price"))?;
        table.study_numbers(&[])?;
        let (mut by_route, labels) = (HashMap::<_, Group>::new(), table.other_columns());
        let mut first_free = None;
        for row in table.rows()? {
            let row = row?;
            let station = station(&table, &row, &labels);
            first_free =
                first_free.or(station.as_ref().is_ok_and(|station| station.price() == 0.0).then_some(row.line));
            let station = station.map(|station| station.encode_to_vec()).map_err(Box::new);
            by_route.entry(row.text(table.column("route_id")).to_owned()).or_default().rows.push((row.line, station));
        }

        // Each of these is allowed, and each is more often a slip.
        let unrecognised = table.unrecognised_headers();
        let doubts = [
            (!unrecognised.is_empty()).then(|| format!("keeping {unrecognised:?} as labels, which change no plan")),
            by_route.is_empty().then(|| "it holds no station".to_owned()),
            table
                .column("route_id")
                .is_none()
                .then(|| "it has no route_id column, so every route gets every station".to_owned()),
            by_route
                .get("")
                .filter(|_| by_route.len() > 1)
                .map(|all| format!("line {} has no route_id, so every route gets it", all.rows[0].0)),
            first_free.map(|line| format!("line {line} has a price of 0, which here means free fuel")),
        ];
        table.warnings.iter().for_each(tell);
        doubts.iter().flatten().for_each(|doubt| tell(format_args!("{}: {doubt}", table.name)));
        Ok(Self { name: table.name, by_route })
    }

    /// In the table's order.
    fn rows_for(&self, route_id: &str) -> Vec<&StationRow> {
        let own = self.by_route.get(route_id.trim()).filter(|_| !route_id.trim().is_empty());
        let mut rows: Vec<_> = own.into_iter().chain(self.by_route.get("")).flat_map(|group| &group.rows).collect();
        rows.sort_by_key(|row| row.0);
        rows
    }

    pub fn claim(&self, route_id: &str) {
        self.by_route.get(route_id.trim()).inspect(|group| group.claimed.store(true, Ordering::Relaxed));
    }

    /// Adds a route's stations to its encoding. One unreadable row fails the route: without it the plan could be wrong.
    pub fn append_to(&self, route: &mut Vec<u8>, route_id: &str) -> Result<(), Fault> {
        self.claim(route_id);
        for (_, station) in self.rows_for(route_id) {
            match station.as_ref().map_err(|fault| &**fault) {
                Ok(station) => put_field(route, RouteView::STATIONS, station),
                Err((field, message)) => {
                    let path = format!("stations[{}].{field}", RouteView::count_stations(route));
                    return Err((path.trim_end_matches('.').to_owned(), message.clone()));
                }
            }
        }
        Ok(())
    }

    /// The file and line of a route's station, counting back from its last.
    pub fn place_from_end(&self, route_id: &str, from_end: usize) -> Option<String> {
        self.rows_for(route_id).iter().rev().nth(from_end).map(|(line, _)| format!("{}, line {line}", self.name))
    }

    pub fn unclaimed(&self) -> Vec<String> {
        let strays =
            self.by_route.iter().filter(|(id, group)| !id.is_empty() && !group.claimed.load(Ordering::Relaxed));
        let mut strays: Vec<_> = strays.map(|(id, group)| (group.rows[0].0, id, group.rows.len())).collect();
        strays.sort_unstable();
        let message = |&(line, id, rows): &(usize, &String, usize)| {
            format!(
                "{}, line {line}: no route has the id {id:?}, so {} went unused",
                self.name,
                counted(rows, "station row")
            )
        };
        let more = strays
            .len()
            .checked_sub(UNCLAIMED_LISTED + 1)
            .map(|more| format!("and so for {} more", counted(more + 1, "id")));
        strays.iter().take(UNCLAIMED_LISTED).map(message).chain(more).collect()
    }
}

fn station(table: &Table, row: &Row, labels: &[usize]) -> Result<pb::Station, Fault> {
    let cells = Cells::of(table, row)?;
    let number = |field| cells.number("", field);
    let required = |field| number(field)?.map(Some).ok_or_else(|| cells.fault("", field, "the cell is empty"));
    let degrees = |field| {
        let read = table.column(field).map_or(Ok(None), |column| table.number(row, column));
        read.map_err(|problem| cells.fault("location.", field, problem))
    };
    let (latitude, longitude) = (degrees("latitude")?, degrees("longitude")?);
    let labels = labels.iter().filter(|&&column| !row.text(column).is_empty());
    Ok(pb::Station {
        id: cells.text("id").to_owned(),
        name: cells.text("name").to_owned(),
        position: required("position")?,
        price: required("price")?,
        discount: number("discount")?.unwrap_or(0.0),
        recoverable_tax: number("recoverable_tax")?.unwrap_or(0.0),
        detour: number("detour")?.unwrap_or(0.0),
        min_purchase: number("min_purchase")?,
        max_purchase: number("max_purchase")?,
        stop_cost: number("stop_cost")?,
        required: cells.flag("", "required")?.unwrap_or(false),
        location: latitude.or(longitude).map(|_| pb::LatLng { latitude, longitude }),
        labels: labels.map(|&column| (table.headers[column].clone(), row.text(column).to_owned())).collect(),
    })
}
