use std::fmt;

use bytemuck::Pod;
use fearless_simd::dispatch;
use meshwright_mesh_core::simd_level;
use serde::{Deserialize, Serialize};

/// The number type of an image's voxels. Its name is NumPy's, such as `uint16`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum SampleType {
    /// `u8`
    Uint8,
    /// `i8`
    Int8,
    /// `u16`
    Uint16,
    /// `i16`
    Int16,
    /// `u32`
    Uint32,
    /// `i32`
    Int32,
    /// `f32`
    Float32,
    /// `f64`
    Float64,
}

/// Evaluates `$body` with `$t` naming the Rust type of `$sample_type`.
macro_rules! with_type {
    ($sample_type:expr, $t:ident => $body:expr) => {
        with_type!(@each $sample_type, $t, $body, Uint8 u8, Int8 i8, Uint16 u16, Int16 i16,
            Uint32 u32, Int32 i32, Float32 f32, Float64 f64)
    };
    (@each $sample_type:expr, $t:ident, $body:expr, $($variant:ident $rust:ty),*) => {
        match $sample_type {
            $($crate::SampleType::$variant => {
                type $t = $rust;
                $body
            })*
        }
    };
}
pub(crate) use with_type;

impl SampleType {
    /// The bytes in one sample.
    pub fn size(self) -> usize {
        with_type!(self, T => size_of::<T>())
    }

    /// Whether it holds only whole numbers.
    pub fn is_integer(self) -> bool {
        !matches!(self, Self::Float32 | Self::Float64)
    }

    /// Converts samples, as bytes in this machine's order, to `values`, until either runs out.
    pub fn decode(self, bytes: &[u8], values: &mut [f64]) {
        with_type!(self, T => dispatch!(simd_level(), _ => {
            for (value, sample) in values.iter_mut().zip(bytes.as_chunks().0) {
                *value = T::from_ne_bytes(*sample).to_f64();
            }
        }))
    }

    /// The reverse of [`decode`](Self::decode). Integers are rounded, halves away from zero, and
    /// clamped; NaN becomes their lowest value.
    pub fn encode(self, values: &[f64], bytes: &mut [u8]) {
        with_type!(self, T => dispatch!(simd_level(), _ => {
            for (&value, sample) in values.iter().zip(bytes.as_chunks_mut().0) {
                *sample = T::from_f64(value).to_ne_bytes();
            }
        }))
    }
}

impl fmt::Display for SampleType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// The Rust types of [`SampleType`].
pub(crate) trait Sample: Pod + Default + Send + Sync + Into<f64> {
    const IS_INTEGER: bool = false;

    fn from_f64(value: f64) -> Self;

    #[inline(always)]
    fn to_f64(self) -> f64 {
        self.into()
    }
}

macro_rules! integer_samples {
    ($($t:ty),*) => {$(
        impl Sample for $t {
            const IS_INTEGER: bool = true;

            #[inline(always)]
            fn from_f64(value: f64) -> Self {
                let value = limit(value, Self::MIN.into(), Self::MAX.into());
                whole((value + 0.5f64.next_down().copysign(value)).trunc()) as Self
            }
        }
    )*};
}
integer_samples!(u8, i8, u16, i16, u32, i32);

impl Sample for f32 {
    #[inline(always)]
    fn from_f64(value: f64) -> Self {
        value as f32
    }
}

impl Sample for f64 {
    #[inline(always)]
    fn from_f64(value: f64) -> Self {
        value
    }
}

/// Clamps `value`, and turns NaN into `low`.
#[inline(always)]
pub(crate) fn limit(value: f64, low: f64, high: f64) -> f64 {
    let value = if value > low { value } else { low };
    if value < high { value } else { high }
}

/// A whole number within ±2⁵¹ as an integer. Unlike `as`, which saturates, this vectorises.
#[inline(always)]
pub(crate) fn whole(value: f64) -> i64 {
    const SHIFT: f64 = (3u64 << 51) as f64;
    (value + SHIFT).to_bits().wrapping_sub(SHIFT.to_bits()) as i64
}
