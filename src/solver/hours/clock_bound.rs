//! The least that time and pauses cost up to each place, for what a driver has left there, were fuel free.

use super::detail::Detail;
use super::front::Front;
use super::needs::Needs;
use super::road::Road;
use super::stock::{Digest, Lane, State, Stock, UNLIMITED, coarse, narrowed};
use crate::model::{Distance, Fuel, Hours, Money, PauseKind, Price, RouteDriver};
use crate::solver::{Budget, Interrupt};

/// The most states that are kept in all, which bounds the memory.
pub const MAX_KEPT: usize = 1_000_000;

pub struct ClockBound {
    /// The states just before each place, cheapest first, and then those at the end.
    states: Vec<State>,
    digests: Vec<Digest>,
    points: Vec<Point>,
    /// The stretch that no driver gets through.
    pub stuck: Option<(Distance, Distance)>,
    /// What a state's cycle pays for more supply than it has. There is no such trade where states make their own stops.
    fuelling: Option<i32>,
}

#[derive(Clone, Copy)]
struct Point {
    states: (u32, u32),
    road: Hours,
    /// What an hour of delay adds to a state's cost. It is 0 where delays are in the costs already.
    unpaid: Price,
    cheapest: Option<Money>,
    earliest: Hours,
}

/// Guesses the first place after which the best plan waits no more. Any guess gives true bounds.
///
/// Up to there, the time for a stop may turn out to be free. So the bounds keep the openings, and count no fuelling.
pub fn end_of_waiting(road: &Road, driver: &RouteDriver, budget: &mut Budget) -> Result<usize, Interrupt> {
    if !driver.watches_the_time() {
        return Ok(0);
    }
    let is_earliest_at = |front: &Front, delay: Hours| front.states.iter().all(|state| state.left.delay() >= delay);
    // This driver passes all stations, and may pause anywhere.
    let (mut front, mut end, last) = (Front::new(driver, Detail::least(usize::MAX)), 0, road.places.len() - 1);
    let mut has_waited = |index: usize| end = index + 1;
    let restart = driver.lengths[PauseKind::Restart as usize].unwrap_or_default();
    let mut new_week = driver.new_week.filter(|week| week.hour < Hours::UNLIMITED);
    for (index, place) in road.places.iter().enumerate().take(road.last_paid + 1) {
        let (here, opens) = (place.timing.road, place.timing.window.opens);
        if here > driver.start.cycle.min(road.places[last].timing.road - Hours::MOMENT)
            && let Some(week) = new_week.take()
            && week.hour > here + restart
        {
            let mut without_waiting = Front::new(driver, Detail::least(0));
            without_waiting.drive_to(here, Some(Price::ZERO), budget)?;
            let may_raise = |state: &&State| state.left[Lane::MayRaiseCycle] == 0;
            let delay = without_waiting.states.iter().filter(may_raise).map(|state| state.left.delay()).min();
            if delay.is_none_or(|delay| here + delay < week.hour) {
                has_waited(index);
            }
        }
        if place.is_a_halt() {
            front.drive_to(here, Some(Price::ZERO), budget)?;
            let is_early = !is_earliest_at(&front, opens - here);
            front.pass(place, budget)?;
            if is_early {
                has_waited(index);
            }
        }
    }
    Ok(end)
}

impl ClockBound {
    pub fn new(road: &Road, driver: &RouteDriver, detail: Detail, budget: &mut Budget) -> Result<Self, Interrupt> {
        let mut bound = Self {
            states: Vec::new(),
            digests: Vec::new(),
            points: Vec::with_capacity(road.places.len() + 1),
            stuck: None,
            fuelling: (!detail.needs_fuel).then_some(narrowed(driver.fuelling)),
        };
        let end_of_waiting = detail.end_of_waiting;
        let (mut front, latest) = (Front::new(driver, detail), road.latest_delays(driver));
        let (route, mut last_pause) = (road.course.route, road.course.route.start_position);
        let reserve = road.course.before_first_stop(route.legs.iter().map(|leg| leg.reserve).min().unwrap_or_default());
        let counts_fuel = detail.needs_fuel || (driver.start.cycle < Hours::UNLIMITED && driver.fuelling > Hours::ZERO);
        if counts_fuel {
            front.set_out_with(route.start_fuel);
        }
        for (index, place) in road.places.iter().enumerate() {
            front.latest = latest[index];
            let position = road.position(place);
            if counts_fuel && !detail.needs_fuel && position > route.start_position {
                front.refuel_for(route.leg_at(position).burned_at(position).round() + reserve);
            }
            front.drive_to(place.timing.road, driver.roadside_cost, budget)?;
            bound.keep(
                &front,
                place.timing.road,
                if index < end_of_waiting { driver.hourly_cost } else { Price::ZERO },
            )?;
            front.latest = latest[index + 1];
            last_pause = if front.pass(place, budget)? { road.position(place) } else { last_pause };
            if index + 1 == end_of_waiting {
                front.lift_openings();
            }
            if index == road.last_paid {
                front.hourly_cost = Price::ZERO;
            }
            bound.stuck = bound.stuck.or(front.states.is_empty().then(|| (last_pause, road.position(place))));
        }
        bound.keep(&front, road.driving(), Price::ZERO).map(|()| bound)
    }

    fn keep(&mut self, Front { states, .. }: &Front, road: Hours, unpaid: Price) -> Result<(), Interrupt> {
        let (first, rivals) = (self.states.len() as u32, if unpaid == Price::ZERO { 1 } else { states.len() });
        self.states.extend_from_slice(states);
        self.digests.extend(states.iter().map(|state| state.left.digest()));
        self.points.push(Point {
            states: (first, self.states.len() as u32),
            road,
            unpaid,
            cheapest: states.iter().take(rivals).map(|state| state.cost + state.left.delay() * unpaid).min(),
            earliest: states.iter().map(|state| state.left.delay()).min().unwrap_or_default(),
        });
        if self.states.len() > MAX_KEPT { Err(Interrupt::Exhausted) } else { Ok(()) }
    }

    #[inline]
    pub fn before(&self, place: usize) -> TimeSoFar<'_> {
        let point = &self.points[place];
        let range = point.states.0 as usize..point.states.1 as usize;
        TimeSoFar { states: &self.states[range.clone()], digests: &self.digests[range], point, fuelling: self.fuelling }
    }
}

#[derive(Clone, Copy)]
pub struct TimeSoFar<'a> {
    states: &'a [State],
    digests: &'a [Digest],
    point: &'a Point,
    fuelling: Option<i32>,
}

impl TimeSoFar<'_> {
    pub fn len(self) -> usize {
        self.states.len()
    }

    pub fn cheapest(self) -> Option<Money> {
        self.point.cheapest
    }

    /// The least delay with which a vehicle can be here.
    pub fn earliest(self) -> Hours {
        self.point.earliest
    }

    /// Gives the least that it costs to be here with what `needs` asks for, and to do the waiting that it has ahead.
    #[inline]
    pub fn least(self, needs: &Needs, supply: Fuel) -> Option<Money> {
        let (wanted, unpaid) = (Stock::needed(needs, Fuel::ZERO, self.point.road), self.point.unpaid);
        let (digest, supply, cycle) = (wanted.digest(), coarse(supply), wanted[Lane::Cycle]);
        // A cycle may run out during a stop, if no driving follows before the restart.
        let with_a_stop = self.fuelling.map(|hours| if cycle > 0 { UNLIMITED.min(cycle + hours) } else { 0 });
        let has_fuel =
            |left: &Stock| left[Lane::Supply] >= supply || with_a_stop.is_some_and(|need| left[Lane::Cycle] >= need);
        let likely = self.digests.iter().zip(self.states).filter(|(own, _)| own.covers(digest));
        let mut enough =
            likely.map(|(_, state)| state).filter(|state| state.left.covers(&wanted) && has_fuel(&state.left));
        if unpaid == Price::ZERO {
            return enough.next().map(|state| state.cost);
        }
        let cost = |state: &State| state.cost + state.left.delay().max(needs.trip_waits_for) * unpaid;
        let (mut least, for_time) = (cost(enough.next()?), self.point.earliest.max(needs.trip_waits_for) * unpaid);
        while let Some(state) = enough.next().filter(|state| state.cost + for_time < least) {
            least = least.min(cost(state));
        }
        Some(least)
    }
}
