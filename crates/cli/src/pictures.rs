//! The options of pictures.

use std::path::PathBuf;

use anyhow::{Context, Result};
use meshwright::render::{self, Axis, ColorMap, DrawOptions, Picture};

use crate::{
    files::Output,
    job::Job,
    values::{choice, numbers, set},
};

#[derive(clap::Args)]
#[group(id = "look", multiple = true)]
#[command(next_help_heading = "Picture")]
pub(crate) struct LookArgs {
    /// The component of the field to draw, from 0; by default its magnitude or von Mises value
    #[arg(long, value_name = "N")]
    component: Option<usize>,
    /// The values at the ends of the colour bar
    #[arg(long, value_name = "LOW,HIGH", value_parser = numbers::<2>, allow_hyphen_values = true)]
    range: Option<[f64; 2]>,
    /// The colours of the values
    #[arg(long, value_name = "MAP", value_parser = choice::<ColorMap>())]
    color_map: Option<ColorMap>,
    /// The axis that points up
    #[arg(long, value_name = "AXIS", value_parser = choice::<Axis>())]
    up: Option<Axis>,
    /// A heading
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// The width in pixels
    #[arg(long, value_name = "N")]
    width: Option<u32>,
}

impl LookArgs {
    pub(crate) fn options(&self, job: &Job) -> DrawOptions {
        let mut options = DrawOptions::default();
        (options.component, options.range) = (self.component, self.range);
        (options.color_map, options.up) = (self.color_map, self.up);
        options.title.clone_from(&self.title);
        set(&mut options.width, self.width);
        options.progress = job.progress.clone();
        options
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Picture", mut_group("look", |look| look.requires("picture")))]
pub(crate) struct PictureArgs {
    /// Draw the result here
    #[arg(long, value_name = "PNG")]
    picture: Option<PathBuf>,
    #[command(flatten)]
    look: LookArgs,
}

impl PictureArgs {
    pub(crate) fn is_wanted(&self) -> bool {
        self.picture.is_some()
    }

    pub(crate) fn output(&self) -> Output<'_> {
        Output::Picture(self.picture.as_deref())
    }

    /// Draws and writes the picture, if one is wanted. It comes before a command's other outputs,
    /// so that they stay as they were if it cannot be drawn.
    pub(crate) fn draw(
        &self,
        job: &mut Job,
        draw: impl FnOnce(DrawOptions) -> Result<Picture, render::Error>,
    ) -> Result<()> {
        let Some(path) = &self.picture else {
            return Ok(());
        };
        let picture = draw(self.look.options(job))
            .with_context(|| format!("cannot draw {}", path.display()))?;
        job.write_picture(path, &picture)
    }
}
