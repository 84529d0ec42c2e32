//! Exact quantities. Integers make ties and limits exact, and distinct types keep units from mixing.

use std::fmt;
use std::ops::Mul;

use derive_more::{Add, AddAssign, Sub, Sum};

const MILLION: i64 = 1_000_000;
const HUNDREDTH: i64 = MILLION / 100;
const TRILLION: i128 = 1_000_000_000_000;

macro_rules! quantity {
    ($(#[$doc:meta])* $name:ident($repr:ty), $decimals:literal) => {
        $(#[$doc])*
        ///
        /// `Display` prints the exact value, or rounds it to a precision such as `{:.2}`.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Add, AddAssign, Sub, Sum)]
        pub struct $name(pub(crate) $repr);

        impl $name {
            /// The amount 0.
            pub const ZERO: Self = Self(0);
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match f.precision() {
                    Some(_) => self.to_f64().fmt(f),
                    None => f.pad(&decimal(self.0.into(), $decimals)),
                }
            }
        }
    };
}

macro_rules! millionths {
    ($($name:ident),*) => {$(
        impl $name {
            /// Rounds a value that is known to lie in `0..=10^9`.
            pub(crate) fn round(value: f64) -> Self {
                Self((value * MILLION as f64 + 0.5) as i64)
            }

            /// Gives back the amount for which `to_f64` gave `value`.
            pub(crate) fn from_f64(value: f64) -> Self {
                Self(scaled(value, MILLION.into()) as i64)
            }

            /// Converts the amount to the nearest double.
            pub fn to_f64(self) -> f64 {
                self.0 as f64 / MILLION as f64
            }
        }
    )*};
}

quantity!(
    /// A position or a length, in millionths of the caller's unit.
    Distance(i64), 6
);
quantity!(
    /// An amount of fuel, in millionths of the caller's unit.
    Fuel(i64), 6
);
quantity!(
    /// Money per unit of fuel, of distance or of time, in millionths.
    Price(i64), 6
);
quantity!(
    /// An amount of money, in trillionths, so that a quantity times a price is exact.
    Money(i128), 12
);
quantity!(
    /// A length of time, or the time since the start, in millionths of an hour.
    Hours(i64), 6
);
millionths!(Distance, Fuel, Price, Hours);

impl Distance {
    /// Rounds the distance for a message.
    pub(crate) fn to_hundredths(self) -> Self {
        Self((self.0 + HUNDREDTH / 2) / HUNDREDTH * HUNDREDTH)
    }
}

impl Fuel {
    /// Rounds up, for a message about missing fuel, where adding the amount named must be enough.
    pub(crate) fn up_to_hundredths(self) -> Self {
        Self((self.0 + HUNDREDTH - 1) / HUNDREDTH * HUNDREDTH)
    }

    /// The default reserve, and the default minimum purchase, for a tank of this size.
    pub(crate) fn tenth(self) -> Self {
        Self(self.0 / 10)
    }

    /// The smallest amount of fuel.
    pub(crate) const DROP: Self = Self(1);
    /// This is more than any tank or route holds, yet safe to add and subtract.
    pub(crate) const UNLIMITED: Self = Self(1 << 56);
}

impl Hours {
    /// Rounds up, for a message about the time that is needed, where the amount named must be enough.
    pub(crate) fn up_to_hundredths(self) -> Self {
        Self(Fuel(self.0).up_to_hundredths().0)
    }

    /// The shortest length of time.
    pub(crate) const MOMENT: Self = Self(1);
    /// This is longer than any trip, yet safe to add and subtract.
    pub(crate) const UNLIMITED: Self = Self(1 << 60);
}

impl Money {
    /// Gives a fixed charge as money, which is its price for one unit.
    pub(crate) fn once(price: Price) -> Self {
        Fuel(MILLION) * price
    }

    /// The amount without its sign, for a sentence whose words say which way it goes.
    pub(crate) fn abs(self) -> Self {
        Self(self.0.saturating_abs())
    }

    /// Adds without overflowing, for a fleet's totals, which no limit bounds.
    pub(crate) fn saturating_add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }

    /// Gives an amount for which [`Self::to_f64`] gives `value`.
    pub(crate) fn from_f64(value: f64) -> Self {
        Self(scaled(value, TRILLION))
    }

    /// Converts the amount to the nearest double, or its neighbour. Whole amounts up to 2^53 are exact.
    pub fn to_f64(self) -> f64 {
        match i64::try_from(self.0) {
            Ok(small) if small.unsigned_abs() < 1 << 53 => small as f64 / TRILLION as f64,
            // Converting first would round away whole units.
            _ => (self.0 / TRILLION) as f64 + (self.0 % TRILLION) as f64 / TRILLION as f64,
        }
    }
}

macro_rules! priced {
    ($($name:ident),*) => {$(
        impl Mul<Price> for $name {
            type Output = Money;
            fn mul(self, price: Price) -> Money {
                Money(i128::from(self.0) * i128::from(price.0))
            }
        }
    )*};
}
priced!(Fuel, Distance, Hours);

/// Gives `value * scale`. The whole part is scaled apart, since the product would have too many digits for a double.
fn scaled(value: f64, scale: i128) -> i128 {
    (value.trunc() as i128).saturating_mul(scale).saturating_add((value.fract() * scale as f64).round() as i128)
}

fn decimal(scaled: i128, decimals: usize) -> String {
    let digits = format!("{:0>width$}", scaled.unsigned_abs(), width = decimals + 1);
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    let sign = if scaled < 0 { "-" } else { "" };
    match fraction.trim_end_matches('0') {
        "" => format!("{sign}{whole}"),
        fraction => format!("{sign}{whole}.{fraction}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn large_whole_costs_survive_the_trip_to_a_double() {
        let cost = Fuel::round(999_999_999.0) * Price::round(999_999.0);
        assert_eq!(cost.to_f64(), 999_998_999_000_001.0);
        assert_eq!(cost.to_string(), "999998999000001");
    }

    /// Results from a server pass through exact amounts on their way to being printed.
    #[test]
    fn a_double_that_an_amount_gave_comes_back_the_same() {
        let mut amount = 1_i128;
        for step in 0..200_000 {
            amount = if amount > 1 << 110 { step } else { amount * 11 / 7 + step };
            for value in [Money(amount).to_f64(), Money(-amount).to_f64()] {
                assert_eq!(Money::from_f64(value).to_f64(), value);
            }
            let fuel = Fuel((amount % (1 << 52)) as i64);
            assert_eq!(Fuel::from_f64(fuel.to_f64()), fuel);
        }
    }

    #[test]
    fn display_is_exact_unless_a_precision_is_given() {
        assert_eq!((Fuel::ZERO - Fuel::round(0.05)).to_string(), "-0.05");
        assert_eq!(format!("{:.2}", Price::round(3.007_333)), "3.01");
    }
}
