use std::{
    cmp::{Ordering, Reverse},
    collections::{BTreeMap, BinaryHeap},
};

use argmin::core::{CostFunction, Error, Problem, Solver, TerminationStatus};

use super::objective::{Iteration, PointState, converged_if};

/// A side is not cut in three more often than this, which is near the last digit.
const MAX_CUTS: u8 = 30;

/// DIRECT (Jones, Perttunen and Stuckman 1993) on the unit cube, or its locally biased form
/// (Gablonsky and Kelley 2001), which tells boxes apart by their longest side alone.
pub(super) struct Direct {
    dimensions: usize,
    locally_biased: bool,
    min_improvement: f64,
    /// The boxes by their class of size, largest first, each class with its lowest cost on top.
    classes: BTreeMap<u32, BinaryHeap<Reverse<Cell>>>,
    best: (f64, Vec<f64>),
}

/// A box, with the cost at its centre.
struct Cell {
    cost: f64,
    center: Vec<f64>,
    /// How often each side has been cut in three.
    cuts: Vec<u8>,
}

impl Ord for Cell {
    fn cmp(&self, other: &Self) -> Ordering {
        self.cost.total_cmp(&other.cost)
    }
}

impl PartialOrd for Cell {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Cell {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Cell {}

impl Cell {
    fn fewest_cuts(&self) -> u8 {
        self.cuts.iter().copied().min().unwrap_or(MAX_CUTS)
    }
}

fn side(cuts: u8) -> f64 {
    3f64.powi(-i32::from(cuts))
}

impl Direct {
    pub(super) fn new(dimensions: usize, locally_biased: bool, min_improvement: f64) -> Self {
        Self {
            dimensions,
            locally_biased,
            min_improvement,
            classes: BTreeMap::new(),
            best: (f64::INFINITY, Vec::new()),
        }
    }

    fn insert(&mut self, cell: Cell) {
        if cell.cost < self.best.0 {
            self.best = (cell.cost, cell.center.clone());
        }
        let class = if self.locally_biased {
            cell.fewest_cuts().into()
        } else {
            cell.cuts.iter().copied().map(u32::from).sum()
        };
        if cell.fewest_cuts() < MAX_CUTS {
            self.classes.entry(class).or_default().push(Reverse(cell));
        }
    }

    fn size(&self, cell: &Cell) -> f64 {
        if self.locally_biased {
            return side(cell.fewest_cuts());
        }
        cell.cuts
            .iter()
            .map(|&cuts| side(cuts).powi(2))
            .sum::<f64>()
            .sqrt()
    }

    /// The classes whose best box would hold the lowest cost under some Lipschitz constant.
    fn promising_classes(&self) -> Vec<u32> {
        let tops: Vec<(u32, f64, f64)> = (self.classes.iter())
            .filter_map(|(&class, cells)| Some((class, &cells.peek()?.0)))
            .map(|(class, cell)| (class, self.size(cell), cell.cost))
            .collect();
        let goal = self.best.0 - self.min_improvement * self.best.0.abs();
        let is_promising = |&at: &usize| {
            let (_, size, cost) = tops[at];
            let slope = |other: &(u32, f64, f64)| (other.2 - cost) / (other.1 - size);
            let most = tops[..at].iter().map(slope).fold(f64::INFINITY, f64::min);
            let least = tops[at + 1..].iter().map(slope).fold(0.0, f64::max);
            most > 0.0 && least <= most && cost - most * size <= goal
        };
        (0..tops.len())
            .filter(is_promising)
            .map(|at| tops[at].0)
            .collect()
    }

    /// Cuts the longest sides in three, so that the best new centres get the largest boxes.
    fn divide<O>(&mut self, problem: &mut Problem<O>, mut cell: Cell) -> Result<(), Error>
    where
        O: CostFunction<Param = Vec<f64>, Output = f64>,
    {
        let cuts = cell.fewest_cuts();
        let mut samples = Vec::new();
        for axis in (0..self.dimensions).filter(|&axis| cell.cuts[axis] == cuts) {
            let mut sample = |sign: f64| {
                let mut center = cell.center.clone();
                center[axis] += sign * side(cuts + 1);
                problem.cost(&center).map(|cost| (cost, center))
            };
            let ends = [sample(-1.0)?, sample(1.0)?];
            samples.push((ends[0].0.min(ends[1].0), axis, ends));
        }
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, axis, ends) in samples {
            cell.cuts[axis] += 1;
            for (cost, center) in ends {
                let cuts = cell.cuts.clone();
                self.insert(Cell { cost, center, cuts });
            }
        }
        self.insert(cell);
        Ok(())
    }
}

impl<O: CostFunction<Param = Vec<f64>, Output = f64>> Solver<O, PointState> for Direct {
    fn name(&self) -> &str {
        "DIRECT"
    }

    fn init(&mut self, problem: &mut Problem<O>, state: PointState) -> Iteration {
        let (center, cuts) = (vec![0.5; self.dimensions], vec![0; self.dimensions]);
        let cost = problem.cost(&center)?;
        self.insert(Cell { cost, center, cuts });
        Ok((state.param(self.best.1.clone()).cost(cost), None))
    }

    fn next_iter(&mut self, problem: &mut Problem<O>, state: PointState) -> Iteration {
        let chosen: Vec<_> = (self.promising_classes().iter())
            .filter_map(|class| self.classes.get_mut(class)?.pop())
            .collect();
        for Reverse(cell) in chosen {
            self.divide(problem, cell)?;
        }
        Ok((state.param(self.best.1.clone()).cost(self.best.0), None))
    }

    fn terminate(&mut self, _: &PointState) -> TerminationStatus {
        converged_if(self.classes.values().all(BinaryHeap::is_empty))
    }
}
