//! Ways to keep fewer points.

use std::collections::{HashMap, HashSet};

use foldhash::fast::FixedState;
use meshwright_mesh_core::{Point, Vector};
use rand::{SeedableRng, seq::SliceRandom};
use rand_pcg::Pcg64Mcg;

/// Each position once, in the order of first appearance.
pub(crate) fn distinct<'a>(points: impl Iterator<Item = &'a Point>) -> Vec<Point> {
    let most = points.size_hint().1.unwrap_or(0);
    let mut seen = HashSet::with_capacity_and_hasher(most, FixedState::default());
    let mut kept = Vec::with_capacity(most);
    kept.extend(points.filter(|&point| seen.insert(Position(point))));
    kept
}

/// A point as the key of a hash table.
#[derive(PartialEq)]
pub(crate) struct Position<'a>(pub(crate) &'a Point);

impl Eq for Position<'_> {}

impl std::hash::Hash for Position<'_> {
    #[inline]
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        // Adding 0 turns −0 into +0.
        let [x, y, z] = [self.0.x, self.0.y, self.0.z].map(|x| (x + 0.0).to_bits());
        state.write_u64(x ^ y.rotate_left(21) ^ z.rotate_left(42));
    }
}

/// `count` of the items, or all if there are fewer, in a random order.
pub(crate) fn random_pick<T: Copy>(mut items: Vec<T>, count: usize, seed: u64) -> Vec<T> {
    let mut random = Pcg64Mcg::seed_from_u64(seed);
    items.partial_shuffle(&mut random, count).0.to_vec()
}

/// Points grouped by the cube of a grid that they lie in. Cubes are numbered as they first appear.
pub(crate) struct Voxels {
    /// The cube of each point.
    pub(crate) of_point: Vec<u32>,
    /// The mean of each cube's points.
    pub(crate) means: Vec<Point>,
}

impl Voxels {
    pub(crate) fn new(points: &[Point], origin: &Point, side: f64) -> Self {
        // Shifted so, truncation rounds down on both sides of the origin without a call to `floor`.
        const SHIFT: f64 = (1u64 << 32) as f64;
        let mut numbers =
            HashMap::with_capacity_and_hasher(points.len() / 8, FixedState::default());
        let mut sums: Vec<(Vector, f64)> = Vec::new();
        let per_side = side.recip();
        let cube_of = |point: &Point| {
            let offset = point - origin;
            let [x, y, z] = <[f64; 3]>::from(offset).map(|x| (x * per_side + SHIFT) as i64);
            let cube = *numbers.entry((x, y, z)).or_insert_with(|| {
                sums.push((Vector::zeros(), 0.0));
                sums.len() as u32 - 1
            });
            let (sum, count) = &mut sums[cube as usize];
            *sum += offset;
            *count += 1.0;
            cube
        };
        Self {
            of_point: points.iter().map(cube_of).collect(),
            means: sums
                .iter()
                .map(|(sum, count)| origin + sum / *count)
                .collect(),
        }
    }

    /// For each cube, the index of the point that is nearest to its mean.
    pub(crate) fn representatives(&self, points: &[Point]) -> Vec<usize> {
        let mut nearest = vec![(f64::INFINITY, 0); self.means.len()];
        for (index, (point, &cube)) in points.iter().zip(&self.of_point).enumerate() {
            let distance = (point - self.means[cube as usize]).norm_squared();
            if distance < nearest[cube as usize].0 {
                nearest[cube as usize] = (distance, index);
            }
        }
        nearest.into_iter().map(|(_, index)| index).collect()
    }
}
