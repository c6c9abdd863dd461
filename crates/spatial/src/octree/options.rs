use meshwright_mesh_core::{Aabb, Point, Vector};
use serde::{Deserialize, Serialize};

use crate::{Error, Grid};

const MAX_DEPTH: u32 = 30;

/// The room around the data, as a share of its size. It is no round number, so that flat and
/// gridded data do not lie on the walls.
const ROOM: f64 = 0.0137;

/// When an octree stops cutting its cells.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct OctreeOptions {
    /// A cell with no more items than this is a leaf: by default 64 triangles, or 16 points. A leaf
    /// holds more at the greatest depth, and where cutting would multiply its triangles too often.
    pub leaf_size: Option<usize>,
    /// How many times the box may be halved: from 1 to 30, which is the default.
    pub max_depth: u32,
}

impl Default for OctreeOptions {
    fn default() -> Self {
        Self {
            leaf_size: None,
            max_depth: MAX_DEPTH,
        }
    }
}

impl OctreeOptions {
    pub(super) fn leaf_size_or(&self, usual: usize) -> Result<usize, Error> {
        match self.leaf_size.unwrap_or(usual) {
            0 => Err(Error::argument("leaf_size", "must be 1 or more")),
            size => Ok(size),
        }
    }

    /// The smallest cells of a cube around `points`.
    pub(super) fn grid_around(&self, points: &[Point]) -> Result<Grid, Error> {
        if !(1..=MAX_DEPTH).contains(&self.max_depth) {
            let reason = format!("must be from 1 to {MAX_DEPTH}, but is {}", self.max_depth);
            return Err(Error::argument("max_depth", reason));
        }
        let (corner, size) = Aabb::from_points(points).map_or((Point::origin(), 1.0), |bounds| {
            let least = (1e-12 * bounds.min.coords.amax()).max(1e-100);
            (bounds.min, bounds.extents().max().max(least))
        });
        let cells = 1 << self.max_depth;
        let spacing = Vector::repeat(size * (1.0 + 2.3 * ROOM) / cells as f64);
        Ok(Grid::cube(corner.map(|x| x - size * ROOM), spacing, cells))
    }
}
