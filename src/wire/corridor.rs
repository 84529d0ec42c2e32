//! `Corridor`, in and out.

use super::geometry::EncodedGeometry;
use super::identity::read_string;
use super::scan::{Fields, merge, repeated};
use super::{field, pb};
use crate::catalog::{Corridor, DistanceUnit, MOST_CATALOGS};
use crate::model::RouteError;
use crate::planner::Limits;

/// What an entry of a list takes apart from its text, while it is read and afterwards.
const ENTRY_BYTES: usize = 64;

pub fn read_corridor(encoded: &[u8], limits: &Limits) -> Result<Corridor, RouteError> {
    use field::Corridor::*;
    let (mut corridor, mut geometry, mut unit) = (Corridor::default(), None, 0);
    let (mut brands, mut exclude_ids) = (Vec::new(), Vec::new());
    let mut more_catalogs = Vec::<pb::CatalogProduct>::new();
    for field in Fields(encoded) {
        let (number, value) = field?;
        // The planner refuses a text or a list that is too long. For a list, one entry more is enough to tell.
        let text = |field| read_string(field, value, usize::MAX);
        let push = |field, list: &mut Vec<_>| {
            text(field).map(|entry| list.extend((list.len() <= limits.stations).then_some(entry)))
        };
        match field::Corridor::numbered(number) {
            Some(Catalog) => corridor.catalog = text("catalog")?.to_owned(),
            Some(Product) => corridor.product = text("product")?.to_owned(),
            Some(Polyline) => geometry = Some(EncodedGeometry::Polyline(value.text()?)),
            Some(Polyline6) => geometry = Some(EncodedGeometry::Polyline6(value.text()?)),
            Some(Path) => geometry = Some(EncodedGeometry::path_after(geometry, value)?),
            Some(Lane) => geometry = Some(EncodedGeometry::Lane(read_string("lane", value, limits.text_bytes)?)),
            Some(DistanceUnit) => unit = value.varint()? as i32,
            Some(MaxOffset) => corridor.max_offset = Some(value.double()?),
            Some(DetourFactor) => corridor.detour_factor = Some(value.double()?),
            Some(Brands) => push("brands", &mut brands)?,
            Some(ExcludeIds) => push("exclude_ids", &mut exclude_ids)?,
            Some(MoreCatalogs) if more_catalogs.len() > MOST_CATALOGS => {}
            Some(MoreCatalogs) => merge("more_catalogs", more_catalogs.push_mut(Default::default()), value)?,
            Some(Reverse) => corridor.reverse = Some(value.varint()? != 0),
            Some(FarSideDetour) => corridor.far_side_detour = Some(value.double()?),
            Some(LeftHandTraffic) => corridor.left_hand_traffic = Some(value.varint()? != 0),
            None => {}
        }
    }
    corridor.distance_unit = read_unit(unit)?;
    corridor.geometry = geometry.map(|geometry| geometry.read(limits));
    let more_catalogs = more_catalogs.into_iter().map(|pb::CatalogProduct { catalog, product }| (catalog, product));
    Ok(corridor.brands(brands).exclude_ids(exclude_ids).more_catalogs(more_catalogs))
}

fn read_unit(number: i32) -> Result<Option<DistanceUnit>, RouteError> {
    match pb::DistanceUnit::try_from(number) {
        Ok(pb::DistanceUnit::Unspecified) => Ok(None),
        Ok(pb::DistanceUnit::Kilometers) => Ok(Some(DistanceUnit::Kilometers)),
        Ok(pb::DistanceUnit::Miles) => Ok(Some(DistanceUnit::Miles)),
        Err(_) => Err(RouteError::invalid("distance_unit", format_args!("is {number}, not kilometres or miles"))),
    }
}

/// An upper estimate of the memory that reading an encoded `Corridor` takes.
pub fn corridor_memory(encoded: &[u8], limits: &Limits) -> usize {
    let entries = |list: field::Corridor| repeated(encoded, list as u32).take(limits.stations + 1).count();
    encoded.len() + ENTRY_BYTES * (entries(field::Corridor::Brands) + entries(field::Corridor::ExcludeIds))
}

/// All but its geometry, which is written apart.
pub fn corridor_message(corridor: &Corridor) -> pb::Corridor {
    let Corridor {
        catalog,
        product,
        geometry: _,
        distance_unit,
        max_offset,
        detour_factor,
        brands,
        exclude_ids,
        more_catalogs,
        reverse,
        far_side_detour,
        left_hand_traffic,
    } = corridor;
    let unit = |unit| match unit {
        DistanceUnit::Kilometers => pb::DistanceUnit::Kilometers.into(),
        DistanceUnit::Miles => pb::DistanceUnit::Miles.into(),
    };
    pb::Corridor {
        catalog: catalog.clone(),
        product: product.clone(),
        geometry: None,
        distance_unit: distance_unit.map(unit),
        max_offset: *max_offset,
        detour_factor: *detour_factor,
        brands: brands.iter().map(ToString::to_string).collect(),
        exclude_ids: exclude_ids.iter().map(ToString::to_string).collect(),
        more_catalogs: more_catalogs
            .iter()
            .cloned()
            .map(|(catalog, product)| pb::CatalogProduct { catalog, product })
            .collect(),
        reverse: *reverse,
        far_side_detour: *far_side_detour,
        left_hand_traffic: *left_hand_traffic,
    }
}
