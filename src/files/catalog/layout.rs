//! Works out which columns of a catalog's table hold its ids, places, prices and dates.

use std::collections::HashSet;

use anyhow::{Context, Result, bail};

use super::headers::{Closure, date_rank, id_rank, is_fuel, is_id, is_location, is_own_price, is_time, product_in};
use crate::catalog::{any_among, fold};
use crate::files::Source;
use crate::files::table::date::{is_date, time_of_day};
use crate::files::table::parking_in;
use crate::files::table::place::{names_longitude_first, read_place};
use crate::files::table::{Field, Kind, Table, TableOptions, Vocabulary, header_words, looks_numeric};

/// These are fields only so that `--column` can name them. Otherwise they are told by their headers and their values.
const FOUND_BY_VALUES: [&str; 3] = ["location", "date", "closed"];

const VOCABULARY: Vocabulary<'static> = Vocabulary {
    fields: &[
        Field::new("id", Kind::Text, "ideess uuid stationuuid identifiant"),
        Field::NAME,
        Field::new(
            "brand",
            Kind::Text,
            "brandname chain rotulo marca bandiera marchio marque enseigne marke | empresabandera bandeira",
        ),
        Field::LATITUDE,
        Field::LONGITUDE,
        Field::new(
            "product",
            Kind::Text,
            "productname fuel fueltype grade producto combustible carburante desccarburante prodotto produit carburant \
             produkt kraftstoff kraftstoffart sorte | prixnom produto fuelname fuelcode fuelgrade productcode \
             productdescription tipocombustible",
        ),
        Field::PRICE,
        Field::DISCOUNT,
        Field::RECOVERABLE_TAX,
        Field::MIN_PURCHASE,
        Field::MAX_PURCHASE,
        Field::STOP_COST,
        Field::DETOUR,
        Field::PARKING,
        Field::only_chosen(FOUND_BY_VALUES[0]),
        Field::only_chosen(FOUND_BY_VALUES[1]),
        Field::only_chosen(FOUND_BY_VALUES[2]),
    ],
    examples: "latitude, longitude and price",
    also_knows: |header| id_rank(header).is_some() || product_in(header).is_some(),
};

pub struct PriceColumn {
    pub column: usize,
    /// The product is absent if each row names its own.
    pub product: Option<String>,
    /// What the buyer pays, where that differs from `column` and is given.
    pub own: Option<usize>,
    pub date: Option<usize>,
}

pub struct CatalogTable {
    pub table: Table,
    pub id: Option<usize>,
    /// A column with both coordinates, and whether the longitude comes first in it.
    pub location: Option<(usize, bool)>,
    pub prices: Vec<PriceColumn>,
    /// The time of day, for dates that lack it.
    pub time: Option<usize>,
    pub closures: Vec<(usize, Closure)>,
    pub labels: Vec<usize>,
}

impl CatalogTable {
    pub fn open(source: &Source, options: &TableOptions) -> Result<Self> {
        let mut table = Table::open(source, &VOCABULARY, options)?;
        // In a feed's list of prices, `name` is the fuel's and not the site's.
        if let Some(column) = table.column("name").filter(|&column| !table.is_chosen(column))
            && table.headers[column].contains('.')
            && table.sample(column)?.iter().all(|text| is_fuel(text) && text.len() < 12)
        {
            table.release(column);
        }
        let (id, location, prices, time, closures, labels) = Default::default();
        let mut file = Self { table, id, location, prices, time, closures, labels };
        file.find_id();
        file.find_prices()?;
        file.find_dates()?;
        file.find_location()?;
        file.find_closures();

        let price_columns: Vec<usize> =
            file.prices.iter().flat_map(|price| price.own.into_iter().chain([price.column])).collect();
        file.table.study_numbers(&price_columns)?;
        let table = &file.table;
        let also_labels = table.fields().filter(|(field, _)| FOUND_BY_VALUES.contains(&field.name));
        file.labels = table.other_columns().into_iter().chain(also_labels.map(|field| field.1)).collect();
        file.labels.retain(|&column| {
            let is_plain_id = Some(column) == file.id && is_id(&table.headers[column]);
            !is_plain_id && file.prices.iter().all(|price| price.column != column)
        });
        let parking = table.column(Field::PARKING.name).map(|column| table.sample(column)).transpose()?;
        if let Some(unclear) = parking.unwrap_or_default().iter().find(|text| parking_in(text).is_none()) {
            file.warn(format!("parking such as {unclear:?} is neither yes nor no, so no pause is planned there"));
        }
        let has_own_price = file.prices.iter().any(|price| price.own.is_some());
        for (column, header) in file.open_columns().filter(|(column, _)| !price_columns.contains(column)) {
            let is_deduction = any_among(&header_words(header), "discount rebate");
            if is_deduction && !has_own_price && file.table.mostly_holds(column, looks_numeric)? == Some(true) {
                bail!(
                    "{}: if {header:?} comes off every price, say --column \"discount={header}\"; \
                     if not, --column \"label={header}\"",
                    file.table.name
                );
            }
        }
        Ok(file)
    }

    pub fn warn(&mut self, note: String) {
        self.table.warnings.push(format!("{}: {note}", self.table.name));
    }

    /// The columns that no field has, and that the user has not called labels, with their headers.
    pub fn open_columns(&self) -> impl Iterator<Item = (usize, &str)> {
        let columns = self.table.other_columns().into_iter().filter(|&column| !self.table.is_declared_label(column));
        columns.map(|column| (column, &*self.table.headers[column]))
    }

    fn find_id(&mut self) {
        // "Site #" is read as a name too.
        let name = self.table.column("name").map(|column| (column, &*self.table.headers[column]));
        let ranked = self.open_columns().chain(name).filter_map(|(column, header)| Some((id_rank(header)?, column)));
        self.id = self.table.column("id").or(ranked.min().map(|(_, column)| column));
    }

    fn find_prices(&mut self) -> Result<()> {
        let plain = self.table.column("price");
        let is_plain =
            |column| Ok::<_, anyhow::Error>(self.table.is_chosen(column) || self.table.holds_numbers(column)?);
        let mut by_product = Vec::new();
        if !plain.map_or(Ok(false), is_plain)? {
            for (column, header) in self.open_columns() {
                if let Some(product) = product_in(header)
                    && self.table.holds_numbers(column)?
                {
                    by_product.push(PriceColumn { column, product: Some(product), own: None, date: None });
                }
            }
        }
        // The rows name their fuels, so a lone "Card price" is not a fuel of its own.
        if let ([lone], Some(products)) = (&mut by_product[..], self.table.column("product"))
            && has_several_values(&self.table, products)?
        {
            lone.product.take_if(|product| !is_fuel(product));
        }
        self.prices = match plain {
            Some(column) if by_product.is_empty() => {
                vec![PriceColumn { column, product: None, own: self.own_price(column)?, date: None }]
            }
            _ => {
                plain.inspect(|&column| self.table.release(column));
                by_product
            }
        };
        Ok(())
    }

    /// The column with the buyer's own price, beside the `listed` one.
    fn own_price(&mut self, listed: usize) -> Result<Option<usize>> {
        let mut found = Vec::new();
        for (column, header) in self.open_columns().filter(|_| !self.table.is_chosen(listed)) {
            if is_own_price(header) && self.table.mostly_holds(column, looks_numeric)? == Some(true) {
                found.push(column);
            }
        }
        let Table { name, headers, .. } = &self.table;
        let deductions = [self.table.column("discount"), self.table.column("recoverable_tax")];
        let names: Vec<&String> = found.iter().map(|&column| &headers[column]).collect();
        match found[..] {
            [] => Ok(None),
            [own] if deductions == [None; 2] => Ok(Some(own)),
            [own] if self.is_after_deductions(own, listed, deductions)? => Ok(None),
            _ => bail!(
                "{name}: beside {:?}, {names:?} may be your own price; say which to use with --column price=HEADER, \
                 and --column label=HEADER for any discount that it already includes",
                headers[listed]
            ),
        }
    }

    /// Whether, in the first rows, `own` is only the listed price less the discount, or less the tax too.
    fn is_after_deductions(&self, own: usize, listed: usize, [discount, tax]: [Option<usize>; 2]) -> Result<bool> {
        for row in self.table.rows()?.take(100) {
            let row = row?;
            let number = |column: Option<usize>| {
                let text = row.text(column).replace(',', ".");
                text.trim_matches(|c: char| !c.is_ascii_digit() && c != '.').parse::<f64>().ok()
            };
            let Some((own, listed)) = number(Some(own)).zip(number(Some(listed))) else { continue };
            let (discount, tax) = (number(discount).unwrap_or(0.0), number(tax).unwrap_or(0.0));
            if [discount, discount + tax].iter().all(|less| (listed - less - own).abs() > 0.006) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn find_dates(&mut self) -> Result<()> {
        let mut holds_dates = std::collections::HashMap::new();
        for index in 0..self.prices.len() {
            let product = self.prices[index].product.as_deref().unwrap_or_default();
            let mut ranked: Vec<_> = self
                .open_columns()
                .filter_map(|(column, header)| Some((date_rank(header, product)?, column)))
                .collect();
            ranked.sort_unstable();
            let mut date = self.table.column("date");
            for (_, column) in ranked {
                if date.is_none() && !holds_dates.contains_key(&column) {
                    holds_dates.insert(column, self.table.mostly_holds(column, is_date)? == Some(true));
                }
                date = date.or(Some(column).filter(|column| holds_dates.get(column) == Some(&true)));
            }
            self.prices[index].date = date;
        }
        let is_dated = |column| self.prices.iter().any(|price| price.date == Some(column));
        let time =
            self.open_columns().find(|&(column, header)| is_time(header) && !is_dated(column)).map(|time| time.0);
        if let Some(column) = time.filter(|_| self.is_dated())
            && self.table.mostly_holds(column, |text| time_of_day(text).is_some())? == Some(true)
        {
            self.time = time;
        }
        Ok(())
    }

    pub fn is_dated(&self) -> bool {
        self.prices.iter().any(|price| price.date.is_some())
    }

    fn find_location(&mut self) -> Result<()> {
        let likely = self.open_columns().filter(|(_, header)| is_location(header)).map(|(column, _)| column);
        for column in self.table.column("location").into_iter().chain(likely).collect::<Vec<_>>() {
            let (header, sample) = (&self.table.headers[column], self.table.sample(column)?);
            let said = names_longitude_first(header);
            let places: Vec<_> = sample.iter().filter_map(|text| read_place(text, said)).collect();
            if 2 * places.len() <= sample.len() {
                continue;
            }
            let only_swapped_fits = places.iter().any(|place| !place.is_on_earth())
                && places.iter().all(|place| place.swapped().is_on_earth());
            self.location = Some((column, said != only_swapped_fits));
            break;
        }
        Ok(())
    }

    fn find_closures(&mut self) {
        let found = self.open_columns().filter_map(|(column, header)| Some((column, Closure::in_header(header)?)));
        let mut found: Vec<_> =
            found.chain(self.table.column("closed").map(|column| (column, Closure::IfYes))).collect();
        // A date may be that of a closure that is over, or was called off. A flag says how things stand.
        let has_flag = found.iter().any(|closure| closure.1 == Closure::IfYes);
        found.retain(|closure| !has_flag || closure.1 != Closure::From);
        self.closures = found;
    }

    pub fn require_location(&self) -> Result<()> {
        let require = |half| self.table.require(half).context("there are no coordinates");
        if self.location.is_some() { Ok(()) } else { require("latitude").and(require("longitude")).map(drop) }
    }

    pub fn require_prices(&self) -> Result<()> {
        // A list of rest areas has none.
        if self.table.column(Field::PARKING.name).is_some() && !self.open_columns().any(|(_, header)| is_fuel(header)) {
            return Ok(());
        }
        if self.prices.is_empty() {
            let Table { name, headers, .. } = &self.table;
            bail!(
                "{name} has no price column among {headers:?}; name one with --column price=HEADER, \
                 or add a file of prices: SITES,PRICES"
            );
        }
        Ok(())
    }

    /// What each column was taken for, and its header.
    pub fn describe(&self) -> Vec<(String, String)> {
        let role = |column: usize| {
            let price = self.prices.iter().find(|price| price.column == column);
            let is =
                |part: fn(&PriceColumn) -> Option<usize>| self.prices.iter().any(|price| part(price) == Some(column));
            let field = self.table.fields().find(|field| field.1 == column).map(|field| field.0.name);
            let role = match price {
                Some(PriceColumn { product: Some(product), .. }) => return Some(format!("price of {product}")),
                Some(PriceColumn { own: Some(_), .. }) => "price, where you have none of your own",
                Some(_) => "price",
                None if self.id == Some(column) => "id",
                None if is(|price| price.own) => "your own price",
                None if is(|price| price.date) => "date",
                None if self.time == Some(column) => "time",
                None if self.location.is_some_and(|location| location.0 == column) => "location",
                None if self.closures.iter().any(|closure| closure.0 == column) => "closed",
                None => field.or(self.labels.contains(&column).then_some("label"))?,
            };
            Some(role.to_owned())
        };
        self.table
            .headers
            .iter()
            .enumerate()
            .filter_map(|(column, header)| Some((role(column)?, header.clone())))
            .collect()
    }
}

fn has_several_values(table: &Table, column: usize) -> Result<bool> {
    let (mut rows, mut values) = (table.rows()?, HashSet::new());
    while values.len() < 2
        && let Some(row) = rows.next()
    {
        values.extend(Some(fold(row?.text(column))).filter(|value| !value.is_empty()));
    }
    Ok(values.len() > 1)
}
