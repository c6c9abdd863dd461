use std::{fmt, path::Path};

use meshwright_mesh_core::{Transform, Vector};
use serde::{Deserialize, Serialize};

use super::{dicom, folder};
use crate::{Error, MeshFormat, error::Result};

/// A file format for 3D images.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ImageFormat {
    /// NIfTI-1 or NIfTI-2: `.nii`.
    Nifti,
    /// NIfTI, compressed with gzip: `.nii.gz`.
    NiftiGz,
    /// A stack of TIFF pages, `.tif` or `.tiff`, or a folder of such slices.
    Tiff,
    /// A folder of DICOM slices, or one file: `.dcm`, `.dicom` or `.ima`. It is not written.
    Dicom,
}

const ENDINGS: [(&str, ImageFormat); 7] = [
    (".nii", ImageFormat::Nifti),
    (".nii.gz", ImageFormat::NiftiGz),
    (".tif", ImageFormat::Tiff),
    (".tiff", ImageFormat::Tiff),
    (".dcm", ImageFormat::Dicom),
    (".dicom", ImageFormat::Dicom),
    (".ima", ImageFormat::Dicom),
];

impl ImageFormat {
    /// The format that the extension of `path` names, in any case. The file need not exist.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let name = path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        let found = ENDINGS.iter().find(|(ending, _)| name.ends_with(ending));
        found.map(|&(_, format)| format).ok_or_else(|| Error::UnknownFormat {
            path: path.to_owned(),
            cause: "no image format has this extension; use .nii, .nii.gz, .tif, .tiff or a folder of slices".to_owned(),
        })
    }

    /// As [`from_path`](Self::from_path), and also knows a DICOM file by its contents, since
    /// scanners often give theirs no extension.
    pub(super) fn of_file(path: &Path) -> Result<Self> {
        Self::from_path(path).or_else(|error| {
            let is_dicom = MeshFormat::from_path(path).is_err() && dicom::is_dicom_file(path)?;
            is_dicom.then_some(Self::Dicom).ok_or(error)
        })
    }
}

impl fmt::Display for ImageFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Nifti | Self::NiftiGz => "NIfTI",
            Self::Tiff => "TIFF",
            Self::Dicom => "DICOM",
        })
    }
}

/// Whether `path` is for [`read_image`](crate::read_image) and [`write_image`](crate::write_image)
/// rather than for the mesh functions: it has an image format's extension, is a folder or ends in
/// a separator, or is a DICOM file.
pub fn is_image(path: impl AsRef<Path>) -> bool {
    let path = path.as_ref();
    folder::is_folder(path) || ImageFormat::of_file(path).is_ok()
}

/// Where x, y and z point in a patient. It matters only where an image meets a mesh or a matrix
/// from another program, and has no effect on TIFF, which knows no patient.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PatientAxes {
    /// To the right, the front and the head, as in NIfTI and nibabel.
    #[default]
    Ras,
    /// To the left, the back and the head, as in DICOM and ITK.
    Lps,
}

impl PatientAxes {
    /// The map from these axes to `other`, which is also its own inverse.
    pub(super) fn change_to(self, other: Self) -> Result<Transform> {
        let sign = if self == other { 1.0 } else { -1.0 };
        let linear = nalgebra::Matrix3::from_diagonal(&Vector::new(sign, sign, 1.0));
        Transform::from_parts(linear, Vector::zeros()).map_err(Error::invalid)
    }
}
