//! Percentages, and readings of a fuel gauge.

use crate::catalog::fold;

/// What is in the tank.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    Fuel(f64),
    /// A share of the tank, from 0 to 1.
    Share(f64),
}

/// Reads the number in `21%` or `5,5 %`. No percentage here is in the thousands, so either mark is a decimal one.
pub fn percentage(text: &str) -> Option<f64> {
    text.strip_suffix('%')?.trim().replace(',', ".").parse().ok()
}

/// Reads the share of the tank in `45%`, `3/8` or `full`. It is `None` if the text is written as none of these.
pub fn share(text: &str) -> Option<Result<Level, String>> {
    let folded = fold(&text[..text.floor_char_boundary(40)]).replace('\u{2044}', "/");
    let fraction = || {
        let (above, below) = folded.trim_end_matches(" tank").split_once('/')?;
        Some(f64::from(above.trim().parse::<u8>().ok()?) / f64::from(below.trim().parse::<u8>().ok()?))
    };
    let share = match &*folded {
        "full" | "lleno" | "pieno" | "plein" | "voll" => 1.0,
        "half" => 0.5,
        "empty" => 0.0,
        _ => percentage(&folded).map(|percent| percent / 100.0).or_else(fraction)?,
    };
    Some(if (0.0..=1.0).contains(&share) {
        Ok(Level::Share(share))
    } else {
        Err(format!("{text:?} is no share of a tank"))
    })
}
