//! Rice's code: x / 2^k as that many zeros and a one, then the low k bits.
//!
//! From 0, for k ≤ 63. It is Golomb's code without the division, and suits geometric x with a mean
//! near 2^k.

use super::CodeError;
use super::field::Sink;
use super::scheme::{Scheme, narrow, read_binary, read_run};
use crate::bits::BitReader;

#[derive(Clone, Copy)]
pub(super) struct Rice(pub u32);

impl Scheme for Rice {
    const FIRST: u64 = 0;

    fn broken_rule(self) -> Option<&'static str> {
        (self.0 > 63).then_some("K must be from 0 to 63")
    }

    #[inline]
    fn length(self, x: u64) -> u128 {
        u128::from(x >> self.0) + 1 + u128::from(self.0)
    }

    #[inline]
    fn write(self, x: u64, out: &mut impl Sink) {
        out.run(false, x >> self.0, format_args!("quotient: {}", x >> self.0));
        out.binary(x, self.0, format_args!("remainder: {}", x % (1 << self.0)));
    }

    #[inline]
    fn read(self, bits: &mut BitReader<'_>) -> Result<u64, CodeError> {
        let quotient = narrow(u128::from(read_run(bits, false)?) << self.0)?;
        Ok(quotient | read_binary(bits, self.0)?)
    }
}

#[cfg(test)]
mod tests {
    use crate::codes::Code;
    use crate::codes::scheme::assert_codewords;

    #[test]
    fn known_answers() {
        assert_codewords(Code::Rice(0), &[(0, "1"), (2, "001")]);
        assert_codewords(Code::Rice(2), &[(0, "1 00"), (3, "1 11"), (9, "001 01")]);
    }
}
