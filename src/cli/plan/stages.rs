//! What happens to each route before and after it is planned, wherever that is.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::field_names::FieldNames;
use super::reader::{Content, Item};
use super::setting::Setting;
use crate::batch::Job;
use crate::catalog::{CatalogChoice, Corridor};
use crate::files::purchases::Assigned;
use crate::files::stations::StationTable;
use crate::files::utf8;
use crate::model::{ErrorKind, Labels, RouteError};
use crate::planner::{Answer, Report, RouteResult, Trip};
use crate::report::{Rendered, Renderer};
use crate::solver::Budget;
use crate::wire::{id_of, labels_of, read_trip, route_from_json, route_id_in_json};

pub struct Stages {
    pub input_name: String,
    pub field_names: FieldNames,
    /// The catalogs for a route that names none, each with its own product if the flags give it one.
    pub every_catalog: Vec<CatalogChoice>,
    /// What the flags set. Only the parts that `Defaults` has no place for are taken from here.
    pub flags: Trip,
    pub stations: Option<StationTable>,
    /// The file and the line of each term of `--terms`.
    pub term_origins: Vec<String>,
    pub purchases: Option<Assigned>,
    pub renderer: Renderer,
}

/// A route with all that the command adds to it.
pub struct Prepared {
    index: u64,
    line: usize,
    labels: Labels,
    /// If it cannot be read: its id, and an error that says where.
    pub trip: Result<Trip, (String, RouteError)>,
    pub setting: Arc<Setting>,
}

impl Stages {
    pub fn prepare(&self, index: u64, Item { content, line, mut labels, setting }: Item) -> Prepared {
        let trip = match content {
            Content::Json(text) => self.parse(&utf8(&text), line, &setting, &mut labels),
            Content::Trip(trip, _) => Ok(*trip),
            Content::Unreadable(id, error) => Err((id, error)),
        };
        if let (Some(table), Err((id, _))) = (&self.stations, &trip) {
            // Its stations have found their route, though it cannot be planned.
            table.claim(id);
        }
        let trip = trip.and_then(|trip| self.complete(trip, &setting)).and_then(|trip| match &self.purchases {
            Some(all) => {
                all.purchases(index).map_err(|error| (trip.id_or_empty().to_owned(), error)).map(|own| trip.actual(own))
            }
            None => Ok(trip),
        });
        Prepared { index, line, labels, trip, setting }
    }

    fn parse(
        &self,
        json: &str,
        line: usize,
        setting: &Setting,
        labels: &mut Labels,
    ) -> Result<Trip, (String, RouteError)> {
        let encoded = route_from_json(json).map_err(|error| {
            let message = format_args!("{}, {}", self.input_name, error.describe(line));
            (route_id_in_json(json), RouteError::worded(ErrorKind::Invalid, &*error.field, message))
        })?;
        let read = read_trip(&encoded, &setting.planner.limits);
        *labels =
            read.as_ref().map_or_else(|_| labels_of(&encoded, &setting.planner.limits), |trip| trip.labels.clone());
        read.map_err(|error| (id_of(&encoded).to_owned(), self.at_line(line, error)))
    }

    fn complete(&self, mut trip: Trip, setting: &Setting) -> Result<Trip, (String, RouteError)> {
        let Trip {
            id,
            distance,
            start_position,
            start_location,
            end_position,
            corridor,
            advice,
            actual: _,
            terms: _,
            labels: _,
            vehicle: _,
            policy: _,
            driver: _,
            report: _,
            stations: _,
            legs: _,
        } = &self.flags;
        trip.id = trip.id.or_else(|| id.clone());
        trip.distance = trip.distance.or(*distance);
        trip.start_position = trip.start_position.or(*start_position);
        trip.start_location = trip.start_location.or(*start_location);
        trip.end_position = trip.end_position.or(*end_position);
        trip.advice = trip.advice.or_else(|| advice.clone());
        let default_vehicle = setting.planner.defaults.vehicle.unwrap_or_default();
        if default_vehicle.gauge.is_some() || trip.vehicle.is_some_and(|vehicle| vehicle.gauge.is_some()) {
            trip.vehicle = Some(trip.vehicle.unwrap_or_default().with_gauge_read(default_vehicle));
        }
        trip.corridor = trip.corridor.or_else(|| corridor.as_ref().map(|_| Corridor::default()));
        if let Some(corridor) = &mut trip.corridor {
            corridor.choose_catalogs(&self.every_catalog, &setting.planner.defaults.corridor);
        }
        if let Some(table) = &self.stations {
            let id = trip.id.as_deref().unwrap_or_default();
            let has_driver = trip.driver.or(setting.planner.defaults.driver).is_some();
            table.add_to(&mut trip.stations, id, has_driver).map_err(|error| (id.to_owned(), error))?;
        }
        Ok(trip)
    }

    /// Gives `plan` the trip as the planner must see it, with the extras that the outputs need.
    pub fn as_asked<T>(&self, trip: &Trip, plan: impl FnOnce(&Trip) -> T) -> T {
        let extras = self.renderer.extras();
        if extras == Report::new() { plan(trip) } else { plan(&trip.clone().report(extras.or(trip.report))) }
    }

    /// `answer` is asked only about a route that could be read.
    pub fn finish(
        &self,
        route: &Prepared,
        answer: impl FnOnce(&Trip) -> Result<Answer, RouteError>,
        output: &mut Rendered,
    ) {
        let (id, mut answer) = match &route.trip {
            Ok(trip) => (trip.id_or_empty(), answer(trip).map_err(|error| self.locate(trip, route, error))),
            Err((id, error)) => (&**id, Err(error.clone())),
        };
        let filled = route.trip.as_ref().ok().map(|trip| trip.filled(&route.setting.planner.defaults));
        if let Some((trip, answer)) = filled.as_ref().zip(answer.as_mut().ok()) {
            answer.warnings.extend(route.setting.own_warning(trip));
        }
        self.renderer.render(
            filled.as_ref(),
            RouteResult { index: route.index, id: id.to_owned(), labels: route.labels.clone(), answer },
            output,
        );
    }

    /// The planner names a field. This adds the line that the field came from.
    fn locate(&self, trip: &Trip, route: &Prepared, error: RouteError) -> RouteError {
        let station = self.stations.as_ref().zip(error.field().station_index());
        match station
            .and_then(|(table, index)| table.origin(&trip.stations, index))
            .or_else(|| self.origin_of_term(route, &error))
            .or_else(|| self.origin_of_purchase(trip, route.index, &error))
        {
            Some(origin) => error.at(origin),
            None => self.at_line(route.line, self.field_names.reword(error, &self.flags)),
        }
    }

    /// The table's terms come last among those of the defaults.
    fn origin_of_term(&self, route: &Prepared, error: &RouteError) -> Option<String> {
        let [("defaults", _), ("terms", Some(index))] = error.field().steps().take(2).collect::<Vec<_>>()[..] else {
            return None;
        };
        let before = route.setting.planner.defaults.terms.list().len() - self.term_origins.len();
        self.term_origins.get(index.checked_sub(before)?).cloned()
    }

    /// The export's purchases come after a route's own.
    fn origin_of_purchase(&self, trip: &Trip, route: u64, error: &RouteError) -> Option<String> {
        let [("actual", _), ("purchases", Some(index))] = error.field().steps().take(2).collect::<Vec<_>>()[..] else {
            return None;
        };
        let export = self.purchases.as_ref()?;
        let own = trip.actual.as_ref()?.len() - export.purchases(route).ok()?.len();
        export.origin(route, index.checked_sub(own)?)
    }

    fn at_line(&self, line: usize, error: RouteError) -> RouteError {
        if line == 0 { error } else { error.at(format_args!("{}, line {line}", self.input_name)) }
    }
}

/// Planning here.
impl Job for Stages {
    type Item = Item;
    type Output = Rendered;

    fn size(item: &Item) -> usize {
        item.size()
    }

    fn run(&self, index: u64, item: Item, output: &mut Rendered, cancelled: &AtomicBool) -> ControlFlow<()> {
        let route = self.prepare(index, item);
        let plan = |trip: &Trip| route.setting.planner.plan_with(trip, Budget::default().cancelled_by(cancelled));
        self.finish(&route, |trip| self.as_asked(trip, plan), output);
        if output.is_large() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
