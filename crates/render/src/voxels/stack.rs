//! An image made ready to be drawn, and its slices.

use meshwright_image::{Image, Mask, Run, Threshold};
use meshwright_mesh_core::{Point, Vector};
use nalgebra::{Matrix3, Vector2};

use super::volume::Volume;
use crate::{
    Axis, DrawOptions, Error,
    camera::{Camera, View},
    color::{DARK_PANEL, Scale},
    page::{Canvas, Layout, Panel, rounded},
};

/// An image and the object in it. Cameras see it with the middle of its grid at the origin.
pub(crate) struct Stack<'a> {
    pub(super) image: &'a Image,
    /// In numbers.
    pub(super) threshold: Threshold,
    /// `None` if the threshold selects nothing.
    object: Option<Mask>,
    /// Three for the slices, and one for the volume.
    views: Vec<View>,
    /// The voxel that the slices pass through.
    focus: Point,
}

impl<'a> Stack<'a> {
    pub(crate) fn new(
        image: &'a Image,
        threshold: Threshold,
        options: &DrawOptions,
    ) -> Result<Self, Error> {
        let threshold = threshold.resolve(image)?;
        let object = match Mask::new(image, threshold) {
            Err(meshwright_image::Error::EmptyMask { .. }) => None,
            object => Some(object?),
        };
        let up = options.up.unwrap_or(Axis::Z);
        let mut views = slice_views(&image.grid().direction(), up);
        views.extend(View::slanted(up).into_iter().take(1));
        let focus = object
            .as_ref()
            .map_or_else(|| middle(image), centroid)
            .map(f64::round);
        Ok(Self {
            image,
            threshold,
            object,
            views,
            focus,
        })
    }

    pub(super) fn runs(&self) -> impl Iterator<Item = Run> {
        self.object.iter().flat_map(Mask::runs)
    }

    pub(crate) fn views(&self) -> &[View] {
        &self.views
    }

    pub(crate) fn has_missing_values(&self) -> bool {
        let samples = self.image.samples();
        let is_missing = |index| samples.get(index).is_some_and(|value| !value.is_finite());
        !samples.sample_type().is_integer() && (0..samples.len()).any(is_missing)
    }

    /// The width and the height of each slice.
    pub(crate) fn sizes(&self) -> impl Iterator<Item = Vector2<f64>> {
        self.views[..3].iter().map(|view| self.size(view))
    }

    /// Three slices and the volume. A `name` goes first in each caption.
    pub(crate) fn panels(
        &self,
        name: &str,
        scale: &Scale,
        layout: &Layout,
        options: &DrawOptions,
    ) -> Result<Vec<Panel>, Error> {
        let grid = self.image.grid();
        let unit = grid.unit().map(|unit| unit.to_string()).unwrap_or_default();
        let panel = |canvas, caption: String, view, layout| {
            let caption = if name.is_empty() {
                caption
            } else {
                format!("{name}, {caption}")
            };
            Panel::new(canvas, &caption, view, true).with_ruler(layout, &unit)
        };
        let mut panels = Vec::new();
        let voxel_from_world = *grid.world_from_voxel().inverse().linear();
        for view in &self.views[..3] {
            let across = (grid.direction().tr_mul(&view.toward_viewer())).iamax();
            let caption = format!("slice {} = {}", ['i', 'j', 'k'][across], self.focus[across]);
            let camera = Camera::new(view, Vector2::zeros(), layout.pixel, layout.size, 2);
            let (origin, forward) = (middle(self.image), voxel_from_world * view.toward_viewer());
            let canvas = Canvas::from_rays(&camera, options, |column, row| {
                let start = origin + voxel_from_world * camera.point(column, row).coords;
                let mut voxel =
                    start + forward * ((self.focus[across] - start[across]) / forward[across]);
                voxel[across] = self.focus[across];
                self.value(&voxel)
                    .map_or(DARK_PANEL, |value| scale.color(value))
            })?;
            panels.push(panel(canvas, caption, view, layout));
        }

        let (view, volume) = (&self.views[3], Volume::new(self)?);
        let [center, size] = self.outline(view);
        let room = Vector2::from(layout.size.map(|pixels| pixels as f64 * 0.8));
        let layout = Layout {
            pixel: size.component_div(&room).max(),
            ..*layout
        };
        let camera = Camera::new(view, center, layout.pixel, layout.size, 2);
        let forward = voxel_from_world * -view.toward_viewer();
        let view_from_slope = view.view_from_world * voxel_from_world.transpose();
        let canvas = Canvas::from_rays(&camera, options, |column, row| {
            let start = middle(self.image) + voxel_from_world * camera.point(column, row).coords;
            volume.color(start, forward, &view_from_slope, scale)
        })?;
        let caption = match self.threshold {
            Threshold::Above(value) => format!("above {}", rounded(value)),
            Threshold::Between(low, high) => format!("{} to {}", rounded(low), rounded(high)),
            other => other.to_string(),
        };
        panels.push(panel(canvas, caption, view, &layout));
        Ok(panels)
    }

    /// The value at voxel coordinates, by linear interpolation, or `None` outside the voxels.
    #[inline]
    pub(super) fn value(&self, voxel: &Point) -> Option<f64> {
        let shape = self.image.grid().shape();
        let (mut first, mut strides, mut shares, mut stride) = (0, [0; 3], [0.0; 3], 1);
        for axis in 0..3 {
            let last = (shape[axis] - 1) as f64;
            if !(-0.5..=last + 0.5).contains(&voxel[axis]) {
                return None;
            }
            let at = voxel[axis].clamp(0.0, last);
            shares[axis] = at - at as usize as f64;
            first += at as usize * stride;
            // A voxel without weight is not read, so that a NaN there does not spread.
            strides[axis] = if shares[axis] > 0.0 { stride } else { 0 };
            stride *= shape[axis];
        }
        let sample = |index| self.image.samples().get(index).unwrap_or(f64::NAN);
        let blend =
            |axis: usize, low: f64, high: f64| low * (1.0 - shares[axis]) + high * shares[axis];
        let row = |at| blend(0, sample(at), sample(at + strides[0]));
        let plane = |at| blend(1, row(at), row(at + strides[1]));
        Some(blend(2, plane(first), plane(first + strides[2])))
    }

    /// The middle and the size that the object has from `view`, or the image if there is none.
    fn outline(&self, view: &View) -> [Vector2<f64>; 2] {
        if self.object.is_none() {
            return [Vector2::zeros(), self.size(view)];
        }
        let world_from_voxel = self.image.grid().world_from_voxel().linear();
        let ends = self
            .runs()
            .flat_map(|run| [run.i.start, run.i.end - 1].map(|i| [i, run.j, run.k]));
        let centered = |voxel: [usize; 3]| {
            world_from_voxel * (Point::from(voxel.map(|at| at as f64)) - middle(self.image))
        };
        let [center, size] = view.outline(ends.map(|voxel| centered(voxel).into()));
        [
            center,
            size + (view.view_from_world * world_from_voxel)
                .abs()
                .column_sum()
                .xy(),
        ]
    }

    fn size(&self, view: &View) -> Vector2<f64> {
        let grid = self.image.grid();
        let sides = Vector::from(grid.shape().map(|count| count as f64));
        ((view.view_from_world * grid.world_from_voxel().linear()).abs() * sides).xy()
    }
}

fn middle(image: &Image) -> Point {
    image
        .grid()
        .shape()
        .map(|count| (count - 1) as f64 / 2.0)
        .into()
}

fn centroid(object: &Mask) -> Point {
    let weighted = |run: Run| {
        let middle = (run.i.start + run.i.end - 1) as f64 / 2.0;
        Vector::new(middle, run.j as f64, run.k as f64) * run.i.len() as f64
    };
    (object.runs().map(weighted).sum::<Vector>() / object.count() as f64).into()
}

/// Views square on to the three planes of voxels, each as near as it can be to a view along an axis.
fn slice_views(direction: &Matrix3<f64>, up: Axis) -> Vec<View> {
    let mut planes = vec![0, 1, 2];
    let sides = |plane: usize| [1, 2].map(|next| direction.column((plane + next) % 3).into_owned());
    let normal = |plane: usize| sides(plane)[0].cross(&sides(plane)[1]).normalize();
    let nearest = |choices: &[Vector], wanted: Vector| {
        let nearness = |at: &usize| choices[*at].dot(&wanted).abs();
        let at = (0..choices.len())
            .max_by(|a, b| nearness(a).total_cmp(&nearness(b)))
            .unwrap_or(0);
        (at, choices[at] * choices[at].dot(&wanted).signum())
    };
    let square_on = |view: View| {
        let normals: Vec<Vector> = planes.iter().map(|&plane| normal(plane)).collect();
        let (at, toward_viewer) = nearest(&normals, view.toward_viewer());
        let (_, top) = nearest(
            &sides(planes.remove(at)),
            view.view_from_world.row(1).transpose(),
        );
        View::new(toward_viewer, top, view.name)
    };
    View::straight(up).into_iter().map(square_on).collect()
}
