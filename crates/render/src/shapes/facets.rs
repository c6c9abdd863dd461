//! The triangles of a mesh's surface, and of thin prisms along its line elements.

use meshwright_mesh_core::{Mesh, Point, Vector, elements_at_nodes, surface_triangles};
use meshwright_spatial::{Bvh, Ray, TriangleIndex};
use nalgebra::Vector3;
use rayon::prelude::*;

use super::{Paint, Part, body::Spot};
use crate::{
    Error,
    camera::{Camera, brightness},
};

/// Faces that meet at a smaller angle than this cosine's, 35°, are shaded as one smooth surface.
const SMOOTH: f64 = 0.82;
/// The most triangles around a node that its normal is taken from.
const FAN: usize = 32;
/// A prism over a square. Corners 0 to 3 are around one end, and 4 to 7 around the other.
#[rustfmt::skip]
const PRISM: [[u32; 3]; 12] = [
    [0, 1, 5], [0, 5, 4], [1, 2, 6], [1, 6, 5], [2, 3, 7], [2, 7, 6], [3, 0, 4], [3, 4, 7],
    [0, 2, 1], [0, 3, 2], [4, 5, 6], [4, 6, 7],
];

pub(super) struct Facets {
    index: Bvh,
    /// The mesh's node that each of the index's nodes stands for.
    nodes: Vec<u32>,
    /// The element that each triangle belongs to.
    elements: Vec<u32>,
    /// At the corners of each triangle.
    normals: Vec<[Vector3<f32>; 3]>,
}

impl Facets {
    pub(super) fn new(part: &Part, mut points: Vec<Point>) -> Result<Self, Error> {
        let surface = surface_triangles(part.mesh);
        let (mut triangles, mut elements) = (surface.triangles.into_owned(), surface.parents);
        let mut nodes: Vec<u32> = (0..points.len() as u32).collect();
        let lines: Vec<([u32; 2], u32)> = (part.mesh.elements().iter().zip(0..))
            .filter(|(element, _)| element.element_type.dimension() == 1)
            .map(|(element, index)| ([element.nodes[0], element.nodes[1]], index))
            .collect();
        // Many lines must be thinner, to leave gaps between them.
        let radius = (0.15 / (lines.len() as f64).sqrt()).clamp(0.003, 0.012) * part.line_weight;
        for (ends, element) in lines {
            triangles
                .extend(PRISM.map(|triangle| triangle.map(|corner| points.len() as u32 + corner)));
            elements.resize(triangles.len(), element);
            points.extend(prism(ends.map(|node| points[node as usize]), radius));
            nodes.extend(ends.into_iter().flat_map(|node| [node; 4]));
        }
        let index = Bvh::new(&points, &triangles)?;
        let normals = corner_normals(&index, &Mesh::from_triangles(points, triangles)?);
        Ok(Self {
            index,
            nodes,
            elements,
            normals,
        })
    }

    pub(super) fn show_missing_values(&self, paint: &Paint) -> bool {
        (self.index.triangles().iter().zip(&self.elements)).any(|(triangle, &element)| {
            triangle
                .iter()
                .any(|&corner| paint.is_missing(element, self.nodes[corner as usize]))
        })
    }

    /// Fills the rows of `spots`, which begin at `first_row`.
    pub(super) fn cast(
        &self,
        camera: &Camera,
        paint: &Paint,
        first_row: usize,
        spots: &mut [Spot],
    ) {
        if self.elements.is_empty() {
            return;
        }
        let forward = -camera.view.toward_viewer();
        for (row, spots) in (first_row..).zip(spots.chunks_mut(camera.columns)) {
            for (column, spot) in spots.iter_mut().enumerate() {
                // The scene has radius 1, so the ray starts outside it.
                let ray = Ray::new(camera.point(column, row) - forward * 2.0, forward);
                let Some(hit) = ray.ok().and_then(|ray| self.index.nearest_hit(&ray)) else {
                    continue;
                };
                let triangle = hit.triangle as usize;
                let normal: Vector = (self.normals[triangle].iter().zip(hit.weights))
                    .map(|(normal, weight)| normal.cast() * weight)
                    .sum();
                let normal = (camera.view.view_from_world * normal)
                    .try_normalize(0.0)
                    .unwrap_or_else(Vector::z);
                let nodes =
                    self.index.triangles()[triangle].map(|corner| self.nodes[corner as usize]);
                *spot = Spot {
                    depth: ((hit.distance - 2.0) / camera.step) as f32,
                    brightness: brightness(&normal),
                    facing: normal.z.abs() as f32,
                    color: paint.color(self.elements[triangle], nodes, hit.weights),
                    is_dot: false,
                };
            }
        }
    }
}

/// The corners of a prism that reaches a little past `start` and `end`, which closes the joints.
fn prism([start, end]: [Point; 2], radius: f64) -> impl Iterator<Item = Point> {
    let along = (end - start).try_normalize(0.0).unwrap_or_else(Vector::x);
    let across = along.cross(&Vector::ith(along.iamin(), 1.0)).normalize() * radius;
    let (third, past) = (along.cross(&across), along * (radius / 2.0));
    let around = move |end: Point| [across, third, -across, -third].map(|side| end + side);
    [start - past, end + past].into_iter().flat_map(around)
}

/// At each corner, the mean by area of the triangles there that are not across a crease. They may
/// be wound either way. `mesh` and `index` hold the same triangles.
fn corner_normals(index: &Bvh, mesh: &Mesh) -> Vec<[Vector3<f32>; 3]> {
    let (points, triangles) = (index.nodes(), index.triangles());
    let faces: Vec<(Vector, f64)> = (triangles.par_iter())
        .map(|triangle| {
            let [a, b, c] = triangle.map(|node| points[node as usize]);
            let area = (b - a).cross(&(c - a));
            (area.try_normalize(0.0).unwrap_or_default(), area.norm())
        })
        .collect();
    let at_nodes = elements_at_nodes(mesh);
    let smoothed = |node: u32, (own, own_area): (Vector, f64)| {
        let fan = at_nodes
            .get(node as usize)
            .unwrap_or_default()
            .iter()
            .take(FAN);
        let sum: Vector = (fan.map(|&other| faces[other as usize]))
            .filter(|(normal, _)| normal.dot(&own).abs() > SMOOTH)
            .map(|(normal, area)| normal * area.copysign(normal.dot(&own)))
            .sum();
        sum.try_normalize(own_area / 2.0).unwrap_or(own).cast()
    };
    (triangles.par_iter().zip(&faces))
        .map(|(triangle, &face)| triangle.map(|node| smoothed(node, face)))
        .collect()
}
