//! Drives a route with the purchases and pauses that were decided. Every level, hour and cost comes from here.

use super::{Appointment, Event, EventKind, Fuel, Halt, Hours, Logbook, Money, Pause, PauseKind, PausePlace, Plan};
use super::{Route, RouteDriver, Spot, Stop, Visit};

/// What the solver decides for one stop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Purchase {
    pub station: u32,
    pub quantity: Fuel,
}

impl From<&Purchase> for Visit {
    fn from(&Purchase { station, quantity }: &Purchase) -> Self {
        Self { station, quantity: Some(quantity) }
    }
}

impl Route {
    /// The event at a station, without its times. `supply` is the level plus the fuel burned along the route so far.
    #[inline(always)]
    fn visit(&self, Visit { station: index, quantity: bought }: Visit, supply: &mut Fuel) -> Event {
        let (station, quantity) = (&self.stations[index as usize], bought.unwrap_or_default());
        let leg = self.leg_at(station.position);
        let (burned, detour_fuel) = leg.burned_by_visit(station);
        let arrival_fuel = *supply - burned;
        *supply += quantity - detour_fuel;
        Event {
            kind: if bought.is_some() { EventKind::Stop } else { EventKind::Parking },
            station_index: Some(index as usize),
            leg_index: leg.index.map(|index| index as usize),
            arrival_fuel,
            quantity,
            departure_fuel: arrival_fuel + quantity,
            ceiling: leg.ceiling,
            min_purchase: station.min_purchase,
            max_purchase: (station.max_purchase < Fuel::UNLIMITED).then_some(station.max_purchase),
            price: station.pump_price(),
            recoverable_tax: station.recoverable_tax,
            fuel_cost: quantity * station.pump_price(),
            tax_credit: quantity * station.recoverable_tax,
            stop_cost: Money::once(station.stop_cost),
            detour_cost: self.cost_of_detour(station),
            ..Event::default()
        }
    }

    /// The plan that makes `visits`, which are in driving order. Whether they keep the rules is not checked.
    pub(crate) fn replay(&self, visits: impl Iterator<Item = Visit>) -> Plan {
        let stops = Vec::with_capacity(visits.size_hint().0);
        let (mut plan, mut supply) = (Plan { stops, distance: self.distance, ..Plan::default() }, self.start_fuel);
        for visit in visits {
            let (event, station) = (self.visit(visit, &mut supply), &self.stations[visit.station as usize]);
            plan.fuel_bought += event.quantity;
            plan.fuel_cost += event.fuel_cost;
            plan.tax_credit += event.tax_credit;
            plan.stop_cost += event.stop_cost;
            plan.detour_cost += event.detour_cost;
            plan.stops.extend(visit.quantity.map(|quantity| Stop {
                station_index: visit.station as usize,
                position: station.position,
                detour: station.detour,
                price: event.price,
                net_price: station.net_price,
                arrival_fuel: event.arrival_fuel,
                quantity,
                departure_fuel: event.departure_fuel,
                cost: event.fuel_cost,
                fills_tank: event.fills_tank(),
                leg_index: event.leg_index,
                arrival_hour: None,
            }));
        }
        plan.end_fuel = supply - self.last_leg().burned_at(self.distance).round();
        plan.end_fuel_credit = (plan.end_fuel - self.end_fuel) * self.end_fuel_value;
        plan.total_cost = plan.fuel_cost - plan.tax_credit + plan.stop_cost + plan.detour_cost - plan.end_fuel_credit;
        plan
    }

    /// The plan that makes `halts`, with the driver's pauses and the cost of the time.
    pub(crate) fn replay_halts(&self, driver: &RouteDriver, halts: &[Halt]) -> Plan {
        let mut plan = Plan { halts: halts.to_vec(), ..self.replay(halts.iter().filter_map(Halt::visit)) };
        let mut log = Logbook::new(driver);
        let events = self.logged_events(&plan, Some(&mut log));
        plan.long_days = log.long_days;
        plan.appointments = events.iter().filter_map(appointment_of).collect();
        let stop_events = events.iter().filter(|event| event.kind == EventKind::Stop);
        plan.stops.iter_mut().zip(stop_events).for_each(|(stop, event)| stop.arrival_hour = event.arrival_hour);
        plan.pauses = events.iter().filter_map(pause_of).collect();
        let hours = events.last().and_then(|arrival| arrival.arrival_hour).unwrap_or_default();
        let (stop_cost, time_cost) = (events.iter().map(|event| event.stop_cost).sum(), hours * driver.hourly_cost);
        let total_cost = plan.total_cost - plan.stop_cost + stop_cost + time_cost;
        Plan { hours: Some(hours), time_cost: Some(time_cost), stop_cost, total_cost, ..plan }
    }

    /// The halts of a plan, with the start and the end of every leg among them, each after the number of its leg.
    fn all_halts(&self, plan: &Plan) -> Vec<(usize, Halt)> {
        let passing = Halt::without_pause;
        let visit = |stop: &Stop| Visit { station: stop.station_index as u32, quantity: Some(stop.quantity) };
        let stops = if self.driver.is_some() { &[][..] } else { &plan.stops };
        let halts = stops.iter().map(|stop| passing(Spot::Station(visit(stop)))).chain(plan.halts.iter().copied());
        let (mut halts, last_leg) = (halts.peekable(), self.legs.len() - 1);
        let start = halts.next_if(|first| first.spot == Spot::Start).unwrap_or(passing(Spot::Start));
        let (mut all, mut leg) = (vec![(0, start)], 0);
        for halt in halts.chain([passing(Spot::Destination)]) {
            let own_leg = self.locate(halt.spot).0.max(leg);
            all.extend((leg..own_leg).map(|passed| (passed, passing(Spot::LegEnd(passed)))));
            all.push((own_leg, halt));
            leg = last_leg.min(own_leg + usize::from(matches!(halt.spot, Spot::LegEnd(_))));
        }
        all
    }

    /// All that happens on the trip of one of this route's plans, from its start to its destination.
    pub(crate) fn events(&self, plan: &Plan) -> Vec<Event> {
        self.logged_events(plan, self.driver.as_deref().map(Logbook::new).as_mut())
    }

    fn logged_events(&self, plan: &Plan, mut log: Option<&mut Logbook>) -> Vec<Event> {
        let (halts, driver) = (self.all_halts(plan), self.driver.as_deref());
        let (mut supply, mut position) = (self.start_fuel, self.start_position);
        let timing = |spot| driver.map(|driver| self.timing(driver, spot));
        let event = |(index, &(leg, halt @ Halt { spot, .. })): (usize, &(usize, Halt))| {
            let (leg, next) = (&self.legs[leg], halts.get(index + 1).map(|(_, next)| next.spot));
            // Rounding must not move a pause on the road past the halt before it, or the one after.
            let is_beside = |next: &Spot| matches!(spot, Spot::Roadside(road) if timing(*next).is_some_and(|next| next.road == road));
            position = position.max(self.locate(next.filter(is_beside).unwrap_or(spot)).1);
            let level = supply - leg.burned_at(position).round();
            let on_the_road = |kind| Event { kind, arrival_fuel: level, departure_fuel: level, ..Event::default() };
            let roadside_cost = Money::once(driver.and_then(|driver| driver.roadside_cost).unwrap_or_default());
            let event = match spot {
                Spot::Start => on_the_road(EventKind::Start),
                Spot::Station(visit) => self.visit(visit, &mut supply),
                Spot::Roadside(_) => Event { stop_cost: roadside_cost, ..on_the_road(EventKind::Roadside) },
                Spot::Gate(gate) => {
                    let window = driver.and_then(|driver| driver.gates[gate].window);
                    let closes_hour = window.map(|window| window.closes).filter(|&closes| closes < Hours::UNLIMITED);
                    Event { opens_hour: window.map(|window| window.opens), closes_hour, ..on_the_road(EventKind::Gate) }
                }
                Spot::OnBoard(_) => on_the_road(EventKind::OnBoard),
                Spot::LegEnd(_) => on_the_road(EventKind::LegEnd),
                Spot::Destination => on_the_road(EventKind::Destination),
            };
            let [work, paused] =
                log.as_mut().zip(timing(spot)).map(|(log, at)| log.halt(&at, halt)).unwrap_or_default();
            let event = Event {
                position,
                leg_index: if spot == Spot::Gate(self.legs.len()) {
                    None
                } else {
                    leg.index.map(|index| index as usize)
                },
                reserve: leg.reserve,
                ceiling: leg.ceiling,
                arrival_hour: driver.map(|_| work.start),
                work_hours: work.end - work.start,
                pause: (halt.pause != PauseKind::Wait || !paused.is_empty()).then_some(halt.pause),
                pause_hours: paused.end - paused.start,
                ..event
            };
            (event.kind != EventKind::Gate || event.opens_hour.is_some() || event.pause.is_some()).then_some(event)
        };
        halts.iter().enumerate().filter_map(event).collect()
    }
}

fn appointment_of(gate: &Event) -> Option<Appointment> {
    let Event { leg_index, position, .. } = *gate;
    let arrival_hour = gate.opens_hour.and(gate.arrival_hour)?;
    Some(Appointment { leg_index, position, arrival_hour, start_hour: gate.pause_end() })
}

fn pause_of(event: &Event) -> Option<Pause> {
    let place = match (event.kind, event.station_index) {
        (_, Some(station)) => PausePlace::Station(station),
        (EventKind::Start, _) => PausePlace::Start,
        (EventKind::Roadside, _) => PausePlace::Roadside,
        (EventKind::Gate, _) => PausePlace::Gate(event.leg_index),
        (EventKind::OnBoard, _) => PausePlace::OnBoard(event.leg_index.unwrap_or_default()),
        _ => PausePlace::LegEnd(event.leg_index.unwrap_or_default()),
    };
    let Event { position, pause_hours: hours, .. } = *event;
    Some(Pause { kind: event.pause?, position, place, start_hour: event.pause_start(), hours })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Economy, Leg, Station, Vehicle};

    #[test]
    fn the_levels_follow_each_legs_economy_and_the_detour() {
        let route = Route::builder(300.0, Vehicle::new(100.0, 30.0, Economy::DistancePerFuel(5.0)))
            .legs([Leg::new(100.0).economy(Economy::DistancePerFuel(10.0))])
            .stations([Station::new(150.0, 3.0).detour(5.0)])
            .build()
            .unwrap();
        let plan = route.replay([Visit { station: 0, quantity: Some(Fuel::round(40.0)) }].into_iter());
        let describe = |event: Event| {
            format!("{:?} {} {} {}", event.kind, event.position, event.arrival_fuel, event.departure_fuel)
        };
        let events: Vec<_> = route.events(&plan).into_iter().map(describe).collect();
        assert_eq!(events, ["Start 0 30 30", "LegEnd 100 20 20", "Stop 150 9 49", "Destination 300 18 18"]);
    }
}
