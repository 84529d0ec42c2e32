//! What can go wrong with one route.

use std::fmt::{self, Display};

use super::FieldPath;

/// The kinds of [`RouteError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A value is missing, malformed or out of range.
    Invalid,
    /// The route or its answer is larger than is allowed.
    LimitExceeded,
    /// Proving the optimum takes more work than the budget allows.
    WorkLimitExceeded,
    /// The corridor names a catalog that the planner lacks.
    CatalogNotFound,
    /// The corridor of a request names a lane that the request has not brought.
    LaneNotFound,
    /// The caller no longer wants the answer.
    Cancelled,
    /// The fault is in fuelplan itself.
    Internal,
}

/// Why one trip could not be planned. It prints as a message for people, whose wording may change.
#[derive(Clone, Debug, PartialEq, Eq)]
// The details are boxed, to keep the results of the hot paths small.
pub struct RouteError(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    field: FieldPath,
    wording: Wording,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Wording {
    /// The rest of a sentence that begins with the field's path.
    AfterField(String),
    Whole(String),
}

impl RouteError {
    /// The kind of error, for programs to act on.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The field at fault. The path is empty if no single field is at fault.
    pub fn field(&self) -> &FieldPath {
        &self.0.field
    }

    /// An error whose message is the field's path followed by `problem`.
    #[cold]
    pub(crate) fn new(kind: ErrorKind, field: impl Into<FieldPath>, problem: impl Display) -> Self {
        Self(Box::new(Details { kind, field: field.into(), wording: Wording::AfterField(problem.to_string()) }))
    }

    /// An error whose message is `message` alone.
    #[cold]
    pub(crate) fn worded(kind: ErrorKind, field: impl Into<FieldPath>, message: impl Display) -> Self {
        Self(Box::new(Details { kind, field: field.into(), wording: Wording::Whole(message.to_string()) }))
    }

    pub(crate) fn invalid(field: impl Into<FieldPath>, problem: impl Display) -> Self {
        Self::new(ErrorKind::Invalid, field, problem)
    }

    pub(crate) fn missing(field: impl Into<FieldPath>) -> Self {
        Self::invalid(field, "is required")
    }

    pub(crate) fn cancelled() -> Self {
        Self::worded(ErrorKind::Cancelled, "", "cancelled")
    }

    pub(crate) fn too_many(field: impl Into<FieldPath>, limit: usize, what: &str) -> Self {
        Self::new(ErrorKind::LimitExceeded, field, format_args!("has more than the limit of {limit} {what}"))
    }

    /// The same error, for a field that lies inside `parent`.
    #[cold]
    pub(crate) fn within(mut self, parent: impl Into<FieldPath>) -> Self {
        self.0.field = std::mem::take(&mut self.0.field).within(parent);
        self
    }

    /// The same error, for a field of one element of a list.
    #[cold]
    pub(crate) fn within_element(self, list: &str, index: usize) -> Self {
        self.within(FieldPath::element(list, index))
    }

    /// The same error, with a leading `other` in its field's path replaced by `parent`. Any other path is kept.
    #[cold]
    pub(crate) fn moved(mut self, other: &str, parent: FieldPath) -> Self {
        let path = self.field().to_string();
        let Some(inner) = path.strip_prefix(other).and_then(|rest| rest.strip_prefix('.')) else { return self };
        self.0.field = FieldPath::from(inner).within(parent);
        self
    }

    /// The same error, with where the field came from, such as a file's line, before its message.
    pub(crate) fn at(self, origin: impl Display) -> Self {
        self.reworded(format_args!("{origin}: {self}"))
    }

    /// The same kind of error for the same field, with another message.
    pub(crate) fn reworded(&self, message: impl Display) -> Self {
        Self::worded(self.kind(), self.field().clone(), message)
    }
}

impl Display for RouteError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0.wording {
            Wording::AfterField(problem) if self.field().steps().next().is_none() => write!(f, "the route {problem}"),
            Wording::AfterField(problem) => write!(f, "{} {problem}", self.field()),
            Wording::Whole(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for RouteError {}
