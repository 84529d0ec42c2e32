//! Finds a driver's clocks and the fuel gauge in a table of routes, under the headers that ELDs give them.
//!
//! As a mere label, such a column would leave a tired driver fresh or an empty tank full. So it is read, or stops the run.

use anyhow::{Result, ensure};

use super::table::hours::{hours_in, is_overdue};
use super::table::share::share;
use super::table::{Guess, Reason, looks_numeric};
use super::words::Words;

const CLOCKS: [&str; 4] = ["until_break", "cycle_left", "shift_left", "drive_left"];
const BESIDE_A_CLOCK: &str = "left duration clock filler drive_left milliseconds seconds minutes";

pub fn clocks_and_gauges(table: &mut Guess) -> Result<()> {
    for (column, header) in table.open() {
        let is_length = |text: &str| hours_in(text).is_some() || is_overdue(text) || looks_numeric(text);
        let is_level = |text: &str| share(text).is_some() || looks_numeric(text);
        let (words, all) = (Words::of_header(&header), Words::of(&header.replace('%', " percent ")));
        let clock = CLOCKS.into_iter().find(|clock| words.any(clock));
        let is_clock = match clock {
            Some(_) => words.any("left used clock") && !all.any("other_clock miles kilometres"),
            None => words.only("left", BESIDE_A_CLOCK) && words.any("duration clock"),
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
            "{header:?} looks like {field}, but its meaning or its unit is in doubt. If it is that, say \
             --column \"{field}={header}\"; if not, --column \"label={header}\""
        );
        table.assign(column, field, Reason::Header);
    }
    Ok(())
}
