//! Files that are cut off or corrupted give an error or a valid mesh, and never a panic.

use meshwright_io::{
    Compression, LoadedMesh, MeshFormat, MeshFormat::*, ReadOptions, read_mesh_bytes,
};
use meshwright_testkit::seeded;
use rand::{Rng, RngExt};

use crate::files::{assert_same, forms, mesh_samples, read, sample, write};

/// `bytes` with a few changes that are likely to hit counts, indices and structure.
pub(crate) fn corrupted(bytes: &[u8], rng: &mut impl Rng) -> Vec<u8> {
    #[rustfmt::skip]
    const PIECES: [&[u8]; 14] = [
        b"-1", b"0", b"4294967295", b"9223372036854775807", b"99999999999999999999", b"1e308", b"nan",
        b"\n", b" ", b",", b"\xFF\xFF\xFF\xFF", b"\xFF\xFF\xFF\x7F", b"\0\0\0\0", b"\x80",
    ];
    let mut bytes = bytes.to_vec();
    for _ in 0..rng.random_range(1..4) {
        let at = rng.random_range(0..bytes.len());
        let piece = PIECES[rng.random_range(0..PIECES.len())];
        let (length, new) = match rng.random_range(0..5) {
            0 => (1, vec![rng.random()]),
            1 => (1, piece.to_vec()),
            2 => (piece.len(), piece.to_vec()),
            3 => (rng.random_range(1..12), Vec::new()),
            _ => (
                0,
                bytes[rng.random_range(0..bytes.len())..]
                    .iter()
                    .take(30)
                    .copied()
                    .collect(),
            ),
        };
        bytes.splice(at..bytes.len().min(at + length), new);
    }
    bytes
}

fn try_read(format: MeshFormat, bytes: &[u8]) -> Option<LoadedMesh> {
    let mut options = ReadOptions::default();
    options.limits.max_expanded_bytes = 1 << 20;
    let outcome = read_mesh_bytes(bytes, format, &options);
    let is_printable = |error: &_| !format!("{error}").contains(char::is_control);
    assert!(
        outcome.as_ref().err().is_none_or(is_printable),
        "{outcome:?}"
    );
    outcome.ok()
}

/// Each sample, and one of them in each form of each format.
fn sound_files() -> Vec<(MeshFormat, Vec<u8>)> {
    let mut files: Vec<_> = mesh_samples()
        .map(|(_, format, text)| (format, text.into()))
        .collect();
    let mesh = sample("sparse_41.msh").mesh;
    for &format in MeshFormat::ALL {
        let forms = forms(format);
        files.extend(
            forms
                .iter()
                .map(|form| (format, write(&mesh, format, form).0)),
        );
    }
    // With values on its faces or its own numbers, that mesh is text in these two formats.
    for mesh in [sample("scan.pts").mesh, meshwright_testkit::sphere(1)] {
        for (format, form) in [
            (Ply, &forms(Ply)[1]),
            (Msh, &forms(Msh)[1]),
            (Msh, &forms(Msh)[3]),
        ] {
            files.push((format, write(&mesh, format, form).0));
        }
    }
    files
}

#[test]
fn no_cut_panics() {
    for (format, bytes) in sound_files() {
        let outcomes = (0..bytes.len()).map(|length| try_read(format, &bytes[..length]));
        assert!(outcomes.filter(Option::is_none).count() > 0, "{format}");
    }
}

#[test]
fn no_corruption_panics_and_whatever_is_read_can_be_saved() {
    let rng = &mut seeded(8);
    for (format, bytes) in sound_files() {
        for _ in 0..400 {
            if let Some(loaded) = try_read(format, &corrupted(&bytes, rng)) {
                let mut options = meshwright_io::WriteOptions::default();
                options.compression = Compression::None;
                let copy = read(Vtu, write(&loaded.mesh, Vtu, &options).0).mesh;
                assert_eq!(copy.nodes(), loaded.mesh.nodes());
            }
        }
    }
}

#[test]
fn a_cut_never_goes_unnoticed_where_the_format_can_show_it() {
    let mut mesh = sample("mixed.ply").mesh;
    mesh.remove_field(meshwright_mesh_core::Location::Element, "quality");
    for format in [Msh, Ply, Stl, Vtp, Vtu] {
        for form in forms(format)
            .iter()
            .filter(|form| !(form.ascii && format == Ply))
        {
            let bytes = write(&mesh, format, form).0;
            let whole = read(format, &bytes).mesh;
            for length in 0..bytes.len() {
                let case = format!("{format}, {form:?}, {length} bytes");
                match try_read(format, &bytes[..length]) {
                    // Each field is a section of its own, and nothing lists them.
                    Some(cut) if format == Msh => assert_eq!(cut.mesh.elements(), whole.elements()),
                    Some(cut) => assert_same(&cut.mesh, &whole, &case),
                    None => {}
                }
            }
        }
    }
}

#[test]
fn one_format_is_never_taken_for_another() {
    let family = |format| match format {
        Vtk | Vtp => Vtu,
        Pts | Txt | Xyz => Csv,
        other => other,
    };
    for (own, bytes) in sound_files() {
        for &format in MeshFormat::ALL
            .iter()
            .filter(|&&other| family(other) != family(own))
        {
            let loaded = try_read(format, &bytes);
            let is_silent = loaded.is_some_and(|loaded| loaded.warnings.is_empty());
            assert!(!is_silent, "{own} was read as {format}");
        }
    }
}
