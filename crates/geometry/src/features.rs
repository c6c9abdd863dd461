//! Sharp edges and corners.

use meshwright_mesh_core::{Mesh, Vector, surface_faces};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{Error, normals::Face};

/// Settings for [`sharp_features`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FeatureOptions {
    /// An edge is sharp if the normals of its faces differ by more than this. The default is 25.
    pub angle_degrees: f64,
    /// Whether the rim of an open surface counts as sharp. By default it does not.
    pub include_boundary: bool,
}

impl Default for FeatureOptions {
    fn default() -> Self {
        Self {
            angle_degrees: 25.0,
            include_boundary: false,
        }
    }
}

/// Where a surface is not smooth. Each list is sorted.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SharpFeatures {
    /// The sharp edges, as their two ends with the lower first.
    pub edges: Vec<[u32; 2]>,
    /// The nodes on sharp edges that are not corners, those in the middle of an edge included.
    pub edge_nodes: Vec<u32>,
    /// The nodes at which more than two sharp edges meet.
    pub corners: Vec<u32>,
}

/// One face's view of an edge.
struct Side {
    ends: [u32; 2],
    middle: Option<u32>,
    /// The direction from the edge into the face, turned a quarter about the edge. Two faces that
    /// continue each other have opposite ones, however each is wound.
    heading: Vector,
}

/// The sharp edges and corners of the surface elements and of the solids' outside.
///
/// The way in which faces are wound does not matter, and faces with no area are left out. Curved
/// faces are compared at the middle of the edge. An edge of more than two faces is always sharp.
/// Fails if the mesh has no faces, or the angle is not from 0 to 180.
pub fn sharp_features(mesh: &Mesh, options: &FeatureOptions) -> Result<SharpFeatures, Error> {
    if !(0.0..=180.0).contains(&options.angle_degrees) {
        let reason = format!("must be from 0 to 180, not {}", options.angle_degrees);
        return Err(Error::argument("angle_degrees", reason));
    }
    if mesh.dimension() < 2 {
        return Err(Error::NoFaces);
    }
    let faces = surface_faces(mesh).faces;
    let mut sides: Vec<Side> = (0..faces.len())
        .into_par_iter()
        .filter_map(|index| Face::new(mesh.nodes(), faces.get(index)?))
        .flat_map_iter(sides_of)
        .collect();
    sides.par_sort_unstable_by_key(|side| side.ends);

    // The margin keeps rounding from deciding an edge that is exactly at the angle.
    let limit = options.angle_degrees.to_radians() + 1e-9;
    let (mut edges, mut edge_nodes, mut corners) = (Vec::new(), Vec::new(), Vec::new());
    let mut meeting = vec![0_u32; mesh.nodes().len()];
    for around in sides.chunk_by(|a, b| a.ends == b.ends) {
        let is_sharp = match around {
            [_] => options.include_boundary,
            [a, b] => {
                (a.heading.cross(&b.heading).norm()).atan2(-a.heading.dot(&b.heading)) > limit
            }
            _ => true,
        };
        if is_sharp {
            let ends = around[0].ends;
            edges.push(ends);
            ends.iter().for_each(|&end| meeting[end as usize] += 1);
            for middle in around.iter().filter_map(|side| side.middle) {
                meeting[middle as usize] = 2;
            }
        }
    }
    for (node, count) in (0..).zip(meeting) {
        match count {
            0 => {}
            1 | 2 => edge_nodes.push(node),
            _ => corners.push(node),
        }
    }
    Ok(SharpFeatures {
        edges,
        edge_nodes,
        corners,
    })
}

fn sides_of(face: Face<'_>) -> impl Iterator<Item = Side> {
    let (nodes, corners) = (face.element.nodes, face.element.element_type.corner_count());
    (0..corners).filter_map(move |edge| {
        let (from, to) = (nodes[edge], nodes[(edge + 1) % corners]);
        (from != to).then(|| Side {
            ends: [from.min(to), from.max(to)],
            middle: nodes.get(corners + edge).copied(),
            heading: face.normal_at(corners + edge) * if from < to { 1.0 } else { -1.0 },
        })
    })
}
