//! The parts of a site's address, under the labels that price lists and fuel cards give them.

use super::names::{is_among, squeeze};
use crate::model::Labels;

/// A part of an address. It holds its labels, best first.
#[derive(Clone, Copy)]
pub struct AddressPart(&'static str);

impl AddressPart {
    pub const CHAIN: Self = Self("brand chain");
    pub const STORE: Self = Self("storenumber storeno store sitenumber locationnumber");
    pub const EXIT: Self = Self("highwayorexit highwayexit exit exitnumber highway interstate");
    pub const STREET: Self =
        Self("address addressline1 address1 streetaddress street direccion indirizzo adresse strasse");
    pub const TOWN: Self = Self("city town municipio localidad comune ville ort");
    pub const STATE: Self = Self("state st stateprovince province provincia postcode");

    /// A feed's nested names count by their last part, as in `location.city`.
    pub fn of(self, labels: &Labels) -> Option<&str> {
        let known = labels.iter().map(|(name, text)| (squeeze(name.rsplit('.').next().unwrap_or(name)), text.trim()));
        let known = Vec::from_iter(known.filter(|(name, text)| !text.is_empty() && is_among(name, self.0)));
        self.0.split(' ').find_map(|wanted| Some(known.iter().find(|(name, _)| name == wanted)?.1))
    }
}
