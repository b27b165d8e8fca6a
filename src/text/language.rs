//! The languages that have a Snowball stemmer.

use rust_stemmers::{Algorithm, Stemmer};

use crate::named::named_enum;

macro_rules! languages {
    ($($variant:ident = $name:literal,)+) => {
        named_enum! {
            /// A language whose words can be stemmed.
            Language, "language with a stemmer" {
                $(#[doc = concat!(stringify!($variant), ".")] $variant = $name,)+
            }
        }

        impl Language {
            pub(super) fn stemmer(self) -> Stemmer {
                Stemmer::create(match self {
                    $(Self::$variant => Algorithm::$variant,)+
                })
            }
        }
    };
}

languages! {
    Arabic = "arabic",
    Danish = "danish",
    Dutch = "dutch",
    English = "english",
    Finnish = "finnish",
    French = "french",
    German = "german",
    Greek = "greek",
    Hungarian = "hungarian",
    Italian = "italian",
    Norwegian = "norwegian",
    Portuguese = "portuguese",
    Romanian = "romanian",
    Russian = "russian",
    Spanish = "spanish",
    Swedish = "swedish",
    Tamil = "tamil",
    Turkish = "turkish",
}
