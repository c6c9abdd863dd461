use serde::{Deserialize, Serialize};

use crate::{
    Contact, Edited, Elements, Error, IndexMap, Mesh, Progress, element_neighbors, outer_faces,
    unique_edges,
};

/// Settings of [`erode_voxels`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ErodeOptions {
    /// How many layers to remove; 1 by default.
    pub layers: u32,
    /// What an element must have on the outside to be in the outer layer; a node by default.
    pub contact: Contact,
    /// Hears of each layer.
    #[serde(skip)]
    pub progress: Progress,
}

impl Default for ErodeOptions {
    fn default() -> Self {
        Self {
            layers: 1,
            contact: Contact::Node,
            progress: Progress::default(),
        }
    }
}

/// Removes outer layers of elements, and the nodes that only they used.
///
/// It works on solids of every type, not just voxels. Fails if there are other elements.
pub fn erode_voxels(mesh: &Mesh, options: &ErodeOptions) -> Result<Edited, Error> {
    if let Some(other) = mesh.elements.types().iter().find(|t| t.dimension() < 3) {
        return Err(Error::argument(
            "the mesh",
            format!("must hold only solids, but has a {other}"),
        ));
    }
    let mut keep = vec![true; mesh.elements.len()];
    let mut layer = outer_layer(mesh, options.contact);
    let neighbors = (options.layers > 1).then(|| element_neighbors(mesh, options.contact));
    for done in 0..options.layers {
        options
            .progress
            .report("eroding", done.into(), options.layers.into())?;
        layer.retain(|&element| std::mem::replace(&mut keep[element as usize], false));
        let Some(neighbors) = neighbors.as_ref().filter(|_| !layer.is_empty()) else {
            break;
        };
        layer = layer
            .iter()
            .flat_map(|&element| &neighbors[element as usize])
            .copied()
            .collect();
    }
    let elements = IndexMap::keeping(&keep);
    Ok(Edited::extracting(
        mesh,
        mesh.elements.picking(&elements.old_from_new),
        elements,
    ))
}

fn outer_layer(mesh: &Mesh, contact: Contact) -> Vec<u32> {
    let outside = outer_faces(mesh);
    if contact == Contact::Face {
        return outside.parents;
    }
    let skin = Mesh {
        nodes: mesh.nodes.clone(),
        elements: outside.faces,
        ..Mesh::default()
    };
    let (nodes, edges) = (skin.used_nodes(), unique_edges(&skin));
    let touches = |elements: &Elements, index: u32| {
        let element = elements.at(index as usize);
        let mut own_edges = element
            .element_type
            .edges()
            .iter()
            .map(|edge| edge.map(|corner| element.nodes[usize::from(corner)]));
        match contact {
            Contact::Edge => {
                own_edges.any(|[a, b]| edges.binary_search(&[a.min(b), a.max(b)]).is_ok())
            }
            _ => element.corners().iter().any(|&node| nodes[node as usize]),
        }
    };
    (0..mesh.elements.len() as u32)
        .filter(|&index| touches(&mesh.elements, index))
        .collect()
}
