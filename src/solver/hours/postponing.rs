//! Among equally cheap schedules with the same purchases, finds one whose pauses are few and come late.

use super::road::{Kind, Road};
use super::schedule::{Stand, Verdict, verdict};
use crate::model::{Halt, Hours, Money, PauseKind, RouteDriver, Spot, Timing, Visit};

/// The most stands that are looked at in all. Only a trip with hundreds of pauses keeps some where the search put them.
const ALLOWANCE: usize = 4_000_000;

pub struct Schedule<'a> {
    road: &'a Road<'a>,
    driver: &'a RouteDriver,
    pub stands: Vec<Stand>,
    pub verdict: Verdict,
    pub steps: usize,
}

impl<'a> Schedule<'a> {
    /// Gives `None` if the stands have no lawful schedule.
    pub fn new(road: &'a Road, driver: &'a RouteDriver, stands: Vec<Stand>) -> Option<Self> {
        Some(Self { road, driver, verdict: verdict(road, driver, &stands)?, stands, steps: 0 })
    }

    /// Moves each pause on the road as late as it can be, from the first to the last.
    pub fn slide_pauses(&mut self) {
        let mut index = 0;
        while index + 1 < self.stands.len() {
            index += usize::from(!self.slide(index));
        }
    }

    /// Goes from the first pause to the last, and drops it or moves it later, until none can be.
    pub fn postpone_pauses(&mut self) {
        let (mut index, mut has_changed) = (0, false);
        while self.steps < ALLOWANCE {
            match self.stands.get(index).map(|stand| stand.halt.pause) {
                None if has_changed => (index, has_changed) = (0, false),
                None => break,
                Some(PauseKind::Wait) => index += 1,
                Some(_) if self.drop_pause(index) || self.move_later(index) || self.slide(index) => has_changed = true,
                Some(_) => index += 1,
            }
        }
    }

    /// Makes a change, and keeps it if the schedule stays lawful and no worse.
    fn attempt(&mut self, change: impl FnOnce(&mut Vec<Stand>)) -> bool {
        self.steps += self.stands.len();
        if self.steps > ALLOWANCE {
            return false;
        }
        let mut stands = self.stands.clone();
        change(&mut stands);
        let is_idle = |stand: &Stand| stand.is_for_its_pause() && stand.halt.pause == PauseKind::Wait;
        // Without a detour that was made for a pause, the levels at the later stops would change.
        if stands.iter().any(|stand| is_idle(stand) && stand.timing.out + stand.timing.back > Hours::ZERO) {
            return false;
        }
        stands.retain(|stand| !is_idle(stand));
        let Some(new) = verdict(self.road, self.driver, &stands).filter(|new| *new <= self.verdict) else {
            return false;
        };
        (self.stands, self.verdict) = (stands, new);
        true
    }

    fn drop_pause(&mut self, index: usize) -> bool {
        self.attempt(|stands| stands[index].halt = Halt::without_pause(stands[index].halt.spot))
    }

    /// Trades the pause for a shorter one or none at a later stand, or takes it to a later place that has no detour.
    fn move_later(&mut self, index: usize) -> bool {
        let own = self.stands[index];
        let saved = if own.is_for_its_pause() { own.fee } else { Money::ZERO };
        let is_shorter = |stand: &&Stand| stand.halt.pause.is_shorter_than(own.halt.pause);
        let reach =
            (index + 1 + self.stands[index + 1..].iter().take_while(is_shorter).count()).min(self.stands.len() - 1);
        (index + 1..=reach).rev().any(|later| {
            let trades = later < reach && self.attempt(|stands| trade(stands, index, later));
            trades
                || self.free_places_before(later, saved).into_iter().rev().any(|stand| {
                    self.attempt(|stands| {
                        stands.insert(later, stand);
                        trade(stands, index, later);
                    })
                })
        })
    }

    /// Lists the places between a stand and the one before it that have parking, no detour and at most this fee.
    fn free_places_before(&mut self, later: usize, most_fee: Money) -> Vec<Stand> {
        let (from, to) = (&self.stands[later - 1], &self.stands[later]);
        let has_a_place = |stand: &Stand| !matches!(stand.halt.spot, Spot::Start | Spot::Roadside(_));
        let first = from.place + usize::from(has_a_place(from));
        let end = self.stands[later..].iter().find(|stand| has_a_place(stand)).map_or(first, |stand| stand.place);
        let is_before = |timing: &Timing| timing.road < to.timing.road || has_a_place(to);
        let between =
            self.road.places.iter().enumerate().take(end).skip(first).take_while(|it| is_before(&it.1.timing));
        self.steps += end.saturating_sub(first) / 8;
        let free = between.filter_map(|(index, place)| match place.kind {
            Kind::Station { pump, parking: true, .. }
                if pump.fixed_cost <= most_fee
                    && place.timing.out + place.timing.back == Hours::ZERO
                    && pump.loss == Default::default()
                    && (place.timing.road > from.timing.road || has_a_place(from)) =>
            {
                let spot = Spot::Station(Visit { station: pump.station, quantity: None });
                Some(Stand::new(self.road, self.driver, index, Halt::without_pause(spot)))
            }
            _ => None,
        });
        free.collect()
    }

    /// Moves a pause on the road as late as it can be, past stops but not past a gate or another pause.
    fn slide(&mut self, index: usize) -> bool {
        let (Spot::Roadside(road), next) = (self.stands[index].halt.spot, self.stands[index + 1]) else { return false };
        let to = |stands: &mut Vec<Stand>, road: Hours| {
            (stands[index].halt.spot, stands[index].timing) = (Spot::Roadside(road), Timing::at(road));
        };
        let is_stop =
            next.halt.visit().is_some() && self.driver.pause_hours(next.halt.pause, &next.timing) == Some(Hours::ZERO);
        let past_it = |stands: &mut Vec<Stand>| {
            to(stands, next.timing.road);
            stands[index].place = next.place + 1;
            stands.swap(index, index + 1);
        };
        if is_stop && self.attempt(past_it) {
            return true;
        }
        let (mut lawful, mut too_late) = (road, next.timing.road + Hours::MOMENT);
        // Most pauses cannot move at all, which the first try shows.
        let mut tried = road + Hours::MOMENT;
        while tried < too_late {
            if self.attempt(|stands| to(stands, tried)) {
                lawful = tried
            } else {
                too_late = tried
            }
            tried = Hours((lawful.0 + too_late.0 + 1) / 2);
        }
        lawful > road
    }
}

fn trade(stands: &mut [Stand], first: usize, second: usize) {
    let (one, other) = (stands[first].halt, stands[second].halt);
    (stands[first].halt, stands[second].halt) = (Halt { spot: one.spot, ..other }, Halt { spot: other.spot, ..one });
}
