//! A fuel bound and a clock bound. They share no cost, so their sum is a bound too.

use super::clock_bound::ClockBound;
use super::detail::Detail;
use super::fuel_bound::FuelBound;
use super::needs::Needs;
use super::road::Road;
use crate::model::{Money, RouteDriver};
use crate::solver::{Budget, Interrupt};

pub struct Pair {
    pub fuel: FuelBound,
    pub time: ClockBound,
    pub detail: Detail,
}

impl Pair {
    pub fn new(
        road: &Road,
        driver: &RouteDriver,
        max_stops: Option<u32>,
        detail: Detail,
        budget: &mut Budget,
    ) -> Result<Self, Interrupt> {
        let fuel = FuelBound::new(road, driver, max_stops, detail.end_of_waiting, budget)?;
        Ok(Self { fuel, time: ClockBound::new(road, driver, detail, budget)?, detail })
    }

    /// Gives the least that the whole trip's fuel costs, and its time and pauses, or `None` if there is no plan.
    pub fn of_the_trip(&self, road: &Road, on_arrival: &Needs) -> Option<[Money; 2]> {
        let (end, arrival) = (road.places.len(), road.course.arrival_without_a_stop().unwrap_or(road.course.arrival()));
        Some([self.fuel.before(end, 0).least(&arrival)?, self.time.before(end).least(on_arrival, arrival.from)?])
    }
}
