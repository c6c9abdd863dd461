//! Poses from votes of point pairs (Drost, Ulrich, Navab and Ilic 2010).
//!
//! A pair of points with normals has a form that no pose changes. Each pair around a reference
//! point of one shape votes for the points of the other that have a pair of the same form, and for
//! the turn about the normal that lines the two up. Unlike a descriptor, this needs no whole
//! neighbourhood in common, and it works on flat faces, where all neighbourhoods look alike.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};

use meshwright_mesh_core::Transform;
use nalgebra::{Matrix3, Rotation3, Vector3};
use rayon::prelude::*;

use super::sketch::Sketch;
use crate::{moments::pinned, patch::across};

/// Bins of the pair's slope against the first normal. Odd, so that level pairs are mid-bin.
const SLOPES: usize = 11;
/// Bins along a side of a cube's face, for the second normal. Odd, for right angles' sake.
const TILTS: usize = 5;
/// Opposite faces are one, since normals have no sign.
const DIRECTIONS: usize = 3 * TILTS * TILTS;
const TURNS: usize = 32;
/// A turn is kept in 256ths.
const TURN_SHIFT: u32 = 3;
/// A form with more pairs than this says little, and only so many of them get votes.
const MAX_PAIRS: usize = 96;

/// The pairs of one sketch, sorted by form.
pub(super) struct PairTable<'a> {
    sketch: &'a Sketch,
    forms: Forms,
    starts: Vec<u32>,
    /// The first point's index times 256, plus the pair's turn about its normal.
    entries: Vec<u32>,
}

/// Sorts pairs into forms.
#[derive(Clone, Copy)]
struct Forms {
    per_spacing: f32,
    lengths: usize,
}

/// A sketch in single precision.
struct Narrow(Vec<[Vector3<f32>; 2]>);

impl Narrow {
    fn new(sketch: &Sketch) -> Self {
        let pairs = sketch.points.iter().zip(&sketch.normals);
        Self(pairs.map(|(p, n)| [p.coords.cast(), n.cast()]).collect())
    }
}

/// Rows that take space to a frame with the normal, or its opposite, as z.
fn frame(sketch: &Sketch, index: usize, sign: f64) -> Matrix3<f64> {
    let z = sketch.normals[index] * sign;
    let x = across(&z);
    Matrix3::from_columns(&[x, z.cross(&x), z]).transpose()
}

/// The angle of (x, y) in 256ths of a turn, to a fraction of one.
#[inline]
fn turn_of(x: f32, y: f32) -> u8 {
    let ratio = x.abs().min(y.abs()) / x.abs().max(y.abs());
    let octant = ratio * (FRAC_PI_4 + 0.273 * (1.0 - ratio));
    let quadrant = if y.abs() > x.abs() {
        FRAC_PI_2 - octant
    } else {
        octant
    };
    let half = if x < 0.0 { PI - quadrant } else { quadrant };
    (half.copysign(y) * (256.0 / TAU) + 256.5) as u32 as u8
}

impl Forms {
    fn count(&self) -> usize {
        self.lengths * SLOPES * DIRECTIONS
    }

    /// Calls `visit` with the form and the turn of each pair that starts at point `first`.
    #[inline]
    fn around(
        &self,
        points: &Narrow,
        first: usize,
        frame: &Matrix3<f64>,
        mut visit: impl FnMut(usize, u8),
    ) {
        let (origin, frame) = (points.0[first][0], frame.cast::<f32>());
        let longest = (self.lengths as f32 + 1.0).powi(2);
        let bin =
            |x: f32, bins: usize| (((x + 1.0) * 0.5 * bins as f32) as u32 as usize).min(bins - 1);
        for [point, normal] in &points.0 {
            let offset = (point - origin) * self.per_spacing;
            let squared = offset.norm_squared();
            if !(1.0..longest).contains(&squared) {
                continue;
            }
            let (d, n, length) = (frame * offset, frame * normal, squared.sqrt());
            let level = (d.x * d.x + d.y * d.y).sqrt();
            if level < 0.15 * length {
                continue;
            }
            // The second normal in the pair's own frame, times `level`.
            let n = [n.z * level, n.x * d.x + n.y * d.y, n.y * d.x - n.x * d.y];
            let face = usize::from(n[1].abs() > n[0].abs());
            let face = if n[2].abs() > n[face].abs() { 2 } else { face };
            let per_height = n[face].recip();
            let [u, v] = [1, 2].map(|next| bin(n[(face + next) % 3] * per_height, TILTS));
            let length_bin = (length as u32 as usize - 1).min(self.lengths - 1);
            let placing = length_bin * SLOPES + bin(d.z / length, SLOPES);
            visit(
                placing * DIRECTIONS + (face * TILTS + u) * TILTS + v,
                turn_of(d.x, d.y),
            );
        }
    }
}

impl<'a> PairTable<'a> {
    /// Takes the pairs that are from one to `lengths` + 1 spacings long.
    pub(super) fn new(sketch: &'a Sketch, spacing: f64, lengths: usize) -> Self {
        let forms = Forms {
            per_spacing: spacing.recip() as f32,
            lengths,
        };
        let points = Narrow::new(sketch);
        let rows: Vec<Vec<(u32, u32)>> = (0..sketch.len())
            .into_par_iter()
            .map(|first| {
                let mut row = Vec::with_capacity(512);
                forms.around(&points, first, &frame(sketch, first, 1.0), |form, turn| {
                    row.push((form as u32, (first as u32) << 8 | u32::from(turn)));
                });
                row
            })
            .collect();
        let mut starts = vec![0; forms.count() + 1];
        (rows.iter().flatten()).for_each(|&(form, _)| starts[form as usize + 1] += 1);
        (1..starts.len()).for_each(|form| starts[form] += starts[form - 1]);
        let (mut next, mut entries) = (starts.clone(), vec![0; starts[forms.count()] as usize]);
        for &(form, entry) in rows.iter().flatten() {
            entries[next[form as usize] as usize] = entry;
            next[form as usize] += 1;
        }
        Self {
            sketch,
            forms,
            starts,
            entries,
        }
    }

    /// For each of the first `references` points of `other` and each sign of its normal, the
    /// `peaks` poses with most votes that take `other` onto this table's sketch.
    pub(super) fn poses(&self, other: &Sketch, references: usize, peaks: usize) -> Vec<Transform> {
        let points = Narrow::new(other);
        let tallies = || {
            (
                vec![[0u16; TURNS]; self.sketch.len()],
                vec![0u32; self.forms.count()],
            )
        };
        (0..2 * references.min(other.len()))
            .into_par_iter()
            .with_min_len(8)
            .map_init(tallies, |(votes, cast), job| {
                let (reference, sign) = (job / 2, [1.0, -1.0][job % 2]);
                let own_frame = frame(other, reference, sign);
                votes.fill([0; TURNS]);
                cast.fill(0);
                self.forms
                    .around(&points, reference, &own_frame, |form, turn| {
                        // Neighbours with the same form and turn would only repeat each other.
                        let bit = 1 << (turn >> TURN_SHIFT);
                        if cast[form] & bit == 0 {
                            cast[form] |= bit;
                            self.vote(votes, form, turn);
                        }
                    });
                let pose = |(partner, angle)| {
                    let turn = Rotation3::from_axis_angle(&Vector3::z_axis(), angle);
                    let linear = frame(self.sketch, partner, 1.0).transpose() * turn * own_frame;
                    pinned(
                        linear,
                        &other.points[reference],
                        &self.sketch.points[partner],
                    )
                };
                highest(votes, peaks).filter_map(pose).collect::<Vec<_>>()
            })
            .flatten_iter()
            .collect()
    }

    #[inline]
    fn vote(&self, votes: &mut [[u16; TURNS]], form: usize, turn: u8) {
        let entries = &self.entries[self.starts[form] as usize..self.starts[form + 1] as usize];
        for &entry in entries.iter().step_by(entries.len() / MAX_PAIRS + 1) {
            let bin = (entry as u8).wrapping_sub(turn) >> TURN_SHIFT;
            let count = &mut votes[(entry >> 8) as usize][usize::from(bin)];
            *count = count.saturating_add(1);
        }
    }
}

/// The `count` points with the most votes in two neighbouring bins, and the angles of those.
fn highest(votes: &[[u16; TURNS]], count: usize) -> impl Iterator<Item = (usize, f64)> {
    let sums = |row: &[u16; TURNS]| -> [u16; TURNS] {
        std::array::from_fn(|bin| row[bin].saturating_add(row[(bin + 1) % TURNS]))
    };
    let mut best = vec![(0, 0); count];
    for (point, row) in votes.iter().enumerate() {
        let height = sums(row).into_iter().fold(0, u16::max);
        if height > best[count - 1].0 {
            best.pop();
            best.insert(
                best.partition_point(|peak| peak.0 >= height),
                (height, point),
            );
        }
    }
    best.into_iter()
        .filter(|peak| peak.0 > 0)
        .map(move |(height, point)| {
            let row = &votes[point];
            let bin = sums(row).iter().position(|&sum| sum == height).unwrap_or(0);
            let lean = f64::from(row[(bin + 1) % TURNS]) / f64::from(height);
            (
                point,
                (bin as f64 + 0.44 + lean) * std::f64::consts::TAU / TURNS as f64,
            )
        })
}
