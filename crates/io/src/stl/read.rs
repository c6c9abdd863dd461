use std::{collections::HashMap, hash::Hash};

use meshwright_mesh_core::{ElementType, FieldKind, Location, Point};

use super::{COLOR_FLAG, HEADER, RECORD};
use crate::{
    columns::COLOR,
    draft::{Array, Draft},
    error::Result,
    scan::{self, Cursor, Encoding, Scalar, to_name},
};

/// Many binary files start with "solid" too, so the size and the bytes decide.
pub(crate) fn read(bytes: &[u8], draft: &mut Draft) -> Result<()> {
    let count = bytes
        .get(HEADER..)
        .and_then(|rest| Scalar::U32.first(rest, Encoding::LittleEndian));
    if count.is_some_and(|count| (HEADER + 4) as f64 + RECORD as f64 * count == bytes.len() as f64)
    {
        return read_binary(bytes, draft);
    }
    let text = scan::decode(bytes)?;
    if count.is_some() && text.iter().take(512).any(|&byte| byte < 9) {
        read_binary(bytes, draft)
    } else {
        read_text(&text, draft)
    }
}

/// The node of each distinct corner, in the order in which they first appear.
struct Corners<Key>(HashMap<Key, u32, foldhash::fast::RandomState>);

impl<Key: Hash + Eq> Corners<Key> {
    /// A closed surface has half as many nodes as triangles.
    fn for_triangles(count: usize) -> Self {
        Self(HashMap::with_capacity_and_hasher(
            count / 2,
            Default::default(),
        ))
    }

    #[inline]
    fn node(&mut self, key: Key, point: Point, nodes: &mut Vec<Point>) -> u32 {
        *self.0.entry(key).or_insert_with(|| {
            nodes.push(point);
            nodes.len() as u32 - 1
        })
    }
}

fn read_binary(bytes: &[u8], draft: &mut Draft) -> Result<()> {
    let mut cursor = Cursor::new(bytes);
    cursor.encoding = Encoding::LittleEndian;
    cursor.seek(HEADER);
    let mut count = cursor.count(Scalar::U32, "the number of triangles")?;
    cursor.check_room(count, RECORD, "triangles")?;
    let (records, rest) = cursor.rest().as_chunks::<RECORD>();
    // Programs that write to a stream cannot go back to fill in the count.
    if count == 0 && rest.is_empty() {
        count = records.len();
    }
    draft.leave_out(
        "bytes after the last triangle",
        cursor.rest().len() - count * RECORD,
    );
    draft.limits().check_elements(count)?;
    let records = &records[..count];

    let mut corners = Corners::for_triangles(count);
    let mut triangles = Vec::with_capacity(3 * count);
    draft.nodes.reserve(count / 2 + count / 16);
    for (record, position) in records.iter().zip((HEADER + 4..).step_by(RECORD)) {
        draft.tick(position)?;
        for corner in record[12..48].as_chunks::<12>().0 {
            // Adding zero makes -0 the same corner as 0.
            let xyz = [0, 1, 2].map(|k| f32::from_le_bytes(corner.as_chunks().0[k]) + 0.0);
            let point = Point::from(xyz.map(f64::from));
            if !xyz.iter().all(|x| x.is_finite()) {
                cursor.seek(position);
                cursor.finite(point)?;
            }
            let [x, y, z] = xyz.map(f32::to_bits);
            triangles.push(corners.node((x, y, z), point, &mut draft.nodes));
        }
    }
    draft.uniform(ElementType::Tri3, triangles);
    read_colors(&bytes[..HEADER], records, draft);
    Ok(())
}

/// Magics marks its files with `COLOR=` and a default colour, and has red in the low bits. VisCAM
/// and SolidView have blue there, and the opposite flag.
fn read_colors(header: &[u8], records: &[[u8; RECORD]], draft: &mut Draft) {
    let words = records
        .iter()
        .map(|&[.., low, high]| u16::from_le_bytes([low, high]));
    let magics =
        memchr::memmem::find(header, b"COLOR=").and_then(|at| header[at + 6..].first_chunk::<3>());
    let has_own = |word: u16| (word & COLOR_FLAG == 0) == magics.is_some();
    if !words.clone().any(|word| word != 0 && has_own(word)) {
        let unknown = words.filter(|&word| word != 0 && magics.is_none()).count();
        return draft.leave_out("attribute bytes of triangles", unknown);
    }
    let color = |word: u16| match magics {
        Some(default) if !has_own(word) => default.map(|byte| f64::from(byte) / 255.0),
        None if !has_own(word) => [f64::NAN; 3],
        Some(_) => [0, 5, 10].map(|shift| f64::from(word >> shift & 31) / 31.0),
        None => [10, 5, 0].map(|shift| f64::from(word >> shift & 31) / 31.0),
    };
    let colors = Array::of_kind(COLOR, FieldKind::Color, 3, words.flat_map(color).collect());
    draft.on(Location::Element).arrays.push(colors);
}

fn read_text(text: &[u8], draft: &mut Draft) -> Result<()> {
    let mut cursor = Cursor::new(text);
    let mut corners = Corners::for_triangles(0);
    let mut solids = Vec::new();
    while !cursor.at_end() {
        cursor.keyword("solid")?;
        let name = to_name(cursor.line().unwrap_or_default().trim_ascii());
        let first = draft.cells() as u32;
        while cursor.take_keyword("facet") {
            read_facet(&mut cursor, &mut corners, draft)?;
        }
        if !(cursor.take_keyword("endsolid") || cursor.take_keyword("end")) {
            let word = cursor.word();
            return Err(cursor.expected("\"facet\" or \"endsolid\"", word));
        }
        cursor.line();
        solids.push((name, first..draft.cells() as u32));
    }
    if solids.len() > 1 {
        for (name, cells) in solids.into_iter().filter(|(name, _)| !name.is_empty()) {
            draft.on(Location::Element).set(&name).extend(cells);
        }
    }
    Ok(())
}

fn read_facet(
    cursor: &mut Cursor,
    corners: &mut Corners<[u64; 3]>,
    draft: &mut Draft,
) -> Result<()> {
    draft.tick(cursor.position())?;
    // The winding gives the normal, and what files state is often zero or no number at all.
    if cursor.take_keyword("normal") {
        for _ in 0..3 {
            cursor.word_on_line();
        }
    }
    cursor.keyword("outer")?;
    cursor.keyword("loop")?;
    let mut nodes = Vec::with_capacity(3);
    while nodes.len() < 3 || !cursor.take_keyword("endloop") {
        cursor.keyword("vertex")?;
        let point = cursor.point_on_line()?;
        let key = [0, 1, 2].map(|axis| (point[axis] + 0.0).to_bits());
        nodes.push(corners.node(key, point, &mut draft.nodes));
    }
    draft.polygon(&nodes);
    cursor.keyword("endfacet")
}
