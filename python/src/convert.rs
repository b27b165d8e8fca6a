//! Values that cross between Python and Rust in more than one place.

use std::borrow::Cow;

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::errors::value_error;

/// The text of a `str`. A lone surrogate, which UTF-8 cannot hold, becomes U+FFFD.
pub fn text<'a>(value: &'a Bound<PyAny>) -> PyResult<Cow<'a, str>> {
    if let Ok(text) = value.cast::<PyString>()?.to_str() {
        return Ok(text.into());
    }
    // PyO3's own lossy conversion would give three such characters for each.
    let bytes: Vec<u8> = value.call_method1("encode", ("utf-16-le", "surrogatepass"))?.extract()?;
    let units = Vec::from_iter(bytes.as_chunks().0.iter().copied().map(u16::from_le_bytes));
    Ok(String::from_utf16_lossy(&units).into())
}

/// A count, such as a limit. One that is too large for any index means no limit.
pub fn count(value: &Bound<PyAny>) -> PyResult<usize> {
    value.extract().or_else(|_| {
        let whole = value.py().import("operator")?.call_method1("index", (value,))?;
        if whole.lt(0)? { Err(value_error(format!("{whole} is negative"))) } else { Ok(usize::MAX) }
    })
}

/// A NumPy array that takes over the memory of `ids`.
pub fn array(py: Python, ids: Vec<u32>) -> PyResult<Bound<PyArray1<u32>>> {
    // The crate would import it too, but would panic if that failed or was interrupted.
    py.import(pyo3::intern!(py, "numpy"))?;
    Ok(ids.into_pyarray(py))
}
