//! Compares the libraries' public items with the snapshot in `tests/api`.

use std::{collections::BTreeSet, fs, process::Command};

use anyhow::{Context, Result, ensure};

use crate::workspace::{cargo, output_of, packages, root};

/// Options of `cargo xtask api`.
#[derive(clap::Args)]
pub(crate) struct Options {
    /// Write the snapshot. Lines may be added; one that goes is a break for users.
    #[arg(long)]
    update: bool,
}

const AS_RUSTDOC: &str = "XTASK_AS_RUSTDOC";

/// Stands in for rustdoc, and exits, if [`run`] had Cargo start us for that.
///
/// Stable rustdoc keeps its JSON output behind a variable. If Cargo saw that too, it would build
/// every dependency again.
pub(crate) fn act_as_rustdoc() -> Result<()> {
    if std::env::var_os(AS_RUSTDOC).is_none() {
        return Ok(());
    }
    let mut rustdoc = Command::new("rustdoc");
    rustdoc
        .args(std::env::args_os().skip(1))
        .env("RUSTC_BOOTSTRAP", "1");
    std::process::exit(rustdoc.status()?.code().unwrap_or(1))
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let mut libraries = packages()?;
    libraries.retain(|package| package.is_published() && package.name != "meshwright-cli");
    // The whole workspace has the features that clippy has just checked its dependencies with.
    let target = root().join("target");
    let mut doc = cargo();
    doc.args("doc --quiet --no-deps --workspace --lib --target-dir".split(' '));
    doc.arg(&target).env(AS_RUSTDOC, "1");
    doc.env("RUSTDOC", std::env::current_exe()?);
    output_of(doc.env(
        "RUSTDOCFLAGS",
        "-D warnings -Z unstable-options --output-format json",
    ))?;

    let mut changes = Vec::new();
    for package in &libraries {
        let json = target
            .join("doc")
            .join(package.name.replace('-', "_"))
            .with_extension("json");
        let api = public_api::Builder::from_rustdoc_json(json)
            .omit_blanket_impls(true)
            .build();
        let api = api.context("the public-api crate must match this rustdoc's JSON format")?;
        let current = condense(api.items().map(ToString::to_string), &package.name);
        let snapshot = root()
            .join("tests/api")
            .join(&package.name)
            .with_extension("txt");
        changes.extend(differences(
            &fs::read_to_string(&snapshot).unwrap_or_default(),
            &current,
        ));
        if options.update {
            fs::write(snapshot, current)?;
        }
    }
    let listing = changes.join("\n");
    ensure!(
        options.update || changes.is_empty(),
        "the public API differs from its snapshot:\n{listing}\nA line with - breaks users. For additions, run `cargo xtask api --update`."
    );
    println!("{} lines of the public API changed", changes.len());
    Ok(())
}

/// One line for each item, with short paths, and without what follows from a trait's own definition.
fn condense(items: impl Iterator<Item = String>, package: &str) -> String {
    const IMPLIED: &[&str] = &[
        "Freeze",
        "Unpin",
        "UnsafeUnpin",
        "UnwindSafe",
        "RefUnwindSafe",
        "StructuralPartialEq",
    ];
    let own = package.replace('-', "_") + "::";
    let mut in_trait_impl = false;
    let mut lines = String::new();
    for item in items.map(|item| without_modules(&item.replace(&own, ""))) {
        let is_member = ["pub fn ", "pub const fn ", "pub type "]
            .iter()
            .any(|start| item.starts_with(start))
            && item
                .split('(')
                .next()
                .is_some_and(|name| name.contains("::"));
        if !is_member {
            in_trait_impl = item.starts_with("impl") && item.contains(" for ");
        }
        let is_implied = IMPLIED
            .iter()
            .any(|name| item.replace('!', "").contains(&format!(" {name} for ")));
        if !(is_implied || is_member && in_trait_impl && !item.starts_with("pub type")) {
            lines += &(item + "\n");
        }
    }
    lines
}

/// Turns `core::option::Option` into `Option`, so that moving a private module changes nothing.
fn without_modules(item: &str) -> String {
    let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == ':';
    let shorten = |word: &str| {
        let parts: Vec<&str> = word.split("::").collect();
        let start = parts
            .iter()
            .position(|part| part.starts_with(char::is_uppercase))
            .unwrap_or(0);
        let owner = parts[..start]
            .first()
            .filter(|first| first.starts_with("meshwright"));
        owner
            .into_iter()
            .chain(&parts[start..])
            .copied()
            .collect::<Vec<_>>()
            .join("::")
    };
    item.split_inclusive(|c| !is_word(c)).map(shorten).collect()
}

fn differences(old: &str, new: &str) -> Vec<String> {
    let (old, new): (BTreeSet<&str>, BTreeSet<&str>) =
        (old.lines().collect(), new.lines().collect());
    old.difference(&new)
        .map(|line| format!("- {line}"))
        .chain(new.difference(&old).map(|line| format!("+ {line}")))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_changed_signature_is_a_removal() {
        let api = |signature: &str| condense([signature.to_owned()].into_iter(), "my-crate");
        let old = api("pub fn my_crate::weld(core::option::Option<f64>)");
        assert_eq!(
            differences(&old, &api("pub fn my_crate::weld(f64)")),
            ["- pub fn weld(Option<f64>)", "+ pub fn weld(f64)"]
        );
    }
}
