use std::borrow::Cow;

use memchr::{memchr, memmem, memrchr};
use meshwright_mesh_core::Location;

use super::{
    KIND, POLY_LISTS, SET_OF,
    data_array::{Appended, Storage, scalar_of},
    tree::{Tag, Tree},
};
use crate::{
    Error,
    draft::{Array, Draft, PartialArrays, SET_PREFIX},
    error::Result,
    note::from_keyword,
    scan::to_name,
    vtk::{
        GENERATOR, attribute,
        cells::{CellList, POLY_TYPES, to_codes},
    },
};

const DATA: [(Location, &str); 2] = [
    (Location::Node, "PointData"),
    (Location::Element, "CellData"),
];

/// Reads the file, and tells whether we wrote it.
pub(crate) fn read(bytes: &[u8], draft: &mut Draft) -> Result<bool> {
    let (xml, appended) = split_off_appended(bytes)?;
    let xml = str::from_utf8(xml).map_or_else(|_| Cow::Owned(to_name(xml)), Cow::Borrowed);
    let tree = Tree::parse(&xml, appended.is_none(), draft.limits())?;
    let root = (tree.child(&tree.tags[0], "VTKFile"))
        .ok_or_else(|| Error::invalid("the XML has no <VTKFile>"))?;
    let data_set = ["UnstructuredGrid", "PolyData"]
        .iter()
        .find_map(|name| tree.child(root, name));
    let data_set = data_set.ok_or_else(|| {
        let found = root.attribute("type").unwrap_or_default();
        Error::invalid(format!(
            "the file holds {found:?}, not an UnstructuredGrid or PolyData"
        ))
    })?;
    let mut reader = Reader {
        tree: &tree,
        storage: Storage::new(&tree, root, appended).map_err(|error| tree.place(error, root))?,
        arrays: Default::default(),
        global_ids: [None; 2],
    };
    let named = |name| tree.children(data_set).filter(move |tag| tag.name == name);
    for tag in named("Piece") {
        (reader.piece(tag, data_set.name == "PolyData", draft))
            .map_err(|error| tree.place(error, tag))?;
    }
    let arrays = std::mem::take(&mut reader.arrays);
    for (((location, _), arrays), ids) in DATA.into_iter().zip(arrays).zip(reader.global_ids) {
        draft.on(location).arrays = arrays.finish(draft.count(location), draft)?;
        draft.on(location).take_sets();
        ids.inspect(|name| attribute::take_global_ids(name, location, draft));
    }
    for tag in named("FieldData").flat_map(|data| tree.children(data)) {
        (reader.set_list(tag, draft)).map_err(|error| tree.place(error, tag))?;
    }
    Ok(root.attribute("generator") == Some(GENERATOR))
}

/// The XML before `<AppendedData>`, and the data in it, which need not be XML.
fn split_off_appended(bytes: &[u8]) -> Result<(&[u8], Option<Appended<'_>>)> {
    let Some(start) = memmem::find(bytes, b"<AppendedData") else {
        return Ok((bytes, None));
    };
    let (xml, rest) = bytes.split_at(start);
    let parts = || {
        let (tag, rest) = rest.split_at(memchr(b'>', rest)? + 1);
        let is_base64 = memmem::find(tag, b"raw").is_none();
        let bytes =
            &rest[..memrchr(b'<', &rest[..memmem::rfind(rest, b"</VTKFile")?]).unwrap_or(0)];
        let bytes = bytes.trim_ascii_start();
        let bytes = bytes.strip_prefix(b"_").unwrap_or(bytes);
        Some((xml, Some(Appended { bytes, is_base64 })))
    };
    parts().ok_or_else(|| Error::invalid("the file is cut off in its appended data"))
}

struct Reader<'a> {
    tree: &'a Tree<'a>,
    storage: Storage<'a>,
    /// Of the nodes and of the cells.
    arrays: [PartialArrays; 2],
    global_ids: [Option<&'a str>; 2],
}

impl<'a> Reader<'a> {
    fn piece(&mut self, piece: &'a Tag, is_poly_data: bool, draft: &mut Draft) -> Result<()> {
        let firsts = DATA.map(|(location, _)| draft.count(location));
        self.points(piece, draft)?;
        if is_poly_data {
            for (list, code) in POLY_LISTS.into_iter().zip(POLY_TYPES) {
                self.cells(piece, list, Some(code), firsts[0], draft)?;
            }
        } else {
            self.cells(piece, "Cells", None, firsts[0], draft)?;
        }
        for (which, (location, name)) in DATA.into_iter().enumerate() {
            let rows = draft.count(location) - firsts[which];
            let Some(data) = self.tree.child(piece, name).filter(|_| rows > 0) else {
                continue;
            };
            self.global_ids[which] = data.attribute("GlobalIds");
            for tag in self.tree.children(data) {
                if let Some(array) = self.array(tag, data, rows, draft)? {
                    self.arrays[which].add(array, firsts[which], draft)?;
                }
            }
        }
        Ok(())
    }

    /// Reads an array of the whole data set, if it lists the members of a set.
    fn set_list(&self, tag: &Tag, draft: &mut Draft) -> Result<()> {
        let location = tag
            .attribute(SET_OF)
            .and_then(|word| from_keyword::<Location>(word.as_bytes()));
        let name = tag
            .attribute("Name")
            .and_then(|name| name.split_once(SET_PREFIX));
        let Some((location, (_, name))) = location.zip(name) else {
            draft.leave_out("arrays of the whole data set", 1);
            return Ok(());
        };
        let numbers = self
            .storage
            .numbers(tag, tag.count("NumberOfTuples")?, draft)?;
        let members: Vec<u32> =
            numbers
                .to_indices(draft.count(location))
                .map_err(|(_, member)| {
                    Error::invalid(format!(
                        "the set {name:?} has {location} {member}, which is out of range"
                    ))
                })?;
        draft.on(location).set(name).extend(members);
        Ok(())
    }

    fn points(&self, piece: &Tag, draft: &mut Draft) -> Result<()> {
        let count = (piece.count("NumberOfPoints")?)
            .ok_or_else(|| Error::invalid("the piece has no NumberOfPoints"))?;
        draft
            .limits()
            .check_nodes(count.saturating_add(draft.nodes.len()))?;
        if count == 0 {
            return Ok(());
        }
        let tag = self
            .tree
            .child(piece, "Points")
            .and_then(|points| self.tree.children(points).next());
        let tag = tag.ok_or_else(|| Error::invalid("the piece has no array of <Points>"))?;
        let numbers = self.storage.numbers(tag, Some(3 * count), draft)?;
        let points = numbers
            .into_points()
            .map_err(|error| self.tree.place(error, tag))?;
        if draft.nodes.is_empty() {
            draft.nodes = points;
        } else {
            draft.nodes.extend(points);
        }
        Ok(())
    }

    /// Reads the cells under `name`, which all have the type `code` if that is given.
    fn cells(
        &self,
        piece: &Tag,
        name: &str,
        code: Option<u8>,
        first_node: usize,
        draft: &mut Draft,
    ) -> Result<()> {
        let list = self.tree.child(piece, name);
        let count = piece.count(&format!("NumberOf{name}"))?;
        if count.is_none() && code.is_none() && list.is_some() {
            return Err(Error::invalid("the piece has no NumberOfCells"));
        }
        let Some(count @ 1..) = count else {
            return Ok(());
        };
        draft.limits().check_elements(count)?;
        let list = list.ok_or_else(|| Error::invalid(format!("the piece has no <{name}>")))?;
        let mut numbers = |name: &str, count| {
            let mut tags = self.tree.children(list);
            let tag = tags.find(|tag| {
                tag.attribute("Name")
                    .is_some_and(|found| found.eq_ignore_ascii_case(name))
            });
            let tag =
                tag.ok_or_else(|| Error::invalid(format!("the cells have no array {name:?}")))?;
            self.storage.numbers(tag, count, draft)
        };
        let mut read = || {
            let (offsets, nodes) = (
                numbers("offsets", Some(count))?,
                numbers("connectivity", None)?,
            );
            let codes = match code {
                Some(code) => vec![code; count],
                None => to_codes(&numbers("types", Some(count))?)?,
            };
            Ok((offsets, nodes, codes))
        };
        read()
            .and_then(|(offsets, nodes, codes)| {
                let cells =
                    CellList::from_offsets(&offsets, &nodes, draft.nodes.len() - first_node)?;
                cells.add_to(&codes, first_node, draft)
            })
            .map_err(|error| self.tree.place(error, list))
    }

    fn array(
        &self,
        tag: &Tag,
        data: &Tag,
        rows: usize,
        draft: &mut Draft,
    ) -> Result<Option<Array>> {
        let name = tag.attribute("Name").unwrap_or_default();
        let Some(scalar) = scalar_of(tag) else {
            let kind = tag.attribute("type").unwrap_or_default();
            draft.leave_out(
                &format!("the values of the array {name:?}, of type {kind:?}"),
                rows,
            );
            return Ok(None);
        };
        let components = tag.count("NumberOfComponents")?.unwrap_or(1).max(1);
        let numbers = self
            .storage
            .numbers(tag, Some(rows.saturating_mul(components)), draft)?;
        let mut array = Array::new(name, scalar, components, numbers.into_values());
        array.kind = tag
            .attribute(KIND)
            .and_then(|kind| from_keyword(kind.as_bytes()));
        let names = (0..6).map_while(|k| {
            tag.attribute(&format!("ComponentName{k}"))
                .map(str::to_owned)
        });
        attribute::apply_component_names(&mut array, &names.collect::<Vec<_>>(), draft);
        for role in ["Normals", "Vectors", "Tensors", "TCoords", "Scalars"] {
            if data.attribute(role) == Some(name) {
                attribute::apply_role(&mut array, &role.to_lowercase());
            }
        }
        Ok(Some(array))
    }
}
