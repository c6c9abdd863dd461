//! Nearest points in single precision, sixteen at a time.
//!
//! Registration spends most of its time on these queries, and any of two partners that are equally
//! near to six digits will do. Giving up the exact order that `meshwright_spatial::PointIndex`
//! promises makes them several times as fast.

use fearless_simd::{Simd, dispatch, f32x16, prelude::*, u32x16};
use meshwright_mesh_core::{Point, simd_level};

use crate::moments::bulk;

const WIDTH: usize = 16;
/// Enough levels of boxes for 2³² points.
const MAX_DEPTH: usize = 8;
/// Coordinates are held to this, so that squared distances are finite.
const FARTHEST: f64 = 1e18;
/// Fills unused lanes. Its square is infinite.
const NOWHERE: f32 = 1e30;
/// A key is the bits of a squared distance, which sort as it does, with the lane in the last four.
const LANE: u32 = WIDTH as u32 - 1;

/// x, y and z of sixteen things.
#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
struct Lanes([[f32; WIDTH]; 3]);

type Entry = ([f32; 3], u32);

/// A k-d tree whose nodes have sixteen children. Child `lane` of node `n` is node `16 n + lane` of
/// the next level.
#[derive(Debug)]
pub(crate) struct PointTree {
    points: Vec<Point>,
    origin: Point,
    per_unit: f64,
    /// The lower and upper corners of the children's boxes, from the root down.
    levels: Vec<Vec<[Lanes; 2]>>,
    leaves: Vec<Lanes>,
    /// The point in each lane of each leaf.
    order: Vec<u32>,
}

impl PointTree {
    /// There must be points, and they must be finite.
    pub(crate) fn new(points: Vec<Point>) -> Self {
        let (origin, reach) = bulk(&points, 0.9);
        let mut tree = Self {
            points,
            origin,
            per_unit: if reach > 0.0 { reach.recip() } else { 1.0 },
            levels: Vec::new(),
            leaves: Vec::new(),
            order: Vec::new(),
        };
        let mut entries: Vec<Entry> = tree.points.iter().map(|p| tree.local(p)).zip(0..).collect();
        arrange(&mut entries);
        tree.order = entries.iter().map(|entry| entry.1).collect();
        tree.leaves = entries
            .chunks(WIDTH)
            .map(|leaf| lanes(leaf, |entry| entry.0))
            .collect();
        let mut boxes: Vec<_> = (entries.chunks(WIDTH))
            .map(|leaf| enclose(leaf.iter().map(|entry| [entry.0; 2])))
            .collect();
        while boxes.len() > 1 || tree.levels.is_empty() {
            let node = |children| [0, 1].map(|corner| lanes(children, |b: &[_; 2]| b[corner]));
            tree.levels
                .insert(0, boxes.chunks(WIDTH).map(node).collect());
            boxes = boxes
                .chunks(WIDTH)
                .map(|node| enclose(node.iter().copied()))
                .collect();
        }
        tree
    }

    pub(crate) fn points(&self) -> &[Point] {
        &self.points
    }

    #[inline]
    fn local(&self, point: &Point) -> [f32; 3] {
        let scaled = <[f64; 3]>::from((point - self.origin) * self.per_unit);
        scaled.map(|x| x.clamp(-FARTHEST, FARTHEST) as f32)
    }

    /// The index of the nearest point, if that is within `limit`.
    pub(crate) fn nearest(&self, point: &Point, limit: f64) -> Option<usize> {
        let query = self.local(point);
        let rounding = 1e-6 * query.iter().map(|x| x.abs()).sum::<f32>() + 1e-15;
        let reach = ((limit * self.per_unit) as f32 * 1.0001 + rounding)
            .powi(2)
            .min(f32::MAX);
        let mut slot = None;
        dispatch!(simd_level(), simd => self.walk(simd, query, reach.to_bits() & !LANE, #[inline(always)] |leaf, keys, bound| {
            let key = keys.reduce_min();
            if key >= bound {
                return bound;
            }
            slot = Some(leaf * WIDTH + (key & LANE) as usize);
            key & !LANE
        }));
        let index = self.order[slot?] as usize;
        ((self.points[index] - point).norm_squared() <= limit * limit).then_some(index)
    }

    /// The `N` nearest points, nearest first, or all if there are fewer. `N` is at most 16.
    pub(crate) fn neighbors<const N: usize>(
        &self,
        point: &Point,
    ) -> impl Iterator<Item = &Point> + Clone {
        let slots =
            dispatch!(simd_level(), simd => self.nearest_slots::<_, N>(simd, self.local(point)));
        let found = slots.into_iter().take(N.min(self.points.len()));
        found.map(|slot| &self.points[self.order[slot as usize] as usize])
    }

    #[inline(always)]
    fn nearest_slots<S: Simd, const N: usize>(&self, simd: S, query: [f32; 3]) -> [u32; WIDTH] {
        let unbounded = f32::MAX.to_bits() & !LANE;
        let (mut best, mut slots) = (u32x16::splat(simd, unbounded), u32x16::splat(simd, 0));
        self.walk(
            simd,
            query,
            unbounded,
            #[inline(always)]
            |leaf, keys, bound| {
                let mut nearer = keys.simd_lt(bound).to_bitmask();
                let keys = keys.to_array();
                while nearer != 0 {
                    let lane = nearer.trailing_zeros() as usize % WIDTH;
                    nearer &= nearer - 1;
                    // One step of an insertion sort, on all lanes at once.
                    let (key, slot) = (
                        keys[lane],
                        u32x16::splat(simd, (leaf * WIDTH + lane) as u32),
                    );
                    let before = best.shift_elements_right::<1>(0);
                    let incoming = before
                        .simd_gt(key)
                        .select(slots.shift_elements_right::<1>(0), slot);
                    slots = best.simd_gt(key).select(incoming, slots);
                    best = best.min(before.max(key));
                }
                best.to_array()[N - 1] & !LANE
            },
        );
        slots.to_array()
    }

    /// Visits the leaves whose boxes are nearer than the bound, nearest child first. `visit` gets a
    /// leaf, its points' keys and the bound, and returns the new bound.
    #[inline(always)]
    fn walk<S: Simd>(
        &self,
        simd: S,
        query: [f32; 3],
        mut bound: u32,
        mut visit: impl FnMut(usize, u32x16<S>, u32) -> u32,
    ) {
        let [low, high] = &self.levels[0][0];
        let mut pending = [[0; WIDTH]; MAX_DEPTH];
        let (mut depth, mut node, mut keys) = (0, 0, keys_of(simd, low, high, query));
        loop {
            if !keys.simd_lt(bound).any_true() {
                if depth == 0 {
                    return;
                }
                (depth, node) = (depth - 1, node / WIDTH);
                keys = u32x16::load_array(simd, pending[depth]);
                continue;
            }
            let key = keys.reduce_min();
            keys = keys
                .simd_eq(key)
                .select(u32x16::splat(simd, u32::MAX), keys);
            let child = node * WIDTH + (key & LANE) as usize;
            if let Some(level) = self.levels.get(depth + 1) {
                pending[depth] = keys.to_array();
                let [low, high] = &level[child];
                (depth, node, keys) = (depth + 1, child, keys_of(simd, low, high, query));
            } else {
                let leaf = &self.leaves[child];
                bound = visit(child, keys_of(simd, leaf, leaf, query), bound);
            }
        }
    }
}

/// The keys of the distances from `query` to sixteen boxes.
#[inline(always)]
fn keys_of<S: Simd>(simd: S, low: &Lanes, high: &Lanes, query: [f32; 3]) -> u32x16<S> {
    let mut sum = f32x16::splat(simd, 0.0);
    for ((low, high), at) in low.0.iter().zip(&high.0).zip(query) {
        let (low, high) = (
            f32x16::load_array_ref(simd, low),
            f32x16::load_array_ref(simd, high),
        );
        let gap = low.max(high.min(at)) - at;
        sum += gap * gap;
    }
    sum.to_bits() & !LANE | u32x16::load_array(simd, std::array::from_fn(|lane| lane as u32))
}

fn lanes<T>(items: &[T], position: impl Fn(&T) -> [f32; 3]) -> Lanes {
    let mut lanes = [[NOWHERE; WIDTH]; 3];
    for (lane, item) in items.iter().enumerate() {
        [lanes[0][lane], lanes[1][lane], lanes[2][lane]] = position(item);
    }
    Lanes(lanes)
}

fn enclose(boxes: impl Iterator<Item = [[f32; 3]; 2]>) -> [[f32; 3]; 2] {
    let (mut low, mut high) = ([f32::MAX; 3], [f32::MIN; 3]);
    for [from, to] in boxes {
        for axis in 0..3 {
            low[axis] = if from[axis] < low[axis] {
                from[axis]
            } else {
                low[axis]
            };
            high[axis] = if to[axis] > high[axis] {
                to[axis]
            } else {
                high[axis]
            };
        }
    }
    [low, high]
}

/// Orders the entries so that each aligned run of 16, 256, … of them is a cell of a k-d tree.
fn arrange(entries: &mut [Entry]) {
    let count = entries.len();
    if count <= WIDTH {
        return;
    }
    let run = WIDTH.pow((count - 1).ilog(WIDTH));
    let middle = count.div_ceil(run).div_ceil(2) * run;
    let some = entries.iter().step_by((count / 24).max(3));
    let [low, high] = enclose(some.map(|entry| [entry.0; 2]));
    let extent = |axis: &usize| (high[*axis] - low[*axis]).to_bits();
    match (0..3).max_by_key(extent) {
        Some(0) => entries.select_nth_unstable_by(middle, by_axis::<0>),
        Some(1) => entries.select_nth_unstable_by(middle, by_axis::<1>),
        _ => entries.select_nth_unstable_by(middle, by_axis::<2>),
    };
    let (left, right) = entries.split_at_mut(middle);
    if count > 4096 {
        rayon::join(|| arrange(left), || arrange(right));
    } else {
        arrange(left);
        arrange(right);
    }
}

#[inline(always)]
fn by_axis<const AXIS: usize>(a: &Entry, b: &Entry) -> std::cmp::Ordering {
    a.0[AXIS]
        .partial_cmp(&b.0[AXIS])
        .unwrap_or(std::cmp::Ordering::Equal)
}

#[cfg(test)]
mod tests {
    use meshwright_mesh_core::Vector;
    use meshwright_testkit::{random_direction, seeded};

    use super::*;

    #[test]
    fn distances_are_those_of_brute_force() {
        let mut rng = seeded(1);
        for count in [1, 3, 16, 17, 256, 257, 5000] {
            let mut somewhere =
                |radius| Point::from(random_direction(&mut rng) * radius + Vector::repeat(1e6));
            let tree = PointTree::new((0..count).map(|_| somewhere(1.0)).collect());
            for query in (0..100).map(|step| somewhere(f64::from(step) * 0.03)) {
                let mut right: Vec<f64> =
                    tree.points().iter().map(|p| (p - query).norm()).collect();
                right.sort_by(f64::total_cmp);
                let found: Vec<f64> = tree
                    .neighbors::<12>(&query)
                    .map(|p| (p - query).norm())
                    .collect();
                assert_eq!(found.len(), count.min(12));
                assert!(found.iter().zip(&right).all(|(a, b)| (a - b).abs() < 1e-5));
                let nearest = tree.nearest(&query, right[0] + 1e-5).unwrap();
                assert!((tree.points()[nearest] - query).norm() < right[0] + 1e-5);
                assert_eq!(tree.nearest(&query, 0.999 * right[0]), None);
            }
        }
    }
}
