//! The solver's answers.

use super::burning::LegResult;
use super::{Distance, Fuel, Halt, Hours, Money, PauseKind, Price};

/// The answer for a route: "no plan" is as normal as a plan.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(clippy::large_enum_variant, reason = "the large one is the usual one")]
pub enum Outcome {
    /// The trip can be made.
    #[non_exhaustive]
    Planned {
        /// The plan with the least total cost and, among such plans, the fewest stops.
        plan: Plan,
        /// On request, the cheapest plan for each smaller number of stops, fewest first. One that costs no less
        /// than a plan with fewer stops is left out.
        alternatives: Vec<Plan>,
    },
    /// No plan keeps the rules.
    Infeasible(Infeasible),
}

impl Outcome {
    /// The plan, if there is one.
    pub fn plan(&self) -> Option<&Plan> {
        if let Self::Planned { plan, .. } = self { Some(plan) } else { None }
    }
}

/// Where to stop and what it costs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plan {
    /// The stops, in driving order.
    pub stops: Vec<Stop>,
    /// The total is `fuel_cost - tax_credit + stop_cost + detour_cost + time_cost - end_fuel_credit`.
    pub total_cost: Money,
    /// What is paid at the pumps, after discounts.
    pub fuel_cost: Money,
    /// The tax on the fuel bought that is refunded later.
    pub tax_credit: Money,
    /// The fixed costs of the stops, and of the pauses.
    pub stop_cost: Money,
    /// What the detours cost, both ways, apart from their fuel.
    pub detour_cost: Money,
    /// The worth of the fuel left above the policy's `end_fuel`.
    pub end_fuel_credit: Money,
    /// The position of the destination.
    pub distance: Distance,
    /// The sum of the stops' quantities.
    pub fuel_bought: Fuel,
    /// The level at the destination.
    pub end_fuel: Fuel,
    /// The mean net price of the stations ahead, if there are any.
    pub average_price: Option<Price>,
    /// `baseline_cost` less `total_cost`, where there is a baseline. It is below 0 if the trip needs dear stations.
    pub saving: Option<Money>,
    /// The plan dips into the reserve before its first stop, since the vehicle is low or `fuel_tolerance` allows it.
    pub reserve_lowered: bool,
    /// With a driver, the breaks and rests, in driving order.
    pub pauses: Vec<Pause>,
    /// With a driver, each ferry and each place that has a window, in driving order.
    pub appointments: Vec<Appointment>,
    /// How many days drive for longer than `drive_limit`.
    pub long_days: u32,
    /// With a driver, the hours from the start until the work at the destination can begin.
    pub hours: Option<Hours>,
    /// With a driver, what the trip's hours cost.
    pub time_cost: Option<Money>,
    /// With [`Report::baseline`](crate::Report::baseline), the least total cost if every station had the typical price.
    pub baseline_cost: Option<Money>,
    /// What happens on each of the route's legs. If they end before the destination, one more stands for the rest of
    /// the trip. An alternative has none.
    pub legs: Vec<LegResult>,
    /// The net price of the fuel that is burned, detours included. The tank is a pool at its moving average price, and
    /// the starting fuel has the typical price.
    pub burned_fuel_cost: Money,
    /// With a driver, these are the decisions that the stops and the pauses were worked out from.
    pub(crate) halts: Vec<Halt>,
}

/// When a vehicle comes to a place that has a window, or to a ferry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Appointment {
    /// The index of the leg whose work or sailing this is. The destination has none.
    pub leg_index: Option<usize>,
    /// The position of the leg's end, or of the ferry's start.
    pub position: Distance,
    /// The hours from the start until the vehicle arrives.
    pub arrival_hour: Hours,
    /// The hours from the start until the work or the sailing begins.
    pub start_hour: Hours,
}

/// A wait, a break, a rest or a restart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pause {
    /// The kind of pause, which decides the clocks that it sets back.
    pub kind: PauseKind,
    /// The pause's position along the route.
    pub position: Distance,
    /// The kind of place at which the pause is taken.
    pub place: PausePlace,
    /// The hours from the start until the pause begins, after any work at its place.
    pub start_hour: Hours,
    /// The hours that the pause adds. They are 0 for a break that the work already covers.
    pub hours: Hours,
}

impl Pause {
    /// The index of the pause's station, if it is at one.
    pub fn station_index(&self) -> Option<usize> {
        if let PausePlace::Station(index) = self.place { Some(index) } else { None }
    }
}

/// Where a pause is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PausePlace {
    /// The pause is taken before setting out.
    Start,
    /// The pause is at the station with this index, which counts as [`Stop::station_index`] does.
    Station(usize),
    /// The pause follows the work at the end of the leg with this index, or its ferry's landing.
    LegEnd(usize),
    /// The pause is on the route itself.
    Roadside,
    /// The pause comes before the work or the sailing of the leg with this index, or else at the destination.
    Gate(Option<usize>),
    /// The pause is the crossing of the ferry whose leg has this index.
    OnBoard(usize),
}

/// One purchase of fuel in a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stop {
    /// The index of the station. The route's stations count from 0, in the order in which they were added.
    pub station_index: usize,
    /// The position at which the vehicle leaves the route.
    pub position: Distance,
    /// The distance from the route to the pump, one way.
    pub detour: Distance,
    /// What a unit of fuel costs at the pump, after the discount.
    pub price: Price,
    /// The price less the recoverable tax.
    pub net_price: Price,
    /// The level on reaching the pump.
    pub arrival_fuel: Fuel,
    /// The fuel to buy.
    pub quantity: Fuel,
    /// The level on leaving the pump.
    pub departure_fuel: Fuel,
    /// What is paid at the pump.
    pub cost: Money,
    /// Whether the level on leaving is the most that the leg allows.
    pub fills_tank: bool,
    /// The index of the route's leg that the stop lies on. Past the last leg there is none.
    pub leg_index: Option<usize>,
    /// With a driver, the hours from the start until the vehicle reaches the pump.
    pub arrival_hour: Option<Hours>,
}

/// Why no plan exists.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Infeasible {
    /// The reason, with its figures.
    pub reason: InfeasibleReason,
    /// The reason in words, with the field to change.
    pub message: String,
    /// The station that the message speaks of, as `stations[3]`.
    pub(crate) station: Option<usize>,
}

impl InfeasibleReason {
    /// The position at which the trip fails, if that is known.
    pub(crate) fn to_position(self) -> Option<Distance> {
        match self {
            Self::TooFewStops { .. } => None,
            Self::TooLate { to_position, .. } | Self::OutOfRange { to_position, .. } => Some(to_position),
            Self::OutOfHours { to_position, .. } | Self::RulesConflict { to_position } => to_position,
        }
    }
}

impl Infeasible {
    pub(crate) fn new(reason: InfeasibleReason, message: String) -> Self {
        Self { reason, message, station: None }
    }
}

/// The kinds of "no plan". The first that applies is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InfeasibleReason {
    /// A plan exists without `max_stops`.
    #[non_exhaustive]
    TooFewStops {
        /// The fewest stops of any plan.
        min_stops: u32,
    },
    /// A plan exists without `max_stops` and any deadline. This is the first deadline that no plan keeps together with
    /// those before it.
    #[non_exhaustive]
    TooLate {
        /// The earliest hour at which such a plan begins the work there.
        min_hours: Hours,
        /// By how many hours that misses the deadline.
        late_hours: Hours,
        /// The index of the leg whose window is missed. The destination has none.
        leg_index: Option<usize>,
        /// The position of that leg's end, or of its ferry's start.
        to_position: Distance,
    },
    /// A plan exists without `max_stops` and the driver.
    #[non_exhaustive]
    OutOfHours {
        /// The position of the last place for a pause before the driver gets stuck, if that is known.
        from_position: Option<Distance>,
        /// The position of the first place that the clocks do not last for, if that is known.
        to_position: Option<Distance>,
    },
    /// A plan exists without `max_stops`, purchase limits, `fill_only`, `required` and `max_fuel`.
    #[non_exhaustive]
    RulesConflict {
        /// The position at which the trip fails, if that is known.
        to_position: Option<Distance>,
    },
    /// The fuel runs short even without any of the other rules.
    #[non_exhaustive]
    OutOfRange {
        /// The position of the reachable pump that carries farthest, or of the start.
        from_position: Distance,
        /// The position of the later pump or leg end that is missed by least.
        to_position: Distance,
        /// The fuel that is missing, counting detour, reserve and end fuel.
        shortfall: Fuel,
        /// The farthest position that the vehicle reaches with the reserve intact.
        reach: Distance,
    },
}
