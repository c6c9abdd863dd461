//! The spatial queries against closed forms and brute force.

mod agreement;
mod closest;
mod grid;
mod octree;
mod points;
mod rays;
mod same_bits;
mod solids;
mod watertight;

use meshwright_mesh_core::{Mesh, Point, Vector, surface_triangles};
use meshwright_spatial::{
    IndexKind, OctreeOptions, Ray, TriangleIndex, TriangleOctree, build_index,
};
use rand::{Rng, RngExt};

/// Brute force, the BVH, the octree, and an octree of very small leaves.
fn indexes(nodes: &[Point], triangles: &[[u32; 3]]) -> Vec<Box<dyn TriangleIndex>> {
    let kinds = [IndexKind::BruteForce, IndexKind::Bvh, IndexKind::Octree];
    let mut all = Vec::from(kinds.map(|kind| build_index(nodes, triangles, kind).unwrap()));
    all.push(Box::new(
        TriangleOctree::new(nodes, triangles, &leaves_of(7)).unwrap(),
    ));
    all
}

fn indexes_of(mesh: &Mesh) -> Vec<Box<dyn TriangleIndex>> {
    indexes(mesh.nodes(), &surface_triangles(mesh).triangles)
}

fn leaves_of(size: usize) -> OctreeOptions {
    let mut options = OctreeOptions::default();
    options.leaf_size = Some(size);
    options
}

fn ray(origin: impl Into<Point>, direction: impl Into<Vector>) -> Ray {
    Ray::new(origin.into(), direction.into()).unwrap()
}

fn moved(mesh: &Mesh, to: impl Fn(&Point) -> Point) -> Mesh {
    let nodes = mesh.nodes().iter().map(to).collect();
    mesh.clone().with_nodes(nodes).unwrap()
}

/// A random vector in the cube from −1 to 1.
fn jitter(rng: &mut impl Rng) -> Vector {
    Vector::from_fn(|_, _| rng.random_range(-1.0..1.0))
}

/// Rays in and around the cube from 0 to `side`, with whole directions and origins on a lattice of
/// halves. Most start on a wall, run along one, or pass through edges and corners.
fn lattice_rays(side: i32, count: usize, rng: &mut impl Rng) -> Vec<(Point, Vector)> {
    let draw = |_| {
        let origin = Vector::from_fn(|_, _| f64::from(rng.random_range(-2..=2 * side + 2)) / 2.0);
        let direction = Vector::from_fn(|_, _| f64::from(rng.random_range(-3..=3)));
        (Point::from(origin), direction)
    };
    let rays = (0..count).map(draw);
    rays.filter(|ray| ray.1 != Vector::zeros()).collect()
}

/// Where a line is in a box that owns its low walls, and its high walls where those are at `outer`.
fn stretch_in(
    (origin, direction): (Point, Vector),
    [min, max, outer]: [Point; 3],
    (mut entry, mut exit): (f64, f64),
) -> Option<(f64, f64)> {
    for axis in 0..3 {
        let x = origin[axis];
        if direction[axis] != 0.0 {
            let [a, b] =
                [min, max].map(|wall| (wall[axis] - x) / direction[axis] * direction.norm());
            (entry, exit) = (entry.max(a.min(b)), exit.min(a.max(b)));
        } else if x < min[axis] || x > max[axis] || x == max[axis] && x != outer[axis] {
            return None;
        }
    }
    (entry < exit).then_some((entry, exit))
}

/// Forwards, both ways, a short piece, and a piece behind the origin.
const STRETCHES: [(f64, f64); 4] = [
    (0.0, f64::INFINITY),
    (f64::NEG_INFINITY, f64::INFINITY),
    (0.5, 3.0),
    (-4.0, -1.0),
];
