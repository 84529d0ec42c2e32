//! Reads dates as people and programs write them. The machine's clock plays no part.
//!
//! jiff does the calendar. Its parsers need the form to be known, and a table's may be in any of six languages, with
//! the day or the month first.

use jiff::civil::{Date, date};

use crate::catalog::{fold, is_among};

pub const DAY: i64 = 86_400;
/// How each month's name can begin, in English, Spanish, Italian, French, German and Portuguese.
const MONTHS: &str = "jan ene gen,feb fev,mar mrz maer,apr abr avr,may mag mai,jun giu juin,jul lug juil,aug ago aou,\
                      sep set,oct ott okt out,nov,dec dic dez";
const WEEKDAYS: &str =
    "mon tue wed thu fri sat sun lun mie mer jue jeu gio vie ven sab sam dom dim die mit don fre son";
const FILLERS: &str = "t st nd rd th er o of at on de del a las le h um uhr am pm mo di mi do fr sa so";
const ZONES: [(&str, i64); 9] = [
    ("z utc gmt wet", 0),
    ("bst cet mez west", 1),
    ("cest mesz eet", 2),
    ("edt", -4),
    ("est cdt", -5),
    ("cst mdt", -6),
    ("mst pdt", -7),
    ("pst", -8),
    ("aest", 10),
];

/// Which comes first in a date such as 02/03/2031.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
pub enum DateOrder {
    #[serde(rename = "dmy")]
    DayFirst,
    #[serde(rename = "mdy")]
    MonthFirst,
}

/// The seconds since 1970 under each [`DateOrder`]. A time without a zone counts as UTC.
pub type Readings = [Option<i64>; 2];

pub fn is_date(text: &str) -> bool {
    readings(text) != [None; 2]
}

pub fn readings(text: &str) -> Readings {
    // JavaScript names the zone again, in brackets.
    let text = text.split('(').next().unwrap_or_default().trim();
    if text.len() > 80 || !text.contains(|c: char| c.is_ascii_digit()) {
        return [None; 2];
    }
    if let Some(moment) = one_number(text) {
        return [Some(moment); 2];
    }
    let text = if text.is_ascii() { text.to_ascii_lowercase() } else { fold(text) };
    let Some((rest, clock)) = without_clock(&text) else { return [None; 2] };
    days(&rest).map(|day| Some(day? + clock.unwrap_or(0)))
}

/// Reads a date without its zone, which gives what a clock on the wall showed.
pub fn wall_clock(text: &str) -> Readings {
    without_zone(text).map_or_else(|| readings(text), |text| readings(&text))
}

/// Takes the zone out of a date, or gives `None` if it names no zone.
pub fn without_zone(text: &str) -> Option<String> {
    let colon = text.find(':')?;
    let after = text[colon..].trim_start_matches(|c: char| c.is_ascii_digit() || c == ':' || c == '.');
    let is_zone = |word: &str| {
        word.starts_with(['+', '-'])
            || ZONES.iter().any(|zone| is_among(word.split(['+', '-']).next().unwrap_or(word), zone.0))
    };
    let rest: Vec<String> =
        after.split_whitespace().map(str::to_ascii_lowercase).filter(|word| !is_zone(word)).collect();
    let has_zone = rest.len() < after.split_whitespace().count();
    has_zone.then(|| format!("{} {}", &text[..text.len() - after.len()], rest.join(" ")))
}

/// The seconds since midnight in a cell that holds a time, alone or after a date.
pub fn time_of_day(text: &str) -> Option<i64> {
    without_clock(&text.to_ascii_lowercase())?.1
}

/// Reads a spreadsheet's serial number, Unix time, or digits without separators.
fn one_number(text: &str) -> Option<i64> {
    let digits = text.trim_end_matches('Z').replacen('T', "", 1);
    let number: f64 = digits.starts_with(|c: char| c.is_ascii_digit()).then(|| digits.parse())?.ok()?;
    let part = |at: usize, length: usize| digits.get(at..at + length)?.parse::<i64>().ok();
    match digits.find('.').unwrap_or(digits.len()) {
        5 if (30_000.0..80_000.0).contains(&number) => Some(((number - 25_569.0) * DAY as f64).round() as i64),
        10 if number < 5e9 => Some(number as i64),
        13 if number < 5e12 => Some(number as i64 / 1000),
        8 | 12 | 14 => {
            let [hour, minute, second] = [8, 10, 12].map(|at| part(at, 2).unwrap_or(0));
            Some(midnight(part(0, 4)?, part(4, 2)?, part(6, 2)?)? + seconds(hour, minute, second)?)
        }
        _ => None,
    }
}

fn midnight(year: i64, month: i64, day: i64) -> Option<i64> {
    let year = if year < 100 { year + 2000 } else { year };
    let day = Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()?;
    (1970..2200).contains(&year).then(|| day.duration_since(date(1970, 1, 1)).as_secs())
}

fn seconds(hour: i64, minute: i64, second: i64) -> Option<i64> {
    (hour <= 24 && minute < 60 && second <= 60).then(|| hour * 3600 + minute * 60 + second)
}

fn on_twelve_hours(hour: i64, after: &str) -> i64 {
    match after.trim_start().replace(['.', ' '], "").get(..2) {
        Some("am") if hour == 12 => 0,
        Some("pm") if hour < 12 => hour + 12,
        _ => hour,
    }
}

/// Splits off a time such as `9:30:05.2 pm +01:00`, and gives it in UTC. The result is `None` if the time is
/// impossible.
fn without_clock(text: &str) -> Option<(String, Option<i64>)> {
    let Some(colon) = text.find(':') else { return Some((text.to_owned(), None)) };
    let start = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len();
    let after = text[start..].trim_start_matches(|c: char| c.is_ascii_digit() || c == ':' || c == '.');
    let mut parts = text[start..text.len() - after.len()].split([':', '.']).map(|part| part.parse().ok());
    let (hour, minute, second) = (parts.next()??, parts.next()??, parts.next().flatten().unwrap_or(0));
    let mut time = seconds(on_twelve_hours(hour, after), minute, second)?;

    let mut after = after.trim_start();
    let halves = ["am", "pm", "a.m.", "p.m.", "a. m.", "p. m."];
    after = halves.iter().find_map(|half| after.strip_prefix(half)).unwrap_or(after).trim_start();
    let word = &after[..after.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(after.len())];
    if let Some((_, hours)) = ZONES.iter().find(|zone| is_among(word, zone.0)) {
        (time, after) = (time - hours * 3600, after[word.len()..].trim_start());
    }
    if let Some(offset) = after.strip_prefix(['+', '-']).filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit())) {
        let rest = offset.trim_start_matches(|c: char| c.is_ascii_digit() || c == ':');
        let digits = offset[..offset.len() - rest.len()].replace(':', "");
        let number = i64::from(digits.parse::<u16>().ok()?);
        let east = if digits.len() > 2 { seconds(number / 100, number % 100, 0)? } else { seconds(number, 0, 0)? };
        (time, after) = (if after.starts_with('+') { time - east } else { time + east }, rest);
    }
    Some((format!("{} {after}", &text[..start]), Some(time)))
}

fn days(text: &str) -> Readings {
    let digits: Vec<&str> = text.split(|c: char| !c.is_ascii_digit()).filter(|part| !part.is_empty()).collect();
    let numbers = digits.iter().map(|part| part.parse::<u16>().map(i64::from)).collect::<Result<Vec<_>, _>>();
    let Ok(numbers) = numbers else { return [None; 2] };
    let mut month = None;
    for word in text.split(|c: char| !c.is_ascii_alphabetic()).filter(|word| !word.is_empty()) {
        let begins = |list: &str| list.split(' ').any(|start| word.starts_with(start));
        match MONTHS.split(',').position(begins) {
            // Of two names of months, the first is really a Tuesday: `mar`.
            Some(index) => month = Some(index as i64 + 1),
            None if begins(WEEKDAYS) || is_among(word, FILLERS) || is_among(word, ZONES[0].0) => {}
            None => return [None; 2],
        }
    }
    let joined_by = |mark: &str| digits.len() >= 3 && text.contains(&digits[..3].join(mark));
    let month = if ["/", "-", "."].into_iter().any(joined_by) { None } else { month };
    let year_first = digits.first().is_some_and(|first| first.len() == 4);
    let both = |day| [day; 2];
    let (days, time) = match (month, &numbers[..]) {
        (Some(month), &[year]) if year_first => (both(midnight(year, month, 1)), &[][..]),
        (Some(month), [year, day, time @ ..]) if year_first => (both(midnight(*year, month, *day)), time),
        (Some(month), [day, year, time @ ..]) => (both(midnight(*year, month, *day)), time),
        (None, &[year, month]) if year_first => (both(midnight(year, month, 1)), &[][..]),
        (None, [year, month, day, time @ ..]) if year_first => (both(midnight(*year, *month, *day)), time),
        (None, [first, second, year, time @ ..]) => {
            let (day_first, month_first) = (midnight(*year, *second, *first), midnight(*year, *first, *second));
            // Those who write dots put the day first.
            (if joined_by(".") && day_first.is_some() { both(day_first) } else { [day_first, month_first] }, time)
        }
        _ => return [None; 2],
    };
    let [hour, minute, second] = [0, 1, 2].map(|index| time.get(index).copied().unwrap_or(0));
    let half = text.trim_end().rsplit(|c: char| c.is_ascii_digit()).next().unwrap_or_default();
    let time = seconds(if time.is_empty() { 0 } else { on_twelve_hours(hour, half) }, minute, second);
    days.map(|day| Some(day? + time?))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 2031-03-02 in UTC.
    const MIDNIGHT: i64 = 1_930_176_000;

    #[test]
    fn every_way_to_write_one_moment_gives_it() {
        let days = "2031-03-02|2031/3/2|20310302|02.03.2031|2.3.31|2 Mar 2031|March 2nd, 2031|02-MAR-31|2. März 2031|\
                    2 de marzo de 2031|dimanche 2 mars 2031|2031年3月2日|47909|1930176000|2031-03-02 12:00 AM";
        for text in days.split('|') {
            assert_eq!(readings(text), [Some(MIDNIGHT); 2], "{text}");
        }
        let times = "2031-03-02T13:30:00Z|2031-03-02 14:30:00.250+01|2031-03-02T08:30-05:00|Mar 2, 2031 1:30 p.m.|\
                     Sun Mar 02 2031 13:30:00 GMT+0000 (Coordinated Universal Time)|Sun Mar 2 08:30:00 EST 2031|\
                     Sun, 02 Mar 2031 15:30:00 +0200|02.03.2031 13.30|2 mars 2031 à 13h30|20310302T133000Z|47909.5625|\
                     1930224600000|13:30 2031-03-02";
        for text in times.split('|') {
            assert_eq!(readings(text), [Some(MIDNIGHT + 48_600); 2], "{text}");
        }
    }

    #[test]
    fn slashes_leave_the_order_open_and_other_text_is_no_date() {
        assert_eq!(readings("02/03/2031"), [Some(MIDNIGHT), Some(MIDNIGHT - 27 * DAY)]);
        assert_eq!(readings("3/13/31 1 pm"), [None, Some(MIDNIGHT + 11 * DAY + 13 * 3600)]);
        for text in
            ["", "yesterday", "12", "1.849", "24h", "06:00-22:00", "2031-02-30", "Exit 12 2031 3", "2031-03-02 25:61"]
        {
            assert!(!is_date(text), "{text}");
        }
    }
}
