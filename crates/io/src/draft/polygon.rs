//! Cuts polygons into triangles by clipping ears (Meisters 1975).
//!
//! Every corner is kept, also one in the middle of a straight side, so that a closed surface stays
//! closed and a polygon of `n` corners always gives `n - 2` triangles.

use meshwright_mesh_core::{Point, Ragged, Vector};

use crate::{Error, error::Result};

/// The corner tests that a file may take, and how many more for each of its polygons' corners.
const FREE_STEPS: usize = 1 << 26;
const STEPS_PER_CORNER: usize = 2000;

/// Faces of five or more corners, which wait for the positions of their nodes.
#[derive(Default)]
pub(super) struct Polygons {
    /// Where each one's elements start in the connectivity.
    starts: Vec<usize>,
    corners: Ragged,
}

impl Polygons {
    pub(super) fn add(&mut self, start: usize, corners: &[u32]) {
        self.starts.push(start);
        self.corners.push(corners.iter().copied());
    }

    /// Writes the triangles into `connectivity`, and counts the polygons that cross themselves.
    pub(super) fn cut(&self, nodes: &[Point], connectivity: &mut [u32]) -> Result<usize> {
        let mut steps = FREE_STEPS + STEPS_PER_CORNER * self.corners.values().len();
        let mut tangled = 0;
        for (&start, corners) in self.starts.iter().zip(self.corners.iter()) {
            if let Some(node) = corners.iter().find(|&&node| node as usize >= nodes.len()) {
                let count = nodes.len();
                let cause = format!("a face uses node {node}, but there are only {count} nodes");
                return Err(Error::invalid(cause));
            }
            let position = |k: usize| nodes[corners[k] as usize];
            let mut ring = Ring::new(flatten((0..corners.len()).map(position).collect()));
            let triangles = ring.clip_all(&mut steps).ok_or_else(|| {
                let count = corners.len();
                Error::invalid(format!(
                    "a polygon of {count} corners is too tangled to triangulate"
                ))
            })?;
            tangled += usize::from(ring.is_tangled);
            for (slot, &k) in connectivity[start..]
                .iter_mut()
                .zip(triangles.as_flattened())
            {
                *slot = corners[k];
            }
        }
        Ok(tangled)
    }
}

/// The corners seen along the axis nearest to the normal, so that they run counter-clockwise.
fn flatten(corners: Vec<Point>) -> Vec<[f64; 2]> {
    let arms: Vec<Vector> = corners.iter().map(|corner| corner - corners[0]).collect();
    let normal: Vector = arms.array_windows().map(|[a, b]| a.cross(b)).sum();
    let axis = normal.iamax();
    let (mut u, mut v) = ((axis + 1) % 3, (axis + 2) % 3);
    if normal[axis] < 0.0 {
        (u, v) = (v, u);
    }
    // Corners are looked up by their first coordinate, so that should be the longer way.
    let reach = |axis: usize| arms.iter().map(|arm| arm[axis].abs()).fold(0.0, f64::max);
    let turned = reach(v) > reach(u);
    let flat = |arm: &Vector| {
        if turned {
            [arm[v], -arm[u]]
        } else {
            [arm[u], arm[v]]
        }
    };
    arms.iter().map(flat).collect()
}

fn turn(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// What is left of a polygon.
struct Ring {
    points: Vec<[f64; 2]>,
    /// The corners before and after each one.
    links: Vec<[usize; 2]>,
    clipped: Vec<bool>,
    /// The corners that are not convex, by first coordinate. Only they can spoil an ear.
    blockers: Vec<usize>,
    is_tangled: bool,
}

impl Ring {
    fn new(points: Vec<[f64; 2]>) -> Self {
        let n = points.len();
        let mut ring = Self {
            points,
            links: (0..n).map(|k| [(k + n - 1) % n, (k + 1) % n]).collect(),
            clipped: vec![false; n],
            blockers: Vec::new(),
            is_tangled: false,
        };
        let mut blockers: Vec<_> = (0..n).filter(|&k| !ring.is_convex(k)).collect();
        blockers.sort_by(|&a, &b| ring.points[a][0].total_cmp(&ring.points[b][0]));
        ring.blockers = blockers;
        ring
    }

    fn triangle(&self, corner: usize) -> [usize; 3] {
        [self.links[corner][0], corner, self.links[corner][1]]
    }

    fn turn_at(&self, corner: usize) -> f64 {
        let [a, b, c] = self.triangle(corner).map(|k| self.points[k]);
        turn(a, b, c)
    }

    /// A corner that is straight but for rounding is not convex, lest it become a sliver.
    fn is_convex(&self, corner: usize) -> bool {
        let [a, _, c] = self.triangle(corner).map(|k| self.points[k]);
        self.turn_at(corner) > 1e-12 * ((c[0] - a[0]).powi(2) + (c[1] - a[1]).powi(2))
    }

    fn is_ear(&self, corner: usize, steps: &mut usize) -> bool {
        if !self.is_convex(corner) {
            return false;
        }
        let [a, b, c] = self.triangle(corner).map(|k| self.points[k]);
        let (low, high) = (a[0].min(b[0]).min(c[0]), a[0].max(b[0]).max(c[0]));
        let slack = -1e-12 * turn(a, b, c);
        let first = self.blockers.partition_point(|&k| self.points[k][0] < low);
        !self.blockers[first..]
            .iter()
            .take_while(|&&k| self.points[k][0] <= high)
            .inspect(|_| *steps = steps.saturating_sub(1))
            .filter(|&&k| !self.clipped[k])
            .map(|&k| self.points[k])
            .any(|p| {
                // The two sides of a bridge to a hole share their ends, which block nothing.
                [(a, b), (b, c), (c, a)]
                    .iter()
                    .all(|&(from, to)| turn(from, to, p) >= slack)
                    && ![a, b, c].contains(&p)
            })
    }

    /// The triangles, or `None` if they take more than `steps`.
    fn clip_all(&mut self, steps: &mut usize) -> Option<Vec<[usize; 3]>> {
        let mut triangles = Vec::with_capacity(self.points.len() - 2);
        let (mut corner, mut misses) = (1, 0);
        for left in (4..=self.points.len()).rev() {
            // After a lap without an ear a flat corner goes, and after two laps any corner.
            while !(self.is_ear(corner, steps)
                || (misses >= left && self.turn_at(corner) == 0.0)
                || misses >= 2 * left)
            {
                *steps = steps.checked_sub(1)?;
                corner = self.links[corner][1];
                misses += 1;
            }
            self.is_tangled |= self.is_reflex(corner);
            let [before, _, after] = self.triangle(corner);
            triangles.push([before, corner, after]);
            self.clipped[corner] = true;
            self.links[before][1] = after;
            self.links[after][0] = before;
            if self.blockers.len() > 2 * left {
                self.blockers.retain(|&k| !self.clipped[k]);
            }
            // Passing over a corner gives short diagonals in place of one fan.
            (corner, misses) = (self.links[after][1], 0);
        }
        self.is_tangled |= self.is_reflex(corner);
        triangles.push(self.triangle(corner));
        Some(triangles)
    }

    fn is_reflex(&self, corner: usize) -> bool {
        let [a, _, c] = self.triangle(corner).map(|k| self.points[k]);
        self.turn_at(corner) < -1e-9 * ((c[0] - a[0]).powi(2) + (c[1] - a[1]).powi(2))
    }
}
