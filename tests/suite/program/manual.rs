//! The commands that the manual shows.

use std::fs;

use super::*;

/// Runs the page's commands in order, and returns how many there were.
fn follow(page: &str) -> usize {
    let desk = Desk::new();
    let page = fs::read_to_string(root().join(page)).unwrap();
    let blocks = page.split("```sh\n").skip(1);
    let lines = blocks.flat_map(|block| block.split("```").next().unwrap().lines());
    let prefixes = ["meshwright ", "cargo run --release -- "];
    let commands =
        lines.filter_map(|line| prefixes.iter().find_map(|start| line.strip_prefix(start)));
    for line in commands.clone() {
        desk.report(&line.replace("docs/samples/", ""));
    }

    assert!(desk.load("mapped.vtu").find_field("stress").is_ok());
    commands.count()
}

#[test]
fn the_readmes_commands_work() {
    assert!(follow("README.md") >= 1);
}

#[test]
fn the_walk_throughs_commands_work() {
    assert!(follow("docs/walk-through.md") >= 6);
}

#[test]
fn the_page_on_the_command_line_names_every_option() {
    let (desk, page) = (
        Desk::new(),
        fs::read_to_string(root().join("docs/command-line.md")).unwrap(),
    );
    for command in "map register compare align transform info bbox clean convert view".split(' ') {
        let help = desk.run(&format!("{command} --help")).stdout;
        let words = text(&help).split(|c: char| !(c.is_alphabetic() || c == '-'));
        for option in words.filter(|word| word.starts_with("--") && *word != "--output") {
            assert!(page.contains(option), "{command} {option}");
        }
    }
}

#[test]
fn the_manuals_links_lead_somewhere() {
    let pages = fs::read_dir(root().join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let readme = fs::read_to_string(root().join("README.md")).unwrap();
    for page in pages
        .chain([root().join("README.md")])
        .filter(|page| page.extension() == Some("md".as_ref()))
    {
        let name = page.file_name().unwrap().to_str().unwrap();
        assert!(
            name == "README.md" || readme.contains(name),
            "the README lacks {name}"
        );
        for link in fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let file = link.split([')', '#']).next().unwrap();
            let exists = file.is_empty() || page.with_file_name(file).exists();
            assert!(exists || file.starts_with("http"), "{name}: {file}");
        }
    }
}
