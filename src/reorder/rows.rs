//! Many short lists of numbers in one allocation: a sparse matrix in compressed sparse row form.

/// Either each term's documents or each document's terms.
pub(crate) struct Rows {
    pub(super) values: Vec<u32>,
    /// Where each row starts in `values`, and then where the last one ends.
    pub(super) starts: Vec<u32>,
}

impl Rows {
    /// An empty matrix with room for this many `values`.
    pub fn new(values: usize) -> Self {
        Self { values: Vec::with_capacity(values), starts: vec![0] }
    }

    pub fn push(&mut self, row: &[u32]) {
        self.values.extend_from_slice(row);
        self.starts.push(self.values.len() as u32);
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub(super) fn row(&self, row: usize) -> &[u32] {
        &self.values[self.starts[row] as usize..self.starts[row + 1] as usize]
    }

    /// For each value below `columns`, the rows that have it, in rising order. This turns each
    /// term's documents into each document's terms, by a counting sort.
    pub(super) fn transposed(self, columns: usize) -> Self {
        let mut starts = vec![0; columns + 1];
        self.values.iter().for_each(|&column| starts[column as usize] += 1);
        (1..=columns).for_each(|column| starts[column] += starts[column - 1]);
        // Each column is filled from its end, which leaves its entry at its start.
        let mut values = vec![0; self.values.len()];
        for row in (0..self.len()).rev() {
            for &column in self.row(row) {
                starts[column as usize] -= 1;
                values[starts[column as usize] as usize] = row as u32;
            }
        }
        Self { values, starts }
    }
}
