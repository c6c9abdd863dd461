//! Runs cargo-fuzz on the parsers, from seeds that are made of the io crate's samples.

use std::{fs, path::Path, process::Command};

use anyhow::{Context, Result, ensure};
use meshwright_io::{
    Compression, MeshFormat, MshVersion, ReadOptions, WriteOptions, read_mesh, write_mesh_bytes,
};

use crate::workspace::root;

/// Each parser, by the extension that selects it, with the other extensions that seed it.
const PARSERS: &[(&str, &[&str])] = &[
    ("inp", &[]),
    ("vtu", &["vtp"]),
    ("vtk", &[]),
    ("msh", &[]),
    ("csv", &["pts", "txt", "xyz"]),
    ("ply", &[]),
    ("obj", &[]),
    ("off", &[]),
    ("stl", &[]),
    ("dcm", &[]),
    ("tif", &[]),
    ("nii", &["gz"]),
    ("matrix", &[]),
];

/// Which parsers to fuzz, and for how long.
#[derive(clap::Args)]
pub(crate) struct Options {
    /// The parsers, by file extension; all by default.
    parsers: Vec<String>,
    /// How long to run each.
    #[arg(long, default_value_t = 300)]
    seconds: u32,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let names: Vec<_> = PARSERS.iter().map(|parser| parser.0).collect();
    for name in &options.parsers {
        ensure!(
            names.contains(&name.as_str()),
            "there is no parser {name}; choose from {}",
            names.join(", ")
        );
    }
    let version = Command::new("cargo").args(["fuzz", "--version"]).output()?;
    ensure!(
        version.status.success(),
        "cargo-fuzz is missing: run `cargo install cargo-fuzz`"
    );
    let folder = root().join("xtask/fuzz");
    // The fuzzed code then has the same dependencies as the released code.
    fs::copy(root().join("Cargo.lock"), folder.join("Cargo.lock"))?;
    let mut failed = Vec::new();
    for &(name, others) in PARSERS {
        if options.parsers.is_empty() || options.parsers.iter().any(|wanted| wanted == name) {
            let corpus = folder.join("corpus").join(name);
            fs::create_dir_all(&corpus)?;
            [name]
                .iter()
                .chain(others)
                .try_for_each(|extension| seed(&corpus, extension))?;
            failed.extend((!fuzz(&folder, &corpus, name, options.seconds)?).then_some(name));
        }
    }
    ensure!(
        failed.is_empty(),
        "faults in {}; the inputs are in xtask/fuzz/artifacts",
        failed.join(", ")
    );
    Ok(())
}

/// Tells whether the run found nothing. The parsers have no unsafe code, so they need no
/// sanitizer, and stable Rust will do.
fn fuzz(folder: &Path, corpus: &Path, name: &str, seconds: u32) -> Result<bool> {
    let status = Command::new("cargo")
        .args([
            "fuzz",
            "run",
            "--sanitizer",
            "none",
            "--codegen-units",
            "16",
            "--fuzz-dir",
        ])
        .args([folder, Path::new("parser"), corpus])
        .args([
            "--",
            "-timeout=10",
            "-max_len=8192",
            "-verbosity=0",
            "-print_final_stats=1",
        ])
        .arg(format!("-max_total_time={seconds}"))
        .env("MESHWRIGHT_FUZZ", name)
        .status();
    Ok(status.context("cannot start cargo-fuzz")?.success())
}

/// Adds the samples that have this extension, and every sample written in each form of its format.
fn seed(corpus: &Path, extension: &str) -> Result<()> {
    let format = MeshFormat::from_path(format!("seed.{extension}")).ok();
    let samples = root().join("crates/io/tests/samples");
    for entry in fs::read_dir(&samples)?.chain(fs::read_dir(samples.join("images"))?) {
        let (path, name) = entry.map(|entry| (entry.path(), entry.file_name()))?;
        if path.extension().is_some_and(|own| own == extension) {
            fs::copy(&path, corpus.join(&name))?;
        }
        let (Some(format), Ok(loaded)) = (format, read_mesh(&path, &ReadOptions::default())) else {
            continue;
        };
        let compressions = [
            Compression::None,
            Compression::Zlib,
            Compression::Lz4,
            Compression::Lzma,
        ];
        for form in 0..6 {
            let (mut bytes, mut options) = (Vec::new(), WriteOptions::default());
            options.ascii = form >= compressions.len();
            options.compression = compressions[form % compressions.len()];
            options.msh_version = [MshVersion::V2_2, MshVersion::V4_1][form % 2];
            if write_mesh_bytes(&mut bytes, &loaded.mesh, format, &options).is_ok() {
                fs::write(
                    corpus.join(format!("{}-{form}.{extension}", name.display())),
                    bytes,
                )?;
            }
        }
    }
    Ok(())
}
