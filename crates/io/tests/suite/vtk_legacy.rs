use meshwright_io::MeshFormat::Vtk;
use meshwright_mesh_core::{ElementType, Location};
use meshwright_testkit::block;

use crate::files::*;

fn text(kind: &str, body: &str) -> String {
    format!("# vtk DataFile Version 3.0\ntitle\nASCII\nDATASET {kind}\n{body}\n")
}

#[test]
fn voxels_pixels_and_strips_become_our_elements() {
    let mesh = sample("metadata.vtk").mesh;
    let right = [
        "hex8 0 1 3 2 4 5 7 6",
        "quad4 0 1 3 2",
        "tri3 4 5 6",
        "tri3 6 5 7",
    ];
    assert_eq!(elements(&mesh), right);
    assert_eq!(volumes(&mesh), [1.5 * 2.0 * 3.0]);
}

#[test]
fn metadata_and_field_blocks_and_escaped_names_are_read() {
    let loaded = sample("metadata.vtk");
    assert_eq!(
        field(&loaded.mesh, "wall thickness"),
        "plain [0.5, 1.5, 2.5, 2.5]"
    );
    assert_eq!(
        field(&loaded.mesh, "part"),
        "label [1.0, 1.0, 1.0, 1.0, 2.0, 2.0, 2.0, 2.0]"
    );
    assert_eq!(
        loaded
            .mesh
            .field(Location::Node, "uv")
            .unwrap()
            .components(),
        2
    );
    assert_warns(
        &loaded.warnings,
        &["\"authors\"", "arrays of the whole data set"],
    );
    assert_mentions(
        write_text(&loaded.mesh, Vtk),
        &["\nwall%20thickness 1 4 double\n"],
    );
}

#[test]
fn binary_data_needs_no_newline_before_the_next_keyword() {
    // These values start with the bytes of a blank, a line feed and a comment.
    let odd = [0x2000_0000, 0x0A00_0000, 0x2300_000A].map(f32::from_bits);
    for gap in ["", "\n"] {
        let parts: [&[u8]; 9] = [
            b"# vtk DataFile Version 2.0\n\nBINARY\nDATASET POLYDATA\nPOINTS 3 float\n",
            &[odd, [1.5, 0.0, 0.0], [0.0, 2.0, 0.0]]
                .concat()
                .iter()
                .flat_map(|x| x.to_be_bytes())
                .collect::<Vec<_>>(),
            gap.as_bytes(),
            b"POLYGONS 1 4\n",
            &[3, 2, 1, 0].map(i32::to_be_bytes).concat(),
            gap.as_bytes(),
            b"POINT_DATA 3\nSCALARS heat float\nLOOKUP_TABLE default\n",
            &odd.map(f32::to_be_bytes).concat(),
            b"COLOR_SCALARS grey 1\n\x00\x33\xFF",
        ];
        let mesh = read(Vtk, parts.concat()).mesh;
        assert_eq!(points(&mesh)[0], odd.map(f64::from));
        assert_eq!(elements(&mesh), ["tri3 2 1 0"]);
        assert_eq!(
            field(&mesh, "heat"),
            format!("plain {:?}", odd.map(f64::from))
        );
        assert_eq!(field(&mesh, "grey"), "color [0.0, 0.2, 1.0]");
    }
}

#[test]
fn cell_data_counts_polygonal_cells_by_kind_and_not_by_their_place_in_the_file() {
    let body = "POINTS 3 float 0 0 0 1 0 0 0 1 0\nPOLYGONS 1 4 3 0 1 2\nLINES 1 4 3 0 1 2\n\
        VERTICES 1 3 2 0 2\nCELL_DATA 3\nSCALARS kind int\nLOOKUP_TABLE default\n0 1 2";
    let mesh = read(Vtk, text("POLYDATA", body)).mesh;
    assert_eq!(
        elements(&mesh),
        [
            "point1 0",
            "point1 2",
            "line2 0 1",
            "line2 1 2",
            "tri3 0 1 2"
        ]
    );
    assert_eq!(field(&mesh, "kind"), "label [0.0, 0.0, 1.0, 1.0, 2.0]");
}

#[test]
fn a_cell_that_we_do_not_model_is_reported_and_takes_its_values_along() {
    let loaded = read(Vtk, edited("metadata.vtk", "11 8 6", "16 8 6"));
    assert_warns(&loaded.warnings, &["left out: cells of VTK type 16 (1)"]);
    assert_eq!(
        field(&loaded.mesh, "wall thickness"),
        "plain [1.5, 2.5, 2.5]"
    );
}

#[test]
fn wedges_of_either_winding_come_out_positive() {
    for element_type in [
        ElementType::Wedge6,
        ElementType::Wedge15,
        ElementType::Wedge18,
    ] {
        let mesh = block(element_type, [2, 1, 1], [1.0, 2.0, 3.0]);
        let ours = write_text(&mesh, Vtk).replace("meshwright", "another program");
        assert_eq!(read(Vtk, &ours).mesh, mesh);
        let mirrored = mesh.nodes().iter().map(|node| -node).collect();
        let theirs = write_text(&mesh.with_nodes(mirrored).unwrap(), Vtk);
        let loaded = read(Vtk, theirs.replace("meshwright", "another program"));
        assert!(
            volumes(&loaded.mesh)
                .iter()
                .all(|volume| (volume - 1.5).abs() < 1e-12)
        );
        assert_nodes_in_order(&loaded.mesh, element_type.name());
        assert_warns(&loaded.warnings, &["turned (4)"]);
    }
}

#[test]
fn structured_grids_become_hexahedra() {
    let grids = [
        ("STRUCTURED_POINTS", "ORIGIN 1 0 0\nSPACING 1 2 3"),
        (
            "RECTILINEAR_GRID",
            "X_COORDINATES 3 float 1 2 3 Y_COORDINATES 2 float 0 2 Z_COORDINATES 2 float 0 3",
        ),
    ];
    for (kind, body) in grids {
        let mesh = read(Vtk, text(kind, &format!("DIMENSIONS 3 2 2\n{body}"))).mesh;
        assert_eq!(points(&mesh)[11], [3.0, 2.0, 3.0]);
        assert_eq!(volumes(&mesh), [6.0, 6.0]);
    }
}

#[test]
fn faults_have_their_line() {
    for (from, to, parts) in [
        ("4 5 6 7\nCELL", "4 5 6 8\nCELL", ["line 19", "node 8"]),
        ("11 8 6", "11 10 5", ["line 19", "cell 2 has 4 nodes"]),
        ("0 8 12 16", "0 12 8 16", ["line 19", "must rise"]),
        ("POINT_DATA 8", "POINT_DATA 9", ["line 32", "9 nodes"]),
        ("0.5 1.5 2.5", "0.5 1.5", ["line 30", "COLOR_SCALARS"]),
    ] {
        assert_refused(Vtk, edited("metadata.vtk", from, to), &parts);
    }
}
