//! Reads both coordinates from one cell.

use crate::catalog::words;
use crate::model::LatLng;

/// Whether a header says that the longitude comes first.
pub fn names_longitude_first(header: &str) -> bool {
    let header = words(header).concat();
    let (longitude, latitude) = (header.find("lon").or(header.find("lng")), header.find("lat"));
    longitude.zip(latitude).is_some_and(|(longitude, latitude)| longitude < latitude)
}

/// Reads `44.1, 5.0`, `44,1; 5,0`, `44.1°N 5°W`, `POINT (5 44.1)`, and JSON. Latitude is first unless the cell, or
/// failing that `longitude_first`, says otherwise.
pub fn read_place(text: &str, longitude_first: bool) -> Option<LatLng> {
    let text = Some(text).filter(|text| text.len() < 200)?.to_lowercase().replace('\u{2212}', "-");
    let text = text.split_once(';').filter(|(system, _)| system.starts_with("srid")).map_or(&*text, |(_, rest)| rest);
    let letters: Vec<&str> = text.split(|c: char| !c.is_ascii_alphabetic()).filter(|word| !word.is_empty()).collect();
    let known = "point type coordinates lat latitude lon lng long longitude n s e w";
    if !letters.iter().all(|word| known.split(' ').any(|known| known == *word)) {
        return None;
    }
    let parts = |commas: bool| {
        let parts = text.split(|c: char| !(c.is_ascii_digit() || c == '.' || c == '-' || (commas && c == ',')));
        let parts = parts.map(|part| part.trim_matches(',')).filter(|part| !part.is_empty());
        parts.map(|part| part.replace(',', ".").parse().ok()).collect::<Option<Vec<f64>>>()
    };
    // Without a point, a lone comma between two numbers separates them.
    let numbers = match (parts(false)?, text.contains('.')) {
        (numbers, false) if numbers.len() > 2 => parts(true)?,
        (numbers, _) => numbers,
    };
    let &[first, second] = &numbers[..] else { return None };
    let longitude_first = match letters.iter().find(|word| !["type", "coordinates"].contains(word)) {
        Some(word) => word.starts_with(['p', 'e', 'w']) || word.starts_with("lo") || *word == "lng",
        None => longitude_first,
    };
    let place = if longitude_first { LatLng::new(second, first) } else { LatLng::new(first, second) };
    let sign = |side| if letters.contains(&side) { -1.0 } else { 1.0 };
    Some(LatLng::new(place.latitude * sign("s"), place.longitude * sign("w")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_gives_the_same_place() {
        let forms = [
            "44.1,-5",
            "(44.1, -5.0)",
            "44,1; -5,0",
            "44,1, -5,0",
            "44.1°N 5.0°W",
            "W 5 N 44.1",
            "SRID=4326;POINT (-5 44.1)",
            r#"{"lon": -5, "lat": 44.1}"#,
            r#"{"coordinates": [-5, 44.1], "type": "Point"}"#,
        ];
        for text in forms {
            assert_eq!(read_place(text, false), Some(LatLng::new(44.1, -5.0)), "{text}");
        }
        for text in ["I-80 exit 3", "44.1", "44,1,5,0", "44°6'0\"N 5°0'0\"W", ""] {
            assert_eq!(read_place(text, false), None, "{text}");
        }
    }
}
