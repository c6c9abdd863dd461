use meshwright_mesh_core::{Mesh, Point, Transform, Vector, surface_triangles};
use nalgebra::{Quaternion, UnitQuaternion};
use rand::{Rng, RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;

/// A generator that gives the same numbers on every machine.
pub fn seeded(seed: u64) -> Pcg64 {
    Pcg64::seed_from_u64(seed)
}

/// A unit vector, uniform over the sphere.
pub fn random_direction(rng: &mut impl Rng) -> Vector {
    Vector::from_fn(|_, _| rng.sample(StandardNormal)).normalize()
}

/// A uniformly random rotation, then a shift of up to `max_shift` along each axis.
pub fn random_pose(rng: &mut impl Rng, max_shift: f64) -> Transform {
    let turn = Quaternion::from(nalgebra::Vector4::<f64>::from_fn(|_, _| {
        rng.sample(StandardNormal)
    }));
    let shift = Vector::from_fn(|_, _| rng.random_range(-1.0..1.0) * max_shift);
    Transform::from_parts(
        UnitQuaternion::from_quaternion(turn)
            .to_rotation_matrix()
            .into_inner(),
        shift,
    )
    .expect("a rotation is regular")
}

/// The used nodes of a surface, each moved along its normal by up to ±0.5% of the diagonal, and
/// those (area-weighted) normals.
pub fn offset_nodes(surface: &Mesh, rng: &mut impl Rng) -> (Vec<Point>, Vec<Vector>) {
    let nodes = surface.nodes();
    let mut normals = vec![Vector::zeros(); nodes.len()];
    for triangle in surface_triangles(surface).triangles.iter() {
        let [a, b, c] = triangle.map(|node| nodes[node as usize]);
        triangle
            .iter()
            .for_each(|&node| normals[node as usize] += (b - a).cross(&(c - a)));
    }
    let reach = 0.005 * surface.bounds().map_or(0.0, |bounds| bounds.diagonal());
    let with_normals = nodes
        .iter()
        .zip(normals)
        .filter_map(|(node, normal)| Some((node, normal.try_normalize(0.0)?)));
    with_normals
        .map(|(node, normal)| {
            (
                node + normal * (reach * rng.random_range(-1.0..1.0)),
                normal,
            )
        })
        .unzip()
}
