//! What a command found, as JSON or as text for a person.

use serde::Serialize;
use serde_json::{Map, Value};

use crate::console::printable;

/// Named values, in the order in which they were added.
#[derive(Default, Serialize)]
pub(crate) struct Report(Map<String, Value>);

impl Report {
    /// The fields of a library's result.
    pub(crate) fn of(result: impl Serialize) -> Self {
        match serde_json::to_value(result) {
            Ok(Value::Object(entries)) => Self(entries),
            _ => Self::default(),
        }
    }

    pub(crate) fn with(mut self, name: &str, value: impl Serialize) -> Self {
        self.set(name, value);
        self
    }

    pub(crate) fn set(&mut self, name: &str, value: impl Serialize) {
        self.0.insert(
            name.to_owned(),
            serde_json::to_value(value).unwrap_or_default(),
        );
    }

    pub(crate) fn and(mut self, more: Self) -> Self {
        self.0.extend(more.0);
        self
    }

    pub(crate) fn without(mut self, name: &str) -> Self {
        self.0.shift_remove(name);
        self
    }

    pub(crate) fn to_json(&self) -> String {
        format!("{}\n", Value::Object(self.0.clone()))
    }

    /// One line to a value, without the empty ones. Warnings have gone to standard error.
    pub(crate) fn to_text(&self) -> String {
        lines(&self.0)
            .iter()
            .map(|line| format!("{}\n", line.trim_end()))
            .collect()
    }
}

fn lines(entries: &Map<String, Value>) -> Vec<String> {
    let shown = entries
        .iter()
        .filter(|(name, _)| *name != "warnings")
        .map(|(name, value)| (name.replace('_', " "), value_lines(name, value)));
    let shown: Vec<_> = shown.filter(|(_, lines)| !lines.is_empty()).collect();
    let width = shown.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    let labelled = |(name, lines): &(String, Vec<String>)| -> Vec<String> {
        let labels = std::iter::once(name.as_str()).chain(std::iter::repeat(""));
        labels
            .zip(lines)
            .map(|(label, line)| format!("{label:width$}  {line}"))
            .collect()
    };
    shown.iter().flat_map(labelled).collect()
}

fn value_lines(name: &str, value: &Value) -> Vec<String> {
    let listed = |items: Vec<String>| {
        if items.is_empty() {
            items
        } else {
            vec![items.join(", ")]
        }
    };
    match value {
        Value::Null => Vec::new(),
        Value::Array(rows) if rows.iter().all(Value::is_array) => rows
            .iter()
            .filter_map(Value::as_array)
            .map(|row| row.iter().map(|x| format!("{:>14}", scalar(x))).collect())
            .collect(),
        Value::Array(items) => listed(items.iter().map(scalar).collect()),
        Value::Object(times) if name == "timings" => listed(
            times
                .iter()
                .map(|(step, seconds)| format!("{step} {:.3} s", seconds.as_f64().unwrap_or(0.0)))
                .collect(),
        ),
        // These keys are the user's own names, and stay as they are.
        Value::Object(counts) if counts.values().all(Value::is_u64) => listed(
            counts
                .iter()
                .map(|(name, count)| format!("{} ({count})", printable(name)))
                .collect(),
        ),
        Value::Object(entries) => lines(entries),
        _ => vec![scalar(value)],
    }
}

fn scalar(value: &Value) -> String {
    match (value, value.as_f64()) {
        (Value::String(text), _) => printable(text),
        (Value::Bool(flag), _) => (if *flag { "yes" } else { "no" }).to_owned(),
        (_, Some(number)) if value.is_f64() => {
            let rounded = format!("{number:.6e}").parse().unwrap_or(number) + 0.0;
            if rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs()) {
                rounded.to_string()
            } else {
                format!("{rounded:e}")
            }
        }
        _ => value.to_string(),
    }
}
