//! Lays a crooked block in a 3D image along the axes.
//!
//! `cargo run --release --example straighten_image`

use meshwright::{
    image::{Grid, SampleType},
    nalgebra::Rotation3,
    prelude::*,
    register::{ImageAlignOptions, axis_align_image},
};

fn main() -> Result<(), meshwright::Error> {
    // `meshwright::io::read_image` would read a real scan.
    let grid = Grid::with_spacing([80, 80, 40], Vector::new(0.5, 0.5, 1.0))?;
    let (turn, sides) = (
        Rotation3::new(Vector::new(0.4, -0.9, 0.6)),
        Vector::new(30.0, 14.0, 8.0),
    );
    let scan = Image::from_fn(grid, SampleType::Uint16, |voxel| {
        let from_center = turn * (grid.position(voxel) - grid.center());
        if from_center.abs() < sides / 2.0 {
            1000.0
        } else {
            0.0
        }
    })?;

    let straight = axis_align_image(&scan, &ImageAlignOptions::default())?;
    let found = straight.alignment.extents;
    println!(
        "the block measures {:.1} × {:.1} × {:.1}",
        found.x, found.y, found.z
    );
    assert!((found - sides).amax() < 0.5);
    assert_eq!(straight.image.get([66, 40, 20]), Some(1000.0));
    Ok(())
}
