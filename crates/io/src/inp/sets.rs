use meshwright_mesh_core::Location;

use super::{
    deck::Block,
    read::{Reader, Scope},
    row::{Row, to_number},
};
use crate::{Error, draft::Draft, error::Result, scan::to_name};

fn to_key(cell: &[u8]) -> String {
    to_name(cell).replace('"', "").to_uppercase()
}

impl Reader<'_> {
    /// The instance that `cell` starts with, as in `instance.7` or `instance.set`, and the rest.
    pub(super) fn qualified<'c>(&self, cell: &'c [u8]) -> Option<(&Scope, &'c [u8])> {
        let dot = cell.iter().rposition(|&byte| byte == b'.')?;
        Some((self.instances.get(&to_key(&cell[..dot]))?, &cell[dot + 1..]))
    }

    pub(super) fn add_to_set(
        &mut self,
        location: Location,
        name: Option<&str>,
        members: Vec<u32>,
        draft: &mut Draft,
    ) {
        let Some(name) = name.filter(|name| !name.is_empty()) else {
            return;
        };
        let full = match self.set_names.get(&(location, name)) {
            Some(&noted) => noted.to_owned(),
            None => format!("{}{name}", self.scope.prefix),
        };
        let full = self
            .scope
            .on_mut(location)
            .sets
            .entry(name.to_uppercase())
            .or_insert(full);
        draft.on(location).set(full).extend(members);
    }

    /// Reads an `*NSET` or `*ELSET` block.
    pub(super) fn set(
        &mut self,
        location: Location,
        block: &Block,
        draft: &mut Draft,
    ) -> Result<()> {
        let name = block.required(&block.keyword)?;
        let scope = match block.parameter("INSTANCE") {
            Some(instance) => (self.instances.get(&instance.to_uppercase())).ok_or_else(|| {
                Error::invalid(format!("no *INSTANCE defines the instance {instance:?}"))
            })?,
            None => &self.scope,
        };
        let mut members = Vec::new();
        self.deck.for_each_row(block, draft, |row, draft| {
            if block.generates() && !row.is_empty() {
                return generate(location, scope, row, &mut members, draft);
            }
            let mut cells = row.filter(|cell| !cell.is_empty());
            cells.try_for_each(|cell| self.add_members(location, scope, cell, &mut members, draft))
        })?;
        if let (Location::Node, Some(elements)) = (location, block.parameter("ELSET")) {
            let mut cells = Vec::new();
            self.add_members(
                Location::Element,
                scope,
                elements.as_bytes(),
                &mut cells,
                draft,
            )?;
            members.extend(draft.nodes_of_cells(cells)?);
        }
        self.add_to_set(location, Some(name), members, draft);
        Ok(())
    }

    /// Appends the node or element whose number `cell` is, or the members of the set that it names.
    pub(super) fn add_members(
        &self,
        location: Location,
        scope: &Scope,
        cell: &[u8],
        members: &mut Vec<u32>,
        draft: &mut Draft,
    ) -> Result<()> {
        for (scope, own) in [Some((scope, cell)), self.qualified(cell)]
            .into_iter()
            .flatten()
        {
            let known = scope.on(location);
            if let Some(index) = to_number(own).and_then(|number| known.numbering.get(number)) {
                members.push(index);
                return Ok(());
            }
            if let Some(name) = known.sets.get(&to_key(own)) {
                let set = draft.on(location).set(name);
                members.extend_from_slice(set);
                let count = set.len();
                return draft.expand(count, 4 * size_of::<u32>());
            }
        }
        draft.leave_out(
            &format!("mentions of {location}s or {location} sets that are not defined"),
            1,
        );
        Ok(())
    }
}

/// Appends the members from a first number to a last, in steps. Gaps in the numbers are usual.
fn generate(
    location: Location,
    scope: &Scope,
    mut row: Row,
    members: &mut Vec<u32>,
    draft: &mut Draft,
) -> Result<()> {
    let (first, last) = (
        row.number("the first number")?,
        row.number("the last number")?,
    );
    let step = if row.is_empty() {
        1
    } else {
        row.number("the step")?.max(1)
    };
    let span = last
        .checked_sub(first)
        .ok_or_else(|| Error::invalid(format!("a range cannot run from {first} down to {last}")))?;
    let known = scope.on(location);
    let count = (span / step + 1).min(known.range.len() as u64) as usize;
    draft.expand(count, 4 * size_of::<u32>())?;
    if count < known.range.len() {
        members.extend((0..count as u64).filter_map(|k| known.numbering.get(first + k * step)));
    } else {
        let numbers = draft.on(location).numbers.as_deref().unwrap_or_default();
        let is_member = |&at: &usize| {
            (first..=last).contains(&numbers[at]) && (numbers[at] - first).is_multiple_of(step)
        };
        members.extend(known.range.clone().filter(is_member).map(|at| at as u32));
    }
    Ok(())
}
