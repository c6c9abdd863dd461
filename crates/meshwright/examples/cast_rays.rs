//! Measures a part's thickness at each face with rays through an octree.
//!
//! `cargo run --release --example cast_rays`, in the checkout.

use meshwright::{
    geometry::{centroids, face_normals},
    mesh_core::{Progress, surface_triangles},
    prelude::*,
    spatial::{IndexKind, Ray, build_index},
};

fn main() -> Result<(), meshwright::Error> {
    let part = read_mesh("docs/samples/result.vtu", &Default::default())?.mesh;
    let index = build_index(
        part.nodes(),
        &surface_triangles(&part).triangles,
        IndexKind::Octree,
    )?;

    let mut rays = Vec::new();
    for (center, normal) in centroids(&part)
        .into_iter()
        .zip(face_normals(&part).normals)
    {
        // Starting a little way in, a ray does not meet its own face.
        rays.push(Ray::new(center, -normal)?.between(1e-6, f64::INFINITY));
    }
    let hits = index.nearest_hits(&rays, &Progress::default())?;

    let thinnest = hits
        .iter()
        .flatten()
        .map(|hit| hit.distance)
        .fold(f64::INFINITY, f64::min);
    println!(
        "{} rays; the part is {thinnest:.2} thick at its thinnest",
        rays.len()
    );
    assert!(
        hits.iter().all(Option::is_some),
        "no ray leaves a closed surface"
    );
    Ok(())
}
