//! Files that other programs wrote, against the values that other readers found in them.

use std::fs;

use meshwright_io::{MeshFormat::Vtu, read_mesh, read_transform};
use meshwright_mesh_core::{ElementType::*, Location, Mesh, Point};
use meshwright_testkit::shared_path;
use serde_json::Value;

use crate::files::{area, assert_nodes_in_order, assert_same, read, volumes, write};

/// The entries of `expected.json` for images, or those for meshes.
pub(crate) fn expected(of_images: bool) -> Vec<(String, Value)> {
    let text = fs::read(shared_path("formats/expected.json")).unwrap();
    let all: serde_json::Map<_, _> = serde_json::from_slice(&text).unwrap();
    let wanted: Vec<_> = all
        .into_iter()
        .filter(|(_, entry)| entry.get("shape").is_some() == of_images)
        .collect();
    assert!(!wanted.is_empty());
    wanted
}

pub(crate) fn is_near(found: f64, right: f64, tolerance: f64) -> bool {
    (found - right).abs() <= tolerance * right.abs()
}

fn load(name: &str) -> Mesh {
    read_mesh(shared_path(name), &Default::default())
        .unwrap()
        .mesh
}

fn matches(mesh: &Mesh, key: &str, right: &Value) -> bool {
    let corner = |end: &str| Point::from([0, 1, 2].map(|axis| right[end][axis].as_f64().unwrap()));
    match key {
        "nodes" => *right == mesh.nodes().len(),
        "elements" => *right == mesh.elements().len(),
        "area" => is_near(area(mesh), right.as_f64().unwrap(), 1e-5),
        "volume" => is_near(volumes(mesh).iter().sum(), right.as_f64().unwrap(), 1e-5),
        "bounds" => {
            let (found, min, max) = (mesh.bounds().unwrap(), corner("min"), corner("max"));
            (found.min - min).amax().max((found.max - max).amax()) <= 1e-5 * (max - min).norm()
        }
        "node_fields" => {
            let mut names = right.as_array().unwrap().iter();
            names.all(|name| mesh.field(Location::Node, name.as_str().unwrap()).is_some())
        }
        _ => ["from", "read_by"].contains(&key),
    }
}

#[test]
#[ignore = "needs MESHWRIGHT_DATA"]
fn every_mesh_matches_its_expected_values_and_survives_vtu() {
    let mut faults = Vec::new();
    for (name, entry) in expected(false) {
        let mesh = load(&format!("formats/{name}"));
        let wrong = entry
            .as_object()
            .unwrap()
            .iter()
            .filter(|(key, right)| !matches(&mesh, key, right));
        faults.extend(wrong.map(|(key, right)| format!("{name}: {key} is not {right}")));
        if name.starts_with("gmsh/") {
            assert_nodes_in_order(&mesh, &name);
            assert!(volumes(&mesh).iter().all(|&volume| volume > 0.0), "{name}");
        } else {
            assert_same(
                &read(Vtu, write(&mesh, Vtu, &Default::default()).0).mesh,
                &mesh,
                &name,
            );
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
#[ignore = "needs MESHWRIGHT_DATA"]
fn the_surfaces_have_their_listed_counts_and_areas() {
    for (name, nodes, elements, right, tolerance) in [
        ("fandisk.obj", 6475, 12946, 60.66911, 1e-6),
        ("footbones.ply", 2154, 4204, 107.587, 1e-5),
        ("rocker-arm.obj", 10044, 20088, 1.296552, 1e-6),
        ("spot.obj", 2930, 5856, 5.709519, 1e-6),
        ("spot_quads.obj", 2930, 2928, 5.709, 1e-3),
        ("stanford-bunny.obj", 35947, 69451, 0.05712879, 1e-6),
    ] {
        let mesh = load(&format!("data/surfaces/{name}"));
        assert_eq!(
            (mesh.nodes().len(), mesh.elements().len()),
            (nodes, elements),
            "{name}"
        );
        assert!(is_near(area(&mesh), right, tolerance), "{name}");
    }
}

#[test]
#[ignore = "needs MESHWRIGHT_DATA"]
fn the_scans_have_their_listed_counts_and_rigid_poses() {
    for (name, count) in [
        ("bun000", 40256),
        ("bun045", 40097),
        ("lidar_target", 69088),
        ("lidar_source", 69792),
    ] {
        assert_eq!(load(&format!("data/scans/{name}.ply")).nodes().len(), count);
    }
    for name in ["bun000_from_bun045", "lidar_target_from_source"] {
        let pose = read_transform(shared_path(&format!("data/scans/{name}.txt"))).unwrap();
        assert!(is_near(pose.linear().determinant(), 1.0, 1e-4), "{name}");
    }
}

#[test]
#[ignore = "needs MESHWRIGHT_DATA"]
fn the_finite_element_results_have_their_listed_elements_volumes_and_fields() {
    for (name, nodes, types, volume) in [
        (
            "notch_displacement.vtu",
            12717,
            &[(Wedge15, 4), (Hex20, 2188)][..],
            3.849e-4,
        ),
        (
            "notch_stress.vtk",
            3537,
            &[(Wedge6, 4), (Hex8, 2188)],
            3.849e-4,
        ),
        ("bracket_tet10.vtu", 102578, &[(Tet10, 56786)], 7.41),
        ("can.vtu", 6724, &[(Hex8, 4800)], 48.0),
    ] {
        let mesh = load(&format!("data/fe/{name}"));
        assert_eq!(mesh.nodes().len(), nodes, "{name}");
        assert_eq!(
            Vec::from_iter(mesh.elements().type_counts()),
            types,
            "{name}"
        );
        let volumes = volumes(&mesh);
        assert!(is_near(volumes.iter().sum(), volume, 0.02), "{name}");
        if let Some(kind) = name.strip_prefix("notch_") {
            assert!(volumes.iter().all(|&volume| volume > 0.0), "{name}");
            let (field, width) = if kind == "stress.vtk" {
                ("Nodal Stress", 6)
            } else {
                ("Nodal Displacement", 3)
            };
            assert_eq!(
                mesh.field(Location::Node, field).unwrap().components(),
                width
            );
        }
    }
}
