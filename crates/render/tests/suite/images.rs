use meshwright_image::{Grid, Image, SampleType, Threshold};
use meshwright_mesh_core::{Point, Vector};
use meshwright_render::{draw_image, draw_image_alignment, draw_image_mapping};
use meshwright_testkit::sphere;
use nalgebra::Matrix3;

use crate::{MAGENTA, Panel, VIRIDIS, is_shade_of, showing, small, with_field};

fn image(grid: Grid, value: impl Fn(Point) -> f64 + Sync) -> Image {
    Image::from_fn(grid, SampleType::Float32, |voxel| {
        value(grid.position(voxel))
    })
    .unwrap()
}

/// From 0 to 40 along each axis, in voxels that are far from cubes.
fn uneven_grid() -> Grid {
    Grid::with_spacing([41, 21, 81], Vector::new(1.0, 2.0, 0.5)).unwrap()
}

fn ball(grid: Grid, center: [f64; 3], value: f64) -> Image {
    image(grid, |at| {
        value * ((12.0 - (at - Point::from(center)).norm()) / 4.0).clamp(0.0, 1.0)
    })
}

fn bright_pixels(panel: &Panel) -> [usize; 2] {
    let inner = &panel.0[8..panel.0.len() - 8];
    let bright = |row: &Vec<[u8; 3]>| {
        row[20..]
            .iter()
            .filter(|pixel| pixel.iter().all(|&part| part > 60))
            .count()
    };
    [
        inner.iter().map(bright).max().unwrap(),
        inner.iter().filter(|row| bright(row) > 0).count(),
    ]
}

#[test]
fn a_ball_off_the_middle_is_round_in_each_slice_and_in_the_volume() {
    let picture = draw_image(&ball(uneven_grid(), [13.0, 26.0, 27.0], 1.0), &small()).unwrap();
    let panels = Panel::all(&picture, 2);
    assert_eq!(panels.len(), 4);
    for panel in &panels {
        let [width, height] = bright_pixels(panel);
        assert!(
            width > 40 && width.abs_diff(height) < width / 10,
            "{width} × {height}"
        );
    }
    assert!(
        panels[3].at(0.45, 0.4)[0] > panels[3].at(0.6, 0.62)[0] + 20,
        "the volume is lit"
    );
}

#[test]
fn slices_follow_physical_space_and_not_the_order_of_the_voxels() {
    let ramp = |at: Point| at.x + 2.0 * at.y + 3.0 * at.z;
    let swapped = Matrix3::from_columns(&[-Vector::z(), Vector::x(), Vector::y()]);
    let other = Grid::from_parts(
        [81, 41, 21],
        Vector::new(0.5, 1.0, 2.0),
        Point::new(0.0, 0.0, 40.0),
        swapped,
    );
    let [plain, turned] = [uneven_grid(), other.unwrap()]
        .map(|grid| Panel::all(&draw_image(&image(grid, ramp), &small()).unwrap(), 2));
    for (plain, turned) in plain.iter().zip(&turned) {
        for [right, down] in [[0.35, 0.3], [0.6, 0.4], [0.5, 0.7]] {
            assert!(plain.at(right, down)[0].abs_diff(turned.at(right, down)[0]) <= 2);
        }
    }
    assert!(
        plain[1].at(0.5, 0.3)[0] > plain[1].at(0.5, 0.7)[0] + 30,
        "z is up"
    );
}

#[test]
fn the_threshold_chooses_what_the_volume_shows() {
    let dim = ball(uneven_grid(), [20.0; 3], 1.0);
    for (threshold, is_seen) in [
        (Threshold::Between(0.5, 2.0), true),
        (Threshold::Above(2.0), false),
    ] {
        let mut options = small();
        options.threshold = threshold;
        let volume = &Panel::all(&draw_image(&dim, &options).unwrap(), 2)[3];
        assert_eq!(volume.at(0.5, 0.5) != volume.0[0][0], is_seen);
    }
}

#[test]
fn before_and_after_share_one_scale() {
    let [before, after] = [2.0, 1.5].map(|value| ball(uneven_grid(), [20.0; 3], value));
    let panels = Panel::all(&draw_image_alignment(&before, &after, &small()).unwrap(), 4);
    assert_eq!(
        [panels[0].at(0.5, 0.5), panels[4].at(0.5, 0.5)],
        [[255; 3], [191; 3]]
    );
}

#[test]
fn an_image_and_its_target_share_one_scale() {
    let (source, target) = (
        ball(uneven_grid(), [20.0; 3], 8.0),
        with_field(sphere(4), "grey", |_| 4.0),
    );
    let picture = draw_image_mapping(&source, &target, None, &showing("grey")).unwrap();
    let panels = Panel::all(&picture, 4);
    assert!(is_shade_of(panels[0].at(0.5, 0.5), VIRIDIS[2]));
    assert!(is_shade_of(panels[4].at(0.5, 0.5), VIRIDIS[1]));
    assert!(draw_image_mapping(&source, &target, None, &small()).is_err());
}

#[test]
fn constant_flat_and_holed_images_are_drawn() {
    for shape in [[1, 1, 1], [9, 7, 1], [5, 5, 5]] {
        let grid = Grid::with_spacing(shape, Vector::repeat(1e-6)).unwrap();
        let panels = Panel::all(&draw_image(&image(grid, |_| 3.0), &small()).unwrap(), 2);
        assert!(
            panels[..3]
                .iter()
                .all(|panel| panel.at(0.5, 0.5) == [128; 3])
        );
    }
    let holed = image(uneven_grid(), |at| if at.z < 9.0 { f64::NAN } else { at.z });
    assert!(Panel::all(&draw_image(&holed, &small()).unwrap(), 2)[0].count(MAGENTA) > 500);
    assert!(draw_image(&image(uneven_grid(), |_| f64::NAN), &small()).is_err());
    assert!(draw_image(&holed, &showing("f")).is_err());
}
