//! Typed rows in a scratch file: from a parser that cannot pause, or for a second pass.
#![cfg_attr(
    not(all(feature = "json", feature = "workbook")),
    allow(dead_code, reason = "those formats use all of it")
)]

use std::fs::File;
use std::io::Write;

use super::cells::{Cell, Cells};
use super::typed::Producer;
use crate::basics::context::{Context, Unit};
use crate::basics::error::Result;
use crate::input::bytes::{scratch_error, scratch_file};
use crate::sys;

/// Rows are written in blocks of about this size, each after its length.
const BLOCK_BYTES: usize = 16 << 10;

/// The byte that begins each cell. A whole number follows it, or the length of a text and that text.
const MISSING: u8 = 0;
const WHOLE: u8 = 1;
const SPELLED: u8 = 2;
const TEXT: u8 = 3;
const UNUSABLE: u8 = 4;
const ROW_END: u8 = 5;

pub(in crate::input) struct Spool<'a> {
    /// The row that is being written.
    pub row: Cells,
    block: Vec<u8>,
    file: File,
    /// The length of the file.
    written: u64,
    context: &'a Context,
}

impl<'a> Spool<'a> {
    pub fn new(context: &'a Context) -> Result<Spool<'a>> {
        Ok(Spool {
            row: Cells::default(),
            block: Vec::new(),
            file: scratch_file(context)?,
            written: 0,
            context,
        })
    }

    pub fn bytes(&self) -> u64 {
        self.written + self.block.len() as u64
    }

    pub fn end_row(&mut self) -> Result<()> {
        (0..self.row.len()).for_each(|index| encode(self.row.get(index), &mut self.block));
        self.block.push(ROW_END);
        self.row.clear();
        if self.block.len() >= BLOCK_BYTES { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        let length = (self.block.len() as u64).to_le_bytes();
        let written = self.file.write_all(&length).and_then(|()| self.file.write_all(&self.block));
        written.map_err(scratch_error(self.context))?;
        self.written += (length.len() + self.block.len()) as u64;
        self.block.clear();
        Ok(())
    }

    /// Ends the writing, and returns a function that reads the rows from the first on each call.
    pub fn finish(mut self) -> Result<impl Fn() -> Result<Producer<'a>> + use<'a>> {
        self.flush()?;
        let Spool { file, written, context, .. } = self;
        Ok(move || {
            let file = file.try_clone().map_err(scratch_error(context))?;
            let (mut at, mut block) = (0, Vec::new());
            let producer: Producer = Box::new(move |cells| {
                context.tick("reading", at, Some(written), Unit::Bytes)?;
                let mut length = [0; 8];
                sys::read_at(&file, &mut length, at).map_err(scratch_error(context))?;
                at += length.len() as u64;
                block.resize(u64::from_le_bytes(length) as usize, 0);
                sys::read_at(&file, &mut block, at).map_err(scratch_error(context))?;
                at += block.len() as u64;
                decode(&block, cells);
                Ok(at < written)
            });
            Ok(producer)
        })
    }
}

fn encode(cell: Cell, block: &mut Vec<u8>) {
    let (tag, number, text) = match cell {
        Cell::Missing => return block.push(MISSING),
        Cell::Whole(number) => (WHOLE, number, ""),
        Cell::Spelled(text) => (SPELLED, text.len() as u64, text),
        Cell::Text(text) => (TEXT, text.len() as u64, text),
        Cell::Unusable(text) => (UNUSABLE, text.len() as u64, text),
    };
    block.push(tag);
    block.extend(number.to_le_bytes());
    block.extend(text.as_bytes());
}

/// Appends the rows of a block that [`encode`] wrote.
fn decode(mut block: &[u8], cells: &mut Cells) {
    while let Some(&tag) = block.split_off_first() {
        if tag == ROW_END {
            cells.end_row();
            continue;
        }
        let word = block.split_off(..if tag == MISSING { 0 } else { 8 }).unwrap_or_default();
        let number = word.try_into().map_or(0, u64::from_le_bytes);
        let mut text = || block.split_off(..number as usize).and_then(|text| str::from_utf8(text).ok());
        cells.push(match tag {
            MISSING => Cell::Missing,
            WHOLE => Cell::Whole(number),
            SPELLED => Cell::Spelled(text().unwrap_or_default()),
            TEXT => Cell::Text(text().unwrap_or_default()),
            _ => Cell::Unusable(text().unwrap_or_default()),
        });
    }
}
