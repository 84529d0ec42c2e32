//! The flags that make the input a table of loads, and name the router that gives their roads.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use clap::Args;

use crate::files::Source;
use crate::files::path::Precision;
use crate::files::table::TableOptions;
use crate::planner::Defaults;
use crate::router::{Roads, Router};
use crate::week::{Payload, Tour, Week, WeekFiles};

#[derive(Args, Clone)]
#[command(next_help_heading = "A week of loads")]
pub struct WeekFlags {
    /// A table of trucks, which makes FILE a table of their loads; several are joined on the truck
    #[arg(long, value_name = "FILE", value_delimiter = ',')]
    pub trucks: Vec<PathBuf>,
    /// A table of names with their coordinates, for the places that the loads and the trucks name
    #[arg(long, value_name = "FILE")]
    pub places: Option<PathBuf>,
    /// Your own routing server, for the legs that have no path: osrm=URL or valhalla=URL
    #[arg(long, value_name = "ENGINE=URL")]
    router: Option<Router>,
    /// Keep the router's roads here for later runs [default: fuelplan/roads in your cache folder]
    #[arg(long, value_name = "FOLDER")]
    road_cache: Option<PathBuf>,
    /// What a truck may carry with an empty tank, in the unit of the loads' weights
    #[arg(long, value_name = "WEIGHT")]
    max_payload: Option<f64>,
    /// What one unit of fuel weighs, such as 7.1 for pounds and gallons of diesel
    #[arg(long, value_name = "WEIGHT")]
    fuel_weight: Option<f64>,
}

impl WeekFlags {
    /// Reads `loads` with the trucks and the places. Paths are looked for from `folder`.
    pub fn read(
        &self,
        loads: Source,
        folder: &Path,
        precision: Option<Precision>,
        options: &TableOptions,
        defaults: &Defaults,
    ) -> Result<Week> {
        let trucks = self.trucks.iter().map(|file| Source::file(file)).collect::<Result<_>>()?;
        let places = self.places.as_deref().map(Source::file).transpose()?;
        let payload = Payload { max_payload: self.max_payload, fuel_weight: self.fuel_weight };
        Week::read(&WeekFiles { loads, trucks, places, folder, precision }, options, defaults, payload)
    }

    /// Gets the roads that the tours lack, if there is a router.
    pub fn fetch(self, tours: &[Tour], patience: Duration) -> Result<Option<Roads>> {
        let (Some(router), [_, ..]) = (self.router, tours) else { return Ok(None) };
        let named = std::env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
        let usual = named.or_else(|| Some(std::env::home_dir()?.join(".cache"))).map(|it| it.join("fuelplan/roads"));
        let folder =
            self.road_cache.or(usual).context("there is no home folder to keep roads in; give --road-cache")?;
        Roads::fetch(router, folder, tours.iter().flat_map(Tour::pairs), patience).map(Some)
    }
}
