use fearless_simd::{f32x8, prelude::*};

use crate::frame::{LEAST_SLACK, SLACK};

/// A box as its lowest x, y and z, a spare number, minus its highest x, y and z, and another spare.
/// In that form one lane-wise minimum joins two boxes.
#[derive(Debug, Clone, Copy, PartialEq)]
#[repr(align(32))]
pub(crate) struct Extent(pub(super) [f32; 8]);

impl Extent {
    pub(crate) const EMPTY: Self = Self([f32::INFINITY; 8]);

    #[inline(always)]
    pub(crate) fn new([x, y, z]: [f32; 3], high: [f32; 3]) -> Self {
        Self([x, y, z, 0.0, -high[0], -high[1], -high[2], 0.0])
    }

    #[inline(always)]
    pub(crate) fn of_triangle(&[a, b, c]: &[[f32; 3]; 3]) -> Self {
        Self::new(a, a)
            .union(&Self::new(b, b))
            .union(&Self::new(c, c))
    }

    #[inline(always)]
    pub(crate) fn low(&self, axis: usize) -> f32 {
        self.0[axis]
    }

    #[inline(always)]
    pub(crate) fn high(&self, axis: usize) -> f32 {
        -self.0[axis + 4]
    }

    #[inline(always)]
    pub(crate) fn size(&self, axis: usize) -> f32 {
        self.high(axis) - self.low(axis)
    }

    /// Twice the middle.
    #[inline(always)]
    pub(super) fn place(&self, axis: usize) -> f32 {
        self.low(axis) + self.high(axis)
    }

    #[inline(always)]
    pub(crate) fn union(mut self, other: &Self) -> Self {
        for (own, &other) in self.0.iter_mut().zip(&other.0) {
            *own = if *own < other { *own } else { other };
        }
        self
    }

    /// What both boxes cover, if anything.
    #[inline(always)]
    pub(crate) fn intersection(mut self, other: &Self) -> Option<Self> {
        for (own, &other) in self.0.iter_mut().zip(&other.0) {
            *own = if *own > other { *own } else { other };
        }
        (0..3).all(|axis| self.size(axis) >= 0.0).then_some(self)
    }

    /// The box, grown by enough to cover the rounding of any test against it.
    #[inline(always)]
    pub(crate) fn grown(&self) -> Self {
        let slack = self.slack();
        let mut grown = Self(self.0.map(|x| x - slack));
        (grown.0[3], grown.0[7]) = (0.0, 0.0);
        grown
    }

    /// Half the surface area.
    #[inline(always)]
    pub(super) fn area(&self) -> f32 {
        let (x, y, z) = (self.size(0), self.size(1), self.size(2));
        x * (y + z) + y * z
    }

    #[inline(always)]
    pub(crate) fn slack(&self) -> f32 {
        let on_axis = |axis: usize| self.high(axis).max(-self.low(axis));
        on_axis(0).max(on_axis(1)).max(on_axis(2)) * SLACK + LEAST_SLACK
    }

    #[inline(always)]
    pub(crate) fn lanes<S: Simd>(&self, simd: S) -> f32x8<S> {
        f32x8::load_array(simd, self.0)
    }
}

/// A box with an index, which rides in the spare numbers, half in each.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Item(pub(crate) Extent);

impl Item {
    #[inline(always)]
    pub(crate) fn new(mut extent: Extent, index: u32) -> Self {
        (extent.0[3], extent.0[7]) = (f32::from(index as u16), f32::from((index >> 16) as u16));
        Self(extent)
    }

    #[inline(always)]
    pub(crate) fn index(&self) -> u32 {
        self.0.0[3] as u32 | (self.0.0[7] as u32) << 16
    }
}
