use std::sync::Arc;

use meshwright_mesh_core::{Point, Transform};
use meshwright_spatial::PointIndex;

use crate::{Error, Shape, faces::Faces, shape::FIXED};

/// An input in full detail.
#[derive(Debug)]
pub(crate) struct Surface {
    /// Each position once.
    pub(crate) points: Vec<Point>,
    pub(crate) faces: Option<Faces>,
    /// The index of `points`. Only a fixed input without faces is searched through it.
    pub(crate) index: Option<Arc<PointIndex>>,
}

impl Surface {
    pub(crate) fn new(
        shape: Shape,
        placement: Option<&Transform>,
        side: &'static str,
    ) -> Result<Self, Error> {
        let parts = shape.parts(placement, side)?;
        let faces = (!parts.triangles.is_empty())
            .then(|| Faces::new(&parts.nodes, &parts.triangles))
            .transpose()?;
        let index = (faces.is_none() && side == FIXED)
            .then(|| PointIndex::new(&parts.points).map(Arc::new))
            .transpose()?;
        Ok(Self {
            points: parts.points,
            faces,
            index,
        })
    }

    /// The closest point within `limit`, if this surface can be searched.
    #[inline]
    pub(crate) fn closest(&self, point: &Point, limit: f64) -> Option<Point> {
        if let Some(faces) = &self.faces {
            return faces.closest(point, limit).map(|patch| patch.point);
        }
        let found = self
            .index
            .as_ref()?
            .nearest(point, limit.is_finite().then_some(limit))?;
        Some(self.points[found.index as usize])
    }
}
