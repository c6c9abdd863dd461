//! A named array of a file, and what kind of field it is.

use meshwright_mesh_core::{FieldKind, Location};

use crate::scan::Scalar;

/// An array of zeros and ones whose name starts like this stands for a named set.
pub(crate) const SET_PREFIX: &str = "set:";

/// The name of the array that stands for the solver's numbers.
pub(crate) fn numbers_name(location: Location) -> String {
    format!("{location}_number")
}

#[derive(Debug, Clone)]
pub(crate) struct Array {
    pub(crate) name: String,
    /// The type that the file gives it.
    pub(crate) scalar: Scalar,
    pub(crate) components: usize,
    pub(crate) values: Vec<f64>,
    /// The kind, if the file states it.
    pub(crate) kind: Option<FieldKind>,
}

impl Array {
    pub(crate) fn new(
        name: impl Into<String>,
        scalar: Scalar,
        components: usize,
        values: Vec<f64>,
    ) -> Self {
        Self {
            name: name.into(),
            scalar,
            components,
            values,
            kind: None,
        }
    }

    pub(crate) fn of_kind(
        name: impl Into<String>,
        kind: FieldKind,
        components: usize,
        values: Vec<f64>,
    ) -> Self {
        Self {
            kind: Some(kind),
            ..Self::new(name, Scalar::F64, components, values)
        }
    }

    /// Brings colours of no stated range, which run to 1, 255 or 65535, to the range 0 to 1.
    pub(crate) fn scale_color(&mut self) {
        let most = self.values.iter().copied().fold(0.0, f64::max);
        let whole = self.values.iter().all(|x| x.is_nan() || x.fract() == 0.0);
        let full = match self.scalar {
            Scalar::U8 => 255.0,
            _ if most > 255.0 && whole => 65535.0,
            _ if most > 1.0 && (whole || most > 2.0) => 255.0,
            _ => 1.0,
        };
        self.values.iter_mut().for_each(|x| *x /= full);
        self.scalar = Scalar::F64;
    }

    /// The kind that the file states, or else the one that the type, width and name suggest.
    /// Colours are brought to their range.
    pub(super) fn settle_kind(&mut self) -> FieldKind {
        let kind =
            (self.kind).unwrap_or_else(|| likely_kind(&self.name, self.scalar, self.components));
        if kind == FieldKind::Color && (self.kind.is_none() || self.scalar.is_integer()) {
            self.scale_color();
        }
        kind
    }
}

/// The kind of an array whose file does not state one.
pub(crate) fn likely_kind(name: &str, scalar: Scalar, components: usize) -> FieldKind {
    let name = name.to_ascii_lowercase();
    let mentions = |words: &[&str]| words.iter().any(|word| name.contains(word));
    match components {
        3 | 4 if mentions(&["color", "colour", "rgb"]) => FieldKind::Color,
        _ if scalar.is_integer() => FieldKind::Label,
        // These are three numbers that do not turn with the mesh.
        3 if mentions(&["principal", "eigenvalue", "euler", "tcoord", "texture"])
            && !mentions(&["direction", "vector", "axis"]) =>
        {
            FieldKind::Plain
        }
        3 if name.trim_end_matches(['s', '_']).ends_with("normal") => FieldKind::Normal,
        3 => FieldKind::Vector,
        6 | 9 => FieldKind::Tensor,
        _ => FieldKind::Plain,
    }
}
