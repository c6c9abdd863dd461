//! The sections of entities, nodes and elements: lists in version 2, and blocks in version 4.

use meshwright_mesh_core::{ElementType, Location, Point};

use super::{element_types, read::Reader};
use crate::{
    error::Result,
    scan::{Encoding, Scalar},
};

impl Reader<'_, '_, '_> {
    /// A count, or the number of a node or an element.
    #[inline]
    fn size(&mut self, what: &str) -> Result<usize> {
        self.cursor.count(self.size, what)
    }

    /// A count of things that each have at least `numbers` numbers, if there is room for them.
    fn count_of(&mut self, things: &str, numbers: usize) -> Result<usize> {
        let count = if self.is_version_4 {
            self.size("a count")?
        } else {
            self.cursor.text_count("a count")?
        };
        if !self.is_version_4 && self.encoding != Encoding::Text {
            self.cursor.line();
        }
        self.cursor
            .check_room(count, numbers * self.cursor.least_size(Scalar::I32), things)?;
        Ok(count)
    }

    fn tag(&mut self) -> Result<i64> {
        Ok(self.cursor.value(Scalar::I32, "a tag")? as i64)
    }

    fn tags(&mut self) -> Result<Vec<i64>> {
        (0..self.size("a count of tags")?)
            .map(|_| self.tag())
            .collect()
    }

    fn skip_floats(&mut self, count: usize) -> Result<()> {
        (0..count).try_for_each(|_| self.cursor.value(Scalar::F64, "a number").map(drop))
    }

    /// In text, each row has a line of its own, so one that is too short or too long shows here.
    #[inline]
    pub(super) fn end_row(&mut self) -> Result<()> {
        if self.encoding == Encoding::Text && !self.cursor.at_line_end() {
            self.cursor.word();
            return Err(self
                .cursor
                .error("this line has too many numbers, or the one before it too few"));
        }
        self.draft.tick(self.cursor.position())
    }

    pub(super) fn entities(&mut self, partitioned: bool) -> Result<()> {
        if partitioned {
            self.size("the number of partitions")?;
            for _ in 0..2 * self.size("the number of ghost entities")? {
                self.tag()?;
            }
        }
        let counts: Result<Vec<_>> = (0..4).map(|_| self.count_of("entities", 5)).collect();
        for (dimension, count) in counts?.into_iter().enumerate() {
            for _ in 0..count {
                let tag = self.tag()?;
                let mut is_border = false;
                if partitioned {
                    is_border = self.tag()? != dimension as i64;
                    self.tag()?;
                    self.tags()?;
                }
                self.skip_floats(if dimension == 0 { 3 } else { 6 })?;
                let groups = self.tags()?;
                // The border between two partitions carries the groups of the entity that it cuts.
                self.entities.insert(
                    (dimension, tag),
                    if is_border { Vec::new() } else { groups },
                );
                if dimension > 0 {
                    self.tags()?;
                }
            }
        }
        Ok(())
    }

    fn node_number(&mut self, index: usize) -> Result<()> {
        let number = self.size("a node's number")? as u64;
        if self.nodes.insert(number, index).is_some() {
            return Err(self.cursor.error(format!("node {number} is defined twice")));
        }
        self.draft
            .on(Location::Node)
            .numbers
            .get_or_insert_default()
            .push(number);
        Ok(())
    }

    fn node_position(&mut self) -> Result<()> {
        let mut next = || self.cursor.value(Scalar::F64, "a coordinate");
        let point = Point::new(next()?, next()?, next()?);
        self.draft.nodes.push(self.cursor.finite(point)?);
        Ok(())
    }

    pub(super) fn node_list(&mut self, parametric: bool) -> Result<()> {
        for _ in 0..self.count_of("nodes", 4)? {
            self.node_number(self.draft.nodes.len())?;
            self.node_position()?;
            if parametric {
                let dimension = self.cursor.count(Scalar::I32, "a dimension")?;
                self.tag()?;
                self.skip_floats(dimension % 3)?;
            }
            self.end_row()?;
        }
        Ok(())
    }

    /// Reads each block with `block`, which gets its entity, its third number and its count.
    fn blocks(
        &mut self,
        things: &str,
        block: fn(&mut Self, (usize, i64), usize, usize) -> Result<()>,
    ) -> Result<()> {
        let blocks = self.count_of("blocks", 4)?;
        let (total, mut found) = (self.count_of(things, 2)?, 0);
        self.size("the lowest number")?;
        self.size("the highest number")?;
        for _ in 0..blocks {
            let entity = (self.cursor.count(Scalar::I32, "a dimension")?, self.tag()?);
            let third = self.cursor.count(Scalar::I32, "a block's type")?;
            let count = self.count_of(things, 2)?;
            block(self, entity, third, count)?;
            found += count;
        }
        if found != total {
            return Err(self.cursor.error(format!(
                "the section promises {total} {things}, but has {found}"
            )));
        }
        Ok(())
    }

    pub(super) fn node_blocks(&mut self) -> Result<()> {
        self.blocks("nodes", |reader, (dimension, _), parametric, count| {
            let first = reader.draft.nodes.len();
            (first..first + count).try_for_each(|index| reader.node_number(index))?;
            (0..count).try_for_each(|_| {
                reader.node_position()?;
                reader.skip_floats(if parametric == 0 { 0 } else { dimension })?;
                reader.end_row()
            })
        })
    }

    fn element_type(&self, code: usize) -> Result<(ElementType, usize)> {
        element_types::from_code(code).ok_or_else(|| {
            self.cursor
                .error(format!("the element type {code} is not known"))
        })
    }

    /// Reads the `count` nodes of element `number` into `nodes`, in our order.
    fn element_nodes(
        &mut self,
        number: u64,
        (element_type, count): (ElementType, usize),
        nodes: &mut Vec<u32>,
    ) -> Result<()> {
        nodes.clear();
        for _ in 0..count {
            let node = self.size("a node's number")?;
            nodes.push(self.nodes.get(node as u64).ok_or_else(|| {
                self.cursor.error(format!(
                    "element {number} uses node {node}, which $Nodes does not define"
                ))
            })?);
        }
        let order = element_types::order(element_type);
        nodes.extend_from_within(..order.len());
        for (ours, &theirs) in order.iter().enumerate() {
            nodes[ours] = nodes[count + usize::from(theirs)];
        }
        nodes.truncate(count);
        self.end_row()
    }

    fn add_element(&mut self, number: u64, element_type: ElementType, nodes: &[u32]) {
        // Numbers that repeat do no harm here, and the draft reports them.
        self.cells.insert(number, self.draft.cells());
        self.draft
            .on(Location::Element)
            .numbers
            .get_or_insert_default()
            .push(number);
        self.draft.element_of_leading(element_type, nodes);
    }

    pub(super) fn element_blocks(&mut self) -> Result<()> {
        self.blocks("elements", |reader, entity, code, count| {
            let shape = reader.element_type(code)?;
            let (first, mut nodes) = (reader.draft.cells(), Vec::new());
            for _ in 0..count {
                let number = reader.size("an element's number")? as u64;
                reader.element_nodes(number, shape, &mut nodes)?;
                reader.add_element(number, shape.0, &nodes);
            }
            for tag in reader.entities.get(&entity).into_iter().flatten() {
                reader.draft.expand(count + 16, size_of::<u32>())?;
                let cells = reader
                    .groups
                    .entry((entity.0, tag.saturating_abs()))
                    .or_default();
                cells.extend(first as u32..(first + count) as u32);
            }
            Ok(())
        })
    }

    /// Version 2 lists an element once for each physical group that it is in. The copies follow
    /// each other, and become one element.
    pub(super) fn element_list(&mut self) -> Result<()> {
        let (mut nodes, mut previous_nodes, mut previous) = (Vec::new(), Vec::new(), None);
        let (mut code, mut tag_count, mut left_in_run) = (0, 0, 0);
        for _ in 0..self.count_of("elements", 2)? {
            while self.encoding != Encoding::Text && left_in_run == 0 {
                (code, left_in_run, tag_count) = (
                    self.size("a type")?,
                    self.size("a count")?,
                    self.size("a count of tags")?,
                );
            }
            let number = self.size("an element's number")? as u64;
            match self.encoding {
                Encoding::Text => {
                    (code, tag_count) = (self.size("a type")?, self.size("a count of tags")?)
                }
                _ => left_in_run -= 1,
            }
            let shape = self.element_type(code)?;
            let mut tags = [0; 3];
            for at in 0..tag_count {
                tags[at.min(2)] = self.tag()?;
            }
            let [group, entity, _] = tags;
            self.element_nodes(number, shape, &mut nodes)?;
            let is_like = |(old_code, old_entity, old_group)| {
                (old_code, old_entity) == (code, entity) && old_group != group
            };
            if previous.is_some_and(is_like) && nodes == previous_nodes {
                self.cells.insert(number, self.draft.cells() - 1);
                self.draft
                    .leave_out("copies of elements that are in several groups", 1);
            } else {
                self.add_element(number, shape.0, &nodes);
            }
            if group != 0 {
                let cells = self
                    .groups
                    .entry((shape.0.dimension(), group.saturating_abs()))
                    .or_default();
                cells.push(self.draft.cells() as u32 - 1);
            }
            previous = Some((code, entity, group));
            std::mem::swap(&mut nodes, &mut previous_nodes);
        }
        Ok(())
    }
}
