//! A source, prepared for the searches of one mode.

use meshwright_mesh_core::{Mesh, NO_INDEX, Point, Vector};
use meshwright_spatial::{PointIndex, Ray, SolidIndex};

use super::{MapMode, MappingOptions, target::normals_at_nodes};
use crate::{
    Error,
    error::checked_limit,
    rows::Terms,
    surface::{IndexChoice, Surface},
};

/// A smaller weight is rounding, and must not bring in a neighbour's NaN.
const NEGLIGIBLE: f64 = 1e-12;

/// How many of a cloud's points are tried, in turn, for one whose normal agrees.
const CLOUD_TRIES: [usize; 4] = [1, 16, 256, 4096];

pub(super) struct Source<'a> {
    mesh: &'a Mesh,
    shape: Shape<'a>,
    limit: f64,
    options: &'a MappingOptions,
}

enum Shape<'a> {
    Closest(Surface),
    Normal(Surface),
    Volume(Box<SolidIndex<'a>>, Surface),
    Cloud(Box<Cloud>),
}

/// The used nodes of a source without faces.
struct Cloud {
    index: PointIndex,
    /// The node of each point.
    nodes: Vec<u32>,
    /// The first element at each node.
    elements: Vec<u32>,
    /// At each node, if opposing ones are rejected.
    normals: Vec<Vector>,
}

/// The element that a search ended in, and how far away that was.
pub(super) type Found = Option<(u32, f64)>;

impl<'a> Source<'a> {
    pub(super) fn new(
        mesh: &'a Mesh,
        mode: MapMode,
        index: IndexChoice,
        options: &'a MappingOptions,
    ) -> Result<Self, Error> {
        let limit = checked_limit(options.max_distance)?;
        let shape = match (mode, mesh.dimension()) {
            (MapMode::Closest, ..2) => Shape::Cloud(Box::new(Cloud::new(mesh, options)?)),
            (MapMode::Closest, _) => Shape::Closest(Surface::new(mesh, index)?),
            (MapMode::Normal, 2..) => Shape::Normal(Surface::new(mesh, index)?),
            (MapMode::Volume, 3) => {
                let (solids, surface) =
                    rayon::join(|| SolidIndex::new(mesh), || Surface::new(mesh, index));
                Shape::Volume(Box::new(solids?), surface?)
            }
            _ => {
                let needed = if mode == MapMode::Volume {
                    "solid elements"
                } else {
                    "faces"
                };
                let reason = format!(
                    "\"{mode}\" needs a source with {needed}; use \"closest\" for this one"
                );
                return Err(Error::argument("mode", reason));
            }
        };
        Ok(Self {
            mesh,
            shape,
            limit,
            options,
        })
    }

    /// Searches from one place of the target, and adds the weights that count to `terms`.
    #[inline]
    pub(super) fn find(&self, point: &Point, normal: Option<&Vector>, terms: &mut Terms) -> Found {
        let start = terms.nodes.len();
        let found = self.search(point, normal, terms)?;
        if terms.weights[start..]
            .iter()
            .any(|weight| weight.abs() < NEGLIGIBLE)
        {
            drop_negligible(terms, start);
        }
        Some(found)
    }

    #[inline]
    fn search(&self, point: &Point, normal: Option<&Vector>, terms: &mut Terms) -> Found {
        let facing = normal.filter(|_| self.options.reject_opposing);
        let (surface, spot) = match &self.shape {
            Shape::Cloud(cloud) => return cloud.find(point, self.limit, facing, terms),
            Shape::Closest(surface) => (surface, surface.closest(point, self.limit, facing)?),
            Shape::Normal(surface) => {
                let ray = Ray::new(*point, *normal?).ok()?;
                (
                    surface,
                    surface.hit(ray, self.options.both_ways, self.limit, facing)?,
                )
            }
            Shape::Volume(solids, surface) => {
                if let Some(inside) = solids.locate(point) {
                    let element = self.mesh.elements().get(inside.element as usize)?;
                    terms.nodes.extend(element.nodes);
                    terms
                        .weights
                        .extend(&*element.element_type.shape_functions(&inside.local));
                    return Some((inside.element, 0.0));
                }
                (surface, surface.closest(point, self.limit, facing)?)
            }
        };
        surface.add_weights(&spot, terms);
        Some((surface.element(&spot), spot.distance.abs()))
    }
}

/// Removes the negligible weights from `start` on, and lets the rest add up to 1 again.
fn drop_negligible(terms: &mut Terms, start: usize) {
    let mut end = start;
    for at in start..terms.nodes.len() {
        if terms.weights[at].abs() >= NEGLIGIBLE {
            (terms.nodes[end], terms.weights[end]) = (terms.nodes[at], terms.weights[at]);
            end += 1;
        }
    }
    terms.nodes.truncate(end);
    terms.weights.truncate(end);
    let total: f64 = terms.weights[start..].iter().sum();
    terms.weights[start..]
        .iter_mut()
        .for_each(|weight| *weight /= total);
}

impl Cloud {
    fn new(mesh: &Mesh, options: &MappingOptions) -> Result<Self, Error> {
        let mut elements = vec![NO_INDEX; mesh.nodes().len()];
        for (element, nodes) in mesh.elements().connectivity().iter().enumerate().rev() {
            nodes
                .iter()
                .for_each(|&node| elements[node as usize] = element as u32);
        }
        let used = mesh.used_nodes();
        Ok(Self {
            index: PointIndex::new(&mesh.used_points())?,
            nodes: (0..used.len() as u32)
                .filter(|&node| used[node as usize])
                .collect(),
            elements,
            normals: match options.reject_opposing {
                true => normals_at_nodes(mesh, &options.progress)?,
                false => Vec::new(),
            },
        })
    }

    fn find(&self, point: &Point, limit: f64, facing: Option<&Vector>, terms: &mut Terms) -> Found {
        let node_of = |index: u32| self.nodes[index as usize] as usize;
        let nearest = match facing {
            None => self.index.nearest(point, Some(limit)),
            Some(normal) => CLOUD_TRIES.iter().find_map(|&count| {
                let mut nearest = self.index.k_nearest(point, count, Some(limit)).into_iter();
                nearest.find(|near| self.normals[node_of(near.index)].dot(normal) >= 0.0)
            }),
        }?;
        let node = node_of(nearest.index);
        terms.nodes.push(node as u32);
        terms.weights.push(1.0);
        Some((self.elements[node], nearest.distance))
    }
}
