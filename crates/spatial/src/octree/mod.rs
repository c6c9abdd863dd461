//! An octree with links between neighbours, over triangles, points or voxels.

mod block;
mod build;
mod leaf;
mod neighbor_links;
mod options;
mod overlap;
mod triangle_octree;
mod voxels;
mod walk;

use std::fmt;

use meshwright_mesh_core::{Aabb, Point};

use crate::{
    Error, Grid, Ray,
    error::{check_count, check_points},
};
use block::{Block, lane_where};
use build::Builder;
pub use leaf::Leaf;
pub use options::OctreeOptions;
pub use triangle_octree::TriangleOctree;
pub use walk::{LeafCrossing, OctreeWalk};

const POINTS_IN_A_LEAF: usize = 16;

/// A box that is cut in eight, again and again where there is much in it.
///
/// Its leaves fill the box, and list the points, voxels or (in a [`TriangleOctree`]) triangles in
/// them. A wall between two leaves belongs to the one on its higher side, and the outer walls to the
/// leaves that they close. The same input gives the same tree on any number of threads.
///
/// ```
/// use meshwright_mesh_core::{Point, Vector};
/// use meshwright_spatial::{Grid, Octree, Ray};
///
/// let grid = Grid::new(Point::origin(), Vector::repeat(1.0), [64; 3])?;
/// let octree = Octree::from_voxels(&grid, &[[50, 3, 3], [40, 3, 3]])?;
/// let ray = Ray::new(Point::new(-2.0, 3.5, 3.5), Vector::x())?;
///
/// let first = octree.first_occupied(&ray).unwrap();
/// assert_eq!((first.leaf.items(), first.entry), (&[1][..], 42.0));
/// # Ok::<(), meshwright_spatial::Error>(())
/// ```
#[derive(Clone)]
pub struct Octree {
    /// The smallest cells that the tree could have.
    grid: Grid,
    /// The root first, and parents before their children.
    blocks: Vec<Block>,
    items: Vec<u32>,
}

impl Octree {
    /// The tree in which each point is in the one leaf that [`locate`](Self::locate) finds for it.
    /// Its box is a cube a little larger than the points need.
    ///
    /// Fails if a point is not finite, or an option is out of range.
    pub fn from_points(points: &[Point], options: &OctreeOptions) -> Result<Self, Error> {
        check_count("the points", points.len())?;
        check_points(points)?;
        let grid = options.grid_around(points)?;
        let builder = Builder {
            classify: &|cube, items, masks| {
                let middle = [0, 1, 2].map(|axis| grid.wall(axis, cube.middle(axis)));
                for (&item, mask) in items.iter().zip(masks) {
                    *mask = 1 << lane_where(|axis| points[item as usize][axis] >= middle[axis]);
                }
            },
            leaf_size: options.leaf_size_or(POINTS_IN_A_LEAF)?,
            alignment: 1,
        };
        builder.build(grid, points.len())
    }

    /// The box that the leaves fill.
    pub fn bounds(&self) -> Aabb {
        self.grid.bounds()
    }

    /// All leaves, the empty ones too, by rising [id](Leaf::id).
    pub fn leaves(&self) -> impl Iterator<Item = Leaf<'_>> {
        let cells = (0..self.blocks.len() as u32).flat_map(|at| (0..8).map(move |lane| (at, lane)));
        cells
            .map(|(block, lane)| self.leaf(block, lane))
            .filter(|cell| cell.parent().inner(cell.lane).is_none())
    }

    /// The leaf that holds `point`, or `None` outside the box.
    pub fn locate(&self, point: &Point) -> Option<Leaf<'_>> {
        if !self.bounds().contains(point) {
            return None;
        }
        let mut index = 0;
        loop {
            let block = &self.blocks[index as usize];
            let middle = |axis: usize| self.grid.wall(axis, block.cube.middle(axis));
            let lane = lane_where(|axis| point[axis] >= middle(axis));
            match block.inner(lane) {
                Some(inner) => index = inner,
                None => return Some(self.leaf(index, lane)),
            }
        }
    }

    /// The leaves that `ray` passes, the empty ones too, by rising distance. Each exit is the next
    /// entry, and a leaf that the ray only touches at an edge or a corner is left out.
    pub fn leaves_along(&self, ray: &Ray) -> OctreeWalk<'_> {
        OctreeWalk::new(self, ray)
    }

    /// The first of the [leaves along](Self::leaves_along) `ray` that has items.
    pub fn first_occupied(&self, ray: &Ray) -> Option<LeafCrossing<'_>> {
        self.leaves_along(ray)
            .find(|crossing| !crossing.leaf.items().is_empty())
    }

    #[inline(always)]
    fn leaf(&self, block: u32, lane: usize) -> Leaf<'_> {
        Leaf {
            tree: self,
            block,
            lane,
        }
    }
}

impl fmt::Debug for Octree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let leaves = 7 * self.blocks.len() + 1;
        write!(f, "Octree({leaves} leaves in {:?})", self.bounds())
    }
}
