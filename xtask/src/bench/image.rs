use std::fs;

use anyhow::Result;
use meshwright::{
    image::{Boundary, Grid, Image, Mask, ResampleOptions, SampleType, Threshold, resample},
    register::{ImageAlignOptions, axis_align_image},
};
use meshwright_mesh_core::{Point, Transform, Vector};
use meshwright_testkit::{random_pose, seeded};
use nalgebra::{Matrix3, Rotation3};
use rand::RngExt;

use super::{Array, Bench, Row};

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    // First, while the allocator holds no freed images that would hide part of the peak.
    large_alignment(bench)?;
    rotation(bench)?;
    agreement_with_scipy(bench)?;
    voxelised_blocks(bench)
}

/// A block of `sides` in `pose` about the middle of `grid`, with a texture.
fn block(grid: Grid, sides: Vector, pose: &Transform) -> Result<Image> {
    let (block_from_world, middle) = (pose.inverse(), grid.center().coords);
    Ok(Image::from_fn(grid, SampleType::Uint16, |voxel| {
        let at = block_from_world.apply(&(grid.position(voxel) - middle));
        let is_inside = (at.coords.abs() - sides / 2.0).max() < 0.0;
        let texture = (voxel[0] * 7919 + voxel[1] * 104_729 + voxel[2] * 31) % 1000;
        texture as f64 + if is_inside { 30_000.0 } else { 0.0 }
    })?)
}

/// The largest angle between a side of a block in `pose` and the axis that `order` gives it.
fn degrees_off(aligned_from_input: &Transform, pose: &Transform, order: [usize; 3]) -> f64 {
    let turn = aligned_from_input.linear() * pose.linear();
    let off = |side: usize| turn[(order[2 - side], side)].abs().min(1.0).acos();
    (0..3).map(off).fold(0.0, f64::max).to_degrees()
}

fn large_alignment(bench: &mut Bench) -> Result<()> {
    // Linux starts its record of the peak again when this is written.
    let before = fs::write("/proc/self/clear_refs", "5")
        .ok()
        .and_then(|()| peak_bytes());
    let pose = random_pose(&mut seeded(1), 10.0);
    let grid = Grid::with_spacing([512; 3], Vector::repeat(1.0))?;
    let image = block(grid, Vector::new(400.0, 200.0, 80.0), &pose)?;
    let options = ImageAlignOptions::default();
    let (found, seconds) = bench.time(|| axis_align_image(&image, &options).map(|it| it.alignment));
    let off = degrees_off(&found?.aligned_from_input, &pose, options.axis_order);
    let mut accuracy = format!("{off:.4}° off");
    if let Some((before, peak)) = before.zip(peak_bytes()) {
        let times = (peak - before) / image.samples().as_bytes().len() as f64;
        accuracy +=
            &format!("; memory peaks at {times:.2} times the image, itself included (target 3)");
    }
    bench.report(Row::timed("Align a 512³ 16-bit image at order 1", seconds).accuracy(accuracy));
    Ok(())
}

pub(super) fn peak_bytes() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(peak.split_whitespace().next()?.parse::<f64>().ok()? * 1024.0)
}

/// The rows of the matrix, for NumPy.
fn rows(transform: &Transform) -> [[f64; 4]; 4] {
    (*transform).into()
}

fn rotation(bench: &mut Bench) -> Result<()> {
    let grid = Grid::with_spacing([256; 3], Vector::repeat(1.0))?;
    let image = block(
        grid,
        Vector::new(200.0, 100.0, 40.0),
        &random_pose(&mut seeded(2), 0.0),
    )?;
    let (turn, middle) = (
        Rotation3::from_euler_angles(0.3, 0.5, 0.4),
        grid.center().coords,
    );
    let new_from_old = Transform::from_parts(turn.into_inner(), middle - turn * middle)?;
    let old_from_new = rows(&new_from_old.inverse());
    for order in [1, 3] {
        let mut options = ResampleOptions::default();
        options.order = order;
        let (turned, seconds) = bench.time(|| resample(&image, &new_from_old, &grid, &options));
        let (turned, orders) = (turned?, [order]);
        let inputs = [
            (
                "voxels",
                Array::new("uint16", &[256; 3], image.samples().as_bytes()),
            ),
            (
                "old_from_new",
                Array::new("float64", &[4, 4], &old_from_new),
            ),
            ("order", Array::new("uint8", &[], &orders)),
            (
                "ours",
                Array::new("uint16", &[256; 3], turned.samples().as_bytes()),
            ),
        ];
        let peer = bench.peer("rotate", &inputs)?;
        let accuracy = peer.as_ref().map_or_else(String::new, |peer| {
            format!(
                "differs by at most {} in the middle; the peer rounds down",
                peer.figures["difference"]
            )
        });
        let row = Row::timed(
            format!("Rotate a 256³ 16-bit image at order {order}"),
            seconds,
        );
        bench.report(row.beside(peer, 0.25).accuracy(accuracy));
    }
    Ok(())
}

fn agreement_with_scipy(bench: &mut Bench) -> Result<()> {
    use Boundary::{Constant, GridWrap, Mirror, Nearest, Reflect};
    const MODES: [Boundary; 5] = [Constant, Nearest, Reflect, Mirror, GridWrap];
    let mut rng = seeded(3);
    let grid = Grid::with_spacing([23, 19, 17], Vector::repeat(1.0))?;
    let noise: Vec<f64> = (0..grid.voxel_count()).map(|_| rng.random()).collect();
    let image = Image::new(grid, noise.clone())?;
    // It reads well beyond the image on every side.
    let linear = Matrix3::new(
        1.313, 0.907, -0.211, -0.739, 1.523, 0.717, 0.119, -0.373, 1.931,
    );
    let old_from_new = Transform::from_parts(linear, Vector::new(-9.0137, -2.1071, -4.2193))?;
    let mut ours = Vec::new();
    for order in 0..=5 {
        for boundary in MODES {
            let mut options = ResampleOptions::default();
            (options.order, options.boundary) = (order, boundary);
            ours.extend(
                resample(&image, &old_from_new.inverse(), &grid, &options)?
                    .samples()
                    .to_f64(),
            );
        }
    }
    let (modes, old_from_new) = (serde_json::to_string(&MODES)?, rows(&old_from_new));
    let inputs = [
        ("voxels", Array::new("float64", &[17, 19, 23], &noise)),
        (
            "old_from_new",
            Array::new("float64", &[4, 4], &old_from_new),
        ),
        ("modes", Array::new("str", &[], modes.as_bytes())),
        (
            "ours",
            Array::new("float64", &[6, MODES.len(), 17, 19, 23], &ours),
        ),
    ];
    if let Some(peer) = bench.peer("agreement", &inputs)? {
        let (low, high) = (peer.figures["low_orders"], peer.figures["high_orders"]);
        bench.report(Row::untimed("Resample noise in each boundary mode, against scipy.ndimage").accuracy(format!(
            "within {low:.1e} of the range at orders 0 and 1 (target 1e-9), and {high:.1e} at 2 to 5 (target 1e-4)"
        )));
    }
    Ok(())
}

fn voxelised_blocks(bench: &mut Bench) -> Result<()> {
    const ORDERS: [[usize; 3]; 6] = [
        [0, 1, 2],
        [0, 2, 1],
        [1, 0, 2],
        [1, 2, 0],
        [2, 0, 1],
        [2, 1, 0],
    ];
    let mut rng = seeded(4);
    let count =
        |image: &Image| Mask::new(image, Threshold::Above(15_500.0)).map(|it| it.count() as f64);
    for spacing in [[1.0; 3], [0.8, 1.1, 2.5]] {
        let shape = spacing.map(|step| (128.0 / step) as usize);
        let grid = Grid::from_parts(shape, spacing.into(), Point::origin(), Matrix3::identity())?;
        let (mut off, mut change) = (0.0f64, 0.0f64);
        for order in ORDERS.repeat(5) {
            let pose = random_pose(&mut rng, 5.0);
            let image = block(grid, Vector::new(100.0, 50.0, 20.0), &pose)?;
            let mut options = ImageAlignOptions::default();
            options.axis_order = order;
            let aligned = axis_align_image(&image, &options)?;
            off = off.max(degrees_off(
                &aligned.alignment.aligned_from_input,
                &pose,
                order,
            ));
            change = change.max((count(&aligned.image)? / count(&image)? - 1.0).abs());
        }
        let work =
            format!("Align a 100 × 50 × 20 block in 30 poses and all orders, spacing {spacing:?}");
        let accuracy = format!(
            "at most {off:.2}° off (target 1°); volume kept to {:.2}% (target 2%)",
            100.0 * change
        );
        bench.report(Row::untimed(work).accuracy(accuracy));
    }
    Ok(())
}
