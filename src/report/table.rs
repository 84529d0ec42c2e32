//! A result as a table for a dispatcher's terminal.

use std::io::{self, Write};

use super::grid::Grid;
use super::wording::{Style, Voice, route_name};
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
            let voice = Voice::new(style, &result.trip, answer);
            writeln!(out, "{name}: {}", voice.headline())?;
            write_plan(out, &voice, plan, alternatives)?;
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
    if voice.steps().next().is_some() {
        let mut grid = Grid::new(voice.columns());
        voice.steps().for_each(|step| grid.push(voice.cells(&step)));
        write!(out, "{grid}")?;
    }
    writeln!(out, "  {}\n  {}", voice.arrival(plan), voice.costs(plan))?;
    let overweight = voice.trip.loads.iter().filter_map(|load| load.overweight_warning());
    for sentence in overweight.chain(voice.saving(plan)).chain(voice.remarks(plan, alternatives)) {
        writeln!(out, "  {}", printable(&sentence))?;
    }
    for other in alternatives.iter().rev() {
        let [cost, more] =
            [other.total_cost, other.total_cost - plan.total_cost].map(|amount| voice.style.money(amount));
        writeln!(out, "  With {}: {cost}, which is {more} more.", counted(other.stops.len(), "stop"))?;
    }
    Ok(())
}
