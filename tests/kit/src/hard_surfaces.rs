//! Surfaces that are hard on a spatial index.

use std::f64::consts::TAU;

use meshwright_mesh_core::{Mesh, Point, Vector, surface_triangles};
use nalgebra::Rotation3;

/// Twelve closed shafts, as a CAD program cuts them: each in `2 × segments` slivers of its whole
/// length, and a fan at each end. Half of them lie along x, y or z, and half askew.
pub fn shafts(segments: u32) -> Mesh {
    let (mut nodes, mut triangles) = (Vec::new(), Vec::new());
    for shaft in 0..12 {
        let step = f64::from(shaft);
        let turn = match shaft % 2 {
            0 => Rotation3::new(Vector::ith(shaft as usize % 3, TAU / 4.0)),
            _ => Rotation3::from_euler_angles(0.4 * step, 0.3 + 0.7 * step, 1.1 * step),
        };
        let center = Point::new((step % 4.0) * 7.0, (step / 4.0).floor() * 7.0, step * 0.3);
        let (first, radius) = (nodes.len() as u32, 0.4 + 0.05 * step);
        for segment in 0..=segments {
            let angle = TAU * f64::from(segment) / f64::from(segments);
            let reach = if segment == segments { 0.0 } else { radius };
            let end = |z: f64| Vector::new(reach * angle.cos(), reach * angle.sin(), z);
            nodes.extend([-3.0, 3.0].map(|z| center + turn * end(z)));
        }
        for segment in 0..segments {
            let [a, b, hub] = [segment, (segment + 1) % segments, segments].map(|i| first + 2 * i);
            triangles.extend([[a, b, b + 1], [a, b + 1, a + 1]]);
            triangles.extend([[hub, b, a], [hub + 1, a + 1, b + 1]]);
        }
    }
    Mesh::from_triangles(nodes, triangles).expect("the nodes are finite")
}

/// The surface of `object`, standing on two triangles that are a thousand times its size.
pub fn on_floor(object: &Mesh) -> Mesh {
    let bounds = object.bounds().expect("the object has nodes");
    let foot = Point::new(bounds.center().x, bounds.min.y, bounds.center().z);
    let corners = [[-0.6, -0.3], [-0.6, 0.7], [0.4, 0.7], [0.4, -0.3]];
    let floor = corners.map(|[x, z]| foot + Vector::new(x, 0.0, z) * (1e3 * bounds.diagonal()));
    let first = object.nodes().len() as u32;
    let mut triangles = surface_triangles(object).triangles.into_owned();
    triangles.extend([[0, 1, 2], [0, 2, 3]].map(|triangle| triangle.map(|node| first + node)));
    Mesh::from_triangles([object.nodes(), &floor].concat(), triangles)
        .expect("the nodes are finite")
}
