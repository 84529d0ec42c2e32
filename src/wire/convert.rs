//! Converts the values that a message and its counterpart in the planner hold in different types.

use std::collections::BTreeMap;

use crate::model::{Distance, Fuel, Hours, Labels, Money, Price};

pub trait Convert<T> {
    fn convert(&self) -> T;
}

/// Builds a struct from the fields of the same names in `$source`. Those after a semicolon are given as usual.
///
/// The struct must be complete, so a field that is added to it and left out here does not compile.
macro_rules! converted {
    ($source:expr => $($type:ident)::+ { $($field:ident),* $(; $($others:tt)*)? }) => {
        $($type)::+ { $($field: $crate::wire::convert::Convert::convert(&$source.$field),)* $($($others)*)? }
    };
}

/// Lets two structs with the same fields convert into each other.
macro_rules! same_fields {
    ($own:ident = $($message:ident)::+ { $($field:ident),* }) => {
        $crate::wire::convert::conversions! {
            $own => $($message)::+: |own| converted!(own => $($message)::+ { $($field),* });
            $($message)::+ => $own: |message| converted!(message => $own { $($field),* });
        }
    };
}

/// Lets an enum convert into the number of its counterpart, and a number into the enum if it has that value.
macro_rules! same_variants {
    ($own:ident = $module:ident::$message:ident { $($variant:ident $(= $other:ident)?),* }) => {
        $crate::wire::convert::conversions! {
            $own => i32: |own| match own { $($own::$variant => same_variants!(@ $module::$message $($other)? $variant)),* };
            i32 => Option<$own>: |number| [$($own::$variant),*].into_iter().find(|own| Convert::<i32>::convert(own) == *number);
        }
    };
    (@ $module:ident::$message:ident $variant:ident $($_own:ident)?) => { $module::$message::$variant as i32 };
}

macro_rules! conversions {
    ($($from:ty => $to:ty: |$value:ident| $converted:expr;)*) => {$(
        impl $crate::wire::convert::Convert<$to> for $from {
            fn convert(&self) -> $to {
                let $value = self;
                $converted
            }
        }
    )*};
}

macro_rules! exact_amounts {
    ($($amount:ident),*) => {
        conversions! { $($amount => f64: |amount| amount.to_f64(); f64 => $amount: |number| $amount::from_f64(*number);)* }
    };
}

pub(super) use {conversions, converted, same_fields, same_variants};

exact_amounts!(Distance, Fuel, Hours, Money, Price);

conversions! {
    f64 => f64: |number| *number;
    u32 => u32: |number| *number;
    bool => bool: |flag| *flag;
    String => String: |text| text.clone();
    usize => u32: |index| *index as u32;
    u32 => usize: |index| *index as usize;
    Labels => BTreeMap<String, String>: |labels| labels.iter().map(|(name, text)| (name.into(), text.into())).collect();
    BTreeMap<String, String> => Labels: |labels| if labels.is_empty() { Labels::default() } else { labels.iter().collect() };
}

impl<A: Convert<B>, B> Convert<Option<B>> for Option<A> {
    fn convert(&self) -> Option<B> {
        self.as_ref().map(A::convert)
    }
}

impl<A: Convert<B>, B> Convert<Vec<B>> for [A] {
    fn convert(&self) -> Vec<B> {
        self.iter().map(A::convert).collect()
    }
}
