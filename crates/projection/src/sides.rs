//! Which side of a shape a point is on.

use meshwright_mesh_core::{Mesh, Point, Vector, surface_topology};
use meshwright_spatial::{Ray, SolidIndex};

use crate::{
    Error,
    surface::{Spot, Surface},
};

/// How the inside of a shape is told from its outside.
pub(crate) enum Inside<'a> {
    Solids(Box<SolidIndex<'a>>),
    /// By the crossings of a ray, each with the sign of its face. Overlapping parts are one body.
    Winding,
    /// By the number of crossings, where the faces disagree about which side is out.
    Parity,
}

impl<'a> Inside<'a> {
    /// `None` if the shape has no inside.
    pub(crate) fn of(mesh: &'a Mesh) -> Result<Option<Self>, Error> {
        if mesh.dimension() == 3 {
            return Ok(Some(Self::Solids(Box::new(SolidIndex::new(mesh)?))));
        }
        let topology = surface_topology(mesh);
        if topology.closed && topology.oriented {
            return Ok(Some(Self::Winding));
        }
        let has_only_seams = !topology.boundary_edges.is_empty()
            && topology.non_manifold_edges.is_empty()
            && are_seams(mesh.nodes(), &topology.boundary_edges);
        Ok((topology.closed || has_only_seams).then_some(Self::Parity))
    }

    /// Whether `point`, whose closest place on `surface` is `spot`, is inside.
    pub(crate) fn contains(&self, surface: &Surface, point: &Point, spot: &Spot) -> bool {
        if let Self::Solids(solids) = self {
            return solids.locate(point).is_some();
        }
        // Rays meet the triangles, so a point beside a curved face takes the same place beside them.
        let mut origin = *point;
        if !surface.is_flat() {
            let on_face = surface.position(spot);
            let on_triangles = surface.index.closest_point(&on_face, None);
            origin += on_triangles.map_or_else(Vector::zeros, |closest| closest.point - on_face);
        }
        let direction = Vector::new(0.57, 0.53, 0.63);
        let hits = Ray::new(origin, direction)
            .map(|ray| surface.index.all_hits(&ray))
            .unwrap_or_default();
        let outward = hits
            .iter()
            .filter(|hit| surface.normal(hit.triangle).dot(&direction) > 0.0);
        hits.len() % 2 == 1 || matches!(self, Self::Winding) && 2 * outward.count() != hits.len()
    }
}

/// Whether the edges lie on each other in pairs, as those of unwelded triangles do.
fn are_seams(nodes: &[Point], edges: &[[u32; 2]]) -> bool {
    // Adding 0 turns −0 into +0.
    let bits = |node: u32| <[f64; 3]>::from(nodes[node as usize]).map(|x| (x + 0.0).to_bits());
    let mut places: Vec<_> = (edges.iter().map(|edge| edge.map(bits)))
        .map(|[a, b]| (a.min(b), a.max(b)))
        .collect();
    places.sort_unstable();
    places.chunk_by(|a, b| a == b).all(|run| run.len() % 2 == 0)
}
