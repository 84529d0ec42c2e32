//! A result as instructions for a driver.

use std::io::{self, Write};

use super::grid::Grid;
use super::wording::{Style, Voice, breakdown, route_name};
use crate::files::{counted, printable};
use crate::model::{NamedStation, Outcome, Plan};
use crate::planner::RouteResult;

pub fn write_table(out: &mut impl Write, style: &Style, result: &RouteResult) -> io::Result<()> {
    let name = printable(&route_name(result));
    let answer = match &result.answer {
        Ok(answer) => answer,
        Err(error) => return writeln!(out, "{name}: error\n  {}\n", printable(&error.to_string())),
    };
    match &answer.outcome {
        Outcome::Planned { plan, alternatives } => {
            let (stops, cost) = (counted(plan.stops.len(), "stop"), style.money(plan.total_cost));
            writeln!(out, "{name}: {stops}, total cost {cost}")?;
            write_plan(out, &Voice::new(style, &result.trip, answer), plan, alternatives)?;
        }
        Outcome::Infeasible(why) => writeln!(out, "{name}: no plan\n  {}", printable(&why.message))?,
    }
    if answer.stations().len() > 0 {
        let mut grid = Grid::new([("at", true), ("station considered", false), ("price", true), ("detour", true)]);
        for NamedStation { station, identity } in answer.stations() {
            let name = format!("{} {}", identity.id, identity.name).trim().to_owned();
            let price = if station.is_rest_area { "rest area".into() } else { format!("{:.3}", station.price) };
            grid.push([format!("{:.1}", station.position), name, price, format!("{:.1}", station.detour)]);
        }
        write!(out, "{grid}")?;
    }
    writeln!(out)
}

fn write_plan(out: &mut impl Write, voice: &Voice, plan: &Plan, alternatives: &[Plan]) -> io::Result<()> {
    if let Some(start) = voice.answer.start_position {
        writeln!(out, "  Start at position {start:.1}.")?;
    }
    if voice.rows().next().is_some() {
        let mut grid = Grid::new(voice.columns());
        voice.rows().for_each(|(_, cells)| grid.push(cells));
        write!(out, "{grid}")?;
    }
    write!(out, "  {}", voice.arrival(plan))?;
    if plan.total_cost != plan.fuel_cost {
        write!(out, " Cost: {}.", breakdown(plan))?;
    }
    writeln!(out)?;
    for sentence in voice.saving(plan).into_iter().chain(voice.remarks(plan, alternatives)) {
        writeln!(out, "  {}", printable(&sentence))?;
    }
    for other in alternatives.iter().rev() {
        let [cost, more] =
            [other.total_cost, other.total_cost - plan.total_cost].map(|amount| voice.style.money(amount));
        writeln!(out, "  With {}: {cost}, which is {more} more.", counted(other.stops.len(), "stop"))?;
    }
    Ok(())
}
