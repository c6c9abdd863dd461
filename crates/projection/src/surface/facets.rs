use std::borrow::Cow;

use meshwright_mesh_core::{ElementType, Faces, Mesh, Point, surface_faces, surface_triangles};
use rayon::prelude::*;

use super::face::Face;

/// The way back from a surface's triangles to its faces.
#[derive(Debug, Clone)]
pub(super) struct Facets {
    faces: Faces,
    /// The face of each triangle.
    face_indices: Vec<u32>,
    /// No face is farther than this from its triangles.
    pub(super) max_sag: f64,
    /// No edge is farther than this from those of the triangles.
    pub(super) max_edge_sag: f64,
}

impl Facets {
    /// The mesh's `surface_triangles`, and the way back unless they are its elements.
    pub(super) fn of(mesh: &Mesh) -> (Cow<'_, [[u32; 3]]>, Option<Self>) {
        if let Some(triangles) = mesh.elements().as_triangles() {
            return (Cow::Borrowed(triangles), None);
        }
        let (triangles, faces) =
            rayon::join(|| surface_triangles(mesh).triangles, || surface_faces(mesh));
        let face_indices = (faces.faces.types().iter().zip(0..))
            .flat_map(|(face_type, face)| std::iter::repeat_n(face, face_type.triangles().len()))
            .collect();
        let (max_sag, max_edge_sag) = (0..faces.faces.len())
            .into_par_iter()
            .filter_map(|face| curved_face(&faces, mesh.nodes(), face as u32))
            .map(|face| (face.sag(), face.edge_sag()))
            .reduce(|| (0.0, 0.0), |a, b| (a.0.max(b.0), a.1.max(b.1)));
        let facets = Self {
            faces,
            face_indices,
            max_sag,
            max_edge_sag,
        };
        (triangles, Some(facets))
    }

    pub(super) fn face_index(&self, triangle: u32) -> u32 {
        self.face_indices[triangle as usize]
    }

    pub(super) fn parent(&self, triangle: u32) -> u32 {
        self.faces.parents[self.face_index(triangle) as usize]
    }

    /// The face of `triangle`, unless that is the triangle itself.
    pub(super) fn face<'a>(&'a self, points: &'a [Point], triangle: u32) -> Option<Face<'a>> {
        curved_face(&self.faces, points, self.face_index(triangle))
    }
}

fn curved_face<'a>(faces: &'a Faces, points: &'a [Point], face: u32) -> Option<Face<'a>> {
    let element = faces.faces.get(face as usize)?;
    (element.element_type != ElementType::Tri3).then(|| Face::new(points, element))
}
