use std::path::PathBuf;

use anyhow::{Context, Result};
use meshwright::{
    prelude::*,
    register::{
        AxisAlignOptions, AxisMethod, ImageAlignOptions, ImageCenter, axis_align, axis_align_image,
        image_axis_alignment,
    },
    render::{draw_alignment, draw_image_alignment},
};

use crate::{
    files::{Content, Output, check_outputs, refuse_on_image, refuse_on_mesh},
    job::Job,
    kinds::KindArgs,
    pictures::PictureArgs,
    report::Report,
    values::{choice, numbers, positive, set},
    voxels::{ObjectArgs, ResampleArgs},
};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  meshwright align part.stl -o straight.stl --center 0,0,0\n  meshwright align scan.nii.gz -o straight.nii.gz --save-matrix pose.txt"
)]
pub(crate) struct Args {
    /// A mesh, an image, or a folder of slices
    input: PathBuf,
    /// The file to write; without it, only the matrix is found
    #[arg(long, short)]
    output: Option<PathBuf>,
    /// Write the matrix here, for `transform`
    #[arg(long, value_name = "FILE")]
    save_matrix: Option<PathBuf>,
    /// The axes (0 is x) that get the shortest, the middle and the longest side; 2,1,0 by default
    #[arg(long, value_name = "S,M,L", value_parser = axis_order)]
    axis_order: Option<[usize; 3]>,
    /// Where the box's centre goes: keep, X,Y,Z (for an image, a voxel), or image. The default is
    /// keep for a mesh, and image for an image
    #[arg(long, value_name = "C", value_parser = center, allow_hyphen_values = true)]
    center: Option<Center>,
    /// Whose axes are aligned; minimum-box by default
    #[arg(long, value_parser = choice::<AxisMethod>())]
    method: Option<AxisMethod>,
    /// Find an image's box on a copy with this many times the voxels along each axis
    #[arg(long, value_name = "F", value_parser = positive, allow_negative_numbers = true)]
    scale: Option<f64>,
    #[command(flatten)]
    kinds: KindArgs,
    #[command(flatten)]
    object: ObjectArgs,
    #[command(flatten)]
    resample: ResampleArgs,
    #[command(flatten)]
    picture: PictureArgs,
}

#[derive(Clone, Copy, PartialEq)]
enum Center {
    Keep,
    Image,
    At([f64; 3]),
}

impl Args {
    pub(super) fn run(&self, job: &mut Job) -> Result<Report> {
        check_outputs(&[
            Output::like(&self.input, self.output.as_deref()),
            Output::Matrix(self.save_matrix.as_deref()),
            self.picture.output(),
        ])?;
        let (matrix, extents) = match job.read(&self.input)? {
            Content::Mesh(mesh) => self.align_mesh(*mesh, job)?,
            Content::Image(image) => self.align_image(&image, job)?,
        };
        job.write_matrix(self.save_matrix.as_deref(), &matrix)?;
        Ok(Report::default()
            .with("matrix", matrix)
            .with("extents", extents))
    }

    fn align_mesh(&self, mesh: Mesh, job: &mut Job) -> Result<(Transform, Vector)> {
        let own = [
            ("--center image", self.center == Some(Center::Image)),
            ("--scale", self.scale.is_some()),
        ];
        refuse_on_mesh(
            &self.input,
            &[&own[..], &self.object.given(), &self.resample.given()].concat(),
        )?;
        let mesh = self.kinds.mark(mesh, &self.input)?;
        let mut options = AxisAlignOptions::default();
        set(&mut options.axis_order, self.axis_order);
        set(&mut options.method, self.method);
        if let Some(Center::At(point)) = self.center {
            options.center = Some(point.into());
        }
        options.progress = job.progress.clone();
        let found =
            axis_align(&mesh, &options).with_context(|| self.input.display().to_string())?;
        job.warn(&found.warnings);
        self.picture.draw(job, |look| {
            draw_alignment(&mesh, &found.aligned_from_input, &look)
        })?;
        if let Some(output) = &self.output {
            let aligned = self
                .kinds
                .transform(&mesh, &found.aligned_from_input, job)?;
            job.write_mesh(output, &aligned)?;
        }
        Ok((found.aligned_from_input, found.extents))
    }

    fn align_image(&self, image: &Image, job: &mut Job) -> Result<(Transform, Vector)> {
        refuse_on_image(&self.input, &self.kinds.given())?;
        let mut options = ImageAlignOptions::default();
        set(&mut options.axis_order, self.axis_order);
        set(&mut options.method, self.method);
        set(&mut options.scale, self.scale);
        set(
            &mut options.center,
            self.center.map(|center| match center {
                Center::Keep => ImageCenter::Object,
                Center::Image => ImageCenter::Image,
                Center::At(voxel) => ImageCenter::Voxel(voxel),
            }),
        );
        self.object
            .apply(&mut options.threshold, &mut options.largest_object);
        self.resample.apply(&mut options);
        options.progress = job.progress.clone();
        let name = || self.input.display().to_string();
        let found = if self.output.is_some() || self.picture.is_wanted() {
            let aligned = axis_align_image(image, &options).with_context(name)?;
            self.picture.draw(job, |mut look| {
                look.threshold = aligned.alignment.threshold;
                draw_image_alignment(image, &aligned.image, &look)
            })?;
            if let Some(output) = &self.output {
                job.write_image(output, &aligned.image)?;
            }
            aligned.alignment
        } else {
            image_axis_alignment(image, &options).with_context(name)?
        };
        job.warn(&found.warnings);
        Ok((found.aligned_from_input, found.extents))
    }
}

fn axis_order(text: &str) -> Result<[usize; 3], &'static str> {
    let order = numbers::<3>(text)
        .ok()
        .filter(|order| [0.0, 1.0, 2.0].iter().all(|axis| order.contains(axis)));
    order
        .map(|order| order.map(|axis| axis as usize))
        .ok_or("expected 0, 1 and 2 in any order, such as 2,1,0")
}

fn center(text: &str) -> Result<Center, &'static str> {
    match text {
        "keep" | "object" => Ok(Center::Keep),
        "image" => Ok(Center::Image),
        _ => numbers(text)
            .map(Center::At)
            .map_err(|_| "expected keep, image, or three numbers with commas between them"),
    }
}
