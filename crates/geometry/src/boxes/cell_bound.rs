//! A volume that no box within some angle of a given one can go below.
//!
//! A chord is a step between two points of the convex hull. The width along a unit vector `a` is
//! at least `s·a` for any chord `s`, so the bound holds whichever chords are chosen. Good ones only
//! make it tight.

use meshwright_mesh_core::Vector;
use nalgebra::Matrix3;

use super::support::Support;

/// The tangent of the angle from its axis beyond which a chord is worth straightening.
const STEEP: f64 = 3.0;
/// The most chords that are blended into a straighter one.
const ROUNDS: usize = 12;

/// What is known of the boxes around one rotation.
pub(super) struct Estimate {
    /// The volume of the box at that rotation.
    pub(super) volume: f64,
    /// No box within the angle is smaller.
    pub(super) bound: f64,
}

/// Estimates the boxes within `angle` radians of `axes`, which must be under a right angle.
/// Nothing is spent on raising the bound beyond `enough`.
pub(super) fn estimate(
    support: &mut Support,
    axes: &Matrix3<f64>,
    angle: f64,
    enough: f64,
) -> Estimate {
    let axes: [Vector; 3] = [0, 1, 2].map(|axis| axes.column(axis).into());
    let mut chords = axes.map(|axis| Chord::new(&axis, support.chord(&axis)));
    let volume = chords.iter().map(|chord| chord.width).product();
    let mut bound = volume_bound(&chords, angle);
    if bound < enough && volume >= enough && chords.iter().any(Chord::is_steep) {
        for (axis, chord) in axes.iter().zip(&mut chords) {
            *chord = straighten(support, axis, *chord, angle);
        }
        bound = bound.max(volume_bound(&chords, angle));
    }
    Estimate { volume, bound }
}

/// A chord `s`, as seen from an axis `a`.
#[derive(Clone, Copy)]
struct Chord {
    /// `s·a`
    width: f64,
    /// `a×s`, which is the gradient of the width as the axis turns.
    slope: Vector,
}

impl Chord {
    #[inline]
    fn new(axis: &Vector, step: Vector) -> Self {
        Self {
            width: step.dot(axis),
            slope: axis.cross(&step),
        }
    }

    fn is_steep(&self) -> bool {
        self.slope.norm_squared() > (STEEP * self.width).powi(2)
    }

    /// At most `s·a cos δ − |s×a| sin δ`, the least width within the angle δ.
    #[inline]
    fn least_width(&self, angle: f64) -> f64 {
        self.width.min(self.width * (1.0 - 0.5 * angle * angle)) - self.slope.norm() * angle
    }

    /// The chord that is `share` of the way to `other`. The hull is convex, so it is one.
    fn toward(&self, other: &Self, share: f64) -> Self {
        let share = if share > 0.0 { share.min(1.0) } else { 0.0 };
        Self {
            width: self.width + (other.width - self.width) * share,
            slope: self.slope.lerp(&other.slope, share),
        }
    }

    /// The chord on the way to `other` whose least width within `angle` is greatest.
    fn best_toward(&self, other: &Self, angle: f64) -> Self {
        let change = other.slope - self.slope;
        let length = change.norm();
        let straightest = -self.slope.dot(&change) / (length * length);
        let aside = (self.slope + change * straightest).norm();
        let gain = (other.width - self.width) / (angle * length);
        let share = match gain.abs() < 1.0 {
            true => straightest + aside / length * gain / (1.0 - gain * gain).sqrt(),
            false => gain,
        };
        self.toward(other, share)
    }

    /// The blend of three chords that lies along `axis`, if there is one, and the normal of the
    /// triangle between their ends.
    fn along_axis(chords: [Self; 3], axis: &Vector) -> Option<(Self, Vector)> {
        let [a, b, c] = chords;
        let shares = [(b, c), (c, a), (a, b)].map(|(p, q)| p.slope.cross(&q.slope).dot(axis));
        let total: f64 = shares.iter().sum();
        let [_, of_b, of_c] = shares.map(|share| share / total);
        if !(of_b >= 0.0 && of_c >= 0.0 && of_b + of_c <= 1.0) {
            return None;
        }
        let [p, q, r] = chords.map(|it| axis * it.width + it.slope.cross(axis));
        let normal = (q - p).cross(&(r - p));
        let blend = a.toward(&b, of_b / (1.0 - of_c)).toward(&c, of_c);
        Some((
            blend,
            (normal * normal.dot(axis).signum()).try_normalize(0.0)?,
        ))
    }
}

/// The better of two bounds: each width at its own worst, and all three at one rotation.
#[inline]
fn volume_bound(chords: &[Chord; 3], angle: f64) -> f64 {
    let apart: f64 = chords
        .iter()
        .map(|chord| chord.least_width(angle).max(0.0))
        .product();
    if apart == 0.0 {
        return 0.0;
    }
    // With t = a×s / s·a, a turn by θ about n multiplies a width by 1 + y, where
    //   y = sin θ n·t − (1 − cos θ) (1 − (n·a)² + e),   |e| ≤ |t| / 2.
    // Over the three axes the (n·a)² add up to 1, and the first terms cancel near a minimum.
    let sag = 0.5 * angle * angle;
    let tilts = chords.map(|chord| chord.slope / chord.width);
    let steepness = tilts.map(|tilt| tilt.norm());
    let [a, b, c] = steepness.map(|t| angle * t + sag * (1.0 + 0.5 * t));
    if a.max(b).max(c) >= 1.0 {
        return apart;
    }
    let sum_of_changes = angle * (tilts[0] + tilts[1] + tilts[2]).norm()
        + sag * (2.0 + 0.5 * steepness.iter().sum::<f64>());
    let factor = 1.0 - sum_of_changes - (a * b + b * c + c * a + a * b * c);
    apart.max(factor * chords.iter().map(|chord| chord.width).product::<f64>())
}

/// Blends `chord` with those at the cell's rim into one that lies closer to `axis`.
///
/// The longest chord across a sheet or a needle runs from one end to the other, and bounds nothing
/// until the cell is as thin as the shape. One that goes straight across does so at once.
///
/// The least width is concave in the chord, so this climbs as the GJK algorithm does: it keeps the
/// few chords that the best is a blend of, and adds the longest in the direction that gains most.
fn straighten(support: &mut Support, axis: &Vector, chord: Chord, angle: f64) -> Chord {
    let (mut best, mut kept, mut normal) = (chord, [chord; 3], None);
    // A width that does occur within the angle. No chord can prove more.
    let mut narrowest = chord.width;
    for _ in 0..ROUNDS {
        let reached = best.least_width(angle);
        if !chord.is_steep()
            || reached >= narrowest * (1.0 - (STEEP * angle).min(0.02) - angle * angle)
        {
            break;
        }
        let downhill = axis
            .cross(&best.slope)
            .try_normalize(0.0)
            .unwrap_or_default();
        let probe = normal.unwrap_or_else(|| (axis + downhill * angle).normalize());
        let step = support.chord(&probe);
        narrowest = narrowest.min(step.dot(&probe));
        let (new, old) = (Chord::new(axis, step), kept);
        for (first, second) in [(0, 1), (1, 2), (2, 0)].map(|(i, j)| (old[i], old[j])) {
            let on_edge = first.best_toward(&new, angle);
            if on_edge.least_width(angle) > best.least_width(angle) {
                (best, kept, normal) = (on_edge, [first, new, new], None);
            }
            if let Some((inside, across)) = Chord::along_axis([first, second, new], axis)
                && inside.least_width(angle) > best.least_width(angle)
            {
                (best, kept, normal) = (inside, [first, second, new], Some(across));
            }
        }
        if best.least_width(angle) == reached {
            break;
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use nalgebra::Rotation3;
    use rand::{RngExt, SeedableRng};

    use super::{super::oriented::range, *};

    #[test]
    fn no_box_within_the_angle_is_below_the_bound() {
        let mut random = rand_pcg::Pcg64::seed_from_u64(2);
        let mut vector = || Vector::from_fn(|_, _| random.random_range(-1.0..1.0));
        let mut tight = 0;
        for round in 0..3000 {
            let sides: Vector =
                [[1.0, 1.0, 1.0], [1.0, 0.5, 0.01], [1.0, 0.01, 0.02]][round % 3].into();
            let points: Vec<Vector> = (0..4 + round % 17)
                .map(|_| vector().component_mul(&sides))
                .collect();
            let angle = 1.4 * 0.5f64.powi(round as i32 % 11);
            let axes = Rotation3::new(vector() * angle).into_inner();
            let bound = estimate(&mut Support::new(points.clone()), &axes, angle, 1e-300).bound;
            let least = (0..100)
                .map(|trial| {
                    let reach = if trial % 2 == 0 { 1.0 } else { vector().x };
                    let turned = Rotation3::new(vector().normalize() * angle * reach) * axes;
                    let (low, high) = range(points.iter().map(|p| turned.tr_mul(p)));
                    (high - low).product()
                })
                .fold(f64::INFINITY, f64::min);
            assert!(bound <= least, "round {round}: {bound} > {least}");
            tight += usize::from(bound > 0.99 * least);
        }
        assert!(tight > 300, "only {tight} bounds are tight");
    }
}
