//! Fields as the keywords through which a solver takes values for nodes and elements.

use meshwright_mesh_core::{FieldKind, Location, Mesh};

use super::{
    STRESS_ORDER,
    write::{put_reals, to_label},
};
use crate::{
    columns,
    error::Result,
    output::{Output, SolverNumbers, Stored, UniqueNames},
    scan::Scalar,
};

const TABLE: &str = "MESHWRIGHT_VALUES";

/// A keyword with a meaning of its own: the column that it is read back as, and its line.
type Special = (&'static str, &'static str);
const TEMPERATURE: Special = ("temperature", "*INITIAL CONDITIONS, TYPE=TEMPERATURE");
const THICKNESS: Special = ("thickness", "*NODAL THICKNESS");
const STRESS: Special = ("stress_xx", "*INITIAL CONDITIONS, TYPE=STRESS");

fn special(array: &Stored, location: Location, mesh: &Mesh) -> Option<Special> {
    let name = array.name.to_lowercase();
    let has_word = |words: &[&str]| {
        name.split(|c: char| !c.is_alphanumeric())
            .any(|word| words.contains(&word))
    };
    let is_all_solid = || {
        mesh.elements()
            .types()
            .iter()
            .all(|shape| shape.dimension() == 3)
    };
    match (location, array.kind?, array.components) {
        (Location::Node, FieldKind::Plain, 1)
            if has_word(&["temperature", "temp", "nt", "nt11", "ndtemp"]) =>
        {
            Some(TEMPERATURE)
        }
        (Location::Node, FieldKind::Plain, 1) if has_word(&["thickness", "sth"]) => Some(THICKNESS),
        (Location::Element, FieldKind::Tensor, 6)
            if has_word(&["stress", "s"]) && is_all_solid() =>
        {
            Some(STRESS)
        }
        _ => None,
    }
}

pub(super) fn write_fields(
    mesh: &Mesh,
    location: Location,
    numbers: &SolverNumbers,
    out: &mut Output,
) -> Result<()> {
    let arrays = out.field_arrays(mesh, location);
    let specials: Vec<_> = arrays
        .iter()
        .map(|array| special(array, location, mesh))
        .collect();
    let reserved = columns::names("stress", Some(FieldKind::Tensor), 6, false);
    let mut taken =
        UniqueNames::ignoring_case(&reserved.iter().map(String::as_str).collect::<Vec<_>>());
    let mut writer = Writer {
        numbers,
        rows: mesh.count(location),
        variables: 0,
        has_table: false,
    };
    for (at, mut array) in arrays.into_iter().enumerate() {
        array.scalar = Scalar::F64;
        // Of two temperatures the later is the one that was mapped onto the model.
        let (column, place) =
            match specials[at].filter(|_| !specials[at + 1..].contains(&specials[at])) {
                Some((column, line)) => {
                    writer.block(line, &array, &STRESS_ORDER[..array.components], out)?;
                    (column.to_owned(), line.to_owned())
                }
                None if location == Location::Node => writer.variables(&array, out)?,
                None => writer.distributions(&array, &mut taken, out)?,
            };
        out.put(format!("** {}\n", array.note(location, &column)))?;
        let missing = (0..writer.rows)
            .filter(|&row| !(0..array.components).all(|k| array.value(row, k).is_finite()));
        let missing = match missing.count() {
            0 => String::new(),
            count => format!(", without the {location}s whose values are not finite ({count})"),
        };
        out.warn(format!(
            "the field {:?} is written as {place}{missing}",
            array.name
        ));
    }
    Ok(())
}

struct Writer<'a> {
    numbers: &'a SolverNumbers<'a>,
    rows: usize,
    variables: usize,
    has_table: bool,
}

impl Writer<'_> {
    /// Writes `head`, then a line for each row whose `components` are finite.
    fn block(
        &self,
        head: &str,
        array: &Stored,
        components: &[usize],
        out: &mut Output,
    ) -> Result<()> {
        out.put(format!("{head}\n"))?;
        out.rows(self.rows, &|row, bytes| {
            let values = components.iter().map(|&k| array.value(row, k));
            if values.clone().all(f64::is_finite) {
                put_reals(self.numbers.of(row), values, bytes);
            }
        })
    }

    /// Writes each component as a field variable. Returns the first column, and words for the user.
    fn variables(&mut self, array: &Stored, out: &mut Output) -> Result<(String, String)> {
        let head = |variable| format!("*INITIAL CONDITIONS, TYPE=FIELD, VARIABLE={variable}");
        let first = self.variables + 1;
        self.variables += array.components;
        (0..array.components).try_for_each(|k| self.block(&head(first + k), array, &[k], out))?;
        let last = if array.components > 1 {
            format!(" to {}", self.variables)
        } else {
            String::new()
        };
        Ok((format!("field_{first}"), head(first) + &last))
    }

    /// As [`variables`](Self::variables), with a distribution for each component.
    fn distributions(
        &mut self,
        array: &Stored,
        taken: &mut UniqueNames,
        out: &mut Output,
    ) -> Result<(String, String)> {
        if !std::mem::replace(&mut self.has_table, true) {
            out.put(format!("*DISTRIBUTION TABLE, NAME={TABLE}\nRATIO\n"))?;
        }
        let names = columns::names(&to_label(&array.name), array.kind, array.components, false);
        let names: Vec<_> = names.iter().map(|name| taken.claim(name)).collect();
        for (k, name) in names.iter().enumerate() {
            let is_complete = (0..self.rows).all(|row| array.value(row, k).is_finite());
            let default = if is_complete { "" } else { "\n, 0.0" };
            let head =
                format!("*DISTRIBUTION, NAME={name}, LOCATION=ELEMENT, TABLE={TABLE}{default}");
            self.block(&head, array, &[k], out)?;
        }
        Ok((
            names[0].clone(),
            format!("*DISTRIBUTION, NAME={}", names.join(" and ")),
        ))
    }
}
