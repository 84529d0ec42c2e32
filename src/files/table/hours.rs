//! Lengths of time, as an ELD or a spreadsheet shows them.

/// The hours in `7:30`, `7h30`, `7 h 30 min`, `45 min` or `PT7H30M`. `None` for anything else, a plain number too.
pub fn hours_in(text: &str) -> Option<f64> {
    let text = text.trim().to_ascii_lowercase();
    // A workbook's length of time comes as a date just after its calendar begins.
    let (date, time) = text.split_once(' ').unwrap_or((&text, "0:00"));
    let days = match date {
        "1899-12-30" | "1899-12-31" => Some(0),
        _ => date.strip_prefix("1900-01-").and_then(|day| day.parse::<u8>().ok()),
    };
    let text = days.map_or(&*text, |_| time);
    let hours =
        if text.contains(':') { with_colons(text) } else { with_units(text.strip_prefix("pt").unwrap_or(text)) };
    Some(24.0 * f64::from(days.unwrap_or(0)) + hours?)
}

fn with_colons(text: &str) -> Option<f64> {
    let parts = text.split(':').map(|part| part.parse::<u16>().ok().map(f64::from)).collect::<Option<Vec<_>>>()?;
    match parts[..] {
        [hours, minutes] if minutes < 60.0 => Some(hours + minutes / 60.0),
        [hours, minutes, seconds] if minutes < 60.0 && seconds < 60.0 => {
            Some(hours + minutes / 60.0 + seconds / 3600.0)
        }
        _ => None,
    }
}

fn with_units(mut text: &str) -> Option<f64> {
    let mut hours = None;
    while !text.is_empty() {
        let (number, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
        let (unit, rest) = rest.split_at(rest.find(|c: char| c.is_ascii_digit()).unwrap_or(rest.len()));
        let in_an_hour = match unit.trim() {
            "h" | "hr" | "hrs" | "hour" | "hours" => 1.0,
            "m" | "min" | "mins" | "minutes" => 60.0,
            "" if hours.is_some() && rest.is_empty() => 60.0,
            "s" => 3600.0,
            _ => return None,
        };
        (hours, text) = (Some(hours.unwrap_or(0.0) + number.parse::<f64>().ok()? / in_an_hour), rest);
    }
    hours
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_to_write_a_length_gives_it() {
        for text in
            ["25:30", "25:30:00", "25h30", "25 h 30 min", "25.5 hours", "1530 min", "PT25H30M00S", "1900-01-01 01:30"]
        {
            assert_eq!(hours_in(text), Some(25.5), "{text}");
        }
        for text in ["", "7", "7.30", "7,5 h", "7:75", "7 days", "2031-03-02 07:30", "7:30 pm"] {
            assert_eq!(hours_in(text), None, "{text}");
        }
    }
}
