//! Which fields are mapped, as which kinds, and under which names they join the target.

use std::borrow::Cow;

use meshwright_mesh_core::{Field, FieldKind, Location, Mesh};

use crate::{Error, MapOptions};

/// The source's fields that `options` asks for, as the kinds that it names.
pub(crate) fn chosen_fields<'a>(
    source: &'a Mesh,
    options: &MapOptions,
) -> Result<Vec<(Location, Cow<'a, Field>)>, Error> {
    let marks = [
        (FieldKind::Vector, &options.vectors),
        (FieldKind::Tensor, &options.tensors),
        (FieldKind::Label, &options.labels),
        (FieldKind::Plain, &options.plain),
    ];
    for name in options
        .fields
        .iter()
        .chain(marks.iter().flat_map(|mark| mark.1))
    {
        source.find_field(name)?;
    }
    let mut chosen = Vec::new();
    for location in [Location::Node, Location::Element] {
        for field in source.fields(location) {
            let is_in = |names: &[String]| names.iter().any(|name| name == field.name());
            let mut kinds = marks.iter().filter(|mark| is_in(mark.1)).map(|mark| mark.0);
            let marked = match (kinds.next(), kinds.next()) {
                (Some(a), Some(b)) => {
                    let reason = format!("\"{}\" is marked both as {a} and as {b}", field.name());
                    return Err(Error::argument("field", reason));
                }
                (Some(kind), _) if kind != field.kind() => {
                    Cow::Owned(field.clone().with_kind(kind)?)
                }
                _ => Cow::Borrowed(field),
            };
            if options.fields.is_empty() || is_in(&options.fields) {
                chosen.push((location, marked));
            }
        }
    }
    Ok(chosen)
}

/// The warning for a field that may be a vector or a tensor, and was not turned.
pub(crate) fn unturned_warning(field: &Field, options: &MapOptions) -> Option<String> {
    let is_marked = options.plain.iter().any(|plain| plain == field.name());
    field.unturned_warning(&options.mapping.target_from_source.filter(|_| !is_marked)?)
}

/// The target, while it takes new fields without losing any.
pub(crate) struct Receiver {
    pub(crate) mesh: Mesh,
    pub(crate) warnings: Vec<String>,
    /// The fields that came from the mapping, under their final names.
    pub(crate) added: Vec<(Location, String)>,
    /// The names that are still to come, which no renamed field may take.
    expected: Vec<String>,
}

impl Receiver {
    pub(crate) fn new(target: &Mesh, expected: Vec<String>) -> Self {
        Self {
            mesh: target.clone(),
            warnings: Vec::new(),
            added: Vec::new(),
            expected,
        }
    }

    /// Adds `field`. A field of the target that has its name gives way, unless it holds normals.
    pub(crate) fn add(&mut self, location: Location, mut field: Field) -> Result<(), Error> {
        let name = field.name().to_owned();
        let is_normal = |field: &Field| field.kind() == FieldKind::Normal;
        let is_new = |name: &str| {
            self.added
                .iter()
                .any(|added| added.0 == location && added.1 == name)
        };
        // The target's own normals describe its shape, and must stay its only ones.
        if is_normal(&field)
            && self
                .mesh
                .fields(location)
                .iter()
                .any(|own| is_normal(own) && !is_new(own.name()))
        {
            field = field.with_kind(FieldKind::Vector)?;
        }
        match self.mesh.field(location, &name) {
            Some(old) if is_normal(old) || is_new(&name) => {
                let other = self.free_name(location, &name, "source");
                self.warnings.push(format!(
                    "the name \"{name}\" is taken, so the source's field is called \"{other}\""
                ));
                field = field.with_name(other);
            }
            Some(old) => {
                let other = self.free_name(location, &name, "target");
                self.warnings.push(format!(
                    "the target has a field \"{name}\" of its own, which is kept as \"{other}\""
                ));
                self.mesh
                    .insert_field(location, old.clone().with_name(other))?;
            }
            None => {}
        }
        self.added.push((location, field.name().to_owned()));
        Ok(self.mesh.insert_field(location, field)?)
    }

    fn free_name(&self, location: Location, name: &str, owner: &str) -> String {
        let (mut candidate, mut number) = (format!("{name}_{owner}"), 1);
        while self.mesh.field(location, &candidate).is_some() || self.expected.contains(&candidate)
        {
            number += 1;
            candidate = format!("{name}_{owner}_{number}");
        }
        candidate
    }
}
