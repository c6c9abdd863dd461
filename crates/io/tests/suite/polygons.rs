use std::f64::consts::TAU;

use meshwright_io::MeshFormat::Obj;
use meshwright_mesh_core::{Point, surface_triangles};
use meshwright_testkit::{random_pose, seeded};
use rand::RngExt;

use crate::files::{area, assert_warns, read};

fn face(corners: impl Iterator<Item = Point>) -> String {
    let vertices: Vec<_> = corners
        .map(|p| format!("v {} {} {}\n", p.x, p.y, p.z))
        .collect();
    let indices: String = (1..=vertices.len())
        .map(|index| format!(" {index}"))
        .collect();
    format!("{}f{indices}\n", vertices.concat())
}

/// Triangles that all face the right way and have the polygon's area cover it exactly.
fn assert_covered(outline: &[[f64; 2]], seed: u64) {
    let pairs = outline.iter().zip(outline.iter().cycle().skip(1));
    let right = pairs.map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum::<f64>() / 2.0;
    let pose = random_pose(&mut seeded(seed), 100.0);
    let loaded = read(
        Obj,
        face(
            outline
                .iter()
                .map(|&[x, y]| pose.apply(&Point::new(x, y, 0.0))),
        ),
    );
    assert_eq!(loaded.warnings, [""; 0], "seed {seed}");
    assert!(
        (area(&loaded.mesh) / right - 1.0).abs() < 1e-9,
        "seed {seed}"
    );
    let triangles = surface_triangles(&loaded.mesh).triangles;
    assert_eq!(triangles.len(), outline.len() - 2);
    for triangle in triangles.iter() {
        let [a, b, c] = triangle.map(|node| outline[node as usize]);
        let turn = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
        assert!(turn > 0.0, "seed {seed}: {triangle:?}");
    }
}

#[test]
fn random_stars_are_covered_exactly() {
    for seed in 0..200 {
        let rng = &mut seeded(seed);
        let count = rng.random_range(4..40);
        let corner = |k: i32| {
            let angle = TAU * (f64::from(k) + rng.random_range(0.0..0.9)) / f64::from(count);
            let radius = rng.random_range(0.05..1.0);
            [radius * angle.cos(), radius * angle.sin()]
        };
        assert_covered(&(0..count).map(corner).collect::<Vec<_>>(), seed);
    }
}

#[test]
fn awkward_outlines_are_covered_from_any_first_corner() {
    #[rustfmt::skip]
    let outlines: [&[[i32; 2]]; 4] = [
        // A dart, a rectangle with corners along its sides, a spiral, and a frame with a bridge.
        &[[0, 0], [2, 1], [4, 0], [2, 4]],
        &[[0, 0], [1, 0], [2, 0], [3, 0], [3, 1], [3, 2], [1, 2], [0, 2]],
        &[[0, 0], [5, 0], [5, 5], [1, 5], [1, 2], [3, 2], [3, 3], [2, 3], [2, 4], [4, 4], [4, 1], [0, 1]],
        &[[0, 0], [6, 0], [6, 6], [0, 6], [0, 0], [2, 2], [2, 4], [4, 4], [4, 2], [2, 2]],
    ];
    for outline in outlines {
        let mut outline: Vec<_> = outline.iter().map(|corner| corner.map(f64::from)).collect();
        for seed in 0..100 {
            outline.rotate_left(1);
            assert_covered(&outline, seed);
        }
    }
}

#[test]
fn a_comb_of_many_teeth_is_covered() {
    let teeth = (0..2000)
        .rev()
        .flat_map(|k| [[f64::from(2 * k + 1), 50.0], [f64::from(2 * k), 1.0]]);
    let outline: Vec<_> = [[0.0, 0.0], [4000.0, 0.0]]
        .into_iter()
        .chain(teeth)
        .collect();
    assert_covered(&outline, 0);
}

#[test]
fn a_polygon_that_crosses_itself_is_reported() {
    let bow = [[0.0, 0.0], [4.0, 3.0], [5.0, 1.0], [4.0, 0.0], [0.0, 2.0]];
    let loaded = read(Obj, face(bow.iter().map(|&[x, y]| Point::new(x, y, 0.0))));
    assert_warns(&loaded.warnings, &["cross themselves"]);
}
