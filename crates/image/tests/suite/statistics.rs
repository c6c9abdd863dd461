use meshwright_image::{Error, Image, SampleType, Statistics, StatisticsOptions, statistics};

use crate::images::{row, unit_grid};

fn with_blocks_of(size: usize, image: &Image) -> Result<Statistics, Error> {
    let mut options = StatisticsOptions::default();
    options.block_size = size;
    statistics(image, &options)
}

#[test]
fn snr_is_the_mean_over_whole_blocks() {
    // The blocks have ratios 2 / 1 and 12 / 2; the constant one counts as 7.
    let found = with_blocks_of(2, &row(vec![1u8, 3, 10, 14, 7, 7, 245])).unwrap();
    assert_eq!(
        (found.min, found.max, found.mean, found.snr),
        (1.0, 245.0, 41.0, 5.0)
    );
}

#[test]
fn blocks_are_thirty_voxels_a_side_or_as_long_as_the_image() {
    // Each block alternates by 1 about its own level, far from zero.
    let level =
        |[i, j, k]: [usize; 3]| 1e9 + (100 * (i / 30 + 2 * (k / 30))) as f64 + [-1.0, 1.0][j % 2];
    let image = Image::from_fn(unit_grid([60, 40, 60]), SampleType::Float64, level).unwrap();
    let found = statistics(&image, &StatisticsOptions::default()).unwrap();
    assert!((found.snr - (1e9 + 150.0)).abs() < 1e-3 && (found.mean - (1e9 + 150.0)).abs() < 1e-6);
    assert_eq!(with_blocks_of(30, &row(vec![1u8, 3])).unwrap().snr, 2.0);
}

#[test]
fn values_that_are_not_finite_are_counted_and_left_out() {
    let found = with_blocks_of(30, &row(vec![f32::NAN, 1.0, f32::INFINITY, 3.0])).unwrap();
    assert_eq!(
        (found.max, found.mean, found.snr, found.non_finite),
        (3.0, 2.0, 2.0, 2)
    );
    assert_eq!(
        with_blocks_of(30, &row(vec![f32::NAN])),
        Err(Error::NoFiniteValue)
    );
    assert!(with_blocks_of(0, &row(vec![1u8])).is_err());
}
