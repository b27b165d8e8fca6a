//! The recommendation.

use gapdex::compare::{Report, Row};

use super::tables::{figure, size};
use crate::terminal::ratio;

/// One conclusion, and the figures behind it.
pub struct Verdict {
    pub question: &'static str,
    pub answer: String,
    pub evidence: String,
}

pub fn verdicts(report: &Report) -> Vec<Verdict> {
    let trade = |question, row: &Row| {
        let mut evidence = format!("{} bits", figure(ratio(row.bits, report.gaps.count)));
        evidence.extend(row.decode_ns.map(|ns| format!(" and {} ns", figure(ns))));
        Verdict { question, answer: row.name.into(), evidence: evidence + " a posting" }
    };
    let advise = |row: &Row| {
        let (bytes, us) = (size(8 * row.index_bytes?), figure(row.and_us?));
        Some(Verdict {
            question: "Build with",
            answer: format!("--code {}", row.name),
            evidence: format!("the smallest index, {bytes}, at {us} µs an AND query"),
        })
    };
    let verdicts = [
        report.codes.first().map(|row| trade("Smallest", row)),
        report.fastest().map(|row| trade("Fastest to decode", row)),
        report.recommended().and_then(advise),
    ];
    verdicts.into_iter().flatten().collect()
}
