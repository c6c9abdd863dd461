//! The pictures of 3D images.

use meshwright_image::Image;
use meshwright_mesh_core::{Mesh, Transform};

use crate::{
    ColorMap, DrawOptions, Error, Picture,
    color::{Scale, span},
    draw_meshes::{moved, panels},
    page::{Layout, Legend, compose},
    shapes::{Coloring, Paint, Part, Scene, Values},
    voxels::Stack,
};

/// Draws three slices through the middle of the object in `image`, and a volume rendering of the
/// voxels that `options.threshold` selects, all in their physical proportions.
///
/// Fails if an option is wrong, or the image has no finite value.
pub fn draw_image(image: &Image, options: &DrawOptions) -> Result<Picture, Error> {
    draw_stacks(&[("", image)], 2, options)
}

/// Draws an image and its aligned copy as [`draw_image`] does, one above the other and on one
/// scale. The threshold is derived from `before`.
pub fn draw_image_alignment(
    before: &Image,
    after: &Image,
    options: &DrawOptions,
) -> Result<Picture, Error> {
    draw_stacks(&[("before", before), ("after", after)], 4, options)
}

/// Draws `source` as [`draw_image`] does, and below it `target` from the same sides, coloured on
/// the same scale by `options.field`: the values that it took from the image.
///
/// `source_from_target` shows the target in the image's pose. Fails if no field is named.
pub fn draw_image_mapping(
    source: &Image,
    target: &Mesh,
    source_from_target: Option<&Transform>,
    options: &DrawOptions,
) -> Result<Picture, Error> {
    options.check()?;
    let target = moved(target, source_from_target)?;
    let values = Values::chosen(&target, options)?.ok_or_else(|| {
        Error::argument(
            "field",
            "must name the values that the target took from the image",
        )
    })?;
    let data = span(
        source
            .range()
            .into_iter()
            .flatten()
            .chain(values.numbers.iter().copied()),
    );
    let scale = || Scale::new(data, ColorMap::Viridis, options);
    let stack = Stack::new(source, options.threshold, options)?;
    let mut rows = stack.panels(
        "source",
        &scale(),
        &Layout::fit(stack.sizes(), 4, options),
        options,
    )?;
    let coloring = Coloring::Scale(scale());
    let scene = Scene::new(
        &[Part::new(&target, Paint::Field(&values, &coloring))],
        options,
    )?;
    rows.extend(panels(&[("target", &scene)], stack.views(), 4, options)?);
    let is_missing = scene.shows_missing_values() || stack.has_missing_values();
    let legend = coloring
        .legend(Some(&values))
        .with_missing(is_missing, "unmapped");
    Ok(compose(rows, 4, &legend, options))
}

fn draw_stacks(
    images: &[(&str, &Image)],
    columns: usize,
    options: &DrawOptions,
) -> Result<Picture, Error> {
    options.check()?;
    options.refuse_field("an image has no fields")?;
    let threshold = options.threshold.resolve(images[0].1)?;
    let stacks = images
        .iter()
        .map(|(_, image)| Stack::new(image, threshold, options));
    let stacks = stacks.collect::<Result<Vec<_>, _>>()?;
    let data = span(
        images
            .iter()
            .filter_map(|(_, image)| image.range())
            .flatten(),
    );
    let scale = Scale::new(data, ColorMap::Gray, options);
    let layout = Layout::fit(stacks.iter().flat_map(Stack::sizes), columns, options);
    let mut panels = Vec::new();
    for ((name, _), stack) in images.iter().zip(&stacks) {
        panels.extend(stack.panels(name, &scale, &layout, options)?);
    }
    let legend = Legend {
        title: Some("voxel value".to_owned()),
        scale: Some(&scale),
        ..Legend::default()
    };
    let legend = legend.with_missing(stacks.iter().any(Stack::has_missing_values), "no value");
    Ok(compose(panels, columns, &legend, options))
}
