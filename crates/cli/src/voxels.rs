//! The options that pick the object in an image, and those that resample it.

use meshwright::{
    image::{Boundary, Threshold, TransformOptions},
    register::ImageAlignOptions,
};

use crate::{
    job::Job,
    values::{choice, order, set},
};

#[derive(clap::Args)]
#[command(next_help_heading = "Images")]
pub(crate) struct ObjectArgs {
    /// Which voxels are the object: midrange (the default), otsu, above a value, or LOW,HIGH
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    threshold: Option<Threshold>,
    /// Keep only the largest connected object, and not the specks around it
    #[arg(long)]
    largest_object: bool,
}

impl ObjectArgs {
    pub(crate) fn given(&self) -> [(&'static str, bool); 2] {
        [
            ("--threshold", self.threshold.is_some()),
            ("--largest-object", self.largest_object),
        ]
    }

    pub(crate) fn apply(&self, threshold: &mut Threshold, largest_object: &mut bool) {
        set(threshold, self.threshold);
        *largest_object |= self.largest_object;
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Images")]
pub(crate) struct ResampleArgs {
    /// The order of the spline: 0 for labels, 1 by default, up to 5
    #[arg(long, value_name = "N", value_parser = order())]
    order: Option<u8>,
    /// What lies beyond the image; constant by default
    #[arg(long, value_name = "MODE", value_parser = choice::<Boundary>())]
    boundary: Option<Boundary>,
    /// The value of a constant boundary; 0 by default
    #[arg(long, value_name = "V", allow_hyphen_values = true)]
    fill: Option<f64>,
    /// Grow the image so that nothing is cut off
    #[arg(long)]
    expand: bool,
}

impl ResampleArgs {
    pub(crate) fn given(&self) -> [(&'static str, bool); 4] {
        [
            ("--order", self.order.is_some()),
            ("--boundary", self.boundary.is_some()),
            ("--fill", self.fill.is_some()),
            ("--expand", self.expand),
        ]
    }

    pub(crate) fn apply(&self, options: &mut ImageAlignOptions) {
        set(&mut options.order, self.order);
        set(&mut options.boundary, self.boundary);
        options.fill = self.fill;
        options.expand |= self.expand;
    }

    pub(crate) fn options(&self, job: &Job) -> TransformOptions {
        let mut options = TransformOptions::default();
        set(&mut options.order, self.order);
        set(&mut options.boundary, self.boundary);
        set(&mut options.fill, self.fill);
        options.expand |= self.expand;
        options.progress = job.progress.clone();
        options
    }
}
