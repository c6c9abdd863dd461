//! Angle-weighted normals of a mesh of triangles, the usual case, with vector instructions.

use std::f64::consts::PI;

use fearless_simd::dispatch;
use meshwright_mesh_core::{Point, Vector, simd_level};
use rayon::prelude::*;

use super::{angle::angle, face::least_area, node::mean_direction};
use crate::unit_frame::power_of_two_below;

/// The triangles whose numbers lie side by side.
const BLOCK: usize = 64;
/// The triangles that are measured while those before them are added to their nodes.
const BATCH: usize = 256 * BLOCK;

type Lanes = [f64; BLOCK];

/// A block of triangles.
#[derive(Clone)]
struct Shapes {
    /// Zero for a triangle without area, by the same rule as for any face.
    normals: [Lanes; 3],
    /// At the first two corners.
    angles: [Lanes; 2],
}

/// The normal at each point, and the degenerate triangles. Each node adds up its triangles in
/// their order, however many threads there are.
pub(super) fn by_angle(points: &[Point], triangles: &[[u32; 3]]) -> (Vec<Vector>, Vec<u32>) {
    let mut sums: Vec<Vector> = points.par_iter().map(|_| Vector::zeros()).collect();
    let mut degenerate = Vec::new();
    let blank = Shapes {
        normals: [[0.0; BLOCK]; 3],
        angles: [[0.0; BLOCK]; 2],
    };
    let mut measured = vec![blank; BATCH.min(triangles.len()).div_ceil(BLOCK)];
    let mut next = measured.clone();
    let (mut first, mut waiting): (u32, &[[u32; 3]]) = (0, &[]);
    for batch in triangles.chunks(BATCH).chain([&[][..]]) {
        rayon::join(
            || add(waiting, first, &measured, &mut sums, &mut degenerate),
            || {
                (batch.par_chunks(BLOCK).zip(&mut next))
                    .for_each(|(block, shapes)| measure(points, block, shapes))
            },
        );
        (first, waiting) = (first + waiting.len() as u32, batch);
        std::mem::swap(&mut measured, &mut next);
    }
    // The angles at a node add up to a few radians.
    sums.par_iter_mut()
        .for_each(|sum| *sum = mean_direction(sum, 1.0));
    (sums, degenerate)
}

fn add(
    triangles: &[[u32; 3]],
    first: u32,
    measured: &[Shapes],
    sums: &mut [Vector],
    degenerate: &mut Vec<u32>,
) {
    for ((start, block), shapes) in (first..)
        .step_by(BLOCK)
        .zip(triangles.chunks(BLOCK))
        .zip(measured)
    {
        let ([x, y, z], [at_a, at_b]) = (&shapes.normals, &shapes.angles);
        for (lane, &[a, b, c]) in (0..BLOCK).zip(block) {
            let normal = Vector::new(x[lane], y[lane], z[lane]);
            if x[lane].abs() + y[lane].abs() + z[lane].abs() == 0.0 {
                degenerate.push(start + lane as u32);
                continue;
            }
            sums[a as usize] += normal * at_a[lane];
            sums[b as usize] += normal * at_b[lane];
            sums[c as usize] += normal * (PI - at_a[lane] - at_b[lane]);
        }
    }
}

fn measure(points: &[Point], block: &[[u32; 3]], shapes: &mut Shapes) {
    let mut corners = [[[0.0; BLOCK]; 3]; 3];
    for (lane, triangle) in (0..BLOCK).zip(block) {
        for ([x, y, z], &node) in corners.iter_mut().zip(triangle) {
            [x[lane], y[lane], z[lane]] = points[node as usize].into();
        }
    }
    dispatch!(simd_level(), _ => measure_lanes(&corners, shapes));
}

#[inline(always)]
fn measure_lanes([a, b, c]: &[[Lanes; 3]; 3], shapes: &mut Shapes) {
    let mut sines = [0.0; BLOCK];
    for lane in 0..BLOCK {
        let step = |from: &[Lanes; 3], to: &[Lanes; 3], scale: f64| {
            let along = |axis: usize| (to[axis][lane] - from[axis][lane]) * scale;
            [along(0), along(1), along(2)]
        };
        let reach = |[x, y, z]: [f64; 3]| x.abs() + y.abs() + z.abs();
        let dot = |p: [f64; 3], q: [f64; 3]| p[0] * q[0] + p[1] * q[1] + p[2] * q[2];
        let scale = power_of_two_below(reach(step(a, b, 1.0)) + reach(step(a, c, 1.0))).recip();
        let (ab, ac, cb) = (step(a, b, scale), step(a, c, scale), step(c, b, scale));
        let across = |i: usize, j: usize| ab[i] * ac[j] - ab[j] * ac[i];
        let cross = [across(1, 2), across(2, 0), across(0, 1)];
        let sine = dot(cross, cross).sqrt();
        let least = least_area(reach([a[0][lane], a[1][lane], a[2][lane]]) * scale);
        let has_area = (0.5 * sine > least) & (sine < f64::INFINITY);
        for (normal, part) in shapes.normals.iter_mut().zip(cross) {
            normal[lane] = if has_area { part * sine.recip() } else { 0.0 };
        }
        (sines[lane], shapes.angles[0][lane], shapes.angles[1][lane]) =
            (sine, dot(ab, ac), dot(ab, cb));
    }
    for corner in &mut shapes.angles {
        for (cosine, &sine) in corner.iter_mut().zip(&sines) {
            *cosine = angle(sine, *cosine);
        }
    }
}
