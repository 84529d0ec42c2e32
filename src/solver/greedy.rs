//! The classic greedy: buy just enough to reach a cheaper pump, or else fill up and go to the cheapest in range.
//!
//! One forward pass does it. A monotonic queue holds the pumps in range of the current one, cheapest first.
//! Of equal prices it keeps the farthest, which gives the fewest stops. docs/algorithm.md has the proof.

use std::collections::VecDeque;

use super::course::Course;
use crate::model::{Fuel, Price, Purchase};

/// Whether cost is linear in the quantities bought, with no stop mattering in itself.
pub fn applies(course: &Course) -> bool {
    let route = course.route;
    !(course.has_stop_terms || route.fill_only || route.alternatives || course.first_stop_differs())
}

/// Finds the cheapest plan with any number of stops, if there is a plan.
pub fn cheapest(course: &Course) -> Option<Vec<Purchase>> {
    let route = course.route;
    // The supply never falls, so a weight limit also binds every pump before it, and a reserve every pump after.
    let mut caps: Vec<Fuel> = course.stretches().map(|stretch| stretch.end.cap).collect();
    for leg in (1..caps.len()).rev() {
        caps[leg - 1] = caps[leg - 1].min(caps[leg]);
    }
    if route.start_fuel > caps[0] {
        return None;
    }

    // The start is a pump that is cheaper than all, and has already sold the fuel on board.
    let start = Source { station: u32::MAX, price: Price(-1), brim: route.start_fuel };
    let mut trip = Trip {
        at: start,
        supply: route.start_fuel,
        in_range: VecDeque::with_capacity(16),
        purchases: Vec::with_capacity(16),
    };
    let mut floor = Fuel::ZERO;
    for (stretch, cap) in course.stretches().zip(caps) {
        for pump in course.plain_pumps(&stretch) {
            let source = Source { station: pump.station, price: pump.price, brim: pump.brim.min(cap) };
            trip.come_to(source, pump.floor.max(floor))?;
        }
        floor = floor.max(stretch.end.floor);
    }
    trip.finish(floor, route.end_fuel_value)
}

#[derive(Clone, Copy)]
struct Source {
    station: u32,
    price: Price,
    brim: Fuel,
}

struct Trip {
    /// The pump whose purchase is still open.
    at: Source,
    supply: Fuel,
    /// Later pumps that a full tank from `at` reaches. None is cheaper than `at`, and prices rise along the queue.
    in_range: VecDeque<Source>,
    purchases: Vec<Purchase>,
}

impl Trip {
    #[inline]
    fn come_to(&mut self, pump: Source, floor: Fuel) -> Option<()> {
        self.get_in_range_of(floor)?;
        if pump.price < self.at.price || (pump.price == self.at.price && floor <= self.supply) {
            self.buy_up_to(floor);
            self.at = pump;
            self.in_range.clear();
        } else {
            while self.in_range.back().is_some_and(|nearer| nearer.price >= pump.price) {
                self.in_range.pop_back();
            }
            self.in_range.push_back(pump);
        }
        Some(())
    }

    /// The destination buys back what is left at `value`, so every pump that is cheaper still fills the tank.
    fn finish(mut self, floor: Fuel, value: Price) -> Option<Vec<Purchase>> {
        self.get_in_range_of(floor)?;
        while self.at.price < value && self.fill_and_move_on().is_some() {}
        self.buy_up_to(floor);
        Some(self.purchases)
    }

    #[inline]
    fn get_in_range_of(&mut self, floor: Fuel) -> Option<()> {
        while self.at.brim < floor {
            self.fill_and_move_on()?;
        }
        Some(())
    }

    fn fill_and_move_on(&mut self) -> Option<()> {
        self.buy_up_to(self.at.brim);
        self.at = self.in_range.pop_front()?;
        Some(())
    }

    fn buy_up_to(&mut self, supply: Fuel) {
        if supply > self.supply {
            self.purchases.push(Purchase { station: self.at.station, quantity: supply - self.supply });
            self.supply = supply;
        }
    }
}
