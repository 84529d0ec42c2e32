//! The `--stations` table. It is held in memory, since its rows may come in any order.

use std::collections::{BTreeSet, HashMap};
use std::hash::BuildHasher;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result};

use super::catalog::find_products;
use super::products::{Wanted, product_in};
use super::source::Source;
use super::table::{Cells, Field, Kind, Table, TableKind, TableOptions, UNKNOWN, Units, Values};
use super::table::{LABEL, Reason, check_rivals, fields_read_by, parking_in};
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
    Ok(NamedStation {
        station,
        identity: Identity { id, name, brand, location: location?, labels: Default::default() },
    })
}

/// Gives the products whose rows count. In a table with a column for each product, it leaves only the wanted one.
fn keep_products(table: &mut Table, wanted: &Wanted) -> Result<BTreeSet<String>> {
    let prices: Vec<_> =
        table.columns_of("price").filter_map(|(at, price)| Some((at, price.product.clone()?))).collect();
    let mut products: BTreeSet<String> = prices.iter().map(|price| price.1.clone()).collect();
    if let Some(column) = table.column("product") {
        for row in table.rows()? {
            products.extend(Some(row?.text(column).to_owned()).filter(|product| !product.is_empty()));
        }
    }
    let products = wanted.among(products, prices.is_empty())?;
    prices
        .iter()
        .filter(|price| !products.contains(&price.1))
        .for_each(|price| _ = table.assign(price.0, LABEL, Reason::Flag));
    Ok(products)
}

pub struct StationTable {
    name: String,
    /// The rows that could be read, in the table's order.
    pub list: Arc<StationList>,
    /// The line of each row in the list.
    lines: Vec<usize>,
    /// The rows of each route. The empty id stands for every route.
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
        let [parking, route_id, product, currency] =
            ["parking", "route_id", "product", "currency"].map(|field| table.column(field));
        let labels: Vec<usize> = table.label_columns().into_iter().chain(product).chain(currency).collect();
        let (mut by_route, mut list, mut lines) = (HashMap::<String, Group>::new(), StationList::default(), Vec::new());
        // Only a column that is not understood can make two rows of one site a matter of doubt.
        let (may_have_rivals, mut sites, mut rivals) =
            (table.columns_of(UNKNOWN).next().is_some(), HashMap::new(), Vec::new());
        for (count, row) in table.rows()?.enumerate() {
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
                _ if !row.text(product).is_empty() && !products.contains(row.text(product)) => {}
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
                        let currency = Some((CURRENCY, row.text(currency))).filter(|label| !label.1.is_empty());
                        named.identity.labels = table.labels(&row, &labels).chain(currency).collect();
                    }
                    let (Station { position, price, .. }, Identity { id, name, .. }) = (named.station, &named.identity);
                    if may_have_rivals && price > 0.0 && id.len() + name.len() > 0 {
                        let site = sites.hasher().hash_one((
                            row.text(route_id),
                            row.text(product),
                            id,
                            name,
                            position.to_bits(),
                        ));
                        let first = *sites.entry(site).or_insert((count, price));
                        rivals.extend((first.1 != price).then_some([(first.0, 0), (count, 0)]));
                    }
                    group.push(lines.len());
                    list.push(named);
                    lines.push(row.line);
                }
                Err(fault) => group.unreadable = Some((row.line, fault)),
            }
        }

        check_rivals(&table, rivals)?;

        // Both of these are valid, but are usually mistakes.
        let (mut warnings, name) = (table.warnings.clone(), &table.name);
        warnings.extend(by_route.is_empty().then(|| format!("{name}: it holds no station")));
        if let (Some(all), 2..) = (by_route.get(""), by_route.len()) {
            warnings.push(format!("{name}: line {} has no route_id, so every route gets it", all.first_line));
        }
        let first_row = if route_id.is_none() { table.rows()?.next().transpose()? } else { None };
        let unexplained: Vec<usize> = table.columns_of(UNKNOWN).map(|(column, _)| column).collect();
        let first_labels = first_row.iter().flat_map(|row| table.labels(row, &unexplained)).collect();
        Ok(Self {
            first_labels,
            route_column: OnceLock::new(),
            name: table.name,
            list: Arc::new(list),
            lines,
            by_route,
            units: table.units,
            warnings,
        })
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
        let faults = self
            .groups(route_id)
            .flat_map(|group| [&group.unreadable, if has_driver { &group.unclear_parking } else { &None }]);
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
        let mut applying = Applying::new(terms, &none)?;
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
