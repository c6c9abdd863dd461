//! Points. A few are drawn as balls, and a scan as small discs that close into a surface.

use meshwright_geometry::{PointNormalOptions, point_normals};
use meshwright_mesh_core::{Point, Progress, Vector};
use meshwright_spatial::PointIndex;
use nalgebra::Vector3;
use rayon::prelude::*;

use super::{Part, body::Spot};
use crate::{
    Error,
    camera::{Camera, brightness},
    color::Rgb,
};

/// Fewer points than this are not taken to sample a surface.
const SCAN: usize = 1000;
/// A disc reaches as far as this many neighbours usually do, which leaves few holes.
const COVERED: usize = 6;
/// The radii of a ball and of the largest disc, in a scene of radius 1.
const BALL: f64 = 0.014;
const LARGEST_DISC: f64 = 0.03;

pub(super) struct Dots {
    points: Vec<Point>,
    /// Zero for a ball.
    normals: Vec<Vector>,
    colors: Vec<Rgb>,
    radius: f64,
    pub(super) show_missing_values: bool,
}

impl Dots {
    /// The point elements, or all nodes if there are no elements.
    pub(super) fn new(part: &Part, nodes: &[Point], progress: &Progress) -> Result<Self, Error> {
        let elements = part.mesh.elements();
        let shown: Vec<(u32, u32)> = if elements.is_empty() {
            (0..nodes.len() as u32).map(|node| (0, node)).collect()
        } else {
            ((0..).zip(elements.iter()))
                .filter(|(_, element)| element.element_type.dimension() == 0)
                .map(|(index, element)| (index, element.nodes[0]))
                .collect()
        };
        let points: Vec<Point> = shown
            .iter()
            .map(|&(_, node)| nodes[node as usize])
            .collect();
        let (normals, radius) = if points.len() < SCAN {
            (vec![Vector::zeros(); points.len()], BALL)
        } else {
            let mut options = PointNormalOptions::default();
            // Both sides look alike, so any viewpoint serves, and it saves orienting them.
            (options.viewpoint, options.progress) = (Some(Point::origin()), progress.clone());
            (
                point_normals(&points, &options)?.normals,
                disc_radius(&points)?,
            )
        };
        let color =
            |&(element, node): &(u32, u32)| part.paint.color(element, [node; 3], [1.0, 0.0, 0.0]);
        Ok(Self {
            points,
            normals,
            colors: shown.iter().map(color).collect(),
            radius,
            show_missing_values: shown
                .iter()
                .any(|&(element, node)| part.paint.is_missing(element, node)),
        })
    }

    pub(super) fn seen_by<'a>(&'a self, camera: &'a Camera) -> SeenDots<'a> {
        let least_radius = 0.75 * camera.rays_per_side as f32;
        SeenDots {
            dots: self,
            camera,
            centers: self
                .points
                .par_iter()
                .map(|point| camera.project(point).cast())
                .collect(),
            radius: ((self.radius / camera.step) as f32).max(least_radius),
            least_radius,
        }
    }
}

fn disc_radius(points: &[Point]) -> Result<f64, Error> {
    let index = PointIndex::new(points)?;
    let mut reaches: Vec<f64> = (points.iter().step_by(points.len() / SCAN))
        .filter_map(|point| Some(index.k_nearest(point, COVERED + 1, None).last()?.distance))
        .filter(|&reach| reach > 0.0)
        .collect();
    reaches.sort_by(f64::total_cmp);
    Ok(reaches
        .get(reaches.len() / 2)
        .map_or(BALL, |reach| reach.min(LARGEST_DISC)))
}

/// Dots in the columns, rows and depths of a camera.
pub(super) struct SeenDots<'a> {
    dots: &'a Dots,
    camera: &'a Camera<'a>,
    centers: Vec<Vector3<f32>>,
    radius: f32,
    /// This much of a dot shows however small it is, and even from its edge.
    least_radius: f32,
}

impl SeenDots<'_> {
    /// Meets each dot with the rays near it among `spots`, whose rows begin at `first_row`.
    pub(super) fn cast(&self, first_row: usize, spots: &mut [Spot]) {
        let columns = self.camera.columns;
        let end_row = first_row + spots.len() / columns;
        let near = |center: f32, start: usize, end: usize| {
            ((center - self.radius + 1.0) as usize).max(start)
                ..((center + self.radius + 1.0) as usize).min(end)
        };
        for (dot, center) in self.centers.iter().enumerate() {
            let rows = near(center.y, first_row, end_row);
            if rows.is_empty() {
                continue;
            }
            let normal = self.camera.view.view_from_world * self.dots.normals[dot];
            for row in rows {
                for column in near(center.x, 0, columns) {
                    let spot = &mut spots[(row - first_row) * columns + column];
                    if let Some((height, normal)) =
                        self.meet(column as f32 - center.x, center.y - row as f32, normal)
                        && center.z - height < spot.depth
                    {
                        *spot = Spot {
                            depth: center.z - height,
                            brightness: brightness(&normal),
                            facing: normal.z.abs() as f32,
                            color: self.dots.colors[dot],
                            is_dot: true,
                        };
                    }
                }
            }
        }
    }

    /// How far in front of a dot's centre the ray at `right` and `up` from it meets the dot, and
    /// the normal there.
    fn meet(&self, right: f32, up: f32, normal: Vector) -> Option<(f32, Vector)> {
        let aside = right * right + up * up;
        let on_ball = Some(self.radius * self.radius - aside)
            .filter(|&it| it >= 0.0)?
            .sqrt();
        if normal == Vector::zeros() {
            return Some((
                on_ball,
                (Vector3::new(right, up, on_ball) / self.radius).cast(),
            ));
        }
        let on_disc = -(normal.x as f32 * right + normal.y as f32 * up) / normal.z as f32;
        if on_disc.abs() <= on_ball {
            // A slight dome gives each spot of a flat scan to its nearest point.
            return Some((on_disc - 0.1 * aside / self.radius, normal));
        }
        (aside <= self.least_radius * self.least_radius).then_some((0.0, normal))
    }
}
