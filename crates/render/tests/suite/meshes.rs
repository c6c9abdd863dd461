use std::{io::Cursor, ops::ControlFlow};

use meshwright_mesh_core::{
    ElementType, Elements, Field, FieldKind, Location, Mesh, Point, Progress, Vector,
};
use meshwright_render::{Axis, DrawOptions, Error, Picture, draw_mesh};
use meshwright_testkit::{block, part, sphere};

use crate::{MAGENTA, Panel, VIRIDIS, is_shade_of, showing, small, square, with_field};

fn views(mesh: &Mesh, options: &DrawOptions) -> Vec<Panel> {
    Panel::all(&draw_mesh(mesh, options).unwrap(), 3)
}

fn from_z(mesh: &Mesh, options: &DrawOptions) -> Panel {
    views(mesh, options).remove(5)
}

#[test]
fn a_solid_has_its_proportions_along_each_axis() {
    let brick = block(ElementType::Tet10, [1; 3], [3.0, 2.0, 1.0]);
    for (up, sides) in [
        (Axis::Y, [[1, 2], [3, 1], [3, 2]]),
        (Axis::Z, [[2, 1], [3, 1], [3, 2]]),
    ] {
        let mut options = small();
        options.up = Some(up);
        let seen: Vec<[usize; 2]> = views(&brick, &options)[3..]
            .iter()
            .map(Panel::cross)
            .collect();
        let unit = seen[2][0] as f64 / 3.0;
        assert!(unit > 20.0);
        for (&pixels, side) in seen.as_flattened().iter().zip(sides.as_flattened()) {
            assert!(
                (pixels as f64 - unit * f64::from(*side)).abs() <= 2.0,
                "{seen:?}"
            );
        }
    }
}

#[test]
fn a_field_runs_through_viridis_the_right_way_round_at_any_scale() {
    for [low, span] in [[0.0, 100.0], [3.0e-5, 1e-6], [-1e308, 1.7e308]] {
        let mesh = with_field(square(), "f", |p| {
            low + span * (p.x + p.y - 0.5).clamp(0.0, 1.0)
        });
        let panel = from_z(&mesh, &showing("f"));
        for (at, color) in [0.22, 0.5, 0.78].into_iter().zip(VIRIDIS) {
            assert!(
                is_shade_of(panel.at(at, 1.0 - at), color),
                "{:?}",
                panel.at(at, 1.0 - at)
            );
        }
    }
}

#[test]
fn missing_values_have_a_colour_of_their_own() {
    let mesh = with_field(square(), "f", |p| if p.x > 0.45 { f64::NAN } else { 1.0 });
    let panel = from_z(&mesh, &showing("f"));
    assert!(is_shade_of(panel.at(0.7, 0.5), MAGENTA));
    assert!(is_shade_of(panel.at(0.3, 0.5), VIRIDIS[1]));
    let nothing_known = with_field(square(), "f", |_| f64::NAN);
    assert!(is_shade_of(
        from_z(&nothing_known, &showing("f")).at(0.3, 0.5),
        MAGENTA
    ));
}

#[test]
fn a_field_of_several_components_shows_its_magnitude_a_component_or_its_colour() {
    let colored = |kind, row: [f64; 3], component| {
        let mut mesh = square();
        let field = Field::new("f", kind, 3, row.repeat(mesh.elements().len()));
        mesh.insert_field(Location::Element, field.unwrap())
            .unwrap();
        let mut options = showing("f");
        (options.range, options.component) = (Some([0.0, 10.0]), component);
        from_z(&mesh, &options).at(0.5, 0.5)
    };
    assert!(is_shade_of(
        colored(FieldKind::Vector, [3.0, 0.0, -4.0], None),
        VIRIDIS[1]
    ));
    assert!(is_shade_of(
        colored(FieldKind::Vector, [3.0, 10.0, 0.0], Some(1)),
        VIRIDIS[2]
    ));
    assert!(is_shade_of(
        colored(FieldKind::Color, [1.0, 0.2, 0.0], None),
        [255, 51, 0]
    ));
}

#[test]
fn labels_are_not_blended() {
    let wide = block(ElementType::Quad4, [1; 3], [1.0, 1.0, 0.0]);
    let mut mesh = with_field(wide, "id", |p| 7.0 + 100.0 * p.x);
    mesh.set_field_kind("id", FieldKind::Label).unwrap();
    let panel = from_z(&mesh, &showing("id"));
    let [a, b, c, d] = [0.25, 0.35, 0.65, 0.75].map(|right| panel.at(right, 0.5));
    assert!(a == b && c == d && !is_shade_of(b, c));
}

#[test]
fn a_cloud_looks_like_the_surface_that_it_samples() {
    let surface = sphere(20);
    let cloud = Mesh::from_points(surface.nodes().to_vec()).unwrap();
    let [surface, cloud] = [surface, cloud].map(|mesh| from_z(&mesh, &small()));
    for [right, down] in [[0.5, 0.5], [0.3, 0.35], [0.7, 0.7]] {
        assert!(surface.at(right, down)[2].abs_diff(cloud.at(right, down)[2]) < 8);
    }
    assert!(surface.cross()[0].abs_diff(cloud.cross()[0]) <= 3);
    assert!(
        surface.at(0.35, 0.35)[2] > surface.at(0.7, 0.7)[2] + 30,
        "the light is at the top left"
    );
}

#[test]
fn edges_are_smoothed() {
    let mut mesh = with_field(sphere(8), "f", |_| 0.0);
    mesh.set_field_kind("f", FieldKind::Color).unwrap();
    let panel = from_z(&mesh, &showing("f"));
    // A black disc on a light ground, without the rows of the labels.
    let mut greys: Vec<u8> = panel.0[25..70]
        .iter()
        .flatten()
        .map(|pixel| pixel[0])
        .collect();
    greys.sort_unstable();
    greys.dedup();
    assert!(greys.len() > 8, "{greys:?}");
}

#[test]
fn a_line_is_a_thin_prism_between_its_ends() {
    let nodes = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.5, 0.0, 0.0]].map(Point::from);
    let elements = Elements::uniform(ElementType::Line3, vec![0, 1, 2]).unwrap();
    let mesh = with_field(Mesh::new(nodes.to_vec(), elements).unwrap(), "f", |_| {
        f64::NAN
    });
    let [length, thickness] =
        from_z(&mesh, &showing("f"))
            .0
            .iter()
            .fold([0, 0], |[length, rows], row| {
                let count = row
                    .iter()
                    .filter(|pixel| pixel[0] > pixel[1].saturating_add(40))
                    .count();
                [length.max(count), rows + usize::from(count > 20)]
            });
    assert!(
        length > 80 && (1..=3).contains(&thickness),
        "{length} × {thickness}"
    );
}

#[test]
fn size_distance_and_unused_nodes_do_not_change_the_shape() {
    let shape = part(8);
    let plain = from_z(&shape, &small());
    for (scale, shift) in [(1e-200, 0.0), (1e200, 0.0), (1e-3, 1e6)] {
        let mut nodes: Vec<Point> = shape
            .nodes()
            .iter()
            .map(|p| p * scale + Vector::repeat(shift))
            .collect();
        nodes.push(Point::from([-1e308; 3]));
        let panel = from_z(
            &Mesh::new(nodes, shape.elements().clone()).unwrap(),
            &small(),
        );
        let middle = |panel: &Panel| panel.0[10..panel.0.len() - 16].concat().concat();
        assert!(
            middle(&panel)
                .iter()
                .zip(middle(&plain))
                .all(|(a, b)| a.abs_diff(b) < 20)
        );
    }
}

#[test]
fn single_and_repeated_points_are_seen() {
    for count in [1, 1500] {
        let mesh = with_field(
            Mesh::from_points(vec![Point::new(1.0, 2.0, 3.0); count]).unwrap(),
            "f",
            |_| f64::NAN,
        );
        let [red, green, _] = from_z(&mesh, &showing("f")).at(0.5, 0.5);
        assert!(red > green + 15, "{count}");
    }
}

#[test]
fn the_number_of_threads_changes_no_pixel() {
    let cloud = Mesh::from_points(part(16).nodes().to_vec()).unwrap();
    for mesh in [part(8), cloud] {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            pool.install(|| draw_mesh(&mesh, &small()).unwrap())
        });
        assert_eq!(one, three);
    }
}

#[test]
fn the_png_and_json_hold_the_pixels() {
    let mut options = small();
    options.title = Some("a\nvery long title, 変位 ".repeat(40));
    let picture = draw_mesh(&square(), &options).unwrap();
    let mut reader = png::Decoder::new(Cursor::new(picture.to_png()))
        .read_info()
        .unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut pixels).unwrap();
    assert_eq!((frame.width, frame.height), (300, picture.height()));
    assert!(pixels == picture.pixels());

    let text = serde_json::to_string(&picture).unwrap();
    assert_eq!(serde_json::from_str::<Picture>(&text).unwrap(), picture);
    assert!(
        serde_json::from_str::<Picture>(r#"{"width": 2, "height": 1, "pixels": [0, 0, 0]}"#)
            .is_err()
    );
}

#[test]
fn bad_input_is_named() {
    let mesh = with_field(square(), "heat", |p| p.x);
    for (options, cause) in [
        (r#"{"width": 0}"#, "width must be from 200 to 4800"),
        (r#"{"range": [2, 1]}"#, "range must be"),
        (r#"{"field": "cold"}"#, "cold"),
        (r#"{"component": 0}"#, "component needs a field"),
        (r#"{"field": "heat", "component": 1}"#, "must be below 1"),
    ] {
        let error = draw_mesh(&mesh, &serde_json::from_str(options).unwrap()).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    assert_eq!(
        draw_mesh(&Mesh::from_points(Vec::new()).unwrap(), &small()),
        Err(Error::NothingToDraw)
    );
    let mut options = small();
    options.progress = Progress::new(|_| ControlFlow::Break(()));
    assert!(matches!(
        draw_mesh(&mesh, &options),
        Err(Error::Cancelled(_))
    ));
}
