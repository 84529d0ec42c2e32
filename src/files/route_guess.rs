//! Finds a driver's clocks and the fuel gauge in a table of routes, under the headers that ELDs give them.
//!
//! As a label, such a column would leave a tired driver fresh or an empty tank full. So it is read, or stops the run.

use anyhow::{Result, ensure};

use super::route_fields::WEEK_LEFT;
use super::table::hours::{hours_in, is_overdue};
use super::table::share::share;
use super::table::{Guess, Reason, either, looks_numeric};
use super::words::Words;

const CLOCKS: [&str; 4] = ["until_break", "cycle_left", "shift_left", "drive_left"];
const BESIDE_A_CLOCK: &str = "left duration clock filler drive_left milliseconds seconds minutes";

pub fn clocks_and_gauges(table: &mut Guess) -> Result<()> {
    // A tachograph's "Week left" is what is left of the week's driving, so only the field's very name is that field.
    if let Some((column, _)) = table.open().find(|(_, header)| header == WEEK_LEFT.name) {
        table.assign(column, WEEK_LEFT.name, Reason::Header);
    }
    // "Shift" alone may be anything, but beside "Drive" and "Cycle" it is a clock.
    let is_named =
        |clock: &&&str| table.open().any(|(_, header)| Words::of_header(&header).only(clock, BESIDE_A_CLOCK));
    let are_together = CLOCKS.iter().filter(is_named).count() >= 3;
    for (column, header) in table.open() {
        let is_length = |text: &str| hours_in(text).is_some() || is_overdue(text) || looks_numeric(text);
        let is_level = |text: &str| share(text).is_some() || looks_numeric(text);
        let (words, all) = (Words::of_header(&header), Words::of(&header.replace('%', " percent ")));
        let clock = CLOCKS.into_iter().find(|clock| words.any(clock));
        let is_clock = match clock {
            Some(_) => (are_together || words.any("left used clock")) && !all.any("other_clock miles kilometres"),
            None => words.only("left used clock", BESIDE_A_CLOCK) && words.any("duration clock"),
        };
        let is_gauge = all.any("tank") && all.only("gauge", "tank beside_a_gauge left filler litres gallons");
        let (field, is_clear) = match () {
            _ if is_clock && table.mostly(column, is_length) => match clock {
                Some(clock) if table.column(clock).is_some() && words.any("used") => continue,
                Some(clock) => {
                    (clock, words.any("left") && words.only(clock, BESIDE_A_CLOCK) && table.column(clock).is_none())
                }
                None if CLOCKS.iter().any(|clock| table.column(clock).is_some()) => continue,
                None => ("drive_left", false),
            },
            _ if is_gauge && table.column("start_fuel").is_none() && table.mostly(column, is_level) => {
                ("start_fuel", all.any("percent litres gallons") || table.mostly(column, |text| share(text).is_some()))
            }
            _ => continue,
        };
        ensure!(
            is_clear,
            "{header:?} looks like {field}, but its meaning or unit is in doubt. {}",
            either(field, &header)
        );
        table.assign(column, field, Reason::Header);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::files::Source;
    use crate::files::route_fields::read_route;
    use crate::files::routes::ROUTES;
    use crate::files::table::{Cells, TableOptions};
    use crate::planner::Trip;

    fn read(header: &str, cell: &str) -> Result<Trip, String> {
        let table = ROUTES.open(&Source::of(&format!("id,{header}\nr,{cell}\n")), &TableOptions::default());
        let table = table.map_err(|error| format!("{error:#}"))?;
        let row = table.rows().unwrap().next().unwrap().unwrap();
        Ok(read_route(&mut Cells::of(&table, &row).unwrap()).unwrap())
    }

    #[test]
    fn a_clock_is_read_in_its_unit() {
        for (header, cell, hours) in [
            ("drive_left (min)", "270", 4.5),
            ("Minutes of driving left", "270", 4.5),
            ("driveRemainingDurationMs", "16200000", 4.5),
            ("available_time.drive_seconds", "16200", 4.5),
            ("Drive Remaining", "4h 30m", 4.5),
            ("Restlenkzeit", "4:30", 4.5),
            ("drive_left", "-0:20", 0.0),
        ] {
            let left = read(header, cell).unwrap().driver.unwrap().drive_left.unwrap();
            assert!((left - hours).abs() < 1e-9, "{header}");
        }
    }

    #[test]
    fn a_gauge_is_a_share_or_an_amount() {
        assert_eq!(read("Fuel Level (%)", "57").unwrap().vehicle.unwrap().gauge, Some(0.57));
        assert_eq!(read("Fuel gauge", "3/4").unwrap().vehicle.unwrap().gauge, Some(0.75));
        assert_eq!(read("Tank level (gal)", "57").unwrap().vehicle.unwrap().start_fuel, Some(57.0));
    }

    #[test]
    fn one_that_is_in_doubt_stops_the_run_and_other_columns_are_labels() {
        for header in ["Drive time used", "Hours available", "HOS cycle", "11 Hour Clock", "Fuel level", "Current fuel"]
        {
            assert!(read(header, "6").unwrap_err().contains(header));
        }
        for header in ["Shift", "Week", "Drive time", "Miles remaining", "Fuel surcharge %", "Service level"] {
            assert!(read(header, "6").is_ok_and(|trip| trip.driver.is_none() && trip.vehicle.is_none()), "{header}");
        }
    }
}
