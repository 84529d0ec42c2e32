//! Reads numbers as people write them. `1,040` is read by the evidence of its column and its file, or refused.

use unicode_normalization::UnicodeNormalization;

use self::DecimalMark::{Comma, Point};
use super::field::Kind;

const CURRENCIES: [&str; 23] = [
    "US$", "CA$", "C$", "A$", "R$", "$", "€", "£", "¥", "₹", "USD", "EUR", "GBP", "CHF", "CAD", "MXN", "PLN", "zł",
    "kr", "¢", "ct", "c", "p",
];
/// Signs that stand for the same money as the code beside them.
const SAME_CURRENCY: [(&str, &str); 8] = [
    ("US$", "USD"),
    ("$", "USD"),
    ("CA$", "CAD"),
    ("C$", "CAD"),
    ("€", "EUR"),
    ("£", "GBP"),
    ("zł", "PLN"),
    ("c", "¢"),
];
const PER_UNIT: [&str; 7] = ["l", "lt", "litre", "liter", "gal", "gallon", "kg"];
const ABSENT: [&str; 14] = ["", "-", "--", "–", "—", "?", "na", "n/a", "#n/a", "n.d.", "null", "none", "nan", "\\n"];

/// What separates a number's whole part from its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum DecimalMark {
    /// The fraction follows a point, as in 1,040.5.
    Point,
    /// The fraction follows a comma, as in 1.040,5.
    Comma,
}

impl DecimalMark {
    fn characters(self) -> (char, char) {
        match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        }
    }
}

/// Why a cell gives no number.
#[derive(Debug, PartialEq, derive_more::Display)]
pub enum Unreadable {
    /// The cell holds a word for "no value", such as NULL.
    #[display("{_0:?} is not a number; leave the cell empty for no value")]
    Absent(String),
    #[display("{:?} is not a number", &_0[.._0.floor_char_boundary(60)])]
    NotANumber(String),
    #[display("{_0:?} could be {} or {}; say --decimal-mark point or --decimal-mark comma", _1[0], _1[1])]
    Ambiguous(String, [f64; 2]),
}

pub(super) fn is_absent(text: &str) -> bool {
    ABSENT.iter().any(|word| text.eq_ignore_ascii_case(word))
}

pub fn looks_numeric(text: &str) -> bool {
    readings(text, Kind::Number) != [None, None]
}

/// Reads the value with a decimal point, and with a decimal comma.
fn readings(text: &str, kind: Kind) -> [Option<f64>; 2] {
    plain_readings(text, kind).unwrap_or_else(|| any_readings(text, kind))
}

/// A quick way to the readings, for a few digits with at most one mark among them. Those are exact in a double.
#[inline]
fn plain_readings(text: &str, kind: Kind) -> Option<[Option<f64>; 2]> {
    const TENS: [f64; 14] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13];
    let (sign, digits) = match text.as_bytes() {
        [] => return Some([None; 2]),
        [b'-', digits @ ..] => (-1.0, digits),
        digits => (1.0, digits),
    };
    if !(1..=15).contains(&digits.len()) {
        return None;
    }
    let (mut whole, mut mark) = (0, None);
    for (at, &byte) in digits.iter().enumerate() {
        match byte {
            b'0'..=b'9' => whole = 10 * whole + i64::from(byte - b'0'),
            b'.' | b',' if mark.is_none() && 0 < at && at + 1 < digits.len() => mark = Some(at),
            _ => return None,
        }
    }
    let whole = sign * whole as f64;
    let Some(at) = mark else { return Some([Some(whole); 2]) };
    let decimals = digits.len() - at - 1;
    let grouped = (kind != Kind::Degrees && at <= 3 && digits[0] != b'0' && decimals == 3).then_some(whole);
    let decimal = Some(whole / TENS[decimals]);
    Some(if digits[at] == b'.' { [decimal, grouped] } else { [grouped, decimal] })
}

fn any_readings(text: &str, kind: Kind) -> [Option<f64>; 2] {
    let text: String = text.nfkc().map(|c| if c == '\u{2212}' { '-' } else { c }).collect();
    let bare = match text.rsplit_once('/') {
        Some((amount, unit)) if PER_UNIT.iter().any(|known| unit.trim().eq_ignore_ascii_case(known)) => amount.trim(),
        _ => text.trim_end_matches('°').trim(),
    };
    let (sign, bare) = bare.strip_prefix('-').map_or((1.0, bare.trim_start_matches('+')), |rest| (-1.0, rest));
    let bare =
        CURRENCIES.iter().find_map(|symbol| bare.strip_prefix(symbol).or(bare.strip_suffix(symbol))).unwrap_or(bare);
    let (sign, bare) =
        bare.trim().strip_prefix('-').filter(|_| sign > 0.0).map_or((sign, bare.trim()), |rest| (-1.0, rest));
    [DecimalMark::Point, DecimalMark::Comma].map(|mark| Some(sign * unsigned(bare, mark, kind != Kind::Degrees)?))
}

fn unsigned(text: &str, mark: DecimalMark, may_be_grouped: bool) -> Option<f64> {
    let (decimal, grouping) = mark.characters();
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, ""));
    let groups: Vec<&str> = whole.split([grouping, ' ', '\'', '’']).collect();
    let well_grouped = match groups[..] {
        [_] => true,
        [first, ref rest @ ..] => {
            let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
            may_be_grouped && leads && rest.iter().all(|group| group.len() == 3)
        }
        [] => false,
    };
    let all_digits = groups.iter().chain([&fraction]).all(|part| part.bytes().all(|byte| byte.is_ascii_digit()));
    (well_grouped && all_digits).then(|| format!("{}.{fraction}e{exponent}", groups.concat()).parse().ok())?
}

/// What the cells that can be read in only one way have shown.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Evidence {
    point: bool,
    comma: bool,
    /// The mark in the first cell that has two readings.
    written: Option<DecimalMark>,
    /// Whether there is a plain value of 100 or more. Such a column may well reach the thousands.
    hundreds: bool,
    currency: Option<&'static str>,
    pub mixes_currencies: bool,
    /// The first value above 0, in its smaller reading.
    pub first: Option<f64>,
}

impl Evidence {
    /// Notes a cell. `stored` is the number that a workbook has in it.
    pub fn note(&mut self, text: &str, stored: Option<f64>, kind: Kind) {
        let readings =
            stored.map(|number| [Some(number); 2]).or_else(|| plain_readings(text, kind)).unwrap_or_else(|| {
                if let Some(&sign) = CURRENCIES.iter().find(|sign| text.contains(**sign) && looks_numeric(text)) {
                    let sign = SAME_CURRENCY.iter().find(|same| same.0 == sign).map_or(sign, |same| same.1);
                    self.mixes_currencies |= *self.currency.get_or_insert(sign) != sign;
                }
                any_readings(text, kind)
            });
        self.first =
            self.first.or_else(|| readings.into_iter().flatten().reduce(f64::min).filter(|&value| value > 0.0));
        match readings {
            [Some(_), None] => self.point = true,
            [None, Some(_)] => self.comma = true,
            [Some(a), Some(b)] if a == b => self.hundreds |= a >= 100.0,
            [Some(a), Some(b)] => _ = self.written.get_or_insert(if a.abs() < b.abs() { Point } else { Comma }),
            [None, None] => {}
        }
    }

    pub fn and(self, other: Self) -> Self {
        Self { point: self.point || other.point, comma: self.comma || other.comma, ..Self::default() }
    }

    fn mark(self) -> Option<DecimalMark> {
        (self.point != self.comma).then_some(if self.point { Point } else { Comma })
    }

    /// Settles a column's mark by its own cells, or else by the file's.
    pub fn mark_among(self, in_file: Self, kind: Kind, has_semicolons: bool) -> Option<DecimalMark> {
        let Some(written) = self.written.filter(|_| !self.point && !self.comma) else { return self.mark() };
        let is_small_price = kind == Kind::Price && !self.hundreds;
        match in_file.mark() {
            // Feeds do mix marks between columns, so other columns alone cannot put a price in the thousands.
            Some(mark) => (mark == written || !is_small_price).then_some(mark),
            None if in_file.point => None,
            // Spreadsheets separate by semicolons where the decimal mark is a comma.
            None => if has_semicolons { is_small_price } else { written == Point }.then_some(written),
        }
    }

    /// Whether the cells leave it possible that the column has this mark.
    pub fn allows(self, mark: DecimalMark, kind: Kind) -> bool {
        self.mark().or(self.written.filter(|_| kind == Kind::Price && !self.hundreds)).is_none_or(|shown| shown == mark)
    }
}

/// Reads a cell. `mark` decides only where there are two readings.
pub(super) fn read(text: &str, kind: Kind, mark: Option<DecimalMark>) -> Result<f64, Unreadable> {
    match (readings(text, kind), mark) {
        ([Some(point), Some(comma)], None) if point != comma => {
            Err(Unreadable::Ambiguous(text.to_owned(), [point.min(comma), point.max(comma)]))
        }
        ([_, Some(value)], Some(DecimalMark::Comma)) | ([Some(value), _] | [_, Some(value)], _) => Ok(value),
        _ if is_absent(text) => Err(Unreadable::Absent(text.to_owned())),
        _ => Err(Unreadable::NotANumber(text.to_owned())),
    }
}

/// Reads a cell for a guess, before its column's decimal mark is known.
pub fn roughly(text: &str) -> Option<f64> {
    readings(text, Kind::Number).into_iter().flatten().min_by(|a, b| a.abs().total_cmp(&b.abs()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read_among(text: &str, kind: Kind, column: &[&str], file: &[&str], semicolons: bool) -> Option<f64> {
        let study = |cells: &[&str]| {
            let mut evidence = Evidence::default();
            cells.iter().for_each(|cell| evidence.note(cell, None, kind));
            evidence
        };
        let own = study(&[column, &[text]].concat());
        read(text, kind, own.mark_among(own.and(study(file)), kind, semicolons)).ok()
    }

    #[test]
    fn the_quick_reading_is_the_general_one() {
        use rand::{RngExt, SeedableRng};
        let (mut rng, mut quick) = (rand_chacha::ChaCha8Rng::seed_from_u64(1), 0);
        for round in 0..50_000 {
            let length = rng.random_range(0..18);
            let text: String = (0..length).map(|_| char::from(b"00123456789.,-"[rng.random_range(0..14)])).collect();
            let kind = [Kind::Number, Kind::Degrees][round % 2];
            let Some(readings) = plain_readings(&text, kind) else { continue };
            assert_eq!(format!("{readings:?}"), format!("{:?}", any_readings(&text, kind)), "{text}");
            quick += 1;
        }
        assert!(quick > 10_000);
    }

    #[test]
    fn a_number_with_one_reading_needs_no_evidence() {
        let cases = [
            ("3,5", 3.5),
            ("0,729", 0.729),
            ("$3.45", 3.45),
            ("171.9¢", 171.9),
            ("142.9p", 142.9),
            ("1,45 €/L", 1.45),
            ("1 040,5", 1040.5),
            ("1\u{202F}040", 1040.0),
            ("1'040.5", 1040.5),
            ("1.040,5", 1040.5),
            ("1,040,000", 1_040_000.0),
            ("\u{2212}3.5", -3.5),
            ("$-3.5", -3.5),
            ("１２", 12.0),
            ("1.5E+3", 1500.0),
            (".5", 0.5),
        ];
        for (text, value) in cases {
            assert_eq!(read_among(text, Kind::Number, &[], &[], false), Some(value), "{text}");
        }
        for text in ["1.2.3", "12 5", "200 gal", "(3)", "3-", "inf", "e", ".", "$", "5%", "--3", "2024-01-05"] {
            assert_eq!(read_among(text, Kind::Number, &[], &[], false), None, "{text}");
        }
    }

    #[test]
    fn a_number_with_two_readings_follows_the_evidence_or_is_refused() {
        assert_eq!(read_among("1,040", Kind::Number, &["980.5"], &[], false), Some(1040.0));
        assert_eq!(read_among("1,040", Kind::Number, &["2,5"], &["6.5"], false), Some(1.04));
        assert_eq!(read_among("1,040", Kind::Number, &[], &["6.5"], false), Some(1040.0));
        assert_eq!(read_among("1.040", Kind::Number, &[], &["6,5"], true), Some(1040.0));
        assert_eq!(read_among("1.040", Kind::Number, &[], &[], false), Some(1.04));
        assert_eq!(read_among("1,889", Kind::Price, &[], &[], true), Some(1.889));
        assert_eq!(read_among("1,040", Kind::Price, &["980"], &["6.5"], false), Some(1040.0));
        assert_eq!(read_among("40,123", Kind::Degrees, &[], &["6.5"], false), Some(40.123));

        assert_eq!(read_among("1,040", Kind::Number, &[], &[], false), None);
        assert_eq!(read_among("1.040", Kind::Number, &[], &[], true), None);
        assert_eq!(read_among("1,040", Kind::Number, &["2,5", "2.5"], &[], false), None);
        assert_eq!(read_among("1,889", Kind::Price, &[], &["48.8566"], false), None);
    }
}
