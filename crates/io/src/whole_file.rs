//! Reading a whole file, and writing one so that it appears whole or not at all.

use std::{
    fs::{self, File},
    io::{self, BufWriter, Read, Write},
    path::{Path, PathBuf},
};

use crate::{Error, Limits, error::Result};

/// The bytes of the file at `path`.
pub(crate) fn read_file(path: &Path, limits: &Limits) -> Result<Vec<u8>> {
    let read = || {
        let file = File::open(path).map_err(Error::reading)?;
        let size = file.metadata().map_err(Error::reading)?.len();
        limits.check_file(size)?;
        let mut bytes = Vec::new();
        bytes
            .try_reserve_exact(size as usize)
            .map_err(|cause| Error::reading(cause.into()))?;
        #[cfg(unix)]
        if size > PIECE as u64 {
            // That reservation has shown that the memory is there.
            drop(std::hint::black_box(bytes));
            return read_pieces(&file, size as usize).map_err(Error::reading);
        }
        // A pipe has no size to check beforehand.
        file.take(limits.max_file_bytes.saturating_add(1))
            .read_to_end(&mut bytes)
            .map_err(Error::reading)?;
        limits.check_file(bytes.len() as u64)?;
        Ok(bytes)
    };
    read().map_err(|error: Error| error.in_file(path))
}

/// How much of a large file one thread reads at a time.
#[cfg(unix)]
const PIECE: usize = 1 << 22;

/// Most of the time goes into getting fresh memory from the system, which threads can share.
#[cfg(unix)]
fn read_pieces(file: &File, size: usize) -> io::Result<Vec<u8>> {
    use std::os::unix::fs::FileExt;

    use rayon::prelude::*;

    let mut bytes = vec![0; size];
    let pieces = bytes.par_chunks_mut(PIECE).enumerate();
    pieces.try_for_each(|(at, piece)| file.read_exact_at(piece, (at * PIECE) as u64))?;
    Ok(bytes)
}

/// Writes `bytes` to `path`, whole or not at all.
///
/// If the write fails or the process is killed, an earlier file stays as it was. A new file gets
/// the usual permissions, a replaced one keeps its own, and a symbolic link is written through.
/// On Linux the unfinished file has no name, so not even a kill leaves it behind.
pub fn write_file(path: impl AsRef<Path>, bytes: &[u8]) -> Result<(), Error> {
    write_file_with(path.as_ref(), |sink| {
        sink.write_all(bytes).map_err(Error::writing)
    })
}

/// As [`write_file`], with the bytes that `fill` writes.
pub(crate) fn write_file_with<T>(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    let write = || {
        let pending = Pending::open(path).map_err(Error::writing)?;
        let mut sink = BufWriter::new(pending.file());
        let outcome = fill(&mut sink)?;
        sink.flush().map_err(Error::writing)?;
        drop(sink);
        pending.commit().map_err(Error::writing)?;
        Ok(outcome)
    };
    write().map_err(|error: Error| error.in_file(path))
}

/// A file that is being written, and the path that it will take.
enum Pending {
    /// A device or a pipe, which cannot be replaced.
    Stream(File),
    #[cfg(target_os = "linux")]
    Nameless(File, PathBuf),
    Named(tempfile::NamedTempFile, PathBuf),
}

impl Pending {
    fn open(path: &Path) -> io::Result<Self> {
        // Opening the earlier file shows whether it may be written, and does not change it.
        let permissions = match File::options().write(true).open(path) {
            Ok(file) if !file.metadata()?.is_file() => return Ok(Self::Stream(file)),
            Ok(file) => Some(file.metadata()?.permissions()),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let pending = Self::beside(follow_links(path))?;
        if let Some(permissions) = permissions {
            // Some network and FAT file systems have no permissions to set.
            pending.file().set_permissions(permissions).ok();
        }
        Ok(pending)
    }

    fn beside(target: PathBuf) -> io::Result<Self> {
        let folder = folder_of(&target);
        if !folder.is_dir() {
            let cause = format!("the folder {} does not exist", folder.display());
            return Err(io::Error::new(io::ErrorKind::NotFound, cause));
        }
        #[cfg(target_os = "linux")]
        if let Some(file) = nameless::create(folder) {
            return Ok(Self::Nameless(file, target));
        }
        let file = temporary_names().make_in(folder, |name| File::create_new(name))?;
        Ok(Self::Named(file, target))
    }

    fn file(&self) -> &File {
        match self {
            Self::Stream(file) => file,
            #[cfg(target_os = "linux")]
            Self::Nameless(file, _) => file,
            Self::Named(file, _) => file.as_file(),
        }
    }

    /// Gives the file its name. Syncing first brings out a full disk that the writes did not show.
    fn commit(self) -> io::Result<()> {
        match self {
            Self::Stream(_) => Ok(()),
            #[cfg(target_os = "linux")]
            Self::Nameless(file, target) => {
                file.sync_data()?;
                // A link cannot replace a file, so that takes a second name for an instant.
                nameless::link(&file, &target).or_else(|_| {
                    let linked = temporary_names()
                        .make_in(folder_of(&target), |name| nameless::link(&file, name))?;
                    Ok(linked.persist(&target)?)
                })
            }
            Self::Named(file, target) => {
                file.as_file().sync_data()?;
                file.persist(&target)?;
                Ok(())
            }
        }
    }
}

fn temporary_names() -> tempfile::Builder<'static, 'static> {
    let mut names = tempfile::Builder::new();
    names.prefix(".meshwright-");
    names
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}

/// The path at the end of a chain of symbolic links, whether a file is there or not.
fn follow_links(path: &Path) -> PathBuf {
    let chain = std::iter::successors(Some(path.to_owned()), |link| {
        Some(folder_of(link).join(fs::read_link(link).ok()?))
    });
    chain.take(64).last().unwrap_or_else(|| path.to_owned())
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::{fs::File, io, os::fd::AsRawFd, path::Path};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    /// `None` where the file system has no such files, or `/proc` is not there to name one later.
    pub(super) fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        Path::new(&handle(&file)).exists().then_some(file)
    }

    pub(super) fn link(file: &File, name: &Path) -> io::Result<()> {
        rustix::fs::linkat(CWD, handle(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?;
        Ok(())
    }

    fn handle(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }
}
