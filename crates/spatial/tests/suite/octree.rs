use meshwright_mesh_core::{Aabb, ElementType, Mesh, Point, Vector, select_elements};
use meshwright_spatial::{Grid, Leaf, Octree, OctreeOptions, TriangleOctree};
use meshwright_testkit::{block, random_direction, sample_surface, seeded, shafts, sphere, torus};
use rand::RngExt;

use crate::{STRETCHES, jitter, lattice_rays, leaves_of, moved, ray, stretch_in};

/// Scattered voxels, so that leaves of every size lie side by side.
fn voxels() -> (Grid, Vec<[usize; 3]>) {
    let mut rng = seeded(2);
    let grid = Grid::new(Point::origin(), Vector::repeat(0.5), [16, 13, 9]).unwrap();
    let filled = (0..25).map(|_| grid.shape().map(|count| rng.random_range(0..count)));
    (grid, filled.collect())
}

/// Points that crowd towards the origin, some of them repeated.
fn crowd(count: usize) -> Vec<Point> {
    let mut rng = seeded(3);
    let draw = |_| Point::from(jitter(&mut rng) * 8.0 * rng.random::<f64>().powi(6));
    let mut points: Vec<Point> = (0..count).map(draw).collect();
    points.extend([points[0]; 20]);
    points
}

fn trees() -> [Octree; 3] {
    let ((grid, filled), ring) = (voxels(), moved(&torus(5), |p| p * 4.0));
    let triangles = ring.elements().as_triangles().unwrap();
    [
        Octree::from_voxels(&grid, &filled).unwrap(),
        Octree::from_points(&crowd(100), &leaves_of(3)).unwrap(),
        (TriangleOctree::new(ring.nodes(), triangles, &leaves_of(12))
            .unwrap()
            .octree())
        .clone(),
    ]
}

#[test]
fn leaves_fill_the_box_and_are_found_at_their_own_low_corners() {
    for tree in trees() {
        let share: f64 = tree
            .leaves()
            .map(|leaf| 0.125f64.powi(leaf.depth() as i32))
            .sum();
        assert!((share - 1.0).abs() < 1e-12);
        for leaf in tree.leaves() {
            assert_eq!(tree.locate(&leaf.bounds().min), Some(leaf));
            assert_eq!(tree.locate(&leaf.bounds().center()), Some(leaf));
            assert!(leaf.items().is_sorted());
        }
        let corner = tree.bounds().max;
        assert_eq!(tree.locate(&corner).unwrap().bounds().max, corner);
        assert_eq!(tree.locate(&corner.map(f64::next_up)), None);
        assert_eq!(tree.locate(&(corner * f64::NAN)), None);
    }
}

#[test]
fn neighbors_are_the_leaves_that_share_a_piece_of_wall() {
    let share_wall = |a: &Aabb, b: &Aabb| {
        let common = a.max.inf(&b.max) - a.min.sup(&b.min);
        common.min() == 0.0 && common.iter().filter(|&&side| side > 0.0).count() == 2
    };
    for tree in trees() {
        let all: Vec<(u32, Aabb)> = tree
            .leaves()
            .map(|leaf| (leaf.id(), leaf.bounds()))
            .collect();
        for (leaf, (_, own)) in tree.leaves().zip(&all) {
            let mut found: Vec<u32> = leaf.neighbors().iter().map(Leaf::id).collect();
            found.sort_unstable();
            let touching = all.iter().filter(|other| share_wall(own, &other.1));
            assert_eq!(found, touching.map(|other| other.0).collect::<Vec<_>>());
        }
    }
}

#[test]
fn a_walk_is_what_clipping_the_ray_to_every_leaf_gives() {
    let mut rng = seeded(4);
    for tree in trees() {
        let all: Vec<(Leaf, Aabb)> = tree.leaves().map(|leaf| (leaf, leaf.bounds())).collect();
        let mut lines = lattice_rays(8, 1200, &mut rng);
        for _ in 0..400 {
            let [from, to] = [(); 2].map(|()| all[rng.random_range(0..all.len())].1);
            lines.push((from.min, random_direction(&mut rng)));
            lines.push((from.max, Vector::ith(rng.random_range(0..3), -1.0)));
            lines.push((from.center(), to.min - from.center()));
        }
        let (outer, mut steps) = (tree.bounds().max, 0);
        for (line, (start, end)) in lines.into_iter().zip(STRETCHES.into_iter().cycle()) {
            let clip = |(leaf, own): &(Leaf, Aabb)| {
                let (entry, exit) = stretch_in(line, [own.min, own.max, outer], (start, end))?;
                Some((entry, exit, leaf.id(), leaf.items().len()))
            };
            let mut right: Vec<_> = all.iter().filter_map(clip).collect();
            right.sort_by(|a, b| a.0.total_cmp(&b.0));
            let ray = ray(line.0, line.1).between(start, end);
            let found: Vec<_> = (tree.leaves_along(&ray))
                .map(|step| {
                    (
                        step.entry,
                        step.exit,
                        step.leaf.id(),
                        step.leaf.items().len(),
                    )
                })
                .collect();
            assert_eq!(found, right, "{line:?}");
            let first = tree.first_occupied(&ray).map(|step| step.leaf.id());
            assert_eq!(
                first,
                right.iter().find(|step| step.3 > 0).map(|step| step.2)
            );
            steps += found.len();
        }
        assert!(steps > 5000);
    }
}

#[test]
fn each_point_is_in_the_one_leaf_around_it() {
    let points = crowd(30_000);
    let tree = Octree::from_points(&points, &OctreeOptions::default()).unwrap();
    assert_eq!(
        tree.leaves().map(|leaf| leaf.items().len()).sum::<usize>(),
        points.len()
    );
    assert!(
        tree.leaves()
            .all(|leaf| leaf.items().len() <= 16 || leaf.depth() == 30)
    );
    for (point, index) in points.iter().zip(0..) {
        let leaf = tree.locate(point).unwrap();
        assert!(leaf.bounds().contains(point) && leaf.items().binary_search(&index).is_ok());
    }
    let mut shallow = OctreeOptions::default();
    shallow.max_depth = 1;
    assert_eq!(
        Octree::from_points(&points, &shallow)
            .unwrap()
            .leaves()
            .count(),
        8
    );
    for alone in [Point::origin(), Point::new(1e9, -3.0, 1e60)] {
        let tree = Octree::from_points(&[alone], &shallow).unwrap();
        assert_eq!(tree.locate(&alone).unwrap().items(), [0]);
    }
}

#[test]
fn occupied_leaves_are_the_filled_voxels() {
    let (grid, filled) = voxels();
    let tree = Octree::from_voxels(&grid, &filled).unwrap();
    assert_eq!(
        tree.leaves().map(|leaf| leaf.items().len()).sum::<usize>(),
        filled.len()
    );
    for leaf in tree.leaves() {
        for &voxel in leaf.items() {
            let min = Point::from(filled[voxel as usize].map(|i| i as f64 / 2.0));
            assert_eq!(
                (leaf.bounds().min, leaf.bounds().max),
                (min, min.map(|x| x + 0.5))
            );
        }
    }

    let whole = moved(&block(ElementType::Hex8, [5, 3, 2], [0.5, 0.9, 4.0]), |p| {
        p.map(|x| x + 7.0)
    });
    let mesh = select_elements(&whole, &[1, 7, 8, 29]).unwrap().mesh;
    let tree = Octree::from_voxel_mesh(&mesh).unwrap();
    let first = tree
        .first_occupied(&ray([9.0, 7.4, 8.0], -Vector::x()))
        .unwrap();
    assert_eq!(first.leaf.items(), [2]);
    assert!((first.entry - 1.6).abs() < 1e-12 && (first.exit - 1.7).abs() < 1e-12);
}

#[test]
fn a_triangle_is_in_every_leaf_that_it_passes_and_slivers_multiply_within_bounds() {
    for (mesh, copies) in [(sphere(12), 5), (shafts(60), 64)] {
        let triangles = mesh.elements().as_triangles().unwrap();
        let index = TriangleOctree::new(mesh.nodes(), triangles, &Default::default()).unwrap();
        let entries: usize = index.octree().leaves().map(|leaf| leaf.items().len()).sum();
        assert!(entries <= copies * triangles.len(), "{entries}");
        let mut rng = seeded(5);
        for (triangle, at) in triangles.iter().zip(0..) {
            let corners = triangle.map(|node| mesh.nodes()[node as usize]).to_vec();
            let alone = Mesh::from_triangles(corners.clone(), vec![[0, 1, 2]]).unwrap();
            for point in sample_surface(&alone, 10, &mut rng).iter().chain(&corners) {
                assert!(index.octree().locate(point).unwrap().items().contains(&at));
            }
        }
    }
}

#[test]
fn bad_input_is_named_and_no_input_gives_empty_leaves() {
    let fault = |tree: Result<Octree, meshwright_spatial::Error>| tree.unwrap_err().to_string();
    let (mut options, origin) = (OctreeOptions::default(), Point::origin());
    let empty = Octree::from_points(&[], &options).unwrap();
    assert!(empty.leaves().all(|leaf| leaf.items().is_empty()));
    assert!(fault(Octree::from_points(&[origin, origin * f64::NAN], &options)).contains("point 1"));
    assert!(fault(Octree::from_points(&[origin], &leaves_of(0))).contains("leaf_size"));
    options.max_depth = 31;
    assert!(fault(Octree::from_points(&[origin], &options)).contains("max_depth"));
    assert!(fault(Octree::from_voxels(&voxels().0, &[[0; 3], [0, 13, 0]])).contains("voxel 1"));

    let hexes = block(ElementType::Hex8, [3, 1, 1], [3.0, 1.0, 1.0]);
    let uneven = moved(&hexes, |p| {
        if p.x == 2.0 {
            p + Vector::x() * 0.2
        } else {
            *p
        }
    });
    assert!(fault(Octree::from_voxel_mesh(&uneven)).contains("element 1 is not a voxel"));
    for other in [ElementType::Tet4, ElementType::Quad4] {
        let mesh = block(other, [2; 3], [1.0; 3]);
        assert!(fault(Octree::from_voxel_mesh(&mesh)).contains("element 0 is not a voxel"));
    }
}
