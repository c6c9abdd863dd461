use meshwright_geometry::principal_box;
use meshwright_mesh_core::{ElementType, Field, Mesh, Point, transform};
use meshwright_render::{
    draw_alignment, draw_box, draw_deviation, draw_mapping, draw_registration,
};
use meshwright_testkit::{block, part, random_pose, seeded};

use crate::{MAGENTA, Panel, Rgb, VIRIDIS, WIDTH, is_shade_of, showing, small, square, with_field};

const BLUE: Rgb = [74, 144, 226];
const ORANGE: Rgb = [250, 150, 40];

#[test]
fn source_and_target_share_one_scale_and_one_pose() {
    let source = with_field(square(), "f", |p| if p.x < 0.25 { 0.0 } else { 10.0 });
    let target = with_field(square(), "f", |p| if p.x < 0.25 { f64::NAN } else { 5.0 });
    let pose = random_pose(&mut seeded(1), 50.0);
    let posed = transform(&target, &pose).unwrap();
    let picture = draw_mapping(&source, &posed, Some(&pose.inverse()), &small()).unwrap();
    let panels = Panel::all(&picture, 2);
    for (panel, color) in panels
        .iter()
        .zip([VIRIDIS[2], VIRIDIS[1], VIRIDIS[2], VIRIDIS[1]])
    {
        assert!(is_shade_of(panel.at(0.5, 0.5), color));
    }
    assert!(is_shade_of(panels[0].at(0.3, 0.5), VIRIDIS[0]));
    assert!(is_shade_of(panels[1].at(0.3, 0.5), MAGENTA));
    assert!(draw_mapping(&source, &square(), None, &showing("f")).is_err());
}

#[test]
fn two_shapes_are_apart_before_and_one_after() {
    let fixed = part(8);
    for shift in [30.0, 1e6] {
        let pose = random_pose(&mut seeded(2), shift);
        let moving = transform(&fixed, &pose).unwrap();
        let picture = draw_registration(&fixed, &moving, &pose.inverse(), &small()).unwrap();
        let panels = Panel::all(&picture, 3);
        for color in [BLUE, ORANGE] {
            let count = |row: &[Panel]| row.iter().map(|panel| panel.count(color)).sum::<usize>();
            assert!(count(&panels[..3]) > 500 && count(&panels[3..]) < 10);
        }
    }
}

#[test]
fn an_aligned_block_fills_its_box() {
    let brick = block(ElementType::Hex8, [1; 3], [3.0, 2.0, 1.0]);
    let pose = random_pose(&mut seeded(3), 9.0);
    let posed = with_field(transform(&brick, &pose).unwrap(), "f", |_| f64::NAN);
    let panels = Panel::all(
        &draw_alignment(&posed, &pose.inverse(), &showing("f")).unwrap(),
        4,
    );
    let area = |panel: usize| panels[panel].count(MAGENTA) as f64;
    assert!((area(6) / area(5) - 2.0).abs() < 0.3 && (area(5) / area(4) - 1.5).abs() < 0.2);
    assert!(area(0) > 1.2 * area(4));
}

#[test]
fn a_box_is_seen_along_its_sides() {
    let brick = block(ElementType::Hex8, [1; 3], [3.0, 2.0, 1.0]);
    let posed = transform(&brick, &random_pose(&mut seeded(4), 9.0)).unwrap();
    let mut around = principal_box(posed.nodes()).unwrap();
    let panels = Panel::all(&draw_box(&posed, &around, &small()).unwrap(), 3);
    for (panel, shape) in panels[3..].iter().zip([1.5, 3.0, 0.5]) {
        let [width, height] = panel.cross();
        assert!((width as f64 / height as f64 / shape - 1.0).abs() < 0.12);
        let is_warm = |pixel: &&Rgb| pixel[0] > pixel[2].saturating_add(10);
        assert!(panel.0.iter().flatten().filter(is_warm).count() > width + height);
    }
    around.axes[0] = around.axes[1];
    assert!(draw_box(&posed, &around, &small()).is_err());
}

#[test]
fn a_signed_deviation_is_blue_inside_and_red_outside_despite_a_stray() {
    let mesh = block(ElementType::Quad4, [20, 20, 1], [1.0, 1.0, 0.0]);
    let distance = |p: &Point| {
        if *p == Point::origin() {
            100.0
        } else {
            p.x - 0.5
        }
    };
    let distances = Field::scalar("deviation", mesh.nodes().iter().map(distance).collect());
    let picture = draw_deviation(&mesh, &distances, true, &small()).unwrap();
    let front = &Panel::all(&picture, 3)[0];
    let [left, middle, right] = [0.2, 0.5, 0.8].map(|at| front.at(at, 0.5).map(i32::from));
    assert!(
        left[2] > left[0] + 60 && right[0] > right[2] + 60 && (middle[0] - middle[2]).abs() < 10
    );

    // The 21 columns of nodes are 21 bars of the histogram.
    let rows: Vec<&[Rgb]> = picture.pixels().as_chunks().0.chunks(WIDTH).collect();
    let is_bar = |pixel: &Rgb| pixel.iter().any(|&part| part < 200);
    let bars = rows[rows.len() - 20][54..247].split(|pixel| !is_bar(pixel));
    assert_eq!(bars.filter(|bar| !bar.is_empty()).count(), 21);
}

#[test]
fn what_a_picture_cannot_show_is_refused() {
    let (mesh, empty) = (square(), Mesh::from_points(Vec::new()).unwrap());
    let pose = random_pose(&mut seeded(5), 1.0);
    let too_few = Field::scalar("deviation", vec![0.0]);
    for (outcome, cause) in [
        (
            draw_deviation(&mesh, &too_few, true, &small()),
            "each of the 121 nodes",
        ),
        (
            draw_registration(&mesh, &mesh, &pose, &showing("f")),
            "\"f\" cannot be shown",
        ),
        (
            draw_registration(&mesh, &empty, &pose, &small()),
            "no nodes",
        ),
        (draw_alignment(&empty, &pose, &small()), "no nodes"),
    ] {
        assert!(outcome.unwrap_err().to_string().contains(cause), "{cause}");
    }
}
