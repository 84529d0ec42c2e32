//! Finds the terms that apply to a station without looking at the others.
//!
//! Each distinct condition gets a number, and each term is filed under the one of its conditions that the fewest terms
//! share. A station looks up its own values, and checks only the terms that are filed under those.

use std::collections::HashMap;

use super::term::Term;
use crate::catalog::{Facts, Key};

#[derive(Debug, Default)]
pub struct Index {
    /// Each key that some term uses, with the number of each of its values.
    keys: Vec<(Key, HashMap<Box<str>, u32>)>,
    /// The numbers of each term's conditions.
    conditions: Vec<Box<[u32]>>,
    /// Each term after the condition that it is filed under, in rising order.
    filed: Vec<(u32, u32)>,
    unconditional: Vec<u32>,
    pub allows_parking: bool,
}

/// The buffers of a look-up, which are reused from station to station.
#[derive(Default)]
pub struct Lookup {
    buffer: String,
    met: Vec<u32>,
    /// The terms that apply, in order.
    pub terms: Vec<u32>,
}

impl Index {
    pub fn new(terms: &[Term]) -> Self {
        let (mut index, mut key_numbers, mut uses) = (Self::default(), HashMap::new(), Vec::<u32>::new());
        for term in terms {
            index.allows_parking |= term.effect.parking == Some(true);
            let mut conditions = Vec::new();
            for (name, text) in term.conditions.iter() {
                let key = Key::new(name);
                let value = key.value(text);
                let key = *key_numbers.entry(key).or_insert_with_key(|key| {
                    index.keys.push((key.clone(), HashMap::new()));
                    index.keys.len() - 1
                });
                let condition = *index.keys[key].1.entry(value.into()).or_insert(uses.len() as u32);
                uses.resize(uses.len().max(condition as usize + 1), 0);
                uses[condition as usize] += 1;
                conditions.push(condition);
            }
            index.conditions.push(conditions.into());
        }

        for (term, conditions) in (0..).zip(&index.conditions) {
            match conditions.iter().min_by_key(|&&condition| uses[condition as usize]) {
                Some(&rarest) => index.filed.push((rarest, term)),
                None => index.unconditional.push(term),
            }
        }
        index.filed.sort_unstable();
        index
    }

    /// Fills `lookup.terms`, and returns about how many steps that took.
    pub fn find(&self, facts: Facts, lookup: &mut Lookup) -> usize {
        let Lookup { buffer, met, terms } = lookup;
        met.clear();
        for (key, values) in &self.keys {
            facts.values(key, buffer, |value| met.extend(values.get(value)));
        }
        terms.clone_from(&self.unconditional);
        let mut steps = terms.len() + self.keys.len() * (4 + facts.labels.bytes() / 4);
        for &condition in &*met {
            let later = &self.filed[self.filed.partition_point(|filed| filed.0 < condition)..];
            for &(_, term) in later.iter().take_while(|filed| filed.0 == condition) {
                steps += met.len();
                terms.extend(self.conditions[term as usize].iter().all(|wanted| met.contains(wanted)).then_some(term));
            }
        }
        terms.sort_unstable();
        steps
    }
}
