//! `Term`, in and out.

use prost::Message;

use super::identity::{check_label, labels_message};
use super::scan::{Value, repeated};
use super::{field, pb};
use crate::model::RouteError;
use crate::planner::Limits;
use crate::terms::{Effect, MOST_CONDITIONS, MOST_TERMS, Term, Terms};

/// What a term takes once it is read and indexed, and what a condition does, apart from their texts.
const TERM_BYTES: usize = 256;
const CONDITION_BYTES: usize = 192;

fn conditions(term: &[u8]) -> impl Iterator<Item = &[u8]> {
    repeated(term, field::Term::Where as u32).flatten()
}

/// Reads the terms in field `number` of an encoded route, or of defaults.
pub fn read_terms(message: &[u8], number: u32, limits: &Limits) -> Result<Terms, RouteError> {
    let terms = repeated(message, number);
    if terms.clone().nth(MOST_TERMS).is_some() {
        return Err(RouteError::too_many("terms", MOST_TERMS, "terms"));
    }
    if terms.clone().flatten().flat_map(conditions).nth(MOST_CONDITIONS).is_some() {
        return Err(RouteError::too_many("terms", MOST_CONDITIONS, "conditions"));
    }
    let read = |encoded: &[u8]| {
        conditions(encoded)
            .try_for_each(|condition| check_label("where", Value::Bytes(condition), limits.text_bytes))?;
        let pb::Term {
            r#where,
            discount,
            recoverable_tax,
            vat_percent,
            price_factor,
            detour,
            min_purchase,
            max_purchase,
            stop_cost,
            exclude,
            required,
            parking,
        } = pb::Term::decode(encoded)?;
        let effect = Effect {
            discount,
            recoverable_tax,
            vat_percent,
            price_factor,
            detour,
            min_purchase,
            max_purchase,
            stop_cost,
            exclude,
            required,
            parking,
        };
        Ok::<_, RouteError>(Term { conditions: r#where.into_iter().collect(), effect })
    };
    terms.enumerate().map(|(index, term)| read(term?).map_err(|error| error.within_element("terms", index))).collect()
}

/// An upper estimate of the memory that they take.
pub fn terms_memory(message: &[u8], number: u32) -> usize {
    let memory =
        |term: &[u8]| TERM_BYTES + 2 * term.len() + CONDITION_BYTES * conditions(term).take(MOST_CONDITIONS).count();
    repeated(message, number).flatten().take(MOST_TERMS).map(memory).sum()
}

pub fn term_messages(terms: &Terms) -> Vec<pb::Term> {
    let message = |Term { conditions, effect }: &Term| {
        let Effect {
            discount,
            recoverable_tax,
            vat_percent,
            price_factor,
            detour,
            min_purchase,
            max_purchase,
            stop_cost,
            exclude,
            required,
            parking,
        } = *effect;
        let r#where = labels_message(conditions);
        pb::Term {
            r#where,
            discount,
            recoverable_tax,
            vat_percent,
            price_factor,
            detour,
            min_purchase,
            max_purchase,
            stop_cost,
            exclude,
            required,
            parking,
        }
    };
    terms.list().iter().map(message).collect()
}
