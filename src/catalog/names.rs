//! Compares names as people do.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

const NAMES_LISTED: usize = 60;

/// Gives a name in lower case, without accents, and with single spaces in place of spaces and underscores.
pub fn fold(name: &str) -> String {
    if name.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'_') {
        return name.to_ascii_lowercase();
    }
    let plain: String = name.nfkd().filter(|&c| !is_combining_mark(c)).flat_map(char::to_lowercase).collect();
    let parts: Vec<&str> =
        plain.split(|c: char| c.is_whitespace() || c == '_').filter(|part| !part.is_empty()).collect();
    parts.join(" ").replace('ß', "ss")
}

/// Splits a header into folded words. `idImpianto`, `ID_IMPIANTO` and `Id. impianto` have the same two.
pub fn words(name: &str) -> Vec<String> {
    let mut spaced = String::with_capacity(name.len());
    let mut after_lowercase = false;
    for c in name.chars() {
        if after_lowercase && c.is_uppercase() {
            spaced.push(' ');
        }
        spaced.push(c);
        after_lowercase = c.is_lowercase();
    }
    fold(&spaced).split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// Whether a list of words, separated by spaces, has `word`.
pub fn is_among(word: &str, list: &str) -> bool {
    list.split_whitespace().any(|known| known == word)
}

/// Whether a list of words, separated by spaces, has any of `words`.
pub fn any_among(words: &[String], list: &str) -> bool {
    words.iter().any(|word| is_among(word, list))
}

/// Keeps only letters and digits, in lower case and without accents: `Love's` is `loves`, and `7-Eleven` is `7eleven`.
pub fn squeeze(text: &str) -> String {
    let mut squeezed = String::new();
    each_beginning(text, &mut squeezed, |_| {});
    squeezed
}

/// Squeezes `text` into `buffer`, and calls `each` with what there is at the end of every word.
pub fn each_beginning(text: &str, buffer: &mut String, mut each: impl FnMut(&str)) {
    buffer.clear();
    let (folded, mut reported) = (if text.is_ascii() { None } else { Some(fold(text)) }, 0);
    for c in folded.as_deref().unwrap_or(text).chars().chain([' ']) {
        if c.is_alphanumeric() {
            buffer.push(c.to_ascii_lowercase());
        } else if !matches!(c, '\'' | '’') && buffer.len() > std::mem::replace(&mut reported, buffer.len()) {
            each(buffer);
        }
    }
}

/// Finds the known name that `unknown` is probably a misspelling of.
pub fn nearest_name<'a>(unknown: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let shorten = |name: &str| fold(&name[..name.floor_char_boundary(64)]).replace(' ', "");
    let unknown = shorten(unknown);
    let typos = (unknown.chars().count() / 4).min(2);
    let distances = known.map(|name| (strsim::osa_distance(&unknown, &shorten(name)), name));
    distances.filter(|(distance, _)| *distance <= typos && !unknown.is_empty()).min().map(|(_, name)| name)
}

/// Ends a message about an unknown name with the nearest known name and a list of the others.
pub fn listed(unknown: &str, known: &[&str]) -> String {
    let guess =
        nearest_name(unknown, known.iter().copied().take(10_000)).map(|name| format!(" Did you mean {name:?}?"));
    let quoted =
        |name: &&str| if name.is_empty() { "prices that name no product".to_owned() } else { format!("{name:?}") };
    let mut names: Vec<String> = known.iter().take(NAMES_LISTED).map(quoted).collect();
    match known.len() {
        0 => names.push("none".into()),
        1..=NAMES_LISTED => {}
        count => names.push(format!("and {} more", count - NAMES_LISTED)),
    }
    format!(".{} It has {}.", guess.unwrap_or_default(), names.join(", "))
}

/// Describes the first few items, and says how many more there are. It is `None` if there are none.
pub fn some_of<T>(mut items: impl Iterator<Item = T>, describe: impl Fn(T) -> String) -> Option<String> {
    let first: Vec<String> = items.by_ref().take(5).map(describe).collect();
    match items.count() {
        0 => (!first.is_empty()).then(|| first.join(", ")),
        more => Some(format!("{} and {more} more", first.join(", "))),
    }
}
