use super::*;
use meshwright_testkit::{random_direction, seeded};
use rand::RngExt;

fn welded(points: &[Point], tolerance: f64) -> Edited {
    let mut options = WeldOptions::default();
    options.tolerance = Some(tolerance);
    weld(&Mesh::from_points(points.to_vec()).unwrap(), &options).unwrap()
}

#[test]
fn the_lexicographic_order_is_an_option() {
    let nodes = [
        [0., 0., 0.],
        [0., 1., 0.],
        [1., 1., 0.],
        [0., 0., 0.],
        [1., 1., 0.],
        [1., 0., 0.],
    ];
    let mesh =
        Mesh::from_triangles(nodes.map(Point::from).to_vec(), vec![[0, 1, 2], [3, 4, 5]]).unwrap();
    let mut options = WeldOptions::default();
    assert_eq!(
        weld(&mesh, &options).unwrap().nodes.old_from_new,
        [0, 1, 2, 5]
    );
    options.order = NodeOrder::Lexicographic;
    let welded = weld(&mesh, &options).unwrap();
    assert_eq!(
        welded.mesh.elements().as_triangles().unwrap(),
        [[0, 1, 3], [0, 3, 2]]
    );
    assert_eq!(welded.nodes.old_from_new, [0, 1, 5, 2]);
    assert_eq!(welded.nodes.new_from_old, [0, 1, 3, 0, 3, 2]);
}

#[test]
fn distance_decides_wherever_a_pair_lies() {
    let mut rng = seeded(1);
    for (apart, left) in [(0.02, 1000), (0.99, 1000), (1.01, 2000), (1.7, 2000)] {
        let pairs = (0..1000).flat_map(|i| {
            let first = Point::new(f64::from(i % 10), f64::from(i / 10), 1e6)
                + random_direction(&mut rng) * 0.1;
            [first, first + random_direction(&mut rng) * (apart * 1e-3)]
        });
        assert_eq!(
            welded(&pairs.collect::<Vec<_>>(), 1e-3).mesh.nodes().len(),
            left
        );
    }
}

#[test]
fn clusters_are_those_of_brute_force_and_welding_twice_changes_nothing() {
    let mut rng = seeded(2);
    for case in 0..40 {
        let coarse = |x: f64| {
            if case % 2 == 0 {
                (x * 12.0).round() / 12.0
            } else {
                x
            }
        };
        let points: Vec<Point> = (0..600)
            .map(|_| {
                Vector::from_fn(|axis, _| {
                    if axis <= case % 3 {
                        coarse(rng.random())
                    } else {
                        0.0
                    }
                })
                .into()
            })
            .collect();
        let tolerance = [0.0, 0.002, 0.03, 0.09, 0.3][case % 5];
        let (mut groups, mut count) = (vec![NO_INDEX; points.len()], 0);
        while let Some(seed) = groups.iter().position(|&group| group == NO_INDEX) {
            let mut open = vec![seed];
            groups[seed] = count;
            while let Some(from) = open.pop() {
                for (to, group) in groups.iter_mut().enumerate() {
                    if *group == NO_INDEX && (points[to] - points[from]).norm() <= tolerance {
                        *group = count;
                        open.push(to);
                    }
                }
            }
            count += 1;
        }
        let once = welded(&points, tolerance);
        assert_eq!(once.nodes.new_from_old, groups, "case {case}");
        assert_eq!(welded(once.mesh.nodes(), tolerance).mesh, once.mesh);
    }
}

#[test]
fn crowds_and_extreme_values_weld() {
    let mut rng = seeded(3);
    let crowds: Vec<Point> = (0..100_000)
        .map(|i| Point::new(f64::from(i % 2) * 3.1, 0., 0.) + random_direction(&mut rng))
        .collect();
    assert_eq!(welded(&crowds, 1.0).mesh.nodes().len(), 2);
    let extreme = [0.0, -0.0, 1e-300, f64::MAX, f64::MIN].map(|x| Point::new(x, 0., 0.));
    assert_eq!(welded(&extreme, 0.0).nodes.new_from_old, [0, 0, 1, 2, 3]);
    assert_eq!(
        weld(
            &Mesh::from_points(extreme.to_vec()).unwrap(),
            &Default::default()
        )
        .unwrap()
        .nodes
        .new_from_old,
        [0, 0, 0, 1, 2]
    );
}

#[test]
fn welding_restores_a_mesh_that_was_taken_apart() {
    for mesh in every_mesh() {
        let welded = weld(&tagged(loose(&mesh)), &Default::default()).unwrap();
        assert_eq!(
            (welded.mesh.nodes(), welded.mesh.elements()),
            (mesh.nodes(), mesh.elements())
        );
        assert_tagged(&welded.mesh);
        assert!(welded.warnings.is_empty());
    }
}

#[test]
fn a_value_lost_in_welding_is_warned_about() {
    let mut mesh = Mesh::from_points(vec![Point::origin(); 3]).unwrap();
    mesh.insert_field(
        Location::Node,
        Field::scalar("heat", vec![f64::NAN, 2.0, 3.0]),
    )
    .unwrap();
    mesh.insert_set(Location::Node, "last", vec![2]).unwrap();
    let welded = weld(&mesh, &Default::default()).unwrap();
    assert_eq!(welded.mesh.fields(Location::Node)[0].values(), [2.0]);
    assert_eq!(welded.mesh.set(Location::Node, "last").unwrap(), [0]);
    assert!(welded.warnings[0].contains("\"heat\" differed on 1 merged"));
}
