//! What a file says of its frames: their series, their place and their scale.

use dicom_core::Tag;
use dicom_dictionary_std::tags;
use meshwright_mesh_core::{Point, Vector};

use super::{
    data_set::DataSet,
    file::DicomFile,
    pixels::{Form, Pixels},
};
use crate::{Error, error::Result, image::samples::Rescale};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Series {
    pub(super) number: String,
    pub(super) uid: String,
    pub(super) description: String,
}

impl Series {
    pub(super) fn of(data: &DataSet) -> Self {
        Self {
            number: data.text(tags::SERIES_NUMBER),
            uid: data.text(tags::SERIES_INSTANCE_UID),
            description: data.text(tags::SERIES_DESCRIPTION),
        }
    }

    /// Descriptions may vary within a series, and UIDs are sometimes blanked.
    pub(super) fn is_same(&self, other: &Self) -> bool {
        (&self.number, &self.uid) == (&other.number, &other.uid)
    }
}

/// One frame of one file.
pub(super) struct Slice {
    /// The file's index among the sources.
    pub(super) file: usize,
    pub(super) frame: usize,
    /// What to call it in a message.
    pub(super) name: String,
    pub(super) form: Form,
    pub(super) instance: Option<f64>,
    /// The centre of the first pixel, in LPS.
    pub(super) position: Option<Point>,
    /// The directions along a row and down a column.
    pub(super) orientation: Option<[Vector; 2]>,
    /// The steps along a row and down a column.
    pub(super) spacing: Option<[f64; 2]>,
    pub(super) thickness: Option<f64>,
    pub(super) rescale: Rescale,
}

pub(super) fn has_image_type(data: &DataSet, kind: &str) -> bool {
    data.text(tags::IMAGE_TYPE)
        .split('\\')
        .any(|part| part.trim() == kind)
}

pub(super) fn slices(file: &DicomFile, index: usize, name: &str) -> Result<Vec<Slice>> {
    let data = &file.data;
    if has_image_type(data, "MOSAIC") {
        return Err(Error::invalid(
            "it is a Siemens mosaic of several slices, which is not read",
        ));
    }
    if data.get(tags::MODALITY_LUT_SEQUENCE).is_some() && data.get(tags::RESCALE_SLOPE).is_none() {
        return Err(Error::invalid(
            "its values go through a modality look-up table, which is not read",
        ));
    }
    let pixels = Pixels::new(file)?;
    let count = pixels.frames.len();
    let per_frame = data.items(tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE);
    if count > 1 && per_frame.len() != count {
        return Err(Error::invalid(format!(
            "it has {count} frames, but gives a position for {}",
            per_frame.len()
        )));
    }
    let shared = data.items(tags::SHARED_FUNCTIONAL_GROUPS_SEQUENCE).first();
    let instance = data
        .numbers(tags::INSTANCE_NUMBER)
        .ok()
        .flatten()
        .map(|[number]| number);
    let dose_scale = data.numbers(tags::DOSE_GRID_SCALING)?;
    let slice = |frame: usize| {
        // An enhanced image describes a frame in its own groups, or else in those that all share.
        let group = |tag: Tag| {
            let mut groups = per_frame.get(frame).into_iter().chain(shared);
            groups
                .find_map(|groups| groups.items(tag).first())
                .unwrap_or(data)
        };
        let (measures, scale) = (
            group(tags::PIXEL_MEASURES_SEQUENCE),
            group(tags::PIXEL_VALUE_TRANSFORMATION_SEQUENCE),
        );
        let [slope] = scale
            .numbers(tags::RESCALE_SLOPE)?
            .or(dose_scale)
            .unwrap_or([1.0]);
        let [intercept] = scale.numbers(tags::RESCALE_INTERCEPT)?.unwrap_or([0.0]);
        if slope == 0.0 {
            return Err(Error::invalid("its rescale slope is 0"));
        }
        let orientation = group(tags::PLANE_ORIENTATION_SEQUENCE)
            .numbers::<6>(tags::IMAGE_ORIENTATION_PATIENT)?;
        let thickness = measures.numbers(tags::SLICE_THICKNESS).ok().flatten();
        Ok(Slice {
            file: index,
            frame,
            name: if count > 1 {
                format!("frame {} of {name}", frame + 1)
            } else {
                name.to_owned()
            },
            form: pixels.form,
            instance,
            position: group(tags::PLANE_POSITION_SEQUENCE)
                .numbers::<3>(tags::IMAGE_POSITION_PATIENT)?
                .map(Point::from),
            orientation: orientation
                .map(|cosines| [0, 3].map(|at| Vector::from_row_slice(&cosines[at..at + 3]))),
            // DICOM gives the distance between rows first.
            spacing: measures
                .numbers(tags::PIXEL_SPACING)?
                .map(|[down, along]| [along, down]),
            thickness: thickness
                .map(|[thickness]| thickness)
                .filter(|&thickness| thickness > 0.0),
            rescale: Rescale { slope, intercept },
        })
    };
    (0..count).map(slice).collect()
}
