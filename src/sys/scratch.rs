//! Scratch files, and where to put them when there is no output to put them beside.

use std::env;
use std::fs::File;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// A file in `folder` that has no name, so that the system removes it however the process ends.
pub(crate) fn scratch_file(folder: &Path) -> Result<File> {
    tempfile::tempfile_in(folder).map_err(Error::io(folder, "create a scratch file"))
}

/// The first writable one of the temporary folder, `/var/tmp`, `near` and the current folder.
/// Those that are held in memory come last, since files there would defeat the memory limit.
pub(crate) fn scratch_folder(near: Option<&Path>) -> PathBuf {
    let temporary = env::temp_dir();
    let folders = [Some(temporary.as_path()), Some(Path::new("/var/tmp")), near, Some(Path::new("."))];
    let mut folders: Vec<&Path> = folders.into_iter().flatten().collect();
    folders.sort_by_cached_key(|folder| is_in_memory(folder));
    folders.into_iter().find(|folder| scratch_file(folder).is_ok()).unwrap_or(&temporary).to_owned()
}

#[cfg(target_os = "linux")]
fn is_in_memory(folder: &Path) -> bool {
    const TMPFS_MAGIC: u32 = 0x0102_1994;
    const RAMFS_MAGIC: u32 = 0x8584_58F6;
    rustix::fs::statfs(folder).is_ok_and(|system| matches!(system.f_type as u32, TMPFS_MAGIC | RAMFS_MAGIC))
}

#[cfg(not(target_os = "linux"))]
fn is_in_memory(_folder: &Path) -> bool {
    false
}
