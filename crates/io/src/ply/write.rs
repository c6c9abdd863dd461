use std::fmt::Write;

use meshwright_mesh_core::{FieldKind, Location, Mesh};

use crate::{
    columns,
    error::Result,
    output::{Holds, Output, Stored, UniqueNames, one_word, reduce},
    scan::{Encoding, Scalar},
};

pub(crate) fn write(mesh: &Mesh, out: &mut Output) -> Result<()> {
    let mesh = &*reduce(mesh, Holds::Lines, out)?;
    let on_nodes = Properties::new(mesh, Location::Node, out);
    let on_cells = Properties::new(mesh, Location::Element, out);
    let (nodes, cells) = (mesh.nodes(), mesh.elements().connectivity());
    let [faces, edges] = out.by_dimension(mesh, [2, 1]);

    // meshio misreads binary faces that have any property besides their corners.
    out.is_text |= !on_cells.arrays.is_empty();
    let encoding = out.encoding(Encoding::LittleEndian);
    let format = if out.is_text {
        "ascii"
    } else {
        "binary_little_endian"
    };
    out.put(format!(
        "ply\nformat {format} 1.0\n{}{}",
        on_nodes.notes, on_cells.notes
    ))?;
    out.put(format!("element vertex {}\n", nodes.len()))?;
    out.put("property double x\nproperty double y\nproperty double z\n")?;
    out.put(&on_nodes.declarations)?;
    let index = if nodes.len() > i32::MAX as usize {
        "uint"
    } else {
        "int"
    };
    if !faces.is_empty() {
        out.put(format!("element face {}\n", faces.len()))?;
        out.put(format!("property list uchar {index} vertex_indices\n"))?;
        out.put(&on_cells.declarations)?;
    }
    if !edges.is_empty() {
        out.put(format!("element edge {}\n", edges.len()))?;
        out.put(format!(
            "property {index} vertex1\nproperty {index} vertex2\n"
        ))?;
        out.put(&on_cells.declarations)?;
    }
    out.put("end_header\n")?;

    out.rows(nodes.len(), &|node, bytes| {
        (nodes[node].iter()).for_each(|&x| Scalar::F64.put(x, encoding, bytes));
        on_nodes.end_row(node, encoding, bytes);
    })?;
    for table in [faces, edges] {
        out.rows(table.len(), &|row, bytes| {
            let cell = &cells[table[row]];
            if cell.len() > 2 {
                Scalar::U8.put(cell.len() as f64, encoding, bytes);
            }
            (cell.iter()).for_each(|&node| Scalar::U32.put(node.into(), encoding, bytes));
            on_cells.end_row(table[row], encoding, bytes);
        })?;
    }
    Ok(())
}

/// The arrays of the nodes or of the elements, and their lines in the header.
struct Properties<'a> {
    arrays: Vec<Stored<'a>>,
    declarations: String,
    notes: String,
}

impl<'a> Properties<'a> {
    fn new(mesh: &'a Mesh, location: Location, out: &mut Output) -> Self {
        let mut arrays = out.arrays(mesh, location);
        let (mut declarations, mut notes) = (String::new(), String::new());
        let reserved = ["x", "y", "z", "vertex_indices", "vertex1", "vertex2"];
        let mut taken = UniqueNames::ignoring_case(&reserved);
        let mut kinds_seen = Vec::new();
        for array in &mut arrays {
            let is_first = !kinds_seen.contains(&array.kind);
            if is_first {
                kinds_seen.push(array.kind);
            }
            if array.scalar == Scalar::I64 {
                array.scalar = Scalar::F64;
            }
            if is_first && !out.options.ascii && needs_rounding(array, mesh.count(location)) {
                array.scalar = Scalar::U8;
                let name = &array.name;
                out.warn(format!(
                    "the colours of {name:?} are rounded to 8 bits, as viewers expect"
                ));
            }
            let names = columns::names(
                &one_word(&array.name),
                array.kind,
                array.components,
                is_first,
            );
            let names: Vec<_> = names.iter().map(|name| taken.claim(name)).collect();
            writeln!(notes, "comment {}", array.note(location, &names[0])).ok();
            // meshio takes `uchar` for a signed type.
            let kind = match array.scalar {
                Scalar::U8 => "uint8",
                Scalar::I32 => "int",
                _ => "double",
            };
            for name in &names {
                writeln!(declarations, "property {kind} {name}").ok();
            }
        }
        Self {
            arrays,
            declarations,
            notes,
        }
    }

    #[inline]
    fn end_row(&self, row: usize, encoding: Encoding, bytes: &mut Vec<u8>) {
        (self.arrays.iter()).for_each(|array| array.put(row, encoding, bytes));
        encoding.end_row(bytes);
    }
}

/// Whether these are colours that bytes can hold, though not exactly.
fn needs_rounding(array: &Stored, rows: usize) -> bool {
    let in_range = |row| (0..array.components).all(|k| (0.0..=1.0).contains(&array.value(row, k)));
    array.kind == Some(FieldKind::Color)
        && array.scalar == Scalar::F64
        && array.components >= 3
        && (0..rows).all(in_range)
}
