//! Jobs that begin with an alignment, and go on only if it can be trusted.

use serde::{Deserialize, Serialize};

use crate::{
    Error,
    mesh_core::{Mesh, Transform},
    projection::{CompareOptions, Deviation, MapOptions, Mapped, compare, map_fields},
    register::{RegisterOptions, Registration, register},
};

/// Settings of [`align_and_map`].
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct AlignAndMapOptions {
    /// How to align. The source is the fixed input, and the target the moving one.
    pub register: RegisterOptions,
    /// What to map, and how. The alignment fills in its `target_from_source`.
    pub map: MapOptions,
    /// Whether to map even if the alignment is not reliable.
    pub force: bool,
}

/// The outcome of [`align_and_map`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AlignedMap {
    /// How the target was moved onto the source.
    pub alignment: Registration,
    /// The target with the source's fields. `None` if the alignment is neither reliable nor forced.
    pub mapped: Option<Mapped>,
}

/// Carries the fields of `source` to `target`, which shows the same object in another pose.
///
/// The result is in the target's own coordinates and node order, with vectors and tensors turned
/// into its frame. Fails as [`register`] and [`map_fields`] do, or if the options already hold a
/// `target_from_source`.
pub fn align_and_map(
    source: &Mesh,
    target: &Mesh,
    options: &AlignAndMapOptions,
) -> Result<AlignedMap, Error> {
    let mut map = options.map.clone();
    refuse_known_pose("target_from_source", map.mapping.target_from_source)?;
    // A misspelt name should not cost an alignment.
    for name in [
        &map.fields,
        &map.vectors,
        &map.tensors,
        &map.labels,
        &map.plain,
    ]
    .into_iter()
    .flatten()
    {
        source.find_field(name)?;
    }
    let alignment = register(source, target, &options.register)?;
    map.mapping.target_from_source = Some(alignment.fixed_from_moving.inverse());
    let mapped = (alignment.reliable || options.force)
        .then(|| map_fields(source, target, &map))
        .transpose()?;
    Ok(AlignedMap { alignment, mapped })
}

/// Settings of [`align_and_compare`].
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct AlignAndCompareOptions {
    /// How to align. The reference is the fixed input.
    pub register: RegisterOptions,
    /// How to measure. The alignment fills in its `reference_from_other`.
    pub compare: CompareOptions,
    /// Whether to measure even if the alignment is not reliable.
    pub force: bool,
}

/// The outcome of [`align_and_compare`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AlignedDeviation {
    /// How the other shape was moved onto the reference.
    pub alignment: Registration,
    /// The distances that are left. `None` if the alignment is neither reliable nor forced.
    pub deviation: Option<Deviation>,
}

/// Aligns `other` to `reference`, and measures how far it then is from it.
///
/// Fails as [`register`] and [`compare`] do, or if the options already hold a
/// `reference_from_other`.
pub fn align_and_compare(
    reference: &Mesh,
    other: &Mesh,
    options: &AlignAndCompareOptions,
) -> Result<AlignedDeviation, Error> {
    let mut measure = options.compare.clone();
    refuse_known_pose("reference_from_other", measure.reference_from_other)?;
    let alignment = register(reference, other, &options.register)?;
    measure.reference_from_other = Some(alignment.fixed_from_moving);
    let deviation = (alignment.reliable || options.force)
        .then(|| compare(reference, other, &measure))
        .transpose()?;
    Ok(AlignedDeviation {
        alignment,
        deviation,
    })
}

fn refuse_known_pose(name: &'static str, pose: Option<Transform>) -> Result<(), Error> {
    if pose.is_none() {
        return Ok(());
    }
    let reason = "is found by the alignment; give a starting pose as `initial`".to_owned();
    Err(crate::register::Error::InvalidArgument { name, reason }.into())
}
