use std::fmt;

use nalgebra::Matrix3;
use serde::{Deserialize, Serialize};

use crate::{Error, Transform, Vector};

/// What a field's values mean, which decides how they are moved and blended.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum FieldKind {
    /// Any number of components, which do not depend on the pose.
    #[default]
    Plain,
    /// Three components that turn with the mesh and keep their length.
    Vector,
    /// Three components that stay perpendicular to the surface and keep their length.
    Normal,
    /// Nine components, row by row, or six as xx, yy, zz, xy, yz, xz. They turn with the mesh. The
    /// shear components are the tensor's own, not the doubled engineering strains.
    Tensor,
    /// Grey, grey and alpha, RGB or RGBA, from 0 to 1.
    Color,
    /// Whole numbers up to 2⁵³, which are never blended.
    Label,
}

impl fmt::Display for FieldKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// Named values on the nodes or the elements of a mesh. NaN marks a missing value, in labels too.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Parts")]
pub struct Field {
    name: String,
    kind: FieldKind,
    components: usize,
    values: Vec<f64>,
}

#[derive(Deserialize)]
struct Parts {
    name: String,
    kind: FieldKind,
    components: usize,
    /// JSON writes NaN as null.
    values: Vec<NumberOrNull>,
}

#[derive(Deserialize)]
#[serde(transparent)]
struct NumberOrNull(#[serde(deserialize_with = "number_or_null")] f64);

fn number_or_null<'de, D: serde::Deserializer<'de>>(input: D) -> Result<f64, D::Error> {
    if !input.is_human_readable() {
        return f64::deserialize(input);
    }
    Ok(Option::deserialize(input)?.unwrap_or(f64::NAN))
}

impl TryFrom<Parts> for Field {
    type Error = Error;

    fn try_from(parts: Parts) -> Result<Self, Error> {
        Self::new(
            parts.name,
            parts.kind,
            parts.components,
            parts.values.into_iter().map(|value| value.0).collect(),
        )
    }
}

impl Field {
    /// A field whose `values` hold `components` numbers for the first node or element, then for the
    /// second, and so on. Fails if they do not suit `kind`.
    pub fn new(
        name: impl Into<String>,
        kind: FieldKind,
        components: usize,
        values: Vec<f64>,
    ) -> Result<Self, Error> {
        let name = name.into();
        match fault(kind, components, &values) {
            Some(reason) => Err(Error::InvalidField { name, reason }),
            None => Ok(Self {
                name,
                kind,
                components,
                values,
            }),
        }
    }

    /// A plain field of one component.
    pub fn scalar(name: impl Into<String>, values: Vec<f64>) -> Self {
        Self {
            name: name.into(),
            kind: FieldKind::Plain,
            components: 1,
            values,
        }
    }

    /// The same values as another kind. Fails if they do not suit it.
    pub fn with_kind(self, kind: FieldKind) -> Result<Self, Error> {
        Self::new(self.name, kind, self.components, self.values)
    }

    /// The same values under another name.
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            ..self
        }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What its values mean.
    pub fn kind(&self) -> FieldKind {
        self.kind
    }

    /// How many numbers it has for each node or element.
    pub fn components(&self) -> usize {
        self.components
    }

    /// How many nodes or elements it covers.
    pub fn len(&self) -> usize {
        self.values.len() / self.components
    }

    /// Whether it covers none.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// All numbers, with those of one node or element side by side.
    #[inline]
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// All numbers, without copying.
    pub fn into_values(self) -> Vec<f64> {
        self.values
    }

    /// The numbers of each node or element in turn.
    #[inline]
    pub fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values.chunks_exact(self.components)
    }

    /// The field on a mesh that was moved by `new_from_old`.
    ///
    /// Vectors and tensors follow its [`rotation`](Transform::rotation) alone: a force does not
    /// grow when the mesh is scaled. Other kinds than these and normals stay as they are.
    pub fn transformed(mut self, new_from_old: &Transform) -> Self {
        let turn = new_from_old.rotation();
        let of_normals = new_from_old.inverse().linear().transpose();
        let change: &dyn Fn(&mut [f64]) = match (self.kind, self.components) {
            _ if *new_from_old.linear() == Matrix3::identity() => return self,
            (FieldKind::Vector, _) => {
                &|row| row.copy_from_slice((turn * Vector::from_row_slice(row)).as_slice())
            }
            (FieldKind::Normal, _) => &|row| {
                let old = Vector::from_row_slice(row);
                let new = (of_normals * old)
                    .try_normalize(0.0)
                    .map_or(old, |unit| unit * old.norm());
                row.copy_from_slice(new.as_slice());
            },
            (FieldKind::Tensor, 9) => &|row| {
                let new = turn * Matrix3::from_row_slice(row) * turn.transpose();
                row.copy_from_slice(new.transpose().as_slice());
            },
            (FieldKind::Tensor, _) => &|row| {
                let old = Matrix3::from_iterator([0, 3, 5, 3, 1, 4, 5, 4, 2].map(|i| row[i]));
                let new = turn * old * turn.transpose();
                row.copy_from_slice(&[new.m11, new.m22, new.m33, new.m12, new.m23, new.m13]);
            },
            _ => return self,
        };
        self.values
            .chunks_exact_mut(self.components)
            .for_each(change);
        self
    }

    /// A warning if this is a plain field of 3, 6 or 9 components and `new_from_old` turns. Files
    /// rarely mark their vectors and tensors, and one that is not marked keeps the old frame.
    pub fn unturned_warning(&self, new_from_old: &Transform) -> Option<String> {
        let guess = match (self.kind, self.components) {
            (FieldKind::Plain, 3) => FieldKind::Vector,
            (FieldKind::Plain, 6 | 9) => FieldKind::Tensor,
            _ => return None,
        };
        let Self {
            name, components, ..
        } = self;
        let turns = (new_from_old.rotation() - Matrix3::identity()).amax() > 1e-9;
        turns.then(|| format!("field \"{name}\" has {components} components and was not turned; if it is a {guess}, mark it as one (--{guess} \"{name}\")"))
    }

    /// A field like this one with other values, which must suit its kind.
    pub(crate) fn with_valid_values(&self, values: Vec<f64>) -> Self {
        Self {
            name: self.name.clone(),
            values,
            ..*self
        }
    }

    #[inline]
    pub(crate) fn row(&self, index: usize) -> &[f64] {
        &self.values[index * self.components..][..self.components]
    }
}

fn fault(kind: FieldKind, components: usize, values: &[f64]) -> Option<String> {
    let (suits, needed) = match kind {
        FieldKind::Plain | FieldKind::Label => (components > 0, "at least 1"),
        FieldKind::Vector | FieldKind::Normal => (components == 3, "3"),
        FieldKind::Tensor => (components == 6 || components == 9, "6 or 9"),
        FieldKind::Color => ((1..=4).contains(&components), "1 to 4"),
    };
    if !suits {
        return Some(format!(
            "has {components} components, but a {kind} field has {needed}"
        ));
    }
    if !values.len().is_multiple_of(components) {
        return Some(format!(
            "has {} numbers, which is no multiple of its {components} components",
            values.len()
        ));
    }
    if kind != FieldKind::Label {
        return None;
    }
    let is_label = |x: f64| x.is_nan() || (x.abs() <= (1u64 << 53) as f64 && x == x as i64 as f64);
    let at = values.iter().position(|&x| !is_label(x))?;
    Some(format!(
        "holds {} at entry {}, but labels are whole numbers up to 2^53",
        values[at],
        at / components
    ))
}
