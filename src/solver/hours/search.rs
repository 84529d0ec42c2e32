//! The walk from the destination back to the start, under a threshold on the total cost.

use std::mem::take;

use super::bounds::Bounds;
use super::decisions::{Decision, Tank};
use super::labels::{Contest, Label, admit};
use super::needs::{Choice, Needs, Role};
use super::pair::Pair;
use super::pass::{Breadth, Found, Pass};
use super::road::{Kind, Place, Road};
use super::rules::Rules;
use crate::model::{Clocks, Fuel, Hours, Money, PauseKind, Price, RouteDriver, Timing, Window};
use crate::solver::course::{LegEnd, Pump};
use crate::solver::piecewise::{Line, Piece};
use crate::solver::stop::offers_on;
use crate::solver::trail::Trail;
use crate::solver::{Budget, Interrupt};

/// These bound the memory.
const MAX_LABELS: usize = 100_000;
const MAX_STEPS: usize = 1 << 20;
/// A pass that only looks for some plan keeps this many labels at a place.
const FEW_LABELS: usize = 32;
/// This is below any cost, and leaves room to add to.
const NOT_ASKED: Money = Money(i128::MIN / 4);

pub struct Search<'a> {
    road: &'a Road<'a>,
    driver: &'a RouteDriver,
    cuts: &'a [Hours],
    choices: Vec<Choice>,
    bounds: Bounds<'a>,
    /// A visit that only pauses may burn any amount of fuel up to this.
    most_loss: Fuel,
    /// Whether the number of stops is capped, or breaks ties. If not, it would only set labels apart.
    minds_stops: bool,
    labels: Vec<Label>,
    /// The labels that may be worth having, each with the decision that it adds.
    candidates: Vec<(Label, Decision)>,
    trail: Trail<Decision>,
    /// The place that the labels are just before, the needs that are worth telling apart there, and what else counts.
    place: usize,
    most_needs: Clocks,
    contest: Contest,
}

impl<'a> Search<'a> {
    pub fn new(road: &'a Road, rules: &'a Rules, pairs: &'a [Pair], max_stops: Option<u32>, threshold: Money) -> Self {
        let driver = &rules.driver;
        let is_timed =
            driver.watches_the_time() || driver.new_week.is_some() || driver.long_days.max(driver.short_rests) > 0;
        Self {
            road,
            driver,
            cuts: &rules.cuts,
            choices: Choice::all(driver),
            bounds: Bounds::new(road, driver, pairs, max_stops, threshold),
            most_loss: if rules.spills { road.most_loss() } else { Fuel::ZERO },
            minds_stops: rules.breaks_ties || max_stops.is_some(),
            labels: Vec::new(),
            candidates: Vec::new(),
            trail: Trail::new(),
            place: road.places.len(),
            most_needs: driver.limits,
            contest: Contest {
                counts_stops: max_stops.is_some(),
                is_timed,
                earliest: Hours::ZERO,
                hourly_cost: Price::ZERO,
            },
        }
    }

    /// Finds the cheapest plan, if it is under the threshold.
    pub fn pass(mut self, on_arrival: Needs, breadth: Breadth, budget: &mut Budget) -> Result<Pass, Interrupt> {
        let (course, before, mut labels_seen) = (self.road.course, budget.left(), 0);
        let (with_fuel, for_time) = (NOT_ASKED, NOT_ASKED);
        let arrival = Label { piece: course.arrival(), needs: on_arrival, has_first_stop: false, with_fuel, for_time };
        let unstopped = if course.first_stop_differs() { course.arrival_without_a_stop() } else { None };
        self.labels.push(arrival);
        self.labels.extend(unstopped.map(|piece| Label { piece, has_first_stop: true, ..arrival }));
        for (index, place) in self.road.places.iter().enumerate().rev() {
            (self.place, self.most_needs) = (index, Needs::worth_telling_apart(self.driver, place.timing.road));
            (self.contest.earliest, self.contest.hourly_cost) =
                (self.bounds.earliest(index), self.road.hourly_cost(index, self.driver));
            if !breadth.leaves_out(index, place) {
                self.step_back_over(place, budget)?;
            }
            self.contest.earliest = index.checked_sub(1).map_or(Hours::ZERO, |before| self.bounds.earliest(before));
            labels_seen += self.labels.len();
            if breadth != Breadth::All && self.labels.len() > FEW_LABELS {
                self.bounds.keep_the_best(index, &mut self.labels, FEW_LABELS * 3 / 4);
            }
            self.drive_back(budget)?;
            if self.labels.is_empty() {
                break;
            }
            if self.trail.is_due_for_compaction() {
                self.trail.compact(self.labels.iter_mut().map(|label| &mut label.piece.step).collect(), budget)?;
            }
        }
        let found = self.set_out();
        let crowd = labels_seen / (self.road.places.len() - self.place);
        Ok(Pass { found, least_dropped: self.bounds.least_dropped, crowd, steps: before - budget.left() })
    }

    fn step_back_over(&mut self, place: &Place, budget: &mut Budget) -> Result<(), Interrupt> {
        let (mut labels, index, timing) = (take(&mut self.labels), self.place, &place.timing);
        if index == self.road.last_paid {
            labels.iter_mut().for_each(|label| label.needs.trip_waits_for = Hours::ZERO);
        }
        match place.kind {
            Kind::LegEnd { end, .. } => labels.retain_mut(|label| clip(label, end)),
            Kind::Halt(_) if timing.window == Window::ALWAYS => {}
            Kind::Halt(_) => labels.retain_mut(|label| {
                label.needs.within(timing.window, timing.road, self.driver).map(|needs| label.needs = needs).is_some()
            }),
            Kind::Station { pump, parking, sells } => {
                labels.iter().for_each(|label| self.visit(label, &pump, timing, parking, sells));
                labels.retain(|_| !pump.required);
            }
        }
        if place.is_a_halt() {
            take(&mut labels).iter().for_each(|label| {
                self.halt(label, [Some((label.piece, Tank::Stays)), None], label.with_fuel, timing, true)
            });
        }
        labels.retain_mut(|label| {
            label.needs = label.needs.at_most(self.most_needs);
            // A label's bounds change slowly, so they are not asked again at every place.
            if index % 4 != 0 && index + 1 < self.road.places.len() {
                return true;
            }
            let part = self.bounds.part_under(self.bounds.first, index, *label);
            part.and_then(|part| self.bounds.part_under_the_others(index, part)).map(|part| *label = part).is_some()
        });
        self.labels = labels;
        self.admit_candidates(budget)
    }

    fn admit_candidates(&mut self, budget: &mut Budget) -> Result<(), Interrupt> {
        for (label, decision) in self.candidates.drain(..) {
            budget.spend(3 + self.labels.len() / 6)?;
            if let Some(new) = admit(&mut self.labels, label, &self.contest) {
                new.piece.step = self.trail.record(decision, Fuel::ZERO, new.piece.step);
            }
            if self.labels.len() > MAX_LABELS || self.trail.len() > MAX_STEPS {
                return Err(Interrupt::Exhausted);
            }
        }
        budget.spend(10 + take(&mut self.bounds.steps))
    }

    /// Tries each way to visit a station and go on with `label`.
    #[inline]
    fn visit(&mut self, label: &Label, pump: &Pump, timing: &Timing, parking: bool, sells: bool) {
        let (course, start_fuel) = (self.road.course, self.road.course.route.start_fuel);
        if sells && !label.has_first_stop {
            self.buy(label, pump, pump.floor, timing, parking);
            if course.first_stop_differs() && course.may_be_first(pump.station) && start_fuel >= pump.first_floor {
                self.buy(&Label { has_first_stop: true, ..*label }, pump, pump.first_floor, timing, parking);
            }
        }
        if parking && !pump.required {
            let (Piece { from, to, line, .. }, loss) = (label.piece, pump.loss);
            let floor = if label.has_first_stop { pump.first_floor } else { pump.floor };
            let line = Line { at_zero: line.at(Fuel::ZERO - loss) + pump.fixed_cost, ..line };
            let piece = Piece { from: floor.max(from + loss), to: pump.fullest.min(to + loss), line, ..label.piece };
            let spilling = (self.most_loss > loss).then(|| {
                let (from, line) =
                    (floor.max(to + loss + Fuel::DROP), Line { at_zero: line.at(to + loss), slope: Price::ZERO });
                (Piece { from, to: pump.fullest.min(to + self.most_loss), line, ..piece }, Tank::Spills)
            });
            let (ways, timing) = ([Some((piece, Tank::Burns)), spilling], Timing { work: Hours::ZERO, ..*timing });
            self.halt(label, ways, label.with_fuel + pump.fixed_cost, &timing, parking);
        }
    }

    /// Tries each way to buy at a pump, for the supplies from `floor` up.
    #[inline]
    fn buy(&mut self, label: &Label, pump: &Pump, floor: Fuel, timing: &Timing, parking: bool) {
        let (pair, mut least) = (self.bounds.first, None::<Money>);
        // The label's clock bound has the cost of this visit already, apart from the fuelling.
        let beside = label.for_time - pump.fixed_cost
            + self.road.fuelling_cost(self.place, self.driver, pair.detail.end_of_waiting);
        let ways = offers_on(pump, &label.piece, floor).map(|offer| {
            let (mut piece, up_to) = offer?;
            piece.stops *= u32::from(self.minds_stops);
            let with_fuel =
                self.bounds.with_fuel(pair, self.place, &piece).filter(|&sum| self.bounds.fits(sum + beside))?;
            least = Some(least.map_or(with_fuel, |least| least.min(with_fuel)));
            Some((piece, Tank::Buys(up_to)))
        });
        if let Some(least) = least {
            self.halt(label, ways, least, timing, parking);
        }
    }

    /// Tries each pause that can go with a halt before `label`. Each of its `ways` is the cost apart from time, for one
    /// thing that it can do to the fuel. They take equally long, so what the clocks allow is worked out once. With the
    /// fuel bound, none of them costs less than `least`.
    #[inline]
    fn halt(&mut self, label: &Label, ways: [Option<(Piece, Tank)>; 2], least: Money, timing: &Timing, parking: bool) {
        let (driver, place, pair) = (self.driver, self.place, self.bounds.first);
        let Some(&(_, tank)) = ways.iter().flatten().next() else { return };
        let Some(at_least) = pair.time.before(place).cheapest().map(|time| time + least) else { return };
        let mut with_fuel = None;
        let takes = timing.out + timing.work + timing.back;
        let supply = ways.iter().flatten().map(|(piece, _)| piece.from).min().unwrap_or_default();
        // A pause on the road just after is of use only where it could not as well come before.
        let is_tight = !matches!(tank, Tank::Stays) && label.needs.driving_to_a_choice(driver) < takes;
        for after in 0..=if is_tight { self.bounds.roadside.len() } else { 0 } {
            let (after, needs, fixed) = match after.checked_sub(1).map(|index| self.bounds.roadside[index]) {
                None => (Choice::NONE, Some(label.needs), Money::ZERO),
                Some((choice, length)) => {
                    (choice, label.needs.before_pause(choice, length, timing.road, driver), self.roadside_cost(length))
                }
            };
            let Some(needs) = needs else { continue };
            // A visit that buys nothing is there for its pause, and a break that adds no time is better than none.
            let has_free_break = driver.pause_hours(PauseKind::Break, timing) == Some(timing.crossing);
            let must_pause = has_free_break || matches!(tank, Tank::Burns | Tank::Spills);
            for index in must_pause.into()..self.choices.len() {
                let pause = self.choices[index];
                let Some(hours) = driver.pause_hours(pause.kind, timing) else { break };
                let cost = fixed + (takes + hours) * self.contest.hourly_cost;
                if (hours > Hours::ZERO && !parking) || !self.bounds.fits(at_least + cost) {
                    break;
                }
                let Some(needs) = needs.before_halt(timing, pause, hours, driver) else { continue };
                let needs = needs.at_most(self.most_needs);
                let Some(for_time) = self.bounds.for_time(pair, place, &needs, supply, least + cost) else { continue };
                let with_fuel = *with_fuel.get_or_insert_with(|| {
                    [0, 1].map(|way| self.bounds.with_fuel(pair, place, &ways[way].as_ref()?.0))
                });
                for (&(piece, tank), with_fuel) in
                    ways.iter().zip(with_fuel).filter_map(|(way, sum)| way.as_ref().zip(sum))
                {
                    let new = Label { for_time, ..Label { piece, with_fuel, ..*label }.dearer(needs, cost) };
                    if self.bounds.fits(with_fuel + cost + for_time)
                        && let Some(piece) = self.bounds.narrow(pair, place, &new.piece, for_time)
                        && let Some(new) = self.bounds.part_under_the_others(place, Label { piece, ..new })
                    {
                        self.candidates.push((new, Decision::Halt { place: place as u32, tank, pause, after }));
                    }
                }
            }
        }
    }

    fn roadside_cost(&self, length: Hours) -> Money {
        Money::once(self.driver.roadside_cost.unwrap_or_default()) + length * self.contest.hourly_cost
    }

    /// Offers a pause after `road` hours of the route. A restart that waits for the new week had better come later, so
    /// it is timed as if it came at `last`. That can only lower a cost, and the plan is checked afterwards.
    fn pause_by_the_road(&mut self, label: &Label, (choice, length): (Choice, Hours), road: Hours, last: Hours) {
        let timed_at = if choice.role == Role::RaisesTheCycle { last.max(road) } else { road };
        let needs = label.needs.before_pause(choice, length, timed_at, self.driver);
        let new = needs.map(|needs| label.dearer(needs, self.roadside_cost(length)));
        self.candidates.extend(new.map(|new| (new, Decision::Roadside { road, choice })));
    }

    /// Drives back to the place before, or to the start.
    fn drive_back(&mut self, budget: &mut Budget) -> Result<(), Interrupt> {
        let (driver, first) = (self.driver, self.road.road_before(self.place));
        let mut road = self.road.places[self.place].timing.road;
        let cuts =
            &self.cuts[self.cuts.partition_point(|&cut| cut <= first)..self.cuts.partition_point(|&cut| cut <= road)];
        let is_on_the_road =
            self.road.places[..self.place].last().is_none_or(|before| !matches!(before.kind, Kind::Halt(_)));
        let mut last = road;
        for &cut in cuts.iter().rev().chain([&first]) {
            self.drive_a_stretch(road, cut, last, budget)?;
            let raising = self.bounds.roadside.iter().copied().find(|pause| pause.0.role == Role::RaisesTheCycle);
            if let Some((restart, week)) = raising.zip(driver.new_week)
                && is_on_the_road
                && cut <= driver.start.cycle
                && cut + self.contest.earliest + restart.1 < week.hour
            {
                self.labels.clone().iter().for_each(|label| self.pause_by_the_road(label, restart, cut, last));
                self.admit_candidates(budget)?;
            }
            (road, last) = (cut, cut - Hours::MOMENT);
        }
        Ok(())
    }

    /// A pause on the road comes as early as it can, where a clock would otherwise have to hold more than its limit.
    /// It also comes as late as it can, where it then takes nothing from the shift.
    fn drive_a_stretch(
        &mut self,
        mut road: Hours,
        to: Hours,
        last: Hours,
        budget: &mut Budget,
    ) -> Result<(), Interrupt> {
        let driver = self.driver;
        while road > to && !self.labels.is_empty() {
            let mut part = road - to;
            if !self.bounds.roadside.is_empty() {
                for index in 0..self.labels.len() {
                    let needs = &self.labels[index].needs;
                    if needs.driving_to_a_choice(driver) == Hours::ZERO || needs.may_outlast_the_shift(driver) {
                        let label = self.labels[index];
                        for pause in 0..self.bounds.roadside.len() {
                            self.pause_by_the_road(&label, self.bounds.roadside[pause], road, last);
                        }
                    }
                }
                let can_move = |label: &Label| label.needs.driving_left(driver) > Hours::ZERO;
                self.labels.retain(can_move);
                self.candidates.retain(|(label, _)| can_move(label));
                self.bounds.steps += self.labels.len();
                self.admit_candidates(budget)?;
                let to_a_choice = |label: &Label| label.needs.before_driving(Hours::MOMENT).driving_to_a_choice(driver);
                part = self.labels.iter().map(|label| to_a_choice(label) + Hours::MOMENT).fold(part, Hours::min);
            }
            self.labels.retain_mut(|label| {
                label.needs = label.needs.before_driving(part);
                label.needs.fit(driver)
            });
            road = road - part;
        }
        Ok(())
    }

    /// Finds the best label that the vehicle and the driver can begin with, after a pause or without one.
    fn set_out(&mut self) -> Option<Found> {
        let (course, driver, mut best) = (self.road.course, self.driver, None);
        let supply = course.route.start_fuel;
        let can_begin = |label: &Label| {
            label.has_first_stop == course.first_stop_differs() && (label.piece.from..=label.piece.to).contains(&supply)
        };
        for label in take(&mut self.labels).into_iter().filter(can_begin) {
            for &pause in &self.choices {
                let hours = driver.pause_hours(pause.kind, &Timing::default()).unwrap_or_default();
                let needs = match pause.kind {
                    PauseKind::Wait if driver.is_resting => {
                        Some(label.needs.after_lengthening(driver, driver.is_between_weeks))
                    }
                    _ => label.needs.before_pause(pause, hours, Hours::ZERO, driver),
                };
                let Some(needs) = needs.filter(|needs| needs.are_met_at_the_start(driver)) else { continue };
                let without_waiting = label.piece.line.at(supply) + hours * driver.hourly_cost;
                let cost = without_waiting + needs.trip_waits_for * driver.hourly_cost;
                // Of equally cheap plans, one that spares the concessions is better, and then one that is less busy.
                let long_days = needs.long_days + u32::from(needs.clocks.drive > driver.start.drive);
                let rank =
                    (cost, label.piece.stops, long_days + needs.short_rests, without_waiting, needs.raises_cycle);
                if self.bounds.fits(cost) && best.is_none_or(|(best, _, _)| rank < best) {
                    best = Some((rank, pause, label.piece.step));
                }
            }
        }
        let ((cost, ..), pause, step) = best?;
        let decisions = [Decision::Start(pause)].into_iter().chain(self.trail.follow(step).map(|step| step.0));
        Some(Found { cost, decisions: decisions.collect() })
    }
}

/// Cuts a label to the supplies that get past the end of a leg. Returns whether any are left.
fn clip(label: &mut Label, end: LegEnd) -> bool {
    let floor = if label.has_first_stop { end.first_floor } else { end.floor };
    (label.piece.from, label.piece.to) = (label.piece.from.max(floor), label.piece.to.min(end.cap));
    !label.is_empty()
}
