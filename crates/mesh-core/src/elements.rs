use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{ElementType, Error, Ragged};

/// One element of a mesh.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Element<'a> {
    /// Its shape.
    pub element_type: ElementType,
    /// Its nodes, in the order that [`ElementType`] describes.
    pub nodes: &'a [u32],
}

impl<'a> Element<'a> {
    /// The nodes at its corners.
    #[inline]
    pub fn corners(&self) -> &'a [u32] {
        &self.nodes[..self.element_type.corner_count()]
    }
}

/// A list of elements of any types. Each has the number of nodes that its type needs.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Parts")]
pub struct Elements {
    types: Vec<ElementType>,
    connectivity: Ragged,
}

#[derive(Deserialize)]
struct Parts {
    types: Vec<ElementType>,
    connectivity: Ragged,
}

impl TryFrom<Parts> for Elements {
    type Error = Error;

    fn try_from(parts: Parts) -> Result<Self, Error> {
        Self::from_parts(parts.types, parts.connectivity)
    }
}

impl Elements {
    /// An empty list.
    pub fn new() -> Self {
        Self::default()
    }

    /// Elements with the given types and rows of nodes. Fails if a row does not suit its type.
    pub fn from_parts(types: Vec<ElementType>, connectivity: Ragged) -> Result<Self, Error> {
        Error::check_length("the list of element types", connectivity.len(), types.len())?;
        for (element, (&element_type, nodes)) in types.iter().zip(connectivity.iter()).enumerate() {
            check_node_count(element, element_type, nodes.len())?;
        }
        Ok(Self {
            types,
            connectivity,
        })
    }

    /// Elements of one type, from their nodes end to end. Fails if the last one is incomplete.
    pub fn uniform(element_type: ElementType, nodes: Vec<u32>) -> Result<Self, Error> {
        let width = element_type.node_count();
        let count = nodes.len() / width;
        if !nodes.len().is_multiple_of(width) {
            check_node_count(count, element_type, nodes.len() % width)?;
        }
        let offsets = (0..count + 1).map(|element| element * width).collect();
        Ok(Self {
            types: vec![element_type; count],
            connectivity: Ragged::from_valid_parts(offsets, nodes),
        })
    }

    /// Adds an element at the end. Fails if `nodes` does not suit the type.
    #[inline]
    pub fn push(&mut self, element_type: ElementType, nodes: &[u32]) -> Result<(), Error> {
        check_node_count(self.len(), element_type, nodes.len())?;
        self.push_valid(element_type, nodes.iter().copied());
        Ok(())
    }

    #[inline]
    pub(crate) fn push_valid(
        &mut self,
        element_type: ElementType,
        nodes: impl IntoIterator<Item = u32>,
    ) {
        self.types.push(element_type);
        self.connectivity.push(nodes);
        debug_assert_eq!(
            self.connectivity[self.len() - 1].len(),
            element_type.node_count()
        );
    }

    pub(crate) fn picking(&self, indices: &[u32]) -> Self {
        let mut picked = Self::new();
        for element in indices.iter().map(|&index| self.at(index as usize)) {
            picked.push_valid(element.element_type, element.nodes.iter().copied());
        }
        picked
    }

    /// How many elements there are of each type that occurs.
    pub fn type_counts(&self) -> BTreeMap<ElementType, usize> {
        let mut counts = BTreeMap::new();
        for run in self.types.chunk_by(|a, b| a == b) {
            *counts.entry(run[0]).or_default() += run.len();
        }
        counts
    }

    /// The number of elements.
    #[inline]
    pub fn len(&self) -> usize {
        self.types.len()
    }

    /// Whether there are no elements.
    pub fn is_empty(&self) -> bool {
        self.types.is_empty()
    }

    /// Element `index`, or `None` past the end.
    #[inline]
    pub fn get(&self, index: usize) -> Option<Element<'_>> {
        (index < self.len()).then(|| self.at(index))
    }

    #[inline]
    pub(crate) fn at(&self, index: usize) -> Element<'_> {
        Element {
            element_type: self.types[index],
            nodes: &self.connectivity[index],
        }
    }

    /// The elements in order.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Element<'_>> + Clone {
        self.types
            .iter()
            .zip(self.connectivity.iter())
            .map(|(&element_type, nodes)| Element {
                element_type,
                nodes,
            })
    }

    /// The type of each element.
    #[inline]
    pub fn types(&self) -> &[ElementType] {
        &self.types
    }

    /// The nodes of each element.
    #[inline]
    pub fn connectivity(&self) -> &Ragged {
        &self.connectivity
    }

    /// The nodes of all elements end to end, to be renumbered in place.
    pub fn nodes_mut(&mut self) -> &mut [u32] {
        self.connectivity.values_mut()
    }

    /// The elements as rows of three, without copying, if all are `Tri3`.
    pub fn as_triangles(&self) -> Option<&[[u32; 3]]> {
        let all_triangles = self
            .types
            .iter()
            .fold(true, |all, &t| all & (t == ElementType::Tri3));
        all_triangles.then(|| self.connectivity.values().as_chunks().0)
    }
}

#[inline]
fn check_node_count(element: usize, element_type: ElementType, found: usize) -> Result<(), Error> {
    if found == element_type.node_count() {
        return Ok(());
    }
    Err(Error::WrongNodeCount {
        element,
        element_type,
        found,
    })
}
