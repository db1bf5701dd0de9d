//! Keeps arrays until they are needed: in memory as far as that goes, and otherwise in a scratch file.

use std::fs::File;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use bytemuck::Pod;

use crate::basics::context::{Context, lock};
use crate::basics::error::{Error, Result};
use crate::sys;

pub(super) struct Spool<'a> {
    context: &'a Context,
    state: Mutex<State>,
}

struct State {
    /// The memory that arrays may still take.
    free_bytes: u64,
    /// It is created when the first array does not fit.
    scratch: Option<Arc<Scratch>>,
    scratch_len: u64,
}

pub(super) struct Scratch {
    file: File,
    folder: PathBuf,
}

/// An array that a [`Spool`] keeps.
pub(super) enum Spooled<T> {
    InMemory(Vec<T>),
    OnDisk { scratch: Arc<Scratch>, offset: u64, len: usize },
}

impl<'a> Spool<'a> {
    pub(super) fn new(memory: u64, context: &'a Context) -> Spool<'a> {
        Spool { context, state: Mutex::new(State { free_bytes: memory, scratch: None, scratch_len: 0 }) }
    }

    pub(super) fn keep<T: Pod>(&self, mut items: Vec<T>) -> Result<Spooled<T>> {
        let bytes = size_of_val(&items[..]) as u64;
        let mut state = lock(&self.state);
        if bytes <= state.free_bytes {
            state.free_bytes -= bytes;
            drop(state);
            items.shrink_to_fit();
            return Ok(Spooled::InMemory(items));
        }
        let scratch = match &state.scratch {
            Some(scratch) => scratch.clone(),
            None => {
                let folder = self.context.tmp_dir().map_or_else(|| sys::scratch_folder(None), PathBuf::from);
                let file = sys::scratch_file(&folder)?;
                state.scratch.insert(Arc::new(Scratch { file, folder })).clone()
            }
        };
        let offset = state.scratch_len;
        state.scratch_len += bytes;
        drop(state);
        sys::write_at(&scratch.file, bytemuck::cast_slice(&items), offset)
            .map_err(Error::io(&scratch.folder, "write a scratch file"))?;
        Ok(Spooled::OnDisk { scratch, offset, len: items.len() })
    }
}

impl<T: Pod> Spooled<T> {
    pub(super) fn len(&self) -> usize {
        match self {
            Spooled::InMemory(items) => items.len(),
            Spooled::OnDisk { len, .. } => *len,
        }
    }

    /// Asks the disk to start reading the array, if it is there.
    pub(super) fn read_ahead(&self) {
        if let Spooled::OnDisk { scratch, offset, len } = self {
            sys::read_ahead(&scratch.file, *offset, (len * size_of::<T>()) as u64);
        }
    }

    pub(super) fn append_to(self, all: &mut Vec<T>) -> Result<()> {
        match self {
            Spooled::InMemory(items) => all.extend(items),
            Spooled::OnDisk { scratch, offset, len } => {
                let start = all.len();
                all.resize(start + len, T::zeroed());
                sys::read_at(&scratch.file, bytemuck::cast_slice_mut(&mut all[start..]), offset)
                    .map_err(Error::io(&scratch.folder, "read a scratch file"))?;
            }
        }
        Ok(())
    }
}
