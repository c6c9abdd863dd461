//! Closed triangle surfaces that face outward.

use std::f64::consts::TAU;

use meshwright_mesh_core::{ElementType, Mesh, Point, Vector, outer_surface, surface_triangles};

use crate::block;

/// The unit sphere, in `12 × divisions²` triangles.
pub fn sphere(divisions: usize) -> Mesh {
    let side = block(
        ElementType::Quad4,
        [divisions, divisions, 1],
        [2.0, 2.0, 0.0],
    );
    let cube = outer_surface(&block(ElementType::Hex8, [1; 3], [2.0; 3])).mesh;
    let (mut nodes, mut triangles) = (Vec::new(), Vec::new());
    for face in cube.elements().iter() {
        let [origin, right, _, up] =
            [0, 1, 2, 3].map(|at| cube.nodes()[face.nodes[at] as usize] - Vector::repeat(1.0));
        let first = nodes.len() as u32;
        triangles.extend(
            surface_triangles(&side)
                .triangles
                .iter()
                .map(|triangle| triangle.map(|node| node + first)),
        );
        nodes.extend(side.nodes().iter().map(|at| {
            let on_cube = origin + (right - origin) * (at.x / 2.0) + (up - origin) * (at.y / 2.0);
            // The tangent spreads the nodes evenly by angle.
            Point::from(on_cube.coords.map(|x| (x * TAU / 8.0).tan()).normalize())
        }));
    }
    let loose = Mesh::from_triangles(nodes, triangles).expect("the nodes are finite");
    meshwright_mesh_core::weld(&loose, &Default::default())
        .expect("the default tolerance is valid")
        .mesh
}

/// A ring of radius 1 and thickness 0.7 around the z axis, in `6 × divisions²` triangles.
pub fn torus(divisions: usize) -> Mesh {
    ring(3 * divisions, divisions, |along, around| {
        let radius = 1.0 + 0.35 * around.cos();
        Point::new(
            radius * along.cos(),
            radius * along.sin(),
            0.35 * around.sin(),
        )
    })
}

/// A cam-like ring, about 110 × 80 × 35, with no symmetry, in `6 × divisions²` triangles.
pub fn part(divisions: usize) -> Mesh {
    ring(3 * divisions, divisions, |along, around| {
        let bump = |at: f64, sharpness: f64| (sharpness * ((along - at).cos() - 1.0)).exp();
        let width = 7.0 + 11.0 * bump(0.2, 5.0) + 4.0 * bump(2.4, 14.0);
        let height = 6.0 + 10.0 * bump(4.0, 7.0) + 3.0 * bump(0.2, 3.0);
        // A rounded square, so that the part has flat faces and soft edges.
        let squareness = (around.cos().powi(4) + around.sin().powi(4)).powf(-0.25);
        let radius = 30.0 + width * (0.6 + squareness * around.cos());
        let z = height * (0.5 + squareness * around.sin()) + 3.0 * (2.0 * along + 0.7).sin();
        Point::new(1.15 * radius * along.cos(), 0.9 * radius * along.sin(), z)
    })
}

fn ring(along: usize, around: usize, position: impl Fn(f64, f64) -> Point) -> Mesh {
    let grid = || (0..along).flat_map(|i| (0..around).map(move |j| (i, j)));
    let nodes = grid().map(|(i, j)| {
        position(
            TAU * i as f64 / along as f64,
            TAU * j as f64 / around as f64,
        )
    });
    let node = |i: usize, j: usize| ((i % along) * around + j % around) as u32;
    let triangles = grid().flat_map(|(i, j)| {
        [
            [node(i, j), node(i + 1, j), node(i + 1, j + 1)],
            [node(i, j), node(i + 1, j + 1), node(i, j + 1)],
        ]
    });
    Mesh::from_triangles(nodes.collect(), triangles.collect()).expect("the nodes are finite")
}
