//! Why a row of a price file, or one price in it, was left out.

/// It prints as the title of a list of the rows that share it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, derive_more::Display)]
pub enum Cause {
    /// This one stops the whole load, since every number of its column is in doubt.
    Ambiguous,
    #[display("a value that cannot be used")]
    Unreadable,
    #[display("no usable coordinates")]
    Coordinates,
    #[display("an id that is missing, repeated, or of no usable site")]
    Id,
    #[display("no price")]
    NoPrice,
    #[display("a site that is closed, sold out or for members only")]
    Closed,
    #[display("a price that is too old")]
    Stale,
    #[display("a price that is an outlier")]
    Outlier,
}

impl Cause {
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
