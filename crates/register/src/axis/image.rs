//! Axis alignment of the object in a 3D image.

use meshwright_image::{Boundary, Grid, Image, Mask, ResampleOptions, Threshold, resample, zoom};
use meshwright_mesh_core::{Point, Progress, Transform, Vector};
use nalgebra::Matrix3;
use serde::{Deserialize, Serialize};

use super::{
    AxisAlignOptions, AxisMethod,
    alignment::align_body,
    image_body::{Voxels, outline},
};
use crate::Error;

/// The voxels of background that an expanded image keeps around the object.
const MARGIN: f64 = 1.0;

/// Where the centre of an object's box goes in its image.
///
/// Serde takes `"image"`, `"object"` or three numbers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(
    rename_all = "kebab-case",
    expecting = "\"image\", \"object\" or three voxel coordinates"
)]
#[non_exhaustive]
pub enum ImageCenter {
    /// To the middle of the image.
    #[default]
    Image,
    /// Nowhere: the object turns about it.
    Object,
    /// To these voxel coordinates of the input, which need not be whole.
    #[serde(untagged)]
    Voxel([f64; 3]),
}

/// Settings for [`axis_align_image`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ImageAlignOptions {
    /// See [`AxisAlignOptions::method`].
    pub method: AxisMethod,
    /// See [`AxisAlignOptions::axis_order`].
    pub axis_order: [usize; 3],
    /// Where the box's centre goes.
    pub center: ImageCenter,
    /// Which voxels are the object.
    pub threshold: Threshold,
    /// Counts only the largest connected object, so that specks do not steer the box. They stay
    /// in the image.
    pub largest_object: bool,
    /// Finds the box on a copy with this many times the voxels along each axis. The result keeps
    /// the input's resolution. The default is 1.
    pub scale: f64,
    /// See [`ResampleOptions::order`].
    pub order: u8,
    /// See [`ResampleOptions::boundary`].
    pub boundary: Boundary,
    /// The value of a constant boundary. By default it is 0, or a background value from the end of
    /// the image's range if 0 would count as the object.
    pub fill: Option<f64>,
    /// Grows the image where the object would not fit.
    pub expand: bool,
    /// Hears how far the work has come, and can cancel it.
    #[serde(skip)]
    pub progress: Progress,
}

impl Default for ImageAlignOptions {
    fn default() -> Self {
        let (points, resampling) = (AxisAlignOptions::default(), ResampleOptions::default());
        Self {
            method: points.method,
            axis_order: points.axis_order,
            center: ImageCenter::default(),
            threshold: Threshold::default(),
            largest_object: false,
            scale: 1.0,
            order: resampling.order,
            boundary: resampling.boundary,
            fill: None,
            expand: false,
            progress: Progress::default(),
        }
    }
}

impl ImageAlignOptions {
    fn resampling(&self) -> ResampleOptions {
        let mut options = ResampleOptions::default();
        (options.order, options.boundary) = (self.order, self.boundary);
        options.progress = self.progress.clone();
        options
    }

    fn keep_object(&self, mask: Mask) -> Result<Mask, Error> {
        Ok(if self.largest_object {
            mask.largest_object(&self.progress)?
        } else {
            mask
        })
    }
}

/// The motion that aligns the object in an image, and the grid of the aligned image.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ImageAlignment {
    /// A proper rotation and a shift, in physical space.
    pub aligned_from_input: Transform,
    /// The aligned object's size along x, y and z, between the centres of its outermost voxels.
    pub extents: Vector,
    /// The centre of its box, in physical space.
    pub center: Point,
    /// The threshold, in numbers.
    pub threshold: Threshold,
    /// The input's grid, grown if that was asked for and needed. To move another image in step,
    /// [`resample`] it onto this.
    pub grid: Grid,
    /// The value that a constant boundary has.
    pub fill: f64,
    /// How many of the object's voxels end outside the grid.
    pub cut_voxels: usize,
    /// Says so if part of the object is cut off, or its axes are in doubt.
    pub warnings: Vec<String>,
}

/// An image whose object lies along the axes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AlignedImage {
    /// The resampled image, of the input's sample type.
    pub image: Image,
    /// How it was moved.
    pub alignment: ImageAlignment,
}

/// Turns the object in `image` so that its sides lie along the axes, and resamples the image.
/// [`image_axis_alignment`] finds only the motion.
///
/// ```
/// use meshwright_image::{Grid, Image, SampleType};
/// use meshwright_mesh_core::Vector;
/// use meshwright_register::{ImageAlignOptions, axis_align_image};
///
/// let grid = Grid::with_spacing([9, 9, 9], Vector::repeat(0.5))?;
/// let along_z = |[i, j, k]: [usize; 3]| f64::from(i < 3 && j == 0 && k < 7);
/// let image = Image::from_fn(grid, SampleType::Uint8, along_z)?;
/// let aligned = axis_align_image(&image, &ImageAlignOptions::default())?;
/// assert!((aligned.alignment.extents - Vector::new(3.0, 1.0, 0.0)).norm() < 1e-9);
/// assert_eq!(aligned.image.get([1, 4, 4]), Some(1.0));
/// # Ok::<(), meshwright_register::Error>(())
/// ```
pub fn axis_align_image(image: &Image, options: &ImageAlignOptions) -> Result<AlignedImage, Error> {
    let alignment = image_axis_alignment(image, options)?;
    let mut resampling = options.resampling();
    resampling.fill = alignment.fill;
    let image = resample(
        image,
        &alignment.aligned_from_input,
        &alignment.grid,
        &resampling,
    )?;
    Ok(AlignedImage { image, alignment })
}

/// Finds the motion that lays the box around the object in `image` along the axes. Its ends go the
/// ways that [`axis_align`](super::axis_align) describes, by the moments of the voxels.
///
/// The grid does not turn. If it is oblique, its own axes stand in for the nearest of x, y and z,
/// so that the object lies straight among the voxels.
///
/// Fails, giving the image's range, if the threshold selects no voxel or all.
pub fn image_axis_alignment(
    image: &Image,
    options: &ImageAlignOptions,
) -> Result<ImageAlignment, Error> {
    Error::require_positive("scale", Some(options.scale))?;
    let object = options.keep_object(Mask::of_object(image, options.threshold)?)?;
    let scaled = scaled_object(image, object.threshold(), options)?;
    let measured = scaled.as_ref().unwrap_or(&object);

    let mut grid = *image.grid();
    let world_from_frame = Transform::from_parts(nearest_axes(&grid), grid.center().coords)?;
    let frame_from_world = world_from_frame.inverse();
    let center = match options.center {
        ImageCenter::Image => Some(Point::origin()),
        ImageCenter::Object => None,
        ImageCenter::Voxel(voxel) => {
            Some((frame_from_world * *grid.world_from_voxel()).apply(&voxel.into()))
        }
    };
    let settings = AxisAlignOptions {
        method: options.method,
        axis_order: options.axis_order,
        center,
        progress: options.progress.clone(),
    };
    let body = Voxels::new(measured, &frame_from_world);
    let found = align_body(&outline(measured, &frame_from_world), &body, &settings)?;
    let aligned_from_input = world_from_frame * found.aligned_from_input * frame_from_world;

    if options.expand {
        grid = grid.grown_around(&outline(&object, &aligned_from_input), MARGIN)?;
    }
    let cut_voxels = object.count_outside(&aligned_from_input, &grid);
    let mut warnings = found.warnings;
    if cut_voxels > 0 {
        warnings.push(format!(
            "{cut_voxels} of the object's {} voxels are cut off; expand the image to keep them",
            object.count()
        ));
    }
    if (world_from_frame.linear() - Matrix3::identity()).amax() > 1e-4 {
        warnings.push("the grid is oblique, so the object lies along the voxels' axes and not along x, y and z".to_owned());
    }
    Ok(ImageAlignment {
        aligned_from_input,
        extents: found.extents,
        center: world_from_frame.apply(&found.center),
        threshold: object.threshold(),
        grid,
        fill: options.fill.unwrap_or_else(|| background(image, &object)),
        cut_voxels,
        warnings,
    })
}

/// The object in the coarser or finer copy, if one is asked for.
fn scaled_object(
    image: &Image,
    threshold: Threshold,
    options: &ImageAlignOptions,
) -> Result<Option<Mask>, Error> {
    if options.scale == 1.0 {
        return Ok(None);
    }
    let copy = zoom(image, [options.scale; 3], &options.resampling())?;
    let mask = Mask::of_object(&copy, threshold).map_err(|_| {
        Error::argument(
            "scale",
            format!("of {} is too coarse to show the object", options.scale),
        )
    })?;
    options.keep_object(mask).map(Some)
}

/// The rotation whose columns lie along the grid's axes, each as near to x, y or z as it can be.
/// On a skewed grid they keep the rows and the plane of the slices.
fn nearest_axes(grid: &Grid) -> Matrix3<f64> {
    let direction = grid.direction();
    let along = direction.column(0).into_owned();
    let normal = along.cross(&direction.column(1)).normalize();
    let axes = [along, normal.cross(&along), normal];
    let signed = |choice: usize| axes[choice / 2] * [1.0, -1.0][choice % 2];
    let pairs = (0..6).flat_map(|x| (0..6).map(move |y| (x, y)));
    (pairs.filter(|(x, y)| x / 2 != y / 2))
        .map(|(x, y)| Matrix3::from_columns(&[signed(x), signed(y), signed(x).cross(&signed(y))]))
        .max_by(|a, b| a.trace().total_cmp(&b.trace()))
        .unwrap_or_else(Matrix3::identity)
}

fn background(image: &Image, object: &Mask) -> f64 {
    if !object.selects(0.0) {
        return 0.0;
    }
    // Where neither end is background, only NaN is.
    let mut ends = image.range().into_iter().flatten();
    ends.find(|&end| !object.selects(end)).unwrap_or(f64::NAN)
}
