//! Returns freed memory to the system.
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
