use serde::{Deserialize, Serialize};

use super::{collapsed::spans_nothing, slivers::remove_slivers};
use crate::{Edited, Error, IndexMap, Mesh};

/// Settings of [`remove_degenerate_elements`].
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DegenerateOptions {
    /// Also remove the triangles that have an angle under this, which may be up to 30°.
    pub min_angle_degrees: Option<f64>,
}

/// Removes the elements whose repeated corners leave no length, area or volume, and slivers if
/// asked. A closed surface stays closed, and all nodes stay.
///
/// An element that has collapsed to a simpler type stays, since removing it would leave a hole; see
/// [`reduce_collapsed_elements`](crate::reduce_collapsed_elements). A sliver goes by collapsing its
/// short edge, or by flipping its long one so that its neighbour's fields cover it. Slivers are
/// sought among first-order triangles only. Those that cannot go without folding or pinching the
/// surface stay, and are warned about.
pub fn remove_degenerate_elements(
    mesh: &Mesh,
    options: &DegenerateOptions,
) -> Result<Edited, Error> {
    let keep: Vec<bool> = mesh
        .elements
        .iter()
        .map(|element| !spans_nothing(element))
        .collect();
    let elements = IndexMap::keeping(&keep);
    let edited = Edited::of_elements(
        mesh,
        mesh.elements.picking(&elements.old_from_new),
        elements,
    );
    match options.min_angle_degrees {
        None => Ok(edited),
        Some(angle) if (0.0..=30.0).contains(&angle) => {
            let next = remove_slivers(&edited.mesh, angle.to_radians());
            Ok(edited.then(next))
        }
        Some(angle) => Err(Error::argument(
            "the smallest angle",
            format!("must be from 0 to 30 degrees, not {angle}"),
        )),
    }
}
