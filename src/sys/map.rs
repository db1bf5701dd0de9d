//! Maps part of a file into memory.
#![allow(unsafe_code)]

use std::fs::File;
use std::io;

use memmap2::{Mmap, MmapOptions};

/// Maps `len` bytes from `offset` and reads them in, so that no later access waits for the disk.
pub(crate) fn map(file: &File, offset: u64, len: usize) -> io::Result<Mmap> {
    // SAFETY: the bytes are only read as integers, and every index made from them is checked, so
    // any content is sound. The file must not shrink while it is mapped; the converter never
    // changes a file, it renames a new one over it.
    unsafe { MmapOptions::new().offset(offset).len(len).populate().map(file) }
}
