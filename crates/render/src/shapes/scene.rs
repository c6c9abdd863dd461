//! Meshes that are seen together.

use meshwright_mesh_core::{Aabb, Point};
use nalgebra::Vector2;

use super::{
    Part,
    body::{Body, Spot},
};
use crate::{
    DrawOptions, Error,
    camera::{Camera, View},
    color::{BOTH, PANEL, Rgb, mix},
    page::{Canvas, Layout, Panel},
};

/// Bodies, moved and scaled to lie within 1 of the origin.
pub(crate) struct Scene<'a> {
    bodies: Vec<Body<'a>>,
    /// The nodes that are in use.
    points: Vec<Point>,
    /// The true length of 1.
    radius: f64,
    marks_contact: bool,
}

impl<'a> Scene<'a> {
    pub(crate) fn new(parts: &[Part<'a>], options: &DrawOptions) -> Result<Self, Error> {
        let used: Vec<_> = parts.iter().map(|part| part.mesh.used_points()).collect();
        if used.iter().any(|points| points.is_empty()) {
            return Err(Error::NothingToDraw);
        }
        let used = || used.iter().flat_map(|points| points.iter());
        let Aabb { min, max } = Aabb::from_points(used()).ok_or(Error::NothingToDraw)?;
        let (center, half) = (min / 2.0 + max.coords / 2.0, max / 2.0 - min / 2.0);
        let radius = Some(half.x.hypot(half.y).hypot(half.z).min(f64::MAX))
            .filter(|it| it.is_normal())
            .unwrap_or(1.0);
        // Only unused nodes are clamped, which may lie anywhere.
        let local =
            |point: &Point| Point::from(((point - center) / radius).map(|x| x.clamp(-2.0, 2.0)));
        let body = |part: &Part<'a>| {
            Body::new(
                *part,
                part.mesh.nodes().iter().map(local).collect(),
                &options.progress,
            )
        };
        Ok(Self {
            bodies: parts.iter().map(body).collect::<Result<_, _>>()?,
            points: used().map(local).collect(),
            radius,
            marks_contact: false,
        })
    }

    /// Gives a colour of their own to the places where bodies are within a pixel of each other.
    pub(crate) fn marking_contact(self) -> Self {
        Self {
            marks_contact: true,
            ..self
        }
    }

    pub(crate) fn shows_missing_values(&self) -> bool {
        self.bodies.iter().any(Body::shows_missing_values)
    }

    /// The width and the height that it has from `view`.
    pub(crate) fn size(&self, view: &View) -> Vector2<f64> {
        view.outline(self.points.iter().copied())[1] * self.radius
    }

    /// Draws it from `view`. A `name` goes before the view's own in the caption.
    pub(crate) fn panel(
        &self,
        name: &str,
        view: &View,
        layout: &Layout,
        options: &DrawOptions,
    ) -> Result<Panel, Error> {
        let [middle, _] = view.outline(self.points.iter().copied());
        let rays_per_side = if options.zoom() > 1.5 { 2 } else { 3 };
        let camera = Camera::new(
            view,
            middle,
            layout.pixel / self.radius,
            layout.size,
            rays_per_side,
        );
        let spots = self.cast(&camera);
        let reach = ((options.zoom() * rays_per_side as f32 * 0.8) as usize).max(1);
        let canvas = Canvas::from_rays(&camera, options, |column, row| {
            shade(&spots, &camera, [column, row], reach)
        })?;
        let caption = if name.is_empty() {
            view.name.clone()
        } else {
            format!("{name}, {}", view.name)
        };
        Ok(Panel::new(canvas, &caption, view, false).with_ruler(layout, ""))
    }

    fn cast(&self, camera: &Camera) -> Vec<Spot> {
        let pixel = camera.rays_per_side as f32;
        let overlay = |mut spots: Vec<Spot>, others: Vec<Spot>| {
            for (spot, other) in spots.iter_mut().zip(others) {
                let apart =
                    (spot.depth - other.depth).abs() * spot.facing.max(other.facing).max(0.2);
                if other.depth < spot.depth {
                    *spot = other;
                }
                if self.marks_contact && apart <= pixel {
                    spot.color = BOTH;
                }
            }
            spots
        };
        (self.bodies.iter().map(|body| body.cast(camera)))
            .reduce(overlay)
            .unwrap_or_default()
    }
}

/// One size and scale for all `scenes` from all `views`, in rows of `columns` panels.
pub(crate) fn shared_layout(
    scenes: &[&Scene],
    views: &[View],
    columns: usize,
    options: &DrawOptions,
) -> Layout {
    let sizes = scenes
        .iter()
        .flat_map(|scene| views.iter().map(|view| scene.size(view)));
    Layout::fit(sizes, columns, options)
}

/// The colour of one ray. A line of `reach` rays is darkened beside the edge of anything that
/// stands in front, which parts shapes of one colour from each other and from the ground.
fn shade(spots: &[Spot], camera: &Camera, [column, row]: [usize; 2], reach: usize) -> Rgb {
    let at = |column: usize, row: usize| {
        &spots[row.min(camera.rows - 1) * camera.columns + column.min(camera.columns - 1)]
    };
    let spot = at(column, row);
    let around = [
        at(column.saturating_sub(reach), row),
        at(column + reach, row),
        at(column, row.saturating_sub(reach)),
        at(column, row + reach),
    ];
    // A surface that is merely steep rises by about 1 / facing with each step.
    let step = reach as f32 * (6.0 + 2.0 / spot.facing.max(0.02));
    let edge = (around
        .iter()
        .filter(|other| spot.depth - other.depth > step))
    .map(|other| if other.is_dot { 0.8 } else { 0.55 })
    .fold(1.0, f32::min);
    let color = if spot.depth.is_finite() {
        spot.color
    } else {
        PANEL
    };
    mix([0; 3], color, spot.brightness * edge)
}
