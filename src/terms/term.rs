//! One term, and what it does to a station.

use crate::catalog::Key;
use crate::model::{Labels, Price, RouteError, Station, checked, optional_fields};

/// What a fleet has negotiated, or is refunded, at the stations that meet all of its conditions.
///
/// Of the terms that apply to a station, the last one to set a value decides it, and replaces the station's own.
///
/// ```
/// let loves_in_texas = fuelplan::Term::new().when("brand", "Love's").when("state", "TX").discount(0.35);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Term {
    pub(crate) conditions: Labels,
    pub(crate) effect: Effect,
}

optional_fields! {
    /// The values that a term sets.
    pub(crate) struct Effect in Term.effect;

    /// The money per unit of fuel that is taken off at the pump.
    discount: f64,
    /// The money per unit of fuel that is refunded later.
    recoverable_tax: f64,
    /// The VAT, in percent, that is included in the price after the discount and is refunded.
    vat_percent: f64,
    /// Multiplies the station's price, and its own discount and tax, as an exchange rate does.
    price_factor: f64,
    /// The distance from the route to the pump, one way.
    detour: f64,
    /// The least fuel that a stop buys.
    min_purchase: f64,
    /// The most fuel that a stop buys.
    max_purchase: f64,
    /// The cost of one stop, in money, such as the driver's time.
    stop_cost: f64,
    /// The station is never used, and counts in no average.
    exclude: bool,
    /// The plan must stop at the station.
    required: bool,
    /// Whether a driver may pause at the station. If so, a site that is excluded or lacks the product is a rest area.
    parking: bool,
}

impl Term {
    /// A term that applies to every station, and changes nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a condition. `id` is exact; `name` and `brand` are first words; `catalog` is the one that the station was
    /// matched from; any other key is a label. Apart from ids, case, accents and punctuation do not matter.
    #[must_use]
    pub fn when(self, key: &str, value: &str) -> Self {
        Self { conditions: self.conditions.iter().chain([(key, value)]).collect(), ..self }
    }

    pub(crate) fn check(&self) -> Result<(), RouteError> {
        if let Some((key, value)) = self.conditions.iter().find(|(key, value)| Key::new(key).value(value).is_empty()) {
            let problem =
                format_args!("has {value:?} for {key:?}, which names nothing; leave a condition out to mean any");
            return Err(RouteError::invalid("where", problem));
        }
        self.effect.check()
    }
}

impl Effect {
    fn check(&self) -> Result<(), RouteError> {
        let Self { discount, recoverable_tax, vat_percent, price_factor, min_purchase, max_purchase, .. } = *self;
        let numbers = [
            ("discount", discount),
            ("recoverable_tax", recoverable_tax),
            ("vat_percent", vat_percent),
            ("price_factor", price_factor),
            ("detour", self.detour),
            ("min_purchase", min_purchase),
            ("max_purchase", max_purchase),
            ("stop_cost", self.stop_cost),
        ];
        numbers.into_iter().try_for_each(|(field, value)| checked(field, value.unwrap_or(0.0)).map(drop))?;
        let (field, problem) = match () {
            _ if vat_percent > Some(100.0) => ("vat_percent", "must be at most 100"),
            _ if price_factor == Some(0.0) => ("price_factor", "must be above 0"),
            _ if max_purchase.is_some() && min_purchase > max_purchase => {
                ("min_purchase", "is more than the same term's max_purchase")
            }
            _ if self.exclude == Some(true) && self.required == Some(true) => ("required", "is set beside exclude"),
            _ => return Ok(()),
        };
        Err(RouteError::invalid(field, problem))
    }

    pub fn on(&self, station: Station) -> Station {
        let Self { discount, recoverable_tax, vat_percent, price_factor, .. } = *self;
        let factor = price_factor.unwrap_or(1.0);
        let (price, discount) = (station.price * factor, discount.unwrap_or(station.discount * factor));
        let vat = vat_percent.map_or(0.0, |percent| (price - discount).max(0.0) * percent / (100.0 + percent));
        let tax = recoverable_tax.unwrap_or(station.recoverable_tax * factor) + vat;
        // The solver rounds these values in any case. Rounding here keeps 1.4490000000000001 out of a result.
        let is_worked_out = price_factor.is_some() || vat_percent.is_some();
        let tidy = |value: f64| if is_worked_out && value <= 1e9 { Price::round(value).to_f64() } else { value };
        let changed = Station {
            price: tidy(price),
            discount: tidy(discount),
            recoverable_tax: tidy(tax),
            detour: self.detour.unwrap_or(station.detour),
            min_purchase: self.min_purchase.or(station.min_purchase),
            max_purchase: self.max_purchase.or(station.max_purchase),
            stop_cost: self.stop_cost.or(station.stop_cost),
            required: self.required.unwrap_or(station.required),
            parking: self.parking.or(station.parking),
            is_excluded: self.exclude.unwrap_or(false),
            ..station
        };
        if station.is_rest_area { changed.without_fuel() } else { changed }
    }
}
