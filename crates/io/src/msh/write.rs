use meshwright_mesh_core::{Location, Mesh};
use serde::{Deserialize, Serialize};

use super::{
    NOTES, element_types,
    groups::{Entity, Groups, quotable},
};
use crate::{
    draft::likely_kind,
    error::Result,
    output::{Output, SolverNumbers, Stored, UniqueNames},
    scan::{Encoding, Scalar},
};

/// The version of Gmsh's format to write.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum MshVersion {
    /// Version 2.2, which many solvers still need.
    #[serde(rename = "2.2")]
    V2_2,
    /// Version 4.1.
    #[default]
    #[serde(rename = "4.1")]
    V4_1,
}

struct Writer<'a> {
    mesh: &'a Mesh,
    groups: Groups<'a>,
    nodes: SolverNumbers<'a>,
    elements: SolverNumbers<'a>,
    encoding: Encoding,
}

pub(crate) fn write(mesh: &Mesh, out: &mut Output) -> Result<()> {
    let is_version_4 = out.options.msh_version == MshVersion::V4_1;
    let mut groups = Groups::new(mesh, is_version_4, out);
    let mut on_nodes = out.field_arrays(mesh, Location::Node);
    on_nodes.extend(out.set_arrays(mesh, Location::Node));
    let mut on_elements = out.field_arrays(mesh, Location::Element);
    on_elements.append(&mut groups.as_arrays);
    let nodes = out.solver_numbers(mesh, Location::Node, i32::MAX as u64);
    let elements = out.solver_numbers(mesh, Location::Element, i32::MAX as u64);
    // meshio refuses binary data unless its rows are numbered 1, 2, 3 and so on.
    let suits_binary = (on_nodes.is_empty() || nodes.are_places())
        && (on_elements.is_empty() || elements.are_places());
    out.is_text |= !suits_binary;
    let mut writer = Writer {
        mesh,
        groups,
        nodes,
        elements,
        encoding: out.encoding(Encoding::LittleEndian),
    };
    section("MeshFormat", out, |out| {
        out.put(if is_version_4 { "4.1" } else { "2.2" })?;
        out.put(if out.is_text {
            " 0 8\n"
        } else {
            " 1 8\n\x01\0\0\0"
        })
    })?;
    if !writer.groups.names.is_empty() {
        out.put(format!("$PhysicalNames\n{}\n", writer.groups.names.len()))?;
        for ((dimension, tag), name) in &writer.groups.names {
            out.put(format!("{dimension} {tag} \"{name}\"\n"))?;
        }
        out.put("$EndPhysicalNames\n")?;
    }
    if is_version_4 {
        if writer.groups.entities.is_empty() {
            writer.groups.entities.push(Entity {
                dimension: 3,
                groups: Vec::new(),
            });
        }
        section("Entities", out, |out| writer.entities(out))?;
        section("Nodes", out, |out| writer.node_block(out))?;
        section("Elements", out, |out| writer.element_blocks(out))?;
    } else {
        section("Nodes", out, |out| writer.node_list(out))?;
        section("Elements", out, |out| writer.element_list(out))?;
    }
    let notes = writer.data(Location::Node, on_nodes, out)?
        + &writer.data(Location::Element, on_elements, out)?;
    if !notes.is_empty() {
        out.put(format!("${NOTES}\n{notes}$End{NOTES}\n"))?;
    }
    Ok(())
}

fn section(
    name: &str,
    out: &mut Output,
    body: impl FnOnce(&mut Output) -> Result<()>,
) -> Result<()> {
    out.put(format!("${name}\n"))?;
    body(out)?;
    out.put(format!(
        "{}$End{name}\n",
        if out.is_text { "" } else { "\n" }
    ))
}

impl Writer<'_> {
    fn put(&self, scalar: Scalar, values: &[usize], bytes: &mut Vec<u8>) {
        values
            .iter()
            .for_each(|&value| scalar.put(value as f64, self.encoding, bytes));
    }

    fn put_position(&self, node: usize, bytes: &mut Vec<u8>) {
        (self.encoding).put_row(Scalar::F64, self.mesh.nodes()[node].iter().copied(), bytes);
    }

    fn put_element_nodes(&self, element: usize, scalar: Scalar, bytes: &mut Vec<u8>) {
        let elements = self.mesh.elements();
        let order = element_types::order(elements.types()[element]);
        let mut numbers = [0.0; 27];
        for (&node, &theirs) in elements.connectivity()[element].iter().zip(order) {
            numbers[usize::from(theirs)] = self.nodes.of(node as usize) as f64;
        }
        (self.encoding).put_row(scalar, numbers.into_iter().take(order.len()), bytes);
    }

    fn put_sizes(&self, sizes: [usize; 4], out: &mut Output) -> Result<()> {
        let mut bytes = Vec::new();
        (self.encoding).put_row(Scalar::U64, sizes.map(|size| size as f64), &mut bytes);
        out.put(bytes)
    }

    /// A block's dimension and entity, its third number, and its count.
    fn put_block_head(&self, entity: usize, third: usize, count: usize, bytes: &mut Vec<u8>) {
        self.put(
            Scalar::I32,
            &[self.groups.entities[entity].dimension, entity + 1, third],
            bytes,
        );
        self.encoding.put_row(Scalar::U64, [count as f64], bytes);
    }

    fn entities(&self, out: &mut Output) -> Result<()> {
        let of = |dimension| {
            (1..)
                .zip(&self.groups.entities)
                .filter(move |(_, entity)| entity.dimension == dimension)
        };
        self.put_sizes([0, 1, 2, 3].map(|dimension| of(dimension).count()), out)?;
        let corners = self.mesh.bounds().map_or(Vec::new(), |b| {
            b.min.iter().chain(b.max.iter()).copied().collect()
        });
        let mut bytes = Vec::new();
        for (tag, entity) in (0..4).flat_map(of) {
            let is_point = entity.dimension == 0;
            self.put(Scalar::I32, &[tag], &mut bytes);
            for &x in corners.iter().take(if is_point { 3 } else { 6 }) {
                Scalar::F64.put(x, self.encoding, &mut bytes);
            }
            self.put(Scalar::U64, &[entity.groups.len()], &mut bytes);
            self.put(Scalar::I32, &entity.groups, &mut bytes);
            self.encoding
                .put_row(Scalar::U64, (!is_point).then_some(0.0), &mut bytes);
        }
        out.put(bytes)
    }

    /// All nodes go into one block, which keeps their order.
    fn node_block(&self, out: &mut Output) -> Result<()> {
        let count = self.mesh.nodes().len();
        let [lowest, highest] = self.nodes.range();
        self.put_sizes([1, count, lowest, highest], out)?;
        let entities = &self.groups.entities;
        let entity = (0..entities.len())
            .max_by_key(|&at| entities[at].dimension)
            .unwrap_or(0);
        let mut head = Vec::new();
        self.put_block_head(entity, 0, count, &mut head);
        out.put(head)?;
        out.rows(count, &|node, bytes| {
            self.encoding
                .put_row(Scalar::U64, [self.nodes.of(node) as f64], bytes)
        })?;
        out.rows(count, &|node, bytes| self.put_position(node, bytes))
    }

    /// For each element that starts a run of one `key`, the run's length; for the others, 0.
    fn runs<Key: PartialEq>(&self, key: impl Fn(usize) -> Key) -> Vec<usize> {
        let mut lengths = vec![0; self.mesh.elements().len()];
        let mut start = 0;
        for element in 0..lengths.len() {
            if key(element) != key(start) {
                start = element;
            }
            lengths[start] += 1;
        }
        lengths
    }

    /// Each run of one type and entity is a block, which keeps the elements' order.
    fn element_blocks(&self, out: &mut Output) -> Result<()> {
        let (types, entities) = (self.mesh.elements().types(), &self.groups.entity_of_element);
        let runs = self.runs(|element| (types[element], entities[element]));
        let [lowest, highest] = self.elements.range();
        self.put_sizes(
            [
                runs.iter().filter(|&&length| length > 0).count(),
                types.len(),
                lowest,
                highest,
            ],
            out,
        )?;
        out.rows(types.len(), &|element, bytes| {
            if runs[element] > 0 {
                self.put_block_head(
                    entities[element],
                    element_types::code(types[element]),
                    runs[element],
                    bytes,
                );
            }
            self.put(Scalar::U64, &[self.elements.of(element)], bytes);
            self.put_element_nodes(element, Scalar::U64, bytes);
        })
    }

    fn node_list(&self, out: &mut Output) -> Result<()> {
        let count = self.mesh.nodes().len();
        out.put(format!("{count}\n"))?;
        out.rows(count, &|node, bytes| {
            self.put(Scalar::I32, &[self.nodes.of(node)], bytes);
            self.put_position(node, bytes);
        })
    }

    fn element_list(&self, out: &mut Output) -> Result<()> {
        let types = self.mesh.elements().types();
        let runs = self.runs(|element| types[element]);
        out.put(format!("{}\n", types.len()))?;
        out.rows(types.len(), &|element, bytes| {
            let (number, code) = (
                self.elements.of(element),
                element_types::code(types[element]),
            );
            match (self.encoding, runs[element]) {
                (Encoding::Text, _) => self.put(Scalar::I32, &[number, code, 2], bytes),
                (_, 0) => self.put(Scalar::I32, &[number], bytes),
                (_, length) => self.put(Scalar::I32, &[code, length, 2, number], bytes),
            }
            let entity = self.groups.entity_of_element[element];
            let group = self.groups.entities[entity]
                .groups
                .first()
                .copied()
                .unwrap_or(0);
            self.put(Scalar::I32, &[group, entity + 1], bytes);
            self.put_element_nodes(element, Scalar::I32, bytes);
        })
    }

    /// Writes a view for each array, and returns the notes on those that need one.
    fn data(&self, location: Location, arrays: Vec<Stored>, out: &mut Output) -> Result<String> {
        let (name, numbers) = match location {
            Location::Node => ("NodeData", &self.nodes),
            _ => ("ElementData", &self.elements),
        };
        let rows = self.mesh.count(location);
        let (mut notes, mut taken) = (String::new(), UniqueNames::default());
        for mut array in arrays {
            array.scalar = Scalar::F64;
            let title = taken.claim(&quotable(&array.name));
            let likely = likely_kind(&title, Scalar::F64, array.components);
            if title != array.name
                || array
                    .kind
                    .is_some_and(|kind| kind != likely || array.needs_note(location))
            {
                notes += &format!("{}\n", array.note(location, &title));
            }
            section(name, out, |out| {
                out.put(format!(
                    "1\n\"{title}\"\n1\n0.0\n3\n0\n{}\n{rows}\n",
                    array.components
                ))?;
                out.rows(rows, &|row, bytes| {
                    self.put(Scalar::I32, &[numbers.of(row)], bytes);
                    array.put(row, self.encoding, bytes);
                    self.encoding.end_row(bytes);
                })
            })?;
        }
        Ok(notes)
    }
}
