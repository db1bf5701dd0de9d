//! The calls of Linux, macOS and other Unix systems. `windows.rs` has the same functions.
#![allow(unsafe_code)]

use std::fs::{self, File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use rustix::process::{Resource, getrlimit};

use super::cgroup::{cgroup_headroom, kilobytes, read};

/// Address space that the stacks of threads yet to start will take without being resident.
const STACK_ADDRESSES: u64 = 8 << 20;

/// A second folder for scratch files, which is seldom held in memory.
pub(super) const LARGE_TEMPORARY_FOLDER: Option<&str> = Some("/var/tmp");

/// Fills `buffer` from `offset`. Several threads can do so on one file.
pub(crate) fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
    file.read_exact_at(buffer, offset)
}

/// Writes all of `bytes` at `offset`. Several threads can do so on one file.
pub(crate) fn write_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
    file.write_all_at(bytes, offset)
}

/// The less of the system's available memory and what the control groups have left.
pub(super) fn free_memory() -> Option<u64> {
    // Only Linux says what is available. Elsewhere a third is taken to be in use.
    let system =
        kilobytes(&read("/proc/meminfo"), "MemAvailable:").or_else(|| Some(physical_memory()? / 3 * 2));
    let group = cgroup_headroom(Path::new("/sys/fs/cgroup"), &read("/proc/self/cgroup"));
    system.into_iter().chain(group).min()
}

fn physical_memory() -> Option<u64> {
    // SAFETY: `sysconf` takes an integer and touches no memory of the caller.
    let ask = |name| u64::try_from(unsafe { libc::sysconf(name) }).ok();
    ask(libc::_SC_PHYS_PAGES)?.checked_mul(ask(libc::_SC_PAGESIZE)?)
}

/// What `ulimit -d` and `ulimit -v` leave. No memory limit can be above it, as allocation would fail.
pub(crate) fn process_limit() -> u64 {
    let addresses = getrlimit(Resource::As).current.map(|limit| {
        let taken = kilobytes(&read("/proc/self/status"), "VmSize:").unwrap_or(limit / 2);
        limit.saturating_sub(taken + STACK_ADDRESSES)
    });
    [getrlimit(Resource::Data).current, addresses].into_iter().flatten().fold(u64::MAX, u64::min)
}

/// Whether `path` names a descriptor that is open already, as `/dev/fd/3` does.
pub(super) fn is_descriptor(path: &Path) -> bool {
    let folder = fs::canonicalize(super::output::folder_of(path)).unwrap_or_default();
    folder.ends_with("fd") && (folder.starts_with("/proc") || folder == Path::new("/dev/fd"))
}

/// Whether `path` is a device that has no metadata. Here all have it.
pub(super) fn is_bare_device(_path: &Path) -> bool {
    false
}

/// Gives `file` the permissions of the `earlier` one, on the file systems that have any.
pub(super) fn keep_permissions(file: &File, earlier: &Metadata) {
    let _ = file.set_permissions(Permissions::from_mode(earlier.mode() & 0o777));
}

/// Whether both paths lead to one file.
pub(crate) fn same_file(a: &Path, b: &Path) -> bool {
    let identity = |path| fs::metadata(path).ok().map(|found| (found.dev(), found.ino()));
    identity(a).is_some_and(|a| Some(a) == identity(b))
}

/// Whether the file may not be written. Root may write any file, so for root its mode decides.
pub(super) fn is_read_only(path: &Path, metadata: &Metadata) -> bool {
    let denied = rustix::fs::access(path, rustix::fs::Access::WRITE_OK) == Err(rustix::io::Errno::ACCESS);
    denied || metadata.permissions().readonly()
}

fn descriptor_path(file: &File) -> PathBuf {
    format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file)).into()
}

/// A file in `folder` that has no name and can be given one, where the system offers that.
#[cfg(target_os = "linux")]
pub(super) fn create_unnamed(folder: &Path) -> Option<File> {
    use rustix::fs::{Mode, OFlags, open};
    let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
    let file = File::from(open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
    descriptor_path(&file).exists().then_some(file)
}

#[cfg(not(target_os = "linux"))]
pub(super) fn create_unnamed(_folder: &Path) -> Option<File> {
    None
}

/// Gives a name to a file from [`create_unnamed`].
pub(super) fn link(file: &File, name: &Path) -> io::Result<()> {
    use rustix::fs::{AtFlags, CWD, linkat};
    Ok(linkat(CWD, descriptor_path(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn the_portable_measure_agrees_with_that_of_linux() {
        let total = kilobytes(&read("/proc/meminfo"), "MemTotal:").unwrap();
        // In some containers that file shows only the container's share.
        assert!(physical_memory().unwrap() >= total);
    }
}
