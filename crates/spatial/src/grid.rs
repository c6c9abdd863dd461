//! The cells of a uniform grid along a ray, after Amanatides and Woo, "A Fast Voxel Traversal
//! Algorithm for Ray Tracing" (1987).

use meshwright_mesh_core::{Aabb, Point, Vector};
use serde::{Deserialize, Serialize};

use crate::{Error, Ray, error::is_usable};

/// A box of equal cells whose sides lie along x, y and z.
///
/// A wall between two cells belongs to the one with the higher index. The outer walls belong to
/// the cells that they close.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Grid {
    corner: Point,
    spacing: Vector,
    shape: [usize; 3],
}

/// The stretch of a ray inside one cell of a [`Grid`].
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CellCrossing {
    /// The cell's index along x, y and z.
    pub cell: [usize; 3],
    /// The distance at which the ray enters the cell, or starts in it.
    pub entry: f64,
    /// The distance at which the ray leaves the cell, or ends in it.
    pub exit: f64,
}

impl Grid {
    /// The grid of `shape` cells of size `spacing`, whose lowest corner is `corner`.
    ///
    /// Fails unless its corners are finite, the spacing is positive, and each axis has from 1 to
    /// 2³⁰ cells.
    pub fn new(corner: Point, spacing: Vector, shape: [usize; 3]) -> Result<Self, Error> {
        if !shape.iter().all(|count| (1..=1 << 30).contains(count)) {
            let reason = format!("must have from 1 to 2^30 cells on each axis, but is {shape:?}");
            return Err(Error::argument("the grid's shape", reason));
        }
        if !spacing.iter().all(|&size| size > 0.0 && size.is_normal()) {
            let reason = format!("must be positive, but is {:?}", spacing.as_slice());
            return Err(Error::argument("the grid's spacing", reason));
        }
        let grid = Self {
            corner,
            spacing,
            shape,
        };
        if !(is_usable(&corner) && is_usable(&grid.bounds().max)) {
            let reason = "has a corner that is not finite, or is too large";
            return Err(Error::argument("the grid", reason));
        }
        Ok(grid)
    }

    /// A grid of `side` cells on each axis, from numbers that are known to be sound.
    pub(crate) fn cube(corner: Point, spacing: Vector, side: usize) -> Self {
        Self {
            corner,
            spacing,
            shape: [side; 3],
        }
    }

    /// The size of a cell.
    #[inline]
    pub fn spacing(&self) -> Vector {
        self.spacing
    }

    /// The number of cells along x, y and z.
    pub fn shape(&self) -> [usize; 3] {
        self.shape
    }

    /// The box that the cells fill.
    #[inline]
    pub fn bounds(&self) -> Aabb {
        self.bounds_between([0; 3], self.shape)
    }

    /// The cell that holds `point`, or `None` outside the grid.
    pub fn locate(&self, point: &Point) -> Option<[usize; 3]> {
        let on_axis = |axis: usize| self.locate_on_axis(axis, point[axis]);
        Some([on_axis(0)?, on_axis(1)?, on_axis(2)?])
    }

    /// The cells that `ray` passes, by rising distance. Each exit is the next entry, and a cell
    /// that the ray only touches at an edge or a corner is left out.
    pub fn cells(&self, ray: &Ray) -> GridWalk {
        let line = GridLine::new(self, ray);
        let (entry, end) = line.clip(ray.start, ray.end).unwrap_or_default();
        let cell = [0, 1, 2].map(|axis| line.cell_after(axis, entry));
        GridWalk {
            exits: [0, 1, 2].map(|axis| line.exit(axis, cell[axis], cell[axis] + 1)),
            line,
            cell,
            entry,
            end,
        }
    }

    #[inline]
    pub(crate) fn bounds_between(&self, low: [usize; 3], high: [usize; 3]) -> Aabb {
        let corner = |walls: [usize; 3]| [0, 1, 2].map(|axis| self.wall(axis, walls[axis])).into();
        Aabb {
            min: corner(low),
            max: corner(high),
        }
    }

    #[inline(always)]
    pub(crate) fn wall(&self, axis: usize, index: usize) -> f64 {
        self.corner[axis] + self.spacing[axis] * f64::from(index as i32)
    }

    #[inline]
    fn locate_on_axis(&self, axis: usize, x: f64) -> Option<usize> {
        let is_inside = self.corner[axis] <= x && x <= self.wall(axis, self.shape[axis]);
        is_inside.then(|| self.last_cell_where(axis, x, |wall| self.wall(axis, wall) <= x))
    }

    /// The last cell whose lower wall `is_below`, or else the first. It is near the coordinate `x`.
    #[inline(always)]
    fn last_cell_where(&self, axis: usize, x: f64, is_below: impl Fn(usize) -> bool) -> usize {
        let last = self.shape[axis] - 1;
        let guess = (((x - self.corner[axis]) / self.spacing[axis]) as u32 as usize).min(last);
        if (guess == 0 || is_below(guess)) && (guess == last || !is_below(guess + 1)) {
            return guess;
        }
        let (mut low, mut high) = (0, last);
        while low < high {
            let middle = (low + high).div_ceil(2);
            (low, high) = if is_below(middle) {
                (middle, high)
            } else {
                (low, middle - 1)
            };
        }
        low
    }
}

/// A ray's line through a grid. Every decision compares the distances at which it crosses walls,
/// and each of those is computed in one way, so that decisions never contradict each other.
#[derive(Debug, Clone)]
pub(crate) struct GridLine {
    grid: Grid,
    origin: Point,
    /// Exactly 0 on an axis whose walls the line never crosses.
    pub(crate) direction: Vector,
    length: f64,
}

impl GridLine {
    #[inline(always)]
    pub(crate) fn new(grid: &Grid, ray: &Ray) -> Self {
        Self {
            grid: *grid,
            origin: ray.origin,
            direction: ray.direction,
            length: ray.direction.norm(),
        }
    }

    /// Dividing first makes the distances equal where the line passes exactly through an edge.
    #[inline(always)]
    fn crossing(&self, axis: usize, wall: usize) -> f64 {
        (self.grid.wall(axis, wall) - self.origin[axis]) / self.direction[axis] * self.length
    }

    /// The same line, with its distances negated.
    #[inline(always)]
    pub(crate) fn reversed(&self) -> Self {
        Self {
            direction: -self.direction,
            ..*self
        }
    }

    /// The distance from which the line is past a wall. One that never crosses counts as rising.
    #[inline(always)]
    pub(crate) fn passage(&self, axis: usize, wall: usize) -> f64 {
        if self.direction[axis] != 0.0 {
            self.crossing(axis, wall)
        } else if self.grid.wall(axis, wall) <= self.origin[axis] {
            f64::NEG_INFINITY
        } else {
            f64::INFINITY
        }
    }

    /// The distance at which the line leaves the slab between two walls.
    #[inline(always)]
    pub(crate) fn exit(&self, axis: usize, low: usize, high: usize) -> f64 {
        if self.direction[axis] == 0.0 {
            return f64::INFINITY;
        }
        let is_rising = self.direction[axis] > 0.0;
        self.crossing(axis, std::hint::select_unpredictable(is_rising, high, low))
    }

    /// The cell that the line is in just after `distance`.
    #[inline(always)]
    fn cell_after(&self, axis: usize, distance: f64) -> usize {
        let rate = self.direction[axis];
        let x = self.origin[axis] + rate * (distance / self.length);
        self.grid.last_cell_where(axis, x, |wall| {
            if rate == 0.0 {
                return self.grid.wall(axis, wall) <= x;
            }
            (self.crossing(axis, wall) <= distance) == (rate > 0.0)
        })
    }

    /// The part of `start..end` that is in the grid, unless it has no length.
    #[inline(always)]
    pub(crate) fn clip(&self, mut start: f64, mut end: f64) -> Option<(f64, f64)> {
        for axis in 0..3 {
            if self.direction[axis] == 0.0 {
                self.grid.locate_on_axis(axis, self.origin[axis])?;
                continue;
            }
            let (a, b) = (
                self.crossing(axis, 0),
                self.crossing(axis, self.grid.shape[axis]),
            );
            (start, end) = (start.max(a.min(b)), end.min(a.max(b)));
        }
        (start < end).then_some((start, end))
    }
}

/// The iterator of [`Grid::cells`].
#[derive(Debug, Clone)]
pub struct GridWalk {
    line: GridLine,
    cell: [usize; 3],
    /// Where the ray leaves the current cell's slab on each axis.
    exits: [f64; 3],
    entry: f64,
    end: f64,
}

impl Iterator for GridWalk {
    type Item = CellCrossing;

    #[inline]
    fn next(&mut self) -> Option<CellCrossing> {
        if self.entry >= self.end {
            return None;
        }
        let [x, y, z] = self.exits;
        let crossing = CellCrossing {
            cell: self.cell,
            entry: self.entry,
            exit: x.min(y).min(z).min(self.end),
        };
        self.entry = crossing.exit;
        for axis in 0..3 {
            // The outer wall is at `end` or beyond, so this never steps out of the grid.
            while self.exits[axis] <= self.entry && self.entry < self.end {
                let step = if self.line.direction[axis] > 0.0 {
                    1
                } else {
                    -1
                };
                let cell = self.cell[axis].wrapping_add_signed(step);
                self.cell[axis] = cell;
                self.exits[axis] = self.line.exit(axis, cell, cell + 1);
            }
        }
        Some(crossing)
    }
}

impl std::iter::FusedIterator for GridWalk {}
