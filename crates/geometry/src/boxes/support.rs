//! The point that lies furthest in a direction.
//!
//! Directions are sorted into a quadtree on each face of a cube. A cell lists the points that can
//! be furthest in one of its directions, and is split when it has been asked often enough. This
//! needs no convex hull, so it is right on coplanar, repeated and nearly flat points too.

use std::ops::Range;

use meshwright_mesh_core::Vector;

use super::oriented::range;
use crate::unit_frame::power_of_two_below;

/// A list this short is searched as it is.
const SHORT: usize = 10;
/// How often a list is searched before making a shorter one pays.
const PATIENCE: u32 = 3;
/// A cell this small holds directions that only rounding tells apart.
const FINEST: f64 = 1e-14;
/// A point that is ahead of the others by no more than this is not ahead.
const TIE: f64 = 1e-15;

pub(super) struct Support {
    /// The points, stretched to the same size along each axis so that thin shapes need few cells.
    points: Vec<Vector>,
    shrink: Vector,
    /// The first six are the faces of the cube.
    cells: Vec<Cell>,
    lists: Vec<u32>,
}

struct Cell {
    list: Range<usize>,
    /// 0 for a quarter that has no list of its own.
    quarters: [u32; 4],
    visits: u32,
}

impl Cell {
    fn listing(list: Range<usize>) -> Self {
        Self {
            list,
            quarters: [0; 4],
            visits: 0,
        }
    }
}

/// A square of directions `(u, v, 1)` in the coordinates of one face of the cube.
#[derive(Clone, Copy)]
struct Patch {
    axes: [usize; 3],
    sign: f64,
    center: Vector,
    half: f64,
}

impl Patch {
    #[inline]
    fn local(&self, vector: &Vector) -> Vector {
        let [u, v, up] = self.axes.map(|axis| vector[axis]);
        Vector::new(u, v, up * self.sign)
    }

    /// Whether `offset` gains height in some direction of the patch.
    #[inline]
    fn can_rise(&self, offset: &Vector) -> bool {
        offset.dot(&self.center) + self.half * (offset.x.abs() + offset.y.abs()) > TIE
    }
}

impl Support {
    /// There must be at least one point.
    pub(super) fn new(mut points: Vec<Vector>) -> Self {
        let (low, high) = range(points.iter().copied());
        let shrink = (high - low).map(power_of_two_below);
        for point in &mut points {
            point.component_div_assign(&shrink);
        }
        Self {
            cells: (0..6).map(|_| Cell::listing(0..points.len())).collect(),
            lists: (0..points.len() as u32).collect(),
            points,
            shrink,
        }
    }

    /// The step from the last point in `direction` to the first.
    #[inline]
    pub(super) fn chord(&mut self, direction: &Vector) -> Vector {
        let stretched = direction.component_mul(&self.shrink);
        self.furthest_when_stretched(&stretched) - self.furthest_when_stretched(&-stretched)
    }

    /// The point that is furthest in `direction` when the shape is as long as it is wide and high.
    pub(super) fn furthest_when_stretched(&mut self, direction: &Vector) -> Vector {
        let cell = self.cell_of(direction);
        let mut best = (f64::NEG_INFINITY, 0);
        for &index in &self.lists[self.cells[cell].list.clone()] {
            let height = self.points[index as usize].dot(direction);
            if height > best.0 {
                best = (height, index);
            }
        }
        self.points[best.1 as usize].component_mul(&self.shrink)
    }

    fn cell_of(&mut self, direction: &Vector) -> usize {
        let up = direction.iamax();
        let mut patch = Patch {
            axes: [(up + 1) % 3, (up + 2) % 3, up],
            sign: direction[up].signum(),
            center: Vector::z(),
            half: 1.0,
        };
        let target = patch.local(direction) / direction[up].abs();
        let mut at = 2 * up + usize::from(patch.sign < 0.0);
        while self.cells[at].list.len() > SHORT && patch.half > FINEST {
            let (du, dv) = (target.x - patch.center.x, target.y - patch.center.y);
            let quarter =
                usize::from(du.is_sign_negative()) + 2 * usize::from(dv.is_sign_negative());
            patch.half *= 0.5;
            patch.center.x += patch.half.copysign(du);
            patch.center.y += patch.half.copysign(dv);
            if self.cells[at].quarters[quarter] == 0 {
                self.cells[at].visits += 1;
                if self.cells[at].visits <= PATIENCE {
                    break;
                }
                let list = self.shorten(self.cells[at].list.clone(), &patch);
                self.cells[at].quarters[quarter] = self.cells.len() as u32;
                self.cells.push(Cell::listing(list));
            }
            at = self.cells[at].quarters[quarter] as usize;
        }
        at
    }

    /// Lists those of `list` that can be furthest in a direction of `patch`: the winners at its
    /// centre and corners, and the points that none of these beats throughout.
    fn shorten(&mut self, list: Range<usize>, patch: &Patch) -> Range<usize> {
        let local = |index: u32| patch.local(&self.points[index as usize]);
        let mut winners = [(f64::NEG_INFINITY, 0); 5];
        for &index in &self.lists[list.clone()] {
            let point = local(index);
            let (middle, u, v) = (point.dot(&patch.center), point.x, point.y);
            for (winner, lean) in winners.iter_mut().zip([0.0, u + v, u - v, -u - v, v - u]) {
                let height = middle + lean * patch.half;
                if height > winner.0 {
                    *winner = (height, index);
                }
            }
        }
        let winners = winners.map(|(_, index)| index);
        let rivals = winners.map(local);
        let roofs = [[1, 2, 3], [3, 4, 1]].map(|corners| Roof::over(corners.map(|i| rivals[i])));
        let start = self.lists.len();
        for winner in winners {
            if !self.lists[start..].contains(&winner) {
                self.lists.push(winner);
            }
        }
        for at in list {
            let index = self.lists[at];
            let point = local(index);
            if rivals.iter().all(|rival| patch.can_rise(&(point - rival)))
                && !roofs.iter().flatten().any(|roof| roof.covers(&point))
            {
                self.lists.push(index);
            }
        }
        start..self.lists.len()
    }
}

/// A triangle of points. Whatever lies in or under it is beaten by one of them in each direction
/// of a face, which empties the inside of a flat side.
struct Roof {
    corner: Vector,
    sides: [Vector; 2],
    per_area: f64,
}

impl Roof {
    /// `None` for a sliver, in which rounding would decide what is inside.
    fn over([corner, b, c]: [Vector; 3]) -> Option<Self> {
        let sides = [b - corner, c - corner];
        let area = sides[0].xy().perp(&sides[1].xy());
        (area.abs() > 0.01 * (sides[0].norm_squared() + sides[1].norm_squared())).then(|| Self {
            corner,
            sides,
            per_area: area.recip(),
        })
    }

    #[inline]
    fn covers(&self, point: &Vector) -> bool {
        let (offset, [first, second]) = (point - self.corner, &self.sides);
        let s = offset.xy().perp(&second.xy()) * self.per_area;
        let t = first.xy().perp(&offset.xy()) * self.per_area;
        (s >= 0.0) & (t >= 0.0) & (s + t <= 1.0) & (offset.z - s * first.z - t * second.z <= TIE)
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::Rotation3;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn chords_are_as_long_as_those_of_brute_force() {
        let mut random = rand_pcg::Pcg64::seed_from_u64(1);
        let mut vector = || Vector::from_fn(|_, _| random.random_range(-1.0..1.0));
        let turn = Rotation3::new(vector());
        let ball: Vec<_> = (0..500).map(|_| vector().normalize()).collect();
        let grid = (0..1000).map(|i| [i % 10, i / 10 % 10, i / 100].map(|i| f64::from(i) / 9.0));
        let grid: Vec<_> = grid.map(|point| turn * Vector::from(point)).collect();
        for points in [ball, grid] {
            let mut support = Support::new(points.clone());
            for round in 0..6000 {
                let direction = turn * Vector::z() + vector() * 0.5f64.powi(round % 50 - 4);
                let (low, high) = range(points.iter().map(|p| Vector::repeat(p.dot(&direction))));
                let width = support.chord(&direction).dot(&direction);
                assert!((width - (high.x - low.x)).abs() < 1e-13 * direction.norm());
            }
        }
    }
}
