use meshwright_mesh_core::{Field, FieldKind, Location, Mesh};

use super::{FORMULA_STARTS, header::kind_of_whole_numbers, unnamed::are_normals};
use crate::{
    MeshFormat,
    columns::{self, COLOR, NORMAL},
    error::Result,
    output::{Output, Stored, UniqueNames},
    scan::{Encoding::Text, Scalar},
};

pub(crate) fn write(mesh: &Mesh, out: &mut Output) -> Result<()> {
    let (format, elements) = (out.format, mesh.elements().len());
    if elements > 0 {
        out.warn(format!(
            "{format} holds only points, so the elements are left out ({elements})"
        ));
    }
    out.kept(Location::Element).count = 0;
    match format {
        MeshFormat::Csv => write_named(mesh, b',', out),
        MeshFormat::Txt => write_named(mesh, b'\t', out),
        _ => write_unnamed(mesh, out),
    }
}

/// A header, then each node's number, coordinates, fields and sets.
fn write_named(mesh: &Mesh, separator: u8, out: &mut Output) -> Result<()> {
    let own_numbers = mesh
        .numbers(Location::Node)
        .filter(|own| own.iter().all(|&number| number < 1 << 53));
    out.kept(Location::Node).numbers = own_numbers.is_some();
    let mut arrays = out.field_arrays(mesh, Location::Node);
    arrays.extend(out.set_arrays(mesh, Location::Node));
    let first = ["node", "x", "y", "z"];
    let (mut header, mut taken) = (
        first.map(str::to_owned).to_vec(),
        UniqueNames::ignoring_case(&first),
    );
    for array in &mut arrays {
        if array.kind == Some(FieldKind::Color) {
            array.scalar = Scalar::F64;
        }
        let is_bare = [NORMAL, COLOR].contains(&array.name.as_str());
        for name in columns::names(&array.name, array.kind, array.components, is_bare) {
            let column = taken.claim(name.replace(char::is_control, " ").trim());
            out.warn_if_renamed("column", &name, &column);
            header.push(to_cell(&column));
        }
        warn_if_kind_is_lost(array, out);
    }
    out.put(header.join(&char::from(separator).to_string()) + "\n")?;
    out.rows(mesh.nodes().len(), &|node, bytes| {
        let start = bytes.len();
        Scalar::U64.put(
            own_numbers.map_or(node as u64 + 1, |own| own[node]) as f64,
            Text,
            bytes,
        );
        put_node(mesh, node, &arrays, bytes);
        (bytes[start..].iter_mut().filter(|byte| **byte == b' '))
            .for_each(|blank| *blank = separator);
    })
}

fn put_node(mesh: &Mesh, node: usize, arrays: &[Stored], bytes: &mut Vec<u8>) {
    (mesh.nodes()[node].iter()).for_each(|&x| Scalar::F64.put(x, Text, bytes));
    arrays.iter().for_each(|array| array.put(node, Text, bytes));
    Text.end_row(bytes);
}

/// `name` as a cell that a spreadsheet shows as it is, and does not run.
fn to_cell(name: &str) -> String {
    let guard = if name.starts_with(FORMULA_STARTS) {
        "'"
    } else {
        ""
    };
    if name.contains([',', ';', '|', '"']) {
        return format!("\"{guard}{}\"", name.replace('"', "\"\""));
    }
    format!("{guard}{name}")
}

fn warn_if_kind_is_lost(array: &Stored, out: &mut Output) {
    let is_lost = match array.kind {
        Some(FieldKind::Label) => {
            array.components > 1 || kind_of_whole_numbers(&array.name) != FieldKind::Label
        }
        Some(FieldKind::Color) => array.components < 3,
        _ => false,
    };
    if is_lost {
        out.warn(format!(
            "a table does not record the kind of {:?}, so it is read back as plain",
            array.name
        ));
    }
}

/// Only what a reader can tell without names: in PTS an intensity, then colours, then normals.
fn write_unnamed(mesh: &Mesh, out: &mut Output) -> Result<()> {
    let is_rgb = |field: &Field| {
        field.kind() == FieldKind::Color
            && field.components() == 3
            && field.values().iter().all(|x| (0.0..=1.0).contains(x))
    };
    let is_normal = |field: &Field| {
        field.kind() == FieldKind::Normal
            && are_normals(field.values().as_chunks().0.iter().copied())
    };
    let is_intensity = |field: &Field| {
        field.components() == 1 && field.name().to_lowercase().contains("intensity")
    };
    let mut colors = out
        .slot(mesh, Location::Node, COLOR, is_rgb)
        .map(Stored::field);
    if let Some(colors) = colors.as_mut().filter(|colors| colors.scalar != Scalar::U8) {
        colors.scalar = Scalar::U8;
        out.warn(format!(
            "the colours of {:?} are rounded to 8 bits",
            colors.name
        ));
    }
    let normals = out
        .slot(mesh, Location::Node, NORMAL, is_normal)
        .map(Stored::field);
    let count = mesh.nodes().len();
    let arrays = if out.format == MeshFormat::Pts {
        out.put(format!("{count}\n"))?;
        [
            out.slot(mesh, Location::Node, "intensity", is_intensity)
                .map(Stored::field),
            colors,
            normals,
        ]
    } else {
        [normals, colors, None]
    };
    let arrays: Vec<_> = arrays.into_iter().flatten().collect();
    out.rows(count, &|node, bytes| put_node(mesh, node, &arrays, bytes))
}
