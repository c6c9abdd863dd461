//! The pictures of meshes and point clouds.

use std::borrow::Cow;

use meshwright_geometry::OrientedBox;
use meshwright_mesh_core::{
    Aabb, ElementType, Elements, Field, FieldKind, Location, Mesh, Transform, Vector, transform,
};
use nalgebra::Matrix3;

use crate::{
    Axis, ColorMap, DrawOptions, Error, Picture,
    camera::View,
    color::{BLUE, BOTH, FAINT_INK, ORANGE, Scale, span},
    page::{Legend, Panel, compose, rounded},
    shapes::{Coloring, Paint, Part, Scene, Values, shared_layout},
};

/// The share of the distances that the scale of a deviation map spans.
const SPANNED: f64 = 0.99;

/// Draws a surface, a solid, lines or a point cloud from six sides, coloured by `options.field` if
/// that is given.
///
/// Like every picture it fails if a mesh has no nodes, or an option is wrong.
pub fn draw_mesh(mesh: &Mesh, options: &DrawOptions) -> Result<Picture, Error> {
    options.check()?;
    let values = Values::chosen(mesh, options)?;
    let coloring = Coloring::of(values.as_ref().as_slice(), options);
    let scene = Scene::new(
        &[Part::new(mesh, Paint::new(values.as_ref(), &coloring))],
        options,
    )?;
    let views = [View::slanted(up(options)), View::straight(up(options))].concat();
    let legend =
        (coloring.legend(values.as_ref())).with_missing(scene.shows_missing_values(), "no value");
    Ok(compose(
        panels(&[("", &scene)], &views, 3, options)?,
        3,
        &legend,
        options,
    ))
}

/// Draws a field on `source` beside the same field on `target`, from two sides and on one scale.
///
/// Without `options.field` it is the first field that both have; one of measured values is
/// preferred to labels, colours and normals. `source_from_target`, which is the result of aligning
/// the target to the source, shows both in the source's pose.
pub fn draw_mapping(
    source: &Mesh,
    target: &Mesh,
    source_from_target: Option<&Transform>,
    options: &DrawOptions,
) -> Result<Picture, Error> {
    options.check()?;
    let target = &*moved(target, source_from_target)?;
    let (on_source, on_target) = match options
        .field
        .as_deref()
        .or_else(|| shared_field(source, target))
    {
        Some(name) => Some(both_values(source, target, name, options)?).unzip(),
        None => options.refuse_component().map(|()| (None, None))?,
    };
    let (on_source, on_target) = (on_source.as_ref(), on_target.as_ref());
    let coloring = Coloring::of(
        &[on_source.as_slice(), on_target.as_slice()].concat(),
        options,
    );
    let scene =
        |mesh, values| Scene::new(&[Part::new(mesh, Paint::new(values, &coloring))], options);
    let (from, to) = (scene(source, on_source)?, scene(target, on_target)?);

    let name = source_from_target.map_or("target", |_| "aligned target");
    let mut panels = panels(
        &[("source", &from), (name, &to)],
        &View::opposite(up(options)),
        2,
        options,
    )?;
    panels.swap(1, 2);
    let is_missing = from.shows_missing_values() || to.shows_missing_values();
    let legend = coloring
        .legend(on_source)
        .with_missing(is_missing, "unmapped");
    Ok(compose(panels, 2, &legend, options))
}

/// Draws `fixed` and `moving` together, before and after `fixed_from_moving` is applied, from three
/// sides. A third colour shows where they are within a pixel of each other.
pub fn draw_registration(
    fixed: &Mesh,
    moving: &Mesh,
    fixed_from_moving: &Transform,
    options: &DrawOptions,
) -> Result<Picture, Error> {
    options.check()?;
    options.refuse_field("the colours tell the two shapes apart")?;
    let nearer = shortened_gap(fixed, moving)?;
    let before = nearer.map_or("before", |_| "before (gap shortened)");
    let mut rows = Vec::new();
    for (name, pose) in [
        (before, nearer.as_ref()),
        ("after", Some(fixed_from_moving)),
    ] {
        let moving = moved(moving, pose)?;
        let parts = [
            Part::new(fixed, Paint::Plain(BLUE)),
            Part::new(&moving, Paint::Plain(ORANGE)),
        ];
        let scene = Scene::new(&parts, options)?.marking_contact();
        rows.extend(panels(
            &[(name, &scene)],
            &View::slanted(up(options)),
            3,
            options,
        )?);
    }
    let swatches = [
        (BLUE, "fixed"),
        (ORANGE, "moving"),
        (BOTH, "both, within a pixel"),
    ];
    let swatches = swatches
        .map(|(color, name)| (color, name.to_owned()))
        .into();
    Ok(compose(
        rows,
        3,
        &Legend {
            swatches,
            ..Legend::default()
        },
        options,
    ))
}

/// Draws `mesh` before and after `aligned_from_input` is applied, along each axis and at a slant,
/// in the box around it whose sides lie along the axes.
pub fn draw_alignment(
    mesh: &Mesh,
    aligned_from_input: &Transform,
    options: &DrawOptions,
) -> Result<Picture, Error> {
    options.check()?;
    let aligned = transform(mesh, aligned_from_input)?;
    let values = [
        Values::chosen(mesh, options)?,
        Values::chosen(&aligned, options)?,
    ];
    let coloring = Coloring::of(&values.iter().flatten().collect::<Vec<_>>(), options);
    let cages = [upright_cage(mesh)?, upright_cage(&aligned)?];
    let scene = |mesh, at: usize| {
        let cage = Part {
            line_weight: 0.4,
            ..Part::new(&cages[at], Paint::Plain(FAINT_INK))
        };
        Scene::new(
            &[
                Part::new(mesh, Paint::new(values[at].as_ref(), &coloring)),
                cage,
            ],
            options,
        )
    };
    let (before, after) = (scene(mesh, 0)?, scene(&aligned, 1)?);
    let views = [
        &View::straight(up(options))[..],
        &View::slanted(up(options))[..1],
    ]
    .concat();
    let panels = panels(
        &[("before", &before), ("after", &after)],
        &views,
        4,
        options,
    )?;
    let legend = (coloring.legend(values[0].as_ref()))
        .with_missing(before.shows_missing_values(), "no value");
    Ok(compose(panels, 4, &legend, options))
}

/// Draws `mesh` inside the edges of a box, at three slants and along each side of the box.
pub fn draw_box(
    mesh: &Mesh,
    around: &OrientedBox,
    options: &DrawOptions,
) -> Result<Picture, Error> {
    options.check()?;
    let values = Values::chosen(mesh, options)?;
    let coloring = Coloring::of(values.as_ref().as_slice(), options);
    let edges = cage(around)?;
    let cage = Part {
        line_weight: 0.5,
        ..Part::new(&edges, Paint::Plain(ORANGE))
    };
    let scene = Scene::new(
        &[
            Part::new(mesh, Paint::new(values.as_ref(), &coloring)),
            cage,
        ],
        options,
    )?;
    let [long, middle, short] = around.axes;
    if !(0.99..1.01).contains(&long.cross(&middle).dot(&short)) {
        return Err(Error::argument(
            "the box",
            "must have right-handed unit axes",
        ));
    }
    let along_sides = [
        View::new(short, middle, "along the shortest side"),
        View::new(middle, short, "along the middle side"),
        View::new(long, middle, "along the longest side"),
    ];
    let views = [View::slanted(up(options)), along_sides].concat();
    let mut legend =
        (coloring.legend(values.as_ref())).with_missing(scene.shows_missing_values(), "no value");
    let sides = <[f64; 3]>::from(around.extents).map(rounded).join(" × ");
    legend.note = Some(format!("box {sides}, volume {}", rounded(around.volume)));
    Ok(compose(
        panels(&[("", &scene)], &views, 3, options)?,
        3,
        &legend,
        options,
    ))
}

/// Draws `distances`, one for each node of `mesh`, from three sides and as a histogram.
///
/// If they are `signed`, the colours diverge from zero. Unless a range is given, the scale spans
/// 99% of them, so that a few stray points do not flatten the rest.
pub fn draw_deviation(
    mesh: &Mesh,
    distances: &Field,
    signed: bool,
    options: &DrawOptions,
) -> Result<Picture, Error> {
    options.check()?;
    options.refuse_field("the colours show the deviation")?;
    if distances.values().len() != mesh.nodes().len() || distances.components() != 1 {
        let reason = format!(
            "must be one number for each of the {} nodes, but are {} rows of {}",
            mesh.nodes().len(),
            distances.len(),
            distances.components()
        );
        return Err(Error::argument("the distances", reason));
    }
    let values = Values::new(mesh, (Location::Node, distances), FieldKind::Plain, None)?;
    let map = if signed {
        ColorMap::Diverging
    } else {
        ColorMap::Viridis
    };
    let mut scale = Scale::new(bulk(&values.numbers), map, options);
    scale.data = span(values.numbers.iter().copied());
    let coloring = Coloring::Scale(scale);
    let scene = Scene::new(
        &[Part::new(mesh, Paint::Field(&values, &coloring))],
        options,
    )?;
    let mut legend =
        (coloring.legend(Some(&values))).with_missing(scene.shows_missing_values(), "not measured");
    legend.histogram = Some(&values.numbers);
    Ok(compose(
        panels(&[("", &scene)], &View::slanted(up(options)), 3, options)?,
        3,
        &legend,
        options,
    ))
}

fn up(options: &DrawOptions) -> Axis {
    options.up.unwrap_or(Axis::Y)
}

/// Each of the named scenes from each of the views, on one scale.
pub(crate) fn panels(
    scenes: &[(&str, &Scene)],
    views: &[View],
    columns: usize,
    options: &DrawOptions,
) -> Result<Vec<Panel>, Error> {
    let all: Vec<&Scene> = scenes.iter().map(|named| named.1).collect();
    let layout = &shared_layout(&all, views, columns, options);
    (scenes.iter())
        .flat_map(|(name, scene)| {
            views
                .iter()
                .map(move |view| scene.panel(name, view, layout, options))
        })
        .collect()
}

pub(crate) fn moved<'a>(
    mesh: &'a Mesh,
    new_from_old: Option<&Transform>,
) -> Result<Cow<'a, Mesh>, Error> {
    Ok(match new_from_old {
        Some(new_from_old) => Cow::Owned(transform(mesh, new_from_old)?),
        None => Cow::Borrowed(mesh),
    })
}

fn shared_field<'a>(source: &'a Mesh, target: &Mesh) -> Option<&'a str> {
    let fields = source
        .fields(Location::Node)
        .iter()
        .chain(source.fields(Location::Element));
    let is_measured = |field: &Field| {
        matches!(
            field.kind(),
            FieldKind::Plain | FieldKind::Vector | FieldKind::Tensor
        )
    };
    (fields.filter(|field| target.find_field(field.name()).is_ok()))
        .min_by_key(|field| !is_measured(field))
        .map(Field::name)
}

/// Both are read as the target's kind, since a mapping may have been told what the field is.
fn both_values(
    source: &Mesh,
    target: &Mesh,
    name: &str,
    options: &DrawOptions,
) -> Result<(Values, Values), Error> {
    let (from, to) = (source.find_field(name)?, target.find_field(name)?);
    let counts = (from.1.components(), to.1.components());
    if counts.0 != counts.1 {
        let reason = format!(
            "\"{name}\" has {} components on the source, but {} on the target",
            counts.0, counts.1
        );
        return Err(Error::argument("field", reason));
    }
    let values = |mesh, field| Values::new(mesh, field, to.1.kind(), options.component);
    Ok((values(source, from)?, values(target, to)?))
}

/// The shift that brings `moving` beside `fixed`, if both would be specks in one picture.
fn shortened_gap(fixed: &Mesh, moving: &Mesh) -> Result<Option<Transform>, Error> {
    let bounds =
        |mesh: &Mesh| Aabb::from_points(mesh.used_points().iter()).ok_or(Error::NothingToDraw);
    let (fixed, moving) = (bounds(fixed)?, bounds(moving)?);
    let (apart, touching) = (
        moving.center() - fixed.center(),
        fixed.diagonal().midpoint(moving.diagonal()),
    );
    let shift = apart * (touching / apart.norm() - 1.0);
    let is_far = touching > 0.0 && apart.norm() > 3.0 * touching;
    Ok(Transform::from_parts(Matrix3::identity(), shift)
        .ok()
        .filter(|_| is_far))
}

/// The twelve edges of a box, as line elements.
fn cage(around: &OrientedBox) -> Result<Mesh, Error> {
    let ends = ElementType::Hex8
        .edges()
        .as_flattened()
        .iter()
        .map(|&corner| corner.into());
    Ok(Mesh::new(
        around.corners.to_vec(),
        Elements::uniform(ElementType::Line2, ends.collect())?,
    )?)
}

fn upright_cage(mesh: &Mesh) -> Result<Mesh, Error> {
    if mesh.nodes().is_empty() {
        return Err(Error::NothingToDraw);
    }
    cage(&OrientedBox::along(
        &mesh.used_points(),
        &[Vector::x(), Vector::y(), Vector::z()],
    )?)
}

/// The range from zero that holds all but the largest distances.
fn bulk(distances: &[f64]) -> Option<[f64; 2]> {
    let [min, max] = span(distances.iter().copied())?;
    let mut sizes: Vec<f64> = distances
        .iter()
        .map(|it| it.abs())
        .filter(|it| it.is_finite())
        .collect();
    let rank = (SPANNED * sizes.len() as f64) as usize;
    let reach = *sizes.select_nth_unstable_by(rank, f64::total_cmp).1;
    // A small dent in a shape that is otherwise exact is no stray.
    let reach = if reach > 1e-3 * max.max(-min) {
        reach
    } else {
        f64::MAX
    };
    Some([min.clamp(-reach, 0.0), max.clamp(0.0, reach)])
}
