//! A source, prepared for the searches of one mode.

use meshwright_mesh_core::{Mesh, NO_INDEX, Point, Vector};
use meshwright_spatial::{PointIndex, Ray, SolidIndex, SolidPoint, answer_each};
use rayon::prelude::*;

use super::{MapMode, MappingOptions, target::normals_at_nodes};
use crate::{
    Error, Weights,
    error::checked_limit,
    rows::{Terms, gather},
    surface::{IndexChoice, Spot, Surface},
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

/// Where on the source a search ended.
pub(super) enum Place {
    OnSurface(Spot),
    InSolid(SolidPoint),
    AtNode { node: u32, distance: f64 },
}

impl Place {
    /// How far away that was.
    pub(super) fn distance(&self) -> f64 {
        match self {
            Self::OnSurface(spot) => spot.distance.abs(),
            Self::InSolid(_) => 0.0,
            Self::AtNode { distance, .. } => *distance,
        }
    }
}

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

    /// Searches from each of `points`, on all cores.
    pub(super) fn find_each(
        &self,
        points: &[Point],
        normals: Option<&[Vector]>,
        stage: &'static str,
    ) -> Result<Vec<Option<Place>>, Error> {
        Ok(answer_each(
            points,
            (&self.options.progress, stage),
            |at| (points[at], normals.map(|all| all[at])),
            |(point, normal)| self.find(point, normal.as_ref()),
        )?)
    }

    #[inline]
    fn find(&self, point: &Point, normal: Option<&Vector>) -> Option<Place> {
        let (limit, facing) = (self.limit, normal.filter(|_| self.options.reject_opposing));
        let spot = match &self.shape {
            Shape::Cloud(cloud) => return cloud.find(point, limit, facing),
            Shape::Closest(surface) => surface.closest(point, limit, facing),
            Shape::Normal(surface) => {
                let ray = Ray::new(*point, *normal?).ok()?;
                surface.hit(ray, self.options.both_ways, limit, facing)
            }
            Shape::Volume(solids, surface) => match solids.locate(point) {
                Some(inside) => return Some(Place::InSolid(inside)),
                None => surface.closest(point, limit, facing),
            },
        };
        spot.map(Place::OnSurface)
    }

    /// The element at each place, or [`NO_INDEX`].
    pub(super) fn elements(&self, places: &[Option<Place>]) -> Vec<u32> {
        let element = |place: &Option<Place>| match (place.as_ref()?, &self.shape) {
            (Place::OnSurface(spot), shape) => Some(shape.surface()?.element(spot)),
            (Place::InSolid(inside), _) => Some(inside.element),
            (Place::AtNode { node, .. }, Shape::Cloud(cloud)) => {
                Some(cloud.elements[*node as usize])
            }
            (Place::AtNode { .. }, _) => None,
        };
        let places = places.par_iter().with_min_len(4096);
        places
            .map(|place| element(place).unwrap_or(NO_INDEX))
            .collect()
    }

    /// The weights that count at each place.
    pub(super) fn weights(&self, places: &[Option<Place>]) -> Result<Weights, Error> {
        gather(places, self.mesh.nodes().len(), |place, terms| {
            let start = terms.nodes.len();
            self.add_weights(place, terms);
            let is_negligible = |weight: &f64| weight.abs() < NEGLIGIBLE;
            if terms.weights[start..].iter().any(is_negligible) {
                drop_negligible(terms, start);
            }
        })
    }

    #[inline]
    fn add_weights(&self, place: &Place, terms: &mut Terms) {
        match place {
            Place::OnSurface(spot) => {
                if let Some(surface) = self.shape.surface() {
                    surface.add_weights(spot, terms);
                }
            }
            Place::InSolid(SolidPoint { element, local, .. }) => {
                let (elements, at) = (self.mesh.elements(), *element as usize);
                terms.nodes.extend(&elements.connectivity()[at]);
                (terms.weights).extend(&*elements.types()[at].shape_functions(local));
            }
            Place::AtNode { node, .. } => {
                terms.nodes.push(*node);
                terms.weights.push(1.0);
            }
        }
    }
}

impl Shape<'_> {
    #[inline]
    fn surface(&self) -> Option<&Surface> {
        match self {
            Self::Closest(surface) | Self::Normal(surface) | Self::Volume(_, surface) => {
                Some(surface)
            }
            Self::Cloud(_) => None,
        }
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

    fn find(&self, point: &Point, limit: f64, facing: Option<&Vector>) -> Option<Place> {
        let node_of = |index: u32| self.nodes[index as usize] as usize;
        let nearest = match facing {
            None => self.index.nearest(point, Some(limit)),
            Some(normal) => CLOUD_TRIES.iter().find_map(|&count| {
                let mut nearest = self.index.k_nearest(point, count, Some(limit)).into_iter();
                nearest.find(|near| self.normals[node_of(near.index)].dot(normal) >= 0.0)
            }),
        }?;
        Some(Place::AtNode {
            node: self.nodes[nearest.index as usize],
            distance: nearest.distance,
        })
    }
}
