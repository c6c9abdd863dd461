//! Groups points that are within a distance of one another.
//!
//! Most exact copies are found first, with a hash table. The rest is divide and conquer, which
//! needs no grid and so has no cell that could overflow or fill up: a crowd that fits within the
//! distance is joined at once, and crowds that are already joined are not compared.

use rayon::prelude::*;

use crate::{Aabb, NO_INDEX, Point, Vector, disjoint_sets::DisjointSets};

type Entry = (Point, u32);

/// For each point, the first one that a chain of steps no longer than `reach` joins it to.
pub(crate) fn cluster_leaders(points: &[Point], reach: f64) -> Vec<u32> {
    let linker = Linker {
        sets: DisjointSets::new(points.len()),
        reach,
    };
    linker.link_within(&mut without_most_copies(points, &linker.sets));
    linker.sets.into_leaders()
}

/// Each thread has a table of its own, which keeps one point for each hash. So a copy may get through.
fn without_most_copies(points: &[Point], sets: &DisjointSets) -> Vec<Entry> {
    const BATCH: usize = 64;
    let share = points
        .len()
        .div_ceil(rayon::current_num_threads())
        .max(1 << 14);
    let sift = |(part, own): (usize, &[Point])| {
        let bits = own.len().max(8).ilog2() - 1;
        let mut table = vec![NO_INDEX; 1 << bits];
        let mut kept = Vec::new();
        for (batch, first) in own
            .chunks(BATCH)
            .zip(((part * share) as u32..).step_by(BATCH))
        {
            let mut slots = [0; BATCH];
            slots
                .iter_mut()
                .zip(batch)
                .for_each(|(slot, point)| *slot = (hash(point) >> (64 - bits)) as usize);
            // Reading all slots first lets their cache misses overlap.
            std::hint::black_box(slots.iter().fold(0, |all, &slot| all ^ table[slot]));
            for ((point, slot), index) in batch.iter().zip(slots).zip(first..) {
                if points.get(table[slot] as usize) == Some(point) {
                    sets.attach(index, table[slot]);
                } else {
                    table[slot] = index;
                    kept.push(index);
                }
            }
        }
        kept
    };
    let kept = points
        .par_chunks(share)
        .enumerate()
        .map(sift)
        .collect::<Vec<_>>()
        .concat();
    kept.par_iter()
        .with_min_len(1 << 14)
        .map(|&index| (points[index as usize], index))
        .collect()
}

#[inline]
fn hash(point: &Point) -> u64 {
    let mix = |hash: u64, x: f64| {
        ((hash ^ x.to_bits()).rotate_left(32) ^ x.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    mix(mix(mix(0, point.x), point.y), point.z)
}

struct Linker {
    sets: DisjointSets,
    reach: f64,
}

impl Linker {
    /// Returns whether all the entries ended up in one set.
    fn link_within(&self, entries: &mut [Entry]) -> bool {
        if entries.len() <= 12 {
            (1..entries.len()).for_each(|at| self.link_each(&entries[at..=at], &entries[..at]));
            return entries
                .iter()
                .all(|entry| self.are_joined(entry, &entries[0]));
        }
        let Some(extents) = bounds(entries).map(|bounds| bounds.extents()) else {
            return true;
        };
        if self.reaches(extents) {
            let lowest = entries
                .iter()
                .fold(NO_INDEX, |lowest, entry| lowest.min(entry.1));
            entries
                .iter()
                .for_each(|entry| self.sets.join(lowest, entry.1));
            return true;
        }
        let (axis, parallel) = (extents.imax(), entries.len() > 4096);
        let (low, high) = halve(entries, axis);
        let wall = high[0].0[axis];
        let both_whole = (true, true)
            == if parallel {
                rayon::join(|| self.link_within(low), || self.link_within(high))
            } else {
                (self.link_within(low), self.link_within(high))
            };
        let by_wall = |point: &Point| (point[axis] - wall).abs() <= self.reach;
        let near = keep_front(low, by_wall);
        if !near.is_empty() {
            self.link_across(near, keep_front(high, by_wall), both_whole);
        }
        both_whole && self.are_joined(&low[0], &high[0])
    }

    /// `both_whole` promises that `a` lies in one set, and `b` too.
    fn link_across(&self, a: &mut [Entry], b: &mut [Entry], both_whole: bool) {
        if a.len().saturating_mul(b.len()) <= 64 {
            return self.link_each(a, b);
        }
        if both_whole {
            // In a crowd almost any pair will do, and one pair is enough.
            self.link_each(&a[..a.len().min(16)], &b[..b.len().min(16)]);
        }
        let joined = |entry: &Entry| self.are_joined(entry, &a[0]);
        if joined(&b[0]) && (both_whole || a.iter().chain(&*b).all(joined)) {
            return;
        }
        let (large, small) = if a.len() >= b.len() { (a, b) } else { (b, a) };
        let Some(whole) = bounds(large) else { return };
        let (low, high) = halve(large, whole.extents().imax());
        for half in [low, high] {
            let Some(Aabb { min, max }) = bounds(half) else {
                continue;
            };
            let near = keep_front(small, |point| {
                self.reaches(point - point.sup(&min).inf(&max))
            });
            self.link_across(half, near, both_whole);
        }
    }

    fn are_joined(&self, a: &Entry, b: &Entry) -> bool {
        self.sets.leader(a.1) == self.sets.leader(b.1)
    }

    #[inline]
    fn link_each(&self, a: &[Entry], b: &[Entry]) {
        for (p, first) in a {
            b.iter()
                .filter(|(q, _)| self.reaches(p - q))
                .for_each(|(_, second)| self.sets.join(*first, *second));
        }
    }

    #[inline]
    fn reaches(&self, step: Vector) -> bool {
        let within_cube = (step.x.abs() <= self.reach)
            & (step.y.abs() <= self.reach)
            & (step.z.abs() <= self.reach);
        // Dividing first keeps the squares from overflowing or vanishing.
        within_cube && (self.reach == 0.0 || (step / self.reach).norm_squared() <= 1.0)
    }
}

fn bounds(entries: &[Entry]) -> Option<Aabb> {
    Aabb::from_points(entries.iter().map(|(point, _)| point))
}

/// The lower and the upper half along `axis`. The upper one starts with its lowest entry.
fn halve(entries: &mut [Entry], axis: usize) -> (&mut [Entry], &mut [Entry]) {
    let middle = entries.len() / 2;
    entries.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    entries.split_at_mut(middle)
}

/// Moves the chosen entries to the front, and returns them.
fn keep_front(entries: &mut [Entry], chosen: impl Fn(&Point) -> bool) -> &mut [Entry] {
    let mut count = 0;
    for at in 0..entries.len() {
        if chosen(&entries[at].0) {
            entries.swap(count, at);
            count += 1;
        }
    }
    &mut entries[..count]
}
