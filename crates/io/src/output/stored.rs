//! Fields, sets and numbers as the named arrays that files have.

use meshwright_mesh_core::{Field, FieldKind, Location, Mesh, NamedSet};

use super::{Output, UniqueNames};
use crate::{
    draft::{SET_PREFIX, numbers_name},
    note::Note,
    scan::{Encoding, Scalar},
};

/// How many sets may be written as arrays of `rows` zeros and ones. An array for each of thousands
/// of sets would take time and room that grow with the square of the mesh's size.
pub(crate) fn most_set_arrays(rows: usize) -> usize {
    ((1 << 22) / rows.max(1)).max(64)
}

/// An array to be written.
pub(crate) struct Stored<'a> {
    pub(crate) name: String,
    /// `None` for a set or the numbers.
    pub(crate) kind: Option<FieldKind>,
    pub(crate) components: usize,
    /// The narrowest of `U8`, `I32`, `I64` and `F64` that is usual for the kind and loses nothing.
    pub(crate) scalar: Scalar,
    source: Source<'a>,
}

enum Source<'a> {
    Values(&'a [f64]),
    Members(&'a [u32]),
    Numbers(&'a [u64]),
}

impl<'a> Stored<'a> {
    pub(crate) fn field(field: &'a Field) -> Self {
        let values = field.values();
        let is_byte = |&x: &f64| (0.0..=1.0).contains(&x) && (x * 255.0).round() / 255.0 == x;
        let scalar = match field.kind() {
            FieldKind::Label => integer_type(values.iter().copied()),
            FieldKind::Color if values.iter().all(is_byte) => Scalar::U8,
            _ => Scalar::F64,
        };
        Self {
            name: field.name().to_owned(),
            kind: Some(field.kind()),
            components: field.components(),
            scalar,
            source: Source::Values(values),
        }
    }

    pub(crate) fn set(set: &'a NamedSet) -> Self {
        Self {
            name: format!("{SET_PREFIX}{}", set.name),
            kind: None,
            components: 1,
            scalar: Scalar::U8,
            source: Source::Members(&set.members),
        }
    }

    /// `None` if a number is beyond what the arrays of a file are read back as.
    fn numbers(numbers: &'a [u64], location: Location) -> Option<Self> {
        numbers
            .iter()
            .all(|&number| number < 1 << 53)
            .then(|| Self {
                name: numbers_name(location),
                kind: None,
                components: 1,
                scalar: integer_type(numbers.iter().map(|&number| number as f64)),
                source: Source::Numbers(numbers),
            })
    }

    #[inline]
    pub(crate) fn value(&self, row: usize, component: usize) -> f64 {
        match self.source {
            Source::Values(values) if self.scalar == Scalar::U8 => {
                (values[row * self.components + component] * 255.0).round()
            }
            Source::Values(values) => values[row * self.components + component],
            Source::Members(members) => members.binary_search(&(row as u32)).is_ok().into(),
            Source::Numbers(numbers) => numbers[row] as f64,
        }
    }

    /// Appends the components of one row.
    #[inline]
    pub(crate) fn put(&self, row: usize, encoding: Encoding, bytes: &mut Vec<u8>) {
        for component in 0..self.components {
            self.scalar.put(self.value(row, component), encoding, bytes);
        }
    }

    /// Whether a reader would take this field for something else, even if it guessed its kind.
    pub(crate) fn needs_note(&self, location: Location) -> bool {
        self.name.starts_with(SET_PREFIX)
            || self.name == numbers_name(location)
            || (self.kind == Some(FieldKind::Color) && self.scalar != Scalar::U8)
    }

    pub(crate) fn note(&self, location: Location, stored_as: &str) -> Note {
        Note {
            location,
            kind: self.kind,
            components: self.components,
            stored_as: stored_as.to_owned(),
            name: self.name.clone(),
        }
    }
}

/// A missing label is NaN, which only a float can hold.
fn integer_type(values: impl Iterator<Item = f64> + Clone) -> Scalar {
    if values.clone().any(f64::is_nan) {
        Scalar::F64
    } else if values.map(f64::abs).all(|x| x <= i32::MAX.into()) {
        Scalar::I32
    } else {
        Scalar::I64
    }
}

impl Output<'_> {
    /// The fields, sets and numbers at `location`, which the caller undertakes to write.
    pub(crate) fn arrays<'m>(&mut self, mesh: &'m Mesh, location: Location) -> Vec<Stored<'m>> {
        let mut arrays = self.field_arrays(mesh, location);
        arrays.extend(self.set_arrays(mesh, location));
        let kept = self.kept(location);
        let numbers = mesh.numbers(location);
        if let Some(array) = numbers.and_then(|numbers| Stored::numbers(numbers, location))
            && !kept.fields.contains(&array.name)
        {
            kept.numbers = true;
            arrays.push(array);
        }
        arrays
    }

    /// The first sets at `location` whose arrays' names no field has, which the caller undertakes
    /// to write.
    pub(crate) fn set_arrays<'m>(&mut self, mesh: &'m Mesh, location: Location) -> Vec<Stored<'m>> {
        let kept = self.kept(location);
        let mut arrays = Vec::new();
        for set in mesh
            .sets(location)
            .iter()
            .take(most_set_arrays(mesh.count(location)))
        {
            let array = Stored::set(set);
            if !kept.fields.contains(&array.name) {
                kept.sets.insert(set.name.clone());
                arrays.push(array);
            }
        }
        arrays
    }

    /// The fields at `location`, which the caller undertakes to write.
    pub(crate) fn field_arrays<'m>(
        &mut self,
        mesh: &'m Mesh,
        location: Location,
    ) -> Vec<Stored<'m>> {
        let mut arrays: Vec<_> = mesh.fields(location).iter().map(Stored::field).collect();
        let mut names = UniqueNames::default();
        for array in &mut arrays {
            self.kept(location).fields.insert(array.name.clone());
            array.name = names.claim(&array.name);
        }
        arrays
    }
}
