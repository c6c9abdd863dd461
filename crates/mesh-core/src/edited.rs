use serde::{Deserialize, Serialize};

use crate::{
    Elements, Field, IndexMap, Location, Mesh, NO_INDEX, NamedSet, Point,
    attributes::{Attributes, fill_numbers},
};

/// A mesh after a cleanup or an edit, and how it relates to the mesh before.
///
/// Fields, sets and numbers follow their nodes and elements. Where several become one, it has the
/// first value that is not missing and belongs to the sets of all. One that is added holds NaN,
/// belongs to no set, and gets an unused number.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Edited {
    /// The new mesh.
    pub mesh: Mesh,
    /// What became of the nodes.
    pub nodes: IndexMap,
    /// What became of the elements.
    pub elements: IndexMap,
    /// What was lost, or could not be done.
    pub warnings: Vec<String>,
}

impl Edited {
    pub(crate) fn unchanged(mesh: Mesh) -> Self {
        let (nodes, elements) = (
            IndexMap::identity(mesh.nodes.len()),
            IndexMap::identity(mesh.elements.len()),
        );
        Self {
            mesh,
            nodes,
            elements,
            warnings: Vec::new(),
        }
    }

    /// A mesh of `points` and `rows`, with what `old` holds on the nodes and elements behind them.
    pub(crate) fn assemble(
        old: &Mesh,
        points: Vec<Point>,
        nodes: IndexMap,
        rows: Elements,
        elements: IndexMap,
    ) -> Self {
        let mut warnings = Vec::new();
        let on_nodes = carry(old, Location::Node, &nodes, &mut warnings);
        let on_elements = carry(old, Location::Element, &elements, &mut warnings);
        Self {
            mesh: Mesh {
                nodes: points,
                elements: rows,
                on_nodes,
                on_elements,
            },
            nodes,
            elements,
            warnings,
        }
    }

    /// Some of `old`'s nodes, under `rows` that still use the old indices.
    pub(crate) fn renumbering(
        old: &Mesh,
        nodes: IndexMap,
        mut rows: Elements,
        elements: IndexMap,
    ) -> Self {
        rows.nodes_mut()
            .iter_mut()
            .for_each(|node| *node = nodes.new_from_old[*node as usize]);
        let points = nodes
            .old_from_new
            .iter()
            .map(|&node| old.nodes[node as usize])
            .collect();
        Self::assemble(old, points, nodes, rows, elements)
    }

    /// `old` with other nodes under the same elements.
    pub(crate) fn of_nodes(old: &Mesh, nodes: IndexMap) -> Self {
        Self::renumbering(
            old,
            nodes,
            old.elements.clone(),
            IndexMap::identity(old.elements.len()),
        )
    }

    /// `old` with other elements on the same nodes.
    pub(crate) fn of_elements(old: &Mesh, rows: Elements, elements: IndexMap) -> Self {
        Self::assemble(
            old,
            old.nodes.clone(),
            IndexMap::identity(old.nodes.len()),
            rows,
            elements,
        )
    }

    /// `rows` on those of `old`'s nodes that they use.
    pub(crate) fn extracting(old: &Mesh, rows: Elements, elements: IndexMap) -> Self {
        let mut used = vec![false; old.nodes.len()];
        rows.connectivity()
            .values()
            .iter()
            .for_each(|&node| used[node as usize] = true);
        Self::renumbering(old, IndexMap::keeping(&used), rows, elements)
    }

    /// This edit, and then `next`, which was made on its mesh.
    pub(crate) fn then(self, next: Self) -> Self {
        Self {
            mesh: next.mesh,
            nodes: self.nodes.then(&next.nodes),
            elements: self.elements.then(&next.elements),
            warnings: [self.warnings, next.warnings].concat(),
        }
    }
}

fn carry(old: &Mesh, location: Location, map: &IndexMap, warnings: &mut Vec<String>) -> Attributes {
    let old = old.attributes(location);
    let mut fields = Vec::new();
    for field in &old.fields {
        let (carried, overruled) = carry_field(field, map);
        if overruled > 0 {
            let name = field.name();
            warnings.push(format!("field \"{name}\" differed on {overruled} merged {location}s; the first value of each group is kept"));
        }
        fields.push(carried);
    }
    let numbers = old.numbers.as_ref().map(|numbers| {
        let is_heir =
            |new: usize, old: u32| map.new_from_old.get(old as usize) == Some(&(new as u32));
        let kept = map
            .old_from_new
            .iter()
            .enumerate()
            .map(|(new, &old)| is_heir(new, old).then(|| numbers[old as usize]));
        fill_numbers(kept.collect())
    });
    Attributes {
        fields,
        sets: carry_sets(&old.sets, map),
        numbers,
    }
}

/// The field on the new entries, and how many merged entries had a value that differs from theirs.
fn carry_field(field: &Field, map: &IndexMap) -> (Field, usize) {
    let width = field.components();
    let mut values = vec![f64::NAN; map.old_from_new.len() * width];
    for (row, &old) in values.chunks_exact_mut(width).zip(&map.old_from_new) {
        if old != NO_INDEX {
            row.copy_from_slice(field.row(old as usize));
        }
    }
    let mut overruled = 0;
    for (row, &new) in field
        .rows()
        .zip(&map.new_from_old)
        .filter(|(_, new)| **new != NO_INDEX)
    {
        let kept = &mut values[new as usize * width..][..width];
        if kept.iter().all(|value| value.is_nan()) {
            kept.copy_from_slice(row);
        }
        overruled += usize::from(
            kept.iter()
                .zip(row)
                .any(|(a, b)| (a - b).abs() > 1e-12 * a.abs().max(b.abs())),
        );
    }
    (field.with_valid_values(values), overruled)
}

fn carry_sets(sets: &[NamedSet], map: &IndexMap) -> Vec<NamedSet> {
    if sets.is_empty() {
        return Vec::new();
    }
    let copies = crate::Ragged::grouping(map.new_from_old.len(), || {
        map.old_from_new
            .iter()
            .zip(0u32..)
            .filter(|(old, _)| **old != NO_INDEX)
            .map(|(&old, new)| (old, new))
    });
    let carry_set = |set: &NamedSet| {
        let heirs = |&old: &u32| {
            copies[old as usize]
                .iter()
                .copied()
                .chain([map.new_from_old[old as usize]])
        };
        let mut members: Vec<u32> = set
            .members
            .iter()
            .flat_map(heirs)
            .filter(|&new| new != NO_INDEX)
            .collect();
        members.sort_unstable();
        members.dedup();
        NamedSet {
            name: set.name.clone(),
            members,
        }
    };
    sets.iter().map(carry_set).collect()
}
