//! The folder in which roads are kept from one run to the next, a file for each.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use geo_types::Coord;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::engine::Router;
use crate::catalog::{Crossing, Geometry, short_hex};
use crate::model::LatLng;

/// What a plan needs of a reply. That is about a twentieth of its size, and reads many times as fast.
#[derive(Deserialize, Serialize)]
struct KeptRoad {
    polyline6: String,
    /// The latitude and longitude at which the road begins, and those at which it ends.
    ends: [[f64; 2]; 2],
    /// Each ferry's quays as shares of the road's length, and its hours.
    ferries: Vec<([f64; 2], Option<f64>)>,
}

pub struct RoadCache {
    folder: PathBuf,
    /// Two routers give two roads, and so do two sets of options. Each has its own files.
    router: String,
}

impl RoadCache {
    pub fn open(folder: PathBuf, router: &Router) -> Result<Self> {
        let context = || format!("cannot keep roads in {}; name a folder with --road-cache", folder.display());
        std::fs::create_dir_all(&folder).with_context(context)?;
        Ok(Self { folder, router: router.with_options() })
    }

    pub fn file(&self, places: [LatLng; 2]) -> PathBuf {
        let [from, to] = places.map(|place| format!("{:.6},{:.6}", place.latitude, place.longitude));
        self.folder.join(short_hex(Sha256::new_with_prefix(format!("{} {from} {to}", self.router))) + ".json")
    }

    /// Gives a road with its two ends. A file that cannot be read counts as none, so its road is asked for again.
    pub fn get(&self, places: [LatLng; 2]) -> Option<(Geometry, [LatLng; 2])> {
        let kept: KeptRoad = serde_json::from_slice(&std::fs::read(self.file(places)).ok()?).ok()?;
        let ferries = kept.ferries.into_iter().map(|(quays, hours)| Crossing { quays, hours }).collect();
        let ends = kept.ends.map(|[latitude, longitude]| LatLng { latitude, longitude });
        Some((Geometry::polyline6(&kept.polyline6).with_crossings(ferries), ends))
    }

    /// Writes the file in one step, so that a run beside this one never reads half of it.
    pub fn put(&self, places: [LatLng; 2], road: &Geometry) -> Result<()> {
        let points = road.places(usize::MAX)?;
        let coordinates = points.iter().map(|point| Coord { x: point.longitude, y: point.latitude });
        let kept = KeptRoad {
            polyline6: polyline::encode_coordinates(coordinates, 6)?,
            ends: [0, points.len() - 1].map(|end| [points[end].latitude, points[end].longitude]),
            ferries: road.crossing_shares().iter().map(|ferry| (ferry.quays, ferry.hours)).collect(),
        };
        let write = || {
            let mut file = tempfile::NamedTempFile::new_in(&self.folder)?;
            file.write_all(&serde_json::to_vec(&kept)?)?;
            anyhow::Ok(file.persist(self.file(places))?)
        };
        write().map(drop).with_context(|| format!("cannot keep a road in {}", self.folder.display()))
    }
}
