//! Choosing a back end at run time.

use std::fmt;
use std::str::FromStr;
use std::sync::OnceLock;

use super::portable::Portable;
#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, avx512::Avx512};
use crate::error::{Error, Result};

const VARIABLE: &str = "GAPDEX_SIMD";

/// A set of decoding kernels that this CPU can run: `portable`, `avx2` or `avx512`.
///
/// All give the same results. The default is the one that the environment variable `GAPDEX_SIMD`
/// names, or else the fastest.
///
/// ```
/// let portable: gapdex::Backend = "portable".parse()?;
/// assert_eq!(gapdex::Backend::available()[0], portable);
/// # Ok::<(), gapdex::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Backend(pub(crate) Kind);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Portable(Portable),
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
}

impl Backend {
    /// The back ends that this CPU can run, slowest first.
    pub fn available() -> Vec<Self> {
        let kinds = [
            Some(Kind::Portable(Portable)),
            #[cfg(target_arch = "x86_64")]
            Avx2::detect().map(Kind::Avx2),
            #[cfg(target_arch = "x86_64")]
            Avx512::detect().map(Kind::Avx512),
        ];
        kinds.into_iter().flatten().map(Self).collect()
    }

    /// The default back end, or an error if `GAPDEX_SIMD` names one that cannot run here, which
    /// [`Backend::default`] passes over.
    pub fn from_env() -> Result<Self> {
        match std::env::var_os(VARIABLE).filter(|name| !name.is_empty()) {
            Some(name) => (name.to_string_lossy().parse())
                .map_err(|error| Error::Invalid(format!("{VARIABLE}: {error}"))),
            None => Ok(Self::fastest()),
        }
    }

    fn fastest() -> Self {
        Self::available().pop().unwrap_or(Self(Kind::Portable(Portable)))
    }

    /// The name that [`FromStr`] accepts.
    pub fn name(self) -> &'static str {
        match self.0 {
            Kind::Portable(_) => "portable",
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Kind::Avx512(_) => "avx512",
        }
    }
}

impl Default for Backend {
    fn default() -> Self {
        static CHOSEN: OnceLock<Backend> = OnceLock::new();
        *CHOSEN.get_or_init(|| Self::from_env().unwrap_or_else(|_| Self::fastest()))
    }
}

impl FromStr for Backend {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        crate::named::parse(name, "back end on this CPU", &Self::available(), Self::name)
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// `dispatch!(backend, |k| body)` compiles `body` once per back end, with `k` as its
/// [`Kernels`](super::Kernels), and runs the copy for `backend`.
macro_rules! dispatch {
    ($backend:expr, |$k:ident| $body:expr) => {
        match $backend.0 {
            $crate::simd::Kind::Portable($k) => $crate::simd::dispatch!(@enable $k, $body),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Kind::Avx2($k) => $crate::simd::dispatch!(@enable $k, $body),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Kind::Avx512($k) => $crate::simd::dispatch!(@enable $k, $body),
        }
    };
    (@enable $k:ident, $body:expr) => {
        $crate::simd::Kernels::enable($k, #[inline(always)] || $body)
    };
}
pub(crate) use dispatch;
