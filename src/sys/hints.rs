//! Hints that only Linux takes, about files and about memory. Elsewhere they do nothing.
#![allow(unsafe_code)]

use std::fs::File;
use std::path::Path;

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

/// glibc keeps freed blocks resident, where they would count against the memory limit beside new
/// [`Buffer`](super::Buffer)s and maps. This changes none of its settings.
pub(crate) fn release_freed() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `malloc_trim` takes an integer, locks the allocator and touches only free blocks.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// The size of a huge page, and the fewest in a vector for which a partly used one is no great loss.
#[cfg(target_os = "linux")]
const HUGE_PAGE: usize = 2 << 20;
#[cfg(target_os = "linux")]
const FEWEST_HUGE_PAGES: usize = 4;

/// Asks for huge pages where `items` has yet to grow, so that reading it at random misses the TLB less.
pub(crate) fn prefer_huge_pages<T>(items: &mut Vec<T>) {
    #[cfg(target_os = "linux")]
    {
        let spare = items.spare_capacity_mut();
        let start = spare.as_mut_ptr().cast::<u8>();
        let skipped = start.align_offset(HUGE_PAGE);
        let pages = size_of_val(spare).saturating_sub(skipped) / HUGE_PAGE;
        if pages >= FEWEST_HUGE_PAGES {
            // SAFETY: the range lies within the vector's allocation, and this advice changes no contents.
            unsafe { libc::madvise(start.add(skipped).cast(), pages * HUGE_PAGE, libc::MADV_HUGEPAGE) };
        }
    }
    #[cfg(not(target_os = "linux"))]
    let _ = items;
}

/// Whether the files in `folder` are held in memory.
#[cfg(target_os = "linux")]
pub(super) fn is_in_memory(folder: &Path) -> bool {
    const TMPFS_MAGIC: u32 = 0x0102_1994;
    const RAMFS_MAGIC: u32 = 0x8584_58F6;
    rustix::fs::statfs(folder).is_ok_and(|system| matches!(system.f_type as u32, TMPFS_MAGIC | RAMFS_MAGIC))
}

#[cfg(not(target_os = "linux"))]
pub(super) fn is_in_memory(_folder: &Path) -> bool {
    false
}
