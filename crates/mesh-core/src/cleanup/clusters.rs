//! Groups points that are within a distance of one another.
//!
//! Most exact copies are found first, with a hash table. The rest is divide and conquer, which
//! needs no grid and so has no cell that could overflow or fill up: a crowd that fits within the
//! distance is joined at once, and crowds that are already joined are not compared.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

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

/// The table keeps one point for each hash and forgets the others, so it may let a copy through.
fn without_most_copies(points: &[Point], sets: &DisjointSets) -> Vec<Entry> {
    let bits = points.len().max(4).ilog2();
    let table: Vec<_> = (0..1usize << bits)
        .map(|_| AtomicU32::new(NO_INDEX))
        .collect();
    let is_new = |index: &u32| {
        let point = &points[*index as usize];
        let hash = point.iter().fold(0, |hash: u64, x| {
            (hash.rotate_left(29) ^ x.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        });
        let slot = &table
            [((hash ^ hash >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - bits)) as usize];
        let earlier = slot.load(Relaxed);
        let is_copy = earlier < *index && points[earlier as usize] == *point;
        if is_copy {
            sets.attach(*index, earlier);
        } else {
            slot.store(*index, Relaxed);
        }
        !is_copy
    };
    let kept: Vec<u32> = (0..points.len() as u32)
        .into_par_iter()
        .with_min_len(1 << 14)
        .filter(is_new)
        .collect();
    kept.par_iter()
        .with_min_len(1 << 14)
        .map(|&index| (points[index as usize], index))
        .collect()
}

struct Linker {
    sets: DisjointSets,
    reach: f64,
}

impl Linker {
    fn link_within(&self, entries: &mut [Entry]) {
        if entries.len() <= 12 {
            return (1..entries.len())
                .for_each(|at| self.link_each(&entries[at..=at], &entries[..at]));
        }
        let Some(extents) = bounds(entries).map(|bounds| bounds.extents()) else {
            return;
        };
        if self.reaches(extents) {
            return entries
                .iter()
                .for_each(|entry| self.sets.join(entries[0].1, entry.1));
        }
        let (axis, parallel) = (extents.imax(), entries.len() > 4096);
        let (low, high) = halve(entries, axis);
        let wall = high[0].0[axis];
        if parallel {
            rayon::join(|| self.link_within(low), || self.link_within(high));
        } else {
            self.link_within(low);
            self.link_within(high);
        }
        let by_wall = |point: &Point| (point[axis] - wall).abs() <= self.reach;
        let low = keep_front(low, by_wall);
        if !low.is_empty() {
            self.link_across(low, keep_front(high, by_wall));
        }
    }

    fn link_across(&self, a: &mut [Entry], b: &mut [Entry]) {
        if a.len().saturating_mul(b.len()) <= 64 {
            return self.link_each(a, b);
        }
        let (large, small) = if a.len() >= b.len() { (a, b) } else { (b, a) };
        let leader = self.sets.leader(small[0].1);
        if large
            .iter()
            .chain(&*small)
            .all(|entry| self.sets.leader(entry.1) == leader)
        {
            return;
        }
        let Some(whole) = bounds(large) else { return };
        let (low, high) = halve(large, whole.extents().imax());
        for half in [low, high] {
            let Some(Aabb { min, max }) = bounds(half) else {
                continue;
            };
            let near = keep_front(small, |point| {
                self.reaches(point - point.sup(&min).inf(&max))
            });
            self.link_across(half, near);
        }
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
