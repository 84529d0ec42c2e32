//! Guesses which columns say that a site is closed, is for members or has run out, or which of its prices counts.

use super::headers::without;
use crate::files::products::is_pumped;
use crate::files::table::{Guess, LABEL, Reason, yes_or_no};
use crate::files::words::Words;

/// The fields that can leave a row or a price out, or put it behind another.
pub const RESTRICTIONS: &str = "closed status members_only sold_out prefer";
/// The words that may stand around "closed" and its like, without changing what is meant.
pub const AROUND: &str = "for_how_long site filler";

pub fn find_restriction(table: &mut Guess, column: usize, header: &str) {
    // A shortage of a fuel that has no price column is no shortage of the others.
    let all = Words::of_header(header);
    let mut phrases = all.windows(1).chain(all.windows(2)).map(|phrase| phrase.join(" "));
    let fuel = phrases.find(|phrase| is_pumped(phrase) && all.any("sold_out available"));
    let named = table.products().into_iter().chain(fuel).filter_map(|name| Some((without(header, &name)?, Some(name))));
    let (words, product) = named.min_by_key(|named| named.0.len()).unwrap_or((all, None));
    let sample = &table.samples[column];
    let saying = |lists| sample.iter().filter(move |text| Words::of(text).only(lists, "service filler")).cloned();
    let (says, is) = (|lists| saying(lists).next().is_some(), |lists, beside| words.only(lists, beside));
    let (is_flag, no) = (sample.iter().all(|text| yes_or_no(text).is_some()), vec!["no".to_owned()]);
    let is_a_date = is("closed", "for_how_long site filler date beside_a_date");
    let is_private = words.any("access") && is("private", "access site filler");
    let (field, values) = match () {
        _ if is("closed", AROUND) => ("closed", vec![]),
        // A date may be that of a closure that is over, or was called off. A flag says how things stand.
        _ if is_a_date && table.headers().iter().any(|other| Words::of_header(other).only("closed", AROUND)) => {
            (LABEL, vec![])
        }
        _ if is_a_date => ("closed", vec![]),
        _ if words.any("sold_out") => (if words.any("ended") { LABEL } else { "sold_out" }, vec![]),
        _ if is("members_only", "access site filler") || (is_flag && is_private) => ("members_only", vec![]),
        _ if is_flag && is("trading", "status site filler") => ("closed", no),
        _ if is_flag && is("public", "access filler") => ("members_only", no),
        _ if is_flag && is("available", "tank filler") => ("sold_out", no),
        _ if is_flag && is("self_service card_price", "service filler") => ("prefer", vec![]),
        _ if is_flag && is("attended cash_price", "service filler") => ("prefer", no),
        _ if is("access", "site filler") && says("private") => {
            ("members_only", saying("private members_only").collect())
        }
        _ if is("status trading available", "site filler") || says("members_only sold_out") => ("status", vec![]),
        _ if says("self_service") && says("attended") => ("prefer", saying("self_service").collect()),
        _ if says("card_price") && says("cash_price") => ("prefer", saying("card_price").collect()),
        _ => return,
    };
    let column = table.assign(column, field, Reason::Header);
    (column.values, column.product) = (values, product.filter(|_| field != LABEL));
}
