//! The places where a vehicle reports for work or for a sailing, and the hours within which that must begin.

use super::check::{Checked, LARGEST_INPUT, optional};
use super::rate::Pace;
use super::{Distance, Hours, Leg, RouteError, RouteLeg, checked};

const SLOWEST_SPEED: f64 = 1e-6;

/// The hours from the start within which some work must begin, ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Window {
    pub opens: Hours,
    pub closes: Hours,
}

impl Default for Window {
    fn default() -> Self {
        Self::ALWAYS
    }
}

impl Window {
    pub const ALWAYS: Self = Self { opens: Hours::ZERO, closes: Hours::UNLIMITED };

    /// Checks a window as the caller gave it. There is none if both ends are unset.
    pub(super) fn given(opens_hour: Option<f64>, closes_hour: Option<f64>, has_driver: bool) -> Checked<Option<Self>> {
        if opens_hour.or(closes_hour).is_none() {
            return Ok(None);
        }
        let opens = optional("opens_hour", opens_hour, Hours::round)?.unwrap_or_default();
        let closes = optional("closes_hour", closes_hour, Hours::round)?.unwrap_or(Hours::UNLIMITED);
        if closes < opens {
            return Err(RouteError::invalid("closes_hour", format_args!("is {closes}, before opens_hour ({opens})")));
        }
        if !has_driver {
            let field = if closes_hour.is_some() { "closes_hour" } else { "opens_hour" };
            return Err(RouteError::invalid(field, "needs a driver, without whom a plan has no times"));
        }
        Ok(Some(Self { opens, closes }))
    }

    fn and(self, other: Self) -> Self {
        Self { opens: self.opens.max(other.opens), closes: self.closes.min(other.closes) }
    }
}

/// What awaits a vehicle at the end of a road leg, at the start of a ferry, or at the destination.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Gate {
    pub work: Hours,
    /// The hours that a ferry takes. They are 0 on a road.
    pub crossing: Hours,
    /// A ferry always has a window, so that its sailing is listed among the appointments.
    pub window: Option<Window>,
}

impl Gate {
    pub(super) fn of(leg: &Leg, has_driver: bool) -> Checked<Self> {
        let window = Window::given(leg.opens_hour, leg.closes_hour, has_driver)?;
        let work = || checked("work_hours", leg.work_hours).map(Hours::round);
        match optional("ferry_hours", leg.ferry_hours, Hours::round)? {
            None => Ok(Self { work: if has_driver { work()? } else { Hours::ZERO }, window, crossing: Hours::ZERO }),
            Some(Hours::ZERO) => Err(RouteError::invalid("ferry_hours", "must be at least 0.000001")),
            Some(_) if work()? > Hours::ZERO => {
                Err(RouteError::invalid("work_hours", "cannot be done on a ferry; give it to a leg ashore"))
            }
            Some(crossing) => Ok(Self { work: Hours::ZERO, crossing, window: Some(window.unwrap_or_default()) }),
        }
    }

    pub fn is_ferry(&self) -> bool {
        self.crossing > Hours::ZERO
    }

    /// Whether the vehicle has to halt here. It passes a leg's end that has neither work nor a window.
    pub fn halts(&self) -> bool {
        self.work > Hours::ZERO || self.window.is_some()
    }

    /// Lists the gate of each leg, and then that of the destination, which takes over that of a road that ends there.
    pub(super) fn all(legs: &[RouteLeg], destination: Option<Window>) -> Vec<Self> {
        let mut gates: Vec<Self> = legs.iter().map(|leg| leg.gate).collect();
        let last = gates.last_mut().filter(|last| !last.is_ferry()).map(std::mem::take).unwrap_or_default();
        gates.push(Self { window: last.window.into_iter().chain(destination).reduce(Window::and), ..last });
        gates
    }
}

fn speed(value: Option<f64>) -> Checked<Option<f64>> {
    match value.map(|speed| checked("speed", speed)).transpose()? {
        Some(slow @ ..SLOWEST_SPEED) => {
            Err(RouteError::invalid("speed", format!("must be at least 0.000001, but is {slow:?}")))
        }
        speed => Ok(speed),
    }
}

/// Gives the pace on each of the legs ahead.
pub(super) fn paces(vehicle_speed: Option<f64>, given: &[Leg], ahead: &[RouteLeg]) -> Checked<Vec<Pace>> {
    let vehicle_speed = speed(vehicle_speed).map_err(|fault| fault.within("vehicle"))?;
    let own = |(index, leg): (usize, &Leg)| match leg.ferry_hours {
        Some(_) => Ok(None),
        None => speed(leg.speed).map_err(|fault| fault.within_element("legs", index)),
    };
    let speeds = given.iter().enumerate().map(own).collect::<Checked<Vec<_>>>()?;
    let mut paces: Vec<Pace> = Vec::with_capacity(ahead.len());
    for leg in ahead {
        let speed = leg.index.and_then(|index| speeds[index as usize]).or(vehicle_speed);
        let speed = speed.ok_or_else(|| RouteError::invalid("vehicle.speed", "is required with a driver"));
        let speed = if leg.gate.is_ferry() { None } else { Some(speed?) };
        if paces.push_mut(Pace::new(speed, leg.start, paces.last().copied())).hour_at(leg.end)
            > Hours::round(LARGEST_INPUT)
        {
            return Err(RouteError::invalid("distance", "takes more than 10^9 hours at this speed"));
        }
    }
    Ok(paces)
}

/// Fails if `position`, where the trip starts or ends, lies strictly inside a ferry among the legs that were given.
pub(super) fn check_ashore(field: &str, position: Distance, legs: &[Leg]) -> Checked<()> {
    let end_of = |index: usize| Distance::round(legs[index].end_position);
    let index = legs.partition_point(|leg| Distance::round(leg.end_position) <= position);
    let quay = index.checked_sub(1).map_or(Distance::ZERO, end_of);
    if position > quay && legs.get(index).is_some_and(|leg| leg.ferry_hours.is_some()) {
        let problem =
            format_args!("is {position}, on the ferry of legs[{index}]; move it to {quay} or {}", end_of(index));
        return Err(RouteError::invalid(field, problem));
    }
    Ok(())
}
