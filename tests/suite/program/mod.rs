//! The `meshwright` program, run as a user would.

mod alignment;
mod bad_input;
mod commands;
mod images;
mod manual;
mod shared_data;

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Output},
};

use meshwright::{io::write_transform, prelude::*};
use serde_json::Value;
use tempfile::TempDir;

fn root() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

/// An empty folder to work in, but for the two samples.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        for sample in ["result.vtu", "scan.ply"] {
            desk.fetch(&root().join("docs/samples").join(sample));
        }
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn fetch(&self, file: &Path) {
        fs::copy(file, self.0.path().join(file.file_name().unwrap())).unwrap();
    }

    fn save(&self, name: &str, mesh: &Mesh) {
        write_mesh(self.path(name), mesh, &Default::default()).unwrap();
    }

    fn save_matrix(&self, name: &str, matrix: &Transform) {
        write_transform(self.path(name), matrix).unwrap();
    }

    fn load(&self, name: &str) -> Mesh {
        read_mesh(self.path(name), &Default::default())
            .unwrap()
            .mesh
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_meshwright-under-test"));
        command
            .args(line.split_whitespace())
            .current_dir(self.0.path());
        command
    }

    fn run(&self, line: &str) -> Output {
        self.command(line).output().unwrap()
    }

    /// The JSON report of a command that must end with `status`.
    fn report_with(&self, status: i32, line: &str) -> Value {
        let output = self.run(&format!("{line} --json"));
        assert_eq!(
            output.status.code(),
            Some(status),
            "{line}: {}",
            text(&output.stderr)
        );
        let report: Value = serde_json::from_slice(&output.stdout).unwrap();
        for step in ["read", "compute", "write"] {
            assert!(number(&report["timings"][step]) >= 0.0, "{line}");
        }
        report
    }

    fn report(&self, line: &str) -> Value {
        self.report_with(0, line)
    }

    /// Checks that a command ends with `status`, prints no report, and says all of `words`.
    fn refuses(&self, status: i32, line: &str, words: &[&str]) {
        let output = self.run(line);
        let message = text(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "{line}: {message}");
        assert!(output.stdout.is_empty(), "{line}");
        for word in words {
            assert!(message.contains(word), "{line}: no {word:?} in {message}");
        }
    }

    fn is_png(&self, name: &str) -> bool {
        fs::read(self.path(name)).unwrap().starts_with(b"\x89PNG")
    }
}

fn text(bytes: &[u8]) -> &str {
    std::str::from_utf8(bytes).unwrap()
}

fn number(value: &Value) -> f64 {
    value
        .as_f64()
        .unwrap_or_else(|| panic!("{value} is no number"))
}

fn parsed<T: serde::de::DeserializeOwned>(value: &Value) -> T {
    serde_json::from_value(value.clone()).unwrap()
}

fn values<'a>(mesh: &'a Mesh, name: &str) -> &'a [f64] {
    mesh.find_field(name).unwrap().1.values()
}

/// The largest difference, which is NaN if any is.
fn largest_error(found: &[f64], right: &[f64]) -> f64 {
    assert_eq!(found.len(), right.len());
    let errors = found.iter().zip(right).map(|(a, b)| (a - b).abs());
    errors.max_by(f64::total_cmp).unwrap()
}

fn linear(mesh: &Mesh) -> Vec<f64> {
    let value = |node: &Point| 2.0 * node.x - 3.0 * node.y + node.z;
    mesh.nodes().iter().map(value).collect()
}

fn with_linear_field(mut mesh: Mesh) -> Mesh {
    let field = Field::scalar("linear", linear(&mesh));
    mesh.insert_field(Location::Node, field).unwrap();
    mesh
}

fn range(values: &[f64]) -> f64 {
    let (low, high) = (values.iter().copied()).fold((f64::MAX, f64::MIN), |(low, high), x| {
        (low.min(x), high.max(x))
    });
    high - low
}
