//! Geomview's OFF: counts, then vertices, then faces. Letters before the keyword say what else a
//! vertex has: `ST` texture coordinates, `C` a colour, `N` a normal.

use meshwright_mesh_core::{Field, FieldKind, Location, Mesh, Point};

use crate::{
    columns::{COLOR, NORMAL},
    draft::{Array, Draft},
    error::Result,
    output::{Holds, Output, Stored, reduce},
    scan::{Cursor, Encoding, Scalar},
};

#[derive(Default)]
struct Layout {
    texture: bool,
    color: bool,
    normal: bool,
}

pub(crate) fn read(bytes: &[u8], draft: &mut Draft) -> Result<()> {
    let mut cursor = Cursor::new(bytes);
    let layout = read_keyword(&mut cursor)?;
    let vertices = cursor.count(Scalar::I32, "the number of vertices")?;
    let faces = cursor.count(Scalar::I32, "the number of faces")?;
    if cursor.encoding != Encoding::Text || !cursor.at_line_end() {
        cursor.value(Scalar::I32, "the number of edges")?;
    }
    let size = cursor.least_size(Scalar::F32);
    cursor.check_room(vertices, 3 * size, "vertices")?;
    cursor.check_room(faces, size, "faces")?;
    draft.limits().check_nodes(vertices)?;
    read_vertices(&mut cursor, vertices, &layout, draft)?;
    read_faces(&mut cursor, faces, draft)?;
    draft.leave_out_rest(&mut cursor);
    Ok(())
}

fn read_keyword(cursor: &mut Cursor) -> Result<Layout> {
    cursor.at_end();
    let start = cursor.position();
    let word = cursor
        .clone()
        .word()
        .unwrap_or_default()
        .to_ascii_uppercase();
    let mut rest = &word[..];
    let mut take = |letters: &[u8]| {
        rest.strip_prefix(letters)
            .map(|after| rest = after)
            .is_some()
    };
    let layout = Layout {
        texture: take(b"ST"),
        color: take(b"C"),
        normal: take(b"N"),
    };
    // The keyword is optional, and some data sets have the first count run into it.
    if !take(b"OFF") && !(word.iter().all(u8::is_ascii_digit)) {
        let word = cursor.word();
        return Err(cursor.expected("OFF, COFF, NOFF or the like, in three dimensions", word));
    }
    cursor.seek(start + word.len() - rest.len());
    if cursor.take_keyword("binary") {
        cursor.line();
        cursor.encoding = Encoding::BigEndian;
    }
    Ok(layout)
}

/// Takes the numbers up to the end of the line, or `count` of them in a binary file.
fn read_row(cursor: &mut Cursor, count: usize, row: &mut Vec<f64>) -> Result<()> {
    row.clear();
    while if cursor.encoding == Encoding::Text {
        !cursor.at_line_end()
    } else {
        row.len() < count
    } {
        row.push(cursor.value(Scalar::F32, "a number")?);
    }
    Ok(())
}

fn read_vertices(
    cursor: &mut Cursor,
    count: usize,
    layout: &Layout,
    draft: &mut Draft,
) -> Result<()> {
    let (normal, texture) = (
        3 * usize::from(layout.normal),
        2 * usize::from(layout.texture),
    );
    let (mut normals, mut colors, mut uv, mut row) =
        (Vec::new(), Colors::default(), Vec::new(), Vec::new());
    let needed = 3 + normal + texture;
    for node in 0..count {
        draft.tick(cursor.position())?;
        if cursor.encoding == Encoding::Text && cursor.at_end() {
            return Err(cursor.expected("a vertex", None));
        }
        read_row(cursor, needed + 4 * usize::from(layout.color), &mut row)?;
        if row.len() < needed || (!layout.color && row.len() > needed && row.len() < needed + 3) {
            return Err(cursor.error(format!(
                "a vertex has {} numbers, but needs {needed}",
                row.len()
            )));
        }
        draft
            .nodes
            .push(cursor.finite(Point::from_slice(&row[..3]))?);
        normals.extend(&row[3..3 + normal]);
        colors.add(node, &row[3 + normal..row.len() - texture], draft);
        uv.extend(&row[row.len() - texture..]);
    }
    for (name, kind, width, values) in [
        (NORMAL, FieldKind::Normal, normal, normals),
        ("uv", FieldKind::Plain, texture, uv),
    ] {
        if width > 0 {
            draft
                .on(Location::Node)
                .arrays
                .push(Array::of_kind(name, kind, width, values));
        }
    }
    colors.finish(Location::Node, draft);
    Ok(())
}

fn read_faces(cursor: &mut Cursor, count: usize, draft: &mut Draft) -> Result<()> {
    let (mut colors, mut corners, mut row) = (Colors::default(), Vec::new(), Vec::new());
    for face in 0..count {
        draft.tick(cursor.position())?;
        corners.clear();
        for _ in 0..cursor.count(Scalar::I32, "a face's number of corners")? {
            if cursor.encoding == Encoding::Text && cursor.at_line_end() {
                return Err(cursor.expected("a vertex index", None));
            }
            let index = cursor.value(Scalar::I32, "a vertex index")?;
            corners.push(cursor.node_index(index, draft.nodes.len())?);
        }
        draft.polygon(&corners);
        let channels = match cursor.encoding {
            Encoding::Text => 0,
            _ => cursor.count(Scalar::I32, "the size of a face's colour")?,
        };
        read_row(cursor, channels, &mut row)?;
        colors.add(face, &row, draft);
    }
    colors.finish(Location::Element, draft);
    Ok(())
}

/// Red, green, blue and alpha, with NaN for what a row does not give.
#[derive(Default)]
struct Colors(Vec<[f64; 4]>);

impl Colors {
    fn add(&mut self, row: usize, numbers: &[f64], draft: &mut Draft) {
        if let 3 | 4 = numbers.len() {
            self.0.resize(row + 1, [f64::NAN; 4]);
            self.0[row][..numbers.len()].copy_from_slice(numbers);
        } else {
            draft.leave_out("further numbers that are no colour", numbers.len());
        }
    }

    /// Alpha is kept only if something is not opaque.
    fn finish(mut self, location: Location, draft: &mut Draft) {
        if self.0.is_empty() {
            return;
        }
        self.0.resize(draft.count(location), [f64::NAN; 4]);
        let mut colors = Array::of_kind(COLOR, FieldKind::Color, 4, self.0.into_flattened());
        colors.scale_color();
        let rows = colors.values.as_chunks::<4>().0;
        if !rows.iter().any(|rgba| rgba[3] < 1.0) {
            colors.values = rows.iter().flat_map(|rgba| &rgba[..3]).copied().collect();
            colors.components = 3;
        }
        draft.on(location).arrays.push(colors);
    }
}

pub(crate) fn write(mesh: &Mesh, out: &mut Output) -> Result<()> {
    let mesh = &*reduce(mesh, Holds::Points, out)?;
    let (nodes, cells) = (mesh.nodes(), mesh.elements().connectivity());
    let is_color = |field: &Field| field.kind() == FieldKind::Color && field.components() >= 3;
    let [of_nodes, of_faces] = [Location::Node, Location::Element].map(|location| {
        let mut colors = Stored::field(out.slot(mesh, location, COLOR, is_color)?);
        // Bytes that are all 0 or 1 would be taken for fractions.
        let values = || {
            (0..mesh.count(location)).flat_map(|row| (0..colors.components).map(move |k| (row, k)))
        };
        if colors.components == 4 && values().all(|(row, k)| colors.value(row, k) <= 1.0) {
            colors.scalar = Scalar::F64;
        }
        Some(colors)
    });
    let normals = out
        .slot(mesh, Location::Node, NORMAL, |field| {
            field.kind() == FieldKind::Normal
        })
        .map(Stored::field);
    let end_row = |colors: &Option<Stored>, row: usize, bytes: &mut Vec<u8>| {
        if let Some(colors) = colors {
            colors.put(row, Encoding::Text, bytes);
            if colors.components == 3 {
                bytes.extend(if colors.scalar == Scalar::U8 {
                    b"255"
                } else {
                    b"1.0"
                });
            }
        }
        Encoding::Text.end_row(bytes);
    };

    let letters = [
        of_nodes.as_ref().map_or("", |_| "C"),
        normals.as_ref().map_or("", |_| "N"),
    ]
    .concat();
    out.put(format!("{letters}OFF\n{} {} 0\n", nodes.len(), cells.len()))?;
    out.rows(nodes.len(), &|node, bytes| {
        (nodes[node].iter()).for_each(|&x| Scalar::F64.put(x, Encoding::Text, bytes));
        normals
            .iter()
            .for_each(|normals| normals.put(node, Encoding::Text, bytes));
        end_row(&of_nodes, node, bytes);
    })?;
    out.rows(cells.len(), &|cell, bytes| {
        let numbers = std::iter::once(cells[cell].len() as u32).chain(cells[cell].iter().copied());
        numbers.for_each(|number| Scalar::U32.put(number.into(), Encoding::Text, bytes));
        end_row(&of_faces, cell, bytes);
    })
}
