//! How large one route may be.

use crate::model::{ErrorKind, MAX_STATIONS, RouteError};

/// What a planner takes. A route past a limit gets its own error. The defaults are never lowered.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The most stations, own and matched ones together. It also bounds the brands, and the ids to exclude.
    pub stations: usize,
    /// The most points in a path.
    pub path_points: usize,
    /// The most legs in a route.
    pub legs: usize,
    /// The most bytes in an id, a name or a label.
    pub text_bytes: usize,
    /// The most bytes in an encoded result.
    pub result_bytes: usize,
    /// The most bytes for what is remembered of paths from one route to the next.
    pub cache_bytes: usize,
    /// Whether a path may be given by its digest. Only a server's caller can send it again.
    pub takes_digests: bool,
    /// The memory that one value of JSON may take once it is parsed.
    pub parsed_json_bytes: usize,
}

impl Limits {
    /// The limits of `serve`, unless its flags say otherwise.
    pub const DEFAULT: Self = Self {
        stations: 500_000,
        path_points: 1_000_000,
        legs: 10_000,
        text_bytes: 1024,
        // This is what gRPC clients accept by default.
        result_bytes: 4 << 20,
        cache_bytes: 64 << 20,
        takes_digests: true,
        parsed_json_bytes: 160 << 20,
    };

    /// The limits for planning in this process. No message has to carry the result, so its limit only bounds memory.
    pub const LOCAL: Self =
        Self { result_bytes: 256 << 20, takes_digests: false, parsed_json_bytes: 1 << 30, ..Self::DEFAULT };

    /// The limits for a route that is only passed on to a server, whose own limits decide.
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
