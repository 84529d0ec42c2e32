//! Price files, terms and road paths, read as people save them and as the command reads them.
//!
//! ```
//! let prices = fuelplan::files::read_catalog(["examples/prices.csv"])?;
//! let road = fuelplan::files::read_path("examples/road.geojson")?;
//! assert_eq!(prices.value.site_ids().len(), 60);
//! assert!(road.warnings.is_empty());
//! # Ok::<(), fuelplan::files::FileError>(())
//! ```

mod api;
pub(crate) mod appointment_guess;
pub(crate) mod appointments;
pub(crate) mod catalog;
pub(crate) mod contracts;
pub(crate) mod json;
pub(crate) mod path;
pub(crate) mod products;
pub(crate) mod purchases;
mod raw_json;
pub(crate) mod route_fields;
pub(crate) mod route_guess;
pub(crate) mod routes;
mod source;
pub(crate) mod stations;
pub(crate) mod table;
pub(crate) mod terms;
mod text;
mod tokens;
mod words;

pub use api::{FileError, Reading, read_catalog, read_path, read_terms};

pub(crate) use source::{LARGEST_PIPED_TABLE, Source};
pub(crate) use text::{Lines, counted, decode, printable, whole_text};
pub(crate) use tokens::read_tokens;
pub(crate) use words::truck_key;
