//! A result as instructions for a driver.

use std::io::{self, Write};

use super::grid::Grid;
use super::wording::{LOW_ON_FUEL, STOP_COLUMNS, breakdown, route_name, stop_cells};
use crate::files::{counted, printable};
use crate::model::{Money, NamedStation, Outcome, Plan};
use crate::planner::{Answer, RouteResult, Trip};

pub fn write_table(out: &mut impl Write, trip: Option<&Trip>, result: &RouteResult) -> io::Result<()> {
    let name = printable(&route_name(result));
    let answer = match &result.answer {
        Ok(answer) => answer,
        Err(error) => return writeln!(out, "{name}: error\n  {}\n", printable(&error.to_string())),
    };
    match &answer.outcome {
        Outcome::Planned { plan, alternatives } => {
            writeln!(out, "{name}: {}, total cost {:.2}", counted(plan.stops.len(), "stop"), plan.total_cost)?;
            write_plan(out, trip, answer, plan, alternatives)?;
        }
        Outcome::Infeasible(why) => writeln!(out, "{name}: no plan\n  {}", printable(&why.message))?,
    }
    if answer.stations().len() > 0 {
        let mut grid = Grid::new([("at", true), ("station considered", false), ("price", true), ("detour", true)]);
        for NamedStation { station, identity } in answer.stations() {
            let name = format!("{} {}", identity.id, identity.name).trim().to_owned();
            let (position, price, detour) = (station.position, station.price, station.detour);
            grid.push([format!("{position:.1}"), name, format!("{price:.3}"), format!("{detour:.1}")]);
        }
        write!(out, "{grid}")?;
    }
    writeln!(out)
}

fn write_plan(
    out: &mut impl Write,
    trip: Option<&Trip>,
    answer: &Answer,
    plan: &Plan,
    alternatives: &[Plan],
) -> io::Result<()> {
    if let Some(start) = answer.start_position {
        writeln!(out, "  Start at position {start:.1}.")?;
    }
    if !plan.stops.is_empty() {
        let mut grid = Grid::new(STOP_COLUMNS);
        plan.stops.iter().for_each(|stop| grid.push(stop_cells(trip, answer, stop)));
        write!(out, "{grid}")?;
    }
    write!(out, "  Arrive at {:.1} with {:.1}.", plan.distance, plan.end_fuel)?;
    if plan.total_cost != plan.fuel_cost {
        write!(out, " Cost: {}.", breakdown(plan))?;
    }
    match plan.saving.zip(plan.average_price).filter(|_| !plan.stops.is_empty()) {
        Some((saving, average)) if saving >= Money::ZERO => {
            writeln!(out, " Saves {saving:.2} against the average price, {average:.3}.")?
        }
        Some((saving, average)) => {
            writeln!(out, " Pays {:.2} more than at the average price, {average:.3}.", Money::ZERO - saving)?
        }
        None => writeln!(out)?,
    }
    if plan.reserve_lowered {
        writeln!(out, "  {LOW_ON_FUEL}")?;
    }
    if let Some(note) = &answer.note {
        writeln!(out, "  {}", printable(note))?;
    }
    for other in alternatives.iter().rev() {
        let (stops, more) = (counted(other.stops.len(), "stop"), other.total_cost - plan.total_cost);
        writeln!(out, "  With {stops}: {:.2}, which is {more:.2} more.", other.total_cost)?;
    }
    Ok(())
}
