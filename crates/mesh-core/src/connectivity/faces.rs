use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::sides::{Side, shared_faces};
use crate::{
    Edited, Element, ElementType, Elements, IndexMap, Mesh, Point, Ragged, Vector,
    disjoint_sets::DisjointSets,
};

/// Faces of a mesh's elements, in the order of those elements.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Faces {
    /// The faces as surface elements on the mesh's nodes.
    pub faces: Elements,
    /// The element that each face belongs to.
    pub parents: Vec<u32>,
}

/// Flat triangles that cover the [`surface_faces`].
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SurfaceTriangles<'a> {
    /// The triangles, on the mesh's nodes. A mesh of triangles lends its own.
    pub triangles: Cow<'a, [[u32; 3]]>,
    /// The element that each triangle belongs to.
    pub parents: Vec<u32>,
}

/// Every face of every solid and surface element once, as the first element to use it has it.
pub fn unique_faces(mesh: &Mesh) -> Faces {
    let shared = shared_faces(&mesh.elements, mesh.nodes.len(), 2);
    gather(mesh, shared.iter().map(|uses| uses[0]).collect(), |_| false)
}

/// The faces that belong to one solid only, facing outward even where solids are wound inside out.
pub fn outer_faces(mesh: &Mesh) -> Faces {
    exposed_faces(mesh, 3)
}

/// The surface that a mesh shows: its surface elements and its [`outer_faces`]. A surface element
/// that lies on an outer face is left out, so that no part is there twice.
pub fn surface_faces(mesh: &Mesh) -> Faces {
    if mesh.dimension() == 3 {
        return exposed_faces(mesh, 2);
    }
    let parents: Vec<u32> = mesh
        .elements
        .types()
        .iter()
        .zip(0..)
        .filter(|(t, _)| t.dimension() == 2)
        .map(|(_, index)| index)
        .collect();
    Faces {
        faces: mesh.elements.picking(&parents),
        parents,
    }
}

/// The [`surface_faces`] as a mesh of their own, without the other nodes. Each face has its
/// parent's fields and sets, and `elements.old_from_new` names that parent.
pub fn outer_surface(mesh: &Mesh) -> Edited {
    let Faces { faces, parents } = surface_faces(mesh);
    Edited::extracting(mesh, faces, IndexMap::picking(parents, mesh.elements.len()))
}

/// Cuts the [`surface_faces`] into triangles through all their nodes. A concave quad is cut along
/// the diagonal that lies inside it.
pub fn surface_triangles(mesh: &Mesh) -> SurfaceTriangles<'_> {
    if let Some(triangles) = mesh.elements.as_triangles() {
        return SurfaceTriangles {
            triangles: Cow::Borrowed(triangles),
            parents: (0..triangles.len() as u32).collect(),
        };
    }
    let surface = surface_faces(mesh);
    let (mut triangles, mut parents) = (Vec::new(), Vec::new());
    for (face, &parent) in surface.faces.iter().zip(&surface.parents) {
        triangles.extend(
            cuts(&mesh.nodes, face)
                .iter()
                .map(|cut| cut.map(|local| face.nodes[usize::from(local)])),
        );
        parents.resize(triangles.len(), parent);
    }
    SurfaceTriangles {
        triangles: Cow::Owned(triangles),
        parents,
    }
}

fn cuts(points: &[Point], face: Element<'_>) -> &'static [[u8; 3]] {
    if face.element_type == ElementType::Quad4 {
        let [a, b, c, d] = [0, 1, 2, 3].map(|corner| points[face.nodes[corner] as usize]);
        let folds = |a: Point, b: Point, c: Point, d: Point| {
            (b - a).cross(&(c - a)).dot(&(c - a).cross(&(d - a))) < 0.0
        };
        if folds(a, b, c, d) && !folds(b, c, d, a) {
            return &[[1, 2, 3], [1, 3, 0]];
        }
    }
    face.element_type.triangles()
}

fn exposed_faces(mesh: &Mesh, min_dimension: usize) -> Faces {
    let shared = shared_faces(&mesh.elements, mesh.nodes.len(), min_dimension);
    let is_solid = |side: &&Side| mesh.elements.types()[side.element as usize].dimension() == 3;
    let mut exposed = Vec::new();
    for uses in shared.iter() {
        let outer = uses.iter().filter(is_solid).count() == 1;
        exposed.extend(uses.iter().filter(|side| is_solid(side) == outer));
    }
    let inside_out = inside_out_solids(mesh, &shared);
    gather(mesh, exposed, |element| inside_out[element as usize])
}

/// The solids whose node order must be turned for their faces to point outward.
///
/// Neighbours decide, not each solid's own volume: a crushed element with a negative volume is
/// still wound like those around it, and turning its faces would tear the surface.
fn inside_out_solids(mesh: &Mesh, shared: &Ragged<Side>) -> Vec<bool> {
    let count = mesh.elements.len();
    let is_solid = |element: usize| mesh.elements.types()[element].dimension() == 3;
    // Member 2e is element e as it is wound, and member 2e + 1 is the same element turned.
    let windings = DisjointSets::new(2 * count);
    for uses in shared.iter() {
        let mut solids = uses.iter().filter(|side| is_solid(side.element as usize));
        if let (Some(a), Some(b), None) = (solids.next(), solids.next(), solids.next()) {
            let disagree = u32::from(a.forward == b.forward);
            windings.join(2 * a.element, 2 * b.element + disagree);
            windings.join(2 * a.element + 1, 2 * b.element + 1 - disagree);
        }
    }
    let leaders = windings.into_leaders();
    let mut volumes = vec![0.0; 2 * count];
    for element in (0..count).filter(|&element| is_solid(element)) {
        let volume = rough_volume(&mesh.nodes, mesh.elements.at(element));
        volumes[leaders[2 * element] as usize] += volume;
        volumes[leaders[2 * element + 1] as usize] -= volume;
    }
    (0..count)
        .map(|element| volumes[leaders[2 * element] as usize] < 0.0)
        .collect()
}

/// Six times the signed volume between a solid's corners.
fn rough_volume(points: &[Point], solid: Element<'_>) -> f64 {
    let from_first = |local: u8| -> Vector {
        points[solid.nodes[usize::from(local)] as usize] - points[solid.nodes[0] as usize]
    };
    let under_face = |face: crate::LocalFace| -> f64 {
        let cuts = face.element_type.first_order().triangles().iter();
        cuts.map(|cut| cut.map(|corner| from_first(face.nodes[usize::from(corner)])))
            .map(|[a, b, c]| a.dot(&b.cross(&c)))
            .sum()
    };
    solid.element_type.faces().map(under_face).sum()
}

fn gather(mesh: &Mesh, mut sides: Vec<Side>, turn: impl Fn(u32) -> bool) -> Faces {
    sides.sort_unstable();
    let mut faces = Elements::new();
    for side in &sides {
        let (element, face) = side.face(&mesh.elements);
        let position = |at: usize| {
            if turn(side.element) {
                usize::from(face.element_type.flipped()[at])
            } else {
                at
            }
        };
        faces.push_valid(
            face.element_type,
            (0..face.nodes.len()).map(|at| element.nodes[usize::from(face.nodes[position(at)])]),
        );
    }
    Faces {
        faces,
        parents: sides.iter().map(|side| side.element).collect(),
    }
}
