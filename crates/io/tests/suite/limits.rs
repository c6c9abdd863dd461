use std::ops::ControlFlow;

use meshwright_io::{Error, Limits, MeshFormat, MeshFormat::*, ReadOptions, read_mesh_bytes};
use meshwright_mesh_core::Progress;

use crate::files::{assert_refused, edited, mesh_samples, sample, write};

#[track_caller]
fn limit_met(
    format: MeshFormat,
    bytes: &[u8],
    lower: impl Fn(&mut Limits),
) -> Option<&'static str> {
    let mut options = ReadOptions::default();
    lower(&mut options.limits);
    match read_mesh_bytes(bytes, format, &options) {
        Ok(_) => None,
        Err(Error::LimitExceeded { limit, .. }) => Some(limit),
        Err(other) => panic!("{format}: {other}"),
    }
}

#[test]
fn the_defaults_allow_a_billion_nodes() {
    let limits = Limits::default();
    assert!(limits.max_nodes > 1_000_000_000 && limits.max_elements > 1_000_000_000);
    assert!(limits.max_file_bytes.min(limits.max_expanded_bytes) > 200 * 1_000_000_000);
}

#[test]
fn each_reader_keeps_exactly_to_the_callers_limits() {
    for (name, format, text) in mesh_samples() {
        let mesh = sample(&name).mesh;
        let [size, nodes, elements] =
            [text.len(), mesh.nodes().len(), mesh.elements().len()].map(|n| n as u64);
        let met = |[size, nodes, elements]: [u64; 3]| {
            limit_met(format, text.as_bytes(), |limits| {
                (limits.max_file_bytes, limits.max_nodes, limits.max_elements) =
                    (size, nodes, elements);
            })
        };
        assert_eq!(met([size, nodes, elements]), None, "{name}");
        assert_eq!(
            met([size - 1, nodes, elements]),
            Some("max_file_bytes"),
            "{name}"
        );
        assert_eq!(
            met([size, nodes - 1, elements]),
            Some("max_nodes"),
            "{name}"
        );
        if elements > 0 {
            assert_eq!(
                met([size, nodes, elements - 1]),
                Some("max_elements"),
                "{name}"
            );
        }
    }
}

#[test]
fn a_header_that_promises_more_than_the_file_holds_is_refused() {
    for (name, from, to) in [
        ("mixed.ply", "vertex 4", "vertex 3000000000"),
        ("mixed.ply", "face 2", "face 3000000000"),
        ("colored.off", "5 2 0", "3000000000 2 0"),
        ("colored.off", "5 2 0", "5 3000000000 0"),
        ("metadata.vtk", "POINTS 8", "POINTS 1000000000"),
        ("metadata.vtk", "CELLS 4", "CELLS 3000000000"),
        ("groups_22.msh", "$Nodes\n4", "$Nodes\n3000000000"),
        ("sparse_41.msh", "2 2 4 60", "2 3000000000 4 60"),
        ("scan.pts", "2\n", "3000000000\n"),
        ("two_pieces.vtu", "Points=\"3\"", "Points=\"1000000000\""),
    ] {
        let format = MeshFormat::from_path(name).unwrap();
        assert_refused(format, edited(name, from, to), &["line", "3000000000"]);
    }
}

#[test]
fn nesting_is_limited() {
    let deep = format!("<VTKFile>{}", "<a>".repeat(100_000));
    assert_eq!(limit_met(Vtu, deep.as_bytes(), |_| {}), Some("max_nesting"));
    let text = edited("two_pieces.vtu", "", "");
    assert_eq!(
        limit_met(Vtu, text.as_bytes(), |limits| limits.max_nesting = 5),
        None
    );
    assert_eq!(
        limit_met(Vtu, text.as_bytes(), |limits| limits.max_nesting = 4),
        Some("max_nesting")
    );
}

#[test]
fn decompression_and_other_shorthand_are_limited() {
    let packed = write(&meshwright_testkit::torus(30), Vtu, &Default::default()).0;
    let doubling = format!(
        "*NODE, NSET=a\n1, 0\n{}",
        "*NSET, NSET=a\na, a\n".repeat(64)
    );
    for (format, bytes) in [(Vtu, packed), (Inp, doubling.into_bytes())] {
        let met = limit_met(format, &bytes, |limits| limits.max_expanded_bytes = 50_000);
        assert_eq!(met, Some("max_expanded_bytes"), "{format}");
    }
    let grid = b"# vtk DataFile Version 3.0\n\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 1000 1000 1000\n";
    assert_eq!(limit_met(Vtk, grid, |_| {}), Some("max_expansion_ratio"));
}

#[test]
fn reading_can_be_cancelled_part_way() {
    let mut options = ReadOptions::default();
    options.progress = Progress::new(|step| match step.done {
        done if 0 < done && done < step.total => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    });
    let mesh = meshwright_testkit::torus(100);
    for format in [Inp, Msh, Obj, Off, Ply, Stl, Vtk, Vtu] {
        let outcome = read_mesh_bytes(
            &write(&mesh, format, &crate::files::ascii()).0,
            format,
            &options,
        );
        assert!(matches!(outcome, Err(Error::Cancelled(_))), "{format}");
    }
}
