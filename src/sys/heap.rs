//! Hints about memory from the allocator.
#![allow(unsafe_code)]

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
