//! A mesh cut down to what a surface format can hold.

use std::{borrow::Cow, collections::BTreeMap};

use meshwright_mesh_core::{ElementType, Elements, Field, Location, Mesh, outer_surface};

use super::Output;
use crate::{Error, error::Result};

/// The lowest dimension that a format has elements of. It has all others up to faces.
#[derive(Clone, Copy)]
pub(crate) enum Holds {
    Points = 0,
    Lines = 1,
}

/// `mesh` as first-order elements that the format holds, with a warning for each change. Solids
/// give their outside; otherwise the nodes stay as they are.
pub(crate) fn reduce<'m>(mesh: &'m Mesh, holds: Holds, out: &mut Output) -> Result<Cow<'m, Mesh>> {
    let format = out.format;
    let mut mesh = Cow::Borrowed(mesh);
    if mesh.dimension() == 3 {
        warn_of_lower(&mesh, 2, out);
        out.warn(format!(
            "{format} holds no solids, so the file has their outside, without the inner nodes"
        ));
        let mut outside = outer_surface(&mesh).mesh;
        if outside.nodes().is_empty() {
            return Err(Error::invalid("the solids have no outside to write"));
        }
        outside
            .set_numbers(Location::Element, None)
            .map_err(Error::invalid)?;
        mesh = Cow::Owned(outside);
    }
    let types = mesh.elements().types();
    let is_curved = types
        .iter()
        .any(|t| t.is_second_order() && t.dimension() >= holds as usize);
    if is_curved {
        out.warn(format!("{format} holds no second-order elements, so they are cut into flat ones through all their nodes"));
    }
    if warn_of_lower(&mesh, holds as usize, out) || is_curved {
        mesh = Cow::Owned(flatten(&mesh, holds).map_err(Error::invalid)?);
    }
    for location in [Location::Node, Location::Element] {
        out.kept(location).count = mesh.count(location);
    }
    Ok(mesh)
}

/// Warns of the elements below `dimension`, and tells whether there are any.
pub(crate) fn warn_of_lower(mesh: &Mesh, dimension: usize, out: &mut Output) -> bool {
    let mut counts = BTreeMap::<_, usize>::new();
    for element_type in mesh
        .elements()
        .types()
        .iter()
        .filter(|t| t.dimension() < dimension)
    {
        *counts.entry(element_type).or_default() += 1;
    }
    for (element_type, count) in &counts {
        out.warn(format!("left out: {element_type} elements ({count})"));
    }
    !counts.is_empty()
}

fn flatten(mesh: &Mesh, holds: Holds) -> Result<Mesh, meshwright_mesh_core::Error> {
    let (mut elements, mut parents) = (Elements::new(), Vec::new());
    for (parent, element) in mesh.elements().iter().enumerate() {
        let node = |local: u8| element.nodes[usize::from(local)];
        match element.element_type {
            kind if kind.dimension() < holds as usize => {}
            kind if !kind.is_second_order() => elements.push(kind, element.nodes)?,
            ElementType::Line3 => {
                elements.push(ElementType::Line2, &[0, 2].map(node))?;
                elements.push(ElementType::Line2, &[2, 1].map(node))?;
            }
            kind => (kind.triangles().iter())
                .try_for_each(|cut| elements.push(ElementType::Tri3, &cut.map(node)))?,
        }
        parents.resize(elements.len(), parent);
    }
    let mut flat = Mesh::new(mesh.nodes().to_vec(), elements)?;
    flat.insert_fields(Location::Node, mesh.fields(Location::Node).to_vec())?;
    let sets = mesh.sets(Location::Node).iter().cloned();
    flat.insert_sets(
        Location::Node,
        sets.map(|set| (set.name, set.members)).collect(),
    )?;
    flat.set_numbers(Location::Node, mesh.numbers(Location::Node).map(Vec::from))?;
    let fields = mesh.fields(Location::Element).iter().map(|field| {
        let width = field.components();
        let rows = parents
            .iter()
            .flat_map(|&parent| &field.values()[parent * width..][..width]);
        Field::new(field.name(), field.kind(), width, rows.copied().collect())
    });
    flat.insert_fields(Location::Element, fields.collect::<Result<_, _>>()?)?;
    let first_child = |parent: usize| parents.partition_point(|&other| other < parent) as u32;
    let children = |&parent: &u32| first_child(parent as usize)..first_child(parent as usize + 1);
    let sets = mesh.sets(Location::Element).iter();
    let sets = sets.map(|set| {
        (
            set.name.clone(),
            set.members.iter().flat_map(children).collect(),
        )
    });
    flat.insert_sets(Location::Element, sets.collect())?;
    if let Some(numbers) = mesh.numbers(Location::Element)
        && parents.is_sorted_by(|a, b| a < b)
    {
        let numbers = parents.iter().map(|&parent| numbers[parent]).collect();
        flat.set_numbers(Location::Element, Some(numbers))?;
    }
    Ok(flat)
}
