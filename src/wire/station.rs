//! `Station`, in and out. The numbers are read at once; the texts stay in the request until a stop needs them.

use std::any::Any;
use std::ops::Range;

use bytes::Bytes;
use prost::Message;

use super::identity::{check_label, check_string, labels_message, place_message, read_label, read_place};
use super::revision::{check_known, unknown_field};
use super::scan::{Fields, merge, put_field};
use super::schema::LAT_LNG;
use super::{field, pb};
use crate::model::{Identity, NamedStation, RouteError, Station};
use crate::planner::{Identities, LazyIdentities, Limits, StationList, Stations};

/// Encoded stations, and where each lies in their bytes.
#[derive(Debug)]
struct EncodedStations {
    bytes: Bytes,
    spans: Vec<Range<usize>>,
}

impl EncodedStations {
    fn get(&self, index: usize) -> &[u8] {
        &self.bytes[self.spans[index].clone()]
    }
}

impl LazyIdentities for EncodedStations {
    fn build(&self, index: usize) -> Identity {
        let (mut identity, mut location, mut labels) = (Identity::default(), None::<pb::LatLng>, Vec::new());
        // They were checked when the numbers were read.
        for (number, value) in Fields(self.get(index)).flatten() {
            match field::Station::numbered(number) {
                Some(field::Station::Id) => identity.id = value.text().unwrap_or_default().to_owned(),
                Some(field::Station::Name) => identity.name = value.text().unwrap_or_default().to_owned(),
                Some(field::Station::Location) => drop(merge("", location.get_or_insert_default(), value)),
                Some(field::Station::Labels) => labels.extend(read_label(value)),
                _ => {}
            }
        }
        let location = location.and_then(|location| read_place(location).ok());
        Identity { location, labels: labels.into_iter().collect(), ..identity }
    }

    fn bytes(&self, index: usize) -> usize {
        self.spans[index].len()
    }
}

/// Reads the stations that lie at `spans` in `route`, up to the first that cannot be read.
pub(super) fn read_stations(route: &Bytes, mut spans: Vec<Range<usize>>, limits: &Limits) -> Stations {
    let (mut stations, mut unreadable) = (Vec::with_capacity(spans.len()), None);
    for span in &spans {
        match read_numbers(&route[span.clone()], limits) {
            Ok(station) => stations.push(station),
            Err(error) => {
                unreadable = Some(error.within_element("stations", stations.len()));
                break;
            }
        }
    }
    spans.truncate(stations.len());
    let mut all = Stations::default();
    if !stations.is_empty() {
        all.push(StationList {
            stations,
            identities: Identities::Lazy(Box::new(EncodedStations { bytes: route.clone(), spans })),
        });
    }
    all.unreadable = unreadable;
    all
}

#[inline]
fn read_numbers(encoded: &[u8], limits: &Limits) -> Result<Station, RouteError> {
    use field::Station::*;
    let Limits { text_bytes: text_limit, refuses_unknown_fields, .. } = *limits;
    let mut station = Station::new(0.0, 0.0);
    let (mut position, mut price, mut location) = (None, None, None::<pb::LatLng>);
    for field in Fields(encoded) {
        let (number, value) = field?;
        match field::Station::numbered(number) {
            Some(Id) => check_string("id", value, text_limit)?,
            Some(Name) => check_string("name", value, text_limit)?,
            Some(Position) => position = Some(value.double()?),
            Some(Price) => price = Some(value.double()?),
            Some(Discount) => station.discount = value.double()?,
            Some(RecoverableTax) => station.recoverable_tax = value.double()?,
            Some(Detour) => station.detour = value.double()?,
            Some(MinPurchase) => station.min_purchase = Some(value.double()?),
            Some(MaxPurchase) => station.max_purchase = Some(value.double()?),
            Some(StopCost) => station.stop_cost = Some(value.double()?),
            Some(Required) => station.required = value.varint()? != 0,
            Some(Parking) => station.parking = Some(value.varint()? != 0),
            Some(Location) => {
                merge("location", location.get_or_insert_default(), value)?;
                if refuses_unknown_fields {
                    check_known(value.bytes()?, &LAT_LNG).map_err(|error| error.within("location"))?;
                }
            }
            Some(Labels) => check_label("labels", value, text_limit)?,
            None if refuses_unknown_fields => return Err(unknown_field(number)),
            None => {}
        }
    }
    station.position = position.ok_or_else(|| RouteError::missing("position"))?;
    station.is_rest_area = price.is_none() && station.parking == Some(true);
    station.price = price.or(station.is_rest_area.then_some(0.0)).ok_or_else(|| RouteError::missing("price"))?;
    location.map(read_place).transpose().map_err(|error| error.within("location"))?;
    Ok(station)
}

/// A station in a server's result.
pub(super) fn read_station(message: &pb::Station) -> Result<NamedStation, RouteError> {
    let encoded = EncodedStations {
        spans: std::iter::once(0..message.encoded_len()).collect(),
        bytes: message.encode_to_vec().into(),
    };
    Ok(NamedStation { station: read_numbers(&encoded.bytes, &Limits::LOOSEST)?, identity: encoded.build(0) })
}

pub(super) fn station_message(NamedStation { station, identity }: &NamedStation) -> pb::Station {
    let Station {
        position,
        price,
        discount,
        recoverable_tax,
        detour,
        min_purchase,
        max_purchase,
        stop_cost,
        required,
        parking,
        is_rest_area,
        is_excluded: _,
    } = *station;
    let Identity { id, name, location, labels } = identity;
    pb::Station {
        id: id.clone(),
        name: name.clone(),
        position: Some(position),
        price: (!is_rest_area).then_some(price),
        discount,
        recoverable_tax,
        detour,
        min_purchase,
        max_purchase,
        stop_cost,
        required,
        parking,
        location: location.map(place_message),
        labels: labels_message(labels),
    }
}

/// Appends them to an encoded route. Those that are encoded already are only copied.
pub(super) fn write_stations(route: &mut Vec<u8>, stations: &Stations) {
    let number = field::Route::Stations as u32;
    for (list, run) in stations.runs() {
        let encoded = match &list.identities {
            Identities::Lazy(lazy) => (&**lazy as &dyn Any).downcast_ref::<EncodedStations>(),
            Identities::Built(_) => None,
        };
        for index in run {
            match encoded {
                Some(encoded) => put_field(route, number, encoded.get(index)),
                None => prost::encoding::message::encode(number, &station_message(&list.named(index)), route),
            }
        }
    }
}

/// The same list in the form that is quickest to send many times.
pub fn pre_encoded(list: &StationList) -> StationList {
    let mut bytes = Vec::new();
    let span = |index| {
        let start = bytes.len();
        station_message(&list.named(index)).encode_raw(&mut bytes);
        start..bytes.len()
    };
    let spans = (0..list.stations.len()).map(span).collect();
    let identities = Identities::Lazy(Box::new(EncodedStations { bytes: bytes.into(), spans }));
    StationList { stations: list.stations.clone(), identities }
}
