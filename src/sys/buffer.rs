//! Large arrays whose memory goes back to the system the moment they are dropped.
//!
//! An allocator may keep freed blocks, which would break the memory limit from one stage to the
//! next. A mapping of its own also lets an array use huge pages, and so miss the TLB less.
#![allow(unsafe_code)]

use std::alloc::{Layout, handle_alloc_error};
use std::ops::{Deref, DerefMut};
use std::path::Path;
use std::ptr::NonNull;

use bytemuck::Zeroable;
use memmap2::MmapMut;

use crate::basics::error::{Error, Result};

/// Arrays below this size come from the allocator, which is faster for them.
const SMALL: usize = 64 << 10;

/// A zeroed array of fixed length. Pages become resident when they are first written.
pub(crate) struct Buffer<T> {
    /// The items of `mapping`, or of a leaked `Box` if there is none. The hot loops index buffers
    /// all the time, and must not ask which it is.
    items: NonNull<[T]>,
    mapping: Option<MmapMut>,
}

// SAFETY: a buffer owns its items, as a `Box` does.
unsafe impl<T: Send> Send for Buffer<T> {}
// SAFETY: a shared buffer gives only shared access to its items.
unsafe impl<T: Sync> Sync for Buffer<T> {}

impl<T: Zeroable> Buffer<T> {
    pub(crate) fn zeroed(len: usize) -> Result<Self> {
        let bytes = len.saturating_mul(size_of::<T>());
        if bytes < SMALL {
            let items = Box::leak((0..len).map(|_| T::zeroed()).collect::<Box<[T]>>());
            return Ok(Buffer { items: items.into(), mapping: None });
        }
        let mut mapping = MmapMut::map_anon(bytes).map_err(Error::io(Path::new("memory"), "allocate"))?;
        // Only a hint: without huge pages the array is slower, not wrong.
        #[cfg(target_os = "linux")]
        let _ = mapping.advise(memmap2::Advice::HugePage);
        // The mapping is zeroed, which is a valid `T`, and starts on a page, which is aligned for it.
        let items = NonNull::slice_from_raw_parts(NonNull::from(&mut mapping[..]).cast(), len);
        Ok(Buffer { items, mapping: Some(mapping) })
    }
}

impl<T: Zeroable + Copy> Buffer<T> {
    pub(crate) fn try_from_iter(items: impl ExactSizeIterator<Item = T>) -> Result<Self> {
        let mut buffer = Buffer::zeroed(items.len())?;
        buffer.iter_mut().zip(items).for_each(|(slot, item)| *slot = item);
        Ok(buffer)
    }

    pub(crate) fn try_clone(&self) -> Result<Self> {
        Buffer::try_from_iter(self.iter().copied())
    }

    pub(crate) fn filled(len: usize, item: T) -> Result<Self> {
        let mut buffer = Buffer::zeroed(len)?;
        buffer.fill(item);
        Ok(buffer)
    }
}

/// Like a `Vec`, this aborts if the system has no memory left.
impl<T: Zeroable + Copy> Clone for Buffer<T> {
    fn clone(&self) -> Self {
        self.try_clone().unwrap_or_else(|_| handle_alloc_error(Layout::for_value(&self[..])))
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the items are initialised, and stay in place until the buffer is dropped.
        unsafe { self.items.as_ref() }
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as for `deref`; nothing but `items` reaches them, and `self` is borrowed mutably.
        unsafe { self.items.as_mut() }
    }
}

impl<T> Drop for Buffer<T> {
    fn drop(&mut self) {
        if self.mapping.is_none() {
            // SAFETY: without a mapping, `items` came from `Box::leak` and is not used again.
            drop(unsafe { Box::from_raw(self.items.as_ptr()) });
        }
    }
}
