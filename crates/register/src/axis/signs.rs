//! Which of the rotations that put a box along the axes an object gets.
//!
//! There are four, or more if sides are equal or several boxes are. They are told apart by the
//! object's moments, which belong to its shape and not to the pose in which it came.

use meshwright_geometry::OrientedBox;
use nalgebra::Matrix3;

use super::body::Body;
use crate::moments::AXIS_ORDERS;

/// Sides, as a share of their length, and moments that differ by less are equal. It is above the
/// rounding of a file in single precision.
const EQUAL: f64 = 1e-6;
/// A moment decides only if it tells the rotations apart this well, compared with the one that
/// does so best. That keeps noise from deciding for a nearly symmetric object.
const DECISIVE: f64 = 0.27;
const DEGREE: usize = 4;

/// The exponents of the three coordinates.
type Powers = [usize; 3];

/// One way to lay a box down: for the longest, the middle and the shortest place, which axis of
/// the box goes there, and with which sign.
#[derive(Clone, Copy)]
struct Placing<'a> {
    sides: &'a OrientedBox,
    moments: &'a Moments,
    axes: [usize; 3],
    signs: [f64; 3],
}

impl Placing<'_> {
    fn rotation(&self, axis_order: [usize; 3]) -> Matrix3<f64> {
        let mut rotation = Matrix3::zeros();
        for (place, &row) in axis_order.iter().rev().enumerate() {
            let axis = self.sides.axes[self.axes[place]] * self.signs[place];
            rotation.set_row(row, &axis.add_scalar(0.0).transpose());
        }
        rotation
    }

    fn moment(&self, powers: Powers) -> f64 {
        let (mut in_box, mut sign) = ([0; 3], 1.0);
        for place in 0..3 {
            in_box[self.axes[place]] = powers[place];
            sign *= self.signs[place].powi(powers[place] as i32);
        }
        sign * self.moments[in_box[0]][in_box[1]][in_box[2]]
    }
}

/// One of some equally good `boxes` around `body`, and the proper rotation that puts its sides
/// along the axes in `axis_order`.
pub(super) fn choose(
    boxes: &[OrientedBox],
    body: &dyn Body,
    axis_order: [usize; 3],
) -> (OrientedBox, Matrix3<f64>) {
    let moments: Vec<Moments> = boxes.iter().map(|sides| moments(sides, body)).collect();
    let mut placings: Vec<Placing> = (boxes.iter().zip(&moments))
        .flat_map(|(sides, moments)| placings(sides, moments))
        .filter(|placing| placing.rotation(axis_order).determinant() > 0.0)
        .collect();
    loop {
        let ranges: Vec<(Powers, f64, f64)> = all_powers()
            .map(|powers| {
                let values = placings.iter().map(|it| it.moment(powers));
                let high = values.clone().fold(f64::NEG_INFINITY, f64::max);
                (powers, high, high - values.fold(f64::INFINITY, f64::min))
            })
            .collect();
        let widest = ranges.iter().map(|range| range.2).fold(0.0, f64::max);
        let enough = (DECISIVE * widest).max(EQUAL);
        let Some(&(powers, high, range)) = ranges.iter().find(|range| range.2 >= enough) else {
            break;
        };
        placings.retain(|it| it.moment(powers) > high - DECISIVE * range);
    }
    // Those that are left show the same shape, so the smallest turn serves.
    (placings
        .iter()
        .map(|it| (*it.sides, it.rotation(axis_order))))
    .max_by(|a, b| a.1.trace().total_cmp(&b.1.trace()))
    .expect("half of the placings are proper, and each round keeps its best")
}

/// Every choice of signs, for every order of the axes that keeps the extents sorted.
fn placings<'a>(sides: &'a OrientedBox, moments: &'a Moments) -> impl Iterator<Item = Placing<'a>> {
    let extents = sides.extents;
    let is_sorted = move |axes: &[usize; 3]| {
        (0..3).all(|place| (extents[axes[place]] - extents[place]).abs() <= EQUAL * extents[place])
    };
    AXIS_ORDERS
        .into_iter()
        .filter(is_sorted)
        .flat_map(move |axes| {
            (0..8).map(move |bits| Placing {
                sides,
                moments,
                axes,
                signs: [1, 2, 4].map(|bit| if bits & bit == 0 { 1.0 } else { -1.0 }),
            })
        })
}

/// By rising degree, and then with the longer sides first.
fn all_powers() -> impl Iterator<Item = Powers> {
    (1..=DEGREE).flat_map(|degree| {
        let with_first =
            move |i: usize| (0..=degree - i).rev().map(move |j| [i, j, degree - i - j]);
        (0..=degree).rev().flat_map(with_first)
    })
}

type Moments = [[[f64; DEGREE + 1]; DEGREE + 1]; DEGREE + 1];

/// The mean of each product of powers of the coordinates, which run from −1 to 1 across the box.
fn moments(sides: &OrientedBox, body: &dyn Body) -> Moments {
    let mut sums = Moments::default();
    body.for_each_sample(&mut |point, weight| {
        let [x, y, z] = [0, 1, 2].map(|axis| {
            let half = 0.5 * sides.extents[axis];
            let along = (point - sides.center).dot(&sides.axes[axis]);
            let x = if half > 0.0 { along / half } else { 0.0 };
            [1.0, x, x * x, x * x * x, (x * x) * (x * x)]
        });
        for (i, plane) in sums.iter_mut().enumerate() {
            for (j, row) in plane.iter_mut().enumerate().take(DEGREE + 1 - i) {
                let factor = weight * x[i] * y[j];
                (row.iter_mut().zip(z)).for_each(|(sum, z)| *sum += factor * z);
            }
        }
    });
    let total = sums[0][0][0];
    sums.map(|plane| plane.map(|row| row.map(|sum| sum / total)))
}
