//! A field that a column can hold, and the headers that name it.

use crate::catalog::{is_among, words};

/// Words that may follow a field's name in a header: `distance_km`, `Price USD per gal`.
const UNITS: &str =
    "km mi miles kilometers kilometres l litres liters litre liter gal gallon gallons usd eur euro gbp per deg wgs84";
/// Parts of a dotted header that only say where in a record the value was: `forecourts.location.latitude`.
const CONTAINERS: &str = "\
    forecourt forecourts station stations site sites store stores location locations properties fields data \
    attributes geo geometry coordinates position prices fuels fuelprices offers vehicle economy policy corridor";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Text,
    /// A date, a time of day or both, which is kept as it is written.
    Time,
    Flag,
    Number,
    Count,
    Fuel,
    /// An amount of fuel, or a share of the tank.
    Gauge,
    /// A percentage, with the sign or without.
    Percent,
    /// Both coordinates of a place.
    Place,
    Distance,
    /// An economy that rises as consumption falls.
    DistancePerFuel,
    FuelPerHundred,
    /// Money per unit of fuel, where three decimals are usual and thousands are not.
    Price,
    /// A coordinate, which is never in the thousands.
    Degrees,
    /// A length of time, which may also be written as `7:30`.
    Hours,
    /// A distance per hour.
    Speed,
}

impl Kind {
    pub(super) fn is_numeric(self) -> bool {
        !matches!(self, Self::Text | Self::Time | Self::Flag | Self::Place)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub name: &'static str,
    /// The path of the message that holds it, for errors.
    pub parent: &'static str,
    /// The help for the flag of the same name.
    pub help: &'static str,
    pub kind: Kind,
    /// Other headers, in lower case and without accents or spaces. `*` stands for any beginning, and those after `|`
    /// are a last resort.
    synonyms: &'static str,
    /// No header names it: only `--column` does, and otherwise its reader finds the column by other means.
    pub(super) is_only_chosen: bool,
}

impl Field {
    pub const NAME: Self = Self::new(
        "name",
        Kind::Text,
        "stationname sitename truckstopname station site nombre nome nomeimpianto nom nomstation \
         tankstelle bezeichnung | tradingname storename locationname facilityname revenda",
    );
    pub const LATITUDE: Self =
        Self::new("latitude", Kind::Degrees, "lat latitud latitudine breitengrad breite | *latitude locationlat");
    pub const LONGITUDE: Self = Self::new(
        "longitude",
        Kind::Degrees,
        "lon lng long longitud longitudine langengrad laengengrad lange laenge | *longitude locationlon locationlng",
    );
    pub const PRICE: Self = Self::new(
        "price",
        Kind::Price,
        "retailprice pumpprice unitprice fuelprice precio pvp prezzo prix preis kraftstoffpreis literpreis | \
         prixvaleur valordevenda",
    );
    pub const DISCOUNT: Self = Self::new("discount", Kind::Price, "rebate descuento sconto remise rabatt");
    pub const RECOVERABLE_TAX: Self = Self::new("recoverable_tax", Kind::Price, "taxcredit iftacredit");
    pub const DETOUR: Self = Self::new("detour", Kind::Distance, "*offroute outofroute desvio deviazione umweg");
    pub const REQUIRED: Self = Self::new("required", Kind::Flag, "mandatory muststop");
    pub const MIN_PURCHASE: Self = Self::new("min_purchase", Kind::Fuel, "minimumpurchase");
    pub const MAX_PURCHASE: Self = Self::new("max_purchase", Kind::Fuel, "maximumpurchase");
    /// Parking is text, since it may be a word or a number of spaces. [`parking_in`](super::parking_in) reads it.
    pub const PARKING: Self = Self::new("parking", Kind::Text, "truckparking parkingspaces truckparkingspaces");
    pub const STOP_COST: Self = Self::new("stop_cost", Kind::Number, "costperstop");

    pub const fn new(name: &'static str, kind: Kind, synonyms: &'static str) -> Self {
        Self { name, kind, synonyms, parent: "", help: "", is_only_chosen: false }
    }

    pub const fn within(self, parent: &'static str) -> Self {
        Self { parent, ..self }
    }

    pub const fn help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }

    /// A field that only `--column` can name.
    pub const fn only_chosen(name: &'static str) -> Self {
        Self { is_only_chosen: true, ..Self::new(name, Kind::Text, "") }
    }

    /// Ranks a header, where lower is a closer match. First come the name and its synonyms, then those followed by a
    /// unit, then the last resorts, and then the last part of a dotted header.
    pub(super) fn rank(&self, header: &Header) -> Option<usize> {
        let own = self.name.replace('_', "");
        let (synonyms, last_resorts) = self.synonyms.split_once('|').unwrap_or((self.synonyms, ""));
        let Header { whole, without_units: bare, innermost } = header;
        let tries = [
            (whole, &*own),
            (whole, synonyms),
            (bare, &own),
            (bare, synonyms),
            (whole, last_resorts),
            (bare, last_resorts),
            (innermost, &own),
            (innermost, synonyms),
            (innermost, last_resorts),
        ];
        let rank = tries.iter().position(|(key, list)| {
            list.split_whitespace().any(|known| known.strip_prefix('*').map_or(known == *key, |end| key.ends_with(end)))
        });
        if self.is_only_chosen { None } else { rank }
    }
}

/// The words of a header, without what is in brackets.
pub fn header_words(header: &str) -> Vec<String> {
    words(header.split(['(', '[', '\u{FF08}']).next().unwrap_or_default())
}

/// A dotted header without the parts at its start that only hold the rest.
pub fn innermost(mut header: &str) -> &str {
    while let Some((_, inner)) =
        header.split_once('.').filter(|(outer, _)| is_among(&words(outer).concat(), CONTAINERS))
    {
        header = inner;
    }
    header
}

pub(super) struct Header {
    pub whole: String,
    pub without_units: String,
    innermost: String,
}

impl Header {
    pub fn new(text: &str) -> Self {
        // Exports from XML write a space as `_x0020_`.
        let text = &text[..text.floor_char_boundary(200)].replace("_x0020_", " ");
        let bare = |text| {
            let mut bare = header_words(text);
            while bare.len() > 1 && bare.pop_if(|last| is_among(last, UNITS)).is_some() {}
            bare.concat()
        };
        Self { whole: words(text).concat(), without_units: bare(text), innermost: bare(innermost(text)) }
    }
}
