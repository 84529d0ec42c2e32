//! Applies a server's terms, those of the defaults and a trip's own to the trip's stations, in that order.

use std::collections::{BTreeMap, HashSet};

use super::exclusions::Exclusions;
use super::index::{Index, Lookup};
use super::list::Terms;
use super::term::{Effect, Term};
use crate::catalog::{Catalogs, Facts, ONLY_ROW_NUMBERS, listed, some_of, squeeze};
use crate::model::{CURRENCY, ErrorKind, FieldPath, Identity, NamedStation, RouteError, Station, net_price};
use crate::solver::Budget;

const TERMS_NAMED: usize = 5;
/// Errors call a server's own terms this. They are confidential, so no warning to a caller describes them.
const HELD: &str = "settings";

struct List<'a> {
    /// The path of the message that holds the list.
    parent: &'static str,
    terms: &'a Terms,
    index: &'a Index,
    lookup: Lookup,
    /// The terms that have applied to a listed station.
    used: HashSet<u32>,
}

impl List<'_> {
    fn path(&self, term: usize) -> FieldPath {
        FieldPath::element("terms", term).within(self.parent)
    }

    /// Lists the terms that apply to the station that was looked up last.
    fn found(&self) -> impl DoubleEndedIterator<Item = (usize, &Term)> {
        self.lookup.terms.iter().map(|&term| (term as usize, &self.terms.list()[term as usize]))
    }

    fn describe(&self, term: usize) -> String {
        let conditions = self.terms.list()[term].conditions.iter().take(TERMS_NAMED);
        let conditions: Vec<String> = conditions.map(|(key, value)| format!("{key} {value:?}")).collect();
        format!("{} ({})", self.path(term), conditions.join(", "))
    }
}

pub struct Applying<'a> {
    lists: Vec<List<'a>>,
    /// The labels of the listed stations, by their squeezed names, each as it was first spelled.
    labels: BTreeMap<String, String>,
    /// The currency of the prices that no term converts. They must all have the same.
    currency: String,
    warnings: Vec<String>,
}

impl<'a> Applying<'a> {
    pub fn new(held: Option<&'a Terms>, defaults: &'a Terms, own: &'a Terms) -> Result<Self, RouteError> {
        let mut lists = Vec::new();
        for (parent, terms) in held.map(|held| (HELD, held)).into_iter().chain([("defaults", defaults), ("", own)]) {
            let index = terms.index().map_err(|error| error.within(parent))?;
            let (lookup, used) = Default::default();
            lists.extend(index.map(|index| List { parent, terms, index, lookup, used }));
        }
        Ok(Self { lists, labels: BTreeMap::new(), currency: String::new(), warnings: Vec::new() })
    }

    pub fn is_empty(&self) -> bool {
        self.lists.is_empty()
    }

    /// Whether any site might be a rest area by these terms.
    pub fn allow_parking(&self) -> bool {
        self.lists.iter().any(|list| list.index.allows_parking)
    }

    /// Applies the terms to one of the trip's own stations.
    pub fn listed(&mut self, named: &NamedStation, budget: &mut Budget) -> Result<Station, RouteError> {
        let Identity { id, name, brand, labels, .. } = &named.identity;
        for (label, _) in labels.iter() {
            self.labels.entry(squeeze(label)).or_insert_with(|| label.to_owned());
        }
        let facts = Facts { id, name, brand, catalog: "", labels };
        let station = self.matched(facts, &mut [named.station].into_iter(), None, budget);
        self.lists.iter_mut().for_each(|list| list.used.extend(&list.lookup.terms));
        station
    }

    /// Gives what all the terms that apply to a station come to.
    pub fn effect(&mut self, facts: Facts, budget: &mut Budget) -> Result<Effect, RouteError> {
        let look_up = |list: &mut List| list.index.find(facts, &mut list.lookup) + 2 * list.lookup.terms.len();
        let too_hard = || RouteError::new(ErrorKind::WorkLimitExceeded, "terms", "are too many for so many stations");
        budget.spend(self.lists.iter_mut().map(look_up).sum()).map_err(|stop| stop.into_error(too_hard))?;
        let effects = self.lists.iter().flat_map(List::found).map(|(_, term)| term.effect);
        Ok(effects.fold(Effect::default(), |earlier, later| later.or(earlier)))
    }

    /// Finds the cheapest of a site's `offers` under the terms. There is at least one offer, and each is valid.
    pub fn matched(
        &mut self,
        facts: Facts,
        offers: &mut dyn Iterator<Item = Station>,
        exclusions: Option<&mut Exclusions>,
        budget: &mut Budget,
    ) -> Result<Station, RouteError> {
        let effect = self.effect(facts, budget)?;
        let effect = exclusions.and_then(|exclusions| exclusions.effect(facts)).unwrap_or_default().or(effect);
        let name = [facts.name, facts.id].into_iter().find(|name| !name.is_empty()).unwrap_or_default();
        let currency =
            facts.labels.get(CURRENCY).filter(|_| effect.price_factor.is_none() && effect.exclude != Some(true));
        match (currency, &*self.currency) {
            (Some(first), "") => self.currency = first.to_owned(),
            (Some(other), first) if !other.is_empty() && !other.eq_ignore_ascii_case(first) => {
                let problem = format_args!("{name:?} is priced in the currency {other:?}, and others in {first:?}");
                let problem = format_args!("need a price_factor: {problem}");
                return Err(RouteError::invalid("terms", problem));
            }
            _ => {}
        }
        let mut cheapest = None;
        for offer in offers {
            let station = effect.on(offer);
            if station.is_excluded {
                if station.required && self.warnings.len() < TERMS_NAMED {
                    self.warnings
                        .push(format!("the station {name:?} is required, but a term excludes it, so it is left out"));
                }
                let (detour, stop_cost, parking) = (station.detour, station.stop_cost, station.parking);
                return Ok(Station { is_excluded: true, required: false, detour, stop_cost, parking, ..offer });
            }
            if station.is_rest_area && station.parking != Some(true) {
                return Ok(Station { is_excluded: true, is_rest_area: false, ..station });
            }
            let net = net_price(station.price, station.discount, station.recoverable_tax)
                .map_err(|error| self.blame(&error, name, offer.position))?;
            cheapest = cheapest.filter(|(least, _)| *least <= net).or(Some((net, station)));
        }
        cheapest
            .map(|(_, station)| station)
            .ok_or_else(|| RouteError::new(ErrorKind::Internal, "", "has a site with no price"))
    }

    /// Blames the term that set the value at fault. If that is the station's own, it blames the last to change its
    /// price.
    fn blame(&self, error: &RouteError, station: &str, position: f64) -> RouteError {
        type Getter = fn(&Effect) -> Option<f64>;
        let fields: [(&str, Getter); 4] = [
            ("recoverable_tax", |effect| effect.recoverable_tax),
            ("discount", |effect| effect.discount),
            ("vat_percent", |effect| effect.vat_percent),
            ("price_factor", |effect| effect.price_factor),
        ];
        let at_fault = error.field().to_string();
        let suspects = fields.iter().skip_while(|(name, _)| *name != at_fault && *name != "price_factor");
        let last_to_set = |(name, value): &(&str, Getter)| {
            self.lists.iter().rev().find_map(|list| {
                let (term, _) = list.found().rfind(|(_, term)| value(&term.effect).is_some())?;
                Some(FieldPath::from(*name).within(list.path(term)))
            })
        };
        let field = suspects.into_iter().find_map(last_to_set).unwrap_or_else(|| "terms".into());
        let problem = format_args!("leaves no net price at the station {station:?}, at {position}: its {error}");
        RouteError::invalid(field, problem)
    }

    /// Warns of conditions that are probably mistyped. With a corridor, a label that no station has is an error.
    pub fn finish(mut self, catalogs: &Catalogs, has_corridor: bool) -> Result<Vec<String>, RouteError> {
        for list in self.lists.iter().filter(|list| has_corridor || list.parent != HELD) {
            let review = list.terms.review(catalogs);
            let unknown = review.unknown_labels.iter().filter(|(_, name)| !self.labels.contains_key(&squeeze(name)));
            for (term, name) in unknown.take(TERMS_NAMED) {
                let names = catalogs.readable().flat_map(|(_, catalog)| catalog.label_names());
                let names = names.chain(self.labels.values().map(String::as_str));
                let mut names: Vec<&str> = ["id", "name", "brand", "catalog"].into_iter().chain(names).collect();
                names.sort_unstable();
                names.dedup();
                let others = listed(name, &names).replace("It has", "There are");
                let problem = format!("has the label {name:?}, which no station has{others}");
                let error = RouteError::invalid(FieldPath::from("where").within(list.path(*term)), problem);
                if has_corridor {
                    return Err(error);
                }
                self.warnings.push(error.to_string());
            }
            if let (Some(term), true) = (review.by_row, has_corridor && list.parent != HELD) {
                self.warnings.push(format!("{} names an id, {ONLY_ROW_NUMBERS}", list.describe(term)));
            }
        }
        // Without a corridor, the defaults' terms may well be for the stations of other routes.
        let unused: Vec<String> = self.unused(catalogs, has_corridor).collect();
        Ok([self.warnings, unused].concat())
    }

    /// Warns of each list's terms that apply to no site, and have applied to no listed station.
    pub fn unused(&self, catalogs: &Catalogs, with_defaults: bool) -> impl Iterator<Item = String> {
        let is_reviewed = move |list: &&List| list.parent.is_empty() || (with_defaults && list.parent != HELD);
        self.lists.iter().filter(is_reviewed).filter_map(|list| {
            let review = list.terms.review(catalogs);
            let unused = review.unused.iter().filter(|&&term| !list.used.contains(&(term as u32)));
            Some(format!("no site meets the conditions of {}", some_of(unused, |&term| list.describe(term))?))
        })
    }
}
