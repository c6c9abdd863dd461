use std::{
    io::{self, Write},
    path::Path,
};

use meshwright_image::{Image, SampleType};
use meshwright_mesh_core::Progress;
use serde::{Deserialize, Serialize};

use super::{ImageFormat, PatientAxes, folder, gzip, nifti, tiff};
use crate::{Error, error::Result, whole_file::write_file_with};

/// The bytes that are written between two reports of progress.
const PIECE: usize = 1 << 24;

/// How to write an image.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ImageWriteOptions {
    /// The axes in which the image's place is given: those with which it was read. Default: RAS.
    pub patient_axes: PatientAxes,
    /// Hears how far writing has come, and can cancel it.
    #[serde(skip)]
    pub progress: Progress,
}

/// What went into an image file or folder.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WrittenImage {
    /// The format.
    pub format: ImageFormat,
    /// The size of the file, or of all files in the folder.
    pub bytes: u64,
    /// How many voxels it holds: `[nx, ny, nz]`.
    pub shape: [usize; 3],
    /// Their type, which is the image's own.
    pub sample_type: SampleType,
    /// What the format could not hold.
    pub warnings: Vec<String>,
}

impl WrittenImage {
    fn empty(image: &Image, format: ImageFormat) -> Self {
        Self {
            format,
            bytes: 0,
            shape: image.grid().shape(),
            sample_type: image.sample_type(),
            warnings: Vec::new(),
        }
    }
}

/// Writes `image` to `path`, in the format that its extension names, [whole or not at
/// all](crate::write_file).
///
/// A path that is a folder, or ends in a separator, gets one TIFF file for each slice. That folder
/// must be new or empty.
pub fn write_image(
    path: impl AsRef<Path>,
    image: &Image,
    options: &ImageWriteOptions,
) -> Result<WrittenImage, Error> {
    let path = path.as_ref();
    if folder::is_folder(path) {
        return write_slices(path, image, options).map_err(|error| error.in_file(path));
    }
    let format = ImageFormat::from_path(path)?;
    write_file_with(path, |sink| encode(sink, image, format, options))
}

/// As [`write_image`], but appends one file's bytes to `bytes`. On failure they stay as they were.
pub fn write_image_bytes(
    bytes: &mut Vec<u8>,
    image: &Image,
    format: ImageFormat,
    options: &ImageWriteOptions,
) -> Result<WrittenImage, Error> {
    let before = bytes.len();
    encode(bytes, image, format, options).inspect_err(|_| bytes.truncate(before))
}

fn encode(
    sink: &mut dyn Write,
    image: &Image,
    format: ImageFormat,
    options: &ImageWriteOptions,
) -> Result<WrittenImage> {
    let mut written = WrittenImage::empty(image, format);
    let voxels = image.samples().to_le_bytes();
    let (head, tail) = match format {
        ImageFormat::Nifti | ImageFormat::NiftiGz => (
            nifti::header(image, options.patient_axes, &mut written.warnings)?,
            Vec::new(),
        ),
        ImageFormat::Tiff => {
            tiff::Writer::new(image, &mut written.warnings)?.frame(written.shape[2])
        }
        ImageFormat::Dicom => {
            return Err(Error::invalid(
                "DICOM is read but not written; use .nii, .nii.gz or .tif",
            ));
        }
    };
    let pieces: Vec<&[u8]> = [&head[..], &voxels, &tail]
        .into_iter()
        .flat_map(|part| part.chunks(PIECE))
        .collect();
    let mut gzip = (format == ImageFormat::NiftiGz).then(gzip::Encoder::default);
    let mut emit = |bytes: &[u8]| {
        written.bytes += bytes.len() as u64;
        sink.write_all(bytes)
    };
    for (done, piece) in pieces.iter().enumerate() {
        options
            .progress
            .report("writing", done as u64, pieces.len() as u64)?;
        match &mut gzip {
            Some(gzip) => gzip.compress(piece, &mut emit),
            None => emit(piece),
        }
        .map_err(Error::writing)?;
    }
    gzip.map_or(io::Result::Ok(()), |gzip| gzip.finish(&mut emit))
        .map_err(Error::writing)?;
    Ok(written)
}

fn write_slices(path: &Path, image: &Image, options: &ImageWriteOptions) -> Result<WrittenImage> {
    let mut written = WrittenImage::empty(image, ImageFormat::Tiff);
    let (head, tail) = tiff::Writer::new(image, &mut written.warnings)?.frame(1);
    let (voxels, count) = (image.samples().to_le_bytes(), written.shape[2]);
    let digits = count.to_string().len().max(4);
    folder::write_with(path, |folder| {
        for (k, slice) in voxels.chunks(voxels.len() / count).enumerate() {
            options.progress.report("writing", k as u64, count as u64)?;
            let bytes = [&head, slice, &tail].concat();
            written.bytes += bytes.len() as u64;
            let mut file =
                std::fs::File::create_new(folder.join(format!("slice_{k:0digits$}.tif")))
                    .map_err(Error::writing)?;
            file.write_all(&bytes)
                .and_then(|()| file.sync_data())
                .map_err(Error::writing)?;
        }
        Ok(())
    })?;
    Ok(written)
}
