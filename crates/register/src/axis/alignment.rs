//! Axis alignment of points and meshes.

use meshwright_geometry::{MinimumBoxOptions, OrientedBox, minimum_box};
use meshwright_mesh_core::{Point, Progress, Transform, Vector, surface_triangles};
use serde::{Deserialize, Serialize};

use super::{
    body::{Body, Cloud, Skin},
    signs,
};
use crate::{Error, Shape};

/// Principal axes whose deviations are within this share of each other are poorly determined.
const ALIKE: f64 = 1e-3;
/// Boxes whose sides are within this share of each other are equally small. It is well above the
/// rounding of a file in single precision.
const TWINS: f64 = 1e-5;

/// Which axes of an object are laid along x, y and z.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum AxisMethod {
    /// Those of the box of least volume.
    #[default]
    MinimumBox,
    /// The principal axes, which a few stray points move less.
    PrincipalAxes,
}

/// Settings for [`axis_align`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct AxisAlignOptions {
    /// Which axes are aligned; those of the smallest box by default.
    pub method: AxisMethod,
    /// The axis (0 for x, 1 for y, 2 for z) that gets the shortest, the middle and the longest
    /// side. The default, `[2, 1, 0]`, puts the longest on x.
    pub axis_order: [usize; 3],
    /// Where the box's centre goes. By default it stays where it is.
    pub center: Option<Point>,
    /// Hears of the search for the smallest box.
    #[serde(skip)]
    pub progress: Progress,
}

impl Default for AxisAlignOptions {
    fn default() -> Self {
        Self {
            method: AxisMethod::default(),
            axis_order: [2, 1, 0],
            center: None,
            progress: Progress::default(),
        }
    }
}

impl AxisAlignOptions {
    fn check(&self) -> Result<(), Error> {
        let is_order = (0..3).all(|axis| self.axis_order.contains(&axis));
        Error::require(
            is_order,
            "axis_order",
            "0, 1 and 2 in some order",
            self.axis_order,
        )?;
        self.center.map_or(Ok(()), |center| {
            let is_finite = center.iter().all(|x| x.is_finite());
            Error::require(is_finite, "center", "finite", center)
        })
    }
}

/// The motion that aligns an object with the axes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AxisAlignment {
    /// A proper rotation and a shift.
    pub aligned_from_input: Transform,
    /// The aligned object's size along x, y and z.
    pub extents: Vector,
    /// The centre of its box.
    pub center: Point,
    /// Says so if the shape does not determine its axes well.
    pub warnings: Vec<String>,
}

/// Finds the motion that lays a mesh's or some points' sides along x, y and z.
/// [`transform`](meshwright_mesh_core::transform) applies it to a mesh and its fields.
///
/// The box is around all used nodes. Which end goes which way is decided by the moments of the
/// surface, or of the points if there is none, so an object ends in the same pose wherever it
/// started: as a rule, its heavier end lies on the positive side of the longest axis.
///
/// ```
/// use meshwright_mesh_core::{Point, Vector};
/// use meshwright_register::{AxisAlignOptions, axis_align};
///
/// let rod = [[0.0, 0.0, 0.0], [0.3, 0.4, 0.0], [3.0, 4.0, 0.0]].map(Point::from);
/// let mut options = AxisAlignOptions::default();
/// options.center = Some(Point::origin());
/// let alignment = axis_align(&rod, &options)?;
/// assert!((alignment.extents - Vector::new(5.0, 0.0, 0.0)).norm() < 1e-12);
/// let heavy_end = alignment.aligned_from_input.apply(&rod[0]);
/// assert!((heavy_end - Point::new(2.5, 0.0, 0.0)).norm() < 1e-12);
/// # Ok::<(), meshwright_register::Error>(())
/// ```
pub fn axis_align<'a>(
    shape: impl Into<Shape<'a>>,
    options: &AxisAlignOptions,
) -> Result<AxisAlignment, Error> {
    let Shape { nodes, mesh } = shape.into();
    let Some(mesh) = mesh else {
        return align_body(nodes, &Cloud(nodes), options);
    };
    let (points, surface) = (mesh.used_points(), surface_triangles(mesh));
    match Skin::new(nodes, &surface.triangles) {
        Some(skin) => align_body(&points, &skin, options),
        None => align_body(&points, &Cloud(&points), options),
    }
}

/// Aligns the box around `outline`, with the principal axes and the signs of `body`.
pub(super) fn align_body(
    outline: &[Point],
    body: &dyn Body,
    options: &AxisAlignOptions,
) -> Result<AxisAlignment, Error> {
    options.check()?;
    let (boxes, warnings) = match options.method {
        AxisMethod::MinimumBox => {
            let mut search = MinimumBoxOptions::default();
            search.progress = options.progress.clone();
            let found = minimum_box(outline, &search)?;
            (
                with_twins(found.oriented_box, outline, body)?,
                found.warnings,
            )
        }
        AxisMethod::PrincipalAxes => {
            let principal = body.principal_axes()?;
            let sides = OrientedBox::along(outline, &principal.axes)?;
            let spread = principal.deviations;
            let is_alike =
                |i: usize| sides.extents[i] > 0.0 && spread[i] > spread[i - 1] * (1.0 - ALIKE);
            let warning = (is_alike(1) || is_alike(2)).then(|| {
                "the shape spreads equally in several directions, so its principal axes are \
                 arbitrary among them; the smallest box may suit it better"
                    .to_owned()
            });
            (vec![sides], warning.into_iter().collect())
        }
    };
    let (sides, rotation) = signs::choose(&boxes, body, options.axis_order);
    let center = options.center.unwrap_or(sides.center);
    let along = |axis: &Vector| (rotation * axis).abs().map(f64::round);
    Ok(AxisAlignment {
        aligned_from_input: Transform::from_parts(rotation, center - rotation * sides.center)?,
        extents: (0..3)
            .map(|i| along(&sides.axes[i]) * sides.extents[i])
            .sum(),
        center,
        warnings,
    })
}

/// `smallest`, and those of its mirror images in the principal planes that are as small.
///
/// The smallest box of a mirror-symmetric object often leans to one side. Rounding then decides
/// whether the search finds it or its twin.
fn with_twins(
    smallest: OrientedBox,
    outline: &[Point],
    body: &dyn Body,
) -> Result<Vec<OrientedBox>, Error> {
    let mut boxes = vec![smallest];
    for normal in body.principal_axes()?.axes {
        let axes = smallest
            .axes
            .map(|axis| axis - normal * (2.0 * axis.dot(&normal)));
        let is_new = |known: &OrientedBox| {
            axes.iter().any(|axis| {
                known
                    .axes
                    .iter()
                    .all(|other| axis.cross(other).norm() > TWINS)
            })
        };
        if boxes.iter().all(is_new) {
            let twin = OrientedBox::along(outline, &axes)?;
            let excess = twin.extents - smallest.extents * (1.0 + TWINS);
            boxes.extend((excess.max() <= 0.0).then_some(twin));
        }
    }
    Ok(boxes)
}
