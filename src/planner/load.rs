//! What a trip from a load table knows of its loads. Only outputs for people read it, and no server gets it.

use crate::model::{Labels, LatLng};

#[derive(Clone, Debug, Default)]
pub struct Load {
    pub id: String,
    pub labels: Labels,
    /// The file and the line of the load's row.
    pub origin_of_row: String,
    pub origin: NamedPlace,
    pub destination: NamedPlace,
    /// The weight by which the truck is over its limit at the pickup, with no fuel but what it started with.
    pub overweight: Option<Overweight>,
}

#[derive(Clone, Copy, Debug)]
pub struct Overweight {
    pub weight: f64,
    pub fuel: f64,
}

/// A place as a table gives it. Its name is empty if the table has only coordinates.
#[derive(Clone, Debug, Default)]
pub struct NamedPlace {
    pub name: String,
    pub location: Option<LatLng>,
}

/// A leg either carries a load, or leads to its pickup.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LoadPart {
    /// The index of the load among those of the trip.
    pub load: usize,
    pub is_loaded: bool,
}

impl Load {
    /// What messages call the load.
    pub fn name(&self) -> String {
        if self.id.is_empty() { format!("the load of {}", self.origin_of_row) } else { format!("load {}", self.id) }
    }

    /// Says by how much the truck is over, if it is.
    pub fn overweight_warning(&self) -> Option<String> {
        let Overweight { weight, fuel } = self.overweight?;
        let (name, weight) = (self.name(), weight.ceil());
        Some(format!(
            "With {name} the truck is over its weight limit by {weight}, which is {fuel:.1} of its starting fuel."
        ))
    }
}

impl std::fmt::Display for NamedPlace {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.location {
            Some(LatLng { latitude, longitude }) if self.name.is_empty() => write!(f, "{latitude:.4},{longitude:.4}"),
            _ => f.write_str(&self.name),
        }
    }
}
