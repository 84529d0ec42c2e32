//! A result as instructions for a driver.

use std::io::{self, Write};

use super::{Grid, LOW_ON_FUEL, STOP_COLUMNS, breakdown, counted, route_name, stop_cells};
use crate::files::printable;
use crate::wire::pb;
use crate::wire::pb::route_result::Outcome;

pub fn write_table(out: &mut impl Write, result: &pb::RouteResult) -> io::Result<()> {
    let name = printable(&route_name(result));
    match &result.outcome {
        Some(Outcome::Plan(plan)) => {
            writeln!(out, "{name}: {}, total cost {:.2}", counted(plan.stops.len(), "stop"), plan.total_cost)?;
            write_plan(out, plan, result)?;
        }
        Some(Outcome::Infeasible(why)) => writeln!(out, "{name}: no plan\n  {}", printable(&why.message))?,
        Some(Outcome::Error(error)) => writeln!(out, "{name}: error\n  {}", printable(&error.message))?,
        None => writeln!(out, "{name}: an outcome that this version does not know")?,
    }
    if !result.stations.is_empty() {
        let mut grid = Grid::new([("at", true), ("station considered", false), ("price", true), ("detour", true)]);
        for station in &result.stations {
            let name = format!("{} {}", station.id, station.name).trim().to_owned();
            grid.push([
                format!("{:.1}", station.position()),
                name,
                format!("{:.3}", station.price()),
                format!("{:.1}", station.detour),
            ]);
        }
        write!(out, "{grid}")?;
    }
    writeln!(out)
}

fn write_plan(out: &mut impl Write, plan: &pb::Plan, result: &pb::RouteResult) -> io::Result<()> {
    if !plan.stops.is_empty() {
        let mut grid = Grid::new(STOP_COLUMNS);
        plan.stops.iter().for_each(|stop| grid.push(stop_cells(stop)));
        write!(out, "{grid}")?;
    }
    write!(out, "  Arrive at {:.1} with {:.1}.", plan.distance, plan.end_fuel)?;
    if plan.total_cost != plan.fuel_cost {
        write!(out, " Cost: {}.", breakdown(plan))?;
    }
    match plan.saving.zip(plan.average_price).filter(|_| !plan.stops.is_empty()) {
        Some((saving @ 0.0.., average)) => {
            writeln!(out, " Saves {saving:.2} against the average price, {average:.3}.")?
        }
        Some((saving, average)) => writeln!(out, " Pays {:.2} more than at the average price, {average:.3}.", -saving)?,
        None => writeln!(out)?,
    }
    if plan.reserve_lowered {
        writeln!(out, "  {LOW_ON_FUEL}")?;
    }
    if let Some(note) = &result.note {
        writeln!(out, "  {}", printable(note))?;
    }
    for other in result.alternatives.iter().rev() {
        let (stops, more) = (counted(other.stops.len(), "stop"), other.total_cost - plan.total_cost);
        writeln!(out, "  With {stops}: {:.2}, which is {more:.2} more.", other.total_cost)?;
    }
    Ok(())
}
