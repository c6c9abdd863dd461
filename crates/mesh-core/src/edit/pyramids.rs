use serde::{Deserialize, Serialize};

use crate::{
    Edited, Element, ElementType, Error, IndexMap, Mesh, Point, Vector, check_finite,
    cleanup::{clusters::cluster_leaders, weld::default_tolerance},
    outer_faces,
};

/// Settings of [`cover_with_pyramids`].
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PyramidOptions {
    /// How far an apex is from its face. By default it is the centre of the voxel that would lie
    /// beyond that face: half a voxel. Higher pyramids overlap in inside corners.
    pub height: Option<f64>,
}

/// Stands a pyramid on each outer quadrilateral, so that only triangles are outside and tets can
/// join on. The pyramids follow the mesh's own elements, and those that meet share their nodes.
///
/// Fails if the height is not positive, or if there are elements but no outer quadrilateral.
pub fn cover_with_pyramids(mesh: &Mesh, options: &PyramidOptions) -> Result<Edited, Error> {
    if let Some(height) = options
        .height
        .filter(|height| !(*height > 0.0 && height.is_finite()))
    {
        return Err(Error::argument(
            "the height",
            format!("must be positive, not {height}"),
        ));
    }
    let position = |node: u32| mesh.nodes[node as usize];
    let center = |element: Element<'_>| -> Point {
        let (origin, corners) = (position(element.nodes[0]), element.corners());
        origin
            + corners
                .iter()
                .map(|&node| position(node) - origin)
                .sum::<Vector>()
                / corners.len() as f64
    };
    let outside = outer_faces(mesh);
    let old_count = mesh.nodes.len();
    let (mut added, mut rows) = (Vec::new(), mesh.elements.clone());
    for (face, &parent) in outside.faces.iter().zip(&outside.parents) {
        let &[a, b, c, d] = face.corners() else {
            continue;
        };
        let normal = (position(c) - position(a))
            .cross(&(position(d) - position(b)))
            .normalize();
        let rise = options.height.map_or(
            center(face) - center(mesh.elements.at(parent as usize)),
            |height| normal * height,
        );
        let apex = center(face) + rise;
        let mut add = |point: Point| {
            added.push(point);
            (old_count + added.len() - 1) as u32
        };
        let mut nodes = vec![a, b, c, d, add(apex)];
        if face.element_type.is_second_order() {
            nodes.extend(&face.nodes[4..8]);
            nodes
                .extend([a, b, c, d].map(|corner| add(nalgebra::center(&position(corner), &apex))));
            nodes.extend(&face.nodes[8..]);
        }
        let element_type = match face.element_type {
            ElementType::Quad4 => ElementType::Pyramid5,
            ElementType::Quad8 => ElementType::Pyramid13,
            _ => ElementType::Pyramid14,
        };
        rows.push_valid(element_type, nodes);
    }
    if added.is_empty() && !mesh.elements.is_empty() {
        return Err(Error::argument(
            "the mesh",
            "has no solid with a quadrilateral on the outside",
        ));
    }
    check_finite(&added)
        .map_err(|_| Error::argument("the mesh", "has an outer face without an area"))?;

    let shared = IndexMap::joining(cluster_leaders(&added, default_tolerance(&mesh.nodes)));
    for node in rows
        .nodes_mut()
        .iter_mut()
        .filter(|node| **node as usize >= old_count)
    {
        *node = old_count as u32 + shared.new_from_old[*node as usize - old_count];
    }
    let points: Vec<Point> = mesh
        .nodes
        .iter()
        .copied()
        .chain(shared.old_from_new.iter().map(|&at| added[at as usize]))
        .collect();
    let (nodes, elements) = (
        IndexMap::extending(old_count, points.len()),
        IndexMap::extending(mesh.elements.len(), rows.len()),
    );
    Ok(Edited::assemble(mesh, points, nodes, rows, elements))
}
