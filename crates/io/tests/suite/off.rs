use meshwright_io::MeshFormat::Off;
use meshwright_mesh_core::Location;

use crate::files::*;

#[test]
fn vertices_and_faces_have_colours() {
    let mesh = sample("colored.off").mesh;
    assert_eq!(elements(&mesh), ["quad4 0 1 2 3", "tri3 3 2 4"]);
    let colors = |location| mesh.field(location, "color").unwrap().values();
    assert_eq!(
        colors(Location::Node)[6..12],
        [0.0, 0.0, 1.0, 0.2, 0.2, 0.2]
    );
    assert_eq!(
        format!("{:?}", colors(Location::Element)),
        "[0.5, 0.25, 0.0, NaN, NaN, NaN]"
    );
}

#[test]
fn the_head_may_be_laid_out_in_many_ways() {
    for head in [
        "OFF\n3 1 0",
        "OFF 3 1 0",
        "OFF3 1 0",
        "3 1 0",
        "# made\noff\n3 1",
    ] {
        let mesh = read(Off, format!("{head}\n0 0 0\n1 0 0\n0 2 0\n3 2 1 0\n")).mesh;
        assert_eq!(points(&mesh)[2], [0.0, 2.0, 0.0], "{head}");
        assert_eq!(elements(&mesh), ["tri3 2 1 0"], "{head}");
    }
}

#[test]
fn the_binary_form_is_big_endian() {
    let mut bytes = b"OFF BINARY\n".to_vec();
    bytes.extend([3, 1, 0].map(i32::to_be_bytes).concat());
    bytes.extend(
        [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 2.0, 0.0]
            .map(f32::to_be_bytes)
            .concat(),
    );
    bytes.extend([3, 2, 1, 0, 0].map(i32::to_be_bytes).concat());
    let mesh = read(Off, bytes).mesh;
    assert_eq!(points(&mesh)[2], [0.0, 2.0, 0.0]);
    assert_eq!(elements(&mesh), ["tri3 2 1 0"]);
}

#[test]
fn wrong_counts_and_indices_are_never_passed_over() {
    assert_refused(
        Off,
        edited("colored.off", "3 3 2 4", "3 3 2 5"),
        &["line 10", "index 5"],
    );
    assert_refused(Off, edited("colored.off", "5 2 0", "5 3 0"), &["cut off"]);
    assert_refused(
        Off,
        edited("colored.off", "COFF", "4OFF"),
        &["line 1", "three dimensions"],
    );
    assert_warns(
        &read(Off, edited("colored.off", "5 2 0", "5 1 0")).warnings,
        &["rows beyond"],
    );
}
