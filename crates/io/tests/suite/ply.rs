use meshwright_io::MeshFormat::Ply;

use crate::files::*;

const XYZ: &str = "property float x\nproperty float y\nproperty float z\n";
const FACE: &str = "element face 1\nproperty list uchar int vertex_indices\n";

/// A triangle whose data starts with a line feed, in either byte order.
fn binary(big_endian: bool, line_end: &str) -> (Vec<u8>, f32) {
    let order = if big_endian { "big" } else { "little" };
    let header =
        format!("ply\nformat binary_{order}_endian 1.0\nelement vertex 3\n{XYZ}{FACE}end_header\n");
    let word = if big_endian {
        u32::to_be_bytes
    } else {
        u32::to_le_bytes
    };
    let first = f32::from_bits(0x0A00_000A);
    let mut bytes = header.replace('\n', line_end).into_bytes();
    bytes.extend(
        [first, 0.0, 0.0, 1.5, 0.0, 0.0, 0.0, 2.0, 0.0]
            .map(f32::to_bits)
            .map(word)
            .concat(),
    );
    bytes.push(3);
    bytes.extend([2, 0, 1].map(word).concat());
    (bytes, first)
}

#[test]
fn binary_data_follows_any_line_end_in_either_byte_order() {
    for big_endian in [false, true] {
        for line_end in ["\n", "\r\n", "\r"] {
            let (bytes, first) = binary(big_endian, line_end);
            let mesh = read(Ply, bytes).mesh;
            assert_eq!(
                points(&mesh),
                [[first.into(), 0.0, 0.0], [1.5, 0.0, 0.0], [0.0, 2.0, 0.0]]
            );
            assert_eq!(elements(&mesh), ["tri3 2 0 1"]);
        }
    }
}

#[test]
fn extra_properties_become_fields_and_the_rest_is_reported() {
    let loaded = sample("mixed.ply");
    let mesh = &loaded.mesh;
    assert_eq!(points(mesh)[2..], [[2.0, 3.0, 0.5], [0.0, 3.0, 1.5]]);
    assert_eq!(elements(mesh), ["tri3 0 1 2", "tri3 0 2 3", "line2 1 3"]);
    assert_eq!(field(mesh, "heat"), "plain [20.5, 21.5, 22.5, 23.5]");
    assert_eq!(field(mesh, "part"), "label [1.0, 1.0, 2.0, 2.0]");
    assert_eq!(field(mesh, "quality"), "plain [0.75, 0.25, NaN]");
    assert_mentions(
        field(mesh, "color"),
        &["color [1.0, 0.0, 0.0,", "0.2, 0.2, 0.2]"],
    );
    assert_warns(
        &loaded.warnings,
        &["\"camera\" elements (1)", "\"weights\" lists"],
    );
}

#[test]
fn binary_rows_may_mix_types_and_lists() {
    let mut bytes = b"ply\nformat binary_big_endian 1.0\nelement tag 1\nproperty list short double of\n\
        element vertex 3\nproperty char x\nproperty list uchar ushort near\nproperty double y\n\
        property ushort z\nelement face 1\nproperty int8 flag\nproperty list int32 uint8 vertex_index\n\
        end_header\n\0\x01eight by"
        .to_vec();
    for node in 0..3 {
        bytes.extend([255 - node, node]);
        bytes.extend(vec![9; 2 * usize::from(node)]);
        bytes.extend(0.1_f64.to_be_bytes());
        bytes.extend([1, node]);
    }
    bytes.extend([254, 0, 0, 0, 3, 1, 2, 0]);
    let mesh = read(Ply, bytes).mesh;
    assert_eq!(
        points(&mesh),
        [[-1.0, 0.1, 256.0], [-2.0, 0.1, 257.0], [-3.0, 0.1, 258.0]]
    );
    assert_eq!(elements(&mesh), ["tri3 1 2 0"]);
    assert_eq!(field(&mesh, "flag"), "label [-2.0]");
}

#[test]
fn a_file_without_faces_is_a_cloud() {
    for faces in ["", "element face 0\n", &FACE.replace('1', "0")] {
        let loaded = read(
            Ply,
            format!("ply\nformat ascii 1.0\nelement vertex 1\n{XYZ}{faces}end_header\n1 2 3\n"),
        );
        assert_eq!(points(&loaded.mesh), [[1.0, 2.0, 3.0]]);
        assert!(loaded.mesh.elements().is_empty() && loaded.warnings.is_empty());
    }
}

#[test]
fn strips_keep_one_winding() {
    let strips = FACE.replace("face", "tristrips");
    let rows = "0 0 0\n1 0 0\n0 1 0\n1 1 0\n8 0 1 2 3 -1 3 2 0\n";
    let mesh = read(
        Ply,
        format!("ply\nformat ascii 1.0\nelement vertex 4\n{XYZ}{strips}end_header\n{rows}"),
    )
    .mesh;
    assert_eq!(elements(&mesh), ["tri3 0 1 2", "tri3 2 1 3", "tri3 3 2 0"]);
}

#[test]
fn faults_have_their_place() {
    assert_refused(
        Ply,
        edited("mixed.ply", "3 0 2 3\n1 3", "3 0 2 4\n1 3"),
        &["line 30", "index 4"],
    );
    assert_refused(
        Ply,
        edited("mixed.ply", " 21.5 1\n", " 21.5\n"),
        &["line 27", "do not match"],
    );
    assert_refused(
        Ply,
        edited("mixed.ply", "int16", "int24"),
        &["line 14", "int24"],
    );
    let mut bytes = binary(false, "\n").0;
    let last = bytes.len() - 4;
    bytes[last] = 3;
    assert_refused(Ply, bytes, &[&format!("byte {last}"), "index 3"]);
}
