//! The ways in which editors and operating systems save a text file change nothing.

use std::fs;

use meshwright_io::{MeshFormat, MeshFormat::*, read_mesh};
use meshwright_mesh_core::Location;

use crate::files::{
    assert_mentions, assert_refused, assert_same, edited, mesh_samples, read, sample, write_text,
};

/// Each sample, and one mesh as we write it in each format.
fn texts() -> Vec<(String, MeshFormat, String)> {
    let mesh = sample("sparse_41.msh").mesh;
    let ours = MeshFormat::ALL
        .iter()
        .map(|&format| (format!("our {format}"), format, write_text(&mesh, format)));
    mesh_samples().chain(ours).collect()
}

fn assert_harmless(change: &str, respell: impl Fn(&str, MeshFormat) -> Vec<u8>) {
    for (name, format, text) in texts() {
        let case = format!("{name} with {change}");
        let bytes = respell(&text, format);
        let outcome = meshwright_io::read_mesh_bytes(&bytes, format, &Default::default());
        let (found, right) = (outcome.expect(&case), read(format, &text));
        assert_same(&found.mesh, &right.mesh, &case);
        assert_eq!(found.warnings, right.warnings, "{case}");
    }
}

#[test]
fn encodings_change_nothing() {
    assert_harmless("a byte-order mark", |text, _| {
        format!("\u{FEFF}{text}").into()
    });
    for mark in ["", "\u{FEFF}"] {
        for unit in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_harmless("UTF-16", |text, _| {
                format!("{mark}{text}")
                    .encode_utf16()
                    .flat_map(unit)
                    .collect()
            });
        }
    }
}

#[test]
fn line_ends_change_nothing() {
    assert_harmless("CRLF", |text, _| text.replace('\n', "\r\n").into());
    assert_harmless("CR", |text, _| text.replace('\n', "\r").into());
    assert_harmless("no final newline", |text, _| text.trim_end().into());
    assert_harmless("blanks at the ends", |text, _| {
        text.replace('\n', " \t\n").into()
    });
}

fn is_numbers(line: &str) -> bool {
    let mut words = line.split([' ', ',', '\t']).filter(|word| !word.is_empty());
    words.clone().count() > 1 && words.all(|word| word.parse::<f64>().is_ok() || word == "v")
}

/// `text` with `change` applied to its lines of numbers.
fn with_rows(text: &str, change: impl Fn(&str) -> String) -> Vec<u8> {
    let lines = text.lines().map(|line| {
        if is_numbers(line) {
            change(line)
        } else {
            line.to_owned()
        }
    });
    lines.flat_map(|line| (line + "\n").into_bytes()).collect()
}

#[test]
fn tabs_blank_lines_and_comments_change_nothing() {
    assert_harmless("tabs", |text, _| {
        with_rows(text, |row| row.replace(' ', "\t"))
    });
    assert_harmless("indents", |text, _| {
        with_rows(text, |row| format!("  {row}"))
    });
    assert_harmless("blank lines", |text, _| {
        with_rows(&format!("\n{text}\n\n"), |row| format!("\n{row}\n"))
    });
    assert_harmless("comments", |text, format| {
        let comment = match format {
            Inp => "** 1, 2, 3",
            Vtp | Vtu => "<!-- 1 2 3 -->",
            _ => "# 1 2 3",
        };
        with_rows(text, |row| format!("{comment}\n{row}"))
    });
}

#[test]
fn fortran_exponents_change_nothing() {
    for (from, to) in [
        ("1.5", "1.5D+00"),
        ("1.5", "0.15d1"),
        ("1.5", "+15.E-001"),
        ("1.5", "0.15+001"),
    ] {
        assert_harmless(to, |text, _| {
            let words = text.split_inclusive([' ', ',', '\t', '\n']);
            let respell = |word: &str| match word.strip_prefix(from) {
                Some(end) if end.len() <= 1 => format!("{to}{end}"),
                _ => word.to_owned(),
            };
            words.map(respell).collect::<String>().into()
        });
    }
}

#[test]
fn latin_1_names_are_read() {
    for (name, old) in [
        ("assembly.inp", "held"),
        ("groups_22.msh", "steel"),
        ("house.obj", "brick"),
        ("metadata.vtk", "paint"),
        ("mixed.ply", "heat"),
        ("scan.csv", "temperature"),
        ("two_pieces.vtu", "heat"),
        ("two_solids.stl", "right"),
    ] {
        let (text, format) = (
            edited(name, old, "Größe"),
            MeshFormat::from_path(name).unwrap(),
        );
        let mesh = read(format, text.chars().map(|c| c as u8).collect::<Vec<_>>()).mesh;
        assert_same(&mesh, &read(format, text).mesh, name);
        assert_mentions(format!("{mesh:?}"), &["Größe"]);
    }
}

#[test]
fn names_in_another_code_page_are_reported() {
    let loaded = read(Csv, b"x,y,z,\xD2\xE5\xEF\xEB\xEE\n1,2,3,4\n");
    assert_mentions(loaded.warnings.concat(), &["code page", "UTF-8"]);
    assert!(
        read(Csv, b"x,y,z,Gr\xF6\xDFe \xB0C\n1,2,3,4\n")
            .warnings
            .is_empty()
    );
}

#[test]
fn extensions_may_be_in_any_case() {
    let folder = tempfile::tempdir().unwrap();
    for (name, format, text) in mesh_samples() {
        let path = folder.path().join(name.to_uppercase());
        fs::write(&path, text).unwrap();
        let loaded = read_mesh(&path, &Default::default()).unwrap();
        assert_eq!(loaded.format, format);
        assert_eq!(
            loaded.mesh.count(Location::Node),
            sample(&name).mesh.nodes().len()
        );
    }
    assert_mentions(
        MeshFormat::from_path("part.step").unwrap_err(),
        &["part.step", ".vtu"],
    );
}

#[test]
fn what_is_no_mesh_at_all_is_named() {
    for &format in MeshFormat::ALL {
        assert_refused(format, "", &["empty"]);
        assert_refused(format, " \r\n", &["empty"]);
        assert_refused(format, b"\x1F\x8B\x08\0", &["gzip"]);
        assert_refused(
            format,
            "version https://git-lfs.example/spec/v1\n",
            &["Git LFS"],
        );
    }
}

#[test]
fn an_error_names_the_file_the_line_and_the_cause_with_any_line_end() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("part.obj");
    let message = || read_mesh(&path, &Default::default()).unwrap_err();
    assert_mentions(message(), &["part.obj", "cannot read"]);
    for end in ["\n", "\r\n", "\r"] {
        fs::write(&path, ["v 0 0 0", "", "v 1 zero 0"].join(end)).unwrap();
        assert_mentions(
            message(),
            &["part.obj line 3: expected a coordinate", "\"zero\""],
        );
    }
}
