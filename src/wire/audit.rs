//! `Actual` and `Audit`, in and out.

use std::sync::Arc;

use prost::Message;

use super::identity::{check_label, labels_message};
use super::scan::{Value, repeated};
use super::station::{read_station, station_message};
use super::{field, pb};
use crate::audit::{Audit, AuditedPurchase, Finding, MOST_PURCHASES, Purchase};
use crate::model::{Fuel, Money, NamedStation, Price, RouteError};
use crate::planner::{Answer, Limits};

/// On one purchase, which is decoded whole.
const MOST_LABELS: usize = 100;
const FINDINGS: [(Finding, pb::Finding); 5] = [
    (Finding::Unplanned, pb::Finding::Unplanned),
    (Finding::UnknownSite, pb::Finding::UnknownSite),
    (Finding::Overcharged, pb::Finding::Overcharged),
    (Finding::OverCapacity, pb::Finding::OverCapacity),
    (Finding::FuelMissing, pb::Finding::FuelMissing),
];

/// The purchases in an encoded `Route`.
pub(super) fn read_actual(route: &[u8], limits: &Limits) -> Result<Arc<[Purchase]>, RouteError> {
    let read = |encoded: &[u8]| {
        let mut labels = repeated(encoded, field::Purchase::Labels as u32);
        if labels.clone().nth(MOST_LABELS).is_some() {
            return Err(RouteError::too_many("labels", MOST_LABELS, "labels"));
        }
        labels.try_for_each(|label| check_label("labels", Value::Bytes(label?), limits.text_bytes))?;
        read_purchase(pb::Purchase::decode(encoded)?)
    };
    let mut purchases = Vec::new();
    for actual in repeated(route, field::Route::Actual as u32) {
        // They are echoed, so too many are refused before they are built.
        limits.check_result(actual?.len())?;
        for encoded in repeated(actual?, field::Actual::Purchases as u32) {
            if purchases.len() == MOST_PURCHASES {
                return Err(RouteError::too_many("actual.purchases", MOST_PURCHASES, "purchases"));
            }
            let index = purchases.len();
            purchases.push(read(encoded?).map_err(|error| error.within_element("purchases", index).within("actual"))?);
        }
    }
    Ok(purchases.into())
}

fn read_purchase(message: pb::Purchase) -> Result<Purchase, RouteError> {
    let pb::Purchase { station_id, name, quantity, price, recoverable_tax, labels } = message;
    let (quantity, price) =
        (quantity.ok_or_else(|| RouteError::missing("quantity"))?, price.ok_or_else(|| RouteError::missing("price"))?);
    Ok(Purchase { station_id, name, quantity, price, recoverable_tax, labels: labels.into_iter().collect() })
}

pub(super) fn purchase_message(
    Purchase { station_id, name, quantity, price, recoverable_tax, labels }: &Purchase,
) -> pb::Purchase {
    pb::Purchase {
        station_id: station_id.clone(),
        name: name.clone(),
        quantity: Some(*quantity),
        price: Some(*price),
        recoverable_tax: *recoverable_tax,
        labels: labels_message(labels),
    }
}

pub(super) fn audit_message(audit: &Audit, answer: &Answer) -> pb::Audit {
    let Audit { actual_cost, planned_cost, excess_cost, fuel_value, end_fuel, followed_stops, purchases } = audit;
    let audited = |audited: &AuditedPurchase| {
        let AuditedPurchase { purchase, station_index, arrival_fuel, overcharge, findings } = audited;
        pb::AuditedPurchase {
            purchase: Some(purchase_message(purchase)),
            station_index: station_index.map(|index| index as u32),
            station: answer.purchase_station(audited).map(station_message),
            arrival_fuel: arrival_fuel.map(Fuel::to_f64),
            overcharge: overcharge.map(Money::to_f64),
            findings: findings.iter().map(|&finding| FINDINGS[finding as usize].1.into()).collect(),
        }
    };
    pb::Audit {
        actual_cost: actual_cost.to_f64(),
        planned_cost: planned_cost.map(Money::to_f64),
        excess_cost: excess_cost.map(Money::to_f64),
        fuel_value: fuel_value.to_f64(),
        end_fuel: end_fuel.to_f64(),
        followed_stops: *followed_stops as u32,
        purchases: purchases.iter().map(audited).collect(),
    }
}

/// One in a server's result. Its stations go to `note`.
pub(super) fn read_audit(audit: pb::Audit, mut note: impl FnMut(usize, NamedStation)) -> Option<Audit> {
    let pb::Audit { actual_cost, planned_cost, excess_cost, fuel_value, end_fuel, followed_stops, purchases } = audit;
    let audited = |pb::AuditedPurchase { purchase, station_index, station, arrival_fuel, overcharge, findings }| {
        let station_index = station_index.map(|index| index as usize);
        if let Some(index) = station_index {
            note(index, read_station(&station?).ok()?);
        }
        let finding = |number: i32| FINDINGS.iter().find(|known| known.1 as i32 == number).map(|known| known.0);
        Some(AuditedPurchase {
            purchase: read_purchase(purchase?).ok()?,
            station_index,
            arrival_fuel: arrival_fuel.map(Fuel::from_f64),
            overcharge: overcharge.map(Money::from_f64),
            findings: findings.into_iter().map(finding).collect::<Option<_>>()?,
        })
    };
    Some(Audit {
        actual_cost: Money::from_f64(actual_cost),
        planned_cost: planned_cost.map(Money::from_f64),
        excess_cost: excess_cost.map(Money::from_f64),
        fuel_value: Price::from_f64(fuel_value),
        end_fuel: Fuel::from_f64(end_fuel),
        followed_stops: followed_stops as usize,
        purchases: purchases.into_iter().map(audited).collect::<Option<_>>()?,
    })
}
