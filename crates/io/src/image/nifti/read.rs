use std::io::{self, ErrorKind, Read};

use flate2::bufread::MultiGzDecoder;
use meshwright_image::{Grid, Image};
use meshwright_mesh_core::{Transform, Vector};
use nalgebra::{Matrix3, Matrix3x4, Quaternion, UnitQuaternion};

use super::layout::{DATA_TYPES, Field, Layout, SIZEOF_HDR, UNITS, VERSION_1, VERSION_2};
use crate::{
    Error,
    error::Result,
    image::{
        ImageReadOptions, PatientAxes, gzip,
        read::Source,
        samples::{Rescale, Stored, rescale},
    },
};

/// No deflate stream expands more than this.
const DEFLATE_RATIO: u64 = 1032;
const PIECE: usize = 1 << 24;

pub(in crate::image) fn read(
    source: Source,
    options: &ImageReadOptions,
    warnings: &mut Vec<String>,
) -> Result<Image> {
    source.with_input(&options.limits, |input, file_bytes| {
        // The contents decide, since downloads often unpack a file and keep its name.
        if input
            .fill_buf()
            .map_err(Error::reading)?
            .starts_with(&gzip::MAGIC)
        {
            let room = file_bytes.saturating_mul(DEFLATE_RATIO);
            decode(
                &mut MultiGzDecoder::new(input),
                file_bytes,
                room,
                options,
                warnings,
            )
        } else {
            decode(input, file_bytes, file_bytes, options, warnings)
        }
    })
}

/// `room` is the most that `input` can hold.
fn decode(
    input: &mut dyn Read,
    file_bytes: u64,
    room: u64,
    options: &ImageReadOptions,
    warnings: &mut Vec<String>,
) -> Result<Image> {
    let header = Header::read(input)?;
    let (stored, (shape, volumes)) = (header.stored()?, header.shape()?);
    let volume = options.choose_volume(volumes, "time points or components")?;
    let (start, volume_bytes) = (header.data_start()?, stored.bytes(shape));
    let end = start.saturating_add(volume_bytes.saturating_mul(volumes as u64));
    if end > room {
        return Err(Error::invalid(format!(
            "the file is cut off: its header promises {end} bytes, which its {file_bytes} cannot hold"
        )));
    }
    options.limits.check_expansion(file_bytes, end)?;
    let [units] = header.get(header.layout.xyzt_units);
    let unit = UNITS
        .get((units as i64 as usize & 7).wrapping_sub(1))
        .copied();
    let placement =
        PatientAxes::Ras.change_to(options.patient_axes)? * header.placement(shape, warnings)?;
    let grid = Grid::new(shape, placement)
        .map_err(Error::invalid)?
        .with_unit(unit);

    let mut samples = stored.allocate(&grid, file_bytes, &options.limits)?;
    let first = start + volume as u64 * volume_bytes;
    skip_exactly(input, first - header.bytes.len() as u64)?;
    for (done, piece) in samples.as_bytes_mut().chunks_mut(PIECE).enumerate() {
        options
            .progress
            .report("reading", (done * PIECE) as u64, volume_bytes)?;
        input.read_exact(piece).map_err(stream_error)?;
    }
    skip_exactly(input, end - first - volume_bytes)?;
    // A gzip stream shows damage only in the checksum at its end.
    let surplus = skip(input, PIECE as u64)?;
    if surplus > 0 {
        warnings.push("the file has bytes after its voxels, which were left out".to_owned());
    }
    if header.big_endian != cfg!(target_endian = "big") {
        samples.swap_bytes();
    }
    rescale(
        stored.into_image(grid, samples, warnings)?,
        &[header.rescale()?],
    )
}

fn skip(input: &mut dyn Read, bytes: u64) -> Result<u64> {
    io::copy(&mut input.take(bytes), &mut io::sink()).map_err(stream_error)
}

fn skip_exactly(input: &mut dyn Read, bytes: u64) -> Result<()> {
    if skip(input, bytes)? < bytes {
        return Err(stream_error(ErrorKind::UnexpectedEof.into()));
    }
    Ok(())
}

fn stream_error(cause: io::Error) -> Error {
    match cause.kind() {
        ErrorKind::UnexpectedEof => Error::invalid("the file is cut off"),
        ErrorKind::InvalidInput | ErrorKind::InvalidData => {
            Error::invalid(format!("its compressed data is damaged: {cause}"))
        }
        _ => Error::reading(cause),
    }
}

struct Header {
    bytes: Vec<u8>,
    layout: &'static Layout,
    big_endian: bool,
}

impl Header {
    fn read(input: &mut dyn Read) -> Result<Self> {
        let mut bytes = vec![0; 4];
        input.read_exact(&mut bytes).map_err(stream_error)?;
        let (layout, big_endian) = [&VERSION_1, &VERSION_2]
            .into_iter()
            .flat_map(|layout| [(layout, false), (layout, true)])
            .find(|&(layout, big_endian)| {
                SIZEOF_HDR.get(&bytes, big_endian) == [layout.size as f64]
            })
            .ok_or_else(|| Error::invalid("it does not start with a NIfTI header"))?;
        bytes.resize(layout.size, 0);
        input.read_exact(&mut bytes[4..]).map_err(stream_error)?;
        let (at, magic) = layout.magic;
        if !bytes[at..].starts_with(&magic[..4]) {
            return Err(Error::invalid(
                "it is not a single NIfTI file; Analyze files and .hdr and .img pairs are not read",
            ));
        }
        Ok(Self {
            bytes,
            layout,
            big_endian,
        })
    }

    fn get<const N: usize>(&self, field: Field) -> [f64; N] {
        field.get(&self.bytes, self.big_endian)
    }

    fn stored(&self) -> Result<Stored> {
        let [code] = self.get(self.layout.datatype);
        let found = DATA_TYPES.iter().find(|(known, _)| *known == code);
        found.map(|&(_, stored)| stored).ok_or_else(|| {
            let kind = match code as i64 {
                32 | 1792 | 2048 => "complex numbers",
                128 | 2304 => "colours",
                _ => "of an unusual type",
            };
            Error::invalid(format!(
                "its voxels are {kind} (datatype {code}); only grey values are read"
            ))
        })
    }

    /// The shape of a volume, and how many volumes there are.
    fn shape(&self) -> Result<([usize; 3], usize)> {
        let dim: [f64; 8] = self.get(self.layout.dim);
        let sides = dim.get(1..=dim[0].min(8.0) as usize).unwrap_or_default();
        // Some writers leave the sides that they do not use at 0.
        if sides.is_empty()
            || sides
                .iter()
                .enumerate()
                .any(|(axis, &n)| n < f64::from(axis < 3))
        {
            return Err(Error::invalid(format!(
                "its dimensions {dim:?} make no sense"
            )));
        }
        let shape = [0, 1, 2].map(|axis| sides.get(axis).map_or(1, |&n| n as usize));
        Ok((
            shape,
            sides.iter().skip(3).map(|n| n.max(1.0)).product::<f64>() as usize,
        ))
    }

    fn data_start(&self) -> Result<u64> {
        let [offset] = self.get(self.layout.vox_offset);
        // The standard reads an offset that lies in the header as the first one possible.
        let earliest = self.layout.size as u64 + 4;
        if offset >= 0.0 && offset.fract() == 0.0 {
            return Ok((offset as u64).max(earliest));
        }
        Err(Error::invalid(format!(
            "its voxels are said to start at byte {offset}"
        )))
    }

    fn rescale(&self) -> Result<Rescale> {
        match self.get(self.layout.scale) {
            [slope, _] if slope == 0.0 || !slope.is_finite() => Ok(Rescale::NONE),
            [slope, intercept] if intercept.is_finite() => Ok(Rescale { slope, intercept }),
            [_, intercept] => Err(Error::invalid(format!("its intercept is {intercept}"))),
        }
    }

    /// The sform if there is one, else the qform, else the spacing alone.
    fn placement(&self, shape: [usize; 3], warnings: &mut Vec<String>) -> Result<Transform> {
        let [has_qform, has_sform] = self.get(self.layout.form_codes).map(|code| code > 0.0);
        let rows = Matrix3x4::from_row_slice(&self.get::<12>(self.layout.sform));
        let sform = Transform::from_parts(rows.fixed_columns::<3>(0).into(), rows.column(3).into());
        match sform {
            Ok(sform) if has_sform => {
                let qform = has_qform.then(|| self.qform(shape).ok()).flatten();
                if qform.is_some_and(|qform| voxels_apart(&sform, &qform, shape) > 1.0) {
                    warnings.push("its qform and its sform differ; the sform was used".to_owned());
                }
                Ok(sform)
            }
            Err(_) if has_sform && !has_qform => {
                Err(Error::invalid("its sform is singular or not finite"))
            }
            _ if has_qform => {
                if has_sform {
                    warnings
                        .push("its sform is singular or not finite; the qform was used".to_owned());
                }
                self.qform(shape)
            }
            _ => {
                warnings.push(
                    "it has no qform or sform; its first voxel was put at the origin".to_owned(),
                );
                Transform::from_parts(
                    Matrix3::from_diagonal(&self.spacing(shape)?),
                    Vector::zeros(),
                )
                .map_err(Error::invalid)
            }
        }
    }

    fn qform(&self, shape: [usize; 3]) -> Result<Transform> {
        let [b, c, d, x, y, z] = self.get(self.layout.qform);
        let a_squared = 1.0 - (b * b + c * c + d * d);
        let broken = || Error::invalid("its qform is not a rotation and a shift");
        if a_squared < -1e-3 {
            return Err(broken());
        }
        // At a half turn, the root would blow the rounding of b, c and d up to a visible angle.
        let rounding = if self.layout.size == VERSION_1.size {
            1e-7
        } else {
            1e-15
        };
        let a = if a_squared < rounding {
            0.0
        } else {
            a_squared.sqrt()
        };
        let turn =
            UnitQuaternion::from_quaternion(Quaternion::new(a, b, c, d)).to_rotation_matrix();
        let mut steps = self.spacing(shape)?;
        if let [..0.0] = self.get(self.layout.pixdim) {
            steps.z = -steps.z;
        }
        Transform::from_parts(turn * Matrix3::from_diagonal(&steps), Vector::new(x, y, z))
            .map_err(|_| broken())
    }

    fn spacing(&self, shape: [usize; 3]) -> Result<Vector> {
        let [_, steps @ ..] = self.get::<4>(self.layout.pixdim);
        let spacing = Vector::from_fn(|axis, _| match steps[axis].abs() {
            0.0 if shape[axis] == 1 => 1.0,
            step => step,
        });
        if spacing.iter().all(|step| step.is_normal()) {
            return Ok(spacing);
        }
        Err(Error::invalid(format!("its spacing is {steps:?}")))
    }
}

/// A bound on how far, in the voxels of `a`, two placements put any voxel apart.
pub(super) fn voxels_apart(a: &Transform, b: &Transform, shape: [usize; 3]) -> f64 {
    let change = a.inverse() * *b;
    let drift =
        (change.linear() - Matrix3::identity()).abs() * Vector::from(shape.map(|n| n as f64));
    (drift + change.translation().abs()).max()
}
