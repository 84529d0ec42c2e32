//! All of a site but its prices. It is packed, because a catalog can have millions of sites.

use crate::model::{Labels, LatLng, RouteError, Station, checked};

#[derive(Clone, Debug)]
pub(crate) struct Listing {
    /// The id, the name and the brand, one after another.
    texts: Box<str>,
    name: std::ops::Range<usize>,
    /// The rules are boxed, because few sites have any.
    rules: Option<Box<SiteRules>>,
    pub location: LatLng,
    pub labels: Labels,
    /// The site's file gave it no id, so tomorrow's file may give this id to another site.
    pub id_is_row_number: bool,
}

impl Listing {
    pub fn new(texts @ [id, name, _brand]: [&str; 3], location: LatLng, labels: Labels) -> Self {
        let (texts, name) = (texts.concat().into(), id.len()..id.len() + name.len());
        Self { texts, name, rules: None, location, labels, id_is_row_number: false }
    }

    pub fn id(&self) -> &str {
        &self.texts[..self.name.start]
    }

    pub fn name(&self) -> &str {
        &self.texts[self.name.clone()]
    }

    pub fn brand(&self) -> &str {
        &self.texts[self.name.end..]
    }

    pub fn rules(&self) -> SiteRules {
        self.rules.as_deref().copied().unwrap_or_default()
    }

    /// Gives the id, name and brand, and all else that a site's message has. A new field must be added here to compile.
    pub fn parts(&self) -> ([&str; 3], LatLng, &Labels, SiteRules) {
        let Self { texts: _, name: _, rules: _, location, labels, id_is_row_number: _ } = self;
        ([self.id(), self.name(), self.brand()], *location, labels, self.rules())
    }

    /// Replaces the id, the name or the brand.
    pub fn with_texts(self, [id, name, brand]: [Option<&str>; 3]) -> Self {
        let texts = [id.unwrap_or(self.id()), name.unwrap_or(self.name()), brand.unwrap_or(self.brand())];
        let Self { texts, name, .. } = Self::new(texts, self.location, Labels::default());
        Self { texts, name, ..self }
    }

    pub fn with_rules(self, rules: SiteRules) -> Self {
        Self { rules: (rules != SiteRules::default()).then(|| Box::new(rules)), ..self }
    }
}

crate::model::optional_fields! {
    /// What a site adds to the rules of its stations.
    pub(crate) struct SiteRules without setters;

    min_purchase: f64,
    max_purchase: f64,
    stop_cost: f64,
    detour: f64,
    parking: bool,
}

impl SiteRules {
    /// Lists each number with its field's name, in the order of the `Site` message.
    pub fn named(self) -> [(&'static str, Option<f64>); 4] {
        let Self { min_purchase, max_purchase, stop_cost, detour, parking: _ } = self;
        [("min_purchase", min_purchase), ("max_purchase", max_purchase), ("stop_cost", stop_cost), ("detour", detour)]
    }

    pub fn check(self) -> Result<(), RouteError> {
        self.named().into_iter().try_for_each(|(name, value)| checked(name, value.unwrap_or(0.0)).map(drop))
    }

    pub fn over(self, station: Station) -> Station {
        let Self { min_purchase, max_purchase, stop_cost, detour, parking } = self;
        Station { min_purchase, max_purchase, stop_cost, parking, detour: detour.unwrap_or(station.detour), ..station }
    }
}
