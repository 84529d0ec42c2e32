//! Works out which columns of a catalog's table hold its ids and its prices.

use anyhow::{Result, bail};

use crate::files::Source;
use crate::files::table::{Field, Kind, Table, TableOptions, Vocabulary, header_words};

const VOCABULARY: Vocabulary<'static> = Vocabulary {
    fields: &[
        Field::new("id", Kind::Text, "ideess uuid stationuuid identifiant"),
        Field::NAME,
        Field::new("brand", Kind::Text, "brandname chain rotulo marca bandiera marchio marque enseigne marke"),
        Field::LATITUDE,
        Field::LONGITUDE,
        Field::new(
            "product",
            Kind::Text,
            "productname fuel fueltype grade producto combustible carburante desccarburante prodotto produit carburant \
             produkt kraftstoff kraftstoffart sorte",
        ),
        Field::PRICE,
        Field::DISCOUNT,
        Field::RECOVERABLE_TAX,
    ],
    examples: "latitude, longitude and price",
    also_knows: |header| is_id(header) || product_in(header).is_some(),
};

const PRICE_WORDS: &str = "price prices precio precios prezzo prezzi prix preis preise";
/// A header that begins with one of these is a product's price, even without a word for "price".
const FUELS: &str = "\
    diesel biodiesel gasoline petrol unleaded regular midgrade premium super superplus e5 e10 e85 b7 b10 sdv hvo \
    hvo100 lpg cng lng def adblue gasoleo gasolina glp gnc gnl gasolio benzina gpl metano gazole sp95 sp98 gplc \
    benzin autogas erdgas";
/// A header with one of these is about a price, but is not one.
const NOT_A_PRICE: &str = "\
    min max avg average mean median source date time timestamp updated update change changed count id rank currency \
    unit tax discount lanes pumps available fecha data maj mis datum rupture";

fn is_among(word: &str, list: &str) -> bool {
    list.split_whitespace().any(|known| known == word)
}

fn is_id(header: &str) -> bool {
    let words = header_words(header);
    [words.first(), words.last()].into_iter().flatten().any(|word| word == "id")
}

/// The product whose price a header names: `Precio gasóleo A`, `diesel_price`, `E10`.
fn product_in(header: &str) -> Option<String> {
    let words = header_words(header);
    if words.iter().any(|word| is_among(word, NOT_A_PRICE)) {
        return None;
    }
    let (first, last) = (words.first()?, words.last()?);
    let bare = header.split(['(', '[']).next()?.trim_matches(|c: char| !c.is_alphanumeric() && c != '+');
    // The words for "price" have no accents, so folding keeps their length.
    let product = match () {
        _ if is_among(first, PRICE_WORDS) => bare.get(first.len()..)?,
        _ if is_among(last, PRICE_WORDS) => bare.get(..bare.len().checked_sub(last.len())?)?,
        _ if is_among(first, FUELS) => bare,
        _ if last.ends_with("preis") => bare.get(..bare.len().checked_sub("preis".len())?)?,
        _ => return None,
    };
    Some(product.trim_matches(|c: char| c.is_whitespace() || "_-.:".contains(c)).to_owned())
        .filter(|product| !product.is_empty())
}

pub struct CatalogTable {
    pub table: Table,
    pub id: Option<usize>,
    /// Each price column, with its product unless the row names that.
    pub prices: Vec<(usize, Option<String>)>,
    pub labels: Vec<usize>,
}

impl CatalogTable {
    pub fn open(source: &Source, options: &TableOptions) -> Result<Self> {
        let mut table = Table::open(source, &VOCABULARY, options)?;
        let mut labels = table.other_columns();
        let open: Vec<usize> = labels.iter().copied().filter(|&column| !table.is_declared_label(column)).collect();
        let id = table.column("id").or_else(|| open.iter().copied().find(|&column| is_id(&table.headers[column])));
        let mut prices: Vec<_> = table.column("price").map(|column| (column, None)).into_iter().collect();
        if prices.is_empty() {
            for column in open {
                if let Some(product) = product_in(&table.headers[column])
                    && table.holds_numbers(column)?
                {
                    prices.push((column, Some(product)));
                }
            }
        }
        let price_columns: Vec<usize> = prices.iter().map(|price| price.0).collect();
        labels.retain(|column| Some(*column) != id && !price_columns.contains(column));
        table.study_numbers(&price_columns)?;
        let is_deduction = |header: &&str| header_words(header).iter().any(|word| is_among(word, "discount rebate"));
        if let Some(header) = table.unrecognised_headers().into_iter().find(is_deduction) {
            let warning = format!(
                "{}: {header:?} is kept as a label; --column discount=HEADER deducts it from every price",
                table.name
            );
            table.warnings.push(warning);
        }
        Ok(Self { table, id, prices, labels })
    }

    pub fn require_prices(&self) -> Result<()> {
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
        let role = |column: usize| match self.prices.iter().find(|price| price.0 == column) {
            Some((_, Some(product))) => Some(format!("price of {product}")),
            _ if self.id == Some(column) => Some("id".to_owned()),
            _ if self.labels.contains(&column) => Some("label".to_owned()),
            _ => self.table.fields().find(|field| field.1 == column).map(|field| field.0.name.to_owned()),
        };
        self.table
            .headers
            .iter()
            .enumerate()
            .filter_map(|(column, header)| Some((role(column)?, header.clone())))
            .collect()
    }
}
