use std::collections::VecDeque;

use meshwright_mesh_core::Progress;

use crate::{Error, Mask, Run, mask::next_bit};

/// The runs that a flood takes between two reports of progress.
const RUNS_PER_REPORT: usize = 1 << 18;

impl Mask {
    /// Only the largest group of voxels that are joined through faces; of equals, the first.
    pub fn largest_object(mut self, progress: &Progress) -> Result<Self, Error> {
        let mut flood = Flood::new(&self, progress);
        let [_, ny, nz] = self.grid().shape();
        let (mut most, mut seed) = (0, [0; 3]);
        for (j, k) in (0..ny * nz).map(|row| (row % ny, row / ny)) {
            let mut i = 0;
            while let Some(next) = flood.next_voxel(i, j, k) {
                i = next;
                let voxels = flood.remove_object([i, j, k])?;
                if voxels > most {
                    (most, seed) = (voxels, [i, j, k]);
                }
            }
        }
        flood.rest.words.copy_from_slice(&self.words);
        flood.remove_object(seed)?;
        for (word, others) in self.words.iter_mut().zip(&flood.rest.words) {
            *word &= !others;
        }
        Ok(self)
    }
}

/// Takes objects out of a mask, run by run. It goes breadth first, so that it remembers only a
/// front and needs no label for each voxel.
struct Flood<'a> {
    rest: Mask,
    front: VecDeque<Run>,
    progress: &'a Progress,
    runs_removed: usize,
    voxels_removed: u64,
    /// Each voxel is removed once, and those of the largest object twice.
    most_voxels: u64,
}

impl<'a> Flood<'a> {
    fn new(mask: &Mask, progress: &'a Progress) -> Self {
        Self {
            rest: mask.clone(),
            front: VecDeque::new(),
            progress,
            runs_removed: 0,
            voxels_removed: 0,
            most_voxels: 2 * mask.count() as u64,
        }
    }

    /// The first voxel that is left in a row, from `i` on.
    fn next_voxel(&self, i: usize, j: usize, k: usize) -> Option<usize> {
        let words = &self.rest.words[self.rest.row(j, k)];
        Some(next_bit(words, i, true)).filter(|&i| i < words.len() * 64)
    }

    /// Removes the object that holds `seed`, and returns its number of voxels.
    fn remove_object(&mut self, seed: [usize; 3]) -> Result<u64, Error> {
        let [_, ny, nz] = self.rest.grid().shape();
        let removed_before = self.voxels_removed;
        self.remove_run(seed);
        while let Some(Run { i, j, k }) = self.front.pop_front() {
            let beside = [
                (j.wrapping_sub(1), k),
                (j + 1, k),
                (j, k.wrapping_sub(1)),
                (j, k + 1),
            ];
            for (j, k) in beside.into_iter().filter(|&(j, k)| j < ny && k < nz) {
                while let Some(touching) = self.next_voxel(i.start, j, k).filter(|&at| at < i.end) {
                    self.remove_run([touching, j, k]);
                }
            }
            self.runs_removed += 1;
            if self.runs_removed % RUNS_PER_REPORT == 1 {
                self.progress.report(
                    "finding the largest object",
                    self.voxels_removed,
                    self.most_voxels,
                )?;
            }
        }
        Ok(self.voxels_removed - removed_before)
    }

    /// Moves the run that holds a voxel from the mask to the front.
    fn remove_run(&mut self, [i, j, k]: [usize; 3]) {
        let row = self.rest.row(j, k);
        let words = &mut self.rest.words[row];
        let is_set = |i: &usize| words[i / 64] >> (i % 64) & 1 == 1;
        let start = i - (0..i).rev().take_while(is_set).count();
        let end = next_bit(words, i, false);
        for i in start..end {
            words[i / 64] &= !(1 << (i % 64));
        }
        self.voxels_removed += (end - start) as u64;
        self.front.push_back(Run {
            i: start..end,
            j,
            k,
        });
    }
}
