use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{
    Error,
    geometry::measure,
    mesh_core::{
        Aabb, ElementType, Location, Mesh, MeshKind, Point, element_components, surface_topology,
    },
};

/// A summary of a mesh: the report of `meshwright info`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Description {
    /// What its elements are.
    pub kind: MeshKind,
    /// How many nodes it has.
    pub nodes: usize,
    /// How many of them no element uses; 0 in a point cloud.
    pub unused_nodes: usize,
    /// How many elements it has.
    pub elements: usize,
    /// How many there are of each type.
    pub element_types: BTreeMap<ElementType, usize>,
    /// The box around all nodes.
    pub bounds: Option<Aabb>,
    /// The area of the surface elements and of the solids' outside.
    pub area: f64,
    /// The volume of the solids, or inside a closed surface.
    pub volume: Option<f64>,
    /// Why there is no volume.
    pub no_volume_reason: Option<String>,
    /// The centre of mass at uniform density.
    pub center_of_mass: Option<Point>,
    /// How many solid elements have a negative volume.
    pub inverted_elements: usize,
    /// Whether the surface has no rim.
    pub closed: bool,
    /// Whether its faces agree about which side is out.
    pub oriented: bool,
    /// How many of its edges have one face.
    pub boundary_edges: usize,
    /// How many of its edges have more than two faces.
    pub non_manifold_edges: usize,
    /// How many groups of elements share no node.
    pub components: usize,
    /// The number of components of each node field.
    pub node_fields: BTreeMap<String, usize>,
    /// The number of components of each element field.
    pub element_fields: BTreeMap<String, usize>,
    /// The size of each node set.
    pub node_sets: BTreeMap<String, usize>,
    /// The size of each element set.
    pub element_sets: BTreeMap<String, usize>,
    /// What is wrong with the mesh.
    pub warnings: Vec<String>,
}

/// Counts, measures and checks a mesh.
pub fn describe(mesh: &Mesh) -> Result<Description, Error> {
    let (measures, topology) = (measure(mesh), surface_topology(mesh));
    let fields = |at| {
        mesh.fields(at)
            .iter()
            .map(|field| (field.name().to_owned(), field.components()))
            .collect()
    };
    let sets = |at| {
        mesh.sets(at)
            .iter()
            .map(|set| (set.name.clone(), set.members.len()))
            .collect()
    };
    Ok(Description {
        kind: mesh.kind(),
        nodes: mesh.nodes().len(),
        unused_nodes: mesh.used_nodes().iter().filter(|used| !**used).count(),
        elements: mesh.elements().len(),
        element_types: mesh.elements().type_counts(),
        bounds: mesh.bounds(),
        area: measures.area,
        volume: measures.volume,
        no_volume_reason: measures.no_volume_reason,
        center_of_mass: measures.center_of_mass,
        inverted_elements: measures.inverted_elements.len(),
        closed: measures.closed,
        oriented: measures.oriented,
        boundary_edges: topology.boundary_edges.len(),
        non_manifold_edges: topology.non_manifold_edges.len(),
        components: element_components(mesh, &Default::default())?.len(),
        node_fields: fields(Location::Node),
        element_fields: fields(Location::Element),
        node_sets: sets(Location::Node),
        element_sets: sets(Location::Element),
        warnings: measures.warnings,
    })
}
