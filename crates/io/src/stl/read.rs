use std::{
    collections::HashMap,
    sync::atomic::{AtomicUsize, Ordering},
};

use meshwright_mesh_core::{ElementType, FieldKind, Location, Point};
use rayon::prelude::*;

use super::{
    COLOR_FLAG, HEADER, RECORD,
    corners::{BATCH, Corners},
};
use crate::{
    Error, Place,
    columns::COLOR,
    draft::{Array, Draft},
    error::Result,
    scan::{self, Cursor, Encoding, Scalar, to_name},
};

/// How many triangles of a binary file are looked up at once.
const TRIANGLES: usize = BATCH / 3;
/// The fewest triangles that are worth a thread.
const LEAST_SHARE: usize = 48 * TRIANGLES;

/// The node of each distinct corner of a text file.
type TextCorners = HashMap<[u64; 3], u32, foldhash::fast::RandomState>;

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
    // Text may have stray zeros too, in a name or as padding, but then it ends as text does.
    let is_closed = memchr::memmem::find(&text[text.len().saturating_sub(512)..], b"endsolid");
    if count.is_some() && is_closed.is_none() && text.iter().take(512).any(|&byte| byte < 9) {
        return read_binary(bytes, draft);
    }
    let padding = text.iter().rev().take_while(|&&byte| byte == 0).count();
    read_text(&text[..text.len() - padding], draft)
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

    let share = count
        .div_ceil(rayon::current_num_threads())
        .max(LEAST_SHARE);
    let done = AtomicUsize::new(0);
    let report = |triangles| {
        let before = done.fetch_add(triangles, Ordering::Relaxed);
        draft.report_from_thread(before * RECORD)
    };
    let parts = records
        .par_chunks(share)
        .enumerate()
        .map(|(part, records)| {
            // The first part's table takes in the others. A closed surface has half as many nodes as
            // triangles.
            let room = if part == 0 {
                count / 2
            } else {
                records.len() * 3 / 4
            };
            Part::read(records, part * share, room, &report)
        });
    let mut parts = parts.collect::<Vec<_>>().into_iter();
    if let Some(whole) = parts.next() {
        let mut whole = whole?;
        for part in parts {
            whole.append(part?);
        }
        let nodes = whole.corners.nodes.par_iter().with_min_len(LEAST_SHARE);
        let single = |bits| f64::from(f32::from_bits(bits));
        draft.nodes = nodes
            .map(|&[x, y, z]| Point::new(single(x), single(y), single(z)))
            .collect();
        draft.uniform(ElementType::Tri3, whole.triangles);
    }
    read_colors(&bytes[..HEADER], records, draft);
    Ok(())
}

/// A run of a binary file's triangles, with its identical corners merged.
struct Part {
    corners: Corners,
    triangles: Vec<u32>,
}

impl Part {
    /// Reads `records`, which start with triangle `first` of the file, with `room` for nodes.
    fn read(
        records: &[[u8; RECORD]],
        first: usize,
        room: usize,
        report: &(dyn Fn(usize) -> Result<()> + Sync),
    ) -> Result<Self> {
        let mut part = Self {
            corners: Corners::with_capacity(room),
            triangles: Vec::with_capacity(6 * room),
        };
        let mut corners = Vec::new();
        for (batch, start) in records
            .chunks(TRIANGLES)
            .zip((0_usize..).step_by(TRIANGLES))
        {
            if start.is_multiple_of(LEAST_SHARE) {
                report(LEAST_SHARE.min(records.len() - start))?;
            }
            corners.clear();
            for record in batch {
                corners.extend(record[12..48].as_chunks::<12>().0.iter().map(|corner| {
                    // Adding zero makes -0 the same corner as 0.
                    let bits =
                        |at: usize| (f32::from_le_bytes(corner.as_chunks().0[at]) + 0.0).to_bits();
                    [bits(0), bits(1), bits(2)]
                }));
            }
            let is_finite = |&bits: &u32| f32::from_bits(bits).is_finite();
            let numbers = corners.as_flattened();
            if !numbers.iter().fold(true, |all, bits| all & is_finite(bits)) {
                let sound = numbers.iter().take_while(|bits| is_finite(bits)).count();
                let byte = HEADER + 4 + (first + start + sound / 9) * RECORD;
                return Err(
                    Error::invalid("a coordinate is not finite").at(Place::Byte(byte as u64))
                );
            }
            part.corners.add(&corners, &mut part.triangles);
        }
        Ok(part)
    }

    /// Gives the same as reading both runs as one.
    fn append(&mut self, next: Self) {
        let mut merged = Vec::with_capacity(next.corners.nodes.len());
        for batch in next.corners.nodes.chunks(BATCH) {
            self.corners.add(batch, &mut merged);
        }
        self.triangles
            .par_extend(next.triangles.par_iter().map(|&node| merged[node as usize]));
    }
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
    let mut corners = TextCorners::default();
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

fn read_facet(cursor: &mut Cursor, corners: &mut TextCorners, draft: &mut Draft) -> Result<()> {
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
        nodes.push(*corners.entry(key).or_insert_with(|| {
            draft.nodes.push(point);
            draft.nodes.len() as u32 - 1
        }));
    }
    draft.polygon(&nodes);
    cursor.keyword("endfacet")
}
