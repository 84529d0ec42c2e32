//! Where on the map an event happens, and what the clocks show there.

use super::departure::length;
use super::wording::{Voice, label};
use crate::catalog::length_km;
use crate::model::{Event, EventKind, Hours, LatLng};
use crate::planner::{Load, NamedPlace};
use crate::zones::zone_at;

/// A load's pickup or delivery.
#[derive(Clone, Copy)]
pub struct LoadStop<'a> {
    pub load: &'a Load,
    pub is_delivery: bool,
}

impl<'a> LoadStop<'a> {
    pub fn place(self) -> &'a NamedPlace {
        if self.is_delivery { &self.load.destination } else { &self.load.origin }
    }

    pub fn name(self) -> String {
        format!("{} {}", if self.is_delivery { "deliver" } else { "pick up" }, self.load.name())
    }
}

impl<'a> Voice<'a> {
    /// Finds the pickup or delivery that an event is, or whose gate it is.
    pub fn call(&self, event: &Event) -> Option<LoadStop<'a>> {
        let legs = &self.trip.legs;
        let leg = event.leg_index.or(legs.len().checked_sub(1))?;
        // A road with a ferry is several legs, of which the last ends at the call.
        let is_last = legs.get(leg + 1).is_none_or(|next| next.part != legs[leg].part);
        let is_at_the_end = matches!(event.kind, EventKind::Gate | EventKind::LegEnd | EventKind::Destination);
        let (load, is_delivery) = self.trip.load_of(leg).filter(|_| is_last && is_at_the_end)?;
        Some(LoadStop { load, is_delivery })
    }

    pub fn location(&self, event: &Event) -> Option<LatLng> {
        let station = event.station_index.and_then(|index| self.answer.numbered(index)?.identity.location);
        station.or_else(|| self.call(event)?.place().location).or_else(|| self.on_the_road(event))
    }

    /// Names the place at which the trip starts, if anything does.
    pub fn origin(&self) -> Option<String> {
        let identity = &self.trip.identity;
        let labelled =
            ["origin", "origin city", "from"].into_iter().find_map(|name| label(identity.labels.iter(), name));
        let is_at_the_beginning = self.trip.start_location.is_none() && self.trip.start_position.unwrap_or(0.0) == 0.0;
        let located = self.trip.start_location.map(|place| NamedPlace { name: String::new(), location: Some(place) });
        let named = self.trip.start_place.as_deref().or(located.as_ref()).map(NamedPlace::to_string);
        named.or(labelled.filter(|_| is_at_the_beginning).map(str::to_owned))
    }

    /// Gives a time as [`Self::time`] does, but as the clock alone if its day and zone are those of `other`.
    pub fn time_beside(&self, hours: Hours, other: Hours, at: &Event) -> String {
        let [time, other] = [hours, other].map(|hours| self.time(hours, at));
        let parts = |time: &str| {
            let colon = time.find(':')?;
            let clock = time[..colon].rfind(' ').map_or(0, |space| space + 1)..colon + 3;
            Some(([&time[..clock.start], time.get(clock.end..)?].concat(), time[clock].to_owned()))
        };
        parts(&time).zip(parts(&other)).filter(|(own, other)| own.0 == other.0).map_or(time, |(own, _)| own.1)
    }

    fn on_the_road(&self, event: &Event) -> Option<LatLng> {
        let (results, position) = (&self.answer.plan()?.legs, event.position);
        let leg = results.partition_point(|leg| leg.end_position < position);
        let (named, end) = (self.trip.legs.get(leg)?, results.get(leg)?.end_position);
        let start = leg.checked_sub(1).map(|before| results[before].end_position).unwrap_or_default();
        let share = (position - start).to_f64() / (end - start).to_f64().max(1e-6);
        let points = named.road.as_ref()?.places(usize::MAX).ok()?;
        let mut left = length_km(&points) * if named.reverse { 1.0 - share } else { share };
        let is_reached = |step: &&[LatLng]| {
            left -= length_km(step);
            left < 0.0
        };
        points.windows(2).find(is_reached).map(|step| step[0]).or(points.last().copied())
    }

    /// Gives a time at an event. On a tour from a load table it is local to the event's place, and names its zone.
    pub fn time(&self, hours: Hours, at: &Event) -> String {
        let Some(departure) = &self.departure else { return length(hours) };
        let is_local = !self.trip.loads.is_empty() && self.trip.departure.is_some();
        let zone = is_local.then(|| zone_at(self.location(at)?)).flatten();
        zone.map_or_else(|| departure.after(hours), |zone| departure.after_in(hours, zone))
    }
}
