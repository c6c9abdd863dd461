use std::collections::BTreeSet;

use meshwright_image::{
    Image, Mask, SampleOptions, SampleType, Threshold, VoxelMeshOptions, sample, voxel_mesh,
};
use meshwright_mesh_core::{Location, Point, Progress, Vector};

use crate::images::{noise, oblique_grid, row, unit_grid, voxels};

fn selected(mask: &Mask) -> BTreeSet<[usize; 3]> {
    let in_runs: BTreeSet<_> = mask
        .runs()
        .flat_map(|run| run.i.map(move |i| [i, run.j, run.k]))
        .collect();
    assert_eq!(
        in_runs,
        voxels(mask.grid().shape())
            .filter(|&voxel| mask.contains(voxel))
            .collect()
    );
    assert_eq!(in_runs.len(), mask.count());
    in_runs
}

#[test]
fn a_value_is_left_out_and_the_ends_of_a_range_are_not() {
    let image = row(vec![0.0, 2.0, 4.0, f32::NAN, 6.0, 8.0]);
    let found = |threshold| {
        Vec::from_iter(
            selected(&Mask::new(&image, threshold).unwrap())
                .iter()
                .map(|voxel| voxel[0]),
        )
    };
    assert_eq!(found(Threshold::Midrange), [4, 5]);
    assert_eq!(found(Threshold::Above(2.0)), [2, 4, 5]);
    assert_eq!(found(Threshold::Between(2.0, 6.0)), [1, 2, 4]);
}

#[test]
fn otsu_leaves_the_least_variance_within_the_classes() {
    for sample_type in [SampleType::Uint8, SampleType::Float32] {
        let even = noise(unit_grid([40, 5, 2]), SampleType::Uint8, 15.0);
        let image = Image::from_fn(*even.grid(), sample_type, |voxel| {
            even.get(voxel).unwrap().powi(2)
        })
        .unwrap();
        let values = image.samples().to_f64();
        let scatter = |above: bool, cut: f64| {
            let class: Vec<f64> = values
                .iter()
                .copied()
                .filter(|&x| (x > cut) == above)
                .collect();
            let mean = class.iter().sum::<f64>() / class.len() as f64;
            class.iter().map(|x| (x - mean).powi(2)).sum::<f64>()
        };
        let within = |cut: f64| scatter(true, cut) + scatter(false, cut);
        let least = values
            .iter()
            .map(|&cut| within(cut))
            .fold(f64::INFINITY, f64::min);
        let Ok(Threshold::Above(cut)) = Threshold::Otsu.resolve(&image) else {
            panic!("no cut")
        };
        assert_eq!(within(cut), least);
    }
    assert_eq!(
        Threshold::Otsu.resolve(&row(vec![0u8, 200])),
        Ok(Threshold::Above(100.0))
    );
    assert_eq!(
        Threshold::Otsu.resolve(&row(vec![3u8, 3])),
        Ok(Threshold::Above(3.0))
    );
}

#[test]
fn thresholds_are_read_from_text_and_json() {
    use Threshold::*;
    let cases = [
        ("Otsu", Otsu),
        ("midrange", Midrange),
        ("-3e2", Above(-300.0)),
        ("-1, 2", Between(-1.0, 2.0)),
        ("5,inf", Between(5.0, f64::INFINITY)),
    ];
    for (text, threshold) in cases {
        assert_eq!(text.parse(), Ok(threshold));
        let json = serde_json::to_value(threshold).unwrap();
        assert_eq!(
            serde_json::from_value::<Threshold>(json).unwrap(),
            threshold
        );
    }
    assert_eq!(
        serde_json::from_str::<Threshold>("300").unwrap(),
        Above(300.0)
    );
    assert!("nan".parse::<Threshold>().is_err() && "1,2,3".parse::<Threshold>().is_err());
    assert!(Between(2.0, 1.0).resolve(&row(vec![1u8])).is_err());
}

#[test]
fn an_empty_or_full_mask_gives_the_range() {
    let message = |value| {
        Mask::of_object(&row(vec![-5i16, 90]), Threshold::Above(value))
            .unwrap_err()
            .to_string()
    };
    assert_eq!(
        message(90.0),
        "no voxel is above 90: the image's values run from -5 to 90"
    );
    assert_eq!(
        message(-6.0),
        "every voxel is above -6: the image's values run from -5 to 90"
    );
}

#[test]
fn the_largest_object_is_that_of_a_voxel_by_voxel_search() {
    for (nx, cut) in [(64, 0.75), (70, 0.68), (130, 0.3)] {
        let image = noise(unit_grid([nx, 9, 8]), SampleType::Float32, 1.0);
        let mask = Mask::new(&image, Threshold::Above(cut)).unwrap();
        let (mut left, mut largest) = (selected(&mask), BTreeSet::new());
        for seed in voxels([nx, 9, 8]) {
            let (mut object, mut open) = (BTreeSet::new(), vec![seed]);
            while let Some(voxel) = open.pop() {
                if left.remove(&voxel) && object.insert(voxel) {
                    open.extend((0..6).map(|side| {
                        let mut next = voxel;
                        next[side / 2] = next[side / 2].wrapping_add_signed([-1, 1][side % 2]);
                        next
                    }));
                }
            }
            if object.len() > largest.len() {
                largest = object;
            }
        }
        assert_eq!(
            selected(&mask.largest_object(&Progress::default()).unwrap()),
            largest
        );
    }
}

#[test]
fn a_voxel_mesh_has_a_positive_hex_on_each_voxel_and_shares_corners() {
    for grid in [unit_grid([6, 5, 4]), oblique_grid([6, 5, 4])] {
        let image = noise(grid, SampleType::Uint8, 100.0);
        let mesh = voxel_mesh(&image, &VoxelMeshOptions::default()).unwrap();
        let [min, max] = image.range().unwrap();
        let bright: Vec<_> = voxels([6, 5, 4])
            .filter(|&voxel| image.get(voxel) > Some((min + max) / 2.0))
            .collect();
        let corners: BTreeSet<_> = bright
            .iter()
            .flat_map(|&[i, j, k]| voxels([2; 3]).map(move |[a, b, c]| [i + a, j + b, k + c]))
            .collect();
        assert_eq!(
            (mesh.elements().len(), mesh.nodes().len()),
            (bright.len(), corners.len())
        );

        let intensity = mesh.field(Location::Element, "intensity").unwrap().values();
        for ((hex, &voxel), &value) in mesh.elements().iter().zip(&bright).zip(intensity) {
            let node = |corner: usize| mesh.nodes()[hex.nodes[corner] as usize];
            let center = (0..8)
                .map(|corner| node(corner).coords / 8.0)
                .sum::<Vector>();
            assert!((Point::from(center) - grid.position(voxel)).norm() < 1e-9);
            let volume = (node(1) - node(0))
                .cross(&(node(3) - node(0)))
                .dot(&(node(4) - node(0)));
            assert!((volume - grid.spacing().product()).abs() < 1e-9);
            assert_eq!(Some(value), image.get(voxel));
        }
        assert_eq!(
            sample(&image, mesh.nodes(), &SampleOptions::default())
                .unwrap()
                .outside,
            0
        );
    }
}
