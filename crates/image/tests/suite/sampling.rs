use meshwright_image::{Image, SampleOptions, SampleType, sample};
use meshwright_mesh_core::Point;

use crate::images::{noise, oblique_grid, row, voxels};

#[test]
fn every_order_passes_through_the_voxels() {
    let image = noise(oblique_grid([40, 30, 20]), SampleType::Float64, 1.0);
    let centers: Vec<Point> = voxels([40, 30, 20])
        .map(|voxel| image.grid().position(voxel))
        .collect();
    for order in 0..=5 {
        let mut options = SampleOptions::default();
        options.order = order;
        let sampled = sample(&image, &centers, &options).unwrap();
        assert_eq!((sampled.values.len(), sampled.outside), (centers.len(), 0));
        let expected = image.samples().to_f64();
        assert!(
            sampled
                .values
                .iter()
                .zip(expected)
                .all(|(a, b)| (a - b).abs() < 1e-9)
        );
    }
}

#[test]
fn the_image_ends_at_the_faces_of_its_voxels() {
    let image: Image = row(vec![10u8, 11]);
    let points = [-0.6, -0.5, 0.25, 1.5, 1.6, 1e300].map(|x| Point::new(x, 0.4, -0.5));
    let sampled = sample(&image, &points, &SampleOptions::default()).unwrap();
    assert_eq!(
        format!("{:?}", sampled.values),
        "[NaN, 10.0, 10.25, 11.0, NaN, NaN]"
    );
    assert_eq!(sampled.outside, 3);
}

#[test]
fn a_point_that_is_not_finite_is_an_error() {
    let (image, options) = (row(vec![1u8]), SampleOptions::default());
    assert!(sample(&image, &[Point::new(f64::NAN, 0.0, 0.0)], &options).is_err());
    assert!(sample(&image, &[], &options).unwrap().values.is_empty());
}
