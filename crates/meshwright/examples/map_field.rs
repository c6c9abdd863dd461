//! Carries a result to a scan of the same part in another pose.
//!
//! `cargo run --release --example map_field`, in the checkout.

use meshwright::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let result = read_mesh("docs/samples/result.vtu", &Default::default())?.mesh;
    let scan = read_mesh("docs/samples/scan.ply", &Default::default())?.mesh;

    let outcome = align_and_map(&result, &scan, &AlignAndMapOptions::default())?;
    let mapped = outcome.mapped.ok_or("the alignment cannot be trusted")?;

    let (_, stress) = mapped.mesh.find_field("stress")?;
    let peak = stress.values().iter().copied().fold(0.0, f64::max);
    println!(
        "mapped {:?} to {} nodes; the peak stress is {peak:.1}",
        mapped.fields, mapped.mapped
    );
    assert_eq!(mapped.unmapped, 0);
    Ok(())
}
