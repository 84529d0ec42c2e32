//! Drops the labels, and the parts of them, that the two bounds take past a threshold on the total cost.

use super::clock_bound::{ClockBound, end_of_waiting};
use super::detail::Detail;
use super::fuel_bound::FuelBound;
use super::labels::Label;
use super::needs::{Choice, Needs};
use super::road::Road;
use super::rules::Rules;
use super::stock::Stock;
use crate::model::{Fuel, Hours, Money, RouteDriver, Timing};
use crate::solver::piecewise::Piece;
use crate::solver::{Budget, Interrupt};

/// The first threshold lies above the bounds by the trip's cost divided by this.
const FIRST_MARGIN: i128 = 500;

pub struct Bounds<'a> {
    road: &'a Road<'a>,
    driver: &'a RouteDriver,
    /// The pauses that can be taken by the road, shortest first, with their lengths.
    pub roadside: Vec<(Choice, Hours)>,
    fuel: FuelBound,
    time: ClockBound,
    pub max_stops: Option<u32>,
    /// This is what the two bounds say that a plan costs at least, and then what all the searches so far say.
    lower_bound: Money,
    pub at_least: Money,
    pub threshold: Money,
    /// The least that a plan dropped under this threshold could cost.
    least_dropped: Option<Money>,
    /// The work that has been done since this was last taken.
    pub steps: usize,
}

impl<'a> Bounds<'a> {
    /// Walks both bounds, or gives `None` if they show that there is no plan.
    pub fn new(
        road: &'a Road,
        rules: &'a Rules,
        max_stops: Option<u32>,
        on_arrival: &Needs,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Interrupt> {
        let driver = &rules.driver;
        let (end, end_of_waiting) = (road.places.len(), end_of_waiting(road, driver, budget)?);
        let fuel = FuelBound::new(road, driver, max_stops, end_of_waiting, budget)?;
        let arrival = road.course.arrival_without_a_stop().unwrap_or(road.course.arrival());
        let Some(for_fuel) = fuel.before(end, 0).least(&arrival) else { return Ok(None) };
        let time = ClockBound::new(road, driver, end_of_waiting, rules.detail, budget)?;
        let Some(for_time) = time.before(end).least(on_arrival, arrival.from) else { return Ok(None) };
        let lower_bound = for_time + for_fuel;
        let at_least = rules.at_least.map_or(lower_bound, |known| known.max(lower_bound));
        let time_cost = road.road_before(end) * driver.hourly_cost + for_time;
        let with_length = |choice: Choice| Some((choice, driver.pause_hours(choice.kind, &Timing::default())?));
        let pauses = Choice::all(driver).into_iter().skip(1).filter_map(with_length);
        Ok(Some(Self {
            road,
            driver,
            roadside: if driver.roadside_cost.is_some() { pauses.collect() } else { Vec::new() },
            fuel,
            time,
            max_stops,
            lower_bound,
            at_least,
            threshold: at_least.max(lower_bound + Money((time_cost.0 + for_fuel.0.abs()) / FIRST_MARGIN)),
            least_dropped: None,
            steps: 0,
        }))
    }

    /// The detail that is worth trying if these bounds turn out too weak.
    pub fn finer(&self) -> Option<Detail> {
        self.time.finer
    }

    /// Raises the threshold after a pass that kept `labels` at a place, on average. Returns whether that pass dropped
    /// any label for its cost.
    pub fn raise(&mut self, labels: usize) -> bool {
        // Once labels are many, their number rises steeply with the threshold.
        let growth = match labels {
            0..4 => 16,
            4..16 => 12,
            _ => 10,
        };
        let next = self.lower_bound + Money(((self.threshold - self.lower_bound).0 / 8 + 1) * growth);
        self.threshold = self.least_dropped.map_or(next, |least| least.max(next));
        self.least_dropped.take().is_some()
    }

    /// Gives the threshold that lies twice as far above the bounds.
    pub fn doubled(&self) -> Money {
        self.threshold + (self.threshold - self.lower_bound)
    }

    /// Whether a plan that costs `total` or more can be under the threshold.
    #[inline]
    pub fn fits(&mut self, total: Money) -> bool {
        if total > self.threshold {
            self.least_dropped = Some(self.least_dropped.map_or(total, |least| least.min(total)));
        }
        total <= self.threshold
    }

    /// The least that time and pauses cost up to a place.
    #[inline]
    pub fn cheapest_time(&self, place: usize) -> Option<Money> {
        self.time.before(place).cheapest()
    }

    /// The least delay with which a vehicle can come to a place.
    pub fn earliest(&self, place: usize) -> Hours {
        self.time.before(place).earliest()
    }

    /// Gives the least sum of a piece's cost and the fuel bound, just before a place.
    #[inline]
    pub fn with_fuel(&mut self, place: usize, piece: &Piece) -> Option<Money> {
        let fuel = self.fuel.before(place, piece.stops);
        self.steps += 2 + fuel.len() / 3;
        if self.max_stops.is_none_or(|most| piece.stops <= most) { fuel.least(piece) } else { None }
    }

    /// Gives the least that time and pauses cost up to a place, for these needs and this supply there. If that and the
    /// `other` costs pass the threshold, it gives `None`.
    #[inline]
    pub fn for_time(&mut self, place: usize, needs: &Needs, supply: Fuel, other: Money) -> Option<Money> {
        let (driver, time, most) = (self.driver, self.time.before(place), self.threshold - other);
        self.steps += 2 + time.len() / 16;
        let mut for_time = time.least(needs, supply);
        // The bound puts off a pause on the road, which may have to come just here.
        for &(choice, length) in &self.roadside {
            let cost = Money::once(driver.roadside_cost?) + length * self.road.hourly_cost(place, driver);
            let at_best = time.cheapest()? + cost;
            if for_time.is_some_and(|known| known <= at_best) {
                break;
            }
            let after = if at_best > most {
                Some(at_best - cost)
            } else {
                let road = self.road.places[place].timing.road;
                needs.before_pause(choice, length, road, driver).and_then(|needs| time.least(&needs, supply))
            };
            for_time = for_time.into_iter().chain(after.map(|before| before + cost)).min();
        }
        for_time.filter(|&for_time| self.fits(other + for_time))
    }

    /// Gives the least that a plan with this label costs, and then how much the label needs.
    pub fn rank(&mut self, place: usize, Label { piece, needs, .. }: &Label) -> (Money, Hours) {
        let total =
            self.with_fuel(place, piece).and_then(|sum| Some(sum + self.for_time(place, needs, piece.from, sum)?));
        let stock = Stock::needed(needs, piece.from, self.road.places[place].timing.road);
        (total.unwrap_or(self.threshold), stock.worth())
    }

    /// Gives the part of a piece that is under the threshold, where time and pauses cost `for_time` up to the place.
    #[inline]
    pub fn narrow(&self, place: usize, piece: &Piece, for_time: Money) -> Option<Piece> {
        self.fuel.before(place, piece.stops).narrow(piece, self.threshold - for_time)
    }
}
