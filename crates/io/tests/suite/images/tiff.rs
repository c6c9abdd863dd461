use std::{fs, io::Cursor, path::Path};

use meshwright_image::LengthUnit;
use meshwright_io::{
    ImageFormat::*, ImageReadOptions, is_image, read_image, read_image_bytes, write_image,
};
use tiff::encoder::{TiffEncoder, colortype};

use super::{ramp, read, refusal, sample_bytes, write};
use crate::files::{assert_mentions, assert_warns};

/// A file with a page of one row for each of `rows`.
fn pages(rows: &[&[u8]]) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut bytes).unwrap();
    for row in rows {
        encoder
            .write_image::<colortype::Gray8>(row.len() as u32, 1, row)
            .unwrap();
    }
    bytes.into_inner()
}

fn write_slices(folder: &Path, numbers: impl IntoIterator<Item = u8>) {
    for number in numbers {
        fs::write(
            folder.join(format!("Slice_{number}.TIF")),
            pages(&[&[number]]),
        )
        .unwrap();
    }
}

#[test]
fn slices_come_in_natural_order() {
    let folder = tempfile::tempdir().unwrap();
    write_slices(folder.path(), 8..=12);
    fs::write(
        folder.path().join("._Slice_8.TIF"),
        "of the operating system",
    )
    .unwrap();
    fs::write(folder.path().join("scan.log"), "of the scanner").unwrap();
    assert!(is_image(folder.path()));
    let loaded = read_image(folder.path(), &Default::default()).unwrap();
    assert_eq!(loaded.image.samples().as_bytes(), [8, 9, 10, 11, 12]);
    assert_warns(&loaded.warnings, &["scan.log", "no spacing"]);
}

#[test]
fn a_missing_or_foreign_slice_is_refused_by_name() {
    for (name, bytes, parts) in [
        (
            "Slice_5.TIF",
            pages(&[&[5]]),
            ["missing", "Slice_3 and Slice_5"],
        ),
        ("preview.tif", pages(&[&[0]]), ["preview", "not numbered"]),
        (
            "Slice_4.TIF",
            pages(&[&[4, 4]]),
            ["Slice_4.TIF", "2 × 1 pixels"],
        ),
        (
            "Slice_4.TIF",
            pages(&[&[4], &[4]]),
            ["Slice_4.TIF", "2 pages"],
        ),
        ("Slice_4.TIF", Vec::new(), ["Slice_4.TIF", "empty"]),
    ] {
        let folder = tempfile::tempdir().unwrap();
        write_slices(folder.path(), 1..=3);
        fs::write(folder.path().join(name), bytes).unwrap();
        assert_mentions(
            read_image(folder.path(), &Default::default()).unwrap_err(),
            &parts,
        );
    }
}

#[test]
fn a_folder_of_slices_is_written_once_and_comes_back() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("slices/");
    write_image(&path, &ramp(), &Default::default()).unwrap();
    assert_eq!(
        read_image(&path, &Default::default()).unwrap().image,
        ramp()
    );
    assert_mentions(
        write_image(&path, &ramp(), &Default::default()).unwrap_err(),
        &["not empty"],
    );
}

#[test]
fn the_unit_is_read_and_the_spacing_can_be_replaced() {
    let mut options = ImageReadOptions::default();
    options.spacing = Some([3.0, 4.0, 5.0]);
    for name in ["imagej.tif", "ome.tif"] {
        let loaded = read_image_bytes(&sample_bytes(name), Tiff, &options).unwrap();
        assert_eq!(loaded.image.grid().spacing().as_slice(), [3.0, 4.0, 5.0]);
        assert_eq!(loaded.image.grid().unit(), Some(LengthUnit::Micrometer));
    }
}

#[test]
fn pages_that_make_no_grey_stack_are_refused() {
    assert_mentions(refusal(Tiff, &pages(&[&[1], &[1, 2]])), &["page 2"]);
    let rgb = |pixel: [u8; 3]| {
        let mut bytes = Cursor::new(Vec::new());
        TiffEncoder::new(&mut bytes)
            .unwrap()
            .write_image::<colortype::RGB8>(1, 1, &pixel)
            .unwrap();
        bytes.into_inner()
    };
    assert_eq!(read(Tiff, &rgb([7; 3])).image.samples().as_bytes(), [7]);
    assert_mentions(refusal(Tiff, &rgb([7, 7, 8])), &["coloured"]);
}

#[test]
fn a_direction_that_tiff_cannot_hold_is_reported() {
    let turned = read(Nifti, &sample_bytes("version_2.nii")).image;
    assert_warns(&write(&turned, Tiff).1, &["direction"]);
}
