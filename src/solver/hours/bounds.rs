//! Drops the labels, and the parts of them, that some pair of bounds takes past a threshold on the total cost.

use super::labels::Label;
use super::needs::{Choice, Needs, Role};
use super::pair::Pair;
use super::road::Road;
use super::stock::Stock;
use crate::model::{Fuel, Hours, Money, PauseKind, RouteDriver, Timing};
use crate::solver::piecewise::Piece;

pub struct Bounds<'a> {
    road: &'a Road<'a>,
    driver: &'a RouteDriver,
    /// The pauses that can be taken by the road, shortest first, with their lengths.
    pub roadside: Vec<(Choice, Hours)>,
    /// The first pair is quick to ask. The others see only the labels that it lets through.
    pub first: &'a Pair,
    others: &'a [Pair],
    max_stops: Option<u32>,
    threshold: Money,
    /// The least that a plan dropped under this threshold could cost.
    pub least_dropped: Option<Money>,
    /// The work that has been done since this was last taken.
    pub steps: usize,
}

impl<'a> Bounds<'a> {
    pub fn new(
        road: &'a Road,
        driver: &'a RouteDriver,
        pairs: &'a [Pair],
        max_stops: Option<u32>,
        threshold: Money,
    ) -> Self {
        let with_length = |choice: Choice| Some((choice, driver.pause_hours(choice.kind, &Timing::default())?));
        let pauses = Choice::all(driver).into_iter().skip(1).filter_map(with_length);
        Self {
            road,
            driver,
            roadside: if driver.roadside_cost.is_some() { pauses.collect() } else { Vec::new() },
            first: &pairs[0],
            others: &pairs[1..],
            max_stops,
            threshold,
            least_dropped: None,
            steps: 0,
        }
    }

    /// Whether a plan that costs `total` or more can be under the threshold.
    #[inline]
    pub fn fits(&mut self, total: Money) -> bool {
        if total > self.threshold {
            self.least_dropped = Some(self.least_dropped.map_or(total, |least| least.min(total)));
        }
        total <= self.threshold
    }

    fn pairs(&self) -> impl Iterator<Item = &'a Pair> + use<'a> {
        [self.first].into_iter().chain(self.others)
    }

    /// The least delay with which a vehicle can come to a place.
    pub fn earliest(&self, place: usize) -> Hours {
        self.pairs().map(|pair| pair.time.before(place).earliest()).fold(Hours::ZERO, Hours::max)
    }

    /// Gives the least sum of a piece's cost and the fuel bound, just before a place.
    #[inline]
    pub fn with_fuel(&mut self, pair: &Pair, place: usize, piece: &Piece) -> Option<Money> {
        let fuel = pair.fuel.before(place, piece.stops);
        self.steps += 2 + fuel.len() / 3;
        if self.max_stops.is_none_or(|most| piece.stops <= most) { fuel.least(piece) } else { None }
    }

    /// Gives the least that time and pauses cost up to a place, for these needs and this supply there. If that and the
    /// `other` costs pass the threshold, it gives `None`.
    #[inline]
    pub fn for_time(&mut self, pair: &Pair, place: usize, needs: &Needs, supply: Fuel, other: Money) -> Option<Money> {
        let (driver, time, most) = (self.driver, pair.time.before(place), self.threshold - other);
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
                // A restart that leaves the raise to a later one may have come earlier, with more of the cycle left.
                let is_plain_restart = choice == Choice { kind: PauseKind::Restart, role: Role::Plain };
                let raises_later = needs.raises_cycle && is_plain_restart;
                let relaxed = Needs { raises_cycle: needs.raises_cycle && !raises_later, ..*needs };
                relaxed.before_pause(choice, length, road, driver).and_then(|before| {
                    time.least(&Needs { raises_cycle: before.raises_cycle || raises_later, ..before }, supply)
                })
            };
            for_time = for_time.into_iter().chain(after.map(|before| before + cost)).min();
        }
        for_time.filter(|&for_time| self.fits(other + for_time))
    }

    /// Gives the part of a piece that is under the threshold, where time and pauses cost `for_time` up to the place.
    #[inline]
    pub fn narrow(&self, pair: &Pair, place: usize, piece: &Piece, for_time: Money) -> Option<Piece> {
        pair.fuel.before(place, piece.stops).narrow(piece, self.threshold - for_time)
    }

    /// Gives the part of a label that one pair leaves under the threshold.
    #[inline]
    pub fn part_under(&mut self, pair: &Pair, place: usize, label: Label) -> Option<Label> {
        let with_fuel = self.with_fuel(pair, place, &label.piece)?;
        let for_time = self.for_time(pair, place, &label.needs, label.piece.from, with_fuel)?;
        Some(Label { piece: self.narrow(pair, place, &label.piece, for_time)?, with_fuel, for_time, ..label })
    }

    /// Gives the part of a label that all pairs after the first leave under the threshold.
    #[inline]
    pub fn part_under_the_others(&mut self, place: usize, label: Label) -> Option<Label> {
        let part = self.others.iter().try_fold(label, |label, pair| self.part_under(pair, place, label))?;
        Some(Label { piece: part.piece, ..label })
    }

    /// Keeps `count` of the labels. Each pair chooses an equal share, since each is blind to something else.
    pub fn keep_the_best(&mut self, place: usize, labels: &mut Vec<Label>, count: usize) {
        let share = count / (1 + self.others.len());
        for (index, pair) in self.pairs().enumerate() {
            labels[index * share..].sort_by_cached_key(|label| self.rank_by(pair, place, label));
        }
        labels.truncate(count);
    }

    /// Gives the least that a plan with this label costs, and then how much the label needs.
    fn rank_by(&mut self, pair: &Pair, place: usize, Label { piece, needs, .. }: &Label) -> (Money, Hours) {
        let with_fuel = self.with_fuel(pair, place, piece);
        let total = with_fuel.and_then(|sum| Some(sum + self.for_time(pair, place, needs, piece.from, sum)?));
        (total.unwrap_or(self.threshold), Stock::needed(needs, piece.from, self.road.places[place].timing.road).worth())
    }
}
