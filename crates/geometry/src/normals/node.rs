//! Normals at the nodes of a surface.

use std::f64::consts::PI;

use meshwright_mesh_core::{Elements, Mesh, Point, Vector, surface_faces};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    angle::angle,
    face::{Face, least_area},
    most_visible,
};
use crate::{
    Error,
    unit_frame::{UnitFrame, direction, power_of_two_below},
};

/// Faces are worked on in parallel this many at a time, and then added to their nodes in order.
const BATCH: usize = 1 << 15;
/// Triangles go through the arctangent this many at a time, which lets it use vector instructions.
const BLOCK: usize = 64;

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
    let mut sums = Sums {
        at_nodes: vec![(Vector::zeros(), 0.0); points.len()],
        degenerate: Vec::new(),
    };
    match (options.method, faces.as_triangles()) {
        (NormalMethod::Average, _) => sums.add_faces(points, faces, &|_, _| 1.0),
        (NormalMethod::Area, _) => {
            let unit = UnitFrame::of_mesh(mesh).unit;
            sums.add_faces(points, faces, &|face, _| face.area(unit));
        }
        (_, Some(triangles)) => sums.add_triangles_by_angle(points, triangles),
        (_, None) => sums.add_faces(points, faces, &|face, node| face.angle_at(node)),
    }
    let mut normals: Vec<Vector> = (sums.at_nodes.par_iter())
        .map(|(sum, weight)| match sum.abs().sum() > 1e-12 * weight {
            true => direction(sum),
            false => Vector::zeros(),
        })
        .collect();
    let solver: Option<most_visible::Solver> = match options.method {
        NormalMethod::MostVisible => Some(most_visible::exact),
        NormalMethod::MostVisibleIterative => Some(most_visible::iterative),
        _ => None,
    };
    let hidden_nodes = solver.map_or_else(Vec::new, |solver| {
        most_visible::replace(points, faces, solver, &mut normals)
    });
    let mut degenerate_elements = sums.degenerate;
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

struct Sums {
    /// The weighted normals, and the weights.
    at_nodes: Vec<(Vector, f64)>,
    degenerate: Vec<u32>,
}

impl Sums {
    #[inline]
    fn add(&mut self, node: u32, normal: &Vector, weight: f64) {
        let (sum, total) = &mut self.at_nodes[node as usize];
        *sum += normal * weight;
        *total += weight;
    }

    fn add_faces(
        &mut self,
        points: &[Point],
        faces: &Elements,
        weight: &(dyn Fn(&Face<'_>, usize) -> f64 + Sync),
    ) {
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
        for batch in (0..faces.len()).step_by(BATCH) {
            let starts = (batch..faces.len().min(batch + BATCH)).into_par_iter();
            for (shares, degenerate) in starts.step_by(1024).map(shares_from).collect::<Vec<_>>() {
                for (node, normal, weight) in shares {
                    self.add(node, &normal, weight);
                }
                self.degenerate.extend(degenerate);
            }
        }
    }

    fn add_triangles_by_angle(&mut self, points: &[Point], triangles: &[[u32; 3]]) {
        let mut shapes = vec![(Vector::zeros(), [0.0; 2]); BATCH.min(triangles.len())];
        for (start, batch) in (0..).step_by(BATCH).zip(triangles.chunks(BATCH)) {
            (batch.par_chunks(BLOCK).zip(shapes.par_chunks_mut(BLOCK)))
                .for_each(|(block, shapes)| normals_and_angles(points, block, shapes));
            for (index, (&[a, b, c], (normal, angles))) in (start..).zip(batch.iter().zip(&shapes))
            {
                if *normal == Vector::zeros() {
                    self.degenerate.push(index);
                    continue;
                }
                self.add(a, normal, angles[0]);
                self.add(b, normal, angles[1]);
                self.add(c, normal, PI - angles[0] - angles[1]);
            }
        }
    }
}

/// The normal of each triangle, or zero as for a [`Face`], and the angles at its first two corners.
fn normals_and_angles(points: &[Point], block: &[[u32; 3]], shapes: &mut [(Vector, [f64; 2])]) {
    let (mut sines, mut angles) = ([0.0; BLOCK], [[0.0; BLOCK]; 2]);
    for (at, (triangle, shape)) in block.iter().zip(shapes.iter_mut()).enumerate() {
        let [a, b, c] = triangle.map(|node| points[node as usize]);
        let size = power_of_two_below((b - a).abs().sum() + (c - a).abs().sum());
        let [ab, ac, cb] = [b - a, c - a, b - c].map(|step| step * size.recip());
        let cross = ab.cross(&ac);
        let sine = cross.norm();
        shape.0 = match 0.5 * sine > least_area(&a, size) && sine.is_finite() {
            true => cross * sine.recip(),
            false => Vector::zeros(),
        };
        (sines[at], angles[0][at], angles[1][at]) = (sine, ab.dot(&ac), ab.dot(&cb));
    }
    for corner in &mut angles {
        for (cosine, &sine) in corner.iter_mut().zip(&sines) {
            *cosine = angle(sine, *cosine);
        }
    }
    for (at, shape) in shapes.iter_mut().enumerate() {
        shape.1 = [angles[0][at], angles[1][at]];
    }
}
