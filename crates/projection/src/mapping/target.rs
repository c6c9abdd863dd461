//! The places at which a target asks for values, and their normals.

use meshwright_geometry::{
    NodeNormalOptions, PointNormalOptions, face_normals, node_normals, point_normals,
};
use meshwright_mesh_core::{FieldKind, Location, Mesh, Point, Progress, Vector};
use rayon::prelude::*;

use crate::Error;

/// The mesh's own node normals, and computed ones where it has none. Zero where neither exists.
pub(super) fn normals_at_nodes(mesh: &Mesh, progress: &Progress) -> Result<Vec<Vector>, Error> {
    let Some(mut normals) = own_normals(mesh) else {
        return computed_normals(mesh, progress);
    };
    if normals.contains(&Vector::zeros()) {
        let pairs = normals.iter_mut().zip(computed_normals(mesh, progress)?);
        pairs
            .filter(|pair| *pair.0 == Vector::zeros())
            .for_each(|(own, computed)| *own = computed);
    }
    Ok(normals)
}

pub(super) fn own_normals(mesh: &Mesh) -> Option<Vec<Vector>> {
    let field = mesh
        .fields(Location::Node)
        .iter()
        .find(|field| field.kind() == FieldKind::Normal)?;
    let unit = |row: &[f64]| {
        let normal = Vector::from_row_slice(row).normalize();
        if normal.iter().all(|x| x.is_finite()) {
            normal
        } else {
            Vector::zeros()
        }
    };
    Some(field.rows().map(unit).collect())
}

fn computed_normals(mesh: &Mesh, progress: &Progress) -> Result<Vec<Vector>, Error> {
    if mesh.dimension() >= 2 {
        return Ok(node_normals(mesh, &NodeNormalOptions::default())?.normals);
    }
    let mut options = PointNormalOptions::default();
    options.progress = progress.clone();
    Ok(point_normals(mesh.nodes(), &options)?.normals)
}

/// The middle of each element, by its shape functions, so that it is on a curved face.
pub(super) fn centroids(mesh: &Mesh) -> Vec<Point> {
    let weights: Vec<_> = (meshwright_mesh_core::ElementType::ALL.iter())
        .map(|own| own.shape_functions(&own.local_center()))
        .collect();
    let centroid = |index: usize| {
        let nodes = &mesh.elements().connectivity()[index];
        let base = mesh.nodes()[nodes[0] as usize];
        let terms = nodes
            .iter()
            .zip(weights[mesh.elements().types()[index] as usize].iter());
        base + terms
            .map(|(&node, &weight)| (mesh.nodes()[node as usize] - base) * weight)
            .sum::<Vector>()
    };
    (0..mesh.elements().len())
        .into_par_iter()
        .with_min_len(1024)
        .map(centroid)
        .collect()
}

/// A face's own normal, on the side of its nodes' normals; for other elements, the mean of those.
pub(super) fn normals_at_centroids(mesh: &Mesh, at_nodes: &[Vector]) -> Vec<Vector> {
    let mut normals = face_normals(mesh).normals;
    normals
        .par_iter_mut()
        .enumerate()
        .for_each(|(index, normal)| {
            let nodes = mesh.elements().connectivity()[index].iter();
            let mean: Vector = nodes.map(|&node| at_nodes[node as usize]).sum();
            if *normal == Vector::zeros() {
                *normal = mean;
            } else if normal.dot(&mean) < 0.0 {
                *normal = -*normal;
            }
        });
    normals
}
