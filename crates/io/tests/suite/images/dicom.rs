use std::{collections::BTreeMap, fs};

use meshwright_image::SampleType;
use meshwright_io::{Error, ImageFormat::Dicom, ImageReadOptions, LoadedImage, read_image};
use meshwright_mesh_core::Point;

use super::refusal;
use crate::files::{assert_mentions, assert_warns};

type Tag = (u16, u16);

const IMAGE_TYPE: Tag = (0x08, 0x08);
const THICKNESS: Tag = (0x18, 0x50);
const SERIES: Tag = (0x20, 0x11);
const INSTANCE: Tag = (0x20, 0x13);
const POSITION: Tag = (0x20, 0x32);
const ORIENTATION: Tag = (0x20, 0x37);
const SPACING: Tag = (0x28, 0x30);
const BITS_STORED: Tag = (0x28, 0x101);
const SIGNED: Tag = (0x28, 0x103);
const INTERCEPT: Tag = (0x28, 0x1052);
const SLOPE: Tag = (0x28, 0x1053);
const PIXELS: Tag = (0x7FE0, 0x10);

/// The elements of an axial slice of two pixels in a row.
#[derive(Clone)]
struct Slice(BTreeMap<Tag, Vec<u8>>);

impl Slice {
    /// Both pixels hold `z`, and the numbers run against the positions.
    fn at(z: u8) -> Self {
        let (rows, columns, bits) = ((0x28, 0x10), (0x28, 0x11), (0x28, 0x100));
        Self(BTreeMap::new())
            .with(IMAGE_TYPE, "ORIGINAL\\PRIMARY\\AXIAL")
            .with(THICKNESS, "5")
            .with(SERIES, "1")
            .with(INSTANCE, (100 - z / 2).to_string())
            .with(POSITION, format!("10\\20\\{z}"))
            .with(ORIENTATION, "1\\0\\0\\0\\1\\0")
            .with(SPACING, "0.75\\0.5")
            .with(rows, [1, 0])
            .with(columns, [2, 0])
            .with(bits, [16, 0])
            .with(PIXELS, [z, 0, z, 0])
    }

    fn with(mut self, tag: Tag, value: impl AsRef<[u8]>) -> Self {
        self.0.insert(tag, value.as_ref().to_vec());
        self
    }

    /// In the implicit little-endian syntax, without a preamble.
    fn bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for (&(group, element), value) in &self.0 {
            let length = value.len().next_multiple_of(2);
            bytes.extend(
                [group, element, length as u16, 0]
                    .map(u16::to_le_bytes)
                    .concat(),
            );
            bytes.extend(value.iter().chain(b" ").take(length));
        }
        bytes
    }
}

/// Reads a folder whose files are named `IM0`, `IM1` and so on.
fn read_with(slices: &[Slice], options: &ImageReadOptions) -> Result<LoadedImage, Error> {
    let folder = tempfile::tempdir().unwrap();
    for (at, slice) in slices.iter().enumerate() {
        fs::write(folder.path().join(format!("IM{at}")), slice.bytes()).unwrap();
    }
    read_image(folder.path(), options)
}

fn read(slices: &[Slice]) -> Result<LoadedImage, Error> {
    read_with(slices, &Default::default())
}

fn values(loaded: LoadedImage) -> Vec<f64> {
    loaded.image.samples().to_f64()
}

#[test]
fn slices_are_ordered_and_spaced_by_position() {
    let loaded = read(&[4, 8, 6].map(Slice::at)).unwrap();
    assert_eq!(loaded.warnings, [""; 0]);
    assert_eq!(loaded.image.grid().spacing().as_slice(), [0.5, 0.75, 2.0]);
    assert_eq!(
        loaded.image.grid().position([1, 0, 2]),
        Point::new(-10.5, -20.0, 8.0)
    );
    assert_eq!(values(loaded), [4.0, 4.0, 6.0, 6.0, 8.0, 8.0]);
}

#[test]
fn each_slice_has_its_own_rescale() {
    let first = Slice::at(4).with(SLOPE, "1").with(INTERCEPT, "-1024");
    let loaded = read(&[first.clone(), Slice::at(6).with(SLOPE, "2")]).unwrap();
    assert_eq!(loaded.image.sample_type(), SampleType::Int16);
    assert_eq!(values(loaded), [-1020.0, -1020.0, 12.0, 12.0]);
    let loaded = read(&[first, Slice::at(6).with(SLOPE, "0.25")]).unwrap();
    assert_eq!(values(loaded), [-1020.0, -1020.0, 1.5, 1.5]);
}

#[test]
fn spare_bits_are_dropped_and_the_sign_is_extended() {
    let slice = Slice::at(0)
        .with(BITS_STORED, [12, 0])
        .with(PIXELS, [0xFF, 0x0F, 0x01, 0xF0]);
    assert_eq!(
        values(read(std::slice::from_ref(&slice)).unwrap()),
        [4095.0, 1.0]
    );
    assert_eq!(
        values(read(&[slice.with(SIGNED, [1, 0])]).unwrap()),
        [-1.0, 1.0]
    );
}

#[test]
fn a_tilted_gantry_gives_a_skewed_grid() {
    let loaded =
        read(&[0, 2, 4].map(|z| Slice::at(z).with(ORIENTATION, "1\\0\\0\\0\\0.96\\0.28"))).unwrap();
    let grid = loaded.image.grid();
    assert!((grid.position([0, 0, 2]) - Point::new(-10.0, -20.0, 4.0)).norm() < 1e-12);
    assert!((grid.position([0, 1, 0]) - Point::new(-10.0, -20.72, 0.21)).norm() < 1e-12);
    assert_warns(&loaded.warnings, &["tilted by 16.26°"]);
}

#[test]
fn slices_that_make_no_regular_grid_are_refused_by_name() {
    for (last, parts) in [
        (Slice::at(8), ["a slice is missing", "IM2 and IM3"]),
        (Slice::at(7), ["unevenly spaced", "IM2 and IM3"]),
        (Slice::at(4), ["the same position", "IM2 and IM3"]),
        (
            Slice::at(6).with(POSITION, "13\\20\\6"),
            ["not in line", "IM1"],
        ),
        (Slice::at(6).with(POSITION, ""), ["no position", "IM3"]),
        (
            Slice::at(6).with(ORIENTATION, "0\\1\\0\\1\\0\\0"),
            ["another orientation", "IM3"],
        ),
        (
            Slice::at(6).with(SPACING, "1\\1"),
            ["another pixel spacing", "IM3"],
        ),
        (Slice::at(6).with(PIXELS, [0, 0]), ["need 4 bytes", "IM3"]),
    ] {
        let slices = [Slice::at(0), Slice::at(2), Slice::at(4), last];
        assert_mentions(read(&slices).unwrap_err(), &parts);
    }
}

#[test]
fn one_of_several_series_must_be_chosen() {
    let slices = [0, 2, 10, 12].map(|z| Slice::at(z).with(SERIES, if z < 10 { "1" } else { "7" }));
    assert_mentions(read(&slices).unwrap_err(), &["2 series", "7 \"\" (2 files"]);
    let mut options = ImageReadOptions::default();
    options.series = Some("7".to_owned());
    assert_eq!(
        values(read_with(&slices, &options).unwrap()),
        [10.0, 10.0, 12.0, 12.0]
    );
}

#[test]
fn one_of_several_echoes_must_be_chosen() {
    let echo = |z| {
        Slice::at(z)
            .with(INSTANCE, "200")
            .with(PIXELS, [9, 0, z, 0])
    };
    let slices = [echo(0), Slice::at(0), Slice::at(2), echo(2)];
    assert_mentions(read(&slices).unwrap_err(), &["2 volumes"]);
    let mut options = ImageReadOptions::default();
    options.volume = Some(1);
    assert_eq!(
        values(read_with(&slices, &options).unwrap()),
        [9.0, 0.0, 9.0, 2.0]
    );
}

#[test]
fn a_localizer_is_left_out_by_name() {
    let scout = Slice::at(50).with(IMAGE_TYPE, "ORIGINAL\\PRIMARY\\LOCALIZER");
    let loaded = read(&[Slice::at(0), scout, Slice::at(2)]).unwrap();
    assert_warns(&loaded.warnings, &["localizer", "IM1"]);
    assert_eq!(loaded.image.grid().shape(), [2, 1, 2]);
}

#[test]
fn endless_nesting_meets_the_limit() {
    let level = b"\x08\0\x10\0\xFF\xFF\xFF\xFF\xFE\xFF\0\xE0\xFF\xFF\xFF\xFF";
    assert_mentions(refusal(Dicom, &level.repeat(10_000)), &["max_nesting"]);
}
