//! How large one route may be.

use crate::model::{ErrorKind, MAX_STATIONS, RouteError};

/// What a planner takes. A route past a limit gets its own error. The defaults are never lowered.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Stations, its own and matched ones together. Also brands, and ids to exclude.
    pub stations: usize,
    /// Points in its path.
    pub path_points: usize,
    /// Legs.
    pub legs: usize,
    /// Bytes in an id, a name or a label.
    pub text_bytes: usize,
    /// Bytes in its encoded result.
    pub result_bytes: usize,
    /// Bytes for what is remembered of paths, from one route to the next.
    pub cache_bytes: usize,
    /// Whether a path may be given by its digest. Only a server's caller can send it again.
    pub takes_digests: bool,
    /// The memory that one value of JSON may take once it is parsed.
    pub parsed_json_bytes: usize,
}

impl Limits {
    /// What `serve` allows unless told otherwise.
    pub const DEFAULT: Self = Self {
        stations: 500_000,
        path_points: 1_000_000,
        legs: 10_000,
        text_bytes: 1024,
        // What gRPC clients accept by default.
        result_bytes: 4 << 20,
        cache_bytes: 64 << 20,
        takes_digests: true,
        parsed_json_bytes: 160 << 20,
    };

    /// For planning in this process. No message has to carry the result, so its limit only bounds memory.
    pub const LOCAL: Self =
        Self { result_bytes: 256 << 20, takes_digests: false, parsed_json_bytes: 1 << 30, ..Self::DEFAULT };

    /// For a route that is only passed on, to a server whose own limits decide.
    pub const LOOSEST: Self = Self {
        stations: MAX_STATIONS,
        path_points: usize::MAX,
        legs: usize::MAX,
        text_bytes: usize::MAX,
        ..Self::LOCAL
    };

    pub(crate) fn check_result(&self, bytes: usize) -> Result<(), RouteError> {
        if bytes <= self.result_bytes { Ok(()) } else { Err(self.result_too_large()) }
    }

    pub(crate) fn result_too_large(&self) -> RouteError {
        let advice = "do without report.stations, alternatives or labels";
        let problem = format_args!("has a result over the limit of {} bytes; {advice}", self.result_bytes);
        RouteError::new(ErrorKind::LimitExceeded, "", problem)
    }
}
