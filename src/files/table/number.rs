//! Reads numbers as people write them. `1,040` is read by the evidence of its column and its file, or refused.

use unicode_normalization::UnicodeNormalization;

use super::field::Kind;

const CURRENCIES: [&str; 19] = [
    "US$", "CA$", "C$", "A$", "R$", "$", "€", "£", "¥", "₹", "USD", "EUR", "GBP", "CHF", "CAD", "MXN", "PLN", "zł",
    "kr",
];
/// Signs that stand for the same money as the code beside them.
const SAME_CURRENCY: [(&str, &str); 7] =
    [("US$", "USD"), ("$", "USD"), ("CA$", "CAD"), ("C$", "CAD"), ("€", "EUR"), ("£", "GBP"), ("zł", "PLN")];
const PER_UNIT: [&str; 7] = ["l", "lt", "litre", "liter", "gal", "gallon", "kg"];
const ABSENT: [&str; 14] = ["", "-", "--", "–", "—", "?", "na", "n/a", "#n/a", "n.d.", "null", "none", "nan", "\\n"];

/// What separates a number's whole part from its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    /// Whether there is a plain value of 100 or more. Such a column may well reach the thousands.
    hundreds: bool,
    currency: Option<&'static str>,
    pub mixes_currencies: bool,
    /// The first value above 0, in its smaller reading.
    pub first: Option<f64>,
}

impl Evidence {
    pub fn note(&mut self, text: &str, kind: Kind) {
        let readings = plain_readings(text, kind).unwrap_or_else(|| {
            if let Some(&sign) = CURRENCIES.iter().find(|sign| text.contains(**sign)) {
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
            [Some(a), Some(b)] => self.hundreds |= a == b && a >= 100.0,
            [None, None] => {}
        }
    }

    pub fn and(self, other: Self) -> Self {
        Self { point: self.point || other.point, comma: self.comma || other.comma, ..Self::default() }
    }

    fn mark(self) -> Option<DecimalMark> {
        (self.point != self.comma).then_some(if self.point { DecimalMark::Point } else { DecimalMark::Comma })
    }

    fn is_silent(self) -> bool {
        !self.point && !self.comma
    }
}

pub(super) struct Context<'a> {
    pub kind: Kind,
    pub chosen: Option<DecimalMark>,
    pub in_column: &'a Evidence,
    pub in_file: &'a Evidence,
    /// Spreadsheets separate by semicolons where the decimal mark is a comma.
    pub semicolons: bool,
}

pub(super) fn read(text: &str, context: &Context) -> Result<f64, Unreadable> {
    let (point, comma) = match readings(text, context.kind) {
        [Some(point), Some(comma)] if point != comma => (point, comma),
        [Some(only), _] | [_, Some(only)] => return Ok(only),
        [None, None] if is_absent(text) => return Err(Unreadable::Absent(text.to_owned())),
        [None, None] => return Err(Unreadable::NotANumber(text.to_owned())),
    };
    let written = if text.contains('.') { DecimalMark::Point } else { DecimalMark::Comma };
    let is_small_price = context.kind == Kind::Price && !context.in_column.hundreds;
    let from_file = match context.in_file.mark() {
        _ if !context.in_column.is_silent() => None,
        // Feeds do mix marks between columns, so other columns alone cannot put a price in the thousands.
        Some(mark) => Some(mark).filter(|&mark| mark == written || !is_small_price),
        None if !context.in_file.is_silent() => None,
        None => Some(written).filter(|&written| match (written, context.semicolons) {
            (DecimalMark::Point, false) => true,
            (_, true) => is_small_price,
            (DecimalMark::Comma, false) => false,
        }),
    };
    match context.chosen.or(context.in_column.mark()).or(from_file) {
        Some(DecimalMark::Point) => Ok(point),
        Some(DecimalMark::Comma) => Ok(comma),
        None => Err(Unreadable::Ambiguous(text.to_owned(), [point.min(comma), point.max(comma)])),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read_among(text: &str, kind: Kind, column: &[&str], file: &[&str], semicolons: bool) -> Option<f64> {
        let study = |cells: &[&str]| {
            let mut evidence = Evidence::default();
            cells.iter().for_each(|cell| evidence.note(cell, kind));
            evidence
        };
        let (in_column, in_file) = (&study(column), &study(column).and(study(file)));
        read(text, &Context { kind, chosen: None, in_column, in_file, semicolons }).ok()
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
