//! Gives each pause of a trip its length, and says what the trip then comes to.

use super::road::{Kind, Road};
use crate::model::{Halt, Hours, Logbook, Money, PauseKind, RouteDriver, Spot, Timing};

/// A halt, with all that its schedule depends on.
#[derive(Clone, Copy)]
pub struct Stand {
    pub halt: Halt,
    pub timing: Timing,
    /// The index of its place on the road. A stand that has none comes before the place with this index.
    pub place: usize,
    pub parking: bool,
    /// What standing here costs, apart from time and fuel.
    pub fee: Money,
}

impl Stand {
    pub fn new(road: &Road, driver: &RouteDriver, place: usize, halt: Halt) -> Self {
        let (parking, fee) = match (halt.spot, road.places.get(place).map(|place| &place.kind)) {
            (Spot::Station(_), Some(Kind::Station { pump, parking, .. })) => (*parking, pump.fixed_cost),
            (Spot::Roadside(_), _) => (true, Money::once(driver.roadside_cost.unwrap_or_default())),
            (spot, _) => (spot != Spot::Destination, Money::ZERO),
        };
        Self { halt, timing: road.course.route.timing(driver, halt.spot), place, parking, fee }
    }

    /// Whether the vehicle comes here only to pause.
    pub fn is_for_its_pause(&self) -> bool {
        matches!(self.halt.spot, Spot::Roadside(_)) || self.halt.visit().is_some_and(|visit| visit.quantity.is_none())
    }
}

/// What a lawful schedule comes to. Of two, the lesser is the better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Verdict {
    /// The hours by which deadlines are missed, in all.
    pub late: Hours,
    /// The fees, and the hours that are paid for.
    pub cost: Money,
    pub concessions: u32,
    pub paid_hours: Hours,
}

/// A stretch of time that is over at `max(t + hours, end)` if it begins at the hour `t`.
#[derive(Clone, Copy, Default)]
struct Span {
    hours: Hours,
    end: Hours,
}

impl Span {
    fn longer(self, hours: Hours) -> Self {
        Self { hours: Hours::UNLIMITED.min(self.hours + hours), ..self }
    }

    fn opening_at(self, hour: Hours) -> Self {
        if hour > Hours::ZERO { Self { end: self.end.max(hour + self.hours), ..self } } else { self }
    }
}

/// Lets each rest, and leaving later, last just so long that the waiting after it fits the clocks that it sets back.
fn lengthened(driver: &RouteDriver, stands: &[Stand]) -> Vec<Halt> {
    let mut halts: Vec<Halt> = stands.iter().map(|stand| stand.halt).collect();
    // A shift that is not strict ends with its last driving, so it has no span until then.
    let no_shift = driver.strict_shift.then(Span::default);
    let mut week = Span::default().longer(driver.last_work());
    let (mut shift, mut next) = (no_shift.and(Some(week)), None::<&Timing>);
    for (Stand { timing, .. }, halt) in stands.iter().zip(&mut halts).rev() {
        let driving = timing.back + next.replace(timing).map_or(Hours::ZERO, |next| next.road - timing.road + next.out);
        shift = shift.or((driving > Hours::ZERO).then(Span::default));
        let driven = |span: Span| span.longer(driving).opening_at(timing.window.opens);
        (shift, week) = (shift.map(driven), driven(week));
        let (is_start, pause) = (halt.spot == Spot::Start, driver.pause_hours(halt.pause, timing).unwrap_or_default());
        let (ends_day, ends_week) = (halt.pause.ends_the_day(), halt.pause == PauseKind::Restart);
        if ends_day || (is_start && driver.is_resting) {
            halt.until = halt.until.max(shift.unwrap_or_default().end - driver.limits.shift);
        }
        if ends_week || (is_start && driver.is_between_weeks) {
            halt.until = halt.until.max(week.end - driver.limits.week);
        }
        shift = if ends_day { no_shift } else { shift.map(|span| span.longer(pause)) };
        week = if ends_week { Span::default() } else { week.longer(pause) };
        (shift, week) = (shift.map(|span| span.longer(timing.work)), week.longer(timing.work));
    }
    halts
}

fn driven(road: &Road, driver: &RouteDriver, stands: &[Stand], halts: &[Halt]) -> Option<Verdict> {
    let (mut log, mut fees, mut paid_hours) = (Logbook::new(driver), Money::ZERO, None);
    for (stand, &halt) in stands.iter().zip(halts) {
        let [_, pause] = log.halt(&stand.timing, halt);
        if !log.is_legal || !(stand.parking || pause.is_empty()) {
            return None;
        }
        fees += stand.fee;
        if stand.place == road.last_paid && matches!(halt.spot, Spot::Gate(_)) {
            paid_hours = Some(log.hour);
        }
    }
    let (paid_hours, overdue) = (paid_hours.unwrap_or(log.hour), log.hour - driver.max_hours.unwrap_or(log.hour));
    Some(Verdict {
        late: log.late + overdue.max(Hours::ZERO),
        cost: fees + paid_hours * driver.hourly_cost,
        concessions: log.long_days + log.short_rests,
        paid_hours,
    })
}

/// Says what a trip with these stands comes to, or gives `None` if no schedule of them is lawful.
pub fn verdict(road: &Road, driver: &RouteDriver, stands: &[Stand]) -> Option<Verdict> {
    driven(road, driver, stands, &lengthened(driver, stands))
}

/// Gives the halts as a driver makes them. A pause that has grown to the length of a longer kind is listed as that.
pub fn as_driven(road: &Road, driver: &RouteDriver, stands: &[Stand]) -> Vec<Halt> {
    let (mut halts, mut log) = (lengthened(driver, stands), Logbook::new(driver));
    let mut relisted = halts.clone();
    for ((Stand { timing, .. }, halt), relisted) in stands.iter().zip(&halts).zip(&mut relisted) {
        let [_, pause] = log.halt(timing, *halt);
        // Time on the quay never helps a crossing to a longer kind.
        let counted = if timing.crossing > Hours::ZERO { timing.crossing } else { pause.end - pause.start };
        let is_reached = |&kind: &PauseKind| {
            halt.pause.is_shorter_than(kind) && driver.lengths[kind as usize].is_some_and(|length| length <= counted)
        };
        let is_lengthened = Some(counted) > driver.lengths[halt.pause as usize];
        let longer = [PauseKind::Restart, PauseKind::Rest, PauseKind::Break].into_iter().find(is_reached);
        if let (true, Some(kind)) = (is_lengthened, longer) {
            (relisted.pause, relisted.until) = (kind, pause.end);
        }
    }
    // Counted as a restart, a long rest could use up the new week's one raise too soon.
    if relisted != halts && driven(road, driver, stands, &relisted).is_some() {
        halts = relisted;
    }
    // Nothing would show that a pause on the road comes after a stop at the same point that takes no time.
    for (index, stand) in stands.iter().enumerate().filter(|(_, stand)| matches!(stand.halt.spot, Spot::Roadside(_))) {
        let is_instant = |Stand { halt, timing, .. }: &&Stand| {
            halt.visit().is_some()
                && halt.pause == PauseKind::Wait
                && timing.out + timing.work + timing.back == Hours::ZERO
                && timing.road == stand.timing.road
        };
        halts[index - stands[..index].iter().rev().take_while(is_instant).count()..=index].rotate_right(1);
    }
    halts.pop();
    halts
}
