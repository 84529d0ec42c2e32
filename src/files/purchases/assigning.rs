//! Gives each purchase to its route: the one that its trip names, or else its truck's latest that had begun.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Result, ensure};
use jiff::Timestamp;

use super::export::Export;
use super::guess::PLACE_LABELS;
use super::item::Item;
use super::moment::Moment;
use super::tally::Seen;
use crate::audit::{Audit, AuditedPurchase, Finding, Purchase};
use crate::catalog::{is_among, squeeze};
use crate::files::table::date::{DAY, DateOrder};
use crate::files::truck_key;
use crate::model::{ErrorKind, FieldPath, LatLng, RouteError};
use crate::planner::{Trip, TripIdentity};

/// What a purchase can know a route by.
pub struct RouteKey {
    /// The route's id and the numbers of its loads, a line each.
    trips: Box<str>,
    truck: Box<str>,
    start: Option<Moment>,
}

impl RouteKey {
    pub fn of_tour(trip: &Trip) -> Self {
        let trips = Vec::from_iter(trip.loads.iter().map(|load| truck_key(&load.id))).join("\n").into();
        Self { trips, start: Moment::read(&trip.plain_start_time(), ""), ..Self::new(&trip.identity) }
    }

    pub fn new(TripIdentity { id, truck, start_time, labels }: &TripIdentity) -> Self {
        let label =
            |list: &str| labels.iter().find(|(name, _)| is_among(&squeeze(name), list)).map_or("", |label| label.1);
        let other_names = "truckid trucknumber truckno unit unitnumber vehicle vehicleid tractor";
        Self {
            trips: [id, label("trip load tripnumber loadnumber tripno loadno loadid")].map(truck_key).join("\n").into(),
            truck: truck_key(if truck.is_empty() { label(other_names) } else { truck }),
            start: Moment::read(start_time, ""),
        }
    }
}

/// A route's index, or why a purchase has none.
type Fit = Result<u32, &'static str>;

struct Directory<'a> {
    by_trip: HashMap<&'a str, Vec<u32>>,
    /// Each truck's routes, sorted by their start. Those without a start come first.
    by_truck: HashMap<&'a str, Vec<(Option<i64>, u32)>>,
}

impl<'a> Directory<'a> {
    fn new(routes: &'a [RouteKey], start: impl Fn(Moment) -> i64) -> Self {
        let (mut by_trip, mut by_truck) = (HashMap::<_, Vec<u32>>::new(), HashMap::<_, Vec<_>>::new());
        for (index, RouteKey { trips, truck, start: moment }) in (0..).zip(routes) {
            for trip in trips.lines().filter(|trip| !trip.is_empty()) {
                let known = by_trip.entry(trip).or_default();
                known.extend((known.last() != Some(&index)).then_some(index));
            }
            if !truck.is_empty() {
                by_truck.entry(&**truck).or_default().push((moment.map(&start), index));
            }
        }
        by_truck.values_mut().for_each(|routes| routes.sort_unstable());
        Self { by_trip, by_truck }
    }

    /// Finds a purchase's route. `when` is the earliest and the latest that the purchase can have been made.
    fn find(&self, trip: &str, truck: &str, when: Option<[i64; 2]>) -> Fit {
        let of_truck = self.by_truck.get(&*truck_key(truck));
        match self.by_trip.get(&*truck_key(trip)).map(Vec::as_slice) {
            Some(&[only]) => return Ok(only),
            Some(_) => return Err("several routes have its trip's number"),
            None if of_truck.is_none() && truck.is_empty() => return Err("no route has its trip's number"),
            None => {}
        }
        let routes = of_truck.ok_or("no route has its truck")?;
        if let (None, first) = routes[0] {
            return (routes.len() == 1).then_some(first).ok_or("one of its truck's routes has no start_time");
        }
        let [earliest, latest] =
            when.ok_or("its date cannot be read")?.map(|when| routes.partition_point(|route| route.0 <= Some(when)));
        match &routes[..latest] {
            [] => Err("none of its truck's routes had begun"),
            [.., before, last] if before.0 == last.0 => Err("two of its truck's routes began at the same time"),
            [.., _, _] if earliest < latest => {
                Err("it has no time, and a route of its truck began that day after another")
            }
            [.., last] => Ok(last.1),
        }
    }
}

#[derive(Default)]
struct Unassigned {
    /// Each line that fits no route, or two, and why.
    lines: Vec<(u32, &'static str)>,
    seen: Seen,
}

/// An export whose purchases have found their routes.
pub struct Assigned {
    export: Export,
    /// Pairs of a route's index and an item's index, in the order in which the purchases were made.
    order: Vec<(u32, u32)>,
    date_order: DateOrder,
    /// Each route's start, on the clock that its purchases are compared with.
    starts: Vec<Option<i64>>,
    in_utc: bool,
    unassigned: Mutex<Unassigned>,
}

impl Export {
    pub fn assign(mut self, routes: &[RouteKey], chosen: Option<DateOrder>) -> Result<Assigned> {
        let (made, starts) =
            (|| self.items.iter().filter_map(|item| item.moment), || routes.iter().filter_map(|route| route.start));
        // A zone on one side alone says nothing of how the two clocks differ.
        let in_utc = made().all(Moment::has_zone) && starts().all(Moment::has_zone);
        let is_newest_first = |order| {
            let first_and_last = made().next().zip(made().next_back());
            first_and_last.is_some_and(|(first, last)| first.seconds(order, in_utc) > last.seconds(order, in_utc))
        };
        // The odometer orders the purchases of one moment, such as those of a day that have no time.
        let has_odometers = self.items.iter().all(|item| item.odometer.is_some());
        let reading = |own: DateOrder, theirs: DateOrder| {
            let (directory, is_newest_first) =
                (Directory::new(routes, |start| start.seconds(theirs, in_utc)), is_newest_first(own));
            let placed = |(index, item): (u32, &Item)| {
                let when = item.moment.map(|moment| (moment.seconds(own, in_utc), moment.has_time));
                let span = when.map(|(when, has_time)| [when, if has_time { when } else { when + DAY - 1 }]);
                let fit = directory.find(self.texts.get(item.keys[0]), self.texts.get(item.keys[1]), span);
                let moment = when.map(|when| (when.0, item.odometer.filter(|_| has_odometers).map(f32::to_bits)));
                let turn = if is_newest_first { u32::MAX - index } else { index };
                (fit.map_or((u32::MAX, None, index), |route| (route, moment, turn)), (fit, index))
            };
            let mut all: Vec<_> = (0..).zip(&self.items).map(placed).collect();
            all.sort_unstable_by_key(|placed| placed.0);
            all.into_iter().map(|placed| placed.1).collect::<Vec<(Fit, u32)>>()
        };
        let (own, theirs) = (Moment::orders(made(), self.date_order), Moment::orders(starts(), chosen));
        let fits = reading(own[0], theirs[0]);
        let mut others = own.iter().flat_map(|&own| theirs.iter().map(move |&theirs| (own, theirs))).skip(1);
        let is_clear = others.all(|(own, theirs)| reading(own, theirs) == fits);
        let problem = "the dates could be day or month first, which changes the purchases' routes or their order";
        ensure!(is_clear, "{problem}; say --date-order dmy or mdy");
        let (mut order, mut unassigned) = (Vec::with_capacity(fits.len()), Unassigned::default());
        for (fit, index) in fits {
            let item = &self.items[index as usize];
            self.tally.fuel.add(item.quantity, item.price);
            fit.map_or_else(|why| unassigned.add(item, why), |route| order.push((route, index)));
        }
        let starts = routes.iter().map(|route| Some(route.start?.seconds(theirs[0], in_utc))).collect();
        Ok(Assigned { export: self, order, date_order: own[0], starts, in_utc, unassigned: unassigned.into() })
    }
}

impl Unassigned {
    fn add(&mut self, item: &Item, why: &'static str) {
        self.lines.push((item.line, why));
        self.seen.add(item.quantity, item.price);
    }
}

impl Assigned {
    fn unassigned(&self) -> MutexGuard<'_, Unassigned> {
        self.unassigned.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Lists each line that fits no route, or two, and why.
    pub fn strays(&self) -> Vec<(u32, &'static str)> {
        let mut lines = self.unassigned().lines.clone();
        lines.sort_unstable();
        lines
    }

    /// Takes out of a route's audit the purchases that came long after the trip, which only planning it can show.
    pub fn take_back_late(&self, route: u64, audit: &mut Audit) {
        let is_late = |audited: &AuditedPurchase| audited.findings == [Finding::AfterTheTrip];
        let own = audit.purchases.len().saturating_sub(self.items(route).count());
        for (item, _) in self.items(route).zip(&audit.purchases[own..]).filter(|(_, audited)| is_late(audited)) {
            self.unassigned().add(item, "it was made long after its trip could have ended");
        }
        audit.purchases.extract_if(own.., |audited| is_late(audited)).for_each(drop);
    }

    pub fn file(&self) -> &str {
        &self.export.name
    }

    /// Says where the export's rows went.
    pub fn accounts(&self) -> Vec<String> {
        self.export.tally.lines(self.file(), self.unassigned().seen)
    }

    fn items(&self, route: u64) -> impl Iterator<Item = &Item> {
        let own = self.order[self.order.partition_point(|item| u64::from(item.0) < route)..].iter();
        own.take_while(move |item| u64::from(item.0) == route).map(|item| &self.export.items[item.1 as usize])
    }

    /// The file and the line of one of a route's purchases.
    pub fn origin(&self, route: u64, purchase: usize) -> Option<String> {
        self.items(route).nth(purchase).map(|item| format!("{}, line {}", self.file(), item.line))
    }

    /// Gives the purchases of the route with this index. One that cannot be read is the route's error.
    pub fn purchases(&self, route: u64) -> Result<Vec<Purchase>, RouteError> {
        let texts = &self.export.texts;
        let purchase = |(index, item): (usize, &Item)| {
            if item.problem != 0 {
                let message = format_args!("{}, line {}: {}", self.file(), item.line, texts.get(item.problem));
                let field = FieldPath::element("purchases", index).within("actual");
                return Err(RouteError::worded(ErrorKind::Invalid, field, message));
            }
            let date = item.moment.and_then(|moment| {
                let when = Timestamp::from_second(moment.seconds(self.date_order, false)).ok()?;
                Some(("date", when.strftime(if moment.has_time { "%F %R" } else { "%F" }).to_string()))
            });
            // Of a day without a time, noon is the nearest that can be said.
            let hour_margin = if item.moment.is_some_and(|moment| !moment.has_time) { 12.0 } else { 0.0 };
            let times = item.moment.zip(self.starts.get(route as usize).copied().flatten());
            let hour = times.map(|(made, start)| {
                (made.seconds(self.date_order, self.in_utc) - start) as f64 / 3600.0 + hour_margin
            });
            let [latitude, longitude] = item.degrees.map(|degrees| (f64::from(degrees) * 1e5).round() / 1e5);
            let place = PLACE_LABELS.into_iter().zip(texts.get(item.place).lines().map(str::to_owned));
            Ok(Purchase {
                station_id: texts.get(item.site[0]).into(),
                name: texts.get(item.site[1]).into(),
                quantity: item.quantity,
                price: (item.price * 1e6).round() / 1e6,
                recoverable_tax: item.recoverable_tax,
                labels: place
                    .filter(|label| !label.1.is_empty())
                    .chain(date)
                    .chain([("line", item.line.to_string())])
                    .collect(),
                listed_price: None,
                hour: hour.map(|hour| hour.max(0.0)),
                hour_margin,
                location: Some(LatLng { latitude, longitude }).filter(|place| place.is_on_earth() && latitude != 0.0),
                odometer: item.odometer.map(f64::from).filter(|&reading| reading <= 1e9),
            })
        };
        self.items(route).enumerate().map(purchase).collect()
    }
}
