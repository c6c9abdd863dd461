//! The main job: two differently meshed copies of a part.

use meshwright_mesh_core::{ElementType, Mesh, Point, Vector};
use meshwright_register::RegisterOptions;
use meshwright_testkit::{ScanPair, part, seeded, subdivide};

use crate::cases::*;

fn solve_both_ways(a: &Mesh, b: &Mesh, tolerance: f64) {
    for (seed, fixed, moving) in [(1, a, b), (2, b, a)] {
        let case = Case::new(fixed, moving, any_pose(seed));
        assert!(case.solve(&RegisterOptions::default(), tolerance).converged);
    }
}

#[test]
fn a_subdivided_copy_aligns_to_rounding() {
    let open = cropped(&part(14), |p| p.z < 12.0);
    solve_both_ways(&open, &subdivide(&open), 1e-10);
}

#[test]
fn a_coarse_mesh_whose_nodes_lie_on_the_fine_one_aligns_to_rounding() {
    solve_both_ways(&part(10), &part(40), 1e-9);
}

#[test]
fn two_meshings_with_no_nodes_in_common_align_closely() {
    solve_both_ways(&part(13), &part(47), 1e-4);
}

#[test]
fn solids_of_different_elements_align_by_their_outsides() {
    let fine = bracket(ElementType::Hex8, 4);
    solve_both_ways(&bracket(ElementType::Tet4, 1), &fine, 1e-8);
    solve_both_ways(&bracket(ElementType::Hex20, 1), &fine, 1e-8);
}

#[test]
fn a_coarse_mesh_aligns_with_a_noisy_scan() {
    let solid = (bracket(ElementType::Tet4, 1), bracket(ElementType::Hex8, 4));
    for (coarse, fine) in [solid, (part(10), part(50))] {
        let scan = ScanPair::new(&fine, 1.0, &mut seeded(1)).fixed;
        solve_both_ways(&coarse, &cloud(scan), 1.5e-3);
    }
}

#[test]
fn a_scan_of_one_side_aligns_with_the_whole_solid() {
    let half = ScanPair::new(&bracket(ElementType::Hex8, 4), 0.0, &mut seeded(3)).fixed;
    solve_both_ways(&bracket(ElementType::Hex8, 1), &cloud(half), 1.5e-3);
}

#[test]
fn a_dent_neither_moves_the_fit_nor_spoils_the_verdict() {
    let dent = |p: &Point| (1.0 - (p - Point::new(55.0, 5.0, 12.0)).norm() / 12.0).max(0.0);
    let dented = warped(part(30), |p| p - Vector::z() * 3.0 * dent(p));
    assert_ne!(dented.nodes(), part(30).nodes());
    solve_both_ways(&part(30), &dented, 1e-4);
}

#[test]
fn unused_nodes_are_moved_but_play_no_part() {
    let surface = part(12);
    let nodes = [surface.nodes(), &[Point::new(900.0, 0.0, 0.0); 2]].concat();
    let padded = Mesh::new(nodes, surface.elements().clone()).unwrap();
    let fit = Case::new(&surface, &padded, any_pose(1)).solve(&RegisterOptions::default(), 1e-10);
    assert_eq!((fit.overlap, fit.moved.len()), (1.0, padded.nodes().len()));
    let mut pairs = fit.moved.iter().zip(padded.nodes());
    assert!(pairs.all(|(moved, node)| (moved - node).norm() < 1e-6));
}
