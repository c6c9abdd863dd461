use meshwright_mesh_core::{
    ElementType::{Hex8, Quad4, Tet10},
    Mesh, Point, Vector, outer_surface, surface_triangles, transform,
};
use meshwright_projection::{CompareOptions, compare};
use meshwright_testkit::{block, random_pose, seeded};

use crate::{assert_close, cloud, in_unit_cube, moved, plate};

#[test]
fn distances_to_a_cube_have_signs_however_the_cube_is_given() {
    let solid = block(Hex8, [2; 3], [1.0; 3]);
    let triangles = surface_triangles(&solid).triangles.into_owned();
    let rewound = |flip: fn(usize) -> bool| {
        let wind =
            |(at, &[a, b, c]): (usize, &[u32; 3])| if flip(at) { [a, c, b] } else { [a, b, c] };
        Mesh::from_triangles(
            solid.nodes().to_vec(),
            triangles.iter().enumerate().map(wind).collect(),
        )
        .unwrap()
    };
    let corners = triangles
        .iter()
        .flatten()
        .map(|&node| solid.nodes()[node as usize]);
    let loose = (0..triangles.len() as u32).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]);
    let cubes = [
        ("second-order solid", block(Tet10, [1; 3], [1.0; 3])),
        ("quads", outer_surface(&solid).mesh),
        ("inside out", rewound(|_| true)),
        ("mixed windings", rewound(|at| at % 3 == 0)),
        (
            "unwelded",
            Mesh::from_triangles(corners.collect(), loose.collect()).unwrap(),
        ),
    ];
    let points = Mesh::from_points(in_unit_cube(400, &mut seeded(1))).unwrap();
    let points = moved(&points, |p| p.map(|x| 1.6 * x - 0.3));
    let right = |p: &Point| {
        let outside = p.coords.map(|x| (x - 0.5).abs() - 0.5);
        outside.map(|x| x.max(0.0)).norm() + outside.max().min(0.0)
    };
    for (name, cube) in cubes {
        let deviation = compare(&cube, &points, &CompareOptions::default()).unwrap();
        assert!(deviation.signed, "{name}");
        assert_close(
            deviation.distances.values(),
            points.nodes().iter().map(right),
            1e-12,
            name,
        );
    }
}

#[test]
fn statistics_have_their_closed_forms_and_an_open_reference_gives_no_signs() {
    let reference = plate(Quad4, 1, 0.0);
    let other = cloud(&[0.1, -0.2, 0.3, -0.4, 0.5].map(|z| [0.0, 0.0, z]));
    let pose = random_pose(&mut seeded(2), 3.0);
    let mut options = CompareOptions::default();
    options.reference_from_other = Some(pose.inverse());
    let found = compare(&reference, &transform(&other, &pose).unwrap(), &options).unwrap();
    assert_eq!(
        (found.signed, found.signed_mean, found.measured),
        (false, None, 5)
    );
    let figures = [found.max, found.mean, found.rms, found.p95, found.hausdorff];
    assert_close(
        &figures,
        [0.5, 0.3, 0.11f64.sqrt(), 0.48, 2.01f64.sqrt()],
        1e-12,
        "figures",
    );
    assert!(compare(&other, &reference, &options).unwrap().warnings[0].contains("no faces"));
    assert!(compare(&reference, &cloud(&[]), &options).is_err());
}

#[test]
fn nodes_inside_the_other_solid_are_not_measured() {
    let cube = block(Hex8, [2; 3], [1.0; 3]);
    let smaller = moved(&cube, |p| p * 0.8 + Vector::repeat(0.1));
    let found = compare(&cube, &smaller, &CompareOptions::default()).unwrap();
    assert_eq!(found.measured, 26);
    assert_close(
        &[found.signed_mean.unwrap(), found.hausdorff],
        [-0.1, 0.03f64.sqrt()],
        1e-12,
        "solid",
    );
}
