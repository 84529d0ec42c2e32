//! The least that time and pauses cost up to each place, for what a driver has left there, were fuel free.

use super::detail::Detail;
use super::front::Front;
use super::needs::Needs;
use super::road::Road;
use super::stock::{Digest, Lane, State, Stock, coarse, narrowed};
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
    /// The detail that is worth trying if this bound turns out too weak.
    pub finer: Option<Detail>,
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
    let (mut front, mut end, last) = (Front::new(driver, true, Detail::LEAST), 0, road.places.len() - 1);
    let mut has_waited = |index: usize| end = index + 1;
    let restart = driver.lengths[PauseKind::Restart as usize].unwrap_or_default();
    let mut new_week = driver.new_week.filter(|week| week.hour < Hours::UNLIMITED);
    for (index, place) in road.places.iter().enumerate().take(road.last_paid + 1) {
        let (here, opens) = (place.timing.road, place.timing.window.opens);
        if here > driver.start.cycle.min(road.places[last].timing.road - Hours::MOMENT)
            && let Some(week) = new_week.take()
            && week.hour > here + restart
        {
            let mut without_waiting = Front::new(driver, false, Detail::LEAST);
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
    pub fn new(
        road: &Road,
        driver: &RouteDriver,
        end_of_waiting: usize,
        detail: Detail,
        budget: &mut Budget,
    ) -> Result<Self, Interrupt> {
        let mut bound = Self {
            states: Vec::new(),
            digests: Vec::new(),
            points: Vec::with_capacity(road.places.len() + 1),
            stuck: None,
            finer: None,
        };
        let (mut front, latest) = (Front::new(driver, end_of_waiting > 0, detail), road.latest_delays(driver));
        if detail.needs_fuel {
            front.states.iter_mut().for_each(|state| state.left[Lane::Supply] = coarse(road.course.route.start_fuel));
        }
        let mut last_pause = road.course.route.start_position;
        // Without a limit, a cycle that still counts has run since the start, through every stop so far.
        let mut stops_due =
            road.stops_due().filter(|_| driver.limits.cycle == Hours::UNLIMITED && !detail.needs_fuel).peekable();
        for (index, place) in road.places.iter().enumerate() {
            front.latest = latest[index];
            front.drive_to(place.timing.road, driver.roadside_cost, budget)?;
            if stops_due.next_if_eq(&index).is_some() {
                front.states.iter_mut().for_each(|state| _ = state.left.run(Lane::Cycle, narrowed(driver.fuelling)));
            }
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
        bound.finer = detail.finer(front.has_merged, road.places.len());
        bound.keep(&front, road.road_before(road.places.len()), Price::ZERO).map(|()| bound)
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
        TimeSoFar { states: &self.states[range.clone()], digests: &self.digests[range], point }
    }
}

#[derive(Clone, Copy)]
pub struct TimeSoFar<'a> {
    states: &'a [State],
    digests: &'a [Digest],
    point: &'a Point,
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
        let (wanted, unpaid) = (Stock::needed(needs, supply, self.point.road), self.point.unpaid);
        let digest = wanted.digest();
        let likely = self.digests.iter().zip(self.states).filter(|(own, _)| own.covers(digest));
        let mut enough = likely.map(|(_, state)| state).filter(|state| state.left.covers(&wanted));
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
