use meshwright_mesh_core::{Point, Vector};
use meshwright_spatial::Grid;
use meshwright_testkit::{random_direction, seeded};

use crate::{STRETCHES, jitter, lattice_rays, ray, stretch_in};

fn cells(grid: &Grid, origin: [f64; 3], direction: [f64; 3]) -> Vec<([usize; 3], f64, f64)> {
    let walk = grid.cells(&ray(origin, direction));
    walk.map(|step| (step.cell, step.entry, step.exit))
        .collect()
}

#[test]
fn a_walk_along_a_wall_or_through_corners_has_the_expected_cells() {
    let grid = Grid::new(Point::origin(), Vector::repeat(2.0), [2, 2, 2]).unwrap();
    let on_inner_wall = [([0, 1, 0], 3.0, 5.0), ([1, 1, 0], 5.0, 7.0)];
    assert_eq!(
        cells(&grid, [-3.0, 2.0, 1.0], [5.0, 0.0, 0.0]),
        on_inner_wall
    );
    let on_outer_edge = [([1, 1, 0], 0.0, 2.0)];
    assert_eq!(
        cells(&grid, [4.0, 4.0, 2.0], [0.0, 0.0, -1.0]),
        on_outer_edge
    );
    let step = 12f64.sqrt();
    let diagonal = [([0; 3], 0.0, step), ([1; 3], step, 2.0 * step)];
    assert_eq!(cells(&grid, [0.0; 3], [1.0; 3]), diagonal);
    assert_eq!(cells(&grid, [-1.0, 1.0, 1.0], [1.0, -1.0, 0.0]), []);
}

#[test]
fn a_walk_is_what_clipping_the_ray_to_every_cell_gives() {
    let (spacing, shape) = (Vector::new(1.0, 0.5, 2.0), [4, 7, 2]);
    let grid = Grid::new(Point::origin(), spacing, shape).unwrap();
    let mut rng = seeded(1);
    let mut lines = lattice_rays(4, 6000, &mut rng);
    lines.extend((0..300).map(|_| {
        (
            Point::from(jitter(&mut rng) * 4.0),
            random_direction(&mut rng),
        )
    }));
    let mut steps = 0;
    for (line, (start, end)) in lines.into_iter().zip(STRETCHES.into_iter().cycle()) {
        let clip = |cell: [usize; 3]| {
            let min = Point::from(Vector::from(cell.map(|i| i as f64)).component_mul(&spacing));
            let (entry, exit) =
                stretch_in(line, [min, min + spacing, grid.bounds().max], (start, end))?;
            Some((entry, exit, cell))
        };
        let mut right: Vec<_> = (0..56)
            .filter_map(|i| clip([i % 4, i / 4 % 7, i / 28]))
            .collect();
        right.sort_by(|a, b| a.0.total_cmp(&b.0));
        let walk = grid.cells(&ray(line.0, line.1).between(start, end));
        let found: Vec<_> = walk
            .map(|step| (step.entry, step.exit, step.cell))
            .collect();
        assert_eq!(found, right, "{line:?}");
        steps += found.len();
    }
    assert!(steps > 2000);
}

#[test]
fn a_wall_belongs_to_the_higher_cell_and_bad_grids_are_refused() {
    let (origin, unit) = (Point::origin(), Vector::repeat(1.0));
    let grid = Grid::new(origin, unit, [3, 3, 3]).unwrap();
    assert_eq!(grid.locate(&Point::new(0.0, 1.0, 3.0)), Some([0, 1, 2]));
    assert_eq!(grid.locate(&Point::new(0.0, 1.0, 3f64.next_up())), None);
    assert_eq!(grid.locate(&Point::new(f64::NAN, 1.0, 1.0)), None);
    let fault = |grid: Result<Grid, meshwright_spatial::Error>| grid.unwrap_err().to_string();
    assert!(fault(Grid::new(origin, unit, [1, 0, 1])).contains("shape"));
    assert!(fault(Grid::new(origin, -unit, [1; 3])).contains("spacing"));
    assert!(fault(Grid::new(origin + unit * f64::NAN, unit, [1; 3])).contains("not finite"));
}
