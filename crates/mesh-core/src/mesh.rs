use std::{borrow::Cow, fmt};

use serde::{Deserialize, Serialize};

use crate::{
    Aabb, ElementType, Elements, Error, Field, FieldKind, Location, NamedSet, Point,
    attributes::{Attributes, check_numbers},
};

/// What a mesh's elements are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum MeshKind {
    /// No elements, or only point elements.
    Points,
    /// Only lines.
    Lines,
    /// Only triangles and quads.
    Surface,
    /// Only solids.
    Solid,
    /// Elements of more than one dimension.
    Mixed,
}

impl fmt::Display for MeshKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// Nodes, elements of any types, and the fields, sets and numbers on both.
///
/// A mesh is always valid: its coordinates are finite, its indices are in range, and each field
/// has one entry for each node or element. A point cloud is a mesh without elements.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Parts")]
pub struct Mesh {
    pub(crate) nodes: Vec<Point>,
    pub(crate) elements: Elements,
    pub(crate) on_nodes: Attributes,
    pub(crate) on_elements: Attributes,
}

#[derive(Deserialize)]
struct Parts {
    nodes: Vec<Point>,
    elements: Elements,
    on_nodes: Attributes,
    on_elements: Attributes,
}

impl TryFrom<Parts> for Mesh {
    type Error = Error;

    fn try_from(parts: Parts) -> Result<Self, Error> {
        let mut mesh = Self::new(parts.nodes, parts.elements)?;
        for (location, stored) in [
            (Location::Node, parts.on_nodes),
            (Location::Element, parts.on_elements),
        ] {
            mesh.insert_fields(location, stored.fields)?;
            let sets = stored.sets.into_iter().map(|set| (set.name, set.members));
            mesh.insert_sets(location, sets.collect())?;
            mesh.set_numbers(location, stored.numbers)?;
        }
        Ok(mesh)
    }
}

/// Fails with the index of the first point that has a NaN or infinite coordinate.
pub fn check_finite(points: &[Point]) -> Result<(), Error> {
    match points
        .iter()
        .position(|p| !(p.x.is_finite() & p.y.is_finite() & p.z.is_finite()))
    {
        Some(node) => Err(Error::NonFiniteNode { node }),
        None => Ok(()),
    }
}

impl Mesh {
    /// Fails if a coordinate is not finite, or an element uses a node that is not there.
    pub fn new(nodes: Vec<Point>, elements: Elements) -> Result<Self, Error> {
        if nodes.len().max(elements.len()) >= u32::MAX as usize {
            return Err(Error::argument(
                "the mesh",
                "has more nodes or elements than 32-bit indices can count",
            ));
        }
        check_finite(&nodes)?;
        let rows = elements.connectivity();
        if let Some(at) = rows
            .values()
            .iter()
            .position(|&node| node as usize >= nodes.len())
        {
            let element = rows.offsets().partition_point(|&start| start <= at) - 1;
            return Err(Error::NodeOutOfRange {
                element,
                node: rows.values()[at],
                nodes: nodes.len(),
            });
        }
        Ok(Self {
            nodes,
            elements,
            ..Self::default()
        })
    }

    /// A point cloud.
    pub fn from_points(points: Vec<Point>) -> Result<Self, Error> {
        Self::new(points, Elements::new())
    }

    /// A surface of triangles.
    pub fn from_triangles(nodes: Vec<Point>, triangles: Vec<[u32; 3]>) -> Result<Self, Error> {
        Self::new(
            nodes,
            Elements::uniform(ElementType::Tri3, triangles.into_flattened())?,
        )
    }

    /// The position of each node.
    #[inline]
    pub fn nodes(&self) -> &[Point] {
        &self.nodes
    }

    /// The elements.
    #[inline]
    pub fn elements(&self) -> &Elements {
        &self.elements
    }

    /// The same mesh with its nodes at other positions. Its fields stay as they are.
    pub fn with_nodes(self, nodes: Vec<Point>) -> Result<Self, Error> {
        Error::check_length("the list of nodes", self.nodes.len(), nodes.len())?;
        check_finite(&nodes)?;
        Ok(Self { nodes, ..self })
    }

    /// How many nodes or elements there are.
    pub fn count(&self, location: Location) -> usize {
        match location {
            Location::Node => self.nodes.len(),
            Location::Element => self.elements.len(),
        }
    }

    /// The box around all nodes, used or not. `None` if there are no nodes.
    pub fn bounds(&self) -> Option<Aabb> {
        Aabb::from_points(&self.nodes)
    }

    /// The highest dimension among the elements, or 0 if there are none.
    pub fn dimension(&self) -> usize {
        // The types are declared in order of dimension.
        self.elements
            .types()
            .iter()
            .copied()
            .max()
            .map_or(0, ElementType::dimension)
    }

    /// Whether the mesh is points, lines, a surface, a solid or a mixture, by its element types.
    pub fn kind(&self) -> MeshKind {
        let lowest = self
            .elements
            .types()
            .iter()
            .copied()
            .min()
            .map_or(0, ElementType::dimension);
        if lowest != self.dimension() {
            return MeshKind::Mixed;
        }
        [
            MeshKind::Points,
            MeshKind::Lines,
            MeshKind::Surface,
            MeshKind::Solid,
        ][lowest]
    }

    /// For each node, whether an element uses it. In a mesh without elements, all count as used.
    pub fn used_nodes(&self) -> Vec<bool> {
        let mut used = vec![self.elements.is_empty(); self.nodes.len()];
        self.elements
            .connectivity()
            .values()
            .iter()
            .for_each(|&node| used[node as usize] = true);
        used
    }

    /// The positions of the [used nodes](Self::used_nodes), in order: the points of the shape.
    pub fn used_points(&self) -> Cow<'_, [Point]> {
        let used = self.used_nodes();
        if !used.contains(&false) {
            return Cow::Borrowed(&self.nodes);
        }
        self.nodes
            .iter()
            .zip(used)
            .filter_map(|(&point, used)| used.then_some(point))
            .collect()
    }

    /// The fields at `location`, in the order in which they were added.
    pub fn fields(&self, location: Location) -> &[Field] {
        &self.attributes(location).fields
    }

    /// The field at `location` with this name.
    pub fn field(&self, location: Location, name: &str) -> Option<&Field> {
        self.fields(location)
            .iter()
            .find(|field| field.name() == name)
    }

    /// The node field with this name, or else the element field. The error lists the names that
    /// exist.
    pub fn find_field(&self, name: &str) -> Result<(Location, &Field), Error> {
        let all = || {
            [Location::Node, Location::Element]
                .into_iter()
                .flat_map(|at| self.fields(at).iter().map(move |field| (at, field)))
        };
        all()
            .find(|(_, field)| field.name() == name)
            .ok_or_else(|| Error::UnknownField {
                name: name.to_owned(),
                available: all().map(|(_, field)| field.name().to_owned()).collect(),
            })
    }

    /// Adds a field, or replaces the one of the same name. Fails if its length is wrong.
    pub fn insert_field(&mut self, location: Location, field: Field) -> Result<(), Error> {
        Error::check_length(
            &format!("{location} field \"{}\"", field.name()),
            self.count(location),
            field.len(),
        )?;
        self.attributes_mut(location).insert_field(field);
        Ok(())
    }

    /// As [`insert_field`](Self::insert_field) for each of `fields`, in time that is linear in
    /// their number. If one fails, none is added.
    pub fn insert_fields(&mut self, location: Location, fields: Vec<Field>) -> Result<(), Error> {
        for field in &fields {
            let what = format!("{location} field \"{}\"", field.name());
            Error::check_length(&what, self.count(location), field.len())?;
        }
        self.attributes_mut(location).insert_fields(fields);
        Ok(())
    }

    /// Gives the node field and the element field of this name another kind. Fails if there is
    /// neither, or if the values do not suit the kind.
    pub fn set_field_kind(&mut self, name: &str, kind: FieldKind) -> Result<(), Error> {
        self.find_field(name)?;
        for location in [Location::Node, Location::Element] {
            if let Some(field) = self.field(location, name) {
                self.insert_field(location, field.clone().with_kind(kind)?)?;
            }
        }
        Ok(())
    }

    /// Takes a field out of the mesh.
    pub fn remove_field(&mut self, location: Location, name: &str) -> Option<Field> {
        let fields = &mut self.attributes_mut(location).fields;
        Some(fields.remove(fields.iter().position(|field| field.name() == name)?))
    }

    /// The named sets at `location`, in the order in which they were added.
    pub fn sets(&self, location: Location) -> &[NamedSet] {
        &self.attributes(location).sets
    }

    /// The members of the set at `location` with this name.
    pub fn set(&self, location: Location, name: &str) -> Option<&[u32]> {
        self.sets(location)
            .iter()
            .find(|set| set.name == name)
            .map(|set| &set.members[..])
    }

    /// Adds a set, or replaces the one of the same name. Fails if an index is out of range.
    pub fn insert_set(
        &mut self,
        location: Location,
        name: impl Into<String>,
        members: Vec<u32>,
    ) -> Result<(), Error> {
        let name = name.into();
        Error::check_indices(
            &format!("set \"{name}\""),
            location,
            &members,
            self.count(location),
        )?;
        self.attributes_mut(location).insert_set(name, members);
        Ok(())
    }

    /// As [`insert_set`](Self::insert_set) for each name and its members, in time that is linear
    /// in their number. If one fails, none is added.
    pub fn insert_sets(
        &mut self,
        location: Location,
        sets: Vec<(String, Vec<u32>)>,
    ) -> Result<(), Error> {
        for (name, members) in &sets {
            let what = format!("set \"{name}\"");
            Error::check_indices(&what, location, members, self.count(location))?;
        }
        self.attributes_mut(location).insert_sets(sets);
        Ok(())
    }

    /// Takes a set out of the mesh.
    pub fn remove_set(&mut self, location: Location, name: &str) -> Option<NamedSet> {
        let sets = &mut self.attributes_mut(location).sets;
        Some(sets.remove(sets.iter().position(|set| set.name == name)?))
    }

    /// The numbers by which a solver's file knows the nodes or elements, if it gave any.
    pub fn numbers(&self, location: Location) -> Option<&[u64]> {
        self.attributes(location).numbers.as_deref()
    }

    /// Sets or removes the [numbers](Self::numbers). Fails if the length is wrong or one repeats.
    pub fn set_numbers(
        &mut self,
        location: Location,
        numbers: Option<Vec<u64>>,
    ) -> Result<(), Error> {
        if let Some(numbers) = &numbers {
            check_numbers(location, numbers, self.count(location))?;
        }
        self.attributes_mut(location).numbers = numbers;
        Ok(())
    }

    pub(crate) fn attributes(&self, location: Location) -> &Attributes {
        match location {
            Location::Node => &self.on_nodes,
            Location::Element => &self.on_elements,
        }
    }

    pub(crate) fn attributes_mut(&mut self, location: Location) -> &mut Attributes {
        match location {
            Location::Node => &mut self.on_nodes,
            Location::Element => &mut self.on_elements,
        }
    }
}
