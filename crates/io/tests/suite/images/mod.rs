//! NIfTI, TIFF and DICOM.

mod dicom;
mod nifti;
mod properties;
mod tiff;

use std::fs;

use meshwright_image::{Grid, Image, SampleType};
use meshwright_io::{ImageFormat, LoadedImage, read_image, read_image_bytes, write_image_bytes};
use meshwright_mesh_core::Point;
use meshwright_testkit::shared_path;

use crate::{
    files::{sample_path, sample_paths},
    shared::{expected, is_near},
};

/// The voxels that `make_images.py` puts into every sample.
fn ramp() -> Image {
    let grid = Grid::with_spacing([9, 6, 3], [0.5, 0.75, 2.0].into()).unwrap();
    Image::from_fn(grid, SampleType::Uint16, |[i, j, k]| {
        (37 * i + 211 * j + 1000 * k) as f64
    })
    .unwrap()
}

fn sample_bytes(name: &str) -> Vec<u8> {
    fs::read(sample_path("images").join(name)).unwrap()
}

#[track_caller]
fn read(format: ImageFormat, bytes: &[u8]) -> LoadedImage {
    read_image_bytes(bytes, format, &Default::default()).unwrap()
}

#[track_caller]
fn refusal(format: ImageFormat, bytes: &[u8]) -> meshwright_io::Error {
    read_image_bytes(bytes, format, &Default::default()).unwrap_err()
}

#[track_caller]
fn write(image: &Image, format: ImageFormat) -> (Vec<u8>, Vec<String>) {
    let mut bytes = Vec::new();
    let written = write_image_bytes(&mut bytes, image, format, &Default::default()).unwrap();
    assert_eq!(written.bytes, bytes.len() as u64);
    (bytes, written.warnings)
}

#[test]
fn every_sample_gives_the_same_voxels_in_the_same_place() {
    for path in sample_paths("images") {
        let loaded = read_image(&path, &Default::default()).unwrap();
        let name = path.file_name().unwrap().to_str().unwrap();
        assert_eq!(loaded.image.samples(), ramp().samples(), "{name}");
        assert_eq!(loaded.image.grid().shape(), [9, 6, 3], "{name}");
        assert_eq!(
            loaded.warnings.len(),
            usize::from(name.starts_with("bare")),
            "{name}"
        );
        let right = match loaded.format {
            _ if name.starts_with("bare") => Point::new(8.0, 5.0, 2.0),
            ImageFormat::Tiff => Point::new(4.0, 3.75, 4.0),
            _ => Point::new(10.0 - 3.75, -20.0 + 4.0, 30.0 + 4.0),
        };
        assert!(
            (loaded.image.grid().position([8, 5, 2]) - right).norm() < 1e-5,
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs MESHWRIGHT_DATA"]
fn every_shared_image_has_its_listed_shape_spacing_and_mean() {
    let listed = expected(true).into_iter().map(|(name, entry)| {
        let values = serde_json::json!([entry["shape"], entry["spacing"], entry["mean"]]);
        (
            format!("formats/{name}"),
            serde_json::from_value(values).unwrap(),
        )
    });
    let data = [
        (
            "data/images/avg152T1.nii.gz".to_owned(),
            ([91, 109, 91], [2.0; 3], 82.897162),
        ),
        (
            "data/images/head_scaled.nii.gz".to_owned(),
            ([57, 67, 56], [2.75; 3], 45.983864),
        ),
    ];
    for (name, (shape, spacing, mean)) in listed.chain(data) {
        let image = read_image(shared_path(&name), &Default::default())
            .unwrap()
            .image;
        let (grid, values) = (image.grid(), image.samples().to_f64());
        assert_eq!(grid.shape(), shape, "{name}");
        assert!(
            (0..3).all(|axis| is_near(grid.spacing()[axis], spacing[axis], 1e-5)),
            "{name}"
        );
        assert!(
            is_near(values.iter().sum::<f64>() / values.len() as f64, mean, 1e-5),
            "{name}"
        );
    }
}
