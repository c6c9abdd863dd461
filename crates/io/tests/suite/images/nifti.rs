use meshwright_image::{Grid, Image, SampleType};
use meshwright_io::{ImageFormat::*, ImageReadOptions, PatientAxes, read_image_bytes};
use meshwright_mesh_core::Point;

use super::{ramp, read, refusal, sample_bytes, write};
use crate::files::{assert_mentions, assert_warns};

// The offsets in a NIfTI-1 header.
const DIM: usize = 40;
const DATATYPE: usize = 70;
const SLOPE: usize = 112;
const FORM_CODES: usize = 252;
const QUATERNION: usize = 256;
const SFORM: usize = 280;

/// The big-endian sample, with other 16-bit integers and other floats at some offsets.
fn patched(shorts: &[(usize, &[i16])], floats: &[(usize, &[f32])]) -> Vec<u8> {
    let mut bytes = sample_bytes("qform_big_endian.nii");
    for &(at, values) in shorts {
        bytes.splice(
            at..at + 2 * values.len(),
            values.iter().flat_map(|x| x.to_be_bytes()),
        );
    }
    for &(at, values) in floats {
        bytes.splice(
            at..at + 4 * values.len(),
            values.iter().flat_map(|x| x.to_be_bytes()),
        );
    }
    bytes
}

#[test]
fn slope_and_intercept_are_applied_in_a_type_that_holds_the_result() {
    for (scale, sample_type, value) in [
        ([0.0, 5.0], SampleType::Uint16, 37.0),
        ([f32::NAN, f32::NAN], SampleType::Uint16, 37.0),
        ([1.0, -1024.0], SampleType::Int16, -987.0),
        ([100.0, 0.0], SampleType::Int32, 3700.0),
        ([0.5, 0.25], SampleType::Float32, 18.75),
    ] {
        let image = read(Nifti, &patched(&[], &[(SLOPE, &scale)])).image;
        assert_eq!(
            (image.sample_type(), image.get([1, 0, 0])),
            (sample_type, Some(value))
        );
    }
}

#[test]
fn a_skewed_sform_comes_before_the_qform_and_is_written_again() {
    let rows = [1.0, 0.5, 0.0, 7.0, 0.0, 2.0, 0.25, 8.0, 0.0, 0.0, -3.0, 9.0];
    let loaded = read(Nifti, &patched(&[(FORM_CODES, &[1, 2])], &[(SFORM, &rows)]));
    assert_eq!(
        loaded.image.grid().position([1, 2, 2]),
        Point::new(9.0, 12.5, 3.0)
    );
    assert_warns(&loaded.warnings, &["the sform was used"]);
    let (bytes, warnings) = write(&loaded.image, Nifti);
    assert_eq!(read(Nifti, &bytes).image, loaded.image);
    assert_warns(&warnings, &["skewed"]);
}

#[test]
fn without_a_form_only_the_spacing_places_the_image() {
    let loaded = read(Nifti, &patched(&[(FORM_CODES, &[0, 0])], &[]));
    assert_eq!(loaded.image, ramp());
    assert_warns(&loaded.warnings, &["no qform or sform"]);
}

#[test]
fn lps_turns_x_and_y_about() {
    let mut options = ImageReadOptions::default();
    options.patient_axes = PatientAxes::Lps;
    let loaded = read_image_bytes(&sample_bytes("version_2.nii"), Nifti, &options).unwrap();
    assert_eq!(loaded.image.grid().origin(), Point::new(-10.0, 20.0, 30.0));
}

#[test]
fn one_of_several_volumes_must_be_chosen() {
    let bytes = patched(&[(DIM, &[4, 9, 6, 1, 3])], &[]);
    assert_mentions(refusal(Nifti, &bytes), &["3 volumes"]);
    let mut options = ImageReadOptions::default();
    options.volume = Some(2);
    let image = read_image_bytes(&bytes, Nifti, &options).unwrap().image;
    assert_eq!(
        (image.grid().shape(), image.get([1, 0, 0])),
        ([9, 6, 1], Some(2037.0))
    );
}

#[test]
fn a_side_too_long_for_version_1_is_written_as_version_2() {
    let grid = Grid::with_spacing([40_000, 1, 1], [0.1; 3].into()).unwrap();
    let image = Image::from_fn(grid, SampleType::Uint16, |[i, ..]| i as f64).unwrap();
    let (bytes, warnings) = write(&image, NiftiGz);
    assert_warns(&warnings, &["NIfTI-2"]);
    assert_eq!(read(NiftiGz, &bytes).image, image);
}

#[test]
fn a_header_that_makes_no_sense_is_refused() {
    for (bytes, cause) in [
        (
            patched(&[(DIM, &[3, 30_000, 30_000, 30_000])], &[]),
            "promises",
        ),
        (patched(&[(DIM, &[3, 9, -6, 3])], &[]), "dimensions"),
        (patched(&[(DATATYPE, &[128])], &[]), "colours"),
        (patched(&[], &[(QUATERNION, &[1.0, 1.0, 1.0])]), "qform"),
        (
            patched(&[(FORM_CODES, &[0, 1])], &[(SFORM, &[0.0; 12])]),
            "singular",
        ),
    ] {
        assert_mentions(refusal(Nifti, &bytes), &[cause]);
    }
}

#[test]
fn a_wrong_checksum_is_refused() {
    let mut bytes = sample_bytes("sform.nii.gz");
    let checksum = bytes.len() - 8;
    bytes[checksum] ^= 1;
    assert_mentions(refusal(NiftiGz, &bytes), &["damaged"]);
}
