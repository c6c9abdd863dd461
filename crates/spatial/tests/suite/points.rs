use meshwright_mesh_core::{Point, Progress};
use meshwright_spatial::{Error, Neighbor, PointIndex};
use meshwright_testkit::seeded;
use rand::RngExt;

fn pairs(found: impl IntoIterator<Item = Neighbor>) -> Vec<(f64, u32)> {
    found.into_iter().map(|n| (n.distance, n.index)).collect()
}

#[test]
fn neighbors_are_those_of_sorting_on_random_flat_gridded_and_repeated_points() {
    let mut rng = seeded(1);
    let random: Vec<Point> = (0..3000).map(|_| rng.random::<[f64; 3]>().into()).collect();
    let snap = |p: &Point| p.map(|x| (x * 8.0).round() / 8.0);
    let clouds: [Vec<Point>; 6] = [
        random.clone(),
        random.iter().map(|p| Point::new(p.x, p.y, 0.0)).collect(),
        random.iter().map(|p| Point::new(0.5, 0.5, p.z)).collect(),
        random.iter().map(snap).collect(),
        [vec![Point::origin(); 5000], random[..500].to_vec()].concat(),
        vec![random[0]; 40],
    ];
    for cloud in &clouds {
        let index = PointIndex::new(cloud).unwrap();
        let on_walls = random[..60].iter().map(|p| snap(p) / 2.0);
        for query in on_walls.chain(random[..30].iter().copied()) {
            let mut all: Vec<_> = cloud.iter().map(|p| (p - query).norm()).zip(0..).collect();
            all.sort_by(|a, b| a.partial_cmp(b).unwrap());
            let radius = all[20].0;
            let inside = all.partition_point(|pair| pair.0 <= radius);
            assert_eq!(pairs(index.nearest(&query, None)), all[..1]);
            assert_eq!(pairs(index.nearest(&query, Some(all[0].0))), all[..1]);
            assert_eq!(index.nearest(&query, Some(all[0].0.next_down())), None);
            assert_eq!(pairs(index.k_nearest(&query, 13, None)), all[..13]);
            assert_eq!(pairs(index.within(&query, radius)), all[..inside]);
            let unlimited = index.k_nearest(&query, usize::MAX, Some(radius));
            assert_eq!(pairs(unlimited), all[..inside]);
        }
    }
}

#[test]
fn empty_and_invalid_input_finds_nothing_or_is_named() {
    let (origin, nan) = (Point::origin(), Point::new(0.0, f64::NAN, 0.0));
    assert_eq!(PointIndex::new(&[]).unwrap().nearest(&origin, None), None);
    let error = Error::InvalidPoint { point: 1 };
    assert_eq!(PointIndex::new(&[origin, nan]).unwrap_err(), error);
    let index = PointIndex::new(&[origin]).unwrap();
    assert_eq!(index.nearest(&nan, None), None);
    assert_eq!(index.k_nearest(&origin, 0, None), []);
    assert_eq!(index.within(&origin, f64::NAN), []);
    let quiet = Progress::default();
    assert_eq!(
        index.nearest_to_each(&[origin, nan], None, &quiet),
        Err(error)
    );
    let rows = index.k_nearest_to_each(&[origin, origin], 5, Some(1.0), &quiet);
    assert_eq!(rows.unwrap().offsets(), [0, 1, 2]);
}
