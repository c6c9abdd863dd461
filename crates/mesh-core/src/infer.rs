use crate::{
    ElementType, ElementType::*, Elements, Error, Location, Point, Ragged,
    connectivity::sides::shared_faces,
};

/// Gives types to bare rows of node indices.
///
/// A row's length decides, and three nodes are a triangle. Where two types have that length, the
/// shape of most such rows decides for all of them, at any scale. Four nodes are a quad if they fold
/// by less than 45° along a diagonal, unless many rows share three nodes, as tets do. Six or eight
/// nodes are a second-order face if the later ones lie near the middles of its edges.
///
/// Fails if no type has a row's length, or if an index is out of range.
pub fn infer_elements(nodes: &[Point], rows: Ragged) -> Result<Elements, Error> {
    Error::check_indices("a row", Location::Node, rows.values(), nodes.len())?;
    let of_length = |length: usize| rows.iter().filter(move |row| row.len() == length);
    let most = |length: usize, test: &dyn Fn(&[u32]) -> bool| {
        2 * of_length(length).filter(|row| test(row)).count() >= of_length(length).count()
    };
    let mut by_length = [None; 28];
    ElementType::ALL
        .iter()
        .for_each(|&known| by_length[known.node_count()] = Some(known));
    if most(4, &|row| is_nearly_flat(nodes, row))
        && !share_triangles(nodes.len(), of_length(4).flatten().copied().collect())?
    {
        by_length[4] = Some(Quad4);
    }
    for face in [Tri6, Quad8] {
        if most(face.node_count(), &|row| has_edge_nodes(nodes, row, face)) {
            by_length[face.node_count()] = Some(face);
        }
    }
    let type_of = |(index, row): (usize, &[u32])| {
        let unknown = || {
            Error::argument(
                "the list of elements",
                format!("has {} nodes in row {index}, which no type has", row.len()),
            )
        };
        by_length
            .get(row.len())
            .copied()
            .flatten()
            .ok_or_else(unknown)
    };
    Elements::from_parts(
        rows.iter()
            .enumerate()
            .map(type_of)
            .collect::<Result<_, _>>()?,
        rows,
    )
}

fn is_nearly_flat(nodes: &[Point], row: &[u32]) -> bool {
    let offsets = [0, 1, 2, 3].map(|at| nodes[row[at] as usize] - nodes[row[0] as usize]);
    let size = offsets
        .iter()
        .map(|offset| offset.amax())
        .fold(f64::MIN_POSITIVE, f64::max);
    let [a, b, c, d] = offsets.map(|offset| offset / size);
    [[a, b, c, d], [b, c, d, a]].iter().any(|[a, b, c, d]| {
        let (left, right) = ((b - a).cross(&(c - a)), (c - a).cross(&(d - a)));
        left.dot(&right) >= std::f64::consts::FRAC_1_SQRT_2 * left.norm() * right.norm()
    })
}

/// The tets of a thin plate are nearly flat, but unlike quads they meet in triangles.
fn share_triangles(node_count: usize, rows: Vec<u32>) -> Result<bool, Error> {
    let tets = Elements::uniform(Tet4, rows)?;
    let faces = shared_faces(&tets, node_count, 3);
    let other_nodes = |a: u32, b: u32| {
        tets.at(a as usize)
            .nodes
            .iter()
            .any(|node| !tets.at(b as usize).nodes.contains(node))
    };
    let shared = faces
        .iter()
        .filter(|uses| matches!(uses, [a, b] if other_nodes(a.element, b.element)))
        .count();
    Ok(2 * shared > tets.len())
}

fn has_edge_nodes(nodes: &[Point], row: &[u32], face: ElementType) -> bool {
    face.edges()
        .iter()
        .zip(&row[face.corner_count()..])
        .all(|(edge, &middle)| {
            let [a, b] = edge.map(|corner| nodes[row[usize::from(corner)] as usize]);
            (nodes[middle as usize] - nalgebra::center(&a, &b)).norm() <= 0.35 * (b - a).norm()
        })
}
