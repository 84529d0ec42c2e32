//! What the headers and the words of price files mean.

use crate::catalog::{any_among, fold, is_among, words};
use crate::files::table::{header_words, innermost};

const PRICE_WORDS: &str = "price prices precio precios prezzo prezzi prix preis preise";
/// A header that begins with one of these is a product's price, even without a word for "price".
const FUELS: &str = "\
    diesel biodiesel gasoline petrol unleaded regular midgrade premium super superplus e5 e10 e85 b7 b10 sdv hvo \
    hvo100 lpg cng lng def adblue gasoleo gasolina glp gnc gnl gasolio benzina gpl metano gazole sp95 sp98 gplc \
    benzin autogas erdgas";
/// Further words for fuels, as they stand in cells.
const FUEL_CODES: &str = "dsl ulsd ulsd2 derv reefer unl ulp u91 p95 p98 pdl dl b7s b7p b20 gas gasoil nafta \
    etanol ethanol kerosene propane";
/// A header with one of these is about a price, but is not one.
const NOT_A_PRICE: &str = "\
    min max avg average mean median source date time timestamp updated update change changed count id rank currency \
    unit tax discount lanes pumps available fecha data maj mis datum rupture";
const SITE_WORDS: &str = "store site station location branch outlet forecourt stop truckstop";
/// An id with one of these is not the site's.
const OTHER_THINGS: &str = "\
    rack brand chain product fuel price region state county city country district zone terminal company operator \
    supplier vendor customer account contract row record";

/// The words that show a header to be a price's date, the surest first.
const DATE_WORDS: [&str; 3] = [
    "effective vigencia valid validity gultig",
    "updated update modified changed published publish reported observed submitted collected captured quoted maj mis \
     actualizacion actualizado aggiornamento aggiornato aktualisiert aktualisierung geandert stand comu comunicazione \
     toma coleta asof lastupdated lastupdate",
    "date datetime timestamp dated fecha data datum zeitpunkt zeitstempel tiempo day dateutc",
];
/// A date's header may have these too. With any other word, as in "Opening date", it is the date of something else.
const BESIDE_A_DATE: &str = "\
    last latest as of at on from since time utc local dt ts quote report transaction observation feed fuel a le jour \
    de del la da di am ab ultima ultimo derniere mise letzte datos indice hora ora heure desde";

const CLOSED_WORDS: &str =
    "closed closure cerrado cerrada chiuso chiusura ferme fermeture geschlossen inactive decommissioned";
const BESIDE_CLOSED: &str = "\
    is flag temp temporary temporarily perm permanent permanently for good now temporalmente definitivamente \
    temporaneamente temporanea definitiva temporaire temporairement definitive definitivement dauerhaft vorubergehend";

fn all_among(words: &[String], lists: &[&str]) -> bool {
    words.iter().all(|word| lists.iter().any(|list| is_among(word, list)))
}

pub fn is_id(header: &str) -> bool {
    let words = header_words(header);
    [words.first(), words.last()].into_iter().flatten().any(|word| word == "id")
}

/// Ranks a header as the site's id, where lower is likelier: an id, a store number, and the id of something else.
pub fn id_rank(header: &str) -> Option<usize> {
    let words = header_words(&innermost(header).replace('#', " number ").replace(['º', '°'], "o"));
    let is_number = |word: &String| is_among(word, "number no nr nbr num code");
    match &words[..] {
        _ if is_id(header) => {
            Some(if any_among(&words, OTHER_THINGS) && !any_among(&words, SITE_WORDS) { 2 } else { 0 })
        }
        [site @ .., number] if !site.is_empty() && all_among(site, &[SITE_WORDS, "truck"]) && is_number(number) => {
            Some(1)
        }
        [word] if is_among(word, "storenumber storeno storenum storeid siteid stationid sitenumber stationnumber") => {
            Some(1)
        }
        _ => None,
    }
}

/// The product whose price a header names: `Precio gasóleo A`, `diesel_price`, `E10`, `site.fuel_price.B7S`.
pub fn product_in(header: &str) -> Option<String> {
    let nested = header.rsplit_once('.').filter(|(outer, inner)| {
        let outer = words(outer);
        outer.len() > 1
            && !is_among(&outer[0], PRICE_WORDS)
            && any_among(&outer[outer.len() - 1..], PRICE_WORDS)
            && !inner.is_empty()
    });
    if let Some((_, inner)) = nested {
        return (!any_among(&header_words(inner), NOT_A_PRICE)).then(|| inner.trim().to_owned());
    }
    named_product(header).or_else(|| named_product(innermost(header)))
}

fn named_product(header: &str) -> Option<String> {
    let words = header_words(header);
    if any_among(&words, NOT_A_PRICE) {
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

/// Whether a cell names one fuel.
pub fn is_fuel(text: &str) -> bool {
    let words = words(&text[..text.floor_char_boundary(100)]);
    words.len() <= 5
        && !text.contains([',', ';', '/', '|'])
        && (any_among(&words, FUELS) || any_among(&words, FUEL_CODES) || is_among(&words.concat(), FUELS))
}

/// Whether a header names what the buyer pays, as against what the sign shows.
pub fn is_own_price(header: &str) -> bool {
    const OWN: &str = "\
        your our my net netto neto contract contracted customer client cliente fleet card member discounted negotiated \
        account best final";
    let words = words(header);
    let is_price = any_among(&words, PRICE_WORDS) || any_among(&words, "cost rate ppg ppu");
    let is_about_one =
        any_among(&words, "min max minimum maximum avg average mean median previous prior old change date type");
    match &words[..] {
        [word] => is_among(
            word,
            "net contract negotiated yourprice netprice contractprice kundenpreis nettopreis vertragspreis",
        ),
        _ => is_price && any_among(&words, OWN) && !is_about_one,
    }
}

/// Ranks a header as the date of `product`'s price, where lower is likelier. One price column has an empty product.
pub fn date_rank(header: &str, product: &str) -> Option<usize> {
    let (own, all) = (words(product), header_words(innermost(header)));
    let rest: Vec<String> = all.iter().filter(|word| !own.contains(word)).cloned().collect();
    let sureness = DATE_WORDS.iter().position(|list| any_among(&rest, list))?;
    let closeness = match () {
        _ if !own.is_empty() && own.iter().all(|word| all.contains(word)) => 0,
        _ if rest.len() < all.len() => return None,
        _ if any_among(&rest, "feed") => 3,
        _ if any_among(&words(header), PRICE_WORDS) => 1,
        _ => 2,
    };
    let allowed = [&DATE_WORDS[..], &[BESIDE_A_DATE, PRICE_WORDS]].concat();
    all_among(&rest, &allowed).then_some(closeness * DATE_WORDS.len() + sureness)
}

/// Whether a column may hold the time of day for a date beside it.
pub fn is_time(header: &str) -> bool {
    let words = header_words(innermost(header));
    let allowed = [&DATE_WORDS[..], &[BESIDE_A_DATE, PRICE_WORDS, "uhrzeit zeit"]].concat();
    any_among(&words, "time hora ora heure uhrzeit zeit") && all_among(&words, &allowed)
}

/// Whether a column may hold both coordinates.
pub fn is_location(header: &str) -> bool {
    const PLACE: &str = "\
        geom geometry geo geopoint geolocation geocode geocoded georeference coordinates coordinate coords coord \
        coordenadas coordonnees koordinaten latlng latlon latlong lonlat lnglat gps position location \
        point wkt lat latitude";
    any_among(&words(header), PLACE)
}

/// How a column says that a site does not trade. "Open at this hour" is none of these.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Closure {
    IfYes,
    IfNo,
    /// The column says it in words, such as "Temporarily closed".
    Status,
    From,
}

impl Closure {
    pub fn in_header(header: &str) -> Option<Self> {
        let words = header_words(innermost(header));
        let is = |key: &str, beside: &str| {
            any_among(&words, key) && all_among(&words, &[key, beside, SITE_WORDS, "is flag"])
        };
        match () {
            _ if any_among(&words, "now") => None,
            _ if is(CLOSED_WORDS, BESIDE_CLOSED) => Some(Self::IfYes),
            _ if is(CLOSED_WORDS, &format!("{BESIDE_CLOSED} date on since from fecha data")) => Some(Self::From),
            _ if is("active activo activa attivo actif aktiv operational operating trading", "") => Some(Self::IfNo),
            _ if is("status estado stato statut etat", "business operating operational trading") => Some(Self::Status),
            _ => None,
        }
    }
}

/// Whether a status says that a site is closed, for now or for good. "Closed Sundays" does not.
pub fn says_closed(status: &str) -> bool {
    const OTHERS: [&str; 6] =
        ["out of service", "out of business", "coming soon", "under construction", "suspended", "not trading"];
    let status = &status[..status.floor_char_boundary(100)];
    let words = words(status);
    let is_for_a_while = any_among(&words, "renovation renovations remodel refurbishment works construction notice");
    let is_plain =
        all_among(&words, &[CLOSED_WORDS, BESIDE_CLOSED, SITE_WORDS, "fermee chiusa"]) && !any_among(&words, "now");
    (any_among(&words, &format!("{CLOSED_WORDS} fermee chiusa")) && (is_plain || is_for_a_while))
        || OTHERS.contains(&&*fold(status))
}
