use serde::{Deserialize, Serialize};

use crate::{
    DegenerateOptions, Edited, Error, IndexMap, Mesh, Progress, WeldOptions,
    reduce_collapsed_elements, remove_degenerate_elements, remove_duplicate_elements,
    remove_unused_nodes, weld,
};

/// Settings of [`clean`].
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CleanOptions {
    /// As [`WeldOptions::tolerance`].
    pub tolerance: Option<f64>,
    /// As [`DegenerateOptions::min_angle_degrees`].
    pub min_angle_degrees: Option<f64>,
    /// Hears of each step.
    #[serde(skip)]
    pub progress: Progress,
}

/// A mesh after [`clean`], and what changed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cleaned {
    /// The clean mesh.
    pub mesh: Mesh,
    /// What became of the nodes.
    pub nodes: IndexMap,
    /// What became of the elements.
    pub elements: IndexMap,
    /// How many nodes were welded onto others.
    pub merged_nodes: usize,
    /// How many nodes were removed because no element used them.
    pub removed_nodes: usize,
    /// How many fewer elements there are.
    pub removed_elements: usize,
    /// How many elements became another type, or were reshaped to remove a sliver.
    pub changed_elements: usize,
    /// What was lost, or could not be done.
    pub warnings: Vec<String>,
}

/// Welds nodes, reduces collapsed elements, and removes duplicate elements, degenerate elements and
/// unused nodes, in that order. A solid keeps its interior.
///
/// Fails if no element is left, which a tolerance larger than the elements brings about.
pub fn clean(mesh: &Mesh, options: &CleanOptions) -> Result<Cleaned, Error> {
    let starting = |step: u64| options.progress.report("cleaning", step, 5);
    starting(0)?;
    let welded = weld(
        mesh,
        &WeldOptions {
            tolerance: options.tolerance,
            ..Default::default()
        },
    )?;
    starting(1)?;
    let reduced = reduce_collapsed_elements(&welded.mesh);
    starting(2)?;
    let distinct = remove_duplicate_elements(&reduced.mesh);
    starting(3)?;
    let sound = remove_degenerate_elements(
        &distinct.mesh,
        &DegenerateOptions {
            min_angle_degrees: options.min_angle_degrees,
        },
    )?;
    if sound.mesh.elements.is_empty() && !mesh.elements.is_empty() {
        return Err(Error::argument(
            "the mesh",
            "has no element left once its nodes are welded; try a smaller tolerance",
        ));
    }
    starting(4)?;
    let used = remove_unused_nodes(&sound.mesh);

    let merged_nodes = mesh.nodes.len() - welded.mesh.nodes.len();
    let removed_nodes = welded.mesh.nodes.len() - used.mesh.nodes.len();
    let repaired = reduced.then(distinct).then(sound);
    let after_and_before = repaired
        .mesh
        .elements
        .iter()
        .zip(&repaired.elements.old_from_new);
    let changed_elements = after_and_before
        .filter(|(new, old)| *new != welded.mesh.elements.at(**old as usize))
        .count();
    let removed_elements = mesh.elements.len() - repaired.mesh.elements.len();
    let Edited {
        mesh,
        nodes,
        elements,
        warnings,
    } = welded.then(repaired).then(used);
    Ok(Cleaned {
        mesh,
        nodes,
        elements,
        merged_nodes,
        removed_nodes,
        removed_elements,
        changed_elements,
        warnings,
    })
}
