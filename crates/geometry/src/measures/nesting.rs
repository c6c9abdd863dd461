//! Which closed parts of a surface lie inside others.

use meshwright_mesh_core::{Mesh, Ragged, Vector, surface_triangles};

use crate::unit_frame::{UnitFrame, direction};

/// For each part, how often the other parts wind around a point just inside it. `signs` holds the
/// sign of each part's volume.
pub(super) fn depths(mesh: &Mesh, parts: &Ragged, signs: &[f64], frame: &UnitFrame) -> Vec<f64> {
    let mut depths = vec![0.0; parts.len()];
    if parts.len() < 2 {
        return depths;
    }
    let mut part_of = vec![0; mesh.elements().len()];
    for (part, elements) in parts.iter().enumerate() {
        elements.iter().for_each(|&it| part_of[it as usize] = part);
    }
    let surface = surface_triangles(mesh);
    let triangles = (surface.triangles.iter().zip(&surface.parents)).map(|(nodes, &element)| {
        let corners = nodes.map(|node| frame.local(&mesh.nodes()[node as usize]));
        (part_of[element as usize], corners)
    });

    let mut probes: Vec<_> = (0..parts.len()).map(|it| (Vector::zeros(), it)).collect();
    let mut largest = vec![0.0; parts.len()];
    for (part, [a, b, c]) in triangles.clone() {
        let area = (b - a).cross(&(c - a));
        if area.norm() > largest[part] {
            largest[part] = area.norm();
            // Odd shares keep the ray off the edges of regular grids.
            let on_face = a + (b - a) * 0.311_729_3 + (c - a) * 0.357_181_7;
            let inward = direction(&area) * -signs[part];
            probes[part].0 = on_face + inward * (1e-4 * area.norm().sqrt());
        }
    }

    probes.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
    for (part, corners) in triangles {
        let across = Vector::from(corners.map(|corner| corner.x));
        let from = probes.partition_point(|(probe, _)| probe.x < across.min());
        let to = probes.partition_point(|(probe, _)| probe.x <= across.max());
        for (probe, owner) in probes[from..to].iter().filter(|it| it.1 != part) {
            depths[*owner] += crossing_above(corners.map(|corner| corner - probe));
        }
    }
    depths
}

/// 1 if the positive z axis passes through the triangle from behind, −1 from the front, else 0.
fn crossing_above([a, b, c]: [Vector; 3]) -> f64 {
    let shares = [(b, c), (c, a), (a, b)].map(|(from, to)| from.xy().perp(&to.xy()));
    let height = shares[0] * a.z + shares[1] * b.z + shares[2] * c.z;
    let side = height.signum();
    match shares.iter().all(|share| share * side > 0.0) {
        true => side,
        false => 0.0,
    }
}
