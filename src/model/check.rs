//! The checks that every number and every text passes.

use std::fmt::Display;

use super::RouteError;

pub(super) const LARGEST_INPUT: f64 = 1e9;

pub(super) type Checked<T> = Result<T, RouteError>;

/// Returns `value` if it is a number in `0..=10^9`.
#[inline]
pub(crate) fn checked(field: &str, value: f64) -> Checked<f64> {
    if (0.0..=LARGEST_INPUT).contains(&value) { Ok(value) } else { Err(out_of_range(field, value)) }
}

#[cold]
fn out_of_range(field: &str, value: f64) -> RouteError {
    let problem = match value {
        _ if !value.is_finite() => format!("must be a finite number, not {value}"),
        ..0.0 => format!("must not be negative, but is {value:?}"),
        _ => format!("must be at most 10^9, but is {value:?}"),
    };
    RouteError::invalid(field, problem)
}

#[inline]
pub(super) fn optional<T>(field: &str, value: Option<f64>, round: fn(f64) -> T) -> Checked<Option<T>> {
    value.map(|value| checked(field, value).map(round)).transpose()
}

#[inline]
pub(super) fn at_most<T: Ord + Display>(field: &str, value: T, limit: T, limit_name: &str) -> Checked<T> {
    if value > limit {
        return Err(RouteError::invalid(field, format!("is {value}, more than {limit_name} ({limit})")));
    }
    Ok(value)
}

#[inline]
pub(crate) fn check_text(field: &str, text: impl AsRef<[u8]>, limit: usize) -> Checked<()> {
    if text.as_ref().len() > limit { Err(RouteError::too_many(field, limit, "bytes")) } else { Ok(()) }
}
