//! The ways in which one route fails, as the error that its result carries.

use std::fmt::Display;

use super::pb::{ErrorCode, RouteError};
use super::scan::Malformed;
use crate::model::{InvalidRoute, SolveError};

/// Why a route has no outcome.
#[derive(Clone, Debug)]
pub enum Failure {
    /// The route's own error. Boxed, to keep the results of the hot paths small.
    Route(Box<RouteError>),
    /// Nobody waits for the result any more.
    Cancelled,
}

impl Failure {
    /// An error whose message is the field's path followed by `problem`.
    #[cold]
    pub fn new(code: ErrorCode, field: impl Display, problem: impl Display) -> Self {
        let field = field.to_string();
        let subject = if field.is_empty() { "the route" } else { &field };
        Self::Route(Box::new(RouteError { code: code.into(), message: format!("{subject} {problem}"), field }))
    }

    pub(super) fn invalid(field: impl Display, problem: impl Display) -> Self {
        Self::new(ErrorCode::InvalidArgument, field, problem)
    }

    pub(super) fn missing(field: impl Display) -> Self {
        Self::invalid(field, "is required")
    }

    pub(super) fn too_many(field: impl Display, limit: usize, what: &str) -> Self {
        Self::new(ErrorCode::LimitExceeded, field, format_args!("has more than the limit of {limit} {what}"))
    }

    /// The same error, for a field that lies inside `parent`.
    #[cold]
    pub(super) fn within(mut self, parent: impl Display) -> Self {
        if let Self::Route(error) = &mut self {
            (error.field, error.message) = match error.field.as_str() {
                "" => (parent.to_string(), error.message.replacen("the route", &parent.to_string(), 1)),
                field => (format!("{parent}.{field}"), format!("{parent}.{}", error.message)),
            };
        }
        self
    }
}

impl From<Malformed> for Failure {
    fn from(malformed: Malformed) -> Self {
        Self::invalid("", malformed)
    }
}

impl From<prost::DecodeError> for Failure {
    fn from(_: prost::DecodeError) -> Self {
        Malformed.into()
    }
}

impl From<InvalidRoute> for Failure {
    fn from(invalid: InvalidRoute) -> Self {
        let (message, field) = (invalid.to_string(), invalid.field().to_owned());
        Self::Route(Box::new(RouteError { code: ErrorCode::InvalidArgument.into(), message, field }))
    }
}

impl From<SolveError> for Failure {
    fn from(error: SolveError) -> Self {
        let message = error.to_string();
        match error {
            SolveError::Cancelled => Self::Cancelled,
            SolveError::WorkLimitExceeded { field, .. } => {
                Self::Route(Box::new(RouteError { code: ErrorCode::WorkLimitExceeded.into(), message, field }))
            }
        }
    }
}

pub(super) fn check_text(field: &str, text: &[u8], limit: usize) -> Result<(), Failure> {
    if text.len() > limit {
        return Err(Failure::too_many(field, limit, "bytes"));
    }
    // Nearly all text is ASCII, which is quicker to confirm.
    if text.is_ascii() || str::from_utf8(text).is_ok() { Ok(()) } else { Err(Failure::invalid(field, "is not UTF-8")) }
}
