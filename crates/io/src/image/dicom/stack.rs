//! Orders the slices of a series, and checks that they make one regular grid.

use meshwright_mesh_core::{Point, Transform, Vector};
use nalgebra::Matrix3;

use super::slice::Slice;
use crate::{Error, error::Result, image::ImageReadOptions};

/// How far direction cosines, and pixel spacings as a share, may differ between slices.
const SAME: f64 = 1e-3;
/// How far, in voxels, the rounding of its position may put a slice from its place in the grid.
const ROUNDING: f64 = 0.1;

/// Leaves the slices of the chosen volume in order, and returns the map from voxels to LPS.
pub(super) fn arrange(
    slices: &mut Vec<Slice>,
    options: &ImageReadOptions,
    warnings: &mut Vec<String>,
) -> Result<Transform> {
    check_alike(slices)?;
    let first = &slices[0];
    let mut assume = |what: &str| warnings.push(format!("it gives no {what} was assumed"));
    let spacing = first.spacing.unwrap_or_else(|| {
        assume("pixel spacing, so 1");
        [1.0; 2]
    });
    if spacing.iter().any(|&step| step <= 0.0) {
        return Err(Error::invalid(format!(
            "{} has a pixel spacing of {spacing:?}",
            first.name
        )));
    }
    if first.position.is_none() || first.orientation.is_none() {
        assume("position or orientation, so an axial slice at the origin");
    }
    let [along, down] = square_up(first)?;
    let normal = along.cross(&down);
    let position = |slice: &Slice| slice.position.unwrap_or_default();
    let origin = position(first);
    let height = |slice: &Slice| (position(slice) - origin).dot(&normal);

    slices.sort_by(|a, b| height(a).total_cmp(&height(b)));
    choose_volume(slices, &height, SAME * spacing[0].min(spacing[1]), options)?;
    let (first, last) = (&slices[0], &slices[slices.len() - 1]);
    let mut axes = Matrix3::from_columns(&[
        along * spacing[0],
        down * spacing[1],
        normal * first.thickness.unwrap_or(1.0),
    ]);
    if slices.len() == 1 {
        warnings.push("there is only one slice; a whole series is read from its folder".to_owned());
    } else {
        check_gaps(slices, &height, warnings)?;
        let (span, gaps) = (position(last) - position(first), (slices.len() - 1) as f64);
        let upright = normal * span.dot(&normal);
        let is_tilted = (span - upright).norm() > ROUNDING * spacing[0].min(spacing[1]);
        if is_tilted {
            let degrees = span.angle(&normal).to_degrees();
            warnings.push(format!(
                "the gantry is tilted by {degrees:.2}°, so the grid is skewed"
            ));
        }
        axes.set_column(2, &(if is_tilted { span } else { upright } / gaps));
    }
    let placement = Transform::from_parts(axes, position(first).coords)
        .map_err(|_| Error::invalid("the slices' positions and spacing make no grid"))?;
    check_on_grid(slices, &placement)?;
    Ok(placement)
}

fn check_alike(slices: &[Slice]) -> Result<()> {
    let first = &slices[0];
    for slice in slices.iter().filter(|_| slices.len() > 1) {
        let (name, usual) = (&slice.name, &first.name);
        let turned = slice
            .orientation
            .zip(first.orientation)
            .map(|(a, b)| (a[0] - b[0]).amax().max((a[1] - b[1]).amax()));
        let is_respaced = match (slice.spacing, first.spacing) {
            (Some(a), Some(b)) => {
                (0..2).any(|axis| (a[axis] - b[axis]).abs() > SAME * b[axis].abs())
            }
            (a, b) => a != b,
        };
        let fault = if slice.position.is_none() || slice.orientation.is_none() {
            format!("{name} gives no position or orientation, so the slices cannot be put in order")
        } else if turned > Some(SAME) {
            format!("{name} has another orientation than {usual}, so the slices are not one stack")
        } else if slice.form != first.form {
            format!("{name} has {}, but {usual} has {}", slice.form, first.form)
        } else if is_respaced {
            format!("{name} has another pixel spacing than {usual}")
        } else {
            continue;
        };
        return Err(Error::invalid(fault));
    }
    Ok(())
}

/// The slice's directions with their rounding taken out, so that they are at right angles.
fn square_up(slice: &Slice) -> Result<[Vector; 2]> {
    let [along, down] = slice.orientation.unwrap_or([Vector::x(), Vector::y()]);
    let errors = [along.norm() - 1.0, down.norm() - 1.0, along.dot(&down)];
    if !errors.iter().all(|error| error.abs() < 0.01) {
        return Err(Error::invalid(format!(
            "the orientation of {} is not two unit vectors at right angles",
            slice.name
        )));
    }
    let along = along.normalize();
    Ok([along, (down - along * along.dot(&down)).normalize()])
}

/// Where each place has several slices, keeps one of each, by the order of their numbers.
fn choose_volume(
    slices: &mut Vec<Slice>,
    height: &dyn Fn(&Slice) -> f64,
    same: f64,
    options: &ImageReadOptions,
) -> Result<()> {
    let is_same_place = |a: &Slice, b: &Slice| height(b) - height(a) <= same;
    let places: Vec<_> = slices.chunk_by(is_same_place).collect();
    let crowded = places
        .iter()
        .rev()
        .max_by_key(|place| place.len())
        .copied()
        .unwrap_or_default();
    let volumes = crowded.len();
    let mut example = String::new();
    if let [a, b, ..] = crowded {
        example = format!("{} and {} lie at the same position", a.name, b.name);
    }
    if places.iter().any(|place| place.len() != volumes) {
        return Err(Error::invalid(format!(
            "{example}, but not every position has {volumes} slices"
        )));
    }
    let volume = options.choose_volume(volumes, &example)?;
    let number = |slice: &Slice| slice.instance.unwrap_or_default();
    for place in slices.chunks_mut(volumes) {
        place.sort_by(|a, b| {
            number(a)
                .total_cmp(&number(b))
                .then((a.file, a.frame).cmp(&(b.file, b.frame)))
        });
    }
    let mut indices = 0..;
    slices.retain(|_| {
        indices
            .next()
            .is_some_and(|index| index % volumes == volume)
    });
    Ok(())
}

fn check_gaps(
    slices: &[Slice],
    height: &dyn Fn(&Slice) -> f64,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let gap = |pair: &[Slice]| height(&pair[1]) - height(&pair[0]);
    let mut gaps: Vec<f64> = slices.windows(2).map(gap).collect();
    gaps.sort_by(f64::total_cmp);
    let usual = gaps[(gaps.len() - 1) / 2];
    if let Some(pair) = slices
        .windows(2)
        .find(|pair| (gap(pair) / usual - 1.0).abs() > 2.0 * ROUNDING)
    {
        let (a, b, steps) = (&pair[0].name, &pair[1].name, gap(pair) / usual);
        let is_missing = steps > 1.5 && (steps - steps.round()).abs() < 2.0 * ROUNDING;
        let fault = if is_missing {
            "a slice is missing"
        } else {
            "the slices are unevenly spaced"
        };
        return Err(Error::invalid(format!(
            "{fault}: {a} and {b} are {} apart, and others {}",
            gap(pair) as f32,
            usual as f32
        )));
    }
    // With two slices, or with every other one gone, only their numbers can show it.
    let skips = |pair: &[Slice]| {
        pair[0]
            .instance
            .zip(pair[1].instance)
            .is_some_and(|(a, b)| (a - b).abs() > 1.0)
    };
    if slices.windows(2).all(skips)
        && slices[0]
            .thickness
            .is_some_and(|thickness| usual > 1.9 * thickness)
    {
        warnings.push("the slices' numbers skip, and they lie further apart than they are thick; some may be missing".to_owned());
    }
    Ok(())
}

fn check_on_grid(slices: &[Slice], placement: &Transform) -> Result<()> {
    let voxel_from_world = placement.inverse();
    for (k, slice) in slices.iter().enumerate() {
        let off = voxel_from_world.apply(&slice.position.unwrap_or_default())
            - Point::new(0.0, 0.0, k as f64);
        if !off.iter().all(|voxels| voxels.abs() <= 2.0 * ROUNDING) {
            return Err(Error::invalid(format!(
                "the slices are unevenly spaced or not in line: {} lies {:.2} voxels from its place",
                slice.name,
                off.amax()
            )));
        }
    }
    Ok(())
}
