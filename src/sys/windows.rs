//! The calls of Windows. `unix.rs` has the same functions.
#![allow(unsafe_code)]

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind};
use std::os::windows::fs::FileExt;
use std::path::{Component, Path, Prefix};

use same_file::Handle;
use windows_sys::Win32::System::SystemInformation::{GlobalMemoryStatusEx, MEMORYSTATUSEX};

/// There is no second folder for scratch files.
pub(super) const LARGE_TEMPORARY_FOLDER: Option<&str> = None;

/// Fills `buffer` from `offset`. Several threads can do so on one file. It moves the file's position.
pub(crate) fn read_at(file: &File, mut buffer: &mut [u8], mut offset: u64) -> io::Result<()> {
    while !buffer.is_empty() {
        match file.seek_read(buffer, offset)? {
            0 => return Err(ErrorKind::UnexpectedEof.into()),
            count => {
                buffer = &mut buffer[count..];
                offset += count as u64;
            }
        }
    }
    Ok(())
}

/// Writes all of `bytes` at `offset`. Several threads can do so on one file. It moves the file's position.
pub(crate) fn write_at(file: &File, mut bytes: &[u8], mut offset: u64) -> io::Result<()> {
    while !bytes.is_empty() {
        match file.seek_write(bytes, offset)? {
            0 => return Err(ErrorKind::WriteZero.into()),
            count => {
                bytes = &bytes[count..];
                offset += count as u64;
            }
        }
    }
    Ok(())
}

/// The less of the available physical memory and what this process may still commit.
pub(super) fn free_memory() -> Option<u64> {
    let mut status = MEMORYSTATUSEX { dwLength: size_of::<MEMORYSTATUSEX>() as u32, ..Default::default() };
    // SAFETY: `status` is a valid structure that states its own length, and the call only fills it in.
    let has_answered = unsafe { GlobalMemoryStatusEx(&mut status) } != 0;
    // Wine gives zeros to a thread that asks while another one's first call is under way.
    let is_filled = status.ullTotalPhys != 0;
    (has_answered && is_filled).then(|| status.ullAvailPhys.min(status.ullAvailPageFile))
}

/// Windows has no `ulimit`.
pub(crate) fn process_limit() -> u64 {
    u64::MAX
}

/// No path names an open descriptor.
pub(super) fn is_descriptor(_path: &Path) -> bool {
    false
}

/// Whether `path` is a device that has no metadata, such as `NUL` or a named pipe.
pub(super) fn is_bare_device(path: &Path) -> bool {
    let Ok(path) = std::path::absolute(path) else { return false };
    let mut components = path.components();
    let Some(Component::Prefix(prefix)) = components.next() else { return false };
    // A drive in this form, as in `\\.\C:\graph.tss`, holds ordinary files.
    matches!(prefix.kind(), Prefix::DeviceNS(name) if !name.as_encoded_bytes().ends_with(b":"))
}

/// A new file takes its permissions from its folder.
pub(super) fn keep_permissions(_file: &File, _earlier: &Metadata) {}

/// Whether both paths lead to one file. As on Unix, `/dev/stdin` is standard input.
pub(crate) fn same_file(a: &Path, b: &Path) -> bool {
    let identity = |path: &Path| match path.to_str() {
        Some("/dev/stdin") => Handle::stdin().ok(),
        // To open a pipe would use up its one connection.
        _ if is_bare_device(path) => None,
        _ => Handle::from_path(path).ok(),
    };
    identity(a).is_some_and(|a| Some(a) == identity(b))
}

/// Whether the file may not be written.
pub(super) fn is_read_only(_path: &Path, metadata: &Metadata) -> bool {
    metadata.permissions().readonly()
}

/// Every file has a name.
pub(super) fn create_unnamed(_folder: &Path) -> Option<File> {
    None
}

/// Gives a name to a file from [`create_unnamed`].
pub(super) fn link(_file: &File, _name: &Path) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}
