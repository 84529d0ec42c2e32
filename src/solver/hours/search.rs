//! The walk from the destination back to the start, under a threshold on the total cost.

use std::mem::take;

use super::clock_bound::ClockBound;
use super::fuel_bound::FuelBound;
use super::labels::{Label, Limited, admit};
use super::needs::Needs;
use super::road::{Kind, Place, Road};
use super::schedule::{Decision, Tank};
use crate::model::{Clocks, Fuel, Hours, Money, PauseKind, Price, RouteDriver, Timing};
use crate::solver::course::{LegEnd, Pump};
use crate::solver::piecewise::{Line, Piece};
use crate::solver::stop::offers_on;
use crate::solver::trail::Trail;
use crate::solver::{Budget, Interrupt};

/// The first threshold lies above the bounds by the trip's cost divided by this.
const FIRST_MARGIN: i128 = 500;
/// These bound the memory, and the sums of hours.
const MAX_LABELS: usize = 100_000;
const MAX_STEPS: usize = 2 << 20;
const HORIZON: Hours = Hours(Hours::UNLIMITED.0 / 4);

/// A label that may be worth having, with the decision that it adds.
type Candidate = (Label, Decision);

pub struct Search<'a> {
    road: &'a Road<'a>,
    driver: &'a RouteDriver,
    fuel: FuelBound,
    time: ClockBound,
    max_stops: Option<u32>,
    spare_hours: Option<Hours>,
    /// A visit that only pauses may burn any amount of fuel up to this.
    most_loss: Fuel,
    /// No plan costs less than this.
    lower_bound: Money,
    threshold: Money,
    /// The least that a plan dropped by this pass could cost.
    least_dropped: Option<Money>,
    labels: Vec<Label>,
    candidates: Vec<Candidate>,
    trail: Trail<Decision>,
    /// The place that the labels are just before, and the needs that are worth telling apart there.
    place: usize,
    most_needs: Clocks,
    steps: usize,
}

impl<'a> Search<'a> {
    /// Prepares a search, or gives `None` if the bounds show that there is no plan.
    pub fn new(
        road: &'a Road,
        driver: &'a RouteDriver,
        max_stops: Option<u32>,
        spills: bool,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Interrupt> {
        let fuel = FuelBound::new(road, driver, max_stops, budget)?;
        let arrival = road.course.arrival_without_a_stop().unwrap_or(road.course.arrival());
        let Some(for_fuel) = fuel.before(road.places.len(), 0).least(&arrival) else { return Ok(None) };
        let time = ClockBound::new(road, driver, budget)?;
        let (end, spare_hours) = (road.places.len(), road.spare_hours(driver));
        let for_time = if spare_hours.unwrap_or_default() >= Hours::ZERO { time.before(end).cheapest() } else { None };
        let Some(for_time) = for_time else { return Ok(None) };
        let time_cost = road.course.route.arrival(driver).road * driver.hourly_cost + for_time;
        Ok(Some(Self {
            road,
            driver,
            fuel,
            time,
            max_stops,
            spare_hours,
            most_loss: if spills { road.most_loss() } else { Fuel::ZERO },
            lower_bound: for_time + for_fuel,
            threshold: for_time + for_fuel + Money((time_cost.0 + for_fuel.0.abs()) / FIRST_MARGIN),
            least_dropped: None,
            labels: Vec::new(),
            candidates: Vec::new(),
            trail: Trail::new(),
            place: end,
            most_needs: driver.limits,
            steps: 0,
        }))
    }

    /// Finds the cheapest plan, if it is under the threshold. If it is not, the threshold rises.
    pub fn pass(&mut self, budget: &mut Budget) -> Result<Option<Vec<Decision>>, Interrupt> {
        let arrival = Label {
            piece: self.road.course.arrival(),
            needs: Needs::default(),
            hours: Hours::ZERO,
            has_first_stop: false,
        };
        let mut labels_seen = 0;
        self.labels = vec![arrival];
        let course = self.road.course;
        let unstopped = if course.first_stop_differs() { course.arrival_without_a_stop() } else { None };
        self.labels.extend(unstopped.map(|piece| Label { piece, has_first_stop: true, ..arrival }));
        (self.trail, self.least_dropped) = (Trail::new(), None);
        for (index, place) in self.road.places.iter().enumerate().rev() {
            (self.place, self.most_needs) = (index, Needs::worth_telling_apart(self.driver, place.timing.road));
            self.step_back_over(place, budget)?;
            self.drive_back(place.timing.road, self.road.gap_before(index), budget)?;
            labels_seen += self.labels.len();
            if self.labels.is_empty() {
                break;
            }
            if self.trail.is_due_for_compaction() {
                self.trail.compact(self.labels.iter_mut().map(|label| &mut label.piece.step).collect(), budget)?;
            }
        }
        let (found, margin) = (self.set_out(), self.threshold - self.lower_bound);
        // Once labels are many, their number rises steeply with the threshold.
        let growth = match labels_seen / (self.road.places.len() - self.place) {
            0..4 => 16,
            4..16 => 12,
            _ => 10,
        };
        let next = self.lower_bound + Money((margin.0 / 8 + 1) * growth);
        self.threshold = self.least_dropped.map_or(next, |least| least.max(next));
        Ok(found)
    }

    /// Whether the last pass dropped no label for its cost.
    pub fn seems_hopeless(&self) -> bool {
        self.least_dropped.is_none()
    }

    /// Whether a plan that costs `total` or more can be under the threshold.
    #[inline]
    fn fits(&mut self, total: Money) -> bool {
        if total > self.threshold {
            self.least_dropped = Some(self.least_dropped.map_or(total, |least| least.min(total)));
        }
        total <= self.threshold
    }

    /// Gives the part of a label that is under the threshold. `with_fuel` is the least sum of its cost and the fuel
    /// bound.
    #[inline]
    fn bounded(&mut self, label: &Label, with_fuel: Money) -> Option<Piece> {
        let (time, most) = (self.time.before(self.place), self.threshold - with_fuel);
        self.steps += 2 + time.len() / 16;
        let hours = self.spare_hours.unwrap_or_default() - label.hours;
        let mut for_time = time.least(label.needs, hours);
        // The bound puts off a pause on the road, which may have to come just here.
        for (kind, length) in self.driver.roadside_cost.iter().flat_map(|_| self.driver.pauses(Hours::ZERO)) {
            let cost = Money::once(self.driver.roadside_cost?) + length * self.driver.hourly_cost;
            let at_best = time.cheapest()? + cost;
            if for_time.is_some_and(|known| known <= at_best) {
                break;
            }
            let after = if at_best > most {
                Some(at_best - cost)
            } else {
                time.least(label.needs.before_pause(kind, length), hours - length)
            };
            for_time = for_time.into_iter().chain(after.map(|before| before + cost)).min();
        }
        let for_time = for_time?;
        self.fits(with_fuel + for_time).then_some(())?;
        self.fuel.before(self.place, label.piece.stops).narrow(&label.piece, self.threshold - for_time)
    }

    #[inline]
    fn with_fuel(&mut self, piece: &Piece) -> Option<Money> {
        let fuel = self.fuel.before(self.place, piece.stops);
        self.steps += 2 + fuel.len() / 3;
        if self.max_stops.is_none_or(|most| piece.stops <= most) { fuel.least(piece) } else { None }
    }

    fn step_back_over(&mut self, place: &Place, budget: &mut Budget) -> Result<(), Interrupt> {
        let (mut labels, index) = (take(&mut self.labels), self.place);
        match place.kind {
            Kind::LegEnd { end, .. } => {
                labels.retain_mut(|label| clip(label, end));
                if place.timing.work > Hours::ZERO {
                    take(&mut labels)
                        .iter()
                        .for_each(|label| self.halt(label, (label.piece, Tank::Burns), place.timing, true));
                }
            }
            Kind::Station { pump, parking, sells } => {
                for label in &labels {
                    self.visit(label, &pump, place.timing, parking, sells);
                }
                labels.retain(|_| !pump.required);
            }
        }
        labels.retain_mut(|label| {
            label.needs = label.needs.at_most(self.most_needs);
            if index % 4 != 0 {
                return true;
            }
            let piece = self.with_fuel(&label.piece).and_then(|with_fuel| self.bounded(label, with_fuel));
            piece.map(|piece| label.piece = piece).is_some()
        });
        self.labels = labels;
        self.admit_candidates(budget)
    }

    fn admit_candidates(&mut self, budget: &mut Budget) -> Result<(), Interrupt> {
        let limited = Limited { hours: self.spare_hours.is_some(), stops: self.max_stops.is_some() };
        for (label, decision) in self.candidates.drain(..) {
            budget.spend(3 + self.labels.len() / 6)?;
            if let Some(new) = admit(&mut self.labels, label, limited) {
                new.piece.step = self.trail.record(decision, Fuel::ZERO, new.piece.step);
            }
            if label.hours > HORIZON || self.labels.len() > MAX_LABELS || self.trail.len() > MAX_STEPS {
                return Err(Interrupt::Exhausted);
            }
        }
        budget.spend(10 + take(&mut self.steps))
    }

    /// Tries each way to visit a station and go on with `label`.
    #[inline]
    fn visit(&mut self, label: &Label, pump: &Pump, timing: Timing, parking: bool, sells: bool) {
        let (course, start_fuel) = (self.road.course, self.road.course.route.start_fuel);
        if sells && !label.has_first_stop {
            for (piece, up_to) in offers_on(pump, &label.piece, pump.floor).into_iter().flatten() {
                self.halt(label, (piece, Tank::Buys(up_to)), timing, parking);
            }
            if course.first_stop_differs() && course.may_be_first(pump.station) && start_fuel >= pump.first_floor {
                for (piece, up_to) in offers_on(pump, &label.piece, pump.first_floor).into_iter().flatten() {
                    self.halt(&Label { has_first_stop: true, ..*label }, (piece, Tank::Buys(up_to)), timing, parking);
                }
            }
        }
        if parking && !pump.required {
            let (Piece { from, to, line, .. }, loss) = (label.piece, pump.loss);
            let floor = if label.has_first_stop { pump.first_floor } else { pump.floor };
            let line = Line { at_zero: line.at(Fuel::ZERO - loss) + pump.fixed_cost, ..line };
            let piece = Piece { from: floor.max(from + loss), to: pump.fullest.min(to + loss), line, ..label.piece };
            let timing = Timing { work: Hours::ZERO, ..timing };
            self.halt(label, (piece, Tank::Burns), timing, parking);
            if self.most_loss > loss {
                let (from, line) =
                    (floor.max(to + loss + Fuel::DROP), Line { at_zero: line.at(to + loss), slope: Price::ZERO });
                let piece = Piece { from, to: pump.fullest.min(to + self.most_loss), line, ..piece };
                self.halt(label, (piece, Tank::Spills), timing, parking);
            }
        }
    }

    /// Tries each pause that can go with a halt. `piece` is the halt's cost apart from time.
    #[inline]
    fn halt(&mut self, label: &Label, (piece, tank): (Piece, Tank), timing: Timing, parking: bool) {
        let driver = self.driver;
        let Some(with_fuel) = self.with_fuel(&piece) else { return };
        let Some(at_least) = self.time.before(self.place).cheapest().map(|time| time + with_fuel) else { return };
        let label = Label { piece, ..*label };
        let is_for_a_pause = !matches!(tank, Tank::Buys(_)) && timing.work == Hours::ZERO;
        let plain = label.needs.before_halt(timing, None, driver.limits);
        // A pause on the road just after is of use only where it could not as well come before.
        let after =
            driver.roadside_cost.filter(|_| plain.is_none()).into_iter().flat_map(|_| driver.pauses(Hours::ZERO));
        for after in [None].into_iter().chain(after.map(Some)) {
            let (needs, mut fixed, mut hours) = (label.needs, Money::ZERO, timing.out + timing.work + timing.back);
            let needs = after.map_or(needs, |(kind, length)| {
                (fixed, hours) = (Money::once(driver.roadside_cost.unwrap_or_default()), hours + length);
                needs.before_pause(kind, length)
            });
            if !driver.limits.covers(needs.0) {
                continue;
            }
            let none = (!is_for_a_pause && !driver.is_a_break(timing.work)).then_some(None);
            let pauses = driver.pauses(timing.work).filter(|pause| parking || pause.1 == Hours::ZERO);
            for pause in none.into_iter().chain(pauses.map(Some)) {
                let hours = hours + pause.map_or(Hours::ZERO, |pause| pause.1);
                let cost = fixed + hours * driver.hourly_cost;
                if !self.fits(at_least + cost) {
                    break;
                }
                let Some(needs) = needs.before_halt(timing, pause, driver.limits) else { continue };
                let mut new = dearer(&label, needs.at_most(self.most_needs), hours, cost);
                let Some(piece) = self.bounded(&new, with_fuel + cost) else { continue };
                new.piece = piece;
                let (place, [pause, after]) =
                    (self.place as u32, [pause, after].map(|pause| pause.map(|pause| pause.0)));
                let decision = Decision::Halt { place, tank, pause, after };
                self.candidates.push((new, decision));
            }
        }
    }

    /// A pause on the road comes as early as it can, where a clock would otherwise have to hold more than its limit.
    fn drive_back(&mut self, mut road: Hours, mut hours: Hours, budget: &mut Budget) -> Result<(), Interrupt> {
        let (driver, limits) = (self.driver, self.driver.limits);
        while hours > Hours::ZERO && !self.labels.is_empty() {
            let mut part = hours;
            if let Some(cost) = driver.roadside_cost {
                for label in self.labels.extract_if(.., |label| label.needs.driving_left(limits) == Hours::ZERO) {
                    self.candidates.extend(driver.pauses(Hours::ZERO).filter_map(|(kind, length): (PauseKind, _)| {
                        let needs = Some(label.needs.before_pause(kind, length))
                            .filter(|needs| needs.driving_left(limits) > Hours::ZERO)?;
                        let new = dearer(&label, needs, length, Money::once(cost) + length * driver.hourly_cost);
                        Some((new, Decision::Roadside { road, kind }))
                    }));
                }
                self.steps += self.labels.len();
                self.admit_candidates(budget)?;
                part = self.labels.iter().map(|label| label.needs.driving_left(limits)).fold(hours, Hours::min);
            }
            self.labels.retain_mut(|label| {
                label.needs = label.needs.before_driving(part);
                limits.covers(label.needs.0)
            });
            (road, hours) = (road - part, hours - part);
        }
        Ok(())
    }

    /// Finds the best label that the vehicle and the driver can begin with, after a pause or without one.
    fn set_out(&mut self) -> Option<Vec<Decision>> {
        let (course, driver, mut best) = (self.road.course, self.driver, None);
        let supply = course.route.start_fuel;
        for label in take(&mut self.labels) {
            let is_right_kind = label.has_first_stop == course.first_stop_differs();
            for pause in [None].into_iter().chain(driver.pauses(Hours::ZERO).map(Some)) {
                let hours = pause.map_or(Hours::ZERO, |pause| pause.1);
                let needs = pause.map_or(label.needs, |(kind, hours)| label.needs.before_pause(kind, hours));
                let rank = (label.piece.line.at(supply) + hours * driver.hourly_cost, label.piece.stops);
                if is_right_kind
                    && (label.piece.from..=label.piece.to).contains(&supply)
                    && driver.start.covers(needs.0)
                    && self.spare_hours.is_none_or(|spare| label.hours + hours <= spare)
                    && self.fits(rank.0)
                    && best.is_none_or(|(best, _, _)| rank < best)
                {
                    best = Some((rank, pause.map(|pause| pause.0), label.piece.step));
                }
            }
        }
        best.map(|(_, pause, step)| {
            [Decision::Start(pause)].into_iter().chain(self.trail.follow(step).map(|step| step.0)).collect()
        })
    }
}

#[inline]
fn dearer(label: &Label, needs: Needs, hours: Hours, cost: Money) -> Label {
    let line = Line { at_zero: label.piece.line.at_zero + cost, ..label.piece.line };
    Label { piece: Piece { line, ..label.piece }, needs, hours: label.hours + hours, ..*label }
}

/// Cuts a label to the supplies that get past the end of a leg. Returns whether any are left.
fn clip(label: &mut Label, end: LegEnd) -> bool {
    let floor = if label.has_first_stop { end.first_floor } else { end.floor };
    (label.piece.from, label.piece.to) = (label.piece.from.max(floor), label.piece.to.min(end.cap));
    !label.is_empty()
}
