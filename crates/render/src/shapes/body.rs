//! A mesh made ready for rays.

use meshwright_mesh_core::{Mesh, Point, Progress};
use rayon::prelude::*;

use super::{Paint, dots::Dots, facets::Facets};
use crate::{Error, camera::Camera, color::Rgb};

/// The rows of rays that one thread takes at a time.
const BAND: usize = 32;

/// A mesh, and how it is to look.
#[derive(Clone, Copy)]
pub(crate) struct Part<'a> {
    pub(crate) mesh: &'a Mesh,
    pub(crate) paint: Paint<'a>,
    /// How thick its line elements are, compared with the usual.
    pub(crate) line_weight: f64,
}

impl<'a> Part<'a> {
    pub(crate) fn new(mesh: &'a Mesh, paint: Paint<'a>) -> Self {
        Self {
            mesh,
            paint,
            line_weight: 1.0,
        }
    }
}

/// What one ray meets first.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    /// In the camera's steps, and infinite if it meets nothing.
    pub(super) depth: f32,
    pub(super) brightness: f32,
    /// The cosine between the ray and the normal.
    pub(super) facing: f32,
    pub(super) color: Rgb,
    pub(super) is_dot: bool,
}

impl Spot {
    const NOTHING: Self = Self {
        depth: f32::INFINITY,
        brightness: 1.0,
        facing: 1.0,
        color: [0; 3],
        is_dot: false,
    };
}

pub(super) struct Body<'a> {
    facets: Facets,
    dots: Dots,
    paint: Paint<'a>,
}

impl<'a> Body<'a> {
    /// `nodes` are the part's own, moved into a scene of radius 1.
    pub(super) fn new(
        part: Part<'a>,
        nodes: Vec<Point>,
        progress: &Progress,
    ) -> Result<Self, Error> {
        Ok(Self {
            dots: Dots::new(&part, &nodes, progress)?,
            facets: Facets::new(&part, nodes)?,
            paint: part.paint,
        })
    }

    pub(super) fn shows_missing_values(&self) -> bool {
        self.dots.show_missing_values || self.facets.show_missing_values(&self.paint)
    }

    /// What each ray of `camera` meets, row by row.
    pub(super) fn cast(&self, camera: &Camera) -> Vec<Spot> {
        let mut spots = vec![Spot::NOTHING; camera.columns * camera.rows];
        let dots = self.dots.seen_by(camera);
        let bands = spots.par_chunks_mut(BAND * camera.columns);
        bands.enumerate().for_each(|(band, spots)| {
            self.facets.cast(camera, &self.paint, band * BAND, spots);
            dots.cast(band * BAND, spots);
        });
        spots
    }
}
