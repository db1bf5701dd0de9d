//! Positional reads and writes, which several threads can make on one file.

use std::fs::File;
use std::io;

/// Fills `buffer` from `offset`.
#[cfg(unix)]
pub(crate) fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, buffer, offset)
}

/// Writes all of `bytes` at `offset`.
#[cfg(unix)]
pub(crate) fn write_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::write_all_at(file, bytes, offset)
}

/// Asks the system to start reading these bytes. Only a hint.
pub(crate) fn read_ahead(file: &File, offset: u64, len: u64) {
    #[cfg(target_os = "linux")]
    if let Some(len) = std::num::NonZeroU64::new(len) {
        let _ = rustix::fs::fadvise(file, offset, Some(len), rustix::fs::Advice::WillNeed);
    }
    #[cfg(not(target_os = "linux"))]
    let _ = (file, offset, len);
}

/// While this lives, the system reads no more of the file than it is asked for. Only a hint.
pub(crate) struct RandomReads<'a>(#[cfg_attr(not(target_os = "linux"), expect(dead_code))] &'a File);

impl RandomReads<'_> {
    pub(crate) fn start(file: &File) -> RandomReads<'_> {
        #[cfg(target_os = "linux")]
        let _ = rustix::fs::fadvise(file, 0, None, rustix::fs::Advice::Random);
        RandomReads(file)
    }
}

#[cfg(target_os = "linux")]
impl Drop for RandomReads<'_> {
    fn drop(&mut self) {
        let _ = rustix::fs::fadvise(self.0, 0, None, rustix::fs::Advice::Normal);
    }
}
