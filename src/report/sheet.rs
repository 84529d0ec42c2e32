//! A result as instructions for a driver, in lines that fit a cab's screen.

use super::csv::status;
use super::itinerary::{ShownPurchase, Step};
use super::station_name::address;
use super::wording::{Style, Voice, route_name, with_unit};
use crate::catalog::{is_among, words};
use crate::files::printable;
use crate::model::{EventKind, Fuel, Plan};
use crate::planner::RouteResult;

const WIDTH: usize = 80;
/// A route's label is for its driver if its name has only these words. Others may hold rates and revenue.
const FOR_DRIVERS: &str = "truck driver trailer load order trip number no id name origin destination dest from to \
    shipper consignee city state pickup delivery address";

#[derive(Default)]
struct Sheet(String);

impl Sheet {
    fn line(&mut self, indent: usize, text: &str) {
        let (first, later) = (" ".repeat(indent), " ".repeat(indent + 2));
        let options = textwrap::Options::new(WIDTH).initial_indent(&first).subsequent_indent(&later);
        self.0 += &(textwrap::fill(&printable(text), options) + "\n");
    }
}

/// A sign, as in `Load $` or `Driver %`, makes a name one of money.
fn is_for_drivers(name: &str) -> bool {
    let has_no_sign = name.chars().all(|c| c.is_alphanumeric() || c.is_whitespace() || "#._-/".contains(c));
    has_no_sign && words(name).iter().all(|word| is_among(word, FOR_DRIVERS))
}

fn sentence(text: &str) -> String {
    let (first, rest) = text.split_at(text.ceil_char_boundary(1));
    format!("{}{rest}.", first.to_uppercase())
}

pub fn sheet(style: &Style, result: &RouteResult) -> String {
    let (mut sheet, name) = (Sheet::default(), route_name(result));
    let details = result
        .trip
        .identity
        .details()
        .filter(|(name, _)| is_for_drivers(name))
        .map(|(name, text)| format!("{name} {text}"));
    let route = match () {
        _ if !result.trip.loads.is_empty() => "tour".into(),
        _ if result.trip.identity.id.is_empty() => name,
        _ => format!("route {name}"),
    };
    sheet.line(0, &sentence(&Vec::from_iter([route].into_iter().chain(details)).join(", ")));
    match result.answer.as_ref().ok().and_then(|answer| Some((Voice::new(style, &result.trip, answer), answer.plan()?)))
    {
        Some((voice, plan)) => write_plan(&mut sheet, &voice, plan),
        None => sheet.line(0, &format!("There is no plan, so ask dispatch before you set out. {}", status(result).1)),
    }
    sheet.0 + "\n"
}

fn write_plan(sheet: &mut Sheet, voice: &Voice, plan: &Plan) {
    for load in &voice.trip.loads {
        sheet.line(0, &sentence(&format!("{}, from {} to {}", load.name(), load.origin, load.destination)));
        let gates = voice.answer.events.iter().filter_map(|event| Some((voice.call(event)?, voice.window(event)?)));
        for (call, window) in gates.filter(|(call, _)| std::ptr::eq(call.load, &**load)) {
            sheet.line(2, &format!("{}: {window}.", if call.is_delivery { "Delivery" } else { "Pickup" }));
        }
        load.overweight_warning().iter().for_each(|warning| sheet.line(2, warning));
    }
    for Step { event, purchase } in voice.steps() {
        let position = voice.distance(event.position.to_f64());
        sheet.line(0, "");
        match event.arrival_hour {
            Some(hour) if voice.departure.is_some() => {
                sheet.line(0, &format!("{}, at {position}", voice.time(hour, event)))
            }
            Some(hour) => sheet.line(0, &format!("After {} hours, at {position}", voice.time(hour, event))),
            None => sheet.line(0, &format!("At {position}")),
        }
        let stop = purchase.map(|purchase| format!("fuel stop {}: ", purchase.number + 1)).unwrap_or_default();
        sheet.line(2, &sentence(&(stop + &voice.place(event))));
        let station = voice.answer.event_station(event).filter(|named| address(&named.identity).is_empty());
        if let Some(place) = station.and_then(|named| named.identity.location) {
            sheet.line(2, &format!("It is at {:.5},{:.5}.", place.latitude, place.longitude));
        }
        let level = voice.style.fuel(event.arrival_fuel);
        match purchase {
            Some(purchase) => sheet.line(2, &format!("{}. You arrive with {level}.", order(voice.style, purchase))),
            None if event.kind == EventKind::Start => {
                sheet.line(2, &format!("The plan counts on {level} in the tank."))
            }
            None => {}
        }
        voice.standing(event).iter().for_each(|text| sheet.line(2, &sentence(text)));
    }
    sheet.line(0, "");
    sheet.line(
        0,
        &format!("{}{}", if plan.stops.is_empty() { "No fuel stop is needed. " } else { "" }, voice.arrival(plan)),
    );
    voice.cautions(plan).for_each(|caution| sheet.line(0, &caution));
}

fn order(style: &Style, ShownPurchase { quantity, fills_tank, price, cost, .. }: ShownPurchase) -> String {
    let amount = with_unit(quantity.to_string(), &style.fuel_unit);
    let money = if style.sheet_prices { format!(" at {price:.3}, for {}", style.money(cost)) } else { String::new() };
    match quantity {
        Fuel::ZERO => "Buy nothing".into(),
        _ if fills_tank => format!("Fill up, with about {amount}{money}"),
        _ => format!("Buy {amount}{money}"),
    }
}

#[cfg(test)]
mod tests {
    use super::is_for_drivers;

    #[test]
    fn a_label_with_money_stays_in_the_office() {
        assert!(["Load #", "driver_name", "Trailer No."].into_iter().all(is_for_drivers));
        assert!(!["Load $", "Driver %", "€", "Trip rate"].into_iter().any(is_for_drivers));
    }
}
