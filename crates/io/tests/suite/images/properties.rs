//! Random images come back, and damaged files never cause a panic.

use std::{fs, ops::ControlFlow};

use meshwright_image::{Grid, Image, LengthUnit, SampleType::*, Samples};
use meshwright_io::{
    Error, ImageFormat, ImageFormat::*, ImageReadOptions, ImageWriteOptions, read_image_bytes,
    write_image,
};
use meshwright_mesh_core::{Progress, Transform, Vector};
use meshwright_testkit::{random_pose, seeded};
use rand::RngExt;

use super::{ramp, read, write};
use crate::{damage::corrupted, files::sample_paths};

#[test]
fn random_images_come_back_with_every_bit_and_in_their_place() {
    let types = [Uint8, Int8, Uint16, Int16, Uint32, Int32, Float32, Float64];
    for seed in 0..64 {
        let (rng, sample_type) = (&mut seeded(seed), types[seed as usize % types.len()]);
        let shape = [(); 3].map(|()| rng.random_range(1..9));
        let bytes: Vec<u8> = (0..shape.iter().product::<usize>() * sample_type.size())
            .map(|_| rng.random())
            .collect();
        let spacing = Vector::from_fn(|_, _| rng.random_range(0.1..3.0));
        for format in [Nifti, NiftiGz, Tiff] {
            let pose = random_pose(rng, 50.0);
            let mirror = if rng.random() { -1.0 } else { 1.0 };
            let direction = if format == Tiff {
                *Transform::identity().linear()
            } else {
                pose.linear() * mirror
            };
            let grid = Grid::from_parts(shape, spacing, (*pose.translation()).into(), direction);
            let grid = grid
                .unwrap()
                .with_unit(rng.random_bool(0.5).then_some(LengthUnit::Micrometer));
            let image =
                Image::new(grid, Samples::from_bytes(sample_type, &bytes).unwrap()).unwrap();

            let (file, warnings) = write(&image, format);
            let copy = read(format, &file);
            let (found, case) = (copy.image.grid(), format!("seed {seed}, {format}"));
            assert_eq!([warnings, copy.warnings].concat(), [""; 0], "{case}");
            assert_eq!(
                (copy.image.sample_type(), copy.image.samples().as_bytes()),
                (sample_type, &bytes[..])
            );
            assert_eq!(
                (found.shape(), found.unit()),
                (shape, grid.unit()),
                "{case}"
            );
            let error = found.world_from_voxel().matrix() - grid.world_from_voxel().matrix();
            assert!(error.amax() < 1e-5, "{case}");
        }
    }
}

fn samples() -> impl Iterator<Item = (ImageFormat, Vec<u8>)> {
    let paths = sample_paths("images").into_iter();
    paths.map(|path| {
        (
            ImageFormat::from_path(&path).unwrap(),
            fs::read(path).unwrap(),
        )
    })
}

#[test]
fn a_cut_file_is_refused_unless_all_of_the_image_is_there() {
    for (format, bytes) in samples().chain([(Tiff, write(&ramp(), Tiff).0)]) {
        let whole = read(format, &bytes).image;
        for length in 0..bytes.len() {
            if let Ok(cut) = read_image_bytes(&bytes[..length], format, &Default::default()) {
                assert_eq!(
                    cut.image,
                    whole,
                    "{format} of {} bytes, cut to {length}",
                    bytes.len()
                );
            }
        }
    }
}

#[test]
fn no_corruption_panics_and_whatever_is_read_keeps_to_the_limits() {
    let (rng, mut options) = (&mut seeded(7), ImageReadOptions::default());
    options.limits.max_expanded_bytes = 1 << 20;
    for (format, bytes) in samples() {
        for _ in 0..600 {
            if let Ok(loaded) = read_image_bytes(&corrupted(&bytes, rng), format, &options) {
                assert!(loaded.image.grid().voxel_count() <= 1 << 20);
            }
        }
    }
}

#[test]
fn every_reader_keeps_to_the_limit_on_expansion_and_can_be_cancelled() {
    let (mut limited, mut cancelled) = <(ImageReadOptions, ImageReadOptions)>::default();
    limited.limits.max_expanded_bytes = 9 * 6 * 3 * 2 - 1;
    cancelled.progress = Progress::new(|_| ControlFlow::Break(()));
    for (format, bytes) in samples() {
        assert!(matches!(
            read_image_bytes(&bytes, format, &limited),
            Err(Error::LimitExceeded { .. })
        ));
        assert!(matches!(
            read_image_bytes(&bytes, format, &cancelled),
            Err(Error::Cancelled(_))
        ));
    }
}

#[test]
fn an_interrupted_write_leaves_nothing() {
    let (folder, mut options) = (tempfile::tempdir().unwrap(), ImageWriteOptions::default());
    options.progress = Progress::new(|step| match step.done {
        0 => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    });
    for name in ["a.nii", "a.nii.gz", "a.tif", "slices/"] {
        let outcome = write_image(folder.path().join(name), &ramp(), &options);
        assert!(matches!(outcome, Err(Error::Cancelled(_))), "{name}");
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}
