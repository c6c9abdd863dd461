//! Poses from votes of point pairs (Drost, Ulrich, Navab and Ilic 2010).
//!
//! A pair of points with normals has a form that no pose changes. Each pair around a reference
//! point of one shape votes for the points of the other that have a pair of the same form, and for
//! the turn about the normal that lines the two up. Unlike a descriptor, this needs no whole
//! neighbourhood in common, and it works on flat faces, where all neighbourhoods look alike.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};

use fearless_simd::dispatch;
use meshwright_mesh_core::{Point, Transform, Vector, simd_level};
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
/// Pairs are sorted into forms so many at a time.
const BLOCK: usize = 64;
const NO_PAIR: u32 = u32::MAX;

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

/// A sketch in single precision: x, y and z of the points and then of the normals, in blocks.
struct Narrow(Vec<[[f32; BLOCK]; 6]>);

impl Narrow {
    fn new(sketch: &Sketch) -> Self {
        let block = |(points, normals): (&[Point], &[Vector])| {
            let mut block = [[f32::NAN; BLOCK]; 6];
            for (lane, (point, normal)) in points.iter().zip(normals).enumerate() {
                for (row, &value) in block.iter_mut().zip(point.iter().chain(normal)) {
                    row[lane] = value as f32;
                }
            }
            block
        };
        Self(
            sketch
                .points
                .chunks(BLOCK)
                .zip(sketch.normals.chunks(BLOCK))
                .map(block)
                .collect(),
        )
    }
}

/// Rows that take space to a frame with the normal, or its opposite, as z.
fn frame(sketch: &Sketch, index: usize, sign: f64) -> Matrix3<f64> {
    let z = sketch.normals[index] * sign;
    let x = across(&z);
    Matrix3::from_columns(&[x, z.cross(&x), z]).transpose()
}

/// Adding this to a smaller number that is not negative rounds it, and leaves it in the low bits.
const ROUNDER: f32 = (1 << 23) as f32;

/// Which of `bins` equal parts of [−1, 1] holds `x`.
#[inline(always)]
fn bin(x: f32, bins: usize) -> f32 {
    let middle = (bins - 1) as f32 * 0.5;
    ((x * (0.499 * bins as f32) + middle).abs() + ROUNDER) - ROUNDER
}

/// The angle of (x, y) in 256ths of a turn, plus 256, to a fraction of one.
#[inline(always)]
fn turn_of(x: f32, y: f32) -> f32 {
    let is_steep = y.abs() > x.abs();
    let ratio = (if is_steep { x } else { y } / if is_steep { y } else { x }).abs();
    let octant = ratio * (FRAC_PI_4 + 0.273 * (1.0 - ratio));
    let quadrant = if is_steep { FRAC_PI_2 - octant } else { octant };
    let half = if x < 0.0 { PI - quadrant } else { quadrant };
    half.copysign(y) * (256.0 / TAU) + 256.0
}

impl Forms {
    fn count(&self) -> usize {
        self.lengths * SLOPES * DIRECTIONS
    }

    /// The form times 256, plus the turn, of each pair that starts at `origin`.
    fn around(&self, points: &Narrow, origin: &Point, frame: &Matrix3<f64>) -> Vec<u32> {
        let origin = origin.coords.cast::<f32>().into();
        let rows = frame.transpose().cast::<f32>().data.0;
        let (mut keys, mut count) = (vec![0; points.0.len() * BLOCK], 0);
        dispatch!(simd_level(), _simd => for block in &points.0 {
            let mut found = [0; BLOCK];
            for (lane, key) in found.iter_mut().enumerate() {
                *key = self.key(block, lane, origin, &rows);
            }
            for key in found {
                keys[count] = key;
                count += usize::from(key != NO_PAIR);
            }
        });
        keys.truncate(count);
        keys.shrink_to_fit();
        keys
    }

    /// It has no branches, so that the compiler does all lanes of a block at once.
    #[inline(always)]
    fn key(
        &self,
        block: &[[f32; BLOCK]; 6],
        lane: usize,
        origin: [f32; 3],
        rows: &[[f32; 3]; 3],
    ) -> u32 {
        let in_frame = |x: f32, y: f32, z: f32| {
            let along = |row: [f32; 3]| row[0] * x + row[1] * y + row[2] * z;
            [along(rows[0]), along(rows[1]), along(rows[2])]
        };
        let offset = |axis: usize| (block[axis][lane] - origin[axis]) * self.per_spacing;
        let [x, y, z] = in_frame(offset(0), offset(1), offset(2));
        let [nx, ny, nz] = in_frame(block[3][lane], block[4][lane], block[5][lane]);
        let (level, length) = ((x * x + y * y).sqrt(), (x * x + y * y + z * z).sqrt());

        // The second normal in the pair's own frame, times `level`, and the cube's face that it meets.
        let (a, b, c) = (nz * level, nx * x + ny * y, ny * x - nx * y);
        let (face, height, u, v) = if b.abs() > a.abs() {
            (1.0, b, c, a)
        } else {
            (0.0, a, b, c)
        };
        let (face, height, u, v) = if c.abs() > height.abs() {
            (2.0, c, a, b)
        } else {
            (face, height, u, v)
        };
        let direction =
            (face * TILTS as f32 + bin(u / height, TILTS)) * TILTS as f32 + bin(v / height, TILTS);
        let length_bin = ((length - 1.5).abs() + ROUNDER) - ROUNDER;
        let form =
            (length_bin * SLOPES as f32 + bin(z / length, SLOPES)) * DIRECTIONS as f32 + direction;

        let key = (form + ROUNDER).to_bits() << 16 >> 8 | (turn_of(x, y) + ROUNDER).to_bits() & 255;
        let is_pair = (length > 1.0) & (level > 0.15 * length) & (form < self.count() as f32);
        if is_pair { key } else { NO_PAIR }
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
        let rows: Vec<Vec<u32>> = (sketch.points.par_iter().enumerate())
            .map(|(first, point)| forms.around(&points, point, &frame(sketch, first, 1.0)))
            .collect();
        let mut starts = vec![0; forms.count() + 1];
        (rows.iter().flatten()).for_each(|&key| starts[(key >> 8) as usize + 1] += 1);
        (1..starts.len()).for_each(|form| starts[form] += starts[form - 1]);
        let (mut next, mut entries) = (starts.clone(), vec![0; starts[forms.count()] as usize]);
        for (first, row) in (0u32..).zip(&rows) {
            for &key in row {
                let slot = &mut next[(key >> 8) as usize];
                entries[*slot as usize] = first << 8 | key & 255;
                *slot += 1;
            }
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
                // Long pairs favour the poses that overlap most, so some references do without.
                let lengths = self.forms.lengths.div_ceil(1 + reference % 2);
                let forms = Forms {
                    lengths,
                    ..self.forms
                };
                for key in forms.around(&points, &other.points[reference], &own_frame) {
                    // Neighbours with the same form and turn would only repeat each other.
                    let (form, turn) = ((key >> 8) as usize, key as u8);
                    let bit = 1 << (turn >> TURN_SHIFT);
                    if cast[form] & bit == 0 {
                        cast[form] |= bit;
                        self.vote(votes, form, turn);
                    }
                }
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
        let cast = |&entry: &u32| {
            let bin = (entry as u8).wrapping_sub(turn) >> TURN_SHIFT;
            let count = &mut votes[(entry >> 8) as usize][usize::from(bin)];
            *count = count.wrapping_add(1);
        };
        match entries.len() / MAX_PAIRS {
            0 => entries.iter().for_each(cast),
            skipped => entries.iter().step_by(skipped + 1).for_each(cast),
        }
    }
}

/// The `count` points with the most votes in two neighbouring bins, and the angles of those.
fn highest(votes: &[[u16; TURNS]], count: usize) -> impl Iterator<Item = (usize, f64)> {
    let sums = |row: &[u16; TURNS]| -> [u16; TURNS] {
        let mut sums = [row[0]; TURNS];
        sums[..TURNS - 1].copy_from_slice(&row[1..]);
        (sums.iter_mut().zip(row)).for_each(|(sum, own)| *sum = sum.saturating_add(*own));
        sums
    };
    let mut best = vec![(0, 0); count];
    for (point, row) in votes.iter().enumerate() {
        // Most rows have no bin that is even half as high as the peaks so far.
        let half = best[count - 1].0 / 2;
        if !row.iter().fold(false, |any, &bin| any | (bin > half)) {
            continue;
        }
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
