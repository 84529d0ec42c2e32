//! The least that the fuel costs up to each place, for each supply there, were there no clocks.
//!
//! Of a visit's cost it counts the fuelling time. The rest is the clock bound's, or it would count twice. The fuel that
//! a pause's detour burns counts as thrown away.

use super::road::{Kind, Road};
use crate::model::{Money, Price, RouteDriver};
use crate::solver::course::Pump;
use crate::solver::so_far::{CostSoFar, Costs, MAX_LAYERS, Walk};
use crate::solver::{Budget, Interrupt};

pub struct FuelBound {
    /// The costs just before each place, and then at the end. They are kept for each cap on the stops, or once for any.
    costs: Costs,
    max_stops: Option<u32>,
}

impl FuelBound {
    pub fn new(
        road: &Road,
        driver: &RouteDriver,
        max_stops: Option<u32>,
        end_of_waiting: usize,
        budget: &mut Budget,
    ) -> Result<Self, Interrupt> {
        let max_stops = max_stops.filter(|&most| most < MAX_LAYERS);
        let layers = max_stops.map_or(1, |most| most as usize + 1);
        // A walk cannot take a steered price below 0, so all that such prices could pay out is taken off at its start.
        let route = road.course.route;
        let lowest = route.stations_ahead().map(|(_, station)| station.net_price).fold(Price::ZERO, Price::min);
        let start_cost = if lowest < Price::ZERO { route.most_fuel_bought() * lowest } else { Money::ZERO };
        let mut walk = Walk::new(route.start_fuel, start_cost, layers);
        for (index, place) in road.places.iter().enumerate() {
            walk.keep(budget)?;
            match place.kind {
                Kind::LegEnd { end, .. } => walk.pass(&end),
                Kind::Station { pump, sells, .. } if sells || pump.required => {
                    let pump = Pump {
                        fixed_cost: road.fuelling_cost(index, driver, end_of_waiting),
                        price: pump.price.max(Price::ZERO),
                        ..pump
                    };
                    for layer in (0..layers).rev() {
                        walk.stop_or_pass(&pump, layer, layer.checked_sub(max_stops.is_some().into()));
                    }
                }
                Kind::Station { .. } | Kind::Halt(_) => {}
            }
        }
        walk.keep(budget).map(|()| Self { costs: walk.finish(), max_stops })
    }

    /// Gives the function before `place`, for a trip with `stops` more to come.
    #[inline]
    pub fn before(&self, place: usize, stops: u32) -> CostSoFar<'_> {
        let layer = self.max_stops.map_or(Some(0), |most| most.checked_sub(stops));
        layer.map(|layer| self.costs.at(place, layer as usize)).unwrap_or_default()
    }
}
