//! Neither the number of threads nor the vector instructions change an answer.

use std::{
    hash::{DefaultHasher, Hash, Hasher},
    process::Command,
};

use meshwright_mesh_core::{Progress, simd_level};
use meshwright_spatial::{Bvh, PointIndex, Ray, TriangleIndex, TriangleOctree};
use meshwright_testkit::{offset_nodes, part, seeded};

use crate::ray;

/// Holds the digest that the parent process found.
const EXPECTED: &str = "MESHWRIGHT_TEST_DIGEST";

fn digest() -> String {
    let (mesh, quiet) = (part(45), Progress::default());
    let (nodes, triangles) = (mesh.nodes(), mesh.elements().as_triangles().unwrap());
    let (points, normals) = offset_nodes(&mesh, &mut seeded(1));
    let both_ways = |(point, normal)| ray(point, normal).both_ways().with_tolerance(1e-4);
    let rays: Vec<Ray> = points
        .iter()
        .copied()
        .zip(normals)
        .step_by(3)
        .map(both_ways)
        .collect();
    let octree = TriangleOctree::new(nodes, triangles, &Default::default()).unwrap();
    let mut hasher = DefaultHasher::new();
    for leaf in octree.octree().leaves() {
        (leaf.id(), leaf.items()).hash(&mut hasher);
    }
    let indexes: [&dyn TriangleIndex; 2] = [&octree, &Bvh::new(nodes, triangles).unwrap()];
    for index in indexes {
        let answers = (
            index.nearest_hits(&rays, &quiet).unwrap(),
            index.all_hits_of_each(&rays, &quiet).unwrap(),
            index.closest_points(&points[..2000], None, &quiet).unwrap(),
        );
        format!("{answers:?}").hash(&mut hasher);
    }
    let neighbors =
        PointIndex::new(nodes)
            .unwrap()
            .k_nearest_to_each(&points[..2000], 4, None, &quiet);
    format!("{neighbors:?}").hash(&mut hasher);
    hasher.finish().to_string()
}

#[test]
fn on_one_thread_and_on_five() {
    let on = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
    };
    assert_eq!(on(1).install(digest), on(5).install(digest));
}

/// The instructions are chosen once for a process, so the test runs itself again in another.
#[test]
fn with_baseline_instructions() {
    if let Ok(expected) = std::env::var(EXPECTED) {
        let baseline = fearless_simd::Level::baseline();
        assert_eq!(format!("{:?}", simd_level()), format!("{baseline:?}"));
        return assert_eq!(digest(), expected);
    }
    let child = Command::new(std::env::current_exe().unwrap())
        .args(["--exact", "same_bits::with_baseline_instructions"])
        .envs([
            (EXPECTED, digest().as_str()),
            ("MESHWRIGHT_SIMD", "baseline"),
        ])
        .output()
        .unwrap();
    let report = String::from_utf8_lossy(&child.stdout);
    assert!(
        child.status.success() && report.contains("1 passed"),
        "{report}"
    );
}
