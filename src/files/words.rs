//! Looks up the words of a header or a cell in the one table of general words, `words.toml`.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use crate::catalog::{squeeze, words};

static SECTIONS: LazyLock<HashMap<String, HashMap<String, String>>> =
    LazyLock::new(|| toml::from_str(include_str!("words.toml")).unwrap_or_default());

/// Gives one entry of the table, if there is such an entry.
pub fn entry(section: &str, name: &str) -> Option<&'static str> {
    SECTIONS.get(section)?.get(name).map(String::as_str)
}

/// Whether `word` is in any of `lists`, which are names of lists of words or of units, separated by spaces.
pub fn is_in(word: &str, lists: &str) -> bool {
    static LISTS: LazyLock<HashMap<&str, HashSet<&str>>> = LazyLock::new(|| {
        let lists = ["words", "units"].into_iter().filter_map(|section| SECTIONS.get(section)).flatten();
        lists.map(|(name, list)| (&**name, list.split_whitespace().collect())).collect()
    });
    debug_assert!(lists.split(' ').all(|name| LISTS.contains_key(name)), "a list of {lists:?} is missing");
    lists.split(' ').any(|name| LISTS.get(name).is_some_and(|list| list.contains(word)))
}

/// The words of a short text, in lower case and without accents.
#[derive(Clone, Debug, derive_more::Deref)]
pub struct Words(pub Vec<String>);

impl Words {
    pub fn of(text: &str) -> Self {
        Self(words(&text[..text.floor_char_boundary(200)]))
    }

    /// The words of a header, without what is in brackets, and without the dotted parts that only hold the rest.
    pub fn of_header(header: &str) -> Self {
        Self::outside_brackets(innermost(header))
    }

    pub fn outside_brackets(text: &str) -> Self {
        Self::of(text.split(['(', '[', '\u{FF08}']).next().unwrap_or_default())
    }

    /// Whether the whole text is one word or phrase of the lists.
    pub fn is(&self, lists: &str) -> bool {
        is_in(&self.concat(), lists)
    }

    /// Whether the lists have any of the words, or a phrase that neighbouring words make, as `AdBlue` does.
    pub fn any(&self, lists: &str) -> bool {
        (1..=3).flat_map(|length| self.windows(length)).any(|phrase| is_in(&phrase.concat(), lists)) || self.is(lists)
    }

    /// Whether the text says one of `subjects`, and nothing else but words of `others`.
    pub fn only(&self, subjects: &str, others: &str) -> bool {
        let is_known = |word: &String| is_in(word, subjects) || is_in(word, others);
        let is_the_subject = |word: &&String| !is_in(word, others);
        let rest: String = self.iter().filter(is_the_subject).map(String::as_str).collect();
        self.any(subjects) && (self.iter().all(is_known) || self.is(subjects) || is_in(&rest, subjects))
    }
}

/// Gives a truck's or a trip's number as it is compared. `007`, `7` and a spreadsheet's `7.0` are one truck.
pub fn truck_key(text: &str) -> Box<str> {
    let squeezed = squeeze(text.strip_suffix(".0").unwrap_or(text));
    Some(squeezed.trim_start_matches('0')).filter(|rest| !rest.is_empty()).unwrap_or(&squeezed).into()
}

/// A dotted header without the parts at its start that only hold the rest.
pub fn innermost(mut header: &str) -> &str {
    while let Some((_, inner)) = header.split_once('.').filter(|(outer, _)| Words::of(outer).is("container")) {
        header = inner;
    }
    header
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_word_of_the_table_can_be_matched() {
        let sections: HashMap<String, HashMap<String, String>> = toml::from_str(include_str!("words.toml")).unwrap();
        for word in sections.values().flat_map(HashMap::values).flat_map(|list| list.split_whitespace()) {
            assert!(word.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || "*|.".contains(c)), "{word}");
        }
    }

    #[test]
    fn a_phrase_matches_however_it_is_spaced() {
        for text in ["Members only", "members_only", "MembersOnly", "Sólo socios", "Nur für Mitglieder"] {
            assert!(Words::of(text).is("members_only"), "{text}");
        }
        assert!(Words::of("AdBlue bulk").any("never_fuel") && !Words::of("Blue Diesel").any("never_fuel"));
        assert!(
            Words::of("is_sold_out").only("sold_out", "filler")
                && !Words::of("Closed Sundays").only("closed", "filler")
        );
    }
}
