//! Short ways to read and write files, and to look into what was read.

use std::{fs, path::PathBuf};

use meshwright_io::{
    Compression, LoadedMesh, MeshFormat, MshVersion, WriteOptions, WrittenMesh, read_mesh,
    read_mesh_bytes, write_mesh_bytes,
};
use meshwright_mesh_core::{ElementType, Location, Mesh, Vector, surface_triangles};

pub(crate) fn sample_path(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests/samples", name]
        .iter()
        .collect()
}

/// The files in a folder of samples, by name.
pub(crate) fn sample_paths(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(sample_path(folder)).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.is_file());
    paths.sort();
    paths
}

/// The name, format and text of each sample of a mesh.
pub(crate) fn mesh_samples() -> impl Iterator<Item = (String, MeshFormat, String)> {
    sample_paths("").into_iter().filter_map(|path| {
        let name = path.file_name()?.display().to_string();
        let format = MeshFormat::from_path(&path).ok()?;
        Some((name, format, fs::read_to_string(path).unwrap()))
    })
}

#[track_caller]
pub(crate) fn sample(name: &str) -> LoadedMesh {
    read_mesh(sample_path(name), &Default::default()).unwrap()
}

/// The text of a sample with the first `from` in it changed.
#[track_caller]
pub(crate) fn edited(name: &str, from: &str, to: &str) -> String {
    let text = fs::read_to_string(sample_path(name)).unwrap();
    assert!(text.contains(from), "{name} has no {from:?}");
    text.replacen(from, to, 1)
}

#[track_caller]
pub(crate) fn read(format: MeshFormat, bytes: impl AsRef<[u8]>) -> LoadedMesh {
    read_mesh_bytes(bytes.as_ref(), format, &Default::default()).unwrap()
}

#[track_caller]
pub(crate) fn assert_mentions(message: impl ToString, parts: &[&str]) {
    let message = message.to_string();
    for part in parts {
        assert!(message.contains(part), "{message:?} lacks {part:?}");
    }
}

#[track_caller]
pub(crate) fn assert_refused(format: MeshFormat, bytes: impl AsRef<[u8]>, parts: &[&str]) {
    let outcome = read_mesh_bytes(bytes.as_ref(), format, &Default::default());
    assert_mentions(outcome.unwrap_err(), parts);
}

#[track_caller]
pub(crate) fn assert_warns(warnings: &[String], parts: &[&str]) {
    assert_mentions(warnings.join("\n"), parts);
}

#[track_caller]
pub(crate) fn write(
    mesh: &Mesh,
    format: MeshFormat,
    options: &WriteOptions,
) -> (Vec<u8>, WrittenMesh) {
    let mut bytes = Vec::new();
    let written = write_mesh_bytes(&mut bytes, mesh, format, options).unwrap();
    assert_eq!(written.bytes, bytes.len() as u64);
    (bytes, written)
}

pub(crate) fn ascii() -> WriteOptions {
    let mut options = WriteOptions::default();
    options.ascii = true;
    options
}

#[track_caller]
pub(crate) fn write_text(mesh: &Mesh, format: MeshFormat) -> String {
    String::from_utf8(write(mesh, format, &ascii()).0).unwrap()
}

/// Each form in which `format` can be written.
pub(crate) fn forms(format: MeshFormat) -> Vec<WriteOptions> {
    let mut forms = vec![ascii()];
    match format {
        MeshFormat::Vtu | MeshFormat::Vtp => {
            use Compression::{Lz4, Lzma, Zlib};
            for compression in [Compression::None, Zlib, Lz4, Lzma] {
                forms.push_mut(WriteOptions::default()).compression = compression;
            }
        }
        MeshFormat::Msh => {
            forms.push(WriteOptions::default());
            for form in forms.clone() {
                forms.push_mut(form).msh_version = MshVersion::V2_2;
            }
        }
        MeshFormat::Ply | MeshFormat::Stl | MeshFormat::Vtk => forms.push(WriteOptions::default()),
        _ => {}
    }
    forms
}

pub(crate) fn points(mesh: &Mesh) -> Vec<[f64; 3]> {
    mesh.nodes().iter().map(|&node| node.into()).collect()
}

/// Each element's type and nodes, as in `tri3 0 1 2`.
pub(crate) fn elements(mesh: &Mesh) -> Vec<String> {
    let rows = mesh.elements().iter();
    rows.map(|element| {
        let nodes = element.nodes.iter().map(|node| format!(" {node}"));
        element.element_type.to_string() + &nodes.collect::<String>()
    })
    .collect()
}

/// A field's kind and values, as in `plain [0.5, NaN]`. Unlike numbers, this text equals itself.
#[track_caller]
pub(crate) fn field(mesh: &Mesh, name: &str) -> String {
    let (_, field) = mesh.find_field(name).unwrap();
    format!("{} {:?}", field.kind(), field.values())
}

#[track_caller]
pub(crate) fn set<'m>(mesh: &'m Mesh, location: Location, name: &str) -> &'m [u32] {
    let found = mesh.set(location, name);
    found.unwrap_or_else(|| panic!("no {name} in {:?}", mesh.sets(location)))
}

/// Compares every bit, but for the payload of a NaN.
#[track_caller]
pub(crate) fn assert_same(found: &Mesh, right: &Mesh, case: &str) {
    assert_eq!(format!("{found:?}"), format!("{right:?}"), "{case}");
}

pub(crate) fn area(mesh: &Mesh) -> f64 {
    let doubled = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|node| mesh.nodes()[node as usize]);
        (b - a).cross(&(c - a)).norm()
    };
    let surface = surface_triangles(mesh);
    surface.triangles.iter().map(doubled).sum::<f64>() / 2.0
}

/// The signed volume of each solid, with its faces cut into flat triangles through all its nodes.
pub(crate) fn volumes(mesh: &Mesh) -> Vec<f64> {
    let is_solid = |element_type: ElementType| element_type.dimension() == 3;
    let solids = mesh.elements().iter().filter(|e| is_solid(e.element_type));
    solids
        .map(|solid| {
            let position = |local: u8| mesh.nodes()[solid.nodes[usize::from(local)] as usize];
            let arm = |local| -> Vector { position(local) - position(0) };
            let mut volume = 0.0;
            for face in solid.element_type.faces() {
                for cut in face.element_type.triangles() {
                    let [a, b, c] = cut.map(|corner| arm(face.nodes[usize::from(corner)]));
                    volume += a.dot(&b.cross(&c)) / 6.0;
                }
            }
            volume
        })
        .collect()
}

/// Fails unless each node lies where the corners of its straight-sided element put it.
#[track_caller]
pub(crate) fn assert_nodes_in_order(mesh: &Mesh, case: &str) {
    for element in mesh.elements().iter() {
        let position = |node: &u32| mesh.nodes()[*node as usize].coords;
        let corners = element.element_type.first_order();
        for (local, node) in element.element_type.local_nodes().iter().zip(element.nodes) {
            let weights = corners.shape_functions(local);
            let terms = weights.iter().zip(element.nodes);
            let right: Vector = terms
                .map(|(&weight, corner)| position(corner) * weight)
                .sum();
            assert!(
                (position(node) - right).norm() < 1e-6,
                "{case}: {element:?}"
            );
        }
    }
}
