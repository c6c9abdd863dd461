use std::collections::HashMap;

use meshwright_mesh_core::{Mesh, remove_unused_nodes, surface_triangles};

/// The used part of a surface with each triangle split in four. Fields are left behind.
pub fn subdivide(surface: &Mesh) -> Mesh {
    let surface = remove_unused_nodes(surface).mesh;
    let mut nodes = surface.nodes().to_vec();
    let mut middles = HashMap::new();
    let mut triangles = Vec::new();
    for &[a, b, c] in surface_triangles(&surface).triangles.iter() {
        let [ab, bc, ca] = [[a, b], [b, c], [c, a]].map(|[from, to]| {
            *middles
                .entry([from.min(to), from.max(to)])
                .or_insert_with(|| {
                    nodes.push(nalgebra::center(&nodes[from as usize], &nodes[to as usize]));
                    nodes.len() as u32 - 1
                })
        });
        triangles.extend([[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]);
    }
    Mesh::from_triangles(nodes, triangles).expect("midpoints of a valid mesh are valid")
}
