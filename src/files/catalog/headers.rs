//! What the headers of price files mean.

use crate::files::words::{Words, innermost, is_in};

const DATE_WORDS: [&str; 3] = ["date_in_force", "date_changed", "date"];
const IN_A_DATE: &str = "date_in_force date_changed date beside_a_date price";

/// Ranks a header as the site's id, where lower is likelier: an id, a store number, and the id of something else.
pub fn id_rank(header: &str) -> Option<usize> {
    let words = Words::of_header(&header.replace('#', " number ").replace(['º', '°'], "o"));
    match &words[..] {
        [end, ..] | [.., end] if end == "id" => Some(2 * usize::from(words.any("other_thing") && !words.any("site"))),
        [_, .., last] if is_in(last, "number") && words.only("site", "number") => Some(1),
        _ => words.is("site_number").then_some(1),
    }
}

/// Whether a header names what the buyer pays, as against what the sign shows.
pub fn is_own_price(header: &str) -> bool {
    let words = Words::of(header);
    words.is("own_price_alone") || (words.any("price cost") && words.any("own_price") && !words.any("statistic"))
}

/// Ranks a header as the date of `product`'s price, where lower is likelier. One price column has an empty product.
pub fn date_rank(header: &str, product: &str) -> Option<usize> {
    let rest = without(header, product).unwrap_or_else(|| Words::of_header(header));
    let sureness = DATE_WORDS.iter().position(|list| rest.any(list))?;
    let closeness = match () {
        _ if without(header, product).is_some() => 0,
        _ if rest.contains(&"feed".into()) => 3,
        _ if Words::of(header).any("price") => 1,
        _ => 2,
    };
    rest.iter().all(|word| is_in(word, IN_A_DATE)).then_some(closeness * DATE_WORDS.len() + sureness)
}

/// The other words of a header, if it names a product.
pub fn without(header: &str, product: &str) -> Option<Words> {
    let (own, Words(all)) = (Words::of(product), Words::outside_brackets(innermost(header)));
    let is_named = !own.is_empty() && own.iter().all(|word| all.contains(word));
    is_named.then(|| Words(all.into_iter().filter(|word| !own.contains(word)).collect()))
}

/// Whether a column may hold the time of day for a date beside it.
pub fn is_time(header: &str) -> bool {
    Words::of_header(header).only("time", IN_A_DATE)
}
