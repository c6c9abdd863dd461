//! Reading and writing, with the time that it takes and the warnings that it gives.

use std::{
    path::{Path, PathBuf},
    time::Instant,
};

use anyhow::{Result, bail, ensure};
use meshwright::{io, prelude::*, render::Picture};

use crate::{
    Usage,
    job::Job,
    values::{choice, numbers, set, with_settings},
};

#[derive(clap::Args)]
#[command(next_help_heading = "Files")]
pub(crate) struct FileArgs {
    /// Write text where a mesh format has both a text and a binary form
    #[arg(long, global = true)]
    ascii: bool,
    /// How to compress VTU and VTP files; zlib by default
    #[arg(long, global = true, value_name = "KIND", value_parser = choice::<io::Compression>())]
    compression: Option<io::Compression>,
    /// Which version of MSH to write; 4.1 by default
    #[arg(long, global = true, value_name = "V", value_parser = choice::<io::MshVersion>())]
    msh_version: Option<io::MshVersion>,
    /// Replace an image's spacing
    #[arg(long, global = true, value_name = "X,Y,Z", value_parser = numbers::<3>)]
    spacing: Option<[f64; 3]>,
    /// Which time point or channel of an image to read, counted from 0
    #[arg(long, global = true, value_name = "N")]
    volume: Option<usize>,
    /// Which DICOM series to read, by its number, description or UID
    #[arg(long, global = true, value_name = "NAME")]
    series: Option<String>,
    /// Where x, y and z point in a patient; ras by default
    #[arg(long, global = true, value_name = "AXES", value_parser = choice::<io::PatientAxes>())]
    patient_axes: Option<io::PatientAxes>,
    /// Change a limit on what a file may ask for, such as max_nodes=1000000
    #[arg(long = "limit", global = true, value_name = "NAME=VALUE")]
    limits: Vec<String>,
}

/// What a file holds.
pub(crate) enum Content {
    Mesh(Box<Mesh>),
    Image(Box<Image>),
}

/// A file that a command will write, if its path was given.
#[derive(Clone, Copy)]
pub(crate) enum Output<'a> {
    Mesh(Option<&'a Path>),
    Image(Option<&'a Path>),
    Matrix(Option<&'a Path>),
    Picture(Option<&'a Path>),
}

impl<'a> Output<'a> {
    /// A file of the same kind as `input`.
    pub(crate) fn like(input: &Path, path: Option<&'a Path>) -> Self {
        if io::is_image(input) {
            Self::Image(path)
        } else {
            Self::Mesh(path)
        }
    }
}

/// Refuses outputs that could not be written, before any work is done or any of them is replaced.
pub(crate) fn check_outputs(outputs: &[Output<'_>]) -> Result<()> {
    let mut taken: Vec<PathBuf> = Vec::new();
    for &output in outputs {
        let (Output::Mesh(path)
        | Output::Image(path)
        | Output::Matrix(path)
        | Output::Picture(path)) = output;
        let Some(path) = path else { continue };
        let name = path.display();
        match output {
            Output::Image(_) if io::is_image(path) => {}
            Output::Image(_) => _ = io::ImageFormat::from_path(path)?,
            _ if path.is_dir() => bail!("cannot write {name}: it is a folder"),
            Output::Mesh(_) if io::is_image(path) => {
                bail!("cannot write {name}: a mesh cannot be saved as an image")
            }
            Output::Mesh(_) => _ = io::MeshFormat::from_path(path)?,
            Output::Picture(_) => {
                let is_png = path
                    .extension()
                    .is_some_and(|extension| extension.eq_ignore_ascii_case("png"));
                ensure!(
                    is_png,
                    "cannot write {name}: a picture's name must end in .png"
                );
            }
            // A slip of the hand should not replace a model with sixteen numbers.
            Output::Matrix(_) => {
                let is_table = matches!(
                    io::MeshFormat::from_path(path),
                    Ok(io::MeshFormat::Txt | io::MeshFormat::Csv) | Err(_)
                );
                ensure!(
                    is_table && !io::is_image(path),
                    Usage(format!(
                        "{name} is the name of a mesh or an image, and a matrix is a text file"
                    ))
                );
            }
        }
        let whole = std::path::absolute(path)?;
        if let Some(folder) = whole.parent().filter(|folder| !folder.is_dir()) {
            bail!(
                "cannot write {name}: there is no folder {}",
                folder.display()
            );
        }
        ensure!(
            !taken.contains(&whole),
            Usage(format!("{name} is named for two outputs"))
        );
        taken.push(whole);
    }
    Ok(())
}

impl Job {
    pub(crate) fn read(&mut self, path: &Path) -> Result<Content> {
        if !io::is_image(path) {
            let FileArgs {
                spacing,
                volume,
                series,
                ..
            } = &self.files;
            let for_images = [
                ("--spacing", spacing.is_some()),
                ("--volume", volume.is_some()),
                ("--series", series.is_some()),
            ];
            refuse_on_mesh(path, &for_images)?;
            return Ok(Content::Mesh(self.read_mesh(path)?.into()));
        }
        let mut options = io::ImageReadOptions::default();
        (options.spacing, options.volume, options.series) = (
            self.files.spacing,
            self.files.volume,
            self.files.series.clone(),
        );
        set(&mut options.patient_axes, self.files.patient_axes);
        options.limits = with_settings(options.limits, "--limit", &self.files.limits)?;
        options.progress = self.progress.clone();
        let loaded = timed(&mut self.read_seconds, || io::read_image(path, &options))?;
        self.warn_of(path, &loaded.warnings);
        Ok(Content::Image(loaded.image.into()))
    }

    pub(crate) fn read_mesh(&mut self, path: &Path) -> Result<Mesh> {
        ensure!(
            !path.is_dir(),
            "{} is a folder, and a mesh file is needed here",
            path.display()
        );
        ensure!(
            !io::is_image(path),
            "{} is an image, and a mesh is needed here; `meshwright convert` makes one of its voxels",
            path.display()
        );
        let mut options = io::ReadOptions::default();
        options.limits = with_settings(options.limits, "--limit", &self.files.limits)?;
        options.progress = self.progress.clone();
        let loaded = timed(&mut self.read_seconds, || io::read_mesh(path, &options))?;
        self.warn_of(path, &loaded.warnings);
        Ok(loaded.mesh)
    }

    pub(crate) fn read_matrix(&mut self, path: Option<&Path>) -> Result<Option<Transform>> {
        Ok(timed(&mut self.read_seconds, || {
            path.map(io::read_transform).transpose()
        })?)
    }

    pub(crate) fn write_mesh(&mut self, path: &Path, mesh: &Mesh) -> Result<io::WrittenMesh> {
        let mut options = io::WriteOptions::default();
        options.ascii = self.files.ascii;
        set(&mut options.compression, self.files.compression);
        set(&mut options.msh_version, self.files.msh_version);
        options.progress = self.progress.clone();
        let written = timed(&mut self.write_seconds, || {
            io::write_mesh(path, mesh, &options)
        })?;
        self.warn_of(path, &written.warnings);
        Ok(written)
    }

    pub(crate) fn write_image(&mut self, path: &Path, image: &Image) -> Result<io::WrittenImage> {
        let mut options = io::ImageWriteOptions::default();
        set(&mut options.patient_axes, self.files.patient_axes);
        options.progress = self.progress.clone();
        let written = timed(&mut self.write_seconds, || {
            io::write_image(path, image, &options)
        })?;
        self.warn_of(path, &written.warnings);
        Ok(written)
    }

    pub(crate) fn write_matrix(&mut self, path: Option<&Path>, matrix: &Transform) -> Result<()> {
        Ok(timed(&mut self.write_seconds, || {
            path.map_or(Ok(()), |path| io::write_transform(path, matrix))
        })?)
    }

    pub(crate) fn write_picture(&mut self, path: &Path, picture: &Picture) -> Result<()> {
        Ok(timed(&mut self.write_seconds, || {
            io::write_file(path, &picture.to_png())
        })?)
    }

    fn warn_of(&mut self, path: &Path, warnings: &[String]) {
        self.warn(
            warnings
                .iter()
                .map(|warning| format!("{}: {warning}", path.display())),
        );
    }
}

/// Fails if one of the flags was given, since it would have no effect on the mesh at `path`.
pub(crate) fn refuse_on_mesh(path: &Path, flags: &[(&str, bool)]) -> Result<(), Usage> {
    refuse(
        flags,
        &format!("is for images, and {} is a mesh", path.display()),
    )
}

/// Fails if one of the flags was given, since it would have no effect on the image at `path`.
pub(crate) fn refuse_on_image(path: &Path, flags: &[(&str, bool)]) -> Result<(), Usage> {
    refuse(
        flags,
        &format!("is for meshes, and {} is an image", path.display()),
    )
}

/// Fails with the first flag that was given, and `why` it must not be.
pub(crate) fn refuse(flags: &[(&str, bool)], why: &str) -> Result<(), Usage> {
    flags
        .iter()
        .find(|(_, given)| *given)
        .map_or(Ok(()), |(flag, _)| Err(Usage(format!("{flag} {why}"))))
}

fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    *seconds += started.elapsed().as_secs_f64();
    result
}
