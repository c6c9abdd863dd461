use meshwright_mesh_core::{Location, Mesh};

use super::{NOTES, arrays::TYPES};
use crate::{
    Error,
    draft::likely_kind,
    error::Result,
    note::escape,
    output::{Output, Stored, UniqueNames},
    scan::{Encoding, Scalar},
    vtk::{
        GENERATOR,
        cells::{cell_type, warn_of_missing_types},
    },
};

/// VTK reads words into a buffer of 256 bytes, and escaping makes a character up to 12.
const LONGEST_WORD: usize = 240;

/// Writes version 4.2, which old and new readers both know.
pub(crate) fn write(mesh: &Mesh, out: &mut Output) -> Result<()> {
    let (nodes, elements) = (mesh.nodes(), mesh.elements());
    let size: usize = elements.types().iter().map(|&t| 1 + cell_type(t).1).sum();
    if size.max(nodes.len()) > i32::MAX as usize {
        return Err(Error::invalid(
            "the mesh is too large for legacy VTK; write VTU",
        ));
    }
    warn_of_missing_types(mesh, out);
    let encoding = out.encoding(Encoding::BigEndian);
    let mut notes = String::new();
    let sections = [
        (Location::Node, "POINT_DATA"),
        (Location::Element, "CELL_DATA"),
    ]
    .map(|(location, keyword)| {
        (
            location,
            keyword,
            name_arrays(mesh, location, &mut notes, out),
        )
    });

    let format = if out.options.ascii { "ASCII" } else { "BINARY" };
    out.put(format!(
        "# vtk DataFile Version 4.2\n{GENERATOR}\n{format}\nDATASET UNSTRUCTURED_GRID\n"
    ))?;
    write_block(
        &format!("POINTS {} double", nodes.len()),
        nodes.len(),
        out,
        &|node, bytes| {
            encoding.put_row(Scalar::F64, nodes[node].iter().copied(), bytes);
        },
    )?;
    let count = elements.len();
    write_block(
        &format!("CELLS {count} {size}"),
        count,
        out,
        &|cell, bytes| {
            let nodes = &elements.connectivity()[cell][..cell_type(elements.types()[cell]).1];
            Scalar::I32.put(nodes.len() as f64, encoding, bytes);
            encoding.put_row(Scalar::I32, nodes.iter().map(|&node| node.into()), bytes);
        },
    )?;
    write_block(
        &format!("CELL_TYPES {count}"),
        count,
        out,
        &|cell, bytes| {
            encoding.put_row(
                Scalar::I32,
                [cell_type(elements.types()[cell]).0.into()],
                bytes,
            );
        },
    )?;
    // Gmsh reads nothing before the points.
    if !notes.is_empty() {
        let lines: Vec<_> = notes.as_bytes().chunks(24).collect();
        let head = format!("FIELD FieldData 1\n{NOTES} 1 {} unsigned_char", notes.len());
        write_block(&head, lines.len(), out, &|line, bytes| {
            encoding.put_row(
                Scalar::U8,
                lines[line].iter().map(|&byte| byte.into()),
                bytes,
            );
        })?;
    }
    // Unless told otherwise VTK reads only the first SCALARS or VECTORS, but all of a FIELD.
    for (location, keyword, arrays) in sections.iter().filter(|(.., arrays)| !arrays.is_empty()) {
        let rows = mesh.count(*location);
        out.put(format!(
            "{keyword} {rows}\nFIELD FieldData {}\n",
            arrays.len()
        ))?;
        for (word, array) in arrays {
            let name = TYPES
                .iter()
                .find(|(_, known)| *known == array.scalar)
                .map_or("", |(name, _)| name);
            write_block(
                &format!("{word} {} {rows} {name}", array.components),
                rows,
                out,
                &|row, bytes| {
                    array.put(row, encoding, bytes);
                    encoding.end_row(bytes);
                },
            )?;
        }
    }
    Ok(())
}

fn write_block(
    head: &str,
    rows: usize,
    out: &mut Output,
    row: &(dyn Fn(usize, &mut Vec<u8>) + Sync),
) -> Result<()> {
    out.put(format!("{head}\n"))?;
    out.rows(rows, row)?;
    out.put(if out.options.ascii { "" } else { "\n" })
}

/// Each array with the word that names it. One that would be read back otherwise gets a note.
fn name_arrays<'m>(
    mesh: &'m Mesh,
    location: Location,
    notes: &mut String,
    out: &mut Output,
) -> Vec<(String, Stored<'m>)> {
    let mut taken = UniqueNames::ignoring_case(&["null_array", "metadata"]);
    let name = |mut array: Stored<'m>| {
        // Readers of version 4.2 disagree on the names and sizes of 64-bit integers.
        if array.scalar == Scalar::I64 {
            array.scalar = Scalar::F64;
        }
        let mut short: String = array.name.chars().take(LONGEST_WORD).collect();
        while escape(&short).len() > LONGEST_WORD {
            short.pop();
        }
        let short = taken.claim(&short);
        let likely = likely_kind(&short, array.scalar, array.components);
        if short != array.name
            || array
                .kind
                .is_some_and(|kind| kind != likely || array.needs_note(location))
        {
            *notes += &format!("{}\n", array.note(location, &short));
        }
        (escape(&short), array)
    };
    out.arrays(mesh, location).into_iter().map(name).collect()
}
