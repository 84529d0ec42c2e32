//! The `--stations` table. It is held in memory, since its rows may come in any order.

use std::collections::{BTreeSet, HashMap};
use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result};

use super::catalog::find_products;
use super::products::{Wanted, product_in};
use super::source::Source;
use super::table::{Cells, Field, Kind, Table, TableKind, TableOptions, UNKNOWN, Units, Values};
use super::table::{LABEL, Reason, check_rivals, either, fields_read_by, parking_in};
use super::text::counted;
use crate::catalog::Catalogs;
use crate::model::{CURRENCY, Identity, Labels, LatLng, NamedStation, RouteError, Station, StationList, Stations};
use crate::solver::Budget;
use crate::terms::{Applying, Terms};

const ROUTE_ID: Field = Field::new("route_id", Kind::Text);
const UNCLAIMED_LISTED: usize = 20;

pub const STATIONS: TableKind = TableKind {
    name: "stations",
    fields: || [vec![ROUTE_ID], fields_read_by(read_station), vec![Field::PRODUCT, Field::CURRENCY]].concat(),
    also_knows: |header| product_in(header).is_some(),
    guess: find_products,
};

/// Each column of the table is declared here, once.
fn read_station(values: &mut impl Values) -> Result<NamedStation, RouteError> {
    let id = values.text(Field::new("id", Kind::Text)).unwrap_or_default();
    let name = values.text(Field::NAME).unwrap_or_default();
    let brand = values.text(Field::new("brand", Kind::Text)).unwrap_or_default();
    let parking = values.text(Field::PARKING).and_then(|text| parking_in(&text));
    // As in a catalog, a price of 0 means that nothing is sold.
    let price = values.number(Field::PRICE)?;
    let is_rest_area = price == Some(0.0) || (price.is_none() && parking == Some(true));
    let station = Station {
        position: values.required(Field::new("position", Kind::Distance))?,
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
    let identity = Identity { id, name, brand, location: location?, labels: Default::default() };
    Ok(NamedStation { station, identity })
}

/// Gives the products whose rows count. In a table with a column for each product, it leaves only the wanted one.
fn keep_products(table: &mut Table, wanted: &Wanted) -> Result<BTreeSet<String>> {
    let mut products = BTreeSet::from_iter(table.products());
    let has_columns = !products.is_empty();
    if let Some(column) = table.column("product") {
        products.extend(table.rows()?.flatten().map(|row| row.text(column).to_owned()).filter(|name| !name.is_empty()));
    }
    let products = wanted.among(products, !has_columns)?;
    for other in table.products().iter().filter(|name| !products.contains(*name)) {
        table.column_for("price", Some(other)).map(|column| table.assign(column, LABEL, Reason::Flag));
    }
    Ok(products)
}

pub struct StationTable {
    name: String,
    /// The rows that could be read, in the table's order.
    pub list: Arc<StationList>,
    /// The line of each row in the list.
    lines: Vec<usize>,
    /// The rows of each route. The empty id stands for every route.
    by_route: Groups,
    /// In a table without a `route_id`, the labels of the first row, and the one of them that has named a route.
    first_labels: Labels,
    route_column: OnceLock<String>,
    pub units: Units,
    pub warnings: Vec<String>,
}

type Groups = hashbrown::HashMap<String, Group, RandomState>;

#[derive(Default)]
struct Group {
    first_line: usize,
    rows: usize,
    /// The indices into the list, up to the first row that cannot be read.
    runs: Vec<std::ops::Range<usize>>,
    /// The line and the fault of the first row that cannot be read.
    unreadable: Option<(usize, RouteError)>,
    /// The line and the fault of the first row whose parking is unclear, which matters only with a driver.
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
    pub fn read(source: &Source, options: &TableOptions, wanted: &Wanted) -> Result<Self> {
        let mut table = STATIONS.open(source, options)?;
        table.require("position").and(table.require("price"))?;
        let products = keep_products(&mut table, wanted).with_context(|| source.name.clone())?;
        let [route_id, product, currency] = ["route_id", "product", "currency"].map(|field| table.column(field));
        let parking = table.column("parking");
        let labels: Vec<usize> = table.label_columns().into_iter().chain(product).chain(currency).collect();
        let (mut by_route, mut list, mut lines) = (Groups::default(), StationList::default(), Vec::new());
        // Only a column that is not understood can make two rows of one site a matter of doubt.
        let unknown: Vec<usize> = table.columns_of(UNKNOWN).map(|(column, _)| column).collect();
        let (mut sites, mut rivals, hasher) = (HashMap::new(), Vec::new(), RandomState::new());
        for (count, row) in table.rows()?.enumerate() {
            let row = row?;
            let new = Group { first_line: row.line, ..Group::default() };
            let group = by_route.entry_ref(row.text(route_id)).or_insert(new);
            group.rows += 1;
            match Cells::of(&table, &row).and_then(|mut cells| read_station(&mut cells)) {
                _ if group.unreadable.is_some() => {}
                _ if !row.text(product).is_empty() && !products.contains(row.text(product)) => {}
                Ok(named) if named.is_rest_area() && named.station.parking != Some(true) => {}
                Ok(mut named) => {
                    let (is_unclear, text) =
                        (named.station.parking.is_none() && group.unclear_parking.is_none(), row.text(parking));
                    if is_unclear && !text.is_empty() {
                        let fault =
                            Cells::of(&table, &row)?.fault(Field::PARKING, format!("{text:?} is neither yes nor no"));
                        group.unclear_parking = Some((row.line, fault));
                    }
                    if !labels.is_empty() {
                        let currency = Some((CURRENCY, row.text(currency))).filter(|label| !label.1.is_empty());
                        named.identity.labels = table.labels(&row, &labels).chain(currency).collect();
                    }
                    let (Station { position, price, .. }, Identity { id, name, .. }) = (named.station, &named.identity);
                    if !unknown.is_empty() && price > 0.0 && id.len() + name.len() > 0 {
                        let site = (row.text(route_id), row.text(product), id, name, position.to_bits());
                        let first = *sites.entry(hasher.hash_one(site)).or_insert((count, price));
                        rivals.extend((first.1 != price).then_some([(first.0, 0), (count, 0)]));
                    }
                    group.push(lines.len());
                    list.push(named);
                    lines.push(row.line);
                }
                Err(fault) => group.unreadable = Some((row.line, fault)),
            }
        }

        check_rivals(&table, || rivals)?;

        // Both of these are valid, but are usually mistakes.
        let (mut warnings, name) = (table.warnings.clone(), &table.name);
        warnings.extend(by_route.is_empty().then(|| format!("{name}: it holds no station")));
        if let (Some(all), 2..) = (by_route.get(""), by_route.len()) {
            warnings.push(format!("{name}: line {} has no route_id, so every route gets it", all.first_line));
        }
        let first_row = if route_id.is_none() { table.rows()?.next().transpose()? } else { None };
        let first_labels = first_row.iter().flat_map(|row| table.labels(row, &unknown)).collect();
        let (Table { name, units, .. }, list, route_column) = (table, Arc::new(list), OnceLock::new());
        Ok(Self { first_labels, route_column, name, list, lines, by_route, units, warnings })
    }

    /// The rows that are a route's own, and those for every route.
    fn groups(&self, route_id: &str) -> impl Iterator<Item = &Group> {
        let own = if route_id.trim().is_empty() { None } else { self.by_route.get(route_id.trim()) };
        own.into_iter().chain(self.by_route.get(""))
    }

    fn claim(&self, route_id: &str) {
        self.by_route.get(route_id.trim()).inspect(|group| group.claimed.store(true, Ordering::Relaxed));
        if let Some((header, _)) = self.first_labels.iter().find(|label| label.1 == route_id) {
            self.route_column.get_or_init(|| header.to_owned());
        }
    }

    /// Gives a warning if every route got every station, although a column seems to say whose each one is.
    pub fn unnamed_route_column(&self) -> Option<String> {
        let (name, header) = (&self.name, self.route_column.get()?);
        let advice = either("route_id", header);
        Some(format!("{name}: every route got every station, but the column {header:?} holds a route's id. {advice}"))
    }

    /// Adds a route's stations, in the table's order. One unreadable row fails the route: without it the plan could
    /// be wrong.
    pub fn add_to(&self, stations: &mut Stations, route_id: &str, has_driver: bool) -> Result<(), RouteError> {
        self.claim(route_id);
        let mut runs: Vec<_> = self.groups(route_id).flat_map(|group| group.runs.iter().cloned()).collect();
        runs.sort_by_key(|run| run.start);
        let parking = self.groups(route_id).filter(|_| has_driver).map(|group| &group.unclear_parking);
        let faults = self.groups(route_id).map(|group| &group.unreadable).chain(parking);
        if let Some((line, fault)) = faults.flatten().min_by_key(|row| row.0) {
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

    /// Gives a warning about the terms that apply to no row. One route alone cannot tell which those are.
    pub fn unused_terms(&self, terms: &Terms) -> Result<Option<String>, RouteError> {
        let (none, mut budget) = (Terms::default(), Budget::default());
        let mut applying = Applying::new(None, terms, &none)?;
        for index in 0..if applying.is_empty() { 0 } else { self.lines.len() } {
            // What is wrong with a station is its own route's error.
            let _ = applying.listed(&self.list.named(index), &mut budget);
        }
        Ok(applying.unused(&Catalogs::default(), true).next().map(|warning| format!("{}: {warning}", self.name)))
    }

    pub fn unclaimed(&self) -> Vec<String> {
        let strays =
            self.by_route.iter().filter(|(id, group)| !id.is_empty() && !group.claimed.load(Ordering::Relaxed));
        let mut strays: Vec<_> = strays.map(|(id, group)| (group.first_line, id, group.rows)).collect();
        strays.sort_unstable();
        let message = |&(line, id, rows): &(usize, &String, usize)| {
            let rows = counted(rows, "station row");
            format!("{}, line {line}: no route has the id {id:?}, so {rows} went unused", self.name)
        };
        let more = strays.len().saturating_sub(UNCLAIMED_LISTED);
        let more = (more > 0).then(|| format!("and so for {} more", counted(more, "id")));
        strays.iter().take(UNCLAIMED_LISTED).map(message).chain(more).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn prices(text: &str, product: Option<&str>) -> Result<Vec<f64>, String> {
        let wanted = Wanted { names: product.into_iter().map(str::to_owned).collect(), is_its_own: false };
        let table = StationTable::read(&Source::of(text), &TableOptions::default(), &wanted);
        Ok(table.map_err(|error| format!("{error:#}"))?.list.stations.iter().map(|station| station.price).collect())
    }

    #[test]
    fn only_the_vehicles_fuel_is_bought() {
        assert_eq!(
            prices("mile,item,price\n1,ULSD,3.5\n1,DEF,2.9\n2,Diesel,3.4\n3,Diesel,0\n", None).unwrap(),
            [3.5, 3.4]
        );
        assert_eq!(prices("km,Diesel,AdBlue\n1,1.7,0.9\n", None).unwrap(), [1.7]);
        let mixed = "mile,product,price\n1,Diesel,3.5\n1,Unleaded,2.9\n";
        assert_eq!(prices(mixed, Some("diesel")).unwrap(), [3.5]);
        assert!(prices(mixed, None).unwrap_err().contains("--product stations="));
        assert!(prices("mile,product,price\n1,Unleaded,2.9\n", Some("diesel")).is_err());
    }

    #[test]
    fn a_column_that_alone_tells_two_prices_apart_stops_the_run() {
        let table = |header| prices(&format!("name,mile,{header},price\nA,1,7,3.5\nA,1,8,2.9\n"), None);
        assert!(table("FuelId").unwrap_err().contains("FuelId"));
        assert_eq!(table("Zip").unwrap(), [3.5, 2.9]);
    }
}
