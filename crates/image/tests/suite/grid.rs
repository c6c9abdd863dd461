use meshwright_image::{Grid, Image};
use meshwright_mesh_core::{Point, Transform, Vector};
use nalgebra::Matrix3;

use crate::images::{TYPES, noise, oblique_grid, row, unit_grid};

#[test]
fn the_first_index_runs_fastest() {
    let image = Image::new(unit_grid([2, 3, 4]), (0..24).collect::<Vec<u8>>()).unwrap();
    let found = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [2, 0, 0]].map(|voxel| image.get(voxel));
    assert_eq!(found, [Some(1.0), Some(2.0), Some(6.0), None]);
}

#[test]
fn spacing_origin_and_direction_place_the_voxels() {
    let direction = Matrix3::from_columns(&[Vector::y(), -Vector::x(), Vector::z()]);
    let (spacing, origin) = (Vector::new(2.0, 3.0, 4.0), Point::new(10.0, 20.0, 30.0));
    let grid = Grid::from_parts([5, 3, 1], spacing, origin, direction).unwrap();
    assert_eq!(
        (grid.spacing(), grid.origin(), grid.direction()),
        (spacing, origin, direction)
    );
    assert_eq!(grid.position([1, 2, 0]), Point::new(4.0, 22.0, 30.0));
    assert_eq!(grid.center(), Point::new(7.0, 24.0, 30.0));
    assert_eq!(grid.bounds().min, Point::new(2.5, 19.0, 28.0));
    assert_eq!(grid.bounds().max, Point::new(11.5, 29.0, 32.0));
}

#[test]
fn what_is_not_an_image_is_refused() {
    assert!(Grid::new([4, 0, 4], Transform::identity()).is_err());
    assert!(Grid::new([usize::MAX, 2, 1], Transform::identity()).is_err());
    assert!(Grid::with_spacing([1; 3], Vector::new(1.0, -1.0, 1.0)).is_err());
    for direction in [
        Matrix3::identity() * 2.0,
        Matrix3::from_columns(&[Vector::x(); 3]),
    ] {
        assert!(Grid::from_parts([1; 3], Vector::repeat(1.0), Point::origin(), direction).is_err());
    }
    let error = Image::new(unit_grid([2, 2, 2]), vec![0u8; 7]).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the shape [2, 2, 2] needs 8 samples, but there are 7"
    );
}

#[test]
fn serde_keeps_every_bit_and_checks_what_it_reads() {
    let images = TYPES.map(|sample_type| noise(oblique_grid([3, 2, 2]), sample_type, 100.0));
    for image in images
        .into_iter()
        .chain([row(vec![f64::NAN, f64::INFINITY])])
    {
        let text = serde_json::to_string(&image).unwrap();
        let read: Image = serde_json::from_str(&text).unwrap();
        assert_eq!(
            (read.grid(), read.sample_type()),
            (image.grid(), image.sample_type())
        );
        assert_eq!(read.samples().as_bytes(), image.samples().as_bytes());
        assert!(
            serde_json::from_str::<Image>(&text.replace("\"shape\":[", "\"shape\":[1")).is_err()
        );
    }
}
