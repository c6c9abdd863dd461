//! Amounts of length, area or volume, with where they lie.

use std::{iter::Sum, ops::Mul};

use meshwright_mesh_core::{Element, ElementType, Elements, Point, Vector};
use rayon::prelude::*;

use crate::{quadrature::samples, unit_frame::UnitFrame};

/// An amount and its first moment, in a [`UnitFrame`].
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Mass {
    pub(super) amount: f64,
    pub(super) moment: Vector,
}

impl Mass {
    #[inline]
    pub(super) fn at(position: Vector, amount: f64) -> Self {
        Self {
            amount,
            moment: position * amount,
        }
    }

    /// The length, area or signed volume of an element.
    pub(super) fn of(points: &[Point], element: Element<'_>, frame: &UnitFrame) -> Self {
        let first = frame.local(&points[element.nodes[0] as usize]);
        let (mut total, dimension) = (Self::default(), element.element_type.dimension());
        // The map of a concave quad folds over itself, and the fold must be taken away again.
        let facing = (element.element_type == ElementType::Quad4).then(|| {
            let samples = samples(points, element, frame.unit);
            samples.map(|sample| sample.area()).sum::<Vector>()
        });
        for sample in samples(points, element, frame.unit) {
            let amount = match dimension {
                3 => sample.volume(),
                2 => {
                    (sample.area().norm()).copysign(facing.map_or(1.0, |it| it.dot(&sample.area())))
                }
                _ => sample.length(),
            };
            total.amount += amount;
            total.moment += (first + sample.offset) * amount;
        }
        total
    }

    /// The mass of each element that has this dimension, and none for the others.
    pub(super) fn of_each(
        points: &[Point],
        elements: &Elements,
        dimension: usize,
        frame: &UnitFrame,
    ) -> Vec<Self> {
        (0..elements.len())
            .into_par_iter()
            .map(|index| {
                (elements.get(index))
                    .filter(|element| element.element_type.dimension() == dimension)
                    .map_or_else(Self::default, |element| Self::of(points, element, frame))
            })
            .collect()
    }

    pub(super) fn abs(self) -> Self {
        self * self.amount.signum()
    }

    /// `None` if there is no mass.
    pub(super) fn center(&self, frame: &UnitFrame) -> Option<Point> {
        (self.amount != 0.0).then(|| frame.world(&(self.moment / self.amount)))
    }
}

impl Mul<f64> for Mass {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            amount: self.amount * factor,
            moment: self.moment * factor,
        }
    }
}

impl Sum for Mass {
    /// Kahan's summation of the amounts, whose error does not grow with their number.
    fn sum<I: Iterator<Item = Self>>(masses: I) -> Self {
        let (mut total, mut excess) = (Self::default(), 0.0);
        for mass in masses {
            let (before, step) = (total.amount, mass.amount - excess);
            total.amount += step;
            excess = (total.amount - before) - step;
            total.moment += mass.moment;
        }
        total
    }
}
