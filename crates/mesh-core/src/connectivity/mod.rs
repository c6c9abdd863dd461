//! What touches what.

mod components;
mod element_neighbors;
mod faces;
mod neighborhoods;
mod node_neighbors;
pub(crate) mod sides;
mod topology;

pub use components::{ComponentOptions, element_components, node_components};
pub use element_neighbors::{Contact, element_neighbors};
pub use faces::{
    Faces, SurfaceTriangles, outer_faces, outer_surface, surface_faces, surface_triangles,
    unique_faces,
};
pub use neighborhoods::{NeighborhoodOptions, node_neighborhoods};
pub use node_neighbors::{elements_at_nodes, node_neighbors};
pub use topology::{SurfaceTopology, surface_topology, unique_edges};
