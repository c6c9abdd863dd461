//! Branch and bound over rotations.
//!
//! The 24 symmetries of a box fold all rotations into the Rodrigues vectors whose components are
//! within ±tan(π/8) and whose absolute components add up to at most 1. Cells are cubes in that
//! space.

use std::{cmp::Ordering, collections::BinaryHeap};

use meshwright_mesh_core::{Cancelled, Vector};
use nalgebra::{Matrix3, Quaternion, UnitQuaternion};

use super::{MinimumBoxOptions, cell_bound::estimate, support::Support};

/// A volume must shrink by this factor to count as smaller, so that rounding never chooses among
/// equal boxes.
pub(super) const CLEARLY_LESS: f64 = 1.0 - 1e-13;
/// Just above tan(π/8).
const ALL_ROTATIONS: f64 = 0.414_213_563;
/// How many cells of each size the polish follows.
const BEAM: usize = 12;

#[derive(Clone, Copy, PartialEq)]
struct Cell {
    bound: f64,
    center: Vector,
    half: f64,
}

impl Cell {
    fn around_zero(half: f64) -> Self {
        Self {
            bound: 0.0,
            center: Vector::zeros(),
            half,
        }
    }

    fn eighths(self) -> impl Iterator<Item = Self> {
        let half = self.half * 0.5;
        (0..8).map(move |corner| Self {
            bound: self.bound,
            center: self.center
                + Vector::from_fn(|axis, _| if corner >> axis & 1 == 0 { -half } else { half }),
            half,
        })
    }

    fn only_repeats_others(&self) -> bool {
        self.center.abs().sum() - 3.0 * self.half > 1.0
    }

    /// No rotation of the cell is further from its centre. Two rotations differ by at most twice
    /// the distance between their Rodrigues vectors.
    fn angle(&self) -> f64 {
        3.464_102 * self.half
    }

    fn rotation(&self) -> Matrix3<f64> {
        let turn = UnitQuaternion::new_normalize(Quaternion::from_parts(1.0, self.center));
        turn.to_rotation_matrix().into_inner()
    }
}

impl Eq for Cell {}

impl Ord for Cell {
    /// The lowest bound is the most urgent, and among equal ones the largest cell.
    fn cmp(&self, other: &Self) -> Ordering {
        (other.bound.total_cmp(&self.bound)).then(self.half.total_cmp(&other.half))
    }
}

impl PartialOrd for Cell {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The smallest box so far.
pub(super) struct Search {
    support: Support,
    pub(super) axes: Matrix3<f64>,
    pub(super) volume: f64,
    /// Half the size of the cell in which it was found.
    uncertainty: f64,
    /// How many cells the proof has examined.
    pub(super) cells: u64,
}

impl Search {
    /// Starts from the best of `starts`, or the first among equals.
    pub(super) fn new(support: Support, starts: impl IntoIterator<Item = Matrix3<f64>>) -> Self {
        let mut search = Self {
            support,
            axes: Matrix3::identity(),
            volume: f64::INFINITY,
            uncertainty: 0.0,
            cells: 0,
        };
        for axes in starts {
            search.examine(&axes, &mut Cell::around_zero(0.0), 0.0);
        }
        search.uncertainty = 0.01;
        search
    }

    /// Splits the cell with the lowest bound until that is within `tolerance` of the best box, or
    /// the budget is spent. Returns a volume that no box is below.
    pub(super) fn prove(
        &mut self,
        tolerance: f64,
        options: &MinimumBoxOptions,
    ) -> Result<f64, Cancelled> {
        let mut open = BinaryHeap::from([Cell::around_zero(ALL_ROTATIONS)]);
        let mut lowest_closed = f64::INFINITY;
        let mut next_report = 0;
        while let Some(cell) = open.pop() {
            let enough = self.volume * (1.0 - tolerance);
            if cell.bound >= enough || self.cells + 8 > options.max_cells {
                return Ok(cell.bound.min(lowest_closed));
            }
            if self.cells >= next_report {
                next_report += 1 << 14;
                (options.progress).report("smallest box", self.cells, options.max_cells)?;
            }
            for mut eighth in cell.eighths().filter(|it| !it.only_repeats_others()) {
                self.cells += 1;
                self.examine(&eighth.rotation(), &mut eighth, enough);
                if eighth.bound < enough {
                    open.push(eighth);
                } else {
                    lowest_closed = lowest_closed.min(eighth.bound);
                }
            }
        }
        Ok(lowest_closed)
    }

    /// Follows the most promising cells around the best box down to the last digit.
    pub(super) fn polish(&mut self) {
        let start = self.axes;
        let mut beam = vec![Cell::around_zero(
            (4.0 * self.uncertainty).min(ALL_ROTATIONS),
        )];
        let mut best = (self.volume, self.axes);
        while beam.first().is_some_and(|cell| cell.half > 1e-16) {
            let mut ranked = Vec::new();
            for cell in beam.into_iter().flat_map(Cell::eighths) {
                let axes = start * cell.rotation();
                let found = estimate(&mut self.support, &axes, cell.angle(), 0.0);
                if found.volume < best.0 {
                    best = (found.volume, axes);
                }
                if found.bound < best.0 {
                    ranked.push((found.volume, cell));
                }
            }
            ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
            beam = ranked.iter().take(BEAM).map(|&(_, cell)| cell).collect();
        }
        if best.0 < self.volume * CLEARLY_LESS {
            (self.volume, self.axes) = best;
        }
    }

    /// Raises the bound of `cell`, whose centre is `axes`, and keeps its box if that is the best.
    fn examine(&mut self, axes: &Matrix3<f64>, cell: &mut Cell, enough: f64) {
        let found = estimate(&mut self.support, axes, cell.angle(), enough);
        cell.bound = cell.bound.max(found.bound);
        if found.volume < self.volume * CLEARLY_LESS {
            (self.volume, self.axes, self.uncertainty) = (found.volume, *axes, cell.half);
        }
    }
}
