use meshwright_image::{Grid, Image, SampleType};
use meshwright_mesh_core::{Point, Vector, transform};
use meshwright_projection::{MapImageOptions, map_image};
use meshwright_testkit::{random_pose, seeded};

use crate::{assert_close, cloud, linear, values};

#[test]
fn nodes_read_a_linear_image_exactly_and_hold_nan_outside_it() {
    let grid = Grid::with_spacing([4; 3], Vector::new(1.0, 2.0, 0.5)).unwrap();
    let value =
        |[i, j, k]: [usize; 3]| linear(&Point::new(i as f64, 2.0 * j as f64, 0.5 * k as f64));
    let image = Image::from_fn(grid, SampleType::Float64, value).unwrap();
    let (target, pose) = (
        cloud(&[[0.3, 4.5, 1.2], [9.0, 0.0, 0.0]]),
        random_pose(&mut seeded(1), 50.0),
    );
    let mut options = MapImageOptions::default();
    options.target_from_source = Some(pose);
    let mapped = map_image(&image, &transform(&target, &pose).unwrap(), &options).unwrap();
    assert_close(
        values(&mapped, "intensity"),
        [-11.3, f64::NAN],
        1e-5,
        "image",
    );
    assert_eq!(
        (mapped.mapped, mapped.unmapped, mapped.warnings.len()),
        (1, 1, 1)
    );
    let fault = map_image(&image, &target, &options).unwrap_err();
    assert!(fault.to_string().contains("does not reach any"));
}
