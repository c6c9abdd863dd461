use std::ops::Range;

use meshwright_mesh_core::{FieldKind, Location, Mesh};
use rayon::prelude::*;

use super::{Compression, KIND, POLY_LISTS, SET_OF, TYPES, codec::to_base64};
use crate::{
    Error,
    error::Result,
    output::{Holds, Output, Stored, reduce},
    scan::{Encoding, Scalar},
    vtk::{
        GENERATOR,
        cells::{cell_type, warn_of_missing_types},
    },
};

/// About how many bytes are compressed as one block, and how many blocks are made at a time.
const BLOCK_BYTES: usize = 1 << 18;
const BLOCKS_PER_BATCH: usize = 64;

pub(crate) fn write_grid(mesh: &Mesh, out: &mut Output) -> Result<()> {
    warn_of_missing_types(mesh, out);
    let all: Vec<_> = (0..mesh.elements().len()).collect();
    let counts = format!(" NumberOfCells=\"{}\"", all.len());
    write_file("UnstructuredGrid", &counts, mesh, &all, out, &|out| {
        out.put("<Cells>\n")?;
        write_cells(mesh, &all, out)?;
        let types = mesh.elements().types();
        write_array(
            "Name=\"types\"",
            Scalar::U8,
            [all.len(), 1],
            &|cell, _| cell_type(types[cell]).0.into(),
            out,
        )?;
        out.put("</Cells>\n")
    })
}

pub(crate) fn write_poly_data(mesh: &Mesh, out: &mut Output) -> Result<()> {
    let mesh = &*reduce(mesh, Holds::Points, out)?;
    let order = out.by_dimension(mesh, [0, 1, 2]);
    let counts = POLY_LISTS.iter().zip(&order);
    let counts: String = counts
        .map(|(name, cells)| format!(" NumberOf{name}=\"{}\"", cells.len()))
        .collect();
    write_file("PolyData", &counts, mesh, &order.concat(), out, &|out| {
        for (name, cells) in POLY_LISTS
            .iter()
            .zip(&order)
            .filter(|(_, cells)| !cells.is_empty())
        {
            out.put(format!("<{name}>\n"))?;
            write_cells(mesh, cells, out)?;
            out.put(format!("</{name}>\n"))?;
        }
        Ok(())
    })
}

/// `order` lists the elements as `cells` writes them.
fn write_file(
    data_set: &str,
    counts: &str,
    mesh: &Mesh,
    order: &[usize],
    out: &mut Output,
    cells: &dyn Fn(&mut Output) -> Result<()>,
) -> Result<()> {
    let nodes = mesh.nodes();
    out.put("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n")?;
    out.put(format!(
        "<VTKFile type=\"{data_set}\" version=\"1.0\" generator=\"{GENERATOR}\""
    ))?;
    out.put(" byte_order=\"LittleEndian\" header_type=\"UInt64\"")?;
    for (name, compression) in Compression::COMPRESSORS {
        if compression == out.options.compression && !out.options.ascii {
            out.put(format!(" compressor=\"{name}\""))?;
        }
    }
    out.put(format!(">\n<{data_set}>\n"))?;
    let [on_nodes, on_cells] = [Location::Node, Location::Element].map(|at| out.arrays(mesh, at));
    write_set_lists(mesh, order, out)?;
    out.put(format!(
        "<Piece NumberOfPoints=\"{}\"{counts}>\n<Points>\n",
        nodes.len()
    ))?;
    write_array(
        "Name=\"Points\"",
        Scalar::F64,
        [nodes.len(), 3],
        &|node, axis| nodes[node][axis],
        out,
    )?;
    out.put("</Points>\n")?;
    cells(out)?;
    write_data("PointData", on_nodes, nodes.len(), &|node| node, out)?;
    write_data("CellData", on_cells, order.len(), &|cell| order[cell], out)?;
    out.put(format!("</Piece>\n</{data_set}>\n</VTKFile>\n"))
}

/// Lists the members of each set that has not become an array.
fn write_set_lists(mesh: &Mesh, order: &[usize], out: &mut Output) -> Result<()> {
    let mut sets = Vec::new();
    for location in [Location::Node, Location::Element] {
        let kept = &out.kept(location).sets;
        let rest = mesh
            .sets(location)
            .iter()
            .filter(|set| !kept.contains(&set.name));
        sets.extend(rest.map(|set| (location, set)));
    }
    if sets.is_empty() {
        return Ok(());
    }
    let mut cell_of_element = vec![0; order.len()];
    (order.iter().zip(0_u32..)).for_each(|(&element, cell)| cell_of_element[element] = cell);
    out.put("<FieldData>\n")?;
    for (location, set) in sets {
        out.keep_set(location, &set.name, &set.name.replace(is_forbidden, "_"));
        let (name, count) = (escape(&set.name), set.members.len());
        let head = format!(
            "Name=\"{location} set:{name}\" {SET_OF}=\"{location}\" NumberOfTuples=\"{count}\""
        );
        let member = |row: usize, _| match location {
            Location::Node => set.members[row].into(),
            _ => cell_of_element[set.members[row] as usize].into(),
        };
        write_array(&head, Scalar::U32, [count, 1], &member, out)?;
    }
    out.put("</FieldData>\n")
}

fn write_cells(mesh: &Mesh, cells: &[usize], out: &mut Output) -> Result<()> {
    let elements = mesh.elements();
    let (mut nodes, mut ends) = (Vec::new(), Vec::with_capacity(cells.len()));
    for &cell in cells {
        nodes.extend_from_slice(
            &elements.connectivity()[cell][..cell_type(elements.types()[cell]).1],
        );
        ends.push(nodes.len());
    }
    let is_small = nodes.len().max(mesh.nodes().len()) <= i32::MAX as usize;
    let scalar = if is_small { Scalar::I32 } else { Scalar::I64 };
    write_array(
        "Name=\"connectivity\"",
        scalar,
        [nodes.len(), 1],
        &|at, _| nodes[at].into(),
        out,
    )?;
    write_array(
        "Name=\"offsets\"",
        scalar,
        [ends.len(), 1],
        &|at, _| ends[at] as f64,
        out,
    )
}

fn write_data(
    tag: &str,
    arrays: Vec<Stored>,
    rows: usize,
    source_row: &(dyn Fn(usize) -> usize + Sync),
    out: &mut Output,
) -> Result<()> {
    out.put(format!("<{tag}"))?;
    for (role, kind) in [
        ("Vectors", FieldKind::Vector),
        ("Normals", FieldKind::Normal),
        ("Tensors", FieldKind::Tensor),
    ] {
        if let Some(array) = arrays.iter().find(|array| array.kind == Some(kind)) {
            out.put(format!(" {role}=\"{}\"", escape(&array.name)))?;
        }
    }
    out.put(">\n")?;
    for array in &arrays {
        out.warn_if_renamed("array", &array.name, &array.name.replace(is_forbidden, "_"));
        let kind = array
            .kind
            .map_or(String::new(), |kind| format!(" {KIND}=\"{kind}\""));
        let attributes = format!("Name=\"{}\"{kind}", escape(&array.name));
        let value = |row, component| array.value(source_row(row), component);
        write_array(
            &attributes,
            array.scalar,
            [rows, array.components],
            &value,
            out,
        )?;
    }
    out.put(format!("</{tag}>\n"))
}

/// XML cannot hold these even when they are escaped.
fn is_forbidden(c: char) -> bool {
    matches!(c, '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{FFFE}' | '\u{FFFF}')
}

fn escape(name: &str) -> String {
    let escaped = quick_xml::escape::escape(name.replace(is_forbidden, "_"));
    escaped
        .replace('\n', "&#10;")
        .replace('\r', "&#13;")
        .replace('\t', "&#9;")
}

fn write_array(
    attributes: &str,
    scalar: Scalar,
    [rows, components]: [usize; 2],
    value: &(dyn Fn(usize, usize) -> f64 + Sync),
    out: &mut Output,
) -> Result<()> {
    let name = TYPES
        .iter()
        .find(|(_, known)| *known == scalar)
        .map_or("", |(name, _)| name);
    let format = if out.options.ascii { "ascii" } else { "binary" };
    out.put(format!(
        "<DataArray type=\"{name}\" {attributes} format=\"{format}\""
    ))?;
    if components > 1 {
        out.put(format!(" NumberOfComponents=\"{components}\""))?;
    }
    out.put(">\n")?;
    let encoding = out.encoding(Encoding::LittleEndian);
    let put_rows = |rows: Range<usize>, bytes: &mut Vec<u8>| {
        let values =
            rows.flat_map(|row| (0..components).map(move |component| value(row, component)));
        encoding.put_row(scalar, values, bytes);
    };
    if out.options.ascii {
        let step = if components == 1 { 6 } else { 1 };
        out.rows(rows.div_ceil(step), &|line, bytes| {
            put_rows(line * step..rows.min((line + 1) * step), bytes)
        })?;
    } else {
        write_blocks(rows, components * scalar.size(), &put_rows, out)?;
    }
    out.put("</DataArray>\n")
}

fn write_blocks(
    rows: usize,
    row_bytes: usize,
    put_rows: &(dyn Fn(Range<usize>, &mut Vec<u8>) + Sync),
    out: &mut Output,
) -> Result<()> {
    let compression = out.options.compression;
    let step = BLOCK_BYTES.div_ceil(row_bytes);
    let starts: Vec<_> = (0..rows).step_by(step).collect();
    let pack = |&start: &usize| {
        let mut block = Vec::with_capacity(step.min(rows) * row_bytes);
        put_rows(start..rows.min(start + step), &mut block);
        compression.pack(block)
    };
    let mut blocks = Vec::new();
    for batch in starts.chunks(BLOCKS_PER_BATCH) {
        out.report(batch[0], rows)?;
        let packed: std::io::Result<Vec<_>> = batch.par_iter().map(pack).collect();
        blocks.extend(packed.map_err(Error::writing)?);
    }
    let header = |items: &[usize]| {
        items
            .iter()
            .flat_map(|&item| (item as u64).to_le_bytes())
            .collect::<Vec<_>>()
    };
    // A header is encoded apart from compressed data, but as one with plain data.
    if compression == Compression::None {
        blocks.insert(0, header(&[rows * row_bytes]));
    } else {
        // meshio takes the last block's size as it stands, so a full one is not given as 0.
        let last = rows - starts.last().unwrap_or(&0);
        let mut items = vec![blocks.len(), step * row_bytes, last * row_bytes];
        items.extend(blocks.iter().map(Vec::len));
        out.put(to_base64(&header(&items)))?;
    }
    out.put(to_base64(&blocks.concat()))?;
    out.put("\n")
}
