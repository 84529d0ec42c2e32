//! What can go wrong with one route.

use std::fmt;

/// A value that a route cannot have.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{field} {problem}")]
pub struct InvalidRoute {
    field: String,
    problem: String,
}

impl InvalidRoute {
    #[cold]
    pub(crate) fn new(field: impl Into<String>, problem: impl Into<String>) -> Self {
        Self { field: field.into(), problem: problem.into() }
    }

    #[cold]
    pub(crate) fn within(self, parent: impl fmt::Display) -> Self {
        Self { field: format!("{parent}.{}", self.field), ..self }
    }

    /// The path of the field at fault, such as `stations[3].price`.
    pub fn field(&self) -> &str {
        &self.field
    }
}

/// Why the solver gave no answer. It never answers with an approximation instead.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// Proving the optimum takes more work than one route may use.
    #[error("proving the optimum takes more work than one route may use: {advice}")]
    #[non_exhaustive]
    WorkLimitExceeded {
        /// The path of the rule that makes the route hard.
        field: String,
        /// What to change, in words.
        advice: String,
    },
    /// The caller no longer wants the answer.
    #[error("cancelled")]
    Cancelled,
}
