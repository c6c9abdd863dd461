use meshwright_mesh_core::{ElementType, Location, Mesh, NamedSet};

use super::{
    TYPE_PREFIX,
    element_types::{from_name, order, written_as},
    write_fields::write_fields,
};
use crate::{
    error::Result,
    note::Note,
    output::{Output, SolverNumbers, UniqueNames},
    scan::{Encoding, Scalar},
};

/// The most cells that a data line may have, the highest number, and the widest real.
const CELLS_PER_LINE: usize = 16;
const HIGHEST_NUMBER: u64 = 999_999_999;
const REAL_WIDTH: usize = 20;

pub(crate) fn write(mesh: &Mesh, out: &mut Output) -> Result<()> {
    let nodes = out.solver_numbers(mesh, Location::Node, HIGHEST_NUMBER);
    let elements = out.solver_numbers(mesh, Location::Element, HIGHEST_NUMBER);
    out.put("** Written by meshwright\n*NODE\n")?;
    out.rows(mesh.nodes().len(), &|node, bytes| {
        put_reals(nodes.of(node), mesh.nodes()[node].iter().copied(), bytes);
    })?;
    let (type_names, sets) = solver_types(mesh, out);
    write_elements(mesh, &type_names, [&nodes, &elements], out)?;
    write_sets(
        Location::Node,
        mesh.sets(Location::Node).iter().collect(),
        &nodes,
        out,
    )?;
    write_sets(Location::Element, sets, &elements, out)?;
    write_fields(mesh, Location::Node, &nodes, out)?;
    write_fields(mesh, Location::Element, &elements, out)
}

/// Appends a line of a node's or an element's number and its `values`.
pub(super) fn put_reals(number: usize, values: impl Iterator<Item = f64>, bytes: &mut Vec<u8>) {
    bytes.extend(itoa::Buffer::new().format(number).bytes());
    for value in values {
        bytes.extend(b", ");
        let start = bytes.len();
        Scalar::F64.put(value, Encoding::Text, bytes);
        bytes.pop();
        // Solvers read only the first 20 characters. Cutting digits does little harm, but cutting
        // an exponent changes the number by orders of magnitude.
        if bytes.len() - start > REAL_WIDTH && bytes[start..].contains(&b'e') {
            bytes.truncate(start);
            bytes.extend(spell_safely(value).bytes());
        }
    }
    bytes.push(b'\n');
}

/// The exact value without a point if that fits, or else without an exponent if that is not
/// absurdly long. Others stay as they are.
fn spell_safely(value: f64) -> String {
    let scientific = format!("{value:e}");
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let decimals = mantissa
        .split_once('.')
        .map_or(0, |(_, decimals)| decimals.len());
    let compact = format!(
        "{}e{}",
        mantissa.replace('.', ""),
        exponent.parse().unwrap_or(0) - decimals as i32
    );
    if compact.len() <= REAL_WIDTH {
        compact
    } else if (1e-40..1.0).contains(&value.abs()) {
        value.to_string()
    } else {
        scientific
    }
}

/// The name of each element's type, and the sets that do not stand for one.
fn solver_types<'m>(mesh: &'m Mesh, out: &mut Output) -> (Vec<&'m str>, Vec<&'m NamedSet>) {
    let shapes = mesh.elements().types();
    let mut names: Vec<_> = shapes.iter().map(|&shape| written_as(shape).0).collect();
    let mut sets = Vec::new();
    for set in mesh.sets(Location::Element) {
        let name = set
            .name
            .strip_prefix(TYPE_PREFIX)
            .filter(|name| name.bytes().all(|byte| byte.is_ascii_alphanumeric()));
        let shape = name.and_then(from_name);
        match name {
            Some(name)
                if set
                    .members
                    .iter()
                    .all(|&member| Some(shapes[member as usize]) == shape) =>
            {
                set.members
                    .iter()
                    .for_each(|&member| names[member as usize] = name);
                out.keep_set(Location::Element, &set.name, &set.name);
            }
            _ => sets.push(set),
        }
    }
    (names, sets)
}

fn write_elements(
    mesh: &Mesh,
    names: &[&str],
    [nodes, elements]: [&SolverNumbers; 2],
    out: &mut Output,
) -> Result<()> {
    let (shapes, rows) = (mesh.elements().types(), mesh.elements().connectivity());
    for shape in ElementType::ALL {
        let written = written_as(*shape).1;
        if written != *shape && shapes.contains(shape) {
            out.warn(format!(
                "INP has no {shape}, so these are written as {written}"
            ));
        }
    }
    out.rows(shapes.len(), &|element, bytes| {
        if element == 0 || names[element - 1] != names[element] {
            bytes.extend(format!("*ELEMENT, TYPE={}\n", names[element]).bytes());
        }
        let order = order(written_as(shapes[element]).1).iter();
        let own = order.map(|&ours| nodes.of(rows[element][usize::from(ours)] as usize));
        put_numbers(std::iter::once(elements.of(element)).chain(own), bytes);
    })
}

/// Appends `numbers`, on several lines if they are many.
fn put_numbers(numbers: impl Iterator<Item = usize>, bytes: &mut Vec<u8>) {
    for (at, number) in numbers.enumerate() {
        if at > 0 {
            bytes.extend(if at % CELLS_PER_LINE == 0 {
                b",\n"
            } else {
                b", "
            });
        }
        bytes.extend(itoa::Buffer::new().format(number).bytes());
    }
    bytes.push(b'\n');
}

/// `name` as a label of a deck: a letter, then letters, digits, `_` and `-`, within 80 characters.
pub(super) fn to_label(name: &str) -> String {
    let start = if name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
        ""
    } else {
        "S_"
    };
    let rest = name.chars().take(70).map(|c| {
        if c.is_ascii_alphanumeric() || c == '-' {
            c
        } else {
            '_'
        }
    });
    start.chars().chain(rest).collect()
}

fn write_sets(
    location: Location,
    sets: Vec<&NamedSet>,
    numbers: &SolverNumbers,
    out: &mut Output,
) -> Result<()> {
    let keyword = if location == Location::Node {
        "NSET"
    } else {
        "ELSET"
    };
    let mut taken = UniqueNames::ignoring_case(&[]);
    for set in sets {
        let label = taken.claim(&to_label(&set.name));
        out.keep_set(location, &set.name, &label);
        if label != set.name {
            let note = Note {
                location,
                kind: None,
                components: 1,
                stored_as: label.clone(),
                name: set.name.clone(),
            };
            out.put(format!("** {note}\n"))?;
        }
        out.put(format!("*{keyword}, {keyword}={label}\n"))?;
        let lines: Vec<_> = set.members.chunks(CELLS_PER_LINE).collect();
        out.rows(lines.len(), &|line, bytes| {
            put_numbers(
                lines[line]
                    .iter()
                    .map(|&member| numbers.of(member as usize)),
                bytes,
            );
        })?;
    }
    Ok(())
}
