//! Projection, mapping and deviation against closed forms.

mod barycentric;
mod curved_faces;
mod deviation;
mod fields;
mod images;
mod projecting;
mod saved;
mod surfaces;
mod volumes;

use meshwright_mesh_core::{ElementType, Field, Location, Mesh, Point, Vector};
use meshwright_projection::{MapMode, MapOptions, Mapped};
use meshwright_testkit::block;
use rand::{Rng, RngExt};

fn linear(point: &Point) -> f64 {
    1.0 + 2.0 * point.x - 3.0 * point.y + 0.5 * point.z
}

fn quadratic(p: &Point) -> f64 {
    linear(p) + p.x * p.x - 2.0 * p.y * p.y + 0.7 * p.z * p.z + p.x * p.y - p.y * p.z
        + 3.0 * p.x * p.z
}

/// The mesh with the node field `f`.
fn with_field(mut mesh: Mesh, value: impl Fn(&Point) -> f64) -> Mesh {
    let field = Field::scalar("f", mesh.nodes().iter().map(value).collect());
    mesh.insert_field(Location::Node, field).unwrap();
    mesh
}

fn values<'a>(mapped: &'a Mapped, name: &str) -> &'a [f64] {
    mapped.mesh.find_field(name).unwrap().1.values()
}

fn in_mode(mode: MapMode) -> MapOptions {
    let mut options = MapOptions::default();
    options.mapping.mode = Some(mode);
    options
}

fn moved(mesh: &Mesh, to: impl Fn(&Point) -> Point) -> Mesh {
    let nodes = mesh.nodes().iter().map(to).collect();
    mesh.clone().with_nodes(nodes).unwrap()
}

fn cloud(points: &[[f64; 3]]) -> Mesh {
    Mesh::from_points(points.iter().copied().map(Point::from).collect()).unwrap()
}

/// The unit square at height `z`, facing up.
fn plate(own: ElementType, cells: usize, z: f64) -> Mesh {
    moved(&block(own, [cells; 3], [1.0; 3]), |p| p + Vector::z() * z)
}

fn in_unit_cube(count: usize, rng: &mut impl Rng) -> Vec<Point> {
    (0..count)
        .map(|_| rng.random::<[f64; 3]>().into())
        .collect()
}

fn types_of_dimension(dimension: usize) -> impl Iterator<Item = ElementType> {
    (ElementType::ALL.iter().copied()).filter(move |own| own.dimension() == dimension)
}

/// NaN matches only NaN.
#[track_caller]
fn assert_close(found: &[f64], right: impl IntoIterator<Item = f64>, tolerance: f64, case: &str) {
    let right: Vec<f64> = right.into_iter().collect();
    assert_eq!(found.len(), right.len(), "{case}");
    for (at, (found, right)) in found.iter().zip(right).enumerate() {
        let is_close = (found - right).abs() <= tolerance || found.is_nan() && right.is_nan();
        assert!(is_close, "{case}, value {at}: {found}, not {right}");
    }
}
