//! Reads a deck scope by scope: each instance of a part, then what lies outside all parts.

use std::{
    collections::{BTreeSet, HashMap},
    ops::Range,
    path::Path,
};

use meshwright_mesh_core::Location;

use super::{
    deck::{Block, Deck},
    fields::Columns,
    placement::Placement,
};
use crate::{
    Error,
    draft::{Draft, Numbering},
    error::Result,
    output::list,
};

/// What reading a block again for a further instance counts as in bytes, beyond its data.
const COST_OF_BLOCK: usize = 256;

/// The nodes or the elements of a scope.
#[derive(Default)]
pub(super) struct Members {
    pub(super) numbering: Numbering,
    /// Their indices in the whole mesh.
    pub(super) range: Range<usize>,
    /// The full name of each set, by its own name in upper case.
    pub(super) sets: HashMap<String, String>,
}

/// An instance, or the rest of the deck. Each has its own numbers and names.
#[derive(Default)]
pub(super) struct Scope {
    /// What the names of its sets start with in the mesh.
    pub(super) prefix: String,
    pub(super) nodes: Members,
    pub(super) elements: Members,
}

impl Scope {
    pub(super) fn on(&self, location: Location) -> &Members {
        if location == Location::Node {
            &self.nodes
        } else {
            &self.elements
        }
    }

    pub(super) fn on_mut(&mut self, location: Location) -> &mut Members {
        if location == Location::Node {
            &mut self.nodes
        } else {
            &mut self.elements
        }
    }
}

pub(super) struct Reader<'a> {
    pub(super) deck: &'a Deck<'a>,
    pub(super) scope: Scope,
    /// The instances that have been read, by their names in upper case.
    pub(super) instances: HashMap<String, Scope>,
    pub(super) columns: Columns,
    /// The true name of each set that a note describes.
    pub(super) set_names: HashMap<(Location, &'a str), &'a str>,
    pub(super) unread: BTreeSet<&'a str>,
}

pub(crate) fn read(text: &[u8], path: Option<&Path>, draft: &mut Draft) -> Result<()> {
    let deck = &Deck::load(text, path, draft)?;
    let of_sets = deck.notes.iter().filter(|note| note.kind.is_none());
    let mut reader = Reader {
        deck,
        scope: Scope::default(),
        instances: HashMap::new(),
        columns: Columns::default(),
        set_names: of_sets
            .map(|note| ((note.location, &*note.stored_as), &*note.name))
            .collect(),
        unread: BTreeSet::new(),
    };
    let outline = Outline::of(deck)?;
    let parts: HashMap<_, _> = outline
        .parts
        .iter()
        .map(|part| (part.name.to_uppercase(), part))
        .collect();
    let mut unused: BTreeSet<_> = parts.keys().collect();
    for instance in &outline.instances {
        let mut read = || {
            let name = instance.head.required("PART")?;
            let part = parts.get_key_value(&name.to_uppercase());
            let (key, part) =
                part.ok_or_else(|| Error::invalid(format!("no *PART defines the part {name:?}")))?;
            unused.remove(key);
            let placement = Placement::of_instance(instance.head, deck, draft)?;
            reader.instance(
                instance.name,
                &[part.blocks, instance.blocks],
                placement,
                draft,
            )
        };
        read().map_err(|error| deck.place(error, instance.head.spot))?;
    }
    if outline.instances.is_empty() {
        (outline.parts.iter())
            .try_for_each(|part| reader.instance(part.name, &[part.blocks], None, draft))?;
    } else {
        draft.leave_out("parts that have no instance", unused.len());
    }
    reader.read_scope(&outline.rest, None, draft)?;
    if !reader.unread.is_empty() {
        let keywords: Vec<_> = reader
            .unread
            .iter()
            .map(|keyword| format!("*{keyword}"))
            .collect();
        draft.warn(format!(
            "only the mesh is read, not the {}",
            list("keyword", &keywords)
        ));
    }
    reader.columns.finish(&deck.notes, draft)
}

/// A part or an instance.
struct Section<'a> {
    name: &'a str,
    head: &'a Block,
    blocks: &'a [Block],
}

#[derive(Default)]
struct Outline<'a> {
    parts: Vec<Section<'a>>,
    instances: Vec<Section<'a>>,
    rest: Vec<&'a Block>,
}

impl<'a> Outline<'a> {
    fn of(deck: &'a Deck) -> Result<Self> {
        let mut outline = Self::default();
        let mut rest = &deck.blocks[..];
        while let Some(head) = rest.split_off_first() {
            let (sections, end) = match head.keyword.as_str() {
                "PART" => (&mut outline.parts, "ENDPART"),
                "INSTANCE" => (&mut outline.instances, "ENDINSTANCE"),
                _ => {
                    outline.rest.push(head);
                    continue;
                }
            };
            let name = head
                .required("NAME")
                .map_err(|error| deck.place(error, head.spot))?;
            let length = rest
                .iter()
                .position(|block| [end, "PART", "INSTANCE"].contains(&&*block.keyword));
            let length = length
                .filter(|&length| rest[length].keyword == end)
                .ok_or_else(|| {
                    let cause = format!(
                        "the file is cut off or damaged: {name:?} has no *END {}",
                        head.keyword
                    );
                    deck.place(Error::invalid(cause), head.spot)
                })?;
            sections.push(Section {
                name,
                head,
                blocks: &rest[..length],
            });
            rest = &rest[length + 1..];
        }
        Ok(outline)
    }
}

impl<'a> Reader<'a> {
    fn instance(
        &mut self,
        name: &str,
        blocks: &[&'a [Block]],
        placement: Option<Placement>,
        draft: &mut Draft,
    ) -> Result<()> {
        let blocks: Vec<_> = blocks.iter().copied().flatten().collect();
        // A few bytes of text make a node of 24, with its number and its places in sets.
        draft.expand(
            blocks
                .iter()
                .map(|block| block.data_bytes() + COST_OF_BLOCK)
                .sum(),
            4,
        )?;
        self.scope.prefix = format!("{name}.");
        self.read_scope(&blocks, placement, draft)?;
        let scope = std::mem::take(&mut self.scope);
        for location in [Location::Node, Location::Element] {
            let range = &scope.on(location).range;
            draft
                .on(location)
                .set(name)
                .extend(range.start as u32..range.end as u32);
        }
        match self.instances.insert(name.to_uppercase(), scope) {
            Some(_) => Err(Error::invalid(format!(
                "the name {name:?} is given to two instances or parts"
            ))),
            None => Ok(()),
        }
    }

    /// Nodes come first and elements next, since a deck may use them before it defines them.
    fn read_scope(
        &mut self,
        blocks: &[&'a Block],
        placement: Option<Placement>,
        draft: &mut Draft,
    ) -> Result<()> {
        let deck = self.deck;
        let mut system = None;
        let mut added = vec![Vec::new(); blocks.len()];
        for (location, keyword) in [(Location::Node, "NODE"), (Location::Element, "ELEMENT")] {
            let first = draft.count(location);
            for (block, added) in blocks.iter().zip(&mut added) {
                draft.report(0)?;
                let mut read = || {
                    match (keyword, block.keyword.as_str()) {
                        ("NODE", "SYSTEM") => system = Placement::of_system(block, deck, draft)?,
                        ("NODE", "NODE") => {
                            *added = self.nodes(block, [system, placement], draft)?
                        }
                        ("ELEMENT", "ELEMENT") => *added = self.elements(block, draft)?,
                        (
                            "NODE",
                            "NGEN" | "NFILL" | "NCOPY" | "NMAP" | "ELGEN" | "ELCOPY" | "IMPORT",
                        ) => {
                            return Err(Error::invalid(format!(
                                "*{} is not read, and the mesh would be wrong without it; export the deck with every node and element listed",
                                block.keyword
                            )));
                        }
                        _ => {}
                    }
                    Ok(())
                };
                read().map_err(|error| deck.place(error, block.spot))?;
            }
            self.scope.on_mut(location).range = first..draft.count(location);
        }
        for (block, added) in blocks.iter().zip(added) {
            self.read_rest(block, added, draft)
                .map_err(|error| deck.place(error, block.spot))?;
        }
        Ok(())
    }

    /// Reads sets and fields. `added` is what the block defined, if it is one of nodes or elements.
    fn read_rest(&mut self, block: &'a Block, added: Vec<u32>, draft: &mut Draft) -> Result<()> {
        match block.keyword.as_str() {
            "NODE" => self.add_to_set(Location::Node, block.parameter("NSET"), added, draft),
            "ELEMENT" => self.add_to_set(Location::Element, block.parameter("ELSET"), added, draft),
            "NSET" => self.set(Location::Node, block, draft)?,
            "ELSET" => self.set(Location::Element, block, draft)?,
            "HEADING" | "PREPRINT" | "SYSTEM" | "ASSEMBLY" | "ENDASSEMBLY"
            | "DISTRIBUTIONTABLE" => {}
            keyword => {
                if !self.field(block, draft)? {
                    self.unread.insert(keyword);
                }
            }
        }
        Ok(())
    }
}
