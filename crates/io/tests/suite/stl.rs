use meshwright_io::MeshFormat::Stl;
use meshwright_mesh_core::Location::Element;
use rand::RngExt;

use crate::files::*;

const HALVES: [[[f32; 3]; 3]; 2] = [
    [[0.0, 0.0, 0.0], [1.5, 0.0, 0.0], [0.0, 2.0, 0.0]],
    [[1.5, 0.0, 0.0], [1.5, 2.0, 0.0], [-0.0, 2.0, 0.0]],
];

fn binary(header: &str, count: u32, triangles: &[[[f32; 3]; 3]], attribute: u16) -> Vec<u8> {
    let mut bytes = format!("{header:80}").into_bytes();
    bytes.extend(count.to_le_bytes());
    for triangle in triangles {
        bytes.extend([0; 12]);
        bytes.extend(triangle.as_flattened().iter().flat_map(|x| x.to_le_bytes()));
        bytes.extend(attribute.to_le_bytes());
    }
    bytes
}

#[test]
fn a_binary_header_may_start_with_solid() {
    let bytes = binary("solid part\nfacet normal 0 0 1", 2, &HALVES, 0);
    for tail in [&b""[..], b"\r\n"] {
        let mesh = read(Stl, [&bytes, tail].concat()).mesh;
        assert_eq!(elements(&mesh), ["tri3 0 1 2", "tri3 1 3 2"]);
        assert_eq!(points(&mesh)[3], [1.5, 2.0, 0.0]);
    }
}

#[test]
fn several_solids_become_sets_and_share_their_corners() {
    let mesh = sample("two_solids.stl").mesh;
    assert_eq!(elements(&mesh), ["tri3 0 1 2", "tri3 1 3 2"]);
    assert_eq!(set(&mesh, Element, "left half"), [0]);
    assert_eq!(set(&mesh, Element, "right"), [1]);
    assert_eq!(read(Stl, write_text(&mesh, Stl)).mesh, mesh);
}

#[test]
fn zeros_in_a_name_or_at_the_end_do_not_make_text_binary() {
    let text = edited("two_solids.stl", "left half", "left half\0\0") + "\0\0\0";
    assert_eq!(read(Stl, text).mesh.elements().len(), 2);
}

#[test]
fn only_identical_corners_merge() {
    let mut triangles = HALVES;
    triangles[1][0][0] = 1.5_f32.next_up();
    assert_eq!(
        read(Stl, binary("", 2, &triangles, 0)).mesh.nodes().len(),
        5
    );
}

#[test]
fn corners_merge_as_a_search_through_all_earlier_ones_would_have_it() {
    let rng = &mut meshwright_testkit::seeded(5);
    for reach in [1, 3, 12, 1000] {
        let mut corner = || [(); 3].map(|()| rng.random_range(0..reach) as f32);
        let triangles: Vec<_> = (0..1500).map(|_| [corner(), corner(), corner()]).collect();
        let (mut nodes, mut right) = (Vec::new(), Vec::new());
        for corner in triangles
            .as_flattened()
            .iter()
            .map(|corner| corner.map(f64::from))
        {
            let earlier = nodes.iter().position(|&node| node == corner);
            right.push(earlier.unwrap_or(nodes.len()) as u32);
            nodes.extend(earlier.is_none().then_some(corner));
        }
        let mesh = read(Stl, binary("", 1500, &triangles, 0)).mesh;
        assert!(points(&mesh) == nodes && mesh.elements().connectivity().values() == right);
    }
}

#[test]
fn a_wrong_count_is_never_passed_over() {
    assert_refused(
        Stl,
        binary("solid", 3, &HALVES, 0),
        &["byte 80", "promises 3"],
    );
    assert_warns(
        &read(Stl, binary("", 1, &HALVES, 0)).warnings,
        &["after the last triangle (50)"],
    );
    assert_eq!(
        read(Stl, binary("", 0, &HALVES, 0)).mesh.elements().len(),
        2
    );
}

#[test]
fn both_conventions_for_colours_are_read() {
    for (header, attribute) in [("", 0x8000 | 31 << 10), ("COLOR=    ", 31)] {
        let mesh = read(Stl, binary(header, 1, &HALVES[..1], attribute)).mesh;
        assert_eq!(field(&mesh, "color"), "color [1.0, 0.0, 0.0]");
    }
}

#[test]
fn faults_have_their_place() {
    let mut triangles = HALVES;
    triangles[1][2][1] = f32::NAN;
    assert_refused(
        Stl,
        binary("", 2, &triangles, 0),
        &["byte 134", "not finite"],
    );
    let text = edited("two_solids.stl", "      vertex 0 2 0\n", "");
    assert_refused(Stl, text, &["line 6", "\"vertex\""]);
}
