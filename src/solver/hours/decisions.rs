//! What the search decides, and the halts that come of it.

use super::needs::{Choice, Role};
use super::road::{Kind, Road};
use super::schedule::Stand;
use crate::model::{Fuel, Halt, Hours, RouteDriver, Spot, Visit};

#[derive(Clone, Copy, Debug)]
pub enum Decision {
    Start(Choice),
    /// `after` is a pause on the road, as soon as the vehicle is back on it.
    Halt {
        place: u32,
        tank: Tank,
        pause: Choice,
        after: Choice,
    },
    Roadside {
        road: Hours,
        choice: Choice,
    },
}

impl Decision {
    pub fn place(&self) -> Option<u32> {
        if let Self::Halt { place, .. } = self { Some(*place) } else { None }
    }
}

impl Default for Decision {
    fn default() -> Self {
        Self::Start(Choice::NONE)
    }
}

/// What a halt does to the fuel.
#[derive(Clone, Copy, Debug)]
pub enum Tank {
    /// The halt is at no station.
    Stays,
    /// The halt buys as near to this amount, less the supply, as the limits allow.
    Buys(Fuel),
    Burns,
    /// The halt loses more fuel than its detour burns, which no real plan can.
    Spills,
}

/// Turns decisions into the stands of a trip, from its start to its destination. Gives `None` if they spill fuel.
pub fn read_off(road: &Road, driver: &RouteDriver, decisions: &[Decision]) -> Option<Vec<Stand>> {
    let (route, mut stands) = (road.course.route, Vec::with_capacity(decisions.len() + 2));
    let (mut supply, mut next_place) = (route.start_fuel, 0);
    let stand = |spot, place, Choice { kind, role }| {
        let until = driver.new_week.filter(|_| role == Role::RaisesTheCycle).map_or(Hours::ZERO, |week| week.hour);
        Stand::new(road, driver, place, Halt { spot, pause: kind, until })
    };
    for &decision in decisions {
        match decision {
            Decision::Start(pause) => stands.push(stand(Spot::Start, 0, pause)),
            Decision::Roadside { road, choice } => stands.push(stand(Spot::Roadside(road), next_place, choice)),
            Decision::Halt { place, tank, pause, after } => {
                let (index, place) = (place as usize, &road.places[place as usize]);
                let visit = |station, quantity| Spot::Station(Visit { station, quantity });
                let spot = match (&place.kind, tank) {
                    (_, Tank::Spills) => return None,
                    (Kind::Halt(spot), _) => *spot,
                    (Kind::LegEnd { leg, .. }, _) => Spot::LegEnd(*leg),
                    (Kind::Station { pump, .. }, Tank::Buys(up_to)) => {
                        visit(pump.station, Some(pump.buy(up_to, &mut supply)))
                    }
                    (Kind::Station { pump, .. }, _) => {
                        supply = supply - pump.loss;
                        visit(pump.station, None)
                    }
                };
                next_place = index + 1;
                stands.push(stand(spot, index, pause));
                stands.extend(
                    (after != Choice::NONE).then(|| stand(Spot::Roadside(place.timing.road), next_place, after)),
                );
            }
        }
    }
    stands.push(stand(Spot::Destination, road.places.len(), Choice::NONE));
    Some(stands)
}
