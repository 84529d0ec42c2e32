//! Price lists, and which of their sites lie along a road.
//!
//! Sites come in and become an indexed [`Catalog`]. A [`Corridor`] comes in, and the stations along its path go out.

mod address;
mod cache;
mod corridor;
mod crossings;
mod digest;
mod facts;
mod geometry;
mod index;
mod lane;
mod listing;
mod matched;
mod matching;
mod named_paths;
mod names;
mod offers;
mod passes;
mod path;
mod set;
mod site;
mod sources;
mod sphere;
mod survey;

pub use corridor::{Corridor, DistanceUnit};
pub use geometry::Geometry;
pub use index::Catalog;
pub use site::{Offer, Site};

pub(crate) use address::{Address, AddressPart};
pub(crate) use cache::LaneCache;
pub(crate) use corridor::{CatalogChoice, MOST_CATALOGS, ONLY_ROW_NUMBERS};
pub(crate) use digest::{Hash, combined, short_hex};
pub(crate) use facts::{Facts, Key};
pub(crate) use geometry::{Crossing, Shape, decode_polyline, ends_a_number};
pub(crate) use index::{CatalogBuilder, FOR_PRODUCT, MAX_PRICE_AGE, median};
pub(crate) use lane::Along;
pub(crate) use listing::{Listing, SiteRules};
pub(crate) use matched::Matched;
pub(crate) use named_paths::NamedPaths;
pub(crate) use names::{any_among, fold, is_among, listed, nearest_name, some_of, squeeze, words};
pub(crate) use path::length_km;
pub(crate) use set::{Catalogs, DEFAULT_CATALOG, catalog_name};
pub(crate) use sphere::KM_PER_MILE;
