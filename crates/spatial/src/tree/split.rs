//! Cuts a group of boxes in two by the binned surface-area heuristic: Wald, "On fast Construction
//! of SAH-based Bounding Volume Hierarchies" (2007).

use fearless_simd::{dispatch, f32x4, f32x8, i32x4, prelude::*};
use meshwright_mesh_core::simd_level;
use rayon::prelude::*;

use super::{Extent, Item, WIDTH};

/// About this many boxes of a large group choose its plane.
const SAMPLE: usize = 128;

/// One thread partitions this many boxes. Larger groups are too few to keep all cores busy.
const SERIAL: usize = 1 << 16;

/// The boxes before `count`, which `extents[0]` surrounds, and those from there on.
pub(super) struct Halves {
    pub(super) count: usize,
    pub(super) extents: [Extent; 2],
}

/// Reorders more than [`WIDTH`] items into two groups that are cheap to search. Neither is empty.
#[inline(always)]
pub(super) fn split<S: Simd>(simd: S, items: &mut [Item], extent: &Extent) -> Halves {
    let plane = if items.len() <= 64 {
        best_plane::<S, 8>(simd, items, extent)
    } else {
        best_plane::<S, 16>(simd, items, extent)
    };
    let halves = plane.map(|(axis, place)| match items.len() {
        ..=SERIAL => partition(simd, items, axis, place),
        _ => partition_in_parallel(items, axis, place),
    });
    match halves {
        Some(halves) if 0 < halves.count && halves.count < items.len() => halves,
        _ => split_evenly(items, extent),
    }
}

/// Reorders the items into two groups of about the same size.
pub(super) fn split_evenly(items: &mut [Item], extent: &Extent) -> Halves {
    let longer = |a: usize, b: usize| {
        if extent.size(b) > extent.size(a) {
            b
        } else {
            a
        }
    };
    let axis = longer(longer(0, 1), 2);
    let count = (items.len() / 2).next_multiple_of(WIDTH);
    items.select_nth_unstable_by(count, |a, b| a.0.place(axis).total_cmp(&b.0.place(axis)));
    Halves {
        count,
        extents: [surround(&items[..count]), surround(&items[count..])],
    }
}

#[inline(always)]
pub(super) fn surround(items: &[Item]) -> Extent {
    let mut extent = Extent::EMPTY;
    for item in items {
        extent = extent.union(&item.0);
    }
    extent
}

/// Moves the items below `place` to the front, without a branch that could be mispredicted.
#[inline(always)]
fn partition<S: Simd>(simd: S, items: &mut [Item], axis: usize, place: f32) -> Halves {
    let empty = Extent::EMPTY.lanes(simd);
    let (mut count, mut below, mut above) = (0, empty, empty);
    for at in 0..items.len() {
        let (lanes, own) = (items[at].0.lanes(simd), items[at].0.place(axis));
        let is_below = f32x8::splat(simd, own).simd_lt(place);
        below = below.min(is_below.select(lanes, empty));
        above = above.min(is_below.select(empty, lanes));
        items.swap(count, at);
        count += usize::from(own < place);
    }
    Halves {
        count,
        extents: [Extent(below.to_array()), Extent(above.to_array())],
    }
}

/// Partitions each half, then exchanges the items between them that are on the wrong side.
fn partition_in_parallel(items: &mut [Item], axis: usize, place: f32) -> Halves {
    let whole =
        |items: &mut [Item]| dispatch!(simd_level(), simd => partition(simd, items, axis, place));
    let (first, second) = items.split_at_mut(items.len() / 2);
    let (a, b) = rayon::join(|| whole(first), || whole(second));
    let strays = (first.len() - a.count).min(b.count);
    let early = first[a.count..][..strays].par_chunks_mut(SERIAL / 8);
    let late = second[b.count - strays..b.count].par_chunks_mut(SERIAL / 8);
    (early.zip(late)).for_each(|(early, late)| early.swap_with_slice(late));
    Halves {
        count: a.count + b.count,
        extents: [0, 1].map(|side| a.extents[side].union(&b.extents[side])),
    }
}

#[inline(always)]
fn places<S: Simd>(lanes: f32x8<S>) -> f32x4<S> {
    let (low, minus_high) = lanes.split();
    low - minus_high
}

/// The axis and [place](Extent::place) of the cheapest cut.
#[inline(always)]
fn best_plane<S: Simd, const BINS: usize>(
    simd: S,
    items: &[Item],
    extent: &Extent,
) -> Option<(usize, f32)> {
    let mut stride = (items.len() / SAMPLE) | 1;
    let (first, last) = loop {
        let (mut first, mut last) = (f32x4::splat(simd, f32::MAX), f32x4::splat(simd, f32::MIN));
        let mut seen = Extent::EMPTY.lanes(simd);
        for item in items.iter().step_by(stride) {
            let lanes = item.0.lanes(simd);
            (first, last, seen) = (
                first.min(places(lanes)),
                last.max(places(lanes)),
                seen.min(lanes),
            );
        }
        // A sample that misses a few huge boxes would leave them to swell a whole branch.
        if stride == 1 || Extent(seen.to_array()).area() >= 0.5 * extent.area() {
            break (first, last);
        }
        stride = 1;
    };

    let per_place = f32x4::splat(simd, BINS as f32 * 0.999) / (last - first).max(1e-20);
    let mut bins = [[Extent::EMPTY.lanes(simd); BINS]; 3];
    let mut counts = [[0u32; BINS]; 3];
    for item in items.iter().step_by(stride) {
        let lanes = item.0.lanes(simd);
        let chosen: i32x4<S> = ((places(lanes) - first) * per_place).to_int();
        for axis in 0..3 {
            let bin = chosen[axis] as usize % BINS;
            bins[axis][bin] = bins[axis][bin].min(lanes);
            counts[axis][bin] += stride as u32;
        }
    }

    let (mut lowest, mut best) = (f32::INFINITY, None);
    for axis in 0..3 {
        let below = running_costs(simd, &bins[axis], &counts[axis], false);
        let above = running_costs(simd, &bins[axis], &counts[axis], true);
        for bin in 1..BINS {
            // An empty side costs NaN, which is never lower.
            let cost = below[bin - 1] + above[bin];
            if cost < lowest {
                (lowest, best) = (cost, Some((axis, bin)));
            }
        }
    }
    let (axis, bin) = best?;
    Some((axis, first[axis] + bin as f32 / per_place[axis]))
}

/// For each bin, the area times the number of leaves of it and all before it, or all after it.
#[inline(always)]
fn running_costs<S: Simd, const BINS: usize>(
    simd: S,
    bins: &[f32x8<S>; BINS],
    counts: &[u32; BINS],
    backwards: bool,
) -> [f32; BINS] {
    let (mut joined, mut count, mut costs) = (Extent::EMPTY.lanes(simd), 0, [0.0; BINS]);
    for step in 0..BINS {
        let bin = if backwards { BINS - 1 - step } else { step };
        (joined, count) = (joined.min(bins[bin]), count + counts[bin]);
        let (low, minus_high) = joined.split();
        let sides = low + minus_high;
        let area = sides[0] * (sides[1] + sides[2]) + sides[1] * sides[2];
        costs[bin] = area * ((count + WIDTH as u32 - 1) >> WIDTH.ilog2()) as f32;
    }
    costs
}
