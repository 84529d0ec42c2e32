//! The chain and the store number in a station's name.

use crate::catalog::{is_among, squeeze};

/// These words say what kind of place a station is, not which chain it belongs to.
const COMMON_WORDS: &str = "\
    the travel trvl truck truckstop stop stops center centers centre ctr plaza store stores country station no nr of \
    inc llc";

/// A name such as `LOVES #312 TRAVEL STOP`, taken apart.
#[derive(Debug, Default, PartialEq)]
pub struct Store {
    pub chain: Vec<String>,
    /// The store number, without leading zeros.
    pub number: Option<String>,
}

pub fn as_number(word: &str) -> Option<String> {
    let is_number = !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| word.trim_start_matches('0').to_owned())
}

impl Store {
    /// The store number follows `#`, or else is the only number after the first word. That word may be a chain: `76`.
    pub fn new(name: &str) -> Self {
        let spaced = name.replace('#', " # ");
        let words: Vec<&str> =
            spaced.split([' ', ',', '-', '(', ')', '/', '\u{A0}']).filter(|word| !word.is_empty()).collect();
        let numbers: Vec<usize> = (1..words.len()).filter(|&at| as_number(words[at]).is_some()).collect();
        let marked = numbers.iter().copied().find(|&at| words[at - 1] == "#");
        let at = if let [only] = numbers[..] { Some(only) } else { marked };
        let telling = |words: &[&str]| {
            let words = words.iter().map(|word| squeeze(word));
            words.filter(|word| !word.is_empty() && !is_among(word, COMMON_WORDS)).collect::<Vec<_>>()
        };
        let (before, after) = at.map_or((&words[..], &[][..]), |at| (&words[..at], &words[at + 1..]));
        let chain = Some(telling(before)).filter(|chain| !chain.is_empty()).unwrap_or_else(|| telling(after));
        Self { chain, number: at.and_then(|at| as_number(words[at])) }
    }

    /// One chain's name may go on where the other ends, and spaces do not matter: `QUIK TRIP` is `QUIKTRIP ATLANTA`.
    pub fn is_of_chain(&self, other: &[String]) -> bool {
        let begins =
            |long: &[String], short: &[String]| (1..=long.len()).any(|words| long[..words].concat() == short.concat());
        begins(&self.chain, other) || begins(other, &self.chain)
    }
}
