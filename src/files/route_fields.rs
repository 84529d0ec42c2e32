//! A route's own fields. Each is declared here, once, and is then both a column and a flag.

use super::table::share::Level;
use super::table::{Field, Kind, Values};
use crate::catalog::squeeze;
use crate::model::{Driver, Economy, HoursRules, Policy, RouteError, Vehicle};
use crate::planner::{Advice, Trip, TripIdentity};

pub const START_LOCATION: Field =
    Field::new("start_location", Kind::Place).help("Where the vehicle is on the path, as LATITUDE,LONGITUDE");

pub const START_TIME: Field =
    Field::new("start_time", Kind::Time).help("When the trip begins, with its zone if you like");
pub const SPEED: Field =
    Field::new("speed", Kind::Speed).within("vehicle").help("Distance an hour, for a driver's hours");
pub const HOURLY_COST: Field = Field::new("hourly_cost", Kind::Number)
    .within("driver")
    .help("What an hour of the trip costs; with it, breaks and rests are planned too");

pub const WEEK_LEFT: Field =
    Field::by_rule("week_left", Kind::Clock).within("driver").help("The hours left until a restart must begin");

/// Reads what names a route. Its labels are left to the caller.
pub fn read_identity(values: &mut impl Values) -> TripIdentity {
    let mut text = |field| values.text(field).unwrap_or_default();
    TripIdentity {
        id: text(Field::new("id", Kind::Text).help("The route's id")),
        truck: text(Field::new("truck", Kind::Text).help("The vehicle's name or number")),
        start_time: text(START_TIME),
        labels: Default::default(),
    }
}

/// Reads a trip that has these fields alone.
pub fn read_route(values: &mut impl Values) -> Result<Trip, RouteError> {
    let field = Field::new;
    let distance = field("distance", Kind::Distance);
    Ok(Trip {
        identity: read_identity(values),
        distance: values.number(distance.help("The trip's length; with no FILE, the flags describe one route"))?,
        start_position: values.number(field("start_position", Kind::Distance).help("Where the trip begins"))?,
        start_location: values.place(START_LOCATION)?,
        end_position: values.number(field("end_position", Kind::Distance).help("Ends the trip early"))?,
        vehicle: Some(vehicle(values)?).filter(|vehicle| *vehicle != Vehicle::default()),
        policy: policy(values)?,
        driver: Some(read_driver(values)?).filter(|driver| *driver != Driver::default()),
        advice: advice(values)?,
        ..Trip::default()
    })
}

fn advice(values: &mut impl Values) -> Result<Option<Advice>, RouteError> {
    let new = |name, kind, help| Field::new(name, kind).within("advice").help(help);
    let no_stop = new("no_stop", Kind::Flag, "The driver was last told to drive through");
    let next_stop = new("next_stop_id", Kind::Text, "The stop that the driver was last told");
    match (values.text(next_stop), values.flag(no_stop)?) {
        (Some(_), Some(true)) => Err(values.fault(no_stop, "next_stop_id is given too; give one of the two")),
        (id, no_stop) => Ok(id.map(Advice::NextStop).or((no_stop == Some(true)).then_some(Advice::NoStop))),
    }
}

fn vehicle(values: &mut impl Values) -> Result<Vehicle, RouteError> {
    let fuel = |name, help| Field::new(name, Kind::Fuel).within("vehicle").help(help);
    let tank_capacity = values.number(fuel("tank_capacity", "What the tank holds"))?;
    let start = Field::new("start_fuel", Kind::Gauge).within("vehicle");
    let level = values.level(start.help("What is in it at the start, or a share: 45%, 3/8, full"))?;
    let start_fuel = if let Some(Level::Fuel(fuel)) = level { Some(fuel) } else { None };
    let gauge = if let Some(Level::Share(share)) = level { Some(share) } else { None };
    Ok(Vehicle { tank_capacity, start_fuel, economy: economy(values)?, speed: values.number(SPEED)?, gauge })
}

fn economy(values: &mut impl Values) -> Result<Option<Economy>, RouteError> {
    let rate = |name, kind, help| Field::new(name, kind).within("vehicle.economy").help(help);
    let per_fuel = rate("distance_per_fuel", Kind::DistancePerFuel, "Economy, as mpg or km/L");
    let per_hundred = rate("fuel_per_hundred", Kind::FuelPerHundred, "Economy, as L/100 km");
    match (values.number(per_fuel)?, values.number(per_hundred)?) {
        (Some(_), Some(_)) => Err(values.fault(per_hundred, "distance_per_fuel is given too; give one of the two")),
        (per_fuel, per_hundred) => {
            Ok(per_fuel.map(Economy::DistancePerFuel).or(per_hundred.map(Economy::FuelPerHundred)))
        }
    }
}

fn policy(values: &mut impl Values) -> Result<Policy, RouteError> {
    let rule = |field: Field, help| field.within("policy").help(help);
    let new = |name, kind, help| rule(Field::new(name, kind), help);
    let reserve = Field::new("reserve", Kind::Fuel);
    let low_start = "The reserve up to the first stop, for a vehicle too low to reach any pump otherwise";
    let detour_cost = "What a unit of detour distance costs, apart from its fuel";
    let switch_cost = "What a fresh plan must save before it replaces the last advice";
    Ok(Policy {
        reserve: values
            .number(rule(reserve, "The least fuel on reaching each pump and the end [default: a tenth of the tank]"))?,
        first_stop_reserve: values.number(new("first_stop_reserve", Kind::Fuel, low_start))?,
        end_fuel: values.number(new("end_fuel", Kind::Fuel, "The least fuel at the destination"))?,
        end_fuel_value: values.number(new("end_fuel_value", Kind::Price, "What a unit beyond that is worth there"))?,
        min_purchase: values
            .number(rule(Field::MIN_PURCHASE, "The least that a stop buys [default: a tenth of the tank]"))?,
        max_purchase: values.number(rule(Field::MAX_PURCHASE, "The most that a stop buys"))?,
        stop_cost: values.number(rule(Field::STOP_COST, "What a stop costs in itself"))?,
        detour_cost: values.number(new("detour_cost", Kind::Price, detour_cost))?,
        max_stops: values.count(rule(Field::new("max_stops", Kind::Count), "The most stops"))?,
        fill_only: values.flag(new("fill_only", Kind::Flag, "Every stop fills the tank; needs --end-fuel-value"))?,
        switch_cost: values.number(new("switch_cost", Kind::Number, switch_cost))?,
        fuel_tolerance: values.number(new("fuel_tolerance", Kind::Fuel, "How far the gauge may be off"))?,
    })
}

pub fn read_driver(values: &mut impl Values) -> Result<Driver, RouteError> {
    let new = |name, kind, help| Field::new(name, kind).within("driver").help(help);
    let hours = |name, help| new(name, Kind::Hours, help);
    let clock = |name, help| new(name, Kind::Clock, help);
    let hourly_cost = values.number(HOURLY_COST)?;
    let rules = new("rules", Kind::Text, "The limits and pauses of `us` or `eu`, or `none` for no limit");
    let named = |text: String| match squeeze(&text).trim_start_matches("hoursrules") {
        "us" | "usa" => Ok(HoursRules::Us),
        "eu" => Ok(HoursRules::Eu),
        "none" => Ok(HoursRules::None),
        _ => Err(format!("{text:?} is not us, eu or none")),
    };
    let roadside = "What a pause by the road costs; unset, there is none";
    Ok(Driver {
        hourly_cost,
        rules: values.text(rules).map(named).transpose().map_err(|problem| values.fault(rules, problem))?,
        fuelling_hours: values.hours(new("fuelling_hours", Kind::Hours, "The work at every stop"))?,
        roadside_cost: values.number(new("roadside_cost", Kind::Number, roadside))?,
        max_hours: values.hours(hours("max_hours", "The deadline, counted from the start"))?,
        until_break: values.hours(clock("until_break", "The driving left before a break, at the start"))?,
        drive_left: values.hours(clock("drive_left", "The driving left before a rest"))?,
        shift_left: values.hours(clock("shift_left", "What is left of the shift"))?,
        cycle_left: values.hours(clock("cycle_left", "The driving and work left before a restart"))?,
        work_left: values.hours(clock("work_left", "The driving and work left before a break"))?,
        week_left: values.hours(WEEK_LEFT)?,
        long_days_left: values.count(new("long_days_left", Kind::Count, "How many days may be long ones"))?,
        short_rests_left: values.count(new("short_rests_left", Kind::Count, "How many rests may be short ones"))?,
        break_after: values.hours(hours("break_after", "The most driving between pauses"))?,
        drive_limit: values.hours(hours("drive_limit", "The most driving between rests"))?,
        shift_limit: values.hours(hours("shift_limit", "No driving this long after a rest"))?,
        cycle_limit: values.hours(hours("cycle_limit", "The most driving and work between restarts"))?,
        break_hours: values.hours(hours("break_hours", "The length of a break"))?,
        rest_hours: values.hours(hours("rest_hours", "The length of a rest"))?,
        restart_hours: values.hours(hours("restart_hours", "The length of a restart"))?,
        work_counts_as_break: values.flag(new("work_counts_as_break", Kind::Flag, "Work shortens a break"))?,
        work_limit: values.hours(hours("work_limit", "The most driving and work between pauses"))?,
        week_limit: values.hours(hours("week_limit", "A restart begins within this long of the last"))?,
        strict_shift: values.flag(new("strict_shift", Kind::Flag, "The shift's limit binds while standing too"))?,
        long_drive_limit: values.hours(hours("long_drive_limit", "The most driving on a long day"))?,
        short_rest_hours: values.hours(hours("short_rest_hours", "The length of a short rest"))?,
        new_week_hour: values
            .hours(hours("new_week_hour", "The hours to the next calendar week [default: by --start-time]"))?,
        new_week_cycle: values.hours(hours("new_week_cycle", "What a restart in that week raises the cycle to"))?,
    })
}
