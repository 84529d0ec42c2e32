//! A workbook's value as the cell that its user sees.

use calamine::DataRef;

use crate::files::table::row::Cell;

/// Stands for a formula without a result, which must pass neither for an empty cell nor for a 0.
pub fn uncalculated() -> Cell {
    Cell::text("(a formula that was never calculated)")
}

/// Writes a share as the percentage that its user sees, so that it does not pass for its fraction.
pub fn percentage(share: f64) -> Cell {
    Cell::text(&format!("{}%", (share * 1e8).round() / 1e6))
}

pub fn duration(hours: f64) -> Cell {
    let (sign, seconds) = (if hours < 0.0 { "-" } else { "" }, (3600.0 * hours.abs()).round() as u64);
    Cell::text(&format!("{sign}{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60))
}

pub fn shows_a_percentage(format_code: &str) -> bool {
    // A percent sign in quotes, or after a backslash, is only a caption.
    format_code.split('"').step_by(2).any(|part| part.replace("\\%", "").contains('%'))
}

pub fn cell(value: &DataRef, is_percentage: bool) -> Cell {
    let number = |number: f64| if is_percentage { percentage(number) } else { Cell::number(number) };
    match value {
        DataRef::Int(value) => number(*value as f64),
        DataRef::Float(value) => number(*value),
        DataRef::String(value) | DataRef::DateTimeIso(value) | DataRef::DurationIso(value) => Cell::text(value),
        DataRef::SharedString(value) => Cell::text(value),
        DataRef::Bool(value) => Cell::text(&value.to_string()),
        // A length of time, or a time of day, is the same whether the workbook's calendar begins in 1900 or in 1904.
        DataRef::DateTime(value) if value.is_duration() || value.as_f64() < 60.0 => duration(24.0 * value.as_f64()),
        // A price that a spreadsheet took for a date must not come back as the date's serial number.
        DataRef::DateTime(value) => {
            let (year, month, day, hour, minute, second, _) = value.to_ymd_hms_milli();
            let seconds = if second == 0 { String::new() } else { format!(":{second:02}") };
            Cell::text(format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}{seconds}").trim_end_matches(" 00:00"))
        }
        DataRef::Error(error) => Cell::text(&error.to_string()),
        DataRef::Empty => Cell::default(),
    }
}
