//! Why a row of a price file, or one price in it, was left out.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    Unreadable,
    Coordinates,
    Id,
    NoPrice,
    Closed,
    Stale,
    Outlier,
}

impl Cause {
    /// Names the cause, for a list of the rows that share it.
    pub fn title(self) -> &'static str {
        match self {
            Self::Unreadable => "a value that cannot be used",
            Self::Coordinates => "no usable coordinates",
            Self::Id => "an id that is missing, repeated, or of no usable site",
            Self::NoPrice => "no price",
            Self::Closed => "a site that is closed, sold out or for members only",
            Self::Stale => "a price that is too old",
            Self::Outlier => "a price that is an outlier",
        }
    }

    pub fn with(self, reason: impl Into<String>) -> Fault {
        Fault { cause: self, reason: reason.into() }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    pub cause: Cause,
    pub reason: String,
}

#[derive(Debug, derive_more::Display)]
#[display("{origin}: {}", fault.reason)]
pub struct Skipped {
    /// The file and the line.
    pub origin: String,
    pub fault: Fault,
    /// This is false if other prices of the row are in use.
    pub whole_row: bool,
}
