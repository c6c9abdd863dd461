//! A deck as a list of keyword blocks, with its included files in their places.

use std::{
    borrow::Cow,
    ops::Range,
    path::{Path, PathBuf},
};

use super::row::Row;
use crate::{
    Error,
    draft::Draft,
    error::Result,
    note::Note,
    scan::{self, Cursor, to_name},
    whole_file::{folder_of, read_file},
};

/// What opening a file counts as in bytes, so that files which include each other over and over
/// meet the limits soon, however small they are.
const COST_OF_OPENING: usize = 1 << 14;

struct Source<'a> {
    /// `None` for the main file, whose name the caller adds.
    path: Option<PathBuf>,
    text: Cow<'a, [u8]>,
}

/// A position in one of the deck's files.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    source: usize,
    pub(super) position: usize,
}

pub(super) struct Block {
    /// In upper case, without the star and without blanks.
    pub(super) keyword: String,
    /// The keys are written as the keyword is.
    parameters: Vec<(String, String)>,
    pub(super) spot: Spot,
    /// Runs of data lines, each in one file.
    data: Vec<(usize, Range<usize>)>,
}

impl Block {
    fn parse(line: &[u8], spot: Spot) -> Self {
        let word = |text: &str| text.split_whitespace().collect::<String>().to_uppercase();
        let mut cells = Row::new(line, spot).map(to_name);
        let keyword = word(&cells.next().unwrap_or_default());
        let parameter = |cell: String| {
            let (key, value) = cell.split_once('=').unwrap_or((&cell, ""));
            (word(key), value.trim().trim_matches('"').to_owned())
        };
        Self {
            keyword,
            parameters: cells.map(parameter).collect(),
            spot,
            data: Vec::new(),
        }
    }

    pub(super) fn parameter(&self, key: &str) -> Option<&str> {
        self.parameters
            .iter()
            .find(|(name, _)| name == key)
            .map(|(_, value)| value.as_str())
    }

    /// Whether the parameter `key` is `value`, in any case.
    pub(super) fn has(&self, key: &str, value: &str) -> bool {
        self.parameter(key)
            .is_some_and(|found| found.eq_ignore_ascii_case(value))
    }

    pub(super) fn required(&self, key: &str) -> Result<&str> {
        let value = self.parameter(key).filter(|value| !value.is_empty());
        value.ok_or_else(|| Error::invalid(format!("*{} needs the parameter {key}", self.keyword)))
    }

    /// Keywords may be cut short, and `GEN` is usual.
    pub(super) fn generates(&self) -> bool {
        self.parameters
            .iter()
            .any(|(key, _)| key.starts_with("GEN"))
    }

    pub(super) fn data_bytes(&self) -> usize {
        self.data.iter().map(|(_, range)| range.len()).sum()
    }
}

#[derive(Default)]
pub(super) struct Deck<'a> {
    sources: Vec<Source<'a>>,
    pub(super) blocks: Vec<Block>,
    pub(super) notes: Vec<Note>,
    /// The files that are being read, outermost first, by their real paths.
    open: Vec<PathBuf>,
    /// The real path of the folder that included files must lie in.
    root: Option<PathBuf>,
}

impl<'a> Deck<'a> {
    pub(super) fn load(text: &'a [u8], path: Option<&Path>, draft: &mut Draft) -> Result<Self> {
        let mut deck = Self::default();
        if let Some(path) = path {
            deck.root = folder_of(path).canonicalize().ok();
            deck.open.extend(path.canonicalize());
        }
        deck.add(None, text.into(), draft)?;
        Ok(deck)
    }

    fn add(&mut self, path: Option<PathBuf>, text: Cow<'a, [u8]>, draft: &mut Draft) -> Result<()> {
        let source = self.sources.len();
        self.sources.push(Source {
            path: path.clone(),
            text: Cow::default(),
        });
        let outcome = self.split(source, &mut Cursor::new(&text), draft);
        self.sources[source].text = text;
        outcome.map_err(|error| in_source(error, &path))
    }

    fn split(&mut self, source: usize, cursor: &mut Cursor, draft: &mut Draft) -> Result<()> {
        loop {
            let position = cursor.position();
            let Some(line) = cursor.line() else {
                return Ok(());
            };
            match line.trim_ascii() {
                [] | [0x1A] => {}
                [b'*', b'*', comment @ ..] => self.notes.extend(Note::parse(comment)),
                [b'*', line @ ..] => {
                    let start = cursor.clone();
                    let block = Block::parse(&continued(line, cursor), Spot { source, position });
                    self.add_block(block, draft).map_err(|error| match error {
                        Error::Invalid { path: None, .. } => error.at(start.place()),
                        _ => error,
                    })?;
                }
                _ => self.add_data(source, position..cursor.position()),
            }
        }
    }

    fn add_block(&mut self, block: Block, draft: &mut Draft) -> Result<()> {
        let input = match block.keyword.as_str() {
            "INCLUDE" => return self.include(block.required("INPUT")?, draft),
            "NODE" | "ELEMENT" | "NSET" | "ELSET" | "NODALTHICKNESS" | "DISTRIBUTION"
            | "INITIALCONDITIONS" => block.parameter("INPUT").map(str::to_owned),
            _ => None,
        };
        self.blocks.push(block);
        input.map_or(Ok(()), |name| self.include(&name, draft))
    }

    /// Text before the first keyword is a title, and belongs to no block.
    fn add_data(&mut self, source: usize, line: Range<usize>) {
        let Some(block) = self.blocks.last_mut() else {
            return;
        };
        match block.data.last_mut() {
            Some((earlier, run)) if *earlier == source && run.end == line.start => {
                run.end = line.end
            }
            _ => block.data.push((source, line)),
        }
    }

    /// Solvers look in the folder of the job; people also mean that of the including file.
    fn include(&mut self, name: &str, draft: &mut Draft) -> Result<()> {
        let refuse = |why: &str| Error::invalid(format!("the included file {name:?} {why}"));
        let root = self
            .root
            .as_ref()
            .ok_or_else(|| refuse("cannot be read from bytes in memory"))?;
        let folders = [
            root.as_path(),
            self.open
                .last()
                .map_or(root.as_path(), |file| folder_of(file)),
        ];
        let relative = name.replace('\\', "/");
        let found = folders
            .iter()
            .find_map(|folder| folder.join(&relative).canonicalize().ok());
        let path = found.ok_or_else(|| refuse("does not exist"))?;
        if !path.starts_with(root) {
            return Err(refuse("lies outside the model's folder; move it there"));
        } else if !path.is_file() {
            return Err(refuse("is no ordinary file"));
        } else if self.open.contains(&path) {
            return Err(refuse("includes itself"));
        }
        draft.limits().check_nesting(self.open.len() + 1)?;
        let bytes = read_file(&path, draft.limits())?;
        if self
            .sources
            .iter()
            .all(|source| source.path.as_ref() != Some(&path))
        {
            draft.add_file(bytes.len());
        }
        draft.expand(bytes.len() + COST_OF_OPENING, 1)?;
        draft.report(0)?;
        let text = scan::decode_any(&bytes)
            .map_err(|error| error.in_file(&path))?
            .into_owned();
        self.open.push(path.clone());
        self.add(Some(path), text.into(), draft)?;
        self.open.pop();
        Ok(())
    }

    /// The data lines of `block`.
    pub(super) fn rows<'s>(&'s self, block: &'s Block) -> impl Iterator<Item = Row<'s>> {
        block.data.iter().flat_map(|(source, run)| {
            let mut cursor = Cursor::new(&self.sources[*source].text[..run.end]);
            cursor.seek(run.start);
            std::iter::from_fn(move || {
                let spot = Spot {
                    source: *source,
                    position: cursor.position(),
                };
                Some(Row::new(cursor.line()?, spot))
            })
        })
    }

    /// Calls `read` for each data line of `block`, and gives an error that line.
    pub(super) fn for_each_row(
        &self,
        block: &Block,
        draft: &mut Draft,
        mut read: impl FnMut(Row, &mut Draft) -> Result<()>,
    ) -> Result<()> {
        self.rows(block).try_for_each(|row| {
            let spot = row.spot;
            draft.tick(spot.position)?;
            read(row, draft).map_err(|error| self.place(error, spot))
        })
    }

    pub(super) fn place(&self, error: Error, spot: Spot) -> Error {
        if !matches!(error, Error::Invalid { place: None, .. }) {
            return error;
        }
        let source = &self.sources[spot.source];
        let mut cursor = Cursor::new(&source.text);
        cursor.seek(spot.position);
        in_source(error.at(cursor.place()), &source.path)
    }
}

fn in_source(error: Error, path: &Option<PathBuf>) -> Error {
    match path {
        Some(path) => error.in_file(path),
        None => error,
    }
}

/// A keyword line that ends in a comma goes on, unless the next line is plainly data.
fn continued(line: &[u8], cursor: &mut Cursor) -> Vec<u8> {
    let mut whole = line.to_vec();
    while whole.ends_with(b",") {
        let next = cursor.clone().line().unwrap_or_default().trim_ascii();
        let is_flag = [b"generate", b"internal", b"unsorted"]
            .iter()
            .any(|flag| next.eq_ignore_ascii_case(*flag));
        if next.starts_with(b"*") || !(next.contains(&b'=') || is_flag) {
            break;
        }
        whole.extend(next);
        cursor.line();
    }
    whole
}
