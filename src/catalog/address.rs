//! The parts of a site's address, under the labels that price lists and fuel cards give them.

use super::names::squeeze;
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
}

/// A site's labels, with their names in the form that the parts list.
pub struct Address<'a>(Vec<(String, &'a str)>);

impl<'a> Address<'a> {
    /// A feed's nested names count by their last part, as in `location.city`.
    pub fn new(labels: &'a Labels) -> Self {
        let known = labels.iter().map(|(name, text)| (squeeze(name.rsplit('.').next().unwrap_or(name)), text.trim()));
        Self(known.filter(|(_, text)| !text.is_empty()).collect())
    }

    pub fn get(&self, part: AddressPart) -> Option<&'a str> {
        part.0.split(' ').find_map(|wanted| Some(self.0.iter().find(|(name, _)| name == wanted)?.1))
    }
}
