use std::ops::ControlFlow;

use meshwright_image::{Grid, Image, Mask, ResampleOptions, SampleType, Threshold, resample};
use meshwright_mesh_core::{Point, Progress, Transform, Vector};
use meshwright_register::{
    Error, ImageAlignOptions, ImageAlignment, ImageCenter, axis_align_image, image_axis_alignment,
};
use meshwright_testkit::{random_pose, seeded};
use nalgebra::Matrix3;

use crate::axis::{METHODS, ORDERS};

const SIDES: Vector = Vector::new(100.0, 50.0, 20.0);

/// About 128 along each side, around the origin.
fn grid(spacing: [f64; 3]) -> Grid {
    let shape = spacing.map(|step| (128.0 / step) as usize);
    let origin = [0, 1, 2].map(|axis| -spacing[axis] * (shape[axis] - 1) as f64 / 2.0);
    Grid::from_parts(shape, spacing.into(), origin.into(), Matrix3::identity()).unwrap()
}

fn in_block(at: &Point) -> bool {
    (0..3).all(|axis| at[axis].abs() < SIDES[axis] / 2.0)
}

/// What `value` gives for the points of an object, put in `pose`.
fn scan(grid: Grid, pose: &Transform, value: impl Fn(&Point) -> f64 + Sync) -> Image {
    let object_from_voxel = pose.inverse() * *grid.world_from_voxel();
    let value = |voxel: [usize; 3]| {
        value(&object_from_voxel.apply(&voxel.map(|index| index as f64).into()))
    };
    Image::from_fn(grid, SampleType::Int16, value).unwrap()
}

fn block(grid: Grid, pose: &Transform) -> Image {
    scan(grid, pose, |at| if in_block(at) { 1000.0 } else { 0.0 })
}

fn bright_voxels(image: &Image) -> f64 {
    Mask::new(image, Threshold::Above(500.0)).unwrap().count() as f64
}

/// The largest angle between a side of the block and the axis that `order` gives it.
fn degrees_off(found: &ImageAlignment, pose: &Transform, order: [usize; 3]) -> f64 {
    let turn = found.aligned_from_input.linear() * pose.linear();
    assert!((turn.determinant() - 1.0).abs() < 1e-9);
    let off = |side: usize| {
        turn[(order[2 - side], side)]
            .abs()
            .min(1.0)
            .acos()
            .to_degrees()
    };
    (0..3).map(off).fold(0.0, f64::max)
}

#[test]
fn a_voxelised_block_comes_out_straight_in_each_order_with_its_volume() {
    let mut rng = seeded(1);
    for spacing in [[1.0; 3], [0.8, 1.1, 2.5]] {
        for order in ORDERS {
            let pose = random_pose(&mut rng, 5.0);
            let image = block(grid(spacing), &pose);
            let mut options = ImageAlignOptions::default();
            options.axis_order = order;
            let aligned = axis_align_image(&image, &options).unwrap();
            assert!(degrees_off(&aligned.alignment, &pose, order) < 1.0);
            assert!(aligned.alignment.warnings.is_empty());
            assert_eq!(
                (aligned.image.grid(), aligned.image.sample_type()),
                (image.grid(), SampleType::Int16)
            );
            let kept = bright_voxels(&aligned.image) / bright_voxels(&image);
            assert!((kept - 1.0).abs() < 0.02, "{spacing:?}, {order:?}: {kept}");

            // The result itself, and not only its matrix, holds the block around its middle.
            let mask = Mask::new(&aligned.image, Threshold::Midrange).unwrap();
            let ends = mask.runs().flat_map(|run| {
                [run.i.start, run.i.end - 1].map(|i| image.grid().position([i, run.j, run.k]))
            });
            let reach = ends.fold(Vector::zeros(), |reach, end| reach.sup(&end.coords.abs()));
            for (side, &axis) in SIDES.iter().zip(order.iter().rev()) {
                assert!((reach[axis] - side / 2.0).abs() <= spacing[axis].max(1.5));
            }
        }
    }
}

#[test]
fn an_object_ends_in_one_pose_wherever_it_starts() {
    let notched =
        |at: &Point| f64::from(in_block(at) && !(at.x < -10.0 && at.y < 0.0 && at.z < 3.0));
    let mut rng = seeded(2);
    for method in METHODS {
        let mut options = ImageAlignOptions::default();
        options.method = method;
        let turns = [(); 6].map(|()| {
            let pose = random_pose(&mut rng, 5.0);
            let found = image_axis_alignment(&scan(grid([2.0; 3]), &pose, notched), &options);
            found.unwrap().aligned_from_input.linear() * pose.linear()
        });
        assert!(turns.iter().all(|turn| (turn - turns[0]).amax() < 0.03));
        assert!(turns[0].m11 > 0.95, "the heavy end is positive");
    }
}

#[test]
fn the_centre_goes_to_the_middle_stays_or_goes_to_a_voxel() {
    let pose = random_pose(&mut seeded(3), 6.0);
    let image = block(grid([2.0, 2.0, 1.5]), &pose);
    let own = pose.apply(&Point::origin());
    for (center, expected) in [
        (r#""image""#, Point::origin()),
        (r#""object""#, own),
        ("[30, 20, 50]", image.grid().position([30, 20, 50])),
    ] {
        let mut options = ImageAlignOptions::default();
        options.center = serde_json::from_str(center).unwrap();
        let found = image_axis_alignment(&image, &options).unwrap();
        assert!((found.aligned_from_input.apply(&own) - expected).norm() < 0.3);
        assert!((found.center - expected).norm() < 0.3);
    }
}

#[test]
fn specks_do_not_steer_the_largest_object() {
    let pose = random_pose(&mut seeded(4), 0.0);
    let is_speck = |at: &Point| (at - Point::new(30.0, -30.0, 40.0)).norm() < 3.0;
    let image = scan(grid([2.0; 3]), &pose, |at| {
        f64::from(in_block(at) || is_speck(at))
    });
    let mut options = ImageAlignOptions::default();
    assert!(image_axis_alignment(&image, &options).unwrap().extents.z > 40.0);
    options.largest_object = true;
    let found = image_axis_alignment(&image, &options).unwrap();
    assert!(degrees_off(&found, &pose, [2, 1, 0]) < 1.0 && (found.extents - SIDES).amax() < 1.0);
}

#[test]
fn a_coarser_or_finer_copy_finds_the_same_box_for_the_same_grid() {
    let pose = random_pose(&mut seeded(5), 3.0);
    let image = block(grid([2.0; 3]), &pose);
    for scale in [0.5, 1.5] {
        let mut options = ImageAlignOptions::default();
        options.scale = scale;
        let found = image_axis_alignment(&image, &options).unwrap();
        assert!(
            degrees_off(&found, &pose, [2, 1, 0]) < 1.0 && (found.extents - SIDES).amax() < 2.0
        );
        assert_eq!(&found.grid, image.grid());
    }
}

#[test]
fn what_is_cut_off_is_reported_unless_the_image_grows() {
    let slab = Grid::from_parts(
        [60, 30, 20],
        Vector::repeat(2.0),
        Point::new(-59.0, -29.0, -19.0),
        Matrix3::identity(),
    );
    let image = block(slab.unwrap(), &Transform::identity());
    let mut options = ImageAlignOptions::default();
    options.axis_order = [0, 1, 2];
    let cut = axis_align_image(&image, &options).unwrap();
    // 40 of the length of 100 is left.
    assert_eq!(cut.alignment.cut_voxels as f64, 0.6 * bright_voxels(&image));
    assert!(cut.alignment.warnings[0].contains("cut off"));

    options.expand = true;
    let whole = axis_align_image(&image, &options).unwrap();
    assert_eq!(whole.image.grid().shape(), [60, 30, 52]);
    assert_eq!(bright_voxels(&whole.image), bright_voxels(&image));
    assert!(whole.alignment.warnings.is_empty());
}

#[test]
fn the_transform_and_the_grid_move_a_label_mask_in_step() {
    let pose = random_pose(&mut seeded(6), 3.0);
    let label = |at: &Point| f64::from(in_block(at)) * if at.x > 0.0 { 900.0 } else { 700.0 };
    let (image, labels) = (
        block(grid([2.0; 3]), &pose),
        scan(grid([2.0; 3]), &pose, label),
    );
    let (mut options, mut nearest) = (ImageAlignOptions::default(), ResampleOptions::default());
    (options.order, nearest.order) = (0, 0);
    let aligned = axis_align_image(&image, &options).unwrap();
    let found = image_axis_alignment(&image, &options).unwrap();
    assert_eq!(found, aligned.alignment);
    let labels = resample(&labels, &found.aligned_from_input, &found.grid, &nearest).unwrap();
    for (label, grey) in labels
        .samples()
        .to_f64()
        .into_iter()
        .zip(aligned.image.samples().to_f64())
    {
        assert!([(0.0, 0.0), (700.0, 1000.0), (900.0, 1000.0)].contains(&(label, grey)));
    }
}

#[test]
fn new_corners_are_background_even_where_zero_is_not() {
    let pose = random_pose(&mut seeded(7), 0.0);
    let image = scan(grid([4.0; 3]), &pose, |at| {
        if in_block(at) { 40.0 } else { -1000.0 }
    });
    let aligned = axis_align_image(&image, &ImageAlignOptions::default()).unwrap();
    assert_eq!(
        (aligned.alignment.fill, aligned.image.get([0; 3])),
        (-1000.0, Some(-1000.0))
    );
}

#[test]
fn on_a_mirrored_oblique_and_distant_grid_the_block_lies_along_the_voxels() {
    let tilt = nalgebra::Rotation3::from_euler_angles(0.2, -0.1, 0.15).into_inner();
    let place = Transform::from_parts(tilt, Vector::repeat(1e6)).unwrap();
    let mirror = Transform::from_parts(
        Matrix3::from_diagonal(&Vector::new(-1.0, 1.0, 1.0)),
        Vector::zeros(),
    );
    let plain = grid([2.0; 3]);
    let oblique = Grid::new(
        plain.shape(),
        place * mirror.unwrap() * *plain.world_from_voxel(),
    )
    .unwrap();
    let pose = place * random_pose(&mut seeded(8), 3.0);
    let found =
        image_axis_alignment(&block(oblique, &pose), &ImageAlignOptions::default()).unwrap();
    let among_voxels = tilt.transpose() * found.aligned_from_input.linear() * pose.linear();
    assert!((among_voxels.abs() - Matrix3::identity()).amax() < 1f64.to_radians());
    assert!(!found.aligned_from_input.mirrors() && found.warnings[0].contains("oblique"));
}

#[test]
fn bad_input_is_named() {
    let image = block(grid([8.0; 3]), &Transform::identity());
    for (options, cause) in [
        (
            r#"{"threshold": 1000}"#,
            "no voxel is above 1000: the image's values run from 0 to 1000",
        ),
        (
            r#"{"threshold": -1}"#,
            "every voxel is above -1: the image's values run from 0 to 1000",
        ),
        (r#"{"scale": 0}"#, "scale must be"),
        (r#"{"scale": 0.01}"#, "too coarse"),
        (r#"{"order": 6}"#, "from 0 to 5"),
        (r#"{"axis_order": [2, 2, 0]}"#, "axis_order must be"),
    ] {
        let error = axis_align_image(&image, &serde_json::from_str(options).unwrap()).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    let mut options = ImageAlignOptions::default();
    options.center = ImageCenter::Voxel([f64::NAN; 3]);
    assert!(
        axis_align_image(&image, &options)
            .unwrap_err()
            .to_string()
            .starts_with("center must be")
    );
    options = ImageAlignOptions::default();
    options.progress = Progress::new(|_| ControlFlow::Break(()));
    assert!(matches!(
        axis_align_image(&image, &options),
        Err(Error::Cancelled(_))
    ));
}
