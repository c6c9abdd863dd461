//! Normals at the nodes of a surface.

use meshwright_mesh_core::{Elements, Mesh, Point, Vector, surface_faces};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{face::Face, most_visible, triangles::by_angle};
use crate::{
    Error,
    unit_frame::{UnitFrame, direction},
};

/// Faces are worked on in parallel this many at a time, and then added to their nodes in order.
const BATCH: usize = 1 << 15;

/// How the normals of the faces at a node become the node's.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NormalMethod {
    /// The mean weighted by each face's angle at the node, which does not depend on how a flat
    /// side is cut into faces (Thürmer and Wüthrich 1998).
    #[default]
    Angle,
    /// The plain mean.
    Average,
    /// The mean weighted by each face's area.
    Area,
    /// The direction whose smallest dot product with the faces' normals is largest (Aubry and
    /// Löhner 2008), found exactly.
    MostVisible,
    /// The same direction, approached by shifting weights between the faces.
    MostVisibleIterative,
}

/// Settings for [`node_normals`].
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct NodeNormalOptions {
    /// How the faces' normals are combined; by angle by default.
    pub method: NormalMethod,
}

/// The normals at a mesh's nodes. Each list of indices is in rising order.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NodeNormals {
    /// A unit vector for each node, or zero for the undefined ones.
    pub normals: Vec<Vector>,
    /// The nodes with no normal: unused, inside a solid, or on faces that cancel or have no area.
    pub undefined_nodes: Vec<u32>,
    /// The nodes that no direction sees from all their faces. Only the most-visible methods look
    /// for them, and give them the angle-weighted normal.
    pub hidden_nodes: Vec<u32>,
    /// The elements with a face of no area, which was left out.
    pub degenerate_elements: Vec<u32>,
}

/// The normal at each node of the surface elements and of the solids' outside.
///
/// A second-order face gives each of its nodes the normal that it has there. Fails if the mesh has
/// no faces; [`point_normals`](crate::point_normals) serves a point cloud.
pub fn node_normals(mesh: &Mesh, options: &NodeNormalOptions) -> Result<NodeNormals, Error> {
    let outside = match mesh.dimension() {
        3 => Some(surface_faces(mesh)),
        2 => None,
        _ => return Err(Error::NoFaces),
    };
    let faces = outside.as_ref().map_or(mesh.elements(), |it| &it.faces);
    let points = mesh.nodes();
    let (mut normals, mut degenerate_elements) = match (options.method, faces.as_triangles()) {
        (NormalMethod::Average, _) => weighted(points, faces, &|_, _| 1.0),
        (NormalMethod::Area, _) => {
            let unit = UnitFrame::of_mesh(mesh).unit;
            weighted(points, faces, &|face, _| face.area(unit))
        }
        (_, Some(triangles)) => by_angle(points, triangles),
        (_, None) => weighted(points, faces, &|face, node| face.angle_at(node)),
    };
    let solver: Option<most_visible::Solver> = match options.method {
        NormalMethod::MostVisible => Some(most_visible::exact),
        NormalMethod::MostVisibleIterative => Some(most_visible::iterative),
        _ => None,
    };
    let hidden_nodes = solver.map_or_else(Vec::new, |solver| {
        most_visible::replace(points, faces, solver, &mut normals)
    });
    if let Some(outside) = &outside {
        (degenerate_elements.iter_mut()).for_each(|face| *face = outside.parents[*face as usize]);
        degenerate_elements.dedup();
    }
    Ok(NodeNormals {
        undefined_nodes: zero_vectors(&normals),
        normals,
        hidden_nodes,
        degenerate_elements,
    })
}

/// The positions of the vectors that are zero.
pub(super) fn zero_vectors(vectors: &[Vector]) -> Vec<u32> {
    (0..)
        .zip(vectors)
        .filter_map(|(index, vector)| (*vector == Vector::zeros()).then_some(index))
        .collect()
}

/// The unit vector along a sum of normals whose weights add up to `weight`, or zero if they cancel.
#[inline]
pub(super) fn mean_direction(sum: &Vector, weight: f64) -> Vector {
    match sum.abs().sum() > 1e-12 * weight {
        true => direction(sum),
        false => Vector::zeros(),
    }
}

/// The normal at each point, with a `weight` for each node of each face, and the degenerate faces.
fn weighted(
    points: &[Point],
    faces: &Elements,
    weight: &(dyn Fn(&Face<'_>, usize) -> f64 + Sync),
) -> (Vec<Vector>, Vec<u32>) {
    let shares_from = |start: usize| {
        let (mut shares, mut degenerate) = (Vec::new(), Vec::new());
        for (index, element) in (start..start + 1024).map_while(|i| Some((i, faces.get(i)?))) {
            if let Some(face) = Face::new(points, element) {
                // A quad that is collapsed to a triangle counts once at its double node.
                let nodes = (element.nodes.iter().enumerate())
                    .filter(|&(at, node)| !element.nodes[..at].contains(node));
                shares.extend(nodes.map(|(at, &n)| (n, face.normal_at(at), weight(&face, at))));
            } else if element.element_type.dimension() == 2 {
                degenerate.push(index as u32);
            }
        }
        (shares, degenerate)
    };
    let (mut sums, mut all_degenerate) = (vec![(Vector::zeros(), 0.0); points.len()], Vec::new());
    for batch in (0..faces.len()).step_by(BATCH) {
        let starts = (batch..faces.len().min(batch + BATCH)).into_par_iter();
        for (shares, degenerate) in starts.step_by(1024).map(shares_from).collect::<Vec<_>>() {
            for (node, normal, weight) in shares {
                let (sum, total) = &mut sums[node as usize];
                *sum += normal * weight;
                *total += weight;
            }
            all_degenerate.extend(degenerate);
        }
    }
    let normals = sums
        .par_iter()
        .map(|(sum, total)| mean_direction(sum, *total));
    (normals.collect(), all_degenerate)
}
