//! Timing rivals side by side on a noisy machine: they take turns, and each task keeps its best.

use std::time::Instant;

use anyhow::{Result, ensure};

/// How often each task is run, unless a rival is too slow for that.
pub const ROUNDS: usize = 5;

/// Lucene and Tantivy round a document's length down by up to an eighth, which raises its score.
const SCORE_TOLERANCE: f64 = 0.125;

/// What one run of one task gave.
pub struct Outcome {
    /// A number that every rival must agree on.
    pub answer: u64,
    /// In a ranking, the score of the last hit. They must agree on this to within
    /// [`SCORE_TOLERANCE`].
    pub score: f64,
    pub seconds: f64,
}

/// Runs so many tasks once each.
type Round<'a> = Box<dyn FnMut(usize) -> Result<Vec<Outcome>> + 'a>;

pub struct Rival<'a> {
    pub name: String,
    pub rounds: usize,
    pub round: Round<'a>,
}

/// A rival in this process. `task` does a numbered task, and returns its answer.
pub fn rival<'a>(name: &str, mut task: impl FnMut(usize) -> Result<u64> + 'a) -> Rival<'a> {
    scoring_rival(name, move |number| Ok((task(number)?, 0.0)))
}

/// As [`rival`], for a `task` that also returns a score.
pub fn scoring_rival<'a>(
    name: &str,
    mut task: impl FnMut(usize) -> Result<(u64, f64)> + 'a,
) -> Rival<'a> {
    let mut timed = move |number| {
        let started = Instant::now();
        let (answer, score) = task(number)?;
        Ok(Outcome { answer, score, seconds: started.elapsed().as_secs_f64() })
    };
    let round = Box::new(move |tasks| (0..tasks).map(&mut timed).collect());
    Rival { name: name.to_owned(), rounds: ROUNDS, round }
}

/// Each task's time, in seconds.
pub struct Times {
    pub name: String,
    pub seconds: Vec<f64>,
}

impl Times {
    pub fn mean(&self) -> f64 {
        self.seconds.iter().sum::<f64>() / self.seconds.len() as f64
    }

    pub fn percentile(&self, percent: usize) -> f64 {
        percentile(&self.seconds, percent)
    }
}

pub fn percentile(values: &[f64], percent: usize) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[(sorted.len() * percent).div_ceil(100) - 1]
}

/// Times `tasks` tasks for each rival, and fails if any two answer one differently.
pub fn race(tasks: usize, mut rivals: Vec<Rival>) -> Result<Vec<Times>> {
    let unrun = |rival: &Rival| Times { name: rival.name.clone(), seconds: vec![f64::MAX; tasks] };
    let (mut times, mut answers) =
        (rivals.iter().map(unrun).collect::<Vec<_>>(), vec![None; tasks]);
    for round in 0..rivals.iter().map(|rival| rival.rounds).max().unwrap_or(0) {
        for (rival, times) in rivals.iter_mut().zip(&mut times).filter(|(r, _)| round < r.rounds) {
            for (task, Outcome { answer, score, seconds }) in (0..).zip((rival.round)(tasks)?) {
                times.seconds[task] = seconds.min(times.seconds[task]);
                let expected = *answers[task].get_or_insert((answer, score));
                ensure!(
                    answer == expected.0 && (score - expected.1).abs() <= SCORE_TOLERANCE * score,
                    "{} gives {:?}, not {expected:?}, for task {task}",
                    rival.name,
                    (answer, score)
                );
            }
        }
    }
    Ok(times)
}

/// Starts a Markdown table whose first column is text and whose others are numbers.
pub fn table(columns: &[&str]) {
    println!("\n| {} |\n|---|{}", columns.join(" | "), "--:|".repeat(columns.len() - 1));
}
