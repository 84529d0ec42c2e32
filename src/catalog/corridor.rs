//! A corridor as its caller describes it, before it is checked.

use std::sync::Arc;

use super::geometry::{Crossing, Geometry};
use super::names::some_of;
use super::set::catalog_name;
use super::sphere::{EARTH_RADIUS_KM, KM_PER_MILE};
use crate::model::{RouteError, check_text, setters};

pub const MOST_CATALOGS: usize = 100;
pub const ONLY_ROW_NUMBERS: &str =
    "but the catalog's ids are only row numbers, which change with its file; name its ids with --column id=HEADER";

/// A catalog's name, and its own name for the product if it has one.
pub type CatalogChoice = (String, Option<String>);

/// The unit in which a path is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DistanceUnit {
    /// Distances are in kilometres.
    Kilometers,
    /// Distances are in statute miles.
    Miles,
}

impl DistanceUnit {
    pub(super) fn earth_radius(self) -> f64 {
        EARTH_RADIUS_KM / self.kilometres()
    }

    pub(crate) fn kilometres(self) -> f64 {
        match self {
            Self::Kilometers => 1.0,
            Self::Miles => KM_PER_MILE,
        }
    }

    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Kilometers => "km",
            Self::Miles => "mi",
        }
    }
}

/// A road path, and which sites of a catalog count as stations along it.
///
/// `Corridor::default()` has none of the three required values, for a trip that takes some from its planner's defaults.
#[derive(Clone, Debug, Default)]
pub struct Corridor {
    pub(crate) catalog: String,
    pub(crate) product: String,
    pub(crate) geometry: Option<Geometry>,
    pub(crate) distance_unit: Option<DistanceUnit>,
    pub(crate) max_offset: Option<f64>,
    pub(crate) detour_factor: Option<f64>,
    pub(crate) brands: Arc<[Box<str>]>,
    pub(crate) exclude_ids: Arc<[Box<str>]>,
    /// The names of further catalogs, each with its own name for the product.
    pub(crate) more_catalogs: Arc<[(String, String)]>,
    pub(crate) reverse: Option<bool>,
    pub(crate) far_side_detour: Option<f64>,
    pub(crate) left_hand_traffic: Option<bool>,
}

impl Corridor {
    /// A corridor of the sites that lie within `max_offset` of `geometry`, in a straight line.
    pub fn new(geometry: Geometry, distance_unit: DistanceUnit, max_offset: f64) -> Self {
        Self::default().geometry(geometry).distance_unit(distance_unit).max_offset(max_offset)
    }

    setters! {
        /// Names the catalog. The default is the one named `default`.
        catalog: &str,
        /// Names the fuel to buy, without regard to case or accents. The default is the offers that name no product.
        product: &str,
        /// Sets the road's path.
        geometry: Geometry,
        /// Sets the unit of every distance in the trip.
        distance_unit: DistanceUnit,
        /// Sets how far a site may lie from the path.
        max_offset: f64,
        /// A station's detour is its offset from the path times this factor. The default is 1.3.
        detour_factor: f64,
        /// Drives the path from its last point to its first. Positions count from there.
        reverse: bool,
        /// This distance is added to the detour of a site across the oncoming traffic. By default, sides are ignored.
        far_side_detour: f64,
        /// Traffic keeps to the left, so the far side is the right.
        left_hand_traffic: bool,
    }

    /// Adds the sites of other catalogs, each given with its own name for the product.
    #[must_use]
    pub fn more_catalogs(self, catalogs: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>) -> Self {
        Self {
            more_catalogs: catalogs.into_iter().map(|(name, product)| (name.into(), product.into())).collect(),
            ..self
        }
    }

    /// Lists each catalog's name, with the product that is wanted from it.
    pub(crate) fn catalogs(&self) -> impl Iterator<Item = (&str, &str)> {
        let more = self.more_catalogs.iter().map(|(name, product)| (name, product));
        [(&self.catalog, &self.product)].into_iter().chain(more).map(|(name, product)| (catalog_name(name), &**product))
    }

    /// Keeps only the sites of these brands. A brand is matched by its first words, or else by those of the name.
    #[must_use]
    pub fn brands(self, brands: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self { brands: texts(brands), ..self }
    }

    /// Leaves out the sites with these ids.
    #[must_use]
    pub fn exclude_ids(self, ids: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self { exclude_ids: texts(ids), ..self }
    }

    /// Fills the unset values from `defaults`. A list is taken whole.
    pub(crate) fn or(&self, defaults: &Self) -> Self {
        let text = |own: &String, default| String::clone(if own.is_empty() { default } else { own });
        fn list<T>(own: &Arc<[T]>, default: &Arc<[T]>) -> Arc<[T]> {
            Arc::clone(if own.is_empty() { default } else { own })
        }
        Self {
            catalog: text(&self.catalog, &defaults.catalog),
            product: text(&self.product, &defaults.product),
            geometry: self.geometry.as_ref().or(defaults.geometry.as_ref()).cloned(),
            distance_unit: self.distance_unit.or(defaults.distance_unit),
            max_offset: self.max_offset.or(defaults.max_offset),
            detour_factor: self.detour_factor.or(defaults.detour_factor),
            brands: list(&self.brands, &defaults.brands),
            exclude_ids: list(&self.exclude_ids, &defaults.exclude_ids),
            more_catalogs: list(&self.more_catalogs, &defaults.more_catalogs),
            reverse: self.reverse.or(defaults.reverse),
            far_side_detour: self.far_side_detour.or(defaults.far_side_detour),
            left_hand_traffic: self.left_hand_traffic.or(defaults.left_hand_traffic),
        }
    }

    /// Gives the corridor these catalogs unless it names any itself. Each has its own product, or else the corridor's.
    ///
    /// `has_own_product` says that the trip itself named the product, which then wins over that of the first catalog.
    pub(crate) fn choose_catalogs(&mut self, catalogs: &[CatalogChoice], has_own_product: bool) {
        let Some(((first, its_product), others)) = catalogs.split_first() else { return };
        if !self.catalog.is_empty() || !self.more_catalogs.is_empty() {
            return;
        }
        let with_product = |(name, own): &CatalogChoice| (name.clone(), own.as_ref().unwrap_or(&self.product).clone());
        self.more_catalogs = others.iter().map(with_product).collect();
        self.catalog.clone_from(first);
        if let (Some(product), false) = (its_product, has_own_product) {
            self.product.clone_from(product);
        }
    }

    /// Leaves out the path and the lists that it shares with `defaults`, so that they need to be sent only once.
    pub(crate) fn without_shared(mut self, defaults: &Self) -> Self {
        let default_path = defaults.geometry.as_ref().and_then(Geometry::digest);
        self.geometry.take_if(|path| default_path.is_some() && path.digest() == default_path);
        let unless_shared = |own: Arc<[_]>, default| if Arc::ptr_eq(&own, default) { Arc::default() } else { own };
        let brands = unless_shared(self.brands, &defaults.brands);
        Self { brands, exclude_ids: unless_shared(self.exclude_ids, &defaults.exclude_ids), ..self }
    }

    /// Whether the path has ferries that have not yet been taken.
    pub(crate) fn has_crossings(&self) -> bool {
        self.geometry.as_ref().is_some_and(|path| path.crossings.is_some())
    }

    /// Takes the ferries from the path, as the positions of their quays in a trip of this `distance`.
    pub(crate) fn take_crossings(&mut self, distance: Option<f64>) -> Vec<Crossing> {
        let taken = self.distance_unit.and_then(|unit| Some((unit, self.geometry.as_mut()?.crossings.take()?)));
        let Some((unit, crossings)) = taken else { return Vec::new() };
        let (length, shares) = &*crossings;
        let distance = distance.filter(|given| (0.0..=1e9).contains(given)).unwrap_or(length * unit.earth_radius());
        let as_driven =
            |&[from, to]: &[f64; 2]| if self.reverse == Some(true) { [1.0 - to, 1.0 - from] } else { [from, to] };
        // The last quay stays short of the end, which is rounded on its own.
        let position = |share: f64| (share * distance).min(distance - 1e-5).max(0.0);
        shares.iter().map(|ferry| Crossing { quays: as_driven(&ferry.quays).map(position), ..*ferry }).collect()
    }

    pub(crate) fn check_sizes(&self, text_limit: usize, entries_limit: usize) -> Result<(), RouteError> {
        check_text("corridor.catalog", &self.catalog, text_limit)?;
        check_text("corridor.product", &self.product, text_limit)?;
        if self.more_catalogs.len() > MOST_CATALOGS {
            return Err(RouteError::too_many("corridor.more_catalogs", MOST_CATALOGS, "entries"));
        }
        let mut names = self.more_catalogs.iter().flat_map(|(name, product)| [name, product]);
        names.try_for_each(|name| check_text("corridor.more_catalogs", name, text_limit))?;
        for (field, list) in [("corridor.brands", &self.brands), ("corridor.exclude_ids", &self.exclude_ids)] {
            if list.len() > entries_limit {
                return Err(RouteError::too_many(field, entries_limit, "entries"));
            }
            list.iter().try_for_each(|entry| check_text(field, &**entry, text_limit))?;
        }
        Ok(())
    }

    /// The warning for excluding a site by an id that is only its row's number.
    pub(crate) fn excluded_by_row(&self, is_row_number: impl Fn(&str) -> bool) -> Option<String> {
        let ids = some_of(self.exclude_ids.iter().filter(|id| is_row_number(id)), |id| format!("{id:?}"))?;
        Some(format!("corridor.exclude_ids has {ids}, {ONLY_ROW_NUMBERS}"))
    }

    /// Estimates the bytes that matching has to read, apart from the path.
    pub(crate) fn list_bytes(&self) -> usize {
        self.brands.iter().chain(&*self.exclude_ids).map(|entry| entry.len() + 2).sum()
    }
}

fn texts(list: impl IntoIterator<Item = impl AsRef<str>>) -> Arc<[Box<str>]> {
    list.into_iter().map(|entry| entry.as_ref().into()).collect()
}
