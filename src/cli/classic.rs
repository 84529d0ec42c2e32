//! The command `fuelplan classic`, which solves the contest form of the problem.

use std::io::{self, Read, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use clap::Args;

use super::shell::{Exit, open};
use crate::files::{Lines, decode};
use crate::model::{Economy, MAX_STATIONS, Outcome, Policy, Route, Station, Vehicle};
use crate::solver::solve;

const LARGEST: u64 = 1_000_000_000;
const LONGEST_LINE: usize = 64 << 20;

#[derive(Args)]
#[command(
    after_help = "The tank holds n and starts full. One unit of fuel covers one unit of the distance d. Each of the m \
    stations, at x, sells any amount at p. It prints the least cost, or -1.\n\nExample:\n  \
    printf '10 4 4\\n3 5\\n5 8\\n6 3\\n8 4\\n' | fuelplan classic"
)]
pub struct ClassicArgs {
    /// `-`, or nothing, for standard input
    file: Option<PathBuf>,
}

pub fn run(args: &ClassicArgs) -> Result<Exit> {
    let (name, input) = open(args.file.as_deref())?;
    let answer = match solve(&read(input).context(name)?)? {
        Outcome::Planned { plan, .. } => plan.total_cost.to_string(),
        Outcome::Infeasible(_) => "-1".to_owned(),
    };
    writeln!(io::stdout(), "{answer}")?;
    Ok(Exit::Success)
}

fn read(input: impl Read + Send + 'static) -> Result<Route> {
    let mut numbers = Numbers { lines: Lines::new(decode(input)?, LONGEST_LINE), line: String::new(), at: 0 };
    let distance = numbers.next("the distance d", 0, LARGEST)?;
    let tank = numbers.next("the tank size n", 1, LARGEST)? as f64;
    let count = numbers.next("the number of stations m", 0, MAX_STATIONS as u64)?;
    let mut station = |index| -> Result<Station> {
        let read =
            numbers.next("the position x", 0, distance).and_then(|x| Ok((x, numbers.next("the price p", 0, LARGEST)?)));
        let (position, price) = read.with_context(|| format!("station {index} of {count}"))?;
        Ok(Station::new(position as f64, price as f64))
    };
    let mut fault = Ok(());
    let stations = (1..=count).map_while(|index| station(index).map_err(|error| fault = Err(error)).ok());
    let route =
        Route::builder(distance as f64, Vehicle::new(tank, tank, Economy::DistancePerFuel(1.0))).stations(stations);
    let route = route.policy(Policy::new().reserve(0.0).min_purchase(0.0));
    fault?;
    if numbers.word()?.is_some() {
        bail!("line {}: there is more input after the {count} stations that m announces", numbers.lines.number);
    }
    Ok(route.build()?)
}

struct Numbers {
    lines: Lines,
    line: String,
    at: usize,
}

impl Numbers {
    fn word(&mut self) -> Result<Option<&str>> {
        loop {
            let rest = self.line[self.at..].trim_start();
            if !rest.is_empty() && !rest.starts_with('#') {
                let start = self.line.len() - rest.len();
                self.at = start + rest.find(char::is_whitespace).unwrap_or(rest.len());
                return Ok(Some(&self.line[start..self.at]));
            }
            let Some(line) = self.lines.next_line()? else { return Ok(None) };
            ensure!(!self.lines.is_too_long, "line {} is too long", self.lines.number);
            (self.line, self.at) = (line, 0);
        }
    }

    fn next(&mut self, what: &str, least: u64, most: u64) -> Result<u64> {
        let word = self.word()?.with_context(|| format!("the input ends where {what} should be"))?;
        match word.strip_suffix(".0").unwrap_or(word).parse() {
            Ok(number) if (least..=most).contains(&number) => Ok(number),
            _ => {
                let word = word[..word.floor_char_boundary(40)].to_owned();
                bail!("line {}: {what} must be a whole number from {least} to {most}, not {word:?}", self.lines.number)
            }
        }
    }
}
