//! Large arrays whose memory goes back to the system the moment they are dropped.
//!
//! An allocator may keep freed blocks, which would break the memory budget from one stage to the
//! next. A mapping of its own also lets an array use huge pages, and so miss the TLB less.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::path::Path;

use bytemuck::Pod;
use memmap2::MmapMut;

use crate::error::{Error, Result};

/// Arrays below this size come from the allocator, which is faster for them.
const SMALL: usize = 64 << 10;

/// A zeroed array of fixed length. Pages become resident when they are first written.
pub(crate) struct Buffer<T> {
    memory: Memory<T>,
    items: PhantomData<T>,
}

enum Memory<T> {
    Small(Box<[T]>),
    Mapped(MmapMut),
}

impl<T: Pod> Buffer<T> {
    pub(crate) fn zeroed(len: usize) -> Result<Self> {
        let bytes = len.saturating_mul(size_of::<T>());
        let memory = if bytes < SMALL {
            Memory::Small(vec![T::zeroed(); len].into())
        } else {
            let map = MmapMut::map_anon(bytes).map_err(Error::io(Path::new("memory"), "allocate"))?;
            // Only a hint: without huge pages the array is slower, not wrong.
            #[cfg(target_os = "linux")]
            let _ = map.advise(memmap2::Advice::HugePage);
            Memory::Mapped(map)
        };
        Ok(Buffer { memory, items: PhantomData })
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match &self.memory {
            Memory::Small(items) => items,
            Memory::Mapped(map) => bytemuck::cast_slice(map),
        }
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.memory {
            Memory::Small(items) => items,
            Memory::Mapped(map) => bytemuck::cast_slice_mut(map),
        }
    }
}
