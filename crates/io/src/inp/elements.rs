use meshwright_mesh_core::{ElementType, Location};

use super::{
    TYPE_PREFIX,
    deck::Block,
    element_types::{from_name, order, written_as},
    read::Reader,
    row::{Row, expected, to_number},
};
use crate::{Error, draft::Draft, error::Result, scan::to_name};

impl Reader<'_> {
    /// Reads an `*ELEMENT` block, and returns the indices of its cells.
    pub(super) fn elements(&mut self, block: &Block, draft: &mut Draft) -> Result<Vec<u32>> {
        let name = block.required("TYPE")?.replace(' ', "").to_uppercase();
        let shape = from_name(&name);
        let first = draft.cells() as u32;
        let mut rows = self.deck.rows(block).filter(|row| !row.is_empty());
        while let Some(mut row) = rows.next() {
            let spot = row.spot;
            let read = || {
                let number = row.number("an element's number")?;
                if self
                    .scope
                    .elements
                    .numbering
                    .insert(number, draft.cells())
                    .is_some()
                {
                    return Err(Error::invalid(format!("element {number} is defined twice")));
                }
                draft
                    .on(Location::Element)
                    .numbers
                    .get_or_insert_default()
                    .push(number);
                let Some(shape) = shape else {
                    draft.skip(&format!("elements of the type {name:?}"));
                    while row.ends_in_comma
                        && let Some(next) = rows.next()
                    {
                        row = next;
                    }
                    return Ok(());
                };
                self.element(number, (&name, shape), row, &mut rows, draft)
            };
            read().map_err(|error| self.deck.place(error, spot))?;
            draft.tick(spot.position)?;
        }
        let added: Vec<_> = (first..draft.cells() as u32).collect();
        if shape.is_some_and(|shape| written_as(shape).0 != name) {
            draft
                .on(Location::Element)
                .set(&format!("{TYPE_PREFIX}{name}"))
                .extend(&added);
        }
        Ok(added)
    }

    /// Reads nodes from `row`, and from further `rows` until the shape has all that it needs.
    fn element<'r>(
        &self,
        number: u64,
        (name, shape): (&str, ElementType),
        mut row: Row<'r>,
        rows: &mut impl Iterator<Item = Row<'r>>,
        draft: &mut Draft,
    ) -> Result<()> {
        let needed = shape.node_count();
        let miscounted = || {
            Error::invalid(format!(
                "element {number} does not have the {needed} nodes of a {name}"
            ))
        };
        let (mut nodes, mut ran_on) = ([None; 27], false);
        for &ours in order(shape) {
            if row.is_empty() {
                // Only CalculiX goes on without a comma, and only long rows need to.
                let goes_on = row.ends_in_comma || needed > 8;
                row = rows.next().filter(|_| goes_on).ok_or_else(miscounted)?;
                ran_on = true;
            }
            nodes[usize::from(ours)] =
                self.node_of_element(number, row.next().unwrap_or_default())?;
        }
        if ran_on && !row.is_empty() {
            return Err(miscounted());
        }
        draft.leave_out(
            "further nodes of elements, such as those that orient beams",
            row.count(),
        );
        let given = nodes.iter().take_while(|node| node.is_some()).count();
        match (shape, nodes.map(Option::unwrap_or_default)) {
            (_, all) if given == needed => draft.element(shape, &all[..needed]),
            // The ends of a network and grounded connectors leave a node out.
            _ if shape.dimension() == 1 => {
                draft.polyline(&nodes.into_iter().flatten().collect::<Vec<_>>())
            }
            (ElementType::Hex27, all) if given >= 20 => {
                draft.element_of_leading(ElementType::Hex20, &all);
            }
            _ => return Err(miscounted()),
        }
        Ok(())
    }

    /// The index of the node `7` or `instance.7`. An empty cell, or 0 if no node has that number,
    /// stands for none.
    fn node_of_element(&self, element: u64, cell: &[u8]) -> Result<Option<u32>> {
        let (scope, own) = self.qualified(cell).unwrap_or((&self.scope, cell));
        let number = if own.is_empty() {
            Some(0)
        } else {
            to_number(own)
        };
        let number = number.ok_or_else(|| expected("a node's number", cell))?;
        match scope
            .nodes
            .numbering
            .get(number)
            .filter(|_| !own.is_empty())
        {
            None if number != 0 => Err(Error::invalid(format!(
                "element {element} uses node {}, which no *NODE block defines",
                to_name(cell)
            ))),
            found => Ok(found),
        }
    }
}
