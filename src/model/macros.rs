//! Macros that let a builder's field be declared once.

/// Declares a method for each field, named after it, that sets it. With `in part:`, the fields are those of `self.part`.
macro_rules! setters {
    (in $part:ident: $($(#[$doc:meta])* $name:ident: $type:ty),* $(,)?) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(mut self, $name: $type) -> Self {
            self.$part.$name = $name.into();
            self
        }
    )*};
    ($($(#[$doc:meta])* $name:ident: $type:ty),* $(,)?) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(mut self, $name: $type) -> Self {
            self.$name = $name.into();
            self
        }
    )*};
}

/// Declares a struct whose fields are all optional, their setters, and `or`, which fills the unset ones from another.
///
/// With `in Owner.part`, the setters belong to the type that holds the struct.
macro_rules! optional_fields {
    ($(#[$doc:meta])* $visibility:vis struct $struct:ident; $($fields:tt)*) => {
        optional_fields!($(#[$doc])* $visibility struct $struct without setters; $($fields)*);
        impl $struct { $crate::model::setters! { $($fields)* } }
    };
    ($(#[$doc:meta])* $visibility:vis struct $struct:ident in $owner:ident.$part:ident; $($fields:tt)*) => {
        optional_fields!($(#[$doc])* $visibility struct $struct without setters; $($fields)*);
        impl $owner { $crate::model::setters! { in $part: $($fields)* } }
    };
    ($(#[$doc:meta])* $visibility:vis struct $struct:ident without setters; $($(#[$_:meta])* $name:ident: $type:ty,)*) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        $visibility struct $struct { $(pub(crate) $name: Option<$type>,)* }

        impl $struct {
            pub(crate) fn or(self, others: Self) -> Self {
                Self { $($name: self.$name.or(others.$name),)* }
            }
        }
    };
}

pub(crate) use {optional_fields, setters};
