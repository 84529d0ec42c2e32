//! What happens to each route before and after it is planned, wherever that is.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::field_names::FieldNames;
use super::reader::{Content, Item};
use super::setting::Setting;
use crate::batch::Job;
use crate::files::appointment_guess::names_a_stop;
use crate::files::appointments::{Appointments, looks_like_a_time};
use crate::files::purchases::Assigned;
use crate::files::stations::StationTable;
use crate::model::RouteError;
use crate::model::{Driver, Outcome};
use crate::planner::{Answer, RouteResult, Trip};
use crate::report::{Rendered, Renderer};
use crate::router::Roads;
use crate::solver::Budget;
use crate::week::{error_in_loads, in_loads};
use crate::wire::trip_from_json;

pub struct Stages {
    pub input_name: String,
    pub field_names: FieldNames,
    /// What the flags set, which decides whether an error calls a field by its flag.
    pub flags: Trip,
    pub appointments: Appointments,
    pub stations: Option<StationTable>,
    /// The file and the line of each term of `--terms`.
    pub term_origins: Vec<String>,
    pub purchases: Option<Assigned>,
    pub roads: Option<Roads>,
    pub renderer: Renderer,
}

/// A route with all that the command adds to it.
pub struct Prepared {
    index: u64,
    line: usize,
    /// The trip has its defaults filled in. If it is unreadable, its error already names the line.
    pub trip: Trip,
    pub setting: Arc<Setting>,
}

impl Prepared {
    /// A server's settings may add a driver, where tables were read as if there were none.
    fn accept_a_servers_driver(&mut self, answer: &Answer) -> Result<(), RouteError> {
        if self.trip.driver.is_some() || answer.plan().is_none_or(|plan| plan.hours.is_none()) {
            return Ok(());
        }
        self.trip.driver = Some(Driver::default());
        let mut labels = self.trip.identity.labels.iter();
        let Some((header, _)) = labels.find(|(header, text)| names_a_stop(header) && looks_like_a_time(text)) else {
            return Ok(());
        };
        let problem =
            format_args!("comes from the server, but {header:?} is kept as an appointment only with one given here");
        Err(RouteError::invalid("driver", problem))
    }
}

impl Stages {
    pub fn prepare(&self, index: u64, Item { content, line, setting }: Item) -> Prepared {
        let is_typed = !matches!(content, Content::Json(_));
        let (trip, appointments) = match content {
            Content::Row(row) => (row.trip, row.appointments),
            Content::Tour(tour) => {
                (tour.into_trip(self.roads.as_ref(), &setting.planner.defaults), Appointments::default())
            }
            Content::Json(text) => {
                let trip = trip_from_json(&text, line, &setting.planner.limits);
                let in_file = |error: RouteError| error.reworded(format_args!("{}, {error}", self.input_name));
                (Trip { unreadable: trip.unreadable.map(in_file), ..trip }, Appointments::default())
            }
        };
        let mut trip = setting.planner.defaults.fill(&trip);
        trip.driver = trip.driver.map(|driver| if is_typed { driver.without_extensions() } else { driver });
        if let Err(error) = appointments.give_to(&self.appointments, &mut trip) {
            trip.unreadable.get_or_insert(self.at_line(error, line));
        }
        let mut trip = trip.with_calendar_week();
        // Even a route that cannot be planned claims its rows of the table.
        let has_driver = trip.driver.is_some();
        let added =
            self.stations.iter().try_for_each(|table| table.add_to(&mut trip.stations, &trip.identity.id, has_driver));
        match added.and_then(|()| self.purchases.as_ref().map(|all| all.purchases(index)).transpose()) {
            Ok(Some(purchases)) => trip = trip.actual(purchases),
            Ok(None) => {}
            Err(error) => _ = trip.unreadable.get_or_insert(error),
        }
        Prepared { index, line, trip, setting }
    }

    /// The trip as the planner must see it, which asks for the extras that the outputs need.
    pub fn with_extras(&self, trip: &Trip) -> Trip {
        trip.clone().report(self.renderer.extras().or(trip.report))
    }

    pub fn finish(&self, mut route: Prepared, answer: Result<Answer, RouteError>, output: &mut Rendered) {
        let answer = answer.and_then(|answer| route.accept_a_servers_driver(&answer).map(|()| answer));
        let mut answer =
            answer.map_err(|error| route.trip.unreadable.clone().unwrap_or_else(|| self.locate(&route, error)));
        if let Ok(answer) = &mut answer {
            if let Some((export, audit)) = self.purchases.as_ref().zip(answer.audit.as_mut()) {
                export.take_back_late(route.index, audit);
            }
            answer.warnings.extend(route.setting.own_warning(&route.trip));
            answer.warnings.extend(route.trip.loads.iter().filter_map(|load| load.overweight_warning()));
            if let (Outcome::Infeasible(why), [_, ..]) = (&mut answer.outcome, &route.trip.loads[..]) {
                why.message = in_loads(&route.trip, &why.message);
            }
        }
        self.renderer.render(RouteResult { index: route.index, trip: route.trip, answer }, output);
    }

    /// The planner names a field. This adds the line that the field came from.
    fn locate(&self, route: &Prepared, error: RouteError) -> RouteError {
        let station = self.stations.as_ref().zip(error.field().station_index());
        let origin = station
            .and_then(|(table, index)| table.origin(&route.trip.stations, index))
            .or_else(|| self.origin_of_term(route, &error))
            .or_else(|| self.origin_of_purchase(route, &error));
        match origin {
            Some(origin) => error.at(origin),
            None if !route.trip.loads.is_empty() => {
                error_in_loads(&route.trip, &self.field_names.reword(error, &self.flags))
            }
            None => self.at_line(self.field_names.reword(error, &self.flags), route.line),
        }
    }

    /// A route that is made of flags has no line.
    fn at_line(&self, error: RouteError, line: usize) -> RouteError {
        if line == 0 { error } else { error.at(format_args!("{}, line {line}", self.input_name)) }
    }

    /// The table's terms come last among those of the defaults.
    fn origin_of_term(&self, route: &Prepared, error: &RouteError) -> Option<String> {
        let [("defaults", _), ("terms", Some(index))] = error.field().steps().take(2).collect::<Vec<_>>()[..] else {
            return None;
        };
        let before = route.setting.planner.defaults.values.terms.list().len() - self.term_origins.len();
        self.term_origins.get(index.checked_sub(before)?).cloned()
    }

    /// The export's purchases come after a route's own.
    fn origin_of_purchase(&self, route: &Prepared, error: &RouteError) -> Option<String> {
        let [("actual", _), ("purchases", Some(index))] = error.field().steps().take(2).collect::<Vec<_>>()[..] else {
            return None;
        };
        let export = self.purchases.as_ref()?;
        let own = route.trip.actual.as_ref()?.len() - export.purchases(route.index).ok()?.len();
        export.origin(route.index, index.checked_sub(own)?)
    }
}

/// This is the job when the routes are planned in this process.
impl Job for Stages {
    type Item = Item;
    type Output = Rendered;

    fn size(item: &Item) -> usize {
        item.size()
    }

    fn run(&self, index: u64, item: Item, output: &mut Rendered, cancelled: &AtomicBool) -> ControlFlow<()> {
        let route = self.prepare(index, item);
        let budget = Budget::default().cancelled_by(cancelled);
        let answer = route.setting.planner.plan_with(&self.with_extras(&route.trip), budget);
        self.finish(route, answer, output);
        if output.is_large() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
