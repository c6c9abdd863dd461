use std::{
    fs::File,
    io::{BufRead, BufReader, Cursor, Seek, SeekFrom},
    path::Path,
};

use meshwright_image::{Grid, Image};
use meshwright_mesh_core::Progress;
use serde::{Deserialize, Serialize};

use super::{ImageFormat, PatientAxes, dicom, folder, nifti, tiff};
use crate::{Error, Limits, error::Result};

/// How to read an image.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ImageReadOptions {
    /// Replaces the file's spacing, which TIFF files often lack.
    pub spacing: Option<[f64; 3]>,
    /// Which of several time points, echoes or channels to read, counted from 0. Without it, a
    /// file that holds several is refused.
    pub volume: Option<usize>,
    /// Which of several DICOM series to read, by its number, its description or its UID. Without
    /// it, a folder that holds several is refused.
    pub series: Option<String>,
    /// The axes in which to give the image's place. Default: RAS, for every format.
    pub patient_axes: PatientAxes,
    /// How much the file, or the folder as a whole, may ask for.
    pub limits: Limits,
    /// Hears how far reading has come, and can cancel it.
    #[serde(skip)]
    pub progress: Progress,
}

impl ImageReadOptions {
    /// The one to read among `count` volumes.
    pub(super) fn choose_volume(&self, count: usize, what: &str) -> Result<usize> {
        let last = count.saturating_sub(1);
        match self.volume {
            None if count == 1 => Ok(0),
            Some(volume) if volume < count => Ok(volume),
            None => Err(Error::invalid(format!(
                "it holds {count} volumes ({what}); choose a volume from 0 to {last}"
            ))),
            Some(volume) => Err(Error::invalid(format!(
                "there is no volume {volume}; the last is {last}"
            ))),
        }
    }
}

/// An image that was read.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LoadedImage {
    /// The image, with the file's slope and intercept applied.
    pub image: Image,
    /// The format that it was read as.
    pub format: ImageFormat,
    /// What was left out or assumed, and anything else that a user should hear of.
    pub warnings: Vec<String>,
}

/// Reads the image at `path`: a file in the format that its extension names, or a folder of TIFF
/// or DICOM slices.
///
/// Fails if it is missing, cut off or ambiguous, is not one volume of grey values on a regular
/// grid, or exceeds the limits.
pub fn read_image(
    path: impl AsRef<Path>,
    options: &ImageReadOptions,
) -> Result<LoadedImage, Error> {
    let path = path.as_ref();
    let read = || {
        let mut warnings = Vec::new();
        let (format, files) = if path.is_dir() {
            folder::slices(path, &mut warnings)?
        } else {
            (ImageFormat::of_file(path)?, vec![path.to_owned()])
        };
        let sources: Vec<_> = files.iter().map(|file| Source::File(file)).collect();
        decode(&sources, format, options, warnings)
    };
    read().map_err(|error| error.in_file(path))
}

/// As [`read_image`], from one file's bytes.
pub fn read_image_bytes(
    bytes: &[u8],
    format: ImageFormat,
    options: &ImageReadOptions,
) -> Result<LoadedImage, Error> {
    decode(&[Source::Bytes(bytes)], format, options, Vec::new())
}

/// There is at least one source, and only one for NIfTI.
fn decode(
    sources: &[Source],
    format: ImageFormat,
    options: &ImageReadOptions,
    mut warnings: Vec<String>,
) -> Result<LoadedImage> {
    if options.series.is_some() && format != ImageFormat::Dicom {
        return Err(Error::invalid(format!(
            "a series was chosen, but {format} has none"
        )));
    }
    let mut image = match format {
        ImageFormat::Nifti | ImageFormat::NiftiGz => {
            nifti::read(sources[0], options, &mut warnings)
        }
        ImageFormat::Tiff => tiff::read(sources, options, &mut warnings),
        ImageFormat::Dicom => dicom::read(sources, options, &mut warnings),
    }?;
    if let Some(spacing) = options.spacing {
        let old = *image.grid();
        image = Grid::from_parts(old.shape(), spacing.into(), old.origin(), old.direction())
            .and_then(|grid| Image::new(grid.with_unit(old.unit()), image.into_samples()))
            .map_err(Error::invalid)?;
    }
    Ok(LoadedImage {
        image,
        format,
        warnings,
    })
}

/// A file, or its bytes. Images are large, so a file is opened when needed and read in pieces.
#[derive(Clone, Copy)]
pub(super) enum Source<'a> {
    File(&'a Path),
    Bytes(&'a [u8]),
}

pub(super) trait Input: BufRead + Seek {}

impl<T: BufRead + Seek> Input for T {}

impl<'a> Source<'a> {
    /// Passes its contents and its size to `read`, and names the file in any error.
    pub(super) fn with_input<T>(
        self,
        limits: &Limits,
        read: impl FnOnce(&mut dyn Input, u64) -> Result<T>,
    ) -> Result<T> {
        let outcome = || {
            let mut input: Box<dyn Input + 'a> = match self {
                Self::File(path) => {
                    Box::new(BufReader::new(File::open(path).map_err(Error::reading)?))
                }
                Self::Bytes(bytes) => Box::new(Cursor::new(bytes)),
            };
            let size = input.seek(SeekFrom::End(0)).map_err(Error::reading)?;
            input.rewind().map_err(Error::reading)?;
            limits.check_file(size)?;
            if size == 0 {
                return Err(Error::invalid("the file is empty"));
            }
            read(&mut *input, size)
        };
        outcome().map_err(|error| self.name_in(error))
    }

    pub(super) fn name_in(self, error: Error) -> Error {
        match self {
            Self::File(path) => error.in_file(path),
            Self::Bytes(_) => error,
        }
    }

    /// What to call it beside the other files of its folder.
    pub(super) fn name(self) -> String {
        match self {
            Self::File(path) => path.file_name().unwrap_or_default().display().to_string(),
            Self::Bytes(_) => "the file".to_owned(),
        }
    }
}

/// Runs another crate's decoder, which a damaged file may drive into a panic.
pub(super) fn guarded<T>(format: &str, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(Error::invalid(format!("its {format} data is damaged"))))
}
