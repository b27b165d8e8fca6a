//! Numbers to codewords, and back.

use gapdex::codes::{BitReader, BitWriter, Code, Mapping};
use pyo3::exceptions::PyOverflowError;
use pyo3::prelude::*;

use crate::errors::value_error;

fn parse(code: &str, signed: bool, zero: Option<&str>) -> PyResult<(Code, Option<Mapping>)> {
    let mapping = match (signed, zero) {
        (_, None) => signed.then_some(Mapping::Signed),
        (true, Some(_)) => return Err(value_error("give signed=True or zero, and not both")),
        (false, Some("add-one")) => Some(Mapping::AddOne),
        (false, Some("flag")) => Some(Mapping::ZeroFlag),
        (false, Some(_)) => return Err(value_error(r#"zero is "add-one" or "flag""#)),
    };
    Ok((code.parse().map_err(value_error)?, mapping))
}

/// The codewords of `numbers`, first bit highest, and how many bits they take.
#[pyfunction]
#[pyo3(signature = (numbers, code, signed, zero))]
pub fn encode(
    numbers: &Bound<PyAny>,
    code: &str,
    signed: bool,
    zero: Option<&str>,
) -> PyResult<(Vec<u8>, u64)> {
    let ((code, mapping), mut bits) = (parse(code, signed, zero)?, BitWriter::new());
    let py = numbers.py();
    for (place, number) in numbers.try_iter()?.enumerate() {
        py.check_signals()?;
        let refuse = |problem: String| value_error(format!("number {place}: {problem}"));
        let too_large = || refuse("it does not fit in 64 bits".into());
        let value: i128 = number?.extract().map_err(|error: PyErr| {
            if error.is_instance_of::<PyOverflowError>(py) { too_large() } else { error }
        })?;
        match mapping {
            Some(mapping) => mapping.write(code, value, &mut bits),
            None if value < 0 => {
                return Err(refuse(format!("{value} is negative; give signed=True")));
            }
            None => code.write(value.try_into().map_err(|_| too_large())?, &mut bits),
        }
        .map_err(|error| refuse(error.to_string()))?;
    }
    let length = bits.len();
    Ok((bits.into_bytes(), length))
}

/// The numbers in the first `length` bits of `bytes`, or the first `count` of them.
#[pyfunction]
#[pyo3(signature = (bytes, length, count, code, signed, zero))]
pub fn decode(
    py: Python,
    bytes: &[u8],
    length: u64,
    count: Option<&Bound<PyAny>>,
    code: &str,
    signed: bool,
    zero: Option<&str>,
) -> PyResult<Vec<i128>> {
    let ((code, mapping), count) =
        (parse(code, signed, zero)?, count.map(crate::convert::count).transpose()?);
    py.detach(|| {
        let (mut bits, mut numbers) = (BitReader::with_len(bytes, length), Vec::new());
        while count.map_or(bits.remaining() > 0, |count| numbers.len() < count) {
            let start = bits.position();
            let number = match mapping {
                Some(mapping) => mapping.read(code, &mut bits),
                None => code.read(&mut bits).map(i128::from),
            };
            numbers.push(number.map_err(|error| {
                value_error(format!("{code} at bit {start} of {length}: {error}"))
            })?);
        }
        Ok(numbers)
    })
}
