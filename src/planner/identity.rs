//! What tells people which trip is meant. It is echoed with the answer.

use crate::model::{Labels, RouteError, check_text};

/// The texts that name a trip. One that is not given is empty.
#[derive(Clone, Debug, Default)]
pub struct TripIdentity {
    pub id: String,
    pub truck: String,
    pub start_time: String,
    pub labels: Labels,
}

impl TripIdentity {
    /// The truck, the start time and the labels, by name, as far as they are given.
    pub fn details(&self) -> impl Iterator<Item = (&str, &str)> {
        let fields = [("truck", &*self.truck), ("start_time", &*self.start_time)];
        let fields = fields.into_iter().filter(|(_, text)| !text.is_empty());
        fields.clone().chain(self.labels.iter().filter(move |label| fields.clone().all(|field| field.0 != label.0)))
    }

    pub fn check(&self, text_limit: usize) -> Result<(), RouteError> {
        let fields = [("id", &self.id), ("truck", &self.truck), ("start_time", &self.start_time)];
        fields.into_iter().try_for_each(|(field, text)| check_text(field, text, text_limit))?;
        self.labels.check("labels", text_limit)
    }

    pub(super) fn or(&self, defaults: &Self) -> Self {
        let text = |own: &String, default| String::clone(if own.is_empty() { default } else { own });
        let (truck, start_time) = (text(&self.truck, &defaults.truck), text(&self.start_time, &defaults.start_time));
        Self { id: text(&self.id, &defaults.id), truck, start_time, labels: self.labels.clone() }
    }
}
