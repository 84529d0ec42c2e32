//! The time zone of a place, by the boundaries of timezone-boundary-builder that tzf-rs brings.

use std::sync::LazyLock;

use jiff::tz::TimeZone;
use tzf_rs::EmbeddedFinder;

use crate::model::LatLng;

/// The boundaries cover the seas too, so only a zone that is newer than the time zone database is unknown.
pub fn zone_at(place: LatLng) -> Option<TimeZone> {
    static FINDER: LazyLock<EmbeddedFinder> = LazyLock::new(EmbeddedFinder::new);
    TimeZone::get(FINDER.get_tz_name(place.longitude, place.latitude)).ok()
}
