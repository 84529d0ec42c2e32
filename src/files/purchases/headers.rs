//! What the columns of an export hold, by their headers.

use super::products::{Class, class_of};
use crate::catalog::{any_among, is_among, words};
use crate::files::table::{Field, Kind, Table, Vocabulary};

/// Headers are told by [`role`]. These are fields only so that `--column` can name them.
pub const QUANTITY: Field = Field::only_chosen("quantity");
pub const PRICE: Field = Field::only_chosen("price");
pub const AMOUNT: Field = Field::only_chosen("amount");
pub const DISCOUNT: Field = Field::only_chosen("discount");

pub const VOCABULARY: Vocabulary<'static> = Vocabulary {
    fields: &[
        Field::new(
            "trip",
            Kind::Text,
            "tripid tripnumber tripno load loadid loadnumber loadno routeid | route order ordernumber",
        ),
        Field::new(
            "truck",
            Kind::Text,
            "truckid trucknumber truckno unit unitid unitnumber unitno customvehicleassetid tractor tractornumber | \
             vehicle vehicleid vehiclenumber vehicleno vehiclename asset assetid assetnumber registration vrn",
        ),
        Field::new(
            "date",
            Kind::Text,
            "trandate transdate transactiondate txndate trxdate purchasedate fueldate workdate datetime timestamp \
             transactiondatetime trandatetime fecha data datum | createdat transactedat",
        ),
        Field::new(
            "time",
            Kind::Text,
            "trantime transtime transactiontime txntime trxtime purchasetime hora ora heure uhrzeit",
        ),
        Field::new("station_id", Kind::Text, ""),
        Field::new(
            "name",
            Kind::Text,
            "locationname merchantname truckstopname stationname sitename storename vendorname | \
             location merchant truckstop station site store vendor",
        ),
        Field::new("product", Kind::Text, "item fueltype productname producttype | productdescription itemdescription"),
        Field::RECOVERABLE_TAX,
        QUANTITY,
        PRICE,
        AMOUNT,
        DISCOUNT,
    ],
    examples: "date, truck, quantity and price",
    also_knows: |header| role(header).is_some() || any_among(&words(header), "card unit type tax"),
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Quantity,
    /// The price of a unit, as the buyer pays it.
    OwnPrice,
    Price,
    Retail,
    NetAmount,
    Amount,
    /// Something that is taken off, for each unit or in all.
    Deduction,
}

const QUANTITIES: &str =
    "qty quantity volume units gallons gals litres liters ltrs menge cantidad litros quantita quantite";
const PRICES: &str = "price ppu ppg ppl cpg precio prezzo prix preis";
const AMOUNTS: &str = "amount amt total cost value spend paid importe importo montant betrag";
const OWN: &str = "disc discounted net your contract paid actual billed negotiated";
const RETAIL: &str = "retail pump posted list gross";
const DEDUCTIONS: &str = "discount discounts rebate rebates saving savings saved";
const NEUTRAL: &str = "fuel unit per gallon gal litre liter l usd eur gbp cad of purchased transaction tran sale in";

/// Tells a column's role from its header, with the words that name a product where each has a group of columns.
pub fn role(header: &str) -> Option<(Role, String)> {
    let all = words(header);
    let has = |list: &str| any_among(&all, list);
    let is_known = |word: &&String| {
        [QUANTITIES, PRICES, AMOUNTS, OWN, RETAIL, DEDUCTIONS, NEUTRAL].iter().any(|list| is_among(word, list))
    };
    let product = all.iter().filter(|word| !is_known(word)).cloned().collect::<Vec<_>>().join(" ");
    let is_rate = has(PRICES) || (has(AMOUNTS) && has("unit per"));
    let role = match () {
        _ if !product.is_empty() && class_of(&product) == Class::Unknown => return None,
        _ if is_rate && (has(OWN) || (has("discount") && has(PRICES))) => Role::OwnPrice,
        _ if has(DEDUCTIONS) || (has("disc") && !has("cost total")) => Role::Deduction,
        _ if is_rate && has(RETAIL) => Role::Retail,
        _ if is_rate => Role::Price,
        _ if has(QUANTITIES) || (has("gal l") && !has(AMOUNTS)) => Role::Quantity,
        _ if has(AMOUNTS) && has(OWN) => Role::NetAmount,
        _ if has(AMOUNTS) => Role::Amount,
        _ => return None,
    };
    Some((role, product))
}

/// The columns with no field, in the table's order, whose header without spaces is in `list`.
pub fn columns_named(table: &Table, list: &str) -> Vec<usize> {
    let is_named =
        |&column: &usize| !table.is_declared_label(column) && is_among(&words(&table.headers[column]).concat(), list);
    table.other_columns().into_iter().filter(is_named).collect()
}
