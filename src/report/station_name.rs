//! What a driver looks for: the chain, the store, the exit or the address, the town and the state.

use super::wording::label;
use crate::catalog::{is_among, squeeze};
use crate::model::Identity;

/// Each list has the labels for one part of an address, best first.
const STORE: &str = "storenumber storeno store sitenumber locationnumber";
const EXIT: &str = "highwayorexit highwayexit exit exitnumber highway interstate";
const STREET: &str = "address addressline1 address1 streetaddress street direccion indirizzo adresse strasse";
const TOWN: &str = "city town municipio localidad comune ville ort";
const STATE: &str = "state stateprovince province provincia postcode";

/// A station's brand or, without one, its label `chain`.
pub fn brand_of(identity: &Identity) -> Option<&str> {
    let chain = label(identity.labels.iter(), "chain").unwrap_or_default();
    [&identity.brand, chain].into_iter().find(|brand| !brand.is_empty())
}

/// Finds the first label of a list. A feed's nested names count by their last part, as in `location.city`.
fn part<'a>(identity: &'a Identity, names: &str) -> Option<&'a str> {
    let known =
        identity.labels.iter().map(|(name, text)| (squeeze(name.rsplit('.').next().unwrap_or(name)), text.trim()));
    let known = Vec::from_iter(known.filter(|(name, text)| !text.is_empty() && is_among(name, names)));
    names.split(' ').find_map(|wanted| Some(known.iter().find(|(name, _)| name == wanted)?.1))
}

/// Gives the chain, the name and the store number, as far as they say different things. It may be empty.
pub fn sign(identity: &Identity) -> String {
    let says = |text: &str| squeeze(&identity.name).contains(&squeeze(text));
    let store = part(identity, STORE).filter(|number| !says(number)).map(|number| format!("store {number}"));
    let name = if identity.name.is_empty() && store.is_none() { &identity.id } else { &identity.name };
    // A list of one chain's sites often names the chain nowhere, but its catalog may.
    let chain = brand_of(identity).or(identity.labels.get("catalog").filter(|_| identity.name.is_empty()));
    let parts = [chain.filter(|chain| !says(chain)), Some(name), store.as_deref()];
    Vec::from_iter(parts.into_iter().flatten().filter(|part| !part.is_empty())).join(" ")
}

/// Gives the exit, the street, the town and the state, as far as the labels have them.
pub fn address(identity: &Identity) -> Vec<String> {
    let is_a_number = |exit: &str| exit.starts_with(|c: char| c.is_ascii_digit());
    let exit = part(identity, EXIT).map(|exit| if is_a_number(exit) { format!("exit {exit}") } else { exit.into() });
    exit.into_iter()
        .chain([STREET, TOWN, STATE].into_iter().filter_map(|names| Some(part(identity, names)?.into())))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_list_gives_a_place() {
        let describe = |texts, labels: &[(&str, &str)]| {
            let identity = Identity::new(texts, None, labels.iter().copied().collect());
            [vec![sign(&identity)], address(&identity)].concat().join(", ")
        };
        let one_chain = [
            ("StoreNumber", "44"),
            ("HighwayOrExit", "I-5 / 13"),
            ("City", "Alder"),
            ("State", "WA"),
            ("catalog", "Acme"),
        ];
        assert_eq!(describe(["44", "", ""], &one_chain), "Acme store 44, I-5 / 13, Alder, WA");
        let nested = [
            ("sites.location.address_line_1", "MILL ST"),
            ("sites.location.city", "ASH"),
            ("sites.location.postcode", "AB1 2CD"),
        ];
        assert_eq!(describe(["4f", "ASH SERVICES", "ACME"], &nested), "ACME ASH SERVICES, MILL ST, ASH, AB1 2CD");
        assert_eq!(describe(["7", "Acme's #12", "ACMES"], &[("exit", "9B"), ("store", "12")]), "Acme's #12, exit 9B");
    }
}
