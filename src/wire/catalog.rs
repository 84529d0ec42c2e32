//! Converts a `Catalog` and its sites.

use prost::Message;

use super::convert::{Convert, converted};
use super::decoding::{decode_in_parts, screen};
use super::fields::repeated;
use super::generated::pb;
use super::station::place_of;
use crate::catalog::{Catalog, CatalogBuilder, Listing, MAX_PRICE_AGE, Offer, Site, SiteRules};
use crate::model::{Labels, RouteError, check_text, checked};
use crate::planner::Limits;

const NAME: u32 = 1;
const SITES: u32 = 2;

/// Checks and indexes the encoded `Catalog` at `index` in a request. It has a name even if that fails.
pub fn read_catalog(index: usize, encoded: &[u8], limits: &Limits) -> (String, Result<Catalog, RouteError>) {
    let (name, mut builder) = (repeated(encoded, NAME).last().unwrap_or_default(), CatalogBuilder::default());
    let catalog = screen::<pb::Catalog>(encoded, limits)
        .and_then(|()| decode_in_parts(encoded, |catalog| take_sites(catalog, &mut builder, limits)))
        .and_then(|catalog| finish(catalog, builder, limits));
    let name = String::from_utf8_lossy(&name[..name.len().min(limits.text_bytes)]).into_owned();
    (name, catalog.map_err(|error| error.within_element("catalogs", index)))
}

/// Checks and indexes the catalog at `index` in a request.
pub fn catalog_of(index: usize, catalog: pb::Catalog, limits: &Limits) -> Result<Catalog, RouteError> {
    finish(catalog, CatalogBuilder::default(), limits).map_err(|error| error.within_element("catalogs", index))
}

fn finish(mut catalog: pb::Catalog, mut builder: CatalogBuilder, limits: &Limits) -> Result<Catalog, RouteError> {
    check_text("name", &catalog.name, limits.text_bytes)?;
    take_sites(&mut catalog, &mut builder, limits)?;
    Ok(builder
        .build()
        .local_times(catalog.local_times)
        .max_price_age(checked("max_price_age", catalog.max_price_age.unwrap_or(MAX_PRICE_AGE))?))
}

fn take_sites(catalog: &mut pb::Catalog, builder: &mut CatalogBuilder, limits: &Limits) -> Result<(), RouteError> {
    catalog.sites.drain(..).try_for_each(|site| {
        let index = builder.count();
        let added = site_of(&site, limits.text_bytes).and_then(|site| builder.add(site));
        added.map_err(|error| error.within_element("sites", index))
    })
}

fn site_of(site: &pb::Site, text_limit: usize) -> Result<Site, RouteError> {
    let (texts, labels): (_, Labels) = ([&*site.id, &site.name, &site.brand], site.labels.convert());
    ["id", "name", "brand"].into_iter().zip(texts).try_for_each(|(field, text)| check_text(field, text, text_limit))?;
    labels.check("labels", text_limit)?;
    let location = place_of(site.location, "location")?.ok_or_else(|| RouteError::missing("location"))?;
    let offer = |(index, offer): (usize, &pb::Offer)| {
        check_text("product", &offer.product, text_limit).map_err(|error| error.within_element("offers", index))?;
        let offer = converted!(offer => Offer {
            product, discount, recoverable_tax, price_time, end_time, labels; price: offer.price()
        });
        offer.labels.check("labels", text_limit).map_err(|error| error.within_element("offers", index)).map(|()| offer)
    };
    let offers = site.offers.iter().enumerate().map(offer).collect::<Result<_, RouteError>>()?;
    let rules = converted!(site => SiteRules { min_purchase, max_purchase, stop_cost, detour, parking });
    Ok(Site { listing: Listing::new(texts, location, labels).with_rules(rules), offers })
}

pub fn site_message(Site { listing, offers }: &Site) -> pb::Site {
    let ([id, name, brand], location, labels, rules) = listing.parts();
    let offer = |offer: &Offer| converted!(offer => pb::Offer { product, discount, recoverable_tax, price_time, end_time, labels; price: Some(offer.price) });
    converted!(rules => pb::Site {
        min_purchase, max_purchase, stop_cost, detour, parking;
        id: id.into(), name: name.into(), brand: brand.into(), location: Some(location.convert()),
        labels: labels.convert(), offers: offers.iter().map(offer).collect()
    })
}

/// Encodes a `Catalog` one site at a time, so that its sites are never all held as messages.
pub fn write_catalog(name: &str, sites: impl Iterator<Item = Site>, max_price_age: f64, local_times: bool) -> Vec<u8> {
    let max_price_age = (max_price_age != MAX_PRICE_AGE).then_some(max_price_age.min(1e9));
    let mut encoded = pb::Catalog { name: name.into(), sites: Vec::new(), max_price_age, local_times }.encode_to_vec();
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
            assert_eq!(Catalog::new([site]).unwrap().digest(), hex::encode(&hash[..16]));
        }
    }
}
