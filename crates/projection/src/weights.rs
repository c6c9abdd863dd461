use meshwright_mesh_core::{Field, FieldKind, Location, Ragged};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::Error;

/// A sparse matrix in compressed rows: one row for each target, one column for each node of the
/// source. The row of a target that found nothing is empty, and every other row adds up to 1.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Parts")]
pub struct Weights {
    pub(crate) column_count: u32,
    pub(crate) columns: Ragged,
    pub(crate) values: Vec<f64>,
}

#[derive(Deserialize)]
struct Parts {
    column_count: u32,
    columns: Ragged,
    values: Vec<f64>,
}

impl TryFrom<Parts> for Weights {
    type Error = Error;

    fn try_from(
        Parts {
            column_count,
            columns,
            values,
        }: Parts,
    ) -> Result<Self, Error> {
        let is_off = |ends: &[usize]| {
            let row = &values[ends[0]..ends[1]];
            !row.is_empty() && (row.iter().sum::<f64>() - 1.0).abs() > 1e-6
        };
        let fault = if let Some(column) = columns.values().iter().find(|&&c| c >= column_count) {
            format!("name column {column}, but there are only {column_count}")
        } else if values.len() != columns.values().len() {
            format!(
                "have {} values for {} columns",
                values.len(),
                columns.values().len()
            )
        } else if let Some(at) = values.iter().position(|value| !value.is_finite()) {
            format!("hold a number that is not finite, at position {at}")
        } else if let Some(row) = columns.offsets().windows(2).position(is_off) {
            format!("do not add up to 1 in row {row}")
        } else {
            return Ok(Self {
                column_count,
                columns,
                values,
            });
        };
        Err(Error::argument("the weights", fault))
    }
}

impl Weights {
    /// The numbers of rows and of columns.
    pub fn shape(&self) -> [usize; 2] {
        [self.columns.len(), self.column_count as usize]
    }

    /// Where each row starts, and where the last one ends: SciPy's `indptr`.
    pub fn offsets(&self) -> &[usize] {
        self.columns.offsets()
    }

    /// The column of each value: SciPy's `indices`. A row's are in its element's order.
    pub fn columns(&self) -> &[u32] {
        self.columns.values()
    }

    /// The values of all rows, end to end: SciPy's `data`.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The columns and the values of one row, or `None` past the end.
    #[inline]
    pub fn row(&self, row: usize) -> Option<(&[u32], &[f64])> {
        let columns = self.columns.get(row)?;
        Some((
            columns,
            &self.values[self.offsets()[row]..][..columns.len()],
        ))
    }

    /// A node field of the source at each target, and NaN at those that found nothing.
    ///
    /// A label takes the value of the node with the largest weight. Normals keep their length, and
    /// colours their range. A NaN at a node of weight 0 does no harm. Fails if the length is wrong.
    pub fn interpolate(&self, field: &Field) -> Result<Field, Error> {
        check_length(field, Location::Node, self.column_count as usize)?;
        let width = field.components();
        let at = |node: u32| &field.values()[node as usize * width..][..width];
        fill_rows(field, self.columns.len(), |row, out| {
            let (nodes, weights) = self.row(row).unwrap_or_default();
            let terms = nodes.iter().zip(weights).filter(|term| *term.1 != 0.0);
            let Some((&first, &weight)) = terms.clone().next() else {
                return out.fill(f64::NAN);
            };
            if field.kind() == FieldKind::Label {
                let heavier = |a: (u32, f64), (&node, &weight): (&u32, &f64)| {
                    if (weight, a.0) > (a.1, node) {
                        (node, weight)
                    } else {
                        a
                    }
                };
                return out.copy_from_slice(at(terms.fold((first, weight), heavier).0));
            }
            for (&node, weight) in terms.clone() {
                out.iter_mut()
                    .zip(at(node))
                    .for_each(|(sum, value)| *sum += weight * value);
            }
            match field.kind() {
                FieldKind::Color => out.iter_mut().for_each(|x| *x = x.clamp(0.0, 1.0)),
                FieldKind::Normal if length(out) > 0.0 => {
                    let wanted: f64 = terms.map(|(&node, weight)| weight * length(at(node))).sum();
                    let factor = wanted.abs() / length(out);
                    out.iter_mut().for_each(|x| *x *= factor);
                }
                _ => {}
            }
        })
    }
}

fn length(vector: &[f64]) -> f64 {
    vector.iter().map(|x| x * x).sum::<f64>().sqrt()
}

/// An element field at each of `elements`, and NaN where that is none.
pub(crate) fn pick(field: &Field, elements: &[u32]) -> Result<Field, Error> {
    fill_rows(field, elements.len(), |row, out| {
        match field.rows().nth(elements[row] as usize) {
            Some(values) => out.copy_from_slice(values),
            None => out.fill(f64::NAN),
        }
    })
}

pub(crate) fn check_length(
    field: &Field,
    location: Location,
    expected: usize,
) -> Result<(), Error> {
    if field.len() == expected {
        return Ok(());
    }
    Err(Error::WrongFieldLength {
        name: field.name().to_owned(),
        location,
        expected,
        found: field.len(),
    })
}

/// A field like `like`, with `count` rows that start as zeros.
fn fill_rows(
    like: &Field,
    count: usize,
    fill: impl Fn(usize, &mut [f64]) + Sync,
) -> Result<Field, Error> {
    let width = like.components();
    let Some(length) = count
        .checked_mul(width)
        .filter(|_| !like.is_empty() || count == 0)
    else {
        return Err(Error::argument("the field", "has no values to take"));
    };
    let mut values = vec![0.0; length];
    let rows = values.par_chunks_mut(width).with_min_len(2048).enumerate();
    rows.for_each(|(row, out)| fill(row, out));
    Ok(Field::new(like.name(), like.kind(), width, values)?)
}
