use meshwright_image::Image;
use meshwright_mesh_core::Transform;
use nalgebra::{Matrix3, Rotation3, UnitQuaternion};

use super::{
    layout::{DATA_TYPES, SIZEOF_HDR, UNITS, VERSION_1, VERSION_2},
    read::voxels_apart,
};
use crate::{
    Error,
    error::Result,
    image::{PatientAxes, samples::Stored},
};

/// The form code of the scanner's coordinates.
const SCANNER: f64 = 1.0;
/// The largest cosine between two axes that still counts as a right angle.
const SQUARE: f64 = 1e-4;

/// All that precedes the little-endian voxels: NIfTI-1, unless a side is too long for it.
pub(in crate::image) fn header(
    image: &Image,
    axes: PatientAxes,
    warnings: &mut Vec<String>,
) -> Result<Vec<u8>> {
    let grid = image.grid();
    let placement = axes.change_to(PatientAxes::Ras)? * *grid.world_from_voxel();
    let layout = if grid.shape().iter().all(|&n| i16::try_from(n).is_ok()) {
        check_single_precision(&placement, grid.shape(), warnings)?;
        &VERSION_1
    } else {
        warnings.push("a side is longer than NIfTI-1 allows, so the file is NIfTI-2".to_owned());
        &VERSION_2
    };
    let stored = Stored::As(image.sample_type());
    let Some(&(datatype, _)) = DATA_TYPES.iter().find(|(_, known)| *known == stored) else {
        return Err(Error::invalid(format!(
            "NIfTI cannot hold {}",
            image.sample_type()
        )));
    };
    let unit_code = UNITS
        .iter()
        .position(|&unit| Some(unit) == grid.unit())
        .map_or(0, |at| at + 1);
    if let (0, Some(unit)) = (unit_code, grid.unit()) {
        warnings.push(format!("NIfTI cannot say that the lengths are in {unit}"));
    }
    let direction = grid.direction();
    let is_square = (direction.transpose() * direction - Matrix3::identity()).amax() <= SQUARE;
    if !is_square {
        warnings.push("the grid is skewed, so only the sform holds it; programs built on ITK may refuse the file".to_owned());
    }

    let mut header = vec![0; layout.size + 4];
    let [nx, ny, nz] = grid.shape().map(|n| n as f64);
    let [dx, dy, dz] = grid.spacing().into();
    let handedness = if placement.mirrors() { -1.0 } else { 1.0 };
    let mut turn = placement.rotation();
    turn.column_mut(2).scale_mut(handedness);
    let quaternion = UnitQuaternion::from_rotation_matrix(&Rotation3::from_matrix_unchecked(turn));
    let [b, c, d] = (quaternion.imag() * quaternion.w.signum()).into();
    let [x, y, z] = (*placement.translation()).into();
    let rows: [[f64; 4]; 4] = placement.into();

    let (at, magic) = layout.magic;
    header[at..][..magic.len()].copy_from_slice(magic);
    let fields: [(_, &[f64]); _] = [
        (SIZEOF_HDR, &[layout.size as f64]),
        (layout.dim, &[3.0, nx, ny, nz, 1.0, 1.0, 1.0, 1.0]),
        (layout.datatype, &[datatype]),
        (layout.bitpix, &[8.0 * image.sample_type().size() as f64]),
        (layout.pixdim, &[handedness, dx, dy, dz, 1.0, 1.0, 1.0, 1.0]),
        (layout.vox_offset, &[header.len() as f64]),
        (layout.scale, &[1.0, 0.0]),
        (layout.xyzt_units, &[unit_code as f64]),
        (
            layout.form_codes,
            &[if is_square { SCANNER } else { 0.0 }, SCANNER],
        ),
        (layout.qform, &[b, c, d, x, y, z]),
        (layout.sform, rows[..3].as_flattened()),
    ];
    for (field, values) in fields {
        field.set(&mut header, values);
    }
    Ok(header)
}

fn check_single_precision(
    placement: &Transform,
    shape: [usize; 3],
    warnings: &mut Vec<String>,
) -> Result<()> {
    let rounded =
        Transform::from_matrix(placement.matrix().map(|x| f64::from(x as f32))).map_err(|_| {
            Error::invalid("the spacing or the origin is beyond NIfTI-1's single precision")
        })?;
    let error = voxels_apart(placement, &rounded, shape);
    if error > 0.01 {
        warnings.push(format!("NIfTI-1 holds positions in single precision, which moves the image by up to {error:.2} voxels"));
    }
    Ok(())
}
