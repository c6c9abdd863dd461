use meshwright_io::MeshFormat::Msh;
use meshwright_mesh_core::Location::{Element, Node};

use crate::files::*;

#[test]
fn sparse_tags_keep_their_order_and_their_numbers() {
    let mesh = sample("sparse_41.msh").mesh;
    assert_eq!(
        points(&mesh),
        [[0.0; 3], [1.5, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 3.0]]
    );
    assert_eq!(elements(&mesh), ["tri3 0 2 1", "tet4 0 1 2 3"]);
    assert_eq!(mesh.numbers(Node).unwrap(), [900_000, 7, 20, 11]);
    assert_eq!(mesh.numbers(Element).unwrap(), [60, 4]);
}

#[test]
fn groups_may_cover_only_some_entities_and_keep_their_tags() {
    let mesh = sample("sparse_41.msh").mesh;
    assert_eq!(mesh.sets(Element).len(), 1);
    assert_eq!(set(&mesh, Element, "loaded face"), [0]);
    assert_mentions(write_text(&mesh, Msh), &["\n2 30 \"loaded face\"\n"]);
}

#[test]
fn data_goes_by_number_and_may_have_gaps() {
    let mesh = sample("sparse_41.msh").mesh;
    assert_eq!(field(&mesh, "heat"), "plain [1.5, 2.5, NaN, 4.5]");
    assert_eq!(
        field(&mesh, "flow"),
        "vector [4.0, 5.0, 6.0, 1.5, 2.0, 3.0]"
    );
}

#[test]
fn later_time_steps_are_fields_of_their_own() {
    let step = "$NodeData\n1\n\"heat\"\n1\n0.5\n3\n1\n1\n1\n20 9.5\n$EndNodeData\n$ElementData";
    let mesh = read(Msh, edited("sparse_41.msh", "$ElementData", step)).mesh;
    assert_eq!(field(&mesh, "heat"), "plain [1.5, 2.5, NaN, 4.5]");
    assert_eq!(field(&mesh, "heat (step 1)"), "plain [NaN, NaN, 9.5, NaN]");
}

#[test]
fn version_2_lists_an_element_once_for_each_group() {
    let mesh = sample("groups_22.msh").mesh;
    assert_eq!(elements(&mesh), ["tri3 0 2 1", "tet4 0 1 2 3"]);
    assert_eq!(set(&mesh, Element, "steel"), [1]);
    assert_eq!(set(&mesh, Element, "physical_3d_2"), [1]);
}

#[test]
fn version_2_makes_groups_of_the_sets_that_do_not_overlap_and_reports_the_others() {
    let mut options = ascii();
    options.msh_version = meshwright_io::MshVersion::V2_2;
    let (bytes, written) = write(&sample("assembly.inp").mesh, Msh, &options);
    assert_mentions(
        String::from_utf8(bytes).unwrap(),
        &["$PhysicalNames\n2\n2 1 \"A.all\"\n2 2 \"B.all\"\n"],
    );
    assert_warns(
        &written.warnings,
        &["one physical group", "sets \"A\", \"B\""],
    );
}

#[test]
fn binary_files_may_be_big_endian() {
    let mut bytes = b"$MeshFormat\n2.2 1 8\n\0\0\0\x01\n$EndMeshFormat\n$Nodes\n2\n".to_vec();
    for number in [7, 3] {
        bytes.extend(i32::to_be_bytes(number));
        bytes.extend([number.into(), 0.5, -1.0].map(f64::to_be_bytes).concat());
    }
    bytes.extend(b"\n$EndNodes\n$Elements\n1\n");
    bytes.extend([1, 1, 0, 9, 3, 7].map(i32::to_be_bytes).concat());
    bytes.extend(b"\n$EndElements\n");
    let mesh = read(Msh, bytes).mesh;
    assert_eq!(points(&mesh), [[7.0, 0.5, -1.0], [3.0, 0.5, -1.0]]);
    assert_eq!(elements(&mesh), ["line2 1 0"]);
}

#[test]
fn the_last_two_edges_of_a_tet10_change_places() {
    let corners = [[0, 0, 0], [2, 0, 0], [0, 2, 0], [0, 0, 2]];
    let middles = [
        [1, 0, 0],
        [1, 1, 0],
        [0, 1, 0],
        [0, 0, 1],
        [0, 1, 1],
        [1, 0, 1],
    ];
    let rows = (1..).zip(corners.iter().chain(&middles));
    let nodes: String = rows
        .map(|(number, [x, y, z])| format!("{number} {x} {y} {z}\n"))
        .collect();
    let text = format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n10\n{nodes}$EndNodes\n\
        $Elements\n1\n1 11 0 1 2 3 4 5 6 7 8 9 10\n$EndElements\n"
    );
    let mesh = read(Msh, text).mesh;
    assert_nodes_in_order(&mesh, "tet10");
    assert_mentions(write_text(&mesh, Msh), &["\n1 1 2 3 4 5 6 7 8 9 10\n"]);
}

#[test]
fn higher_orders_and_other_sections_are_reported() {
    let text = edited("groups_22.msh", "1 2 2 0 5 10 30 20", "1 26 0 10 20 30 40");
    let loaded = read(Msh, text + "$Periodic\n0\n$EndPeriodic\n");
    assert_eq!(elements(&loaded.mesh)[0], "line2 0 1");
    assert_warns(&loaded.warnings, &["read as line2", "$Periodic"]);
}

#[test]
fn faults_have_their_line() {
    for (from, to, parts) in [
        ("4.1 0 8", "4 0 8", ["line 2", "MSH 4.0"]),
        (
            "\n7\n20\n",
            "\n7\n7\n",
            ["line 18", "node 7 is defined twice"],
        ),
        (
            "2 4 7 900000",
            "2 5 7 900000",
            ["line 24", "promises 5 nodes"],
        ),
        (
            "60 900000 20 7",
            "60 900000 21 7",
            ["line 29", "element 60 uses node 21"],
        ),
        (
            "60 900000 20 7",
            "60 900000 20 7 11",
            ["line 29", "too many"],
        ),
        ("3 1 4 1", "3 1 400 1", ["line 30", "type 400"]),
    ] {
        assert_refused(Msh, edited("sparse_41.msh", from, to), &parts);
    }
}
