use std::{fmt, num::NonZero};

use kiddo::{ImmutableKdTree, SquaredEuclidean};
use meshwright_mesh_core::{Point, Progress, Ragged};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{
    Error,
    batch::answer_points,
    error::{check_count, check_limit, check_points, usable_limit},
};

type Metric = SquaredEuclidean<f64>;

/// Squared distances within this factor of each other may be in another order in the tree.
const ROUNDING: f64 = 1.0 + 1e-12;

/// A point that a [`PointIndex`] found.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Neighbor {
    /// Its position in the list that the index was built from.
    pub index: u32,
    /// How far it is from the query.
    pub distance: f64,
}

/// A k-d tree over points.
///
/// Answers come by rising distance, and equal distances by rising index. Limits include their
/// ends. A single query finds nothing if its point is not finite, or its limit is negative or NaN.
pub struct PointIndex {
    points: Vec<Point>,
    /// Holds each position once, under its lowest index. `None` if there are no points.
    tree: Option<ImmutableKdTree<f64, 3>>,
    /// For each point, the next one at the same position, or 0. Empty if no position repeats.
    next_copy: Vec<u32>,
}

impl PointIndex {
    /// Builds the tree over a copy of the points, which may be none. Fails if one is not finite.
    pub fn new(points: &[Point]) -> Result<Self, Error> {
        check_count("the points", points.len())?;
        check_points(points)?;
        let next_copy = link_copies(points);
        let mut is_copy = vec![false; points.len()];
        for &copy in next_copy.iter().filter(|&&copy| copy != 0) {
            is_copy[copy as usize] = true;
        }
        let entries: Vec<(u32, [f64; 3])> = (0..points.len())
            .filter(|&index| !is_copy[index])
            .map(|index| (index as u32, points[index].into()))
            .collect();
        let tree = (!entries.is_empty())
            .then(|| ImmutableKdTree::new_from_entries_parallel(&entries))
            .transpose()
            .map_err(|cause| {
                Error::argument("the points", format!("cannot be indexed: {cause}"))
            })?;
        Ok(Self {
            points: points.to_vec(),
            tree,
            next_copy,
        })
    }

    /// The points that the index was built from.
    #[inline]
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// The nearest point, if it is at most `max_distance` away.
    pub fn nearest(&self, point: &Point, max_distance: Option<f64>) -> Option<Neighbor> {
        let limit = usable_limit(point, max_distance)?;
        (self.nearest_positions(point, 1, limit))
            .map(|index| self.neighbor(point, index))
            .min_by(by_distance)
            .filter(|nearest| nearest.distance <= limit)
    }

    /// The `count` nearest points, or as many as are at most `max_distance` away.
    pub fn k_nearest(
        &self,
        point: &Point,
        count: usize,
        max_distance: Option<f64>,
    ) -> Vec<Neighbor> {
        let count = count.min(self.points.len());
        match usable_limit(point, max_distance) {
            Some(limit) if count > 0 => self.ranked(
                point,
                self.nearest_positions(point, count, limit),
                count,
                limit,
            ),
            _ => Vec::new(),
        }
    }

    /// All points that are at most `radius` away.
    pub fn within(&self, point: &Point, radius: f64) -> Vec<Neighbor> {
        let (Some(tree), Some(radius)) = (&self.tree, usable_limit(point, Some(radius))) else {
            return Vec::new();
        };
        let query = (*point).into();
        let found = tree.query(&query).within::<Metric>(squared_reach(radius));
        let positions = found
            .unsorted()
            .execute()
            .into_iter()
            .map(|found| found.item);
        self.ranked(point, positions, usize::MAX, radius)
    }

    /// The [nearest](Self::nearest) point to each of `points`, on all cores. Fails if one is not
    /// finite, or the limit is negative or NaN.
    pub fn nearest_to_each(
        &self,
        points: &[Point],
        max_distance: Option<f64>,
        progress: &Progress,
    ) -> Result<Vec<Option<Neighbor>>, Error> {
        check_points(points)?;
        check_limit(max_distance)?;
        Ok(answer_points(points, progress, |point| {
            self.nearest(point, max_distance)
        })?)
    }

    /// The [`count` nearest](Self::k_nearest) points to each of `points`, one row for each. With a
    /// count of `usize::MAX`, those are all within the limit. Fails as
    /// [`nearest_to_each`](Self::nearest_to_each) does.
    pub fn k_nearest_to_each(
        &self,
        points: &[Point],
        count: usize,
        max_distance: Option<f64>,
        progress: &Progress,
    ) -> Result<Ragged<Neighbor>, Error> {
        check_points(points)?;
        check_limit(max_distance)?;
        let rows = answer_points(points, progress, |point| match max_distance {
            Some(radius) if count >= self.points.len() => self.within(point, radius),
            _ => self.k_nearest(point, count, max_distance),
        })?;
        Ok(rows.into_iter().collect())
    }

    /// The `count` nearest distinct positions, and all that tie with the last of them.
    fn nearest_positions(
        &self,
        point: &Point,
        count: usize,
        limit: f64,
    ) -> impl Iterator<Item = u32> {
        let query = (*point).into();
        let found = self.tree.as_ref().map(|tree| {
            let one_more = NonZero::<usize>::MIN.saturating_add(count);
            let nearest = tree.query(&query).nearest_n::<Metric>(one_more);
            let mut found = nearest.within::<Metric>(squared_reach(limit)).execute();
            if let Some(next) = found.get(count) {
                let tie = found[count - 1].distance * ROUNDING;
                if next.distance <= tie {
                    let reach = tie * ROUNDING + f64::MIN_POSITIVE;
                    return tree
                        .query(&query)
                        .within::<Metric>(reach)
                        .unsorted()
                        .execute();
                }
            }
            found.truncate(count);
            found
        });
        found
            .unwrap_or_default()
            .into_iter()
            .map(|found| found.item)
    }

    /// The first `count` points at these positions that are within `limit`.
    fn ranked(
        &self,
        point: &Point,
        positions: impl Iterator<Item = u32>,
        count: usize,
        limit: f64,
    ) -> Vec<Neighbor> {
        let mut found = Vec::with_capacity(positions.size_hint().0);
        for first in positions.map(|index| self.neighbor(point, index)) {
            let copies = std::iter::successors(Some(first), |copy| {
                let index = *self.next_copy.get(copy.index as usize)?;
                (index != 0).then_some(Neighbor { index, ..first })
            });
            if first.distance <= limit {
                found.extend(copies.take(count));
            }
        }
        found.sort_unstable_by(by_distance);
        found.truncate(count);
        found
    }

    #[inline]
    fn neighbor(&self, point: &Point, index: u32) -> Neighbor {
        let distance = (self.points[index as usize] - point).norm();
        Neighbor { index, distance }
    }
}

impl fmt::Debug for PointIndex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "PointIndex({} points)", self.points.len())
    }
}

fn by_distance(a: &Neighbor, b: &Neighbor) -> std::cmp::Ordering {
    a.distance
        .total_cmp(&b.distance)
        .then(a.index.cmp(&b.index))
}

fn squared_reach(limit: f64) -> f64 {
    (limit * limit * ROUNDING).clamp(f64::MIN_POSITIVE, f64::MAX)
}

/// Chains the points that share a position. Left in the tree, thousands of them would fill one
/// leaf that every query nearby has to read.
fn link_copies(points: &[Point]) -> Vec<u32> {
    // Adding 0 turns −0 into +0.
    let bits = |index: u32| <[f64; 3]>::from(points[index as usize]).map(|x| (x + 0.0).to_bits());
    let mix = |hash: u64, x: u64| {
        (hash.rotate_left(29) ^ x ^ x >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    let mut keys: Vec<u64> = (0..points.len() as u32)
        .map(|index| bits(index).into_iter().fold(0, mix) >> 32 << 32 | u64::from(index))
        .collect();
    keys.par_sort_unstable();
    let mut next_copy = Vec::new();
    for run in keys
        .chunk_by_mut(|a, b| a >> 32 == b >> 32)
        .filter(|run| run.len() > 1)
    {
        run.sort_by_key(|&key| bits(key as u32));
        for pair in run
            .windows(2)
            .filter(|pair| bits(pair[0] as u32) == bits(pair[1] as u32))
        {
            next_copy.resize(points.len(), 0);
            next_copy[pair[0] as u32 as usize] = pair[1] as u32;
        }
    }
    next_copy
}
