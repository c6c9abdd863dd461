use serde::{Deserialize, Serialize};

use super::sides::shared_edges;
use crate::{Mesh, surface_faces};

/// Whether a surface encloses a volume, and the edges at which it does not.
///
/// An edge is its two corners, the lower first. Each list is sorted.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SurfaceTopology {
    /// Edges of one face: the rims of holes.
    pub boundary_edges: Vec<[u32; 2]>,
    /// Edges of more than two faces.
    pub non_manifold_edges: Vec<[u32; 2]>,
    /// Edges whose faces disagree about which side is out.
    pub inconsistent_edges: Vec<[u32; 2]>,
    /// There are faces, and every edge has an even number of them. So two cubes that share an edge
    /// are closed, and a cube with a fin is not.
    pub closed: bool,
    /// No edge is inconsistent.
    pub oriented: bool,
}

/// Examines the edges of the mesh's [`surface_faces`].
pub fn surface_topology(mesh: &Mesh) -> SurfaceTopology {
    let solids_or_surface;
    let faces = if mesh.kind() == crate::MeshKind::Surface {
        &mesh.elements
    } else {
        solids_or_surface = surface_faces(mesh).faces;
        &solids_or_surface
    };
    let edges = shared_edges(faces, mesh.nodes.len());
    let (mut boundary_edges, mut non_manifold_edges, mut inconsistent_edges) =
        (Vec::new(), Vec::new(), Vec::new());
    let mut closed = !edges.is_empty();
    for uses in edges.iter() {
        let corners = || uses[0].edge_corners(faces);
        match uses.len() {
            1 => boundary_edges.push(corners()),
            2 => {}
            _ => non_manifold_edges.push(corners()),
        }
        let forward = uses.iter().filter(|side| side.forward).count();
        if forward.abs_diff(uses.len() - forward) > 1 {
            inconsistent_edges.push(corners());
        }
        closed &= uses.len().is_multiple_of(2);
    }
    let oriented = inconsistent_edges.is_empty();
    SurfaceTopology {
        boundary_edges,
        non_manifold_edges,
        inconsistent_edges,
        closed,
        oriented,
    }
}

/// Every edge of every element once, as its two corners with the lower first, sorted.
pub fn unique_edges(mesh: &Mesh) -> Vec<[u32; 2]> {
    shared_edges(&mesh.elements, mesh.nodes.len())
        .iter()
        .map(|uses| uses[0].edge_corners(&mesh.elements))
        .collect()
}
