//! Checks the workspace's structure.

use std::{collections::BTreeSet, fs, path::Path};

use anyhow::{Context, Result, ensure};

use crate::workspace::{Package, cargo, output_of, packages, root};

/// The folders of `crates/`, from the lowest layer up. A crate uses only lower layers.
const LAYERS: &[&[&str]] = &[
    &["mesh-core"],
    &["spatial", "image"],
    &["geometry", "io"],
    &["projection", "render"],
    &["register"],
    &["meshwright"],
    &["cli", "python"],
];

/// Crates that must not make their users compile any of [`HEAVY`].
const LEAN: &[&str] = &["mesh-core", "spatial", "geometry", "projection", "register"];
const HEAVY: &[&str] = &[
    "meshwright-io",
    "meshwright-render",
    "clap",
    "pyo3",
    "flate2",
    "quick-xml",
    "png",
    "tiff",
];

pub(crate) fn run() -> Result<()> {
    let packages = packages()?;
    let mut faults = Vec::new();
    for package in &packages {
        if package.manifest_path.starts_with(root().join("crates")) {
            faults.extend(layer_faults(
                &package.name,
                package
                    .dependencies
                    .iter()
                    .map(|used| used.name.as_str())
                    .filter(|&used| used != "meshwright-testkit"),
            ));
        }
        faults.extend(unused_dependencies(package)?);
    }
    for folder in LEAN {
        let package = format!("meshwright-{folder}");
        let tree = output_of(cargo().args([
            "tree",
            "--edges",
            "normal",
            "--prefix",
            "none",
            "--package",
            &package,
        ]))?;
        let used: BTreeSet<&str> = tree
            .lines()
            .filter_map(|line| line.split(' ').next())
            .collect();
        faults.extend(
            HEAVY
                .iter()
                .filter(|heavy| used.contains(*heavy))
                .map(|heavy| format!("{package} pulls in {heavy}")),
        );
    }
    faults.extend(foreign_sources(&fs::read_to_string(
        root().join("Cargo.lock"),
    )?));
    ensure!(faults.is_empty(), "{}", faults.join("\n"));
    println!(
        "{} packages keep to their layers and use all their dependencies",
        packages.len()
    );
    Ok(())
}

fn layer(package: &str) -> Option<usize> {
    let folder = if package == "meshwright" {
        package
    } else {
        package.strip_prefix("meshwright-")?
    };
    LAYERS.iter().position(|layer| layer.contains(&folder))
}

fn layer_faults<'a>(package: &str, dependencies: impl Iterator<Item = &'a str>) -> Vec<String> {
    let Some(own) = layer(package) else {
        return vec![format!("{package} is in no layer")];
    };
    let is_not_below = |used: &&str| {
        used.starts_with("meshwright") && layer(used).is_none_or(|layer| layer >= own)
    };
    dependencies
        .filter(is_not_below)
        .map(|used| format!("{package} uses {used}, which is not in a lower layer"))
        .collect()
}

fn unused_dependencies(package: &Package) -> Result<Vec<String>> {
    let mut source = String::new();
    read_sources(
        package
            .manifest_path
            .parent()
            .context("a manifest lies in a folder")?,
        &mut source,
    )?;
    let is_used = |name: &str| {
        ["::", " as ", ";", "\")]"]
            .iter()
            .any(|after| source.contains(&(name.replace('-', "_") + after)))
    };
    let unused = package
        .dependencies
        .iter()
        .filter(|used| !is_used(used.rename.as_ref().unwrap_or(&used.name)));
    Ok(unused
        .map(|unused| format!("{} does not use {}", package.name, unused.name))
        .collect())
}

fn read_sources(folder: &Path, source: &mut String) -> Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() && !path.join("Cargo.toml").exists() && !path.ends_with("target") {
            read_sources(&path, source)?;
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            source.push_str(&fs::read_to_string(path)?);
        }
    }
    Ok(())
}

/// A lock file that names a mirror does not build for anyone who cannot reach that mirror.
fn foreign_sources(lock_file: &str) -> BTreeSet<String> {
    let sources = lock_file
        .lines()
        .filter_map(|line| line.strip_prefix("source = "));
    sources
        .filter(|source| !source.ends_with("/rust-lang/crates.io-index\""))
        .map(|source| format!("Cargo.lock names {source}"))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lower_layers_may_be_used() {
        let used = [
            "rayon",
            "meshwright-spatial",
            "meshwright-io",
            "meshwright",
            "meshwright-testkit",
        ];
        assert_eq!(
            layer_faults("meshwright-geometry", used.into_iter()).len(),
            3
        );
        assert_eq!(
            layer_faults("meshwright-cli", used[..4].iter().copied()).len(),
            0
        );
        assert_eq!(
            layer_faults("meshwright-new", [].into_iter()),
            ["meshwright-new is in no layer"]
        );
    }

    #[test]
    fn a_mirror_in_the_lock_file_is_found() {
        assert_eq!(
            foreign_sources("name = \"a\"\nsource = \"sparse+https://mirror.example/\"\n").len(),
            1
        );
    }
}
