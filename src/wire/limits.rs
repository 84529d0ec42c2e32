//! How large one route may be.

use crate::solver::DEFAULT_WORK;

/// A route past one of these gets its own error. The defaults are never lowered.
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
    /// Steps of matching and solving, apart from an allowance for each station.
    pub work: u64,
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
        work: DEFAULT_WORK,
    };
}
