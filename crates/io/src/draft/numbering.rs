use std::collections::HashMap;

const ABSENT: u32 = u32::MAX;

/// The index of each of a solver's node or element numbers, which may be sparse and in any order.
#[derive(Default)]
pub(crate) struct Numbering {
    /// Holds the numbers that are not much larger than their count.
    dense: Vec<u32>,
    sparse: HashMap<u64, u32, foldhash::fast::RandomState>,
    count: u64,
}

impl Numbering {
    /// Adds `number`, unless it is there; then it gives the index that it has.
    #[inline]
    pub(crate) fn insert(&mut self, number: u64, index: usize) -> Option<u32> {
        if let earlier @ Some(_) = self.get(number) {
            return earlier;
        }
        self.count += 1;
        if number < 8 * self.count + 64 {
            self.dense
                .resize(self.dense.len().max(number as usize + 1), ABSENT);
            self.dense[number as usize] = index as u32;
        } else {
            self.sparse.insert(number, index as u32);
        }
        None
    }

    #[inline]
    pub(crate) fn get(&self, number: u64) -> Option<u32> {
        let dense = usize::try_from(number)
            .ok()
            .and_then(|at| self.dense.get(at));
        dense
            .filter(|&&index| index != ABSENT)
            .or_else(|| self.sparse.get(&number))
            .copied()
    }
}
