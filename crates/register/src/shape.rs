use std::borrow::Cow;

use meshwright_mesh_core::{Aabb, Mesh, Point, Transform, surface_triangles};

use crate::{Error, thinning::distinct};

pub(crate) const FIXED: &str = "fixed";
pub(crate) const MOVING: &str = "moving";

/// Sizes whose sixth powers, as in the determinant of a covariance, stay well inside `f64`.
const SIZES: std::ops::RangeInclusive<f64> = 1e-40..=1e40;

/// One input of a registration: a `&Mesh`, or a slice, array or vector of points.
///
/// A mesh with faces or solids stands for its surface or its outside, and any other mesh for its
/// used nodes.
#[derive(Debug, Clone, Copy)]
pub struct Shape<'a> {
    pub(crate) nodes: &'a [Point],
    pub(crate) mesh: Option<&'a Mesh>,
}

impl<'a> From<&'a Mesh> for Shape<'a> {
    fn from(mesh: &'a Mesh) -> Self {
        Self {
            nodes: mesh.nodes(),
            mesh: Some(mesh),
        }
    }
}

impl<'a> From<&'a [Point]> for Shape<'a> {
    fn from(nodes: &'a [Point]) -> Self {
        Self { nodes, mesh: None }
    }
}

impl<'a> From<&'a Vec<Point>> for Shape<'a> {
    fn from(points: &'a Vec<Point>) -> Self {
        points.as_slice().into()
    }
}

impl<'a, const N: usize> From<&'a [Point; N]> for Shape<'a> {
    fn from(points: &'a [Point; N]) -> Self {
        points.as_slice().into()
    }
}

/// What a [`Shape`] holds, checked.
pub(crate) struct Parts<'a> {
    pub(crate) nodes: Cow<'a, [Point]>,
    /// Those with an area.
    pub(crate) triangles: Vec<[u32; 3]>,
    /// Each position of the shape once.
    pub(crate) points: Vec<Point>,
}

impl<'a> Shape<'a> {
    pub(crate) fn parts(
        self,
        placement: Option<&Transform>,
        side: &'static str,
    ) -> Result<Parts<'a>, Error> {
        check_finite(self.nodes, side)?;
        let nodes: Cow<[Point]> = match placement {
            Some(placement) => self
                .nodes
                .iter()
                .map(|node| placement.apply(node))
                .collect(),
            None => self.nodes.into(),
        };
        let mut triangles = (self.mesh)
            .map(|mesh| surface_triangles(mesh).triangles.into_owned())
            .unwrap_or_default();
        triangles.retain(|triangle| {
            let [a, b, c] = triangle.map(|node| nodes[node as usize]);
            (b - a).cross(&(c - a)).norm_squared() != 0.0
        });
        let used = match self.mesh {
            Some(mesh) if triangles.is_empty() => mesh.used_nodes(),
            _ => {
                let mut used = vec![triangles.is_empty(); nodes.len()];
                (triangles.as_flattened().iter()).for_each(|&node| used[node as usize] = true);
                used
            }
        };
        let points = distinct(
            nodes
                .iter()
                .zip(used)
                .filter_map(|(p, used)| used.then_some(p)),
        );
        check_extent(&points, points.len(), side)?;
        Ok(Parts {
            nodes,
            triangles,
            points,
        })
    }
}

/// Fails unless the points are finite, of a workable size, and at least three are distinct.
pub(crate) fn check_points(points: &[Point], side: &'static str) -> Result<(), Error> {
    check_finite(points, side)?;
    check_extent(points, distinct(points.iter()).len(), side)
}

fn check_finite(points: &[Point], side: &'static str) -> Result<(), Error> {
    meshwright_mesh_core::check_finite(points).map_err(|cause| match cause {
        meshwright_mesh_core::Error::NonFiniteNode { node } => {
            Error::NonFinitePoint { side, point: node }
        }
        other => other.into(),
    })
}

fn check_extent(points: &[Point], found: usize, side: &'static str) -> Result<(), Error> {
    if found < 3 {
        return Err(Error::TooFewPoints { side, found });
    }
    let size = Aabb::from_points(points).map_or(0.0, |bounds| bounds.diagonal());
    if !SIZES.contains(&size) {
        let reason = format!("of the {side} input must be from 1e-40 to 1e40, but is {size:e}");
        return Err(Error::argument("the size", reason));
    }
    Ok(())
}
