//! The arctangent, without branches.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, SQRT_2};

/// The Chebyshev fit of `atan(t) / t` as a polynomial in `t²`, for `|t| ≤ tan(π/8)`.
const SERIES: [f64; 11] = [
    1.0,
    -0.3333333333332844,
    0.1999999999885511,
    -0.14285714180976467,
    0.11111106180455946,
    -0.09090773074808414,
    0.07689953496306857,
    -0.06640233930429408,
    0.056883492268090106,
    -0.04348052215716462,
    0.021135373157693246,
];

/// `sine.atan2(cosine)` for a `sine` that is not negative, to a few roundings. The angles of a
/// mesh's corners are most of the work in its normals, and their branches cannot be predicted.
#[inline(always)]
pub(super) fn angle(sine: f64, cosine: f64) -> f64 {
    let pick = |first: bool, a: f64, b: f64| if first { a } else { b };
    let is_steep = sine > cosine.abs();
    let low = pick(is_steep, cosine.abs(), sine);
    let high = pick(is_steep, sine, cosine.abs());
    let is_far = low > high * (SQRT_2 - 1.0);
    let t = pick(is_far, low - high, low) / pick(is_far, low + high, high);
    let series = SERIES.iter().rfold(0.0, |sum, term| sum * (t * t) + term);
    let in_octant = t * series + pick(is_far, FRAC_PI_4, 0.0);
    let in_quadrant = pick(is_steep, FRAC_PI_2 - in_octant, in_octant);
    pick(cosine < 0.0, PI - in_quadrant, in_quadrant)
}

#[cfg(test)]
mod tests {
    #[test]
    fn agrees_with_the_standard_library() {
        for step in 0..=10_000 {
            let (sine, cosine) = (f64::from(step) * 3.141_592e-4).sin_cos();
            let expected = sine.atan2(cosine);
            let found = super::angle(sine * 7.0, cosine * 7.0);
            assert!((found - expected).abs() <= 2e-15 * expected, "{expected}");
        }
    }
}
