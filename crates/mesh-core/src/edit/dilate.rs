use std::collections::{HashMap, HashSet};

use nalgebra::{Matrix3, Vector3};
use serde::{Deserialize, Serialize};

use crate::{
    Contact, Edited, Element, ElementType, Error, IndexMap, Mesh, Point, Progress, Transform,
};

/// Settings of [`dilate_voxels`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DilateOptions {
    /// How many layers to add; 1 by default.
    pub layers: u32,
    /// What a new voxel must share with the mesh; a face by default.
    pub contact: Contact,
    /// Hears of each layer.
    #[serde(skip)]
    pub progress: Progress,
}

impl Default for DilateOptions {
    fn default() -> Self {
        Self {
            layers: 1,
            contact: Contact::Face,
            progress: Progress::default(),
        }
    }
}

/// A place on the grid of half voxels. Voxel centres have even coordinates.
type Site = Vector3<i64>;

/// Adds layers of voxels around a voxel mesh. They share its nodes, never overlap, and follow its
/// own elements in the result.
///
/// The voxels may be turned, sheared, of unequal sides and of second order. Fails unless all
/// elements are hexes of one type on one grid.
pub fn dilate_voxels(mesh: &Mesh, options: &DilateOptions) -> Result<Edited, Error> {
    let Some(first) = mesh.elements.get(0) else {
        return Ok(Edited::unchanged(mesh.clone()));
    };
    // Even a lone voxel grows to 4/3 layers³.
    if f64::from(options.layers).powi(3) > f64::from(u32::MAX) * 0.75 {
        return Err(Error::argument(
            "the number of layers",
            "gives more voxels than 32-bit indices can count",
        ));
    }
    let mut grid = Grid::under(mesh, first)?;
    let most_axes = match options.contact {
        Contact::Face => 1,
        Contact::Edge => 2,
        Contact::Node => 3,
    };
    let steps: Vec<Site> = (0..27)
        .map(|i| Site::new(i % 3 - 1, i / 3 % 3 - 1, i / 9 - 1))
        .filter(|step| step.abs().sum() <= most_axes)
        .collect();

    let (mut points, mut rows) = (mesh.nodes.clone(), mesh.elements.clone());
    let mut filled: HashSet<Site> = grid.voxels.iter().copied().collect();
    let mut layer = std::mem::take(&mut grid.voxels);
    for done in 0..options.layers {
        options
            .progress
            .report("dilating", done.into(), options.layers.into())?;
        layer = layer
            .iter()
            .flat_map(|voxel| steps.iter().map(move |step| voxel + step * 2))
            .filter(|&site| filled.insert(site))
            .collect();
        for voxel in &layer {
            let nodes = first.element_type.local_nodes().iter().map(|local| {
                let site = voxel + local.coords.map(|x| x as i64);
                *grid.nodes.entry(site).or_insert_with(|| {
                    points.push(grid.space_from_grid.apply(&site.map(|x| x as f64).into()));
                    points.len() as u32 - 1
                })
            });
            rows.push_valid(first.element_type, nodes);
        }
    }
    let Mesh {
        nodes: points,
        elements: rows,
        ..
    } = Mesh::new(points, rows)?;
    let (nodes, elements) = (
        IndexMap::extending(mesh.nodes.len(), points.len()),
        IndexMap::extending(mesh.elements.len(), rows.len()),
    );
    Ok(Edited::assemble(mesh, points, nodes, rows, elements))
}

struct Grid {
    space_from_grid: Transform,
    nodes: HashMap<Site, u32>,
    voxels: Vec<Site>,
}

impl Grid {
    fn under(mesh: &Mesh, first: Element<'_>) -> Result<Self, Error> {
        let not_voxels =
            |why: String| Error::argument("the mesh", format!("is no voxel mesh: {why}"));
        let is_voxel =
            |t: &ElementType| *t == first.element_type && t.first_order() == ElementType::Hex8;
        if let Some(at) = mesh.elements.types().iter().position(|t| !is_voxel(t)) {
            return Err(not_voxels(format!(
                "element {at} is a {}",
                mesh.elements.types()[at]
            )));
        }
        let space_from_grid =
            mean_voxel(mesh, first).map_err(|_| not_voxels("element 0 is flat".to_owned()))?;
        let grid_from_space = space_from_grid.inverse();
        let mut grid = Self {
            space_from_grid,
            nodes: HashMap::new(),
            voxels: Vec::new(),
        };
        for (index, element) in mesh.elements.iter().enumerate() {
            let places: Vec<Point> = element
                .nodes
                .iter()
                .map(|&node| grid_from_space.apply(&mesh.nodes[node as usize]))
                .collect();
            let middle = (places[0].coords + places[6].coords) / 4.0;
            let center = middle.map(|x| x.round() * 2.0);
            let fits = |place: &Point| {
                (place.coords - place.coords.map(f64::round)).amax() < 0.05
                    && place.coords.amax() < 1e15
            };
            let is_corner = |place: &Point| {
                (place.coords - center)
                    .iter()
                    .all(|x| x.abs().round() == 1.0)
            };
            if !places.iter().all(fits) || !places[..8].iter().all(is_corner) {
                return Err(not_voxels(format!(
                    "element {index} is not on the grid of element 0"
                )));
            }
            for (place, &node) in places.iter().zip(element.nodes) {
                grid.nodes
                    .entry(place.coords.map(|x| x.round() as i64))
                    .or_insert(node);
            }
            grid.voxels.push(center.map(|x| x as i64));
        }
        Ok(grid)
    }
}

/// The map from the first voxel's local coordinates to space. Its sides are the mean of all voxels
/// that lie as it does, since one voxel's rounding would add up across the grid.
fn mean_voxel(mesh: &Mesh, first: Element<'_>) -> Result<Transform, Error> {
    let corner = |voxel: Element<'_>, at: usize| mesh.nodes[voxel.nodes[at] as usize];
    let half_sides = |voxel: Element<'_>| {
        Matrix3::from_columns(&[1, 3, 4].map(|at| (corner(voxel, at) - corner(voxel, 0)) / 2.0))
    };
    let own = half_sides(first);
    let alike = mesh
        .elements
        .iter()
        .map(|voxel| half_sides(voxel) - own)
        .filter(|difference| difference.amax() <= 0.01 * own.amax());
    let (sum, count) = alike.fold((Matrix3::zeros(), 0.0), |(sum, count), difference| {
        (sum + difference, count + 1.0)
    });
    let mean = own + sum / count;
    Transform::from_parts(mean, corner(first, 0).coords + mean.column_sum())
}
