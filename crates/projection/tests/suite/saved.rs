//! `mapping_v1.json` stands for the files that users have saved. It must never change.

use meshwright_mesh_core::{Field, FieldKind, Location, Mesh, Point};
use meshwright_projection::{MapMode, Mapping, MappingOptions};
use meshwright_testkit::{part, subdivide};
use serde_json::{Value, json};

use crate::assert_close;

const VERSION_1: &str = include_str!("mapping_v1.json");

#[test]
fn a_file_of_version_1_loads_and_maps() {
    let mapping: Mapping = serde_json::from_str(VERSION_1).unwrap();
    let nan = f64::NAN;
    assert_eq!(
        (mapping.mode(), mapping.mapped(), mapping.unmapped()),
        (MapMode::Closest, 3, 1)
    );
    assert_close(
        mapping.distances().values(),
        [0.5, 0.0, 0.25, nan],
        0.0,
        "distances",
    );
    let heat = Field::scalar("heat", vec![0.0, 4.0, 44.0, 40.0]);
    let (_, heat) = mapping.apply(Location::Node, &heat).unwrap();
    assert_close(heat.values(), [13.0, 31.0, 4.0, nan], 0.0, "node field");
    let flow = Field::new(
        "flow",
        FieldKind::Vector,
        3,
        vec![1.0, 2.0, 3.0, 7.0, 8.0, 9.0],
    )
    .unwrap();
    let (location, flow) = mapping.apply(Location::Element, &flow).unwrap();
    assert_eq!(location, Location::Element);
    assert_close(flow.values(), [-2.0, 1.0, 3.0], 1e-15, "element field");
}

#[test]
fn the_same_job_is_saved_in_that_format() {
    let mut right: Value = serde_json::from_str(VERSION_1).unwrap();
    let mesh = |nodes: [[f64; 3]; 4], triangles| {
        Mesh::from_triangles(nodes.map(Point::from).into(), triangles).unwrap()
    };
    let source = mesh(
        [[0., 0., 0.], [4., 0., 0.], [4., 4., 0.], [0., 4., 0.]],
        vec![[0, 1, 2], [0, 2, 3]],
    );
    let target = mesh(
        [[9., 3., 0.5], [7., 1., 0.], [10., 4., -0.25], [0.; 3]],
        vec![[0, 1, 2]],
    );
    let options = json!({"max_distance": 1, "element_fields": true, "target_from_source": right["target_from_source"]});
    let options: MappingOptions = serde_json::from_value(options).unwrap();
    let saved = serde_json::to_value(Mapping::new(&source, &target, &options).unwrap()).unwrap();
    // The wording of a warning is no part of the format.
    right["warnings"][0] = saved["warnings"][0].clone();
    assert_eq!(saved, right);
}

#[test]
fn saving_and_loading_keeps_every_bit() {
    let mapping = Mapping::new(&part(7), &subdivide(&part(5)), &Default::default()).unwrap();
    let text = serde_json::to_string(&mapping).unwrap();
    assert!(serde_json::from_str::<Mapping>(&text).unwrap() == mapping);
}

#[test]
fn a_later_version_or_a_damaged_file_is_refused_with_the_cause() {
    let damages = [
        ("/version", json!(2), "format version 2"),
        ("/weights/column_count", json!(3), "column 3"),
        ("/weights/columns/offsets/1", json!(9), "offset"),
        ("/weights/values", json!([1.0]), "1 values for 7 columns"),
        ("/weights/values/4", json!(0.75), "row 1"),
        ("/distances", json!([0.0]), "1 distances"),
        ("/distances/2", json!(-1.0), "node 2"),
        ("/node_sources/0", json!(2), "element 2"),
        ("/element_sources", json!([0, 0]), "2 element_sources"),
    ];
    for (place, value, cause) in damages {
        let mut file: Value = serde_json::from_str(VERSION_1).unwrap();
        *file.pointer_mut(place).unwrap() = value;
        let fault = serde_json::from_value::<Mapping>(file)
            .unwrap_err()
            .to_string();
        assert!(fault.contains(cause), "{place}: {fault}");
    }
}
