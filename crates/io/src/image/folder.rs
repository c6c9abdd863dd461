//! Folders with one file for each slice.

use std::{
    fs, io,
    path::{self, Path, PathBuf},
};

use super::{ImageFormat, dicom};
use crate::{Error, error::Result, whole_file::folder_of};

/// Whether `path` is a folder, or is spelt like one.
pub(super) fn is_folder(path: &Path) -> bool {
    path.is_dir() || path.to_string_lossy().ends_with(path::is_separator)
}

/// The TIFF or the DICOM files in `folder`, in natural order.
pub(super) fn slices(
    folder: &Path,
    warnings: &mut Vec<String>,
) -> Result<(ImageFormat, Vec<PathBuf>)> {
    let entries = fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let mut names: Vec<_> = entries
        .map_err(Error::reading)?
        .iter()
        .map(fs::DirEntry::file_name)
        .collect();
    // Hidden files are the operating system's, such as macOS's `._slice.tif`.
    names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
    names.sort_by_cached_key(|name| (natural_key(&name.to_string_lossy()), name.clone()));

    let (mut tiffs, mut dicoms, mut others) = (Vec::new(), Vec::new(), Vec::new());
    for name in names {
        let path = folder.join(&name);
        // A broken link may be a missing slice, but a pipe would never answer.
        let is_special = path.exists() && !path.is_file();
        match ImageFormat::from_path(&path) {
            Ok(ImageFormat::Tiff) if !is_special => tiffs.push(path),
            Ok(ImageFormat::Dicom) if !is_special => dicoms.push(path),
            _ if dicom::is_dicom_file(&path)? => dicoms.push(path),
            _ => others.push(name.display().to_string()),
        }
    }
    if !others.is_empty() {
        warnings.push(format!("left out what is no slice: {}", list(&others)));
    }
    match (tiffs.len(), dicoms.len()) {
        (0, 0) if others.is_empty() => Err(Error::invalid("the folder is empty")),
        (0, 0) => Err(Error::invalid(format!(
            "the folder holds no TIFF or DICOM slices, only {}",
            list(&others)
        ))),
        (0, _) => Ok((ImageFormat::Dicom, dicoms)),
        (_, 0) => check_numbering(&tiffs).map(|()| (ImageFormat::Tiff, tiffs)),
        (tiffs, dicoms) => Err(Error::invalid(format!(
            "the folder holds both TIFF files ({tiffs}) and DICOM files ({dicoms}); keep them apart"
        ))),
    }
}

/// The first few of `names`.
pub(super) fn list(names: &[String]) -> String {
    match names.split_at_checked(5) {
        Some((first, rest)) if !rest.is_empty() => {
            format!("{} and {} more", first.join(", "), rest.len())
        }
        _ => names.join(", "),
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Piece {
    Number(u128),
    Text(String),
}

/// Sorts `slice_2` before `Slice_10`.
fn natural_key(name: &str) -> Vec<Piece> {
    let runs = name
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| String::from_utf8_lossy(run).to_lowercase())
        .map(|run| run.parse().map_or(Piece::Text(run), Piece::Number))
        .collect()
}

/// A TIFF slice does not say where it lies, so only the names can show one that is missing, or a
/// picture that is no slice.
fn check_numbering(files: &[PathBuf]) -> Result<()> {
    let names: Vec<_> = files
        .iter()
        .map(|file| file.file_stem().unwrap_or_default().to_string_lossy())
        .collect();
    let keys: Vec<_> = names.iter().map(|name| natural_key(name)).collect();
    // Which piece of the name counts up from one file to the next, and by how much.
    let steps = keys.windows(2).map(|pair| {
        let mut changes = pair[0]
            .iter()
            .zip(&pair[1])
            .enumerate()
            .filter(|(_, (a, b))| a != b);
        match changes.next() {
            Some((at, (Piece::Number(a), Piece::Number(b)))) if pair[0].len() == pair[1].len() => {
                Some((at, b.abs_diff(*a)))
            }
            _ => None,
        }
    });
    let steps: Vec<_> = steps.collect();
    let Some(&usual) = steps
        .iter()
        .flatten()
        .min_by_key(|(at, step)| (std::cmp::Reverse(*at), *step))
    else {
        return Ok(());
    };
    let Some(odd) = steps.iter().position(|&step| step != Some(usual)) else {
        return Ok(());
    };
    let (before, after) = (&names[odd], &names[odd + 1]);
    Err(Error::invalid(match steps[odd] {
        Some((at, _)) if at == usual.0 => {
            format!("a slice is missing between {before} and {after}")
        }
        _ => format!(
            "{before} and {after} are not numbered as one stack; keep only its slices in the folder"
        ),
    }))
}

/// Makes the folder `path` with the files that `fill` puts in, whole or not at all.
pub(super) fn write_with(path: &Path, fill: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    if fs::read_dir(path).is_ok_and(|mut entries| entries.next().is_some()) {
        return Err(Error::invalid(
            "the folder is not empty, and old slices would mix with the new",
        ));
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.components().collect());
    let pending = tempfile::Builder::new()
        .prefix(".meshwright-")
        .tempdir_in(folder_of(&target));
    let pending = pending.map_err(Error::writing)?;
    fill(pending.path())?;
    // Not every system renames over an empty folder.
    fs::remove_dir(&target).ok();
    fs::rename(pending.path(), &target).map_err(Error::writing)
}
