//! `Catalog` and `Site`, in and out.

use prost::Message;

use super::identity::{check_label, check_string, labels_message, place_message, read_place};
use super::revision::check_known;
use super::scan::{Fields, Value, repeated};
use super::schema::CATALOG;
use super::{field, pb};
use crate::catalog::{Catalog, CatalogBuilder, Listing, MAX_PRICE_AGE, Offer, Site, SiteRules};
use crate::model::{RouteError, check_text, checked};
use crate::planner::Limits;

const SITES: u32 = field::Catalog::Sites as u32;
/// A site is decoded whole, so its size is bounded.
const MAX_SITE_BYTES: usize = 256 << 10;

/// Checks and indexes the encoded `Catalog` at `index` in a request. It has a name even if that fails.
pub fn read_catalog(index: usize, encoded: &[u8], limits: &Limits) -> (String, Result<Catalog, RouteError>) {
    let name = repeated(encoded, field::Catalog::Name as u32).flatten().last().unwrap_or_default();
    let catalog = check_string("name", Value::Bytes(name), limits.text_bytes)
        .and_then(|()| if limits.refuses_unknown_fields { check_known(encoded, &CATALOG) } else { Ok(()) })
        .and_then(|()| read_sites(encoded, limits))
        .map_err(|error| error.within_element("catalogs", index));
    (String::from_utf8_lossy(&name[..name.len().min(limits.text_bytes)]).into_owned(), catalog)
}

fn read_sites(encoded: &[u8], limits: &Limits) -> Result<Catalog, RouteError> {
    let mut builder = CatalogBuilder::default();
    for (index, site) in repeated(encoded, SITES).enumerate() {
        let added = read_site(site?, limits.text_bytes).and_then(|site| builder.add(site));
        added.map_err(|error| error.within_element("sites", index))?;
    }
    let mut ages = Fields(encoded).flatten().filter(|field| field.0 == field::Catalog::MaxPriceAge as u32);
    let days = ages.try_fold(MAX_PRICE_AGE, |_, (_, days)| days.double())?;
    Ok(builder.build().max_price_age(checked("max_price_age", days)?))
}

fn read_site(encoded: &[u8], text_limit: usize) -> Result<Site, RouteError> {
    if encoded.len() > MAX_SITE_BYTES {
        return Err(RouteError::too_many("", MAX_SITE_BYTES, "bytes"));
    }
    repeated(encoded, field::Site::Labels as u32)
        .try_for_each(|label| check_label("labels", Value::Bytes(label?), text_limit))?;
    let pb::Site { id, name, brand, location, offers, labels, min_purchase, max_purchase, stop_cost, detour, parking } =
        pb::Site::decode(encoded)?;
    for (field, text) in [("id", &id), ("name", &name), ("brand", &brand)] {
        check_text(field, text, text_limit)?;
    }
    let location = location.ok_or_else(|| RouteError::missing("location"))?;
    let location = read_place(location).map_err(|error| error.within("location"))?;
    let offer = |(index, pb::Offer { product, price, discount, recoverable_tax, price_time }): (usize, pb::Offer)| {
        let price = price.unwrap_or(0.0);
        if price != 0.0 {
            check_text("product", &product, text_limit).map_err(|error| error.within_element("offers", index))?;
        }
        Ok(Offer { product, price, discount, recoverable_tax, price_time })
    };
    let offers = offers.into_iter().enumerate().map(offer).collect::<Result<_, RouteError>>()?;
    let listing = Listing::new([&id, &name, &brand], location, labels.into_iter().collect());
    Ok(Site {
        listing: listing.with_rules(SiteRules { min_purchase, max_purchase, stop_cost, detour, parking }),
        offers,
    })
}

/// An upper estimate of the memory that reading an encoded `Catalog` takes.
pub fn catalog_memory(encoded: &[u8]) -> usize {
    let site_memory = |site: &[u8]| {
        let named = |(number, value): (u32, Value)| match (field::Site::numbered(number), value.bytes()) {
            // Each may be a new name, which is kept twice.
            (Some(field::Site::Brand | field::Site::Offers), Ok(bytes)) => 160 + 2 * bytes.len(),
            _ => 0,
        };
        320 + Fields(site).flatten().map(named).sum::<usize>()
    };
    encoded.len() + repeated(encoded, SITES).flatten().map(site_memory).sum::<usize>()
}

pub fn site_message(Site { listing, offers }: &Site) -> pb::Site {
    let ([id, name, brand], location, labels, rules) = listing.parts();
    let SiteRules { min_purchase, max_purchase, stop_cost, detour, parking } = rules;
    let offer = |&Offer { ref product, price, discount, recoverable_tax, price_time }: &Offer| pb::Offer {
        product: product.clone(),
        price: Some(price),
        discount,
        recoverable_tax,
        price_time,
    };
    pb::Site {
        id: id.into(),
        name: name.into(),
        brand: brand.into(),
        location: Some(place_message(location)),
        offers: offers.iter().map(offer).collect(),
        labels: labels_message(labels),
        min_purchase,
        max_purchase,
        stop_cost,
        detour,
        parking,
    }
}

/// An encoded `Catalog`.
pub fn write_catalog(name: &str, sites: impl Iterator<Item = Site>, max_price_age: f64) -> Vec<u8> {
    let max_price_age = (max_price_age != MAX_PRICE_AGE).then_some(max_price_age.min(1e9));
    let mut encoded = pb::Catalog { name: name.into(), sites: Vec::new(), max_price_age }.encode_to_vec();
    sites.for_each(|site| prost::encoding::message::encode(SITES, &site_message(&site), &mut encoded));
    encoded
}

#[cfg(test)]
mod tests {
    use sha2::{Digest, Sha256};

    use super::*;
    use crate::model::LatLng;

    #[test]
    fn a_digest_is_the_hash_of_the_sites_message() {
        let labels = [("", "no name"), ("empty", ""), ("note", &"long ".repeat(40))].into_iter().collect();
        let full = Offer::new(1.5).product("é").discount(0.1).recoverable_tax(0.2);
        let site = Site::new("7", LatLng::new(0.0, -3.0)).name("A").brand("B").labels(labels).offer(full);
        let site = site.min_purchase(0.0).max_purchase(2.0).stop_cost(3.0).detour(4.0);
        for site in [site.offer(Offer::new(2.0).discount(-0.0)), Site::new("", LatLng::new(1.0, 0.0))] {
            let hash = Sha256::digest(Sha256::digest(site_message(&site).encode_to_vec()));
            let hex: String = hash[..16].iter().map(|byte| format!("{byte:02x}")).collect();
            assert_eq!(Catalog::new([site]).unwrap().digest(), hex);
        }
    }
}
