//! Binary logarithms in fixed point. The system's `log2` may round differently on another machine.

/// Results have so many bits after the point. The logarithm of any count then fits an `i16`.
const FRACTION_BITS: u32 = 9;

/// The tables are worked out with more, since [`added_weight`] multiplies the error.
const FINE_BITS: u32 = 24;

/// Numbers of up to so many bits are looked up whole. Later bits would not change the result.
const TABLE_BITS: u32 = 11;
const TABLE_LEN: usize = 1 << TABLE_BITS;

/// The logarithm of e.
const LOG2_E: i32 = (std::f64::consts::LOG2_E * (1 << FRACTION_BITS) as f64) as i32;

struct Tables {
    logs: [i16; TABLE_LEN],
    added_weights: [i16; TABLE_LEN],
}

static TABLES: Tables = {
    let mut tables = Tables { logs: [0; TABLE_LEN], added_weights: [0; TABLE_LEN] };
    let mut count = 0;
    while count < TABLE_LEN as u64 {
        let added = (count + 1) * fine_log2(count + 2) - count * fine_log2(count + 1);
        tables.added_weights[count as usize] = (added >> (FINE_BITS - FRACTION_BITS)) as i16;
        if count > 0 {
            tables.logs[count as usize] = (fine_log2(count) >> (FINE_BITS - FRACTION_BITS)) as i16;
        }
        count += 1;
    }
    tables
};

/// Squaring a number doubles its logarithm, which moves the next binary digit before the point.
const fn fine_log2(number: u64) -> u64 {
    const ONE: u64 = 1 << 30;
    let mut log = number.ilog2() as u64;
    let (mut mantissa, mut digits) = ((number * ONE) >> log, 0);
    while digits < FINE_BITS {
        mantissa = mantissa * mantissa / ONE;
        let digit = (mantissa >= 2 * ONE) as u64;
        (log, mantissa, digits) = (2 * log + digit, mantissa >> digit, digits + 1);
    }
    log
}

/// The logarithm of `number`, and 0 for 0.
#[inline(always)]
pub(super) fn log2(number: u32) -> i32 {
    let shift = (u32::BITS - TABLE_BITS).saturating_sub(number.leading_zeros());
    let of_top_bits = TABLES.logs[(number >> shift) as usize % TABLE_LEN];
    i32::from(of_top_bits) + ((shift as i32) << FRACTION_BITS)
}

/// How much `count × log2(count + 1)` grows when `count` grows by one.
#[inline(always)]
pub(super) fn added_weight(count: u32) -> i32 {
    match TABLES.added_weights.get(count as usize) {
        Some(&added) => added.into(),
        // For large counts, the difference is the derivative.
        None => log2(count) + LOG2_E,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_are_within_three_units_of_those_in_floating_point() {
        let weight = |count: f64| count * (count + 1.0).log2();
        for number in (1..5000).chain((5000..1 << 30).step_by(999_983)) {
            let exact = f64::from(number);
            let pairs = [
                (log2(number), exact.log2()),
                (added_weight(number), weight(exact + 1.0) - weight(exact)),
            ];
            for (ours, expected) in pairs {
                let error = expected * f64::from(1 << FRACTION_BITS) - f64::from(ours);
                assert!(error.abs() < 3.0, "{number}: {error}");
            }
        }
    }
}
