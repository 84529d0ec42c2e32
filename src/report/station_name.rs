//! What a driver looks for: the chain, the store, the exit or the address, the town and the state.

use crate::catalog::{Address, AddressPart, squeeze};
use crate::model::Identity;

/// A station's brand or, without one, its label for the chain.
pub fn brand_of(identity: &Identity) -> Option<&str> {
    if identity.brand.is_empty() {
        Address::new(&identity.labels).get(AddressPart::CHAIN)
    } else {
        Some(&identity.brand)
    }
}

/// Gives the chain, the name and the store number, as far as they say different things. It may be empty.
pub fn sign(identity: &Identity) -> String {
    let says = |text: &str| squeeze(&identity.name).contains(&squeeze(text));
    let store = Address::new(&identity.labels)
        .get(AddressPart::STORE)
        .filter(|number| !says(number))
        .map(|number| format!("store {number}"));
    let name = if identity.name.is_empty() && store.is_none() { &identity.id } else { &identity.name };
    // A list of one chain's sites often names the chain nowhere, but its catalog may.
    let chain = brand_of(identity).or(identity.labels.get("catalog").filter(|_| identity.name.is_empty()));
    let parts = [chain.filter(|chain| !says(chain)), Some(name), store.as_deref()];
    Vec::from_iter(parts.into_iter().flatten().filter(|part| !part.is_empty())).join(" ")
}

/// Gives the exit, the street, the town and the state, as far as the labels have them.
pub fn address(identity: &Identity) -> Vec<String> {
    let address = Address::new(&identity.labels);
    let is_a_number = |exit: &str| exit.starts_with(|c: char| c.is_ascii_digit());
    let exit =
        address.get(AddressPart::EXIT).map(|exit| if is_a_number(exit) { format!("exit {exit}") } else { exit.into() });
    let parts = [AddressPart::STREET, AddressPart::TOWN, AddressPart::STATE].map(|part| address.get(part));
    exit.into_iter().chain(parts.into_iter().flatten().map(str::to_owned)).collect()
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
