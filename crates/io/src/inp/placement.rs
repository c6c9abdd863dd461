//! Where an instance or a local coordinate system puts its nodes.

use meshwright_mesh_core::{Point, Vector};

use super::deck::{Block, Deck};
use crate::{Error, draft::Draft, error::Result};

/// A rigid motion: where the origin and the three axes go.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    origin: Vector,
    axes: [Vector; 3],
}

/// The numbers of the block's two data lines, with zeros for absent ones, and how many each has.
fn two_rows(block: &Block, deck: &Deck, draft: &mut Draft) -> Result<[([f64; 7], usize); 2]> {
    let mut rows = [([0.0; 7], 0); 2];
    let mut slots = rows.iter_mut();
    deck.for_each_row(block, draft, |mut row, _| {
        let slot = slots.next().ok_or_else(|| {
            Error::invalid(format!("*{} has at most two data lines", block.keyword))
        })?;
        let count = row.clone().count();
        *slot = (row.floats()?, count);
        Ok(())
    })?;
    Ok(rows)
}

fn direction(vector: Vector) -> Result<Vector> {
    (vector.try_normalize(0.0))
        .ok_or_else(|| Error::invalid("the points that give an axis coincide"))
}

impl Placement {
    /// A translation, then a rotation in degrees about the line between two points.
    pub(super) fn of_instance(
        block: &Block,
        deck: &Deck,
        draft: &mut Draft,
    ) -> Result<Option<Self>> {
        let (shift, turn) = match two_rows(block, deck, draft)? {
            [(_, 0), (_, 0)] => return Ok(None),
            [(turn, 7), (_, 0)] => ([0.0; 7], turn),
            [(shift, _), (turn, _)] => (shift, turn),
        };
        let shift = Vector::from_row_slice(&shift[..3]);
        let axes = [Vector::x(), Vector::y(), Vector::z()];
        if turn[6] == 0.0 {
            return Ok(Some(Self {
                origin: shift,
                axes,
            }));
        }
        let pivot = Vector::from_row_slice(&turn[..3]);
        let axis = direction(Vector::from_row_slice(&turn[3..6]) - pivot)?;
        let (sin, cos) = sin_cos_degrees(turn[6]);
        let rotate =
            |v: Vector| v * cos + axis.cross(&v) * sin + axis * (axis.dot(&v) * (1.0 - cos));
        Ok(Some(Self {
            origin: pivot + rotate(shift - pivot),
            axes: axes.map(rotate),
        }))
    }

    /// An origin, then a point on the x axis, then one in the xy plane. Without data, none.
    pub(super) fn of_system(block: &Block, deck: &Deck, draft: &mut Draft) -> Result<Option<Self>> {
        let [(first, count), (second, second_count)] = two_rows(block, deck, draft)?;
        let origin = Vector::from_row_slice(&first[..3]);
        let along = if count > 3 {
            Vector::from_row_slice(&first[3..6]) - origin
        } else {
            Vector::x()
        };
        let (x, z) = match second_count {
            0 => (direction(Vector::new(along.x, along.y, 0.0))?, Vector::z()),
            _ => (
                direction(along)?,
                direction(along.cross(&(Vector::from_row_slice(&second[..3]) - origin)))?,
            ),
        };
        Ok((count > 0).then_some(Self {
            origin,
            axes: [x, z.cross(&x), z],
        }))
    }

    pub(super) fn apply(&self, point: Point) -> Point {
        let [x, y, z] = self.axes;
        (x * point.x + y * point.y + z * point.z + self.origin).into()
    }
}

/// Exact at right angles, so that turned instances still meet.
pub(super) fn sin_cos_degrees(angle: f64) -> (f64, f64) {
    let (sin, cos) = angle.to_radians().sin_cos();
    if angle % 90.0 == 0.0 {
        (sin.round(), cos.round())
    } else {
        (sin, cos)
    }
}
