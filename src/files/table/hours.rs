//! Lengths of time, as an ELD or a spreadsheet shows them.

use jiff::SignedDuration;

/// Reads the hours in `7:30`, `7h30`, `7 h 30 min`, `45 min` or `PT7H30M`. A plain number is none of these.
pub fn hours_in(text: &str) -> Option<f64> {
    let text = text.trim().to_ascii_lowercase();
    // A program that exports a workbook may write a length of time as a date just after the calendar begins.
    let (date, time) = text.split_once(' ').unwrap_or((&text, "0:00"));
    let days = match date {
        "1899-12-30" | "1899-12-31" => Some(0),
        _ => date.strip_prefix("1900-01-").and_then(|day| day.parse::<u8>().ok()),
    };
    let text = days.map_or(&*text, |_| time);
    // People leave out the seconds of `7:30:00`, and the last unit of `7h30m`.
    let ending = match text.matches(':').count() {
        1 => ":00",
        0 if text.contains('h') && text.ends_with(|c: char| c.is_ascii_digit()) => "m",
        _ => "",
    };
    let length: SignedDuration = format!("{text}{ending}").parse().ok()?;
    let is_clock_like = text.split(':').skip(1).all(|part| part < "60");
    (is_clock_like && !length.is_negative())
        .then(|| 24.0 * f64::from(days.unwrap_or(0)) + length.as_secs_f64() / 3600.0)
}

/// Whether a clock is below 0, as an ELD shows it for a driver who is over the limit.
pub fn is_overdue(text: &str) -> bool {
    text.strip_prefix(['-', '\u{2212}']).is_some_and(|rest| hours_in(rest).is_some() || super::looks_numeric(rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_to_write_a_length_gives_it() {
        for text in [
            "25:30",
            "25:30:00",
            "25h30",
            "25 h 30 min",
            "25.5 hours",
            "25,5 h",
            "1530 min",
            "PT25H30M00S",
            "1900-01-01 01:30",
        ] {
            assert_eq!(hours_in(text), Some(25.5), "{text}");
        }
        for text in ["", "7", "7.30", "7:75", "7 days", "2031-03-02 07:30", "7:30 pm"] {
            assert_eq!(hours_in(text), None, "{text}");
        }
    }
}
