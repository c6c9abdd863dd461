use std::{f64::consts::FRAC_PI_2, ops::ControlFlow};

use meshwright_image::{
    Boundary, Error, Grid, Image, SampleType, Samples, TransformOptions, resample, transform, zoom,
};
use meshwright_mesh_core::{Point, Progress, Transform, Vector};

use crate::images::{
    TYPES, noise, oblique_grid, of_order, row, shift, turn_about, unit_grid, voxels,
};

#[test]
fn the_identity_returns_each_integer_type_exactly_at_each_order() {
    for sample_type in TYPES.into_iter().filter(|t| t.is_integer()) {
        let top = 256f64.powi(sample_type.size() as i32);
        let image = noise(oblique_grid([70, 19, 18]), sample_type, top);
        for order in 0..=5 {
            let same = resample(
                &image,
                &Transform::identity(),
                image.grid(),
                &of_order(order),
            );
            assert_eq!(same.unwrap(), image, "order {order}");
        }
    }
}

#[test]
fn a_quarter_turn_moves_voxels_without_losing_the_edge() {
    let image = noise(unit_grid([9, 9, 4]), SampleType::Float64, 1.0);
    let turn = turn_about(image.grid().center(), Vector::z() * FRAC_PI_2);
    let turned = resample(&image, &turn, image.grid(), &of_order(1)).unwrap();
    for [i, j, k] in voxels([9, 9, 4]) {
        assert_eq!(turned.get([8 - j, i, k]), image.get([i, j, k]));
    }
}

#[test]
fn a_turn_is_rigid_in_physical_space_whatever_the_spacing() {
    let grid = oblique_grid([80, 40, 20]);
    let ramp = |at: Point| (at - grid.center()).dot(&Vector::new(1.0, 2.0, 3.0));
    let image = Image::from_fn(grid, SampleType::Float64, |voxel| {
        ramp(grid.position(voxel))
    })
    .unwrap();
    let turn = turn_about(grid.center(), Vector::new(0.4, 0.1, -0.6));
    let mut options = of_order(1);
    options.fill = f64::NAN;
    let turned = resample(&image, &turn, &grid, &options).unwrap();
    let errors = voxels(grid.shape()).map(|voxel| {
        turned.get(voxel).unwrap() - ramp(turn.inverse().apply(&grid.position(voxel)))
    });
    let errors: Vec<f64> = errors.filter(|error| !error.is_nan()).collect();
    assert!(errors.len() > grid.voxel_count() / 2);
    assert!(errors.iter().all(|error| error.abs() < 1e-9));
}

#[test]
fn integers_are_rounded_and_clamped() {
    let moved = |image: Image, order, fill| {
        let mut options = of_order(order);
        options.fill = fill;
        resample(&image, &shift(-0.5, 0.0, 0.0), image.grid(), &options)
            .unwrap()
            .into_samples()
    };
    assert_eq!(
        moved(row(vec![-4i8, -1, 2, 3]), 1, -1e9),
        Samples::Int8(vec![-3, 1, 3, -128])
    );
    let step = moved(row(vec![0u8, 0, 0, 255, 255, 255]), 3, 300.0).to_f64();
    assert_eq!([step[1], step[3], step[5]], [0.0, 255.0, 255.0]);
}

#[test]
fn nan_stays_in_its_voxel_or_is_refused() {
    let image = row(vec![1.0, f32::INFINITY, 3.0, f32::NAN, 5.0]);
    let same = |order| {
        resample(
            &image,
            &Transform::identity(),
            image.grid(),
            &of_order(order),
        )
    };
    assert_eq!(
        same(1).unwrap().samples().as_bytes(),
        image.samples().as_bytes()
    );
    assert_eq!(
        same(3),
        Err(Error::NonFiniteVoxel {
            voxel: [1, 0, 0],
            order: 3
        })
    );
}

#[test]
fn the_result_does_not_depend_on_the_threads() {
    let image = noise(oblique_grid([70, 40, 35]), SampleType::Float32, 1.0);
    let turn = turn_about(image.grid().center(), Vector::new(0.4, 0.1, -0.6));
    let [one, five] = [1, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| {
            [1, 3].map(|order| resample(&image, &turn, image.grid(), &of_order(order)).unwrap())
        })
    });
    assert_eq!(one, five);
}

#[test]
fn zoom_keeps_the_ends_and_the_place() {
    let image = Image::from_fn(oblique_grid([3, 9, 1]), SampleType::Float64, |[i, j, _]| {
        (10 * i + j) as f64
    })
    .unwrap();
    let zoomed = zoom(&image, [1.7, 0.3, 4.0], &of_order(1)).unwrap();
    assert_eq!(zoomed.grid().shape(), [5, 3, 1]);
    for [i, j, k] in voxels([5, 3, 1]) {
        assert_eq!(zoomed.get([i, j, k]), Some((5 * i + 4 * j) as f64));
    }
    assert!((zoomed.grid().position([4, 2, 0]) - image.grid().position([2, 8, 0])).norm() < 1e-9);
}

#[test]
fn transform_warns_of_what_it_cuts_off_unless_it_expands() {
    let image = row(vec![0u8, 0, 9, 9, 9]);
    let mut options = TransformOptions::default();
    let cut = transform(&image, &shift(2.0, 0.0, 0.0), &options).unwrap();
    assert_eq!(cut.image, row(vec![0u8, 0, 0, 0, 9]));
    assert!(cut.warnings[0].starts_with("2 of the 3 voxels above 4.5"));
    assert!(
        transform(&image, &shift(-2.0, 0.0, 0.0), &options)
            .unwrap()
            .warnings
            .is_empty()
    );

    options.expand = true;
    let whole = transform(&image, &shift(-3.0, 0.0, 0.0), &options)
        .unwrap()
        .image;
    assert_eq!(
        whole.samples(),
        &Samples::Uint8(vec![0, 0, 9, 9, 9, 0, 0, 0])
    );
    assert_eq!(whole.grid().origin(), Point::new(-3.0, 0.0, 0.0));
}

#[test]
fn absurd_positions_are_harmless() {
    use Boundary::*;
    let image = Image::new(unit_grid([2, 2, 2]), vec![5u8; 8]).unwrap();
    for boundary in [Constant, Nearest, Reflect, Mirror, GridWrap] {
        for (order, distance) in (0..=5).flat_map(|order| [(order, 1e17), (order, -1e300)]) {
            let mut options = of_order(order);
            (options.boundary, options.fill) = (boundary, 5.0);
            let far = resample(
                &image,
                &shift(distance, 0.3, distance),
                image.grid(),
                &options,
            );
            assert_eq!(far.unwrap(), image);
        }
    }
}

#[test]
fn bad_arguments_are_named() {
    let image = row(vec![1u8, 2]);
    let message = |result: Result<Image, Error>| result.unwrap_err().to_string();
    assert!(message(zoom(&image, [1.0; 3], &of_order(6))).contains("from 0 to 5"));
    assert!(message(zoom(&image, [f64::NAN; 3], &of_order(1))).contains("the zoom"));
    assert!(message(zoom(&image, [1e30; 3], &of_order(1))).contains("too many voxels"));
    let huge = Grid::new([1 << 16; 3], Transform::identity()).unwrap();
    assert!(
        message(resample(
            &image,
            &Transform::identity(),
            &huge,
            &of_order(1)
        ))
        .contains("memory")
    );
    let mut options = of_order(1);
    options.fill = f64::NAN;
    assert!(message(zoom(&image, [1.0; 3], &options)).contains("uint8 cannot hold"));
}

#[test]
fn progress_can_cancel() {
    for order in [1, 3] {
        let mut options = of_order(order);
        options.progress = Progress::new(|_| ControlFlow::Break(()));
        assert!(matches!(
            zoom(&row(vec![1u8, 2]), [2.0; 3], &options),
            Err(Error::Cancelled(_))
        ));
    }
}
