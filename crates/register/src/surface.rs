use std::sync::Arc;

use meshwright_mesh_core::{Point, Transform};

use crate::{Error, Shape, faces::Faces, point_tree::PointTree, shape::FIXED};

/// An input in full detail.
#[derive(Debug)]
pub(crate) struct Surface {
    /// Each position once.
    pub(crate) points: Vec<Point>,
    pub(crate) faces: Option<Faces>,
    /// The index of `points`. Only a fixed input without faces is searched through it.
    pub(crate) index: Option<Arc<PointTree>>,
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
            .then(|| Arc::new(PointTree::new(parts.points.clone())));
        Ok(Self {
            points: parts.points,
            faces,
            index,
        })
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.faces.as_ref().is_some_and(|faces| faces.closed)
    }

    /// The closest point within `limit`, if this surface can be searched.
    #[inline]
    pub(crate) fn closest(&self, point: &Point, limit: f64) -> Option<Point> {
        if let Some(faces) = &self.faces {
            return faces.closest(point, limit).map(|patch| patch.point);
        }
        let index = self.index.as_ref()?;
        Some(index.points()[index.nearest(point, limit)?])
    }
}
