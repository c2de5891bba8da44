//! A program for each release, written against its public API. They must compile.

#![allow(dead_code, clippy::type_complexity)]

/// Each of these types has all of these traits.
macro_rules! traits {
    ($($kind:ty),+ => $($bounds:tt)+) => {{
        fn has<T: $($bounds)+>() {}
        $(has::<$kind>();)+
    }};
}

/// A struct has these public fields, of these types.
macro_rules! fields {
    ($kind:ty { $($name:ident: $field:ty),+ }) => { $(let _: fn($kind) -> $field = |value| value.$name;)+ };
}

mod of_763eae2;
mod of_d7fcc69;
