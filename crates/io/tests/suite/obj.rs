use meshwright_io::MeshFormat::Obj;
use meshwright_mesh_core::Location::Element;

use crate::files::*;

const SQUARE: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n";

#[test]
fn polygons_quads_negative_indices_and_continued_lines_are_read() {
    let mesh = sample("house.obj").mesh;
    assert_eq!(mesh.nodes().len(), 6);
    assert_eq!(
        elements(&mesh)[3..],
        ["quad4 3 2 5 4", "line2 0 1", "line2 1 2", "point1 5"]
    );
    let wall = meshwright_mesh_core::select_elements(&mesh, set(&mesh, Element, "wall")).unwrap();
    assert_eq!(area(&wall.mesh), 4.0 * 3.0 - 4.0 * 2.0 / 2.0);
}

#[test]
fn negative_indices_count_back_from_their_own_line() {
    let mesh = read(Obj, format!("{SQUARE}f -4 -3 -2\nv 5 5 5\nf -1 -2 -3\n")).mesh;
    assert_eq!(elements(&mesh), ["tri3 0 1 2", "tri3 4 3 2"]);
}

#[test]
fn every_form_of_a_corner_names_the_same_node() {
    for form in ["N", "N/1", "N//1", "N/1/1", "N/-1/-1", "N/", "N//"] {
        let corners = ["1", "2", "4"]
            .map(|node| form.replace('N', node))
            .join(" ");
        let mesh = read(Obj, format!("{SQUARE}vt 0.5 0.5\nvn 0 0 1\nf {corners}\n")).mesh;
        assert_eq!(elements(&mesh), ["tri3 0 1 3"], "{form}");
    }
}

#[test]
fn texture_seams_do_not_split_nodes() {
    let loaded = read(
        Obj,
        format!("{SQUARE}vt 0 0\nvt 1 1\nf 1/1 2/1 3/1\nf 1/2 3/2 4/2\n"),
    );
    assert_eq!(loaded.mesh.nodes().len(), 4);
    assert_eq!(elements(&loaded.mesh), ["tri3 0 1 2", "tri3 0 2 3"]);
    assert_warns(&loaded.warnings, &["left out: texture coordinates"]);
}

#[test]
fn normals_follow_their_own_indices() {
    let text = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvn 1 0 0\nvn 0 1 0\nvn 0 0 1\nf 1//3 2//1 3//2\n";
    let right = "normal [0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0]";
    assert_eq!(field(&read(Obj, text).mesh, "normal"), right);
}

#[test]
fn vertex_colours_may_be_fractions_or_bytes() {
    for text in [
        "v 0 0 0 1 0.2 0\nv 1 1 1\n",
        "v 0 0 0 255 51 0\nv 1 1 1 1\n",
    ] {
        let right = "color [1.0, 0.2, 0.0, NaN, NaN, NaN]";
        assert_eq!(field(&read(Obj, text).mesh, "color"), right);
    }
}

#[test]
fn groups_objects_and_materials_become_sets() {
    let mesh = sample("house.obj").mesh;
    for mesh in [read(Obj, write_text(&mesh, Obj)).mesh, mesh] {
        assert_eq!(set(&mesh, Element, "roof"), [3]);
        assert_eq!(set(&mesh, Element, "House").len(), 7);
        assert_eq!(set(&mesh, Element, "material:brick").len(), 7);
    }
}

#[test]
fn curves_are_reported() {
    assert_warns(
        &read(Obj, format!("{SQUARE}curv 0 1 1 2 3 4\n")).warnings,
        &["\"curv\""],
    );
}

#[test]
fn faults_have_their_line() {
    for (line, cause) in [
        ("f 1 2 5", "index 5 is out of range"),
        ("f 1 2 4294967299", "out of range"),
        ("f 0 1 2", "index 0"),
        ("f -5 1 2", "index -5"),
        ("f 1 2", "a vertex index"),
        ("f 1/a 2 3", "a corner"),
        ("v 1 2", "a coordinate"),
        ("v 1,5 2,5 3,5", "a coordinate"),
        ("v 1 2 inf", "not finite"),
    ] {
        assert_refused(
            Obj,
            format!("{SQUARE}{line}\nf 1 2 3\n"),
            &["line 5", cause],
        );
    }
}
