//! Scratch files, and where to put them when there is no output to put them beside.

use std::env;
use std::fs::File;
use std::path::{Path, PathBuf};

use super::hints::is_in_memory;
use super::system::LARGE_TEMPORARY_FOLDER;
use crate::basics::error::{Error, Result};

/// A file in `folder` that the system removes however the process ends. On Unix it has no name.
pub(crate) fn scratch_file(folder: &Path) -> Result<File> {
    tempfile::tempfile_in(folder).map_err(Error::io(folder, "create a scratch file"))
}

/// The first writable one of the temporary folder, `/var/tmp` on Unix, `near` and the current folder.
/// Those that are held in memory come last, since files there would defeat the memory limit.
pub(crate) fn scratch_folder(near: Option<&Path>) -> PathBuf {
    let temporary = env::temp_dir();
    let folders =
        [Some(temporary.as_path()), LARGE_TEMPORARY_FOLDER.map(Path::new), near, Some(Path::new("."))];
    let mut folders: Vec<&Path> = folders.into_iter().flatten().collect();
    folders.sort_by_cached_key(|folder| is_in_memory(folder));
    folders.into_iter().find(|folder| scratch_file(folder).is_ok()).unwrap_or(&temporary).to_owned()
}
