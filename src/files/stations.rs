//! The `--stations` table. It is held in memory, since its rows may come in any order.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use anyhow::Result;

use super::identities::PackedIdentities;
use super::route_fields::ROUTE_NAMES;
use super::source::Source;
use super::table::parking_in;
use super::table::{Cells, Field, Kind, Table, TableOptions, Units, Values, Vocabulary, fields_read_by};
use super::text::counted;
use crate::catalog::Catalogs;
use crate::model::{Identity, Labels, LatLng, NamedStation, RouteError, Station};
use crate::planner::{StationList, Stations};
use crate::solver::Budget;
use crate::terms::{Applying, Terms};

const ROUTE_ID: Field = Field::new("route_id", Kind::Text, ROUTE_NAMES);
const UNCLAIMED_LISTED: usize = 20;

/// Each column of the table is declared here, once.
fn read_station(values: &mut impl Values) -> Result<NamedStation, RouteError> {
    let id = values.text(Field::new("id", Kind::Text, "stationid siteid")).unwrap_or_default();
    let name = values.text(Field::NAME).unwrap_or_default();
    let position_names = "pos mile milepost milemarker km kilometer kilometre pk posicion posizione";
    let parking = values.text(Field::PARKING).and_then(|text| parking_in(&text));
    // As in a catalog, a price of 0 means that nothing is sold.
    let price = values.number(Field::PRICE)?;
    let is_rest_area = price == Some(0.0) || (price.is_none() && parking == Some(true));
    let station = Station {
        position: values.required(Field::new("position", Kind::Distance, position_names))?,
        price: if is_rest_area { 0.0 } else { values.required(Field::PRICE)? },
        discount: values.number(Field::DISCOUNT)?.unwrap_or(0.0),
        recoverable_tax: values.number(Field::RECOVERABLE_TAX)?.unwrap_or(0.0),
        detour: values.number(Field::DETOUR)?.unwrap_or(0.0),
        min_purchase: values.number(Field::MIN_PURCHASE)?,
        max_purchase: values.number(Field::MAX_PURCHASE)?,
        stop_cost: values.number(Field::STOP_COST)?,
        required: values.flag(Field::REQUIRED)?.unwrap_or(false),
        parking,
        is_rest_area,
        is_excluded: false,
    };
    let latitude = values.number(Field::LATITUDE.within("location"))?;
    let longitude = values.number(Field::LONGITUDE.within("location"))?;
    let location = latitude.or(longitude).map(|_| LatLng::from_halves(latitude, longitude)).transpose();
    let location = location.map_err(|error| {
        let half = if error.field().to_string() == Field::LATITUDE.name { Field::LATITUDE } else { Field::LONGITUDE };
        values.fault(half.within("location"), error)
    });
    Ok(NamedStation { station, identity: Identity { id, name, location: location?, labels: Default::default() } })
}

pub struct StationTable {
    name: String,
    /// The rows that could be read, in the table's order.
    pub list: Arc<StationList>,
    /// The line of each.
    lines: Vec<usize>,
    /// The empty id stands for every route.
    by_route: HashMap<String, Group>,
    /// In a table without a `route_id`, the labels of the first row, and the one of them that has named a route.
    first_labels: Labels,
    route_column: OnceLock<String>,
    pub units: Units,
    pub warnings: Vec<String>,
}

#[derive(Default)]
struct Group {
    first_line: usize,
    rows: usize,
    /// Indices into the list, up to the first row that cannot be read.
    runs: Vec<std::ops::Range<usize>>,
    /// That row's line and its fault.
    unreadable: Option<(usize, RouteError)>,
    /// The same for a fault that only a driver meets.
    unclear_parking: Option<(usize, RouteError)>,
    claimed: AtomicBool,
}

impl Group {
    fn push(&mut self, index: usize) {
        match self.runs.last_mut() {
            Some(run) if run.end == index => run.end += 1,
            _ => self.runs.push(index..index + 1),
        }
    }
}

impl StationTable {
    pub fn read(source: &Source, options: &TableOptions) -> Result<Self> {
        let fields = [vec![ROUTE_ID], fields_read_by(read_station)].concat();
        let vocabulary = Vocabulary { fields: &fields, examples: "position and price", also_knows: |_| false };
        let mut table = Table::open(source, &vocabulary, options)?;
        table.require("position").and(table.require("price"))?;
        table.study_numbers(&[])?;
        let parking = table.column(Field::PARKING.name);
        let (mut by_route, labels) = (HashMap::<String, Group>::new(), table.other_columns());
        let (mut stations, mut identities, mut lines) = (Vec::new(), PackedIdentities::default(), Vec::new());
        let route_id = table.column(ROUTE_ID.name);
        for row in table.rows()? {
            let row = row?;
            let group = match by_route.get_mut(row.text(route_id)) {
                Some(group) => group,
                None => by_route
                    .entry(row.text(route_id).into())
                    .or_insert(Group { first_line: row.line, ..Group::default() }),
            };
            group.rows += 1;
            match Cells::of(&table, &row).and_then(|mut cells| read_station(&mut cells)) {
                _ if group.unreadable.is_some() => {}
                Ok(named) if named.is_rest_area() && named.station.parking != Some(true) => {}
                Ok(mut named) => {
                    if named.station.parking.is_none()
                        && !row.text(parking).is_empty()
                        && group.unclear_parking.is_none()
                    {
                        let problem = format_args!("{:?} is neither yes nor no", row.text(parking));
                        group.unclear_parking =
                            Some((row.line, Cells::of(&table, &row)?.fault(Field::PARKING, problem)));
                    }
                    if !labels.is_empty() {
                        named.identity.labels = table.labels(&row, &labels).collect();
                    }
                    group.push(stations.len());
                    stations.push(named.station);
                    identities.push(named.identity);
                    lines.push(row.line);
                }
                Err(fault) => group.unreadable = Some((row.line, fault)),
            }
        }

        // Each of these is allowed, and each is more often a slip.
        let doubts = [
            by_route.is_empty().then(|| "it holds no station".to_owned()),
            by_route
                .get("")
                .filter(|_| by_route.len() > 1)
                .map(|all| format!("line {} has no route_id, so every route gets it", all.first_line)),
        ];
        let doubts = doubts.iter().flatten().map(|doubt| format!("{}: {doubt}", table.name));
        let warnings = table.warnings.iter().cloned().chain(doubts).collect();
        let first_row = table.rows()?.next().transpose()?.filter(|_| route_id.is_none());
        let unexplained: Vec<usize> = labels.into_iter().filter(|&column| !table.is_declared_label(column)).collect();
        let first_labels = first_row.iter().flat_map(|row| table.labels(row, &unexplained)).collect();
        Ok(Self {
            first_labels,
            route_column: OnceLock::new(),
            name: table.name,
            list: Arc::new(StationList { stations, identities: identities.finish() }),
            lines,
            by_route,
            units: table.units,
            warnings,
        })
    }

    /// The rows that are a route's own, and those for every route.
    fn groups(&self, route_id: &str) -> impl Iterator<Item = &Group> {
        let own = self.by_route.get(route_id.trim()).filter(|_| !route_id.trim().is_empty());
        own.into_iter().chain(self.by_route.get(""))
    }

    pub fn claim(&self, route_id: &str) {
        self.by_route.get(route_id.trim()).inspect(|group| group.claimed.store(true, Ordering::Relaxed));
        if let Some((header, _)) = self.first_labels.iter().find(|label| label.1 == route_id) {
            self.route_column.get_or_init(|| header.to_owned());
        }
    }

    /// A warning, if every route got every station although a column seems to say whose each one is.
    pub fn unnamed_route_column(&self) -> Option<String> {
        let (name, header) = (&self.name, self.route_column.get()?);
        Some(format!(
            "{name}: every route got every station, but the column {header:?} holds a route's id; \
             say --column \"route_id={header}\" or --column \"label={header}\""
        ))
    }

    /// Adds a route's stations, in the table's order. One unreadable row fails the route: without it the plan could
    /// be wrong.
    pub fn add_to(&self, stations: &mut Stations, route_id: &str, has_driver: bool) -> Result<(), RouteError> {
        self.claim(route_id);
        let mut runs: Vec<_> = self.groups(route_id).flat_map(|group| group.runs.iter().cloned()).collect();
        runs.sort_by_key(|run| run.start);
        let unclear = self.groups(route_id).flat_map(|group| &group.unclear_parking).filter(|_| has_driver);
        if let Some((line, fault)) =
            self.groups(route_id).flat_map(|group| &group.unreadable).chain(unclear).min_by_key(|row| row.0)
        {
            let before = runs.into_iter().flatten().filter(|&index| self.lines[index] < *line).count();
            return Err(fault.clone().within_element("stations", stations.count() + before));
        }
        runs.into_iter().for_each(|run| stations.push_run(&self.list, run));
        Ok(())
    }

    /// The file and line of one of a route's stations, if it comes from this table.
    pub fn origin(&self, stations: &Stations, index: usize) -> Option<String> {
        let (_, index) = stations.source(index).filter(|(list, _)| Arc::ptr_eq(list, &self.list))?;
        Some(format!("{}, line {}", self.name, self.lines[index]))
    }

    /// A warning about the terms that apply to no row. One route alone cannot tell that.
    pub fn unused_terms(&self, terms: &Terms) -> Result<Option<String>, RouteError> {
        let (none, mut budget) = (Terms::default(), Budget::default());
        let Some(mut applying) = Applying::new(terms, &none)? else { return Ok(None) };
        for NamedStation { station, identity } in (0..self.lines.len()).map(|index| self.list.named(index)) {
            // What is wrong with a station is its own route's error.
            let _ = applying.listed(station, &identity, &mut budget);
        }
        Ok(applying.unused(&Catalogs::default(), true).next().map(|warning| format!("{}: {warning}", self.name)))
    }

    pub fn unclaimed(&self) -> Vec<String> {
        let strays =
            self.by_route.iter().filter(|(id, group)| !id.is_empty() && !group.claimed.load(Ordering::Relaxed));
        let mut strays: Vec<_> = strays.map(|(id, group)| (group.first_line, id, group.rows)).collect();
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
