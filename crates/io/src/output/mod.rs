//! What every writer needs: a sink, rows made on all cores, and an account of what was kept.

mod faces;
mod memberships;
mod names;
mod solver_numbers;
mod stored;

use std::{collections::HashSet, io::Write};

pub(crate) use faces::{Holds, reduce, warn_of_lower};
pub(crate) use memberships::Memberships;
use meshwright_mesh_core::{Field, Location, Mesh};
pub(crate) use names::{UniqueNames, list, one_word};
use rayon::prelude::*;
pub(crate) use solver_numbers::SolverNumbers;
pub(crate) use stored::{Stored, most_set_arrays};

use crate::{Error, MeshFormat, WriteOptions, WrittenMesh, error::Result, scan::Encoding};

const ROWS_PER_CHUNK: usize = 4096;
const CHUNKS_PER_BATCH: usize = 32;

/// What a writer has put into the file for the nodes, or for the elements. All else is reported
/// as left out, so a writer cannot drop something in silence.
#[derive(Default)]
pub(crate) struct Kept {
    pub(crate) count: usize,
    pub(crate) fields: HashSet<String>,
    pub(crate) sets: HashSet<String>,
    pub(crate) numbers: bool,
}

pub(crate) struct Output<'a> {
    sink: &'a mut dyn Write,
    pub(crate) options: &'a WriteOptions,
    pub(crate) format: MeshFormat,
    /// Whether the options ask for text, or the writer has found that it must be text.
    pub(crate) is_text: bool,
    bytes: u64,
    of_nodes: Kept,
    of_elements: Kept,
    warnings: Vec<String>,
}

impl<'a> Output<'a> {
    pub(crate) fn new(
        sink: &'a mut dyn Write,
        mesh: &Mesh,
        format: MeshFormat,
        options: &'a WriteOptions,
    ) -> Self {
        let all = |location| Kept {
            count: mesh.count(location),
            ..Kept::default()
        };
        Self {
            sink,
            options,
            format,
            is_text: options.ascii,
            bytes: 0,
            of_nodes: all(Location::Node),
            of_elements: all(Location::Element),
            warnings: Vec::new(),
        }
    }

    /// Text, or else the format's `binary` encoding.
    pub(crate) fn encoding(&self, binary: Encoding) -> Encoding {
        if self.is_text { Encoding::Text } else { binary }
    }

    pub(crate) fn put(&mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.bytes += bytes.as_ref().len() as u64;
        self.sink.write_all(bytes.as_ref()).map_err(Error::writing)
    }

    /// Writes what `row` appends for each of `0..count`, in order.
    pub(crate) fn rows(
        &mut self,
        count: usize,
        row: &(dyn Fn(usize, &mut Vec<u8>) + Sync),
    ) -> Result<()> {
        let fill = |(chunk, bytes): (usize, &mut Vec<u8>), batch: usize| {
            let start = batch + chunk * ROWS_PER_CHUNK;
            bytes.clear();
            (start..count.min(start + ROWS_PER_CHUNK)).for_each(|index| row(index, bytes));
        };
        let mut chunks = vec![Vec::new(); count.div_ceil(ROWS_PER_CHUNK).min(CHUNKS_PER_BATCH)];
        for batch in (0..count).step_by(ROWS_PER_CHUNK * CHUNKS_PER_BATCH) {
            self.report(batch, count)?;
            (chunks.par_iter_mut().enumerate()).for_each(|chunk| fill(chunk, batch));
            chunks.iter().try_for_each(|bytes| self.put(bytes))?;
        }
        Ok(())
    }

    pub(crate) fn report(&self, done: usize, total: usize) -> Result<()> {
        Ok((self.options.progress).report("writing", done as u64, total as u64)?)
    }

    pub(crate) fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(warning.into());
    }

    pub(crate) fn kept(&mut self, location: Location) -> &mut Kept {
        match location {
            Location::Node => &mut self.of_nodes,
            _ => &mut self.of_elements,
        }
    }

    /// The first field that `suits` a place of the format that has no name of its own, and is read
    /// back as `name`. The caller undertakes to write it.
    pub(crate) fn slot<'m>(
        &mut self,
        mesh: &'m Mesh,
        location: Location,
        name: &str,
        suits: impl Fn(&Field) -> bool,
    ) -> Option<&'m Field> {
        let field = mesh.fields(location).iter().find(|field| suits(field))?;
        self.kept(location).fields.insert(field.name().to_owned());
        self.warn_if_renamed("field", field.name(), name);
        Some(field)
    }

    /// The elements of each of `dimensions`, for a format that lists them apart and in that order.
    pub(crate) fn by_dimension<const N: usize>(
        &mut self,
        mesh: &Mesh,
        dimensions: [usize; N],
    ) -> [Vec<usize>; N] {
        let types = mesh.elements().types();
        let lists = dimensions.map(|of| {
            (0..types.len())
                .filter(|&at| types[at].dimension() == of)
                .collect::<Vec<_>>()
        });
        if !lists.iter().flatten().is_sorted() {
            let format = self.format;
            self.warn(format!(
                "{format} lists elements by dimension, so their order changes"
            ));
        }
        lists
    }

    /// Records that the set `name` is in the file, and is read back as `stored_as`.
    pub(crate) fn keep_set(&mut self, location: Location, name: &str, stored_as: &str) {
        if self.kept(location).sets.insert(name.to_owned()) {
            self.warn_if_renamed("set", name, stored_as);
        }
    }

    pub(crate) fn warn_if_renamed(&mut self, what: &str, name: &str, stored_as: &str) {
        if name != stored_as {
            self.warn(format!("the {what} {name:?} is stored as {stored_as:?}"));
        }
    }

    pub(crate) fn finish(mut self, mesh: &Mesh) -> WrittenMesh {
        let node_fields = self.account_for(mesh, Location::Node);
        let element_fields = self.account_for(mesh, Location::Element);
        WrittenMesh {
            format: self.format,
            bytes: self.bytes,
            nodes: self.of_nodes.count,
            elements: self.of_elements.count,
            node_fields,
            element_fields,
            warnings: self.warnings,
        }
    }

    /// Warns of what was not kept, and returns the names of the fields that were.
    fn account_for(&mut self, mesh: &Mesh, location: Location) -> Vec<String> {
        let kept = self.kept(location);
        let names = mesh.fields(location).iter().map(|f| f.name().to_owned());
        let (written, fields): (Vec<_>, _) = names.partition(|name| kept.fields.contains(name));
        let names = mesh.sets(location).iter().map(|set| set.name.clone());
        let sets = names.filter(|name| !kept.sets.contains(name)).collect();
        let lost_numbers = mesh.numbers(location).is_some() && !kept.numbers;
        let format = self.format;
        for (what, names) in [("field", fields), ("set", sets)] {
            if !names.is_empty() {
                let list = names::list(what, &names);
                self.warn(format!("{format} cannot hold the {location} {list}"));
            }
        }
        if lost_numbers {
            self.warn(format!("{format} cannot hold the {location} numbers"));
        }
        written
    }
}
