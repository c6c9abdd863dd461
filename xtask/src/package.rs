//! Installs what we ship as a user would, in a folder outside the checkout, and tries it.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::workspace::{cargo, output_of, packages, python_environment, root};

const VERSION: &str = env!("CARGO_PKG_VERSION");

const ONE_CRATE_PROGRAM: &str = r#"
use meshwright_mesh_core::{Mesh, Point, weld};

fn main() {
    let twins = Mesh::from_points(vec![Point::origin(); 2]).unwrap();
    assert_eq!(weld(&twins, &Default::default()).unwrap().mesh.nodes().len(), 1);
}"#;

const FACADE_PROGRAM: &str = r#"
use meshwright::prelude::*;

fn main() {
    let read = |path| read_mesh(path, &Default::default()).unwrap().mesh;
    let outcome = align_and_map(&read("result.vtu"), &read("scan.ply"), &Default::default());
    assert_eq!(outcome.unwrap().mapped.unwrap().unmapped, 0);
}"#;

const PYTHON_PROGRAM: &str = r#"
import meshwright as mw

outcome = mw.align_and_map(mw.read_mesh("result.vtu"), mw.read_mesh("scan.ply"))
assert outcome.mapped.unmapped == 0
"#;

pub(crate) fn run() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let site = Site(folder.path());
    for sample in ["result.vtu", "scan.ply"] {
        fs::copy(
            root().join("docs/samples").join(sample),
            site.0.join(sample),
        )?;
    }
    site.unpack_crates()?;
    let mut install = site.cargo("install");
    install.arg("--path").arg(site.unpacked("meshwright-cli"));
    site.install_and_map(&mut install, "from-packages")?;
    site.build_and_run("meshwright-mesh-core", ONE_CRATE_PROGRAM)?;
    site.build_and_run("meshwright", FACADE_PROGRAM)?;

    // What git installs must not need the packages.
    fs::remove_file(site.0.join(".cargo/config.toml"))?;
    let mut install = site.cargo("install");
    let url = format!("file://{}", root().display());
    install.args(["--locked", "--git", &url, "meshwright-cli"]);
    site.install_and_map(&mut install, "from-git")?;
    site.install_wheel()?;
    println!("the packages are in target/package, and the wheel in target/wheels");
    Ok(())
}

/// The folder in which we play the user.
struct Site<'a>(&'a Path);

impl Site<'_> {
    fn unpacked(&self, package: &str) -> PathBuf {
        self.0.join(format!("{package}-{VERSION}"))
    }

    /// Cargo, with one build folder for all, so that dependencies are compiled once. It does not
    /// optimise, which is quicker, and is how users first build their own programs.
    fn cargo(&self, task: &str) -> Command {
        let mut command = cargo();
        command.current_dir(self.0).args([task, "--quiet"]);
        command.env("CARGO_TARGET_DIR", self.0.join("target"));
        command.envs([
            ("CARGO_PROFILE_DEV_OPT_LEVEL", "0"),
            ("CARGO_PROFILE_DEV_DEBUG", "0"),
        ]);
        command
    }

    /// Packages every published crate, and lets the unpacked ones stand in for the registry's.
    fn unpack_crates(&self) -> Result<()> {
        let mut published = packages()?;
        published.retain(|package| package.is_published());
        let mut package = cargo();
        // The builds that follow verify them.
        package.args([
            "package",
            "--quiet",
            "--no-verify",
            "--allow-dirty",
            "--exclude-lockfile",
        ]);
        package.arg("--target-dir").arg(root().join("target"));
        package.args(published.iter().flat_map(|each| ["--package", &each.name]));
        output_of(&mut package)?;
        let mut patches = "[patch.crates-io]\n".to_owned();
        for name in published.iter().map(|package| &package.name) {
            let archive = root().join(format!("target/package/{name}-{VERSION}.crate"));
            output_of(
                Command::new("tar")
                    .arg("-xzf")
                    .arg(archive)
                    .current_dir(self.0),
            )?;
            let folder = self.unpacked(name);
            for file in ["README.md", "LICENSE-MIT", "LICENSE-APACHE"] {
                ensure!(
                    folder.join(file).is_file(),
                    "the package {name} lacks {file}"
                );
            }
            patches += &format!("{name}.path = '{}'\n", folder.display());
        }
        fs::create_dir(self.0.join(".cargo"))?;
        Ok(fs::write(self.0.join(".cargo/config.toml"), patches)?)
    }

    fn install_and_map(&self, install: &mut Command, name: &str) -> Result<()> {
        output_of(install.args(["--debug", "--root"]).arg(self.0.join(name)))?;
        let mut map = Command::new(self.0.join(name).join("bin/meshwright"));
        map.args("map --from result.vtu --to scan.ply --align -o mapped.vtu --json".split(' '));
        let report: Value = serde_json::from_str(&output_of(map.current_dir(self.0))?)?;
        ensure!(
            report["alignment"]["reliable"] == true && report["unmapped"] == 0,
            "the main job failed: {report}"
        );
        println!(
            "the program, installed {}, does the main job",
            name.replace('-', " ")
        );
        Ok(())
    }

    fn build_and_run(&self, dependency: &str, program: &str) -> Result<()> {
        let name = format!("uses-{dependency}");
        let folder = self.0.join(&name);
        fs::create_dir_all(folder.join("src"))?;
        fs::write(folder.join("src/main.rs"), program)?;
        let manifest = format!(
            "[package]\nname = '{name}'\nedition = '2024'\n[dependencies]\n{dependency} = '{VERSION}'\n"
        );
        fs::write(folder.join("Cargo.toml"), manifest)?;
        let mut run = self.cargo("run");
        output_of(run.arg("--manifest-path").arg(folder.join("Cargo.toml")))?;
        println!("a program that depends on {dependency} builds and runs");
        Ok(())
    }

    fn install_wheel(&self) -> Result<()> {
        let python = python_environment(&self.0.join("environment"))?;
        install_package(&python)?;
        output_of(
            Command::new(&python)
                .args(["-c", PYTHON_PROGRAM])
                .current_dir(self.0),
        )?;
        println!("the wheel installs, and does the main job");
        Ok(())
    }
}

/// Builds the wheel into `target/wheels`, and installs it for `python`.
pub(crate) fn install_package(python: &Path) -> Result<()> {
    let pip = |arguments: &str| {
        let mut pip = Command::new(python);
        pip.args(["-m", "pip", "--quiet", "--disable-pip-version-check"]);
        pip.args(arguments.split(' '));
        pip
    };
    let wheels = root().join("target/wheels");
    _ = fs::remove_dir_all(&wheels);
    output_of(&mut pip("install maturin numpy"))?;
    let mut maturin = Command::new(python.with_file_name("maturin"));
    maturin
        .args(["build", "--quiet", "--release", "--out"])
        .arg(&wheels);
    output_of(maturin.current_dir(root().join("crates/python")))?;
    let wheel = fs::read_dir(&wheels)?
        .next()
        .context("maturin built no wheel")??;
    output_of(pip("install --force-reinstall --no-deps").arg(wheel.path())).map(drop)
}
