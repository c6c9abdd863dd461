//! The object in an image as a dense, lit fog. A ray steps through bricks of voxels, and through
//! the voxels of those bricks that hold some of the object, both with the grid DDA.

use meshwright_image::Threshold;
use meshwright_mesh_core::{Point, Vector};
use meshwright_spatial::{Grid, Ray};
use nalgebra::Matrix3;

use super::Stack;
use crate::{
    Error,
    camera::brightness,
    color::{DARK_PANEL, PAPER, Rgb, Scale, mix},
};

/// The voxels along a side of a brick.
const BRICK: usize = 8;
/// Light falls to 1/e over this share of the image's diagonal inside the object.
const MEAN_PATH: f64 = 0.006;
/// A ray ends when less than this much light gets through.
const OPAQUE: f64 = 0.02;

pub(super) struct Volume<'a> {
    stack: &'a Stack<'a>,
    voxels: Grid,
    bricks: Grid,
    /// Whether each brick has a voxel of the object in it or next to it.
    occupied: Vec<bool>,
    /// The values that are the object.
    window: [f64; 2],
    /// In physical space.
    mean_path: f64,
}

impl<'a> Volume<'a> {
    pub(super) fn new(stack: &'a Stack) -> Result<Self, Error> {
        let shape = stack.image.grid().shape();
        let counts = shape.map(|voxels| voxels.div_ceil(BRICK));
        let mut occupied = vec![false; counts.iter().product()];
        let near = |first: usize, last: usize, axis: usize| {
            first.saturating_sub(1) / BRICK..=((last + 1) / BRICK).min(counts[axis] - 1)
        };
        for run in stack.runs() {
            for k in near(run.k, run.k, 2) {
                for j in near(run.j, run.j, 1) {
                    occupied[counts[0] * (j + counts[1] * k)..]
                        [near(run.i.start, run.i.end - 1, 0)]
                    .fill(true);
                }
            }
        }
        let corner = Point::from([-0.5; 3]);
        Ok(Self {
            stack,
            voxels: Grid::new(corner, Vector::repeat(1.0), shape)?,
            bricks: Grid::new(corner, Vector::repeat(BRICK as f64), counts)?,
            occupied,
            window: match stack.threshold {
                Threshold::Above(value) => [value.next_up(), f64::INFINITY],
                Threshold::Between(low, high) => [low, high],
                _ => [f64::NAN; 2],
            },
            mean_path: MEAN_PATH * stack.image.grid().bounds().diagonal(),
        })
    }

    /// What is seen along the line through `start`. Both are in voxel coordinates, where `forward`
    /// is a physical length of 1. `view_from_slope` turns a gradient there into the view's own.
    pub(super) fn color(
        &self,
        start: Point,
        forward: Vector,
        view_from_slope: &Matrix3<f64>,
        scale: &Scale,
    ) -> Rgb {
        let Ok(ray) = Ray::new(start, forward) else {
            return DARK_PANEL;
        };
        let ([nx, ny, _], along) = (self.bricks.shape(), ray.direction());
        let density = 1.0 / (self.mean_path * forward.norm());
        let inner = self.voxels.bounds();
        let value_at = |distance: f64| {
            let voxel = (start + along * distance).sup(&inner.min).inf(&inner.max);
            self.stack.value(&voxel).unwrap_or(f64::NAN)
        };
        let (mut seen, mut clear, mut light) = (Vector::zeros(), 1.0, None);
        let bricks = self.bricks.cells(&ray.both_ways());
        'ray: for brick in
            bricks.filter(|it| self.occupied[it.cell[0] + nx * (it.cell[1] + ny * it.cell[2])])
        {
            let mut before = None;
            for voxel in self.voxels.cells(&ray.between(brick.entry, brick.exit)) {
                let (first, last) = (
                    before.unwrap_or_else(|| value_at(voxel.entry)),
                    value_at(voxel.exit),
                );
                before = Some(last);
                let Some([from, to]) = self.part_inside(first, last) else {
                    light = None;
                    continue;
                };
                let length = voxel.exit - voxel.entry;
                // The slope inside an object is noise, so the light of its surface holds there.
                let light = *light.get_or_insert_with(|| {
                    self.light(
                        start + along * (voxel.entry + from * length),
                        view_from_slope,
                    )
                });
                let absorbed = clear * (1.0 - (-density * length * (to - from)).exp());
                let color = scale.color(first + (last - first) * from.midpoint(to));
                // A dim object would vanish against the ground, so dark colours are paler here.
                let pale = 0.5 * (1.0 - f32::from(color[0].max(color[1]).max(color[2])) / 255.0);
                seen += Vector::from(mix(color, PAPER, pale).map(f64::from)) * (absorbed * light);
                clear -= absorbed;
                if clear < OPAQUE {
                    break 'ray;
                }
            }
        }
        [0, 1, 2].map(|part| (seen[part] + clear * f64::from(DARK_PANEL[part]) + 0.5) as u8)
    }

    /// The shares of a step between which a value that runs from `first` to `last` is the object.
    fn part_inside(&self, first: f64, last: f64) -> Option<[f64; 2]> {
        let [low, high] = self.window;
        if !(first.is_finite()
            && last.is_finite()
            && first.max(last) >= low
            && first.min(last) <= high)
        {
            return None;
        }
        if first == last {
            return Some([0.0, 1.0]);
        }
        let [a, b] = self
            .window
            .map(|end| ((end - first) / (last - first)).clamp(0.0, 1.0));
        Some([a.min(b), a.max(b)])
    }

    fn light(&self, voxel: Point, view_from_slope: &Matrix3<f64>) -> f64 {
        let bounds = self.voxels.bounds();
        let is_cut = |axis: usize| {
            (voxel[axis] - bounds.min[axis]).min(bounds.max[axis] - voxel[axis]) < 1e-6
        };
        let value = |at: Point| {
            self.stack
                .value(&at.sup(&bounds.min).inf(&bounds.max))
                .unwrap_or(f64::NAN)
        };
        // Where the image's side cuts the object, that side is its surface.
        let slope = (0..3).find(|&axis| is_cut(axis)).map_or_else(
            || {
                Vector::from_fn(|axis, _| {
                    value(voxel + Vector::ith(axis, 1.0)) - value(voxel - Vector::ith(axis, 1.0))
                })
            },
            |axis| Vector::ith(axis, 1.0),
        );
        let normal = (view_from_slope * (slope / slope.amax())).normalize();
        let normal = if normal.sum().is_finite() {
            normal
        } else {
            Vector::z()
        };
        // A dark ground takes more contrast than a light one.
        f64::from(brightness(&normal)).powi(2) * 1.25
    }
}
