//! Octrees whose occupied leaves are single voxels.

use meshwright_mesh_core::{Aabb, Element, ElementType, Mesh, Vector};

use super::{Octree, block::lane_where, build::Builder};
use crate::{Error, Grid, error::check_count};

/// A voxel's corner may be this share of its size off the grid, as in a file of few digits.
const OFF_GRID: f64 = 1e-2;

impl Octree {
    /// The tree whose occupied leaves are the `filled` cells of `grid`. Items are positions in
    /// `filled`. Its box is the grid's, extended to the same power of two of cells on each axis.
    ///
    /// Fails if a cell is outside the grid.
    pub fn from_voxels(grid: &Grid, filled: &[[usize; 3]]) -> Result<Self, Error> {
        check_count("the voxels", filled.len())?;
        let shape = grid.shape();
        let is_outside = |cell: &[usize; 3]| (0..3).any(|axis| cell[axis] >= shape[axis]);
        if let Some(at) = filled.iter().position(is_outside) {
            let reason = format!("{at} is at {:?}, outside a grid of {shape:?}", filled[at]);
            return Err(Error::argument("voxel", reason));
        }
        let builder = Builder {
            classify: &|cube, voxels, masks| {
                for (&voxel, mask) in voxels.iter().zip(masks) {
                    let cell = filled[voxel as usize];
                    *mask = 1 << lane_where(|axis| cell[axis] >= cube.middle(axis));
                }
            },
            leaf_size: 0,
            alignment: 1,
        };
        let side = shape.into_iter().fold(2, usize::max).next_power_of_two();
        let cube = Grid::cube(grid.bounds().min, grid.spacing(), side);
        builder.build(cube, filled.len())
    }

    /// As [`from_voxels`](Self::from_voxels), for a mesh whose elements are the filled voxels. Items
    /// are the indices of elements.
    ///
    /// Fails if there are none, or one is not a `hex8` that fills a cell of the first one's grid.
    pub fn from_voxel_mesh(mesh: &Mesh) -> Result<Self, Error> {
        let corner = |node: &u32| &mesh.nodes()[*node as usize];
        let first = mesh.elements().get(0);
        let first = first.and_then(|first| Aabb::from_points(first.nodes.iter().map(corner)));
        let all = Aabb::from_points(mesh.elements().connectivity().values().iter().map(corner));
        let (Some(first), Some(all)) = (first, all) else {
            return Err(Error::argument("the mesh", "has no elements"));
        };
        let not_a_voxel = |index: usize| {
            let reason = "is not a voxel: a hex8 with its edges along the axes, on one even grid";
            Error::argument("element", format!("{index} {reason}"))
        };
        let counts = all
            .extents()
            .component_div(&first.extents())
            .map(f64::round);
        let spacing = all.extents().component_div(&counts);
        let shape = counts.map(|count| count as usize).into();
        let grid = Grid::new(all.min, spacing, shape).map_err(|_| not_a_voxel(0))?;
        let cell_of = |element: Element| {
            let nodes = element.nodes.iter();
            let places = nodes.map(|node| (corner(node) - all.min).component_div(&spacing));
            voxel_at(places).filter(|_| element.element_type == ElementType::Hex8)
        };
        let filled: Result<Vec<_>, _> = (mesh.elements().iter().enumerate())
            .map(|(index, element)| cell_of(element).ok_or_else(|| not_a_voxel(index)))
            .collect();
        Self::from_voxels(&grid, &filled?)
    }
}

/// The cell whose eight corners are at `places`, which are in units of cells.
fn voxel_at(places: impl Iterator<Item = Vector> + Clone) -> Option<[usize; 3]> {
    let cell = places.clone().reduce(|a, b| a.inf(&b))?.map(f64::round);
    let mut seen = 0u8;
    for offset in places.map(|place| place - cell) {
        let nearest = offset.map(|x| x.round().min(1.0));
        let is_corner = (offset - nearest).amax() <= OFF_GRID;
        seen |= u8::from(is_corner) << lane_where(|axis| nearest[axis] == 1.0);
    }
    (seen == u8::MAX).then(|| cell.map(|x| x as usize).into())
}
