use std::path::PathBuf;

use anyhow::{Context, Result};
use meshwright::{
    prelude::*,
    projection::{MapImageOptions, MapMode, MapOptions, Mapped, map_fields, map_image},
    render::{draw_image_mapping, draw_mapping},
    spatial::IndexKind,
};

use crate::{
    files::{Content, Output, check_outputs, refuse_on_image, refuse_on_mesh},
    fit::FitArgs,
    job::Job,
    kinds::KindArgs,
    pictures::PictureArgs,
    report::Report,
    values::{choice, non_negative, order, set},
};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  meshwright map --from result.vtu --to scan.ply --align -o mapped.vtu\n  meshwright map --from scan.nii.gz --to bone.vtu -o grey.vtu"
)]
pub(crate) struct Args {
    /// The mesh that has the fields, or an image
    #[arg(long, value_name = "A")]
    from: PathBuf,
    /// The mesh or point cloud that gets them
    #[arg(long, value_name = "B")]
    to: PathBuf,
    /// Write B here, in its own coordinates and node order, with A's fields and map_distance
    #[arg(long, short)]
    output: PathBuf,
    /// Map only this field; may be repeated
    #[arg(long = "field", value_name = "NAME")]
    fields: Vec<String>,
    /// Align the two first, as `register --fixed A --moving B` does
    #[arg(long)]
    align: bool,
    /// Use the known matrix that takes B onto A, as `register --save-matrix` writes it
    #[arg(long, value_name = "FILE", conflicts_with = "align")]
    matrix: Option<PathBuf>,
    /// Where a node takes its values; volume if A has solids, else closest
    #[arg(long, value_parser = choice::<MapMode>())]
    mode: Option<MapMode>,
    /// Leave nodes that are further than this from A unmapped (NaN)
    #[arg(long, value_name = "D", value_parser = non_negative, allow_negative_numbers = true)]
    max_distance: Option<f64>,
    /// With --mode normal, look only along the normal and not against it
    #[arg(long)]
    one_way: bool,
    /// Ignore the parts of A that face the other way, such as the far side of a thin wall
    #[arg(long)]
    reject_opposing: bool,
    /// The index over A's surface; all give the same answers, and bvh is the default
    #[arg(long, value_parser = choice::<IndexKind>())]
    index: Option<IndexKind>,
    /// The order of the spline through an image: 0 for labels, 1 by default, up to 5
    #[arg(long, value_name = "N", value_parser = order())]
    order: Option<u8>,
    #[command(flatten)]
    kinds: KindArgs,
    #[command(flatten)]
    fit: FitArgs,
    #[command(flatten)]
    picture: PictureArgs,
}

impl Args {
    pub(super) fn run(&self, job: &mut Job) -> Result<Report> {
        check_outputs(&[Output::Mesh(Some(&self.output)), self.picture.output()])?;
        let register = self.fit.options_if(self.align, job)?;
        let known_pose = job.read_matrix(self.matrix.as_deref())?;
        let target_from_source = known_pose.map(|source_from_target| source_from_target.inverse());
        let (source, target) = (job.read(&self.from)?, job.read_mesh(&self.to)?);
        let failure = || {
            format!(
                "cannot map {} to {}",
                self.from.display(),
                self.to.display()
            )
        };
        let (mapped, alignment) = match (&source, register) {
            (Content::Image(image), _) => (
                Some(
                    self.sample(image, &target, target_from_source, job)
                        .with_context(failure)?,
                ),
                None,
            ),
            (Content::Mesh(source), None) => {
                let options = self.options(target_from_source, job)?;
                (
                    Some(map_fields(source, &target, &options).with_context(failure)?),
                    None,
                )
            }
            (Content::Mesh(source), Some(register)) => {
                let mut options = AlignAndMapOptions::default();
                (options.register, options.map, options.force) =
                    (register, self.options(None, job)?, self.fit.force);
                let outcome = align_and_map(source, &target, &options).with_context(failure)?;
                (outcome.mapped, Some(outcome.alignment))
            }
        };
        let source_from_target =
            (alignment.as_ref().map(|fit| fit.fixed_from_moving)).or(known_pose);
        let alignment = alignment.as_ref().map(|fit| self.fit.report(fit, job));
        if let Some(mapped) = &mapped {
            job.warn(&mapped.warnings);
            self.draw(&source, mapped, source_from_target.as_ref(), job)?;
            job.write_mesh(&self.output, &mapped.mesh)?;
        }
        let mapped = mapped.as_ref();
        let timings = mapped.map(|mapped| mapped.timings).unwrap_or_default();
        job.part_seconds = vec![("index", timings.index), ("search", timings.search)];
        Ok(Report::default()
            .with("mapped", mapped.map_or(0, |mapped| mapped.mapped))
            .with(
                "unmapped",
                mapped.map_or(target.nodes().len(), |mapped| mapped.unmapped),
            )
            .with("max_distance", mapped.map(|mapped| mapped.max_distance))
            .with("fields", mapped.map_or(&[][..], |mapped| &mapped.fields))
            .with("mode", mapped.map(|mapped| mapped.mode))
            .with("alignment", alignment))
    }

    fn draw(
        &self,
        source: &Content,
        mapped: &Mapped,
        source_from_target: Option<&Transform>,
        job: &mut Job,
    ) -> Result<()> {
        self.picture.draw(job, |mut options| match source {
            Content::Mesh(source) => {
                options.field = self.fields.first().cloned();
                draw_mapping(source, &mapped.mesh, source_from_target, &options)
            }
            Content::Image(source) => {
                options.field = mapped.fields.first().cloned();
                draw_image_mapping(source, &mapped.mesh, source_from_target, &options)
            }
        })
    }

    fn options(&self, target_from_source: Option<Transform>, job: &Job) -> Result<MapOptions> {
        refuse_on_mesh(&self.from, &[("--order", self.order.is_some())])?;
        let mut options = MapOptions::default();
        let KindArgs {
            vectors,
            tensors,
            labels,
            plain,
        } = self.kinds.clone();
        (
            options.vectors,
            options.tensors,
            options.labels,
            options.plain,
        ) = (vectors, tensors, labels, plain);
        options.fields.clone_from(&self.fields);
        let mapping = &mut options.mapping;
        (mapping.mode, mapping.max_distance) = (self.mode, self.max_distance);
        (mapping.both_ways, mapping.reject_opposing) = (!self.one_way, self.reject_opposing);
        mapping.target_from_source = target_from_source;
        set(&mut mapping.index, self.index);
        mapping.progress = job.progress.clone();
        Ok(options)
    }

    fn sample(
        &self,
        image: &Image,
        target: &Mesh,
        target_from_source: Option<Transform>,
        job: &Job,
    ) -> Result<Mapped> {
        let for_meshes = [
            ("--align", self.align),
            (
                "--mode",
                self.mode.is_some_and(|mode| mode != MapMode::Volume),
            ),
            ("--max-distance", self.max_distance.is_some()),
            ("--one-way", self.one_way),
            ("--reject-opposing", self.reject_opposing),
            ("--index", self.index.is_some()),
            ("more than one --field", self.fields.len() > 1),
        ];
        refuse_on_image(&self.from, &[&for_meshes[..], &self.kinds.given()].concat())?;
        let mut options = MapImageOptions::default();
        set(&mut options.name, self.fields.first().cloned());
        set(&mut options.order, self.order);
        options.target_from_source = target_from_source;
        options.progress = job.progress.clone();
        Ok(map_image(image, target, &options)?)
    }
}
