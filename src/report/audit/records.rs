//! An audit's rows for a spreadsheet.

use super::wording::causes;
use super::wording::{place, quantity, spend, words};
use crate::audit::{Audit, AuditedPurchase};
use crate::model::{Fuel, Money};
use crate::planner::{Answer, RouteResult};
use crate::report::csv::status;
use crate::report::records::Record;
use crate::report::wording::route_name;

/// Makes a row for each purchase, or one row for a route without any. `None` gives the headers alone.
pub fn purchase_records(result: Option<&RouteResult>) -> Vec<Record> {
    let answer = result.and_then(|result| result.answer.as_ref().ok());
    let audited = answer.and_then(|answer| Some((answer, answer.audit.as_ref()?)));
    let purchases =
        audited.into_iter().flat_map(|(answer, audit)| audit.purchases.iter().map(move |purchase| (answer, purchase)));
    let records: Vec<Record> = purchases.map(|purchase| purchase_record(result, Some(purchase))).collect();
    if records.is_empty() { vec![purchase_record(result, None)] } else { records }
}

fn purchase_record(result: Option<&RouteResult>, both: Option<(&Answer, &AuditedPurchase)>) -> Record {
    let ((status, message), audited) = (result.map(status).unwrap_or_default(), both.map(|both| both.1));
    let station = both.and_then(|(answer, audited)| answer.purchase_station(audited));
    let label = |name| audited.and_then(|audited| audited.purchase.labels.get(name)).unwrap_or_default();
    let record = Record::default()
        .text("route_id", &result.map(route_name).unwrap_or_default())
        .text("status", status)
        .text("line", label("line"))
        .text("date", label("date"))
        .text("name", both.map_or("", |(answer, audited)| place(answer, audited)))
        .text("station_id", station.map_or("", |named| &named.identity.id))
        .text("station_name", station.map_or("", |named| &named.identity.name))
        .number("position", station.map(|named| named.position()))
        .number("arrival_fuel", audited.and_then(|audited| audited.arrival_fuel))
        .number("quantity", audited.map(quantity))
        .number("price", audited.map(|audited| audited.purchase.price))
        .number("spend", audited.map(spend))
        .number("listed_price", audited.and_then(|audited| audited.day_price))
        .number("overcharge", audited.and_then(|audited| audited.overcharge))
        .text("findings", &audited.map(|audited| words(&audited.findings, 0, " ")).unwrap_or_default())
        .text("message", &message)
        .number("excess_cost", audited.and_then(|audited| audited.excess_cost));
    station.iter().fold(record.route_details(result), |record, named| record.station_details(&named.identity))
}

/// Adds an audit's figures to its route's row.
pub fn with_audit(record: Record, result: Option<&RouteResult>) -> Record {
    let audit: Option<&Audit> = result.and_then(|result| result.answer.as_ref().ok()?.audit.as_ref());
    let purchases = audit.map(|audit| audit.purchases.iter());
    let record = record
        .number("purchases", purchases.clone().map(Iterator::count))
        .number("actual_quantity", audit.map(|audit| audit.of_the_trip().map(quantity).sum::<Fuel>()))
        .number("actual_spend", audit.map(|audit| audit.of_the_trip().map(spend).sum::<Money>()))
        .number("actual_end_fuel", audit.map(|audit| audit.end_fuel))
        .number("fuel_value", audit.map(|audit| audit.fuel_value))
        .number("actual_cost", audit.map(|audit| audit.actual_cost))
        .number("planned_cost", audit.and_then(|audit| audit.planned_cost))
        .number("excess_cost", audit.and_then(|audit| audit.excess_cost))
        .number("followed_stops", audit.map(|audit| audit.followed_stops))
        .number("findings", purchases.map(|all| all.map(|audited| audited.findings.len()).sum::<usize>()))
        .number("market_change", audit.map(|audit| audit.market_change));
    let parts = audit.and_then(|audit| audit.causes);
    causes(parts).into_iter().fold(record, |record, (part, [name, ..])| record.number(name, parts.map(|_| part)))
}
