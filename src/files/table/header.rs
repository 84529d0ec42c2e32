//! Finds a table's header: the row, under any separator and on any sheet, that names the most columns.

use std::collections::HashSet;

use anyhow::Result;

use super::format::Form;
use super::number::looks_numeric;
use super::row::{MAX_COLUMNS, Row};

/// The header is looked for among this many rows.
const TITLE_ROWS: usize = 60;

/// A row that may be the header.
pub struct Header {
    pub form: Form,
    pub line: usize,
    pub texts: Vec<String>,
    /// How many of the texts are known.
    pub score: usize,
    /// Whether any number follows, as it does not on a sheet that only explains the columns.
    has_numbers: bool,
}

/// Gives the best row of each form that has any header which `knows`, the best first. `line` is where it is expected.
pub fn candidates(forms: &[Form], line: Option<usize>, knows: impl Fn(&str) -> bool) -> Result<Vec<Header>> {
    let mut found = Vec::new();
    for form in forms {
        let mut best: Option<Header> = None;
        for row in form.rows(None)?.take(TITLE_ROWS + line.unwrap_or(0).min(1 << 20)) {
            let row: Row = row?;
            let mut texts: Vec<&str> = row.texts().take(MAX_COLUMNS).collect();
            while texts.pop_if(|last| last.is_empty()).is_some() {}
            let has_number = texts.iter().any(|text| looks_numeric(text));
            // A row with numbers under a header that is as wide is data, even if its texts are the names of fields.
            if let Some(best) = best.as_mut().filter(|best| has_number && texts.len() <= best.texts.len()) {
                best.has_numbers = true;
                continue;
            }
            let known = texts.iter().filter(|text| (1..=200).contains(&text.len()) && knows(text));
            let (score, texts) =
                (HashSet::<_>::from_iter(known).len(), texts.iter().map(|&text| text.into()).collect());
            if score + usize::from(score > 0 && line == Some(row.line)) > best.as_ref().map_or(0, |best| best.score) {
                best = Some(Header { form: form.clone(), line: row.line, texts, score, has_numbers: false });
            }
        }
        found.extend(best);
    }
    found.sort_by_key(|header| std::cmp::Reverse(header.rank()));
    Ok(found)
}

impl Header {
    pub fn rank(&self) -> usize {
        self.score * if self.has_numbers || self.form.sheet().is_none() { 3 } else { 2 }
    }
}
