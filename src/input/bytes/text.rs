//! A window that slides over decoded text and knows its line number.
//!
//! Formats look at a sample, then take either chunks of whole rows, which threads parse apart,
//! or one word at a time, which needs no room for a long line.

use std::io::Read;

use super::decode::decode;
use super::lines::{count_lines, is_line_end, lines, whole_lines};
use super::stream::{Stream, read_error};
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::basics::label::MAX_LABEL_BYTES;
use crate::input::{Encoding, ReadReport};

/// Bytes read at a time: few enough to be parsed while they are in the cache.
const STEP_BYTES: usize = 128 << 10;

/// The longest row, under a large and under a small memory limit.
const MAX_ROW_BYTES: u64 = 64 << 20;
const LEAST_ROW_BYTES: u64 = 512 << 10;

/// A sample grows until it has this many lines that are not comments.
const SAMPLE_LINES: usize = 16;

pub(in crate::input) struct Text<'a> {
    stream: Stream<'a>,
    buffer: Vec<u8>,
    /// Where the window begins in `buffer`.
    start: usize,
    ended: bool,
    /// The line on which the window begins.
    line: u64,
    step: usize,
    row_limit: usize,
}

impl<'a> Text<'a> {
    /// Decodes `stream` and reads a sample of it. `threads` will each hold a chunk.
    pub fn new(
        stream: Stream<'a>,
        encoding: Option<Encoding>,
        threads: usize,
        context: &Context,
        report: &mut ReadReport,
    ) -> Result<Text<'a>> {
        let stream = decode(stream, encoding, report)?;
        let share = context.spendable() / 4 / (threads as u64 + 1);
        let row_limit = share.clamp(LEAST_ROW_BYTES, MAX_ROW_BYTES) as usize;
        let step = STEP_BYTES;
        #[cfg(test)]
        let step = crate::input::tests::STEP.get().unwrap_or(step);
        let mut text = Text { stream, buffer: Vec::new(), start: 0, ended: false, line: 1, step, row_limit };
        loop {
            let rows = lines(text.sample()).filter(|line| !matches!(line, [] | [b'#' | b'%', ..]));
            let wanted = if text.buffer.len() < STEP_BYTES { SAMPLE_LINES } else { 3 };
            if rows.take(wanted).count() == wanted || text.buffer.len() >= row_limit || !text.grow()? {
                return Ok(text);
            }
        }
    }

    pub fn name(&self) -> &str {
        &self.stream.name
    }

    pub fn line(&self) -> u64 {
        self.line
    }

    /// The most bytes that one row or element may have.
    pub fn row_limit(&self) -> usize {
        self.row_limit
    }

    /// An error on the current line.
    pub fn error(&self, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        Error::input(self.name(), Some(self.line), cause, remedy)
    }

    /// The bytes that have been read and not yet taken.
    #[inline]
    pub fn window(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    /// The whole lines in the window.
    pub fn sample(&self) -> &[u8] {
        let window = self.window();
        if self.ended { window } else { &window[..whole_lines(window)] }
    }

    /// Whether the window holds all the rest of the text.
    pub fn is_whole(&self) -> bool {
        self.ended
    }

    /// Drops the first `count` bytes of the window.
    pub fn skip(&mut self, count: usize) {
        let (gone, rest) = self.window().split_at(count);
        self.line += count_lines(gone) - u64::from(gone.ends_with(b"\r") && rest.starts_with(b"\n"));
        self.start += count;
    }

    /// Reads more into the window, and returns whether there was more.
    pub fn grow(&mut self) -> Result<bool> {
        self.buffer.drain(..self.start);
        self.start = 0;
        let old = self.buffer.len();
        let mut filled = old;
        if !self.ended {
            self.buffer.resize(old + self.step.max(old / 4), 0);
        }
        while !self.ended && filled < self.buffer.len() {
            match self.stream.reader.read(&mut self.buffer[filled..]) {
                Ok(0) => self.ended = true,
                Ok(count) => filled += count,
                Err(error) => {
                    let line = self.line + count_lines(&self.buffer[..filled]);
                    return Err(read_error(self.name(), Some(line), error));
                }
            }
        }
        self.buffer.truncate(filled);
        Ok(filled > old)
    }

    /// Moves the next rows into `chunk` and returns the line of the first. `whole_rows` is given
    /// whole lines, and says how many of their bytes are whole rows.
    pub fn next_chunk(
        &mut self,
        chunk: &mut Vec<u8>,
        whole_rows: impl Fn(&[u8]) -> usize,
    ) -> Result<Option<u64>> {
        loop {
            self.grow()?;
            let length = if self.ended { self.buffer.len() } else { whole_rows(self.sample()) };
            if length > 0 {
                let line = self.line;
                self.line += count_lines(&self.buffer[..length]);
                std::mem::swap(chunk, &mut self.buffer);
                self.buffer.clear();
                self.buffer.extend_from_slice(&chunk[length..]);
                chunk.truncate(length);
                return Ok(Some(line));
            } else if self.ended {
                return Ok(None);
            } else if self.buffer.len() > self.row_limit {
                return Err(self.too_long("row"));
            }
        }
    }

    /// The error for a row or an element that is longer than the limit.
    pub fn too_long(&self, what: &str) -> Error {
        let more = if self.row_limit < MAX_ROW_BYTES as usize { ", or pass a larger --memory" } else { "" };
        self.error(
            format!("this {what} is longer than the limit of {} KiB", self.row_limit >> 10),
            format!("check the line ends and look for a quote that is never closed{more}"),
        )
    }

    /// The next byte, which stays in the window.
    #[inline]
    pub fn peek(&mut self) -> Result<Option<u8>> {
        if self.window().is_empty() {
            self.grow()?;
        }
        Ok(self.window().first().copied())
    }

    /// Takes the next byte, or both bytes of a CRLF.
    pub fn bump(&mut self) -> Result<()> {
        let Some(byte) = self.peek()? else { return Ok(()) };
        self.start += 1;
        if byte == b'\r' && self.peek()? == Some(b'\n') {
            self.start += 1;
        }
        self.line += u64::from(is_line_end(byte));
        Ok(())
    }

    /// Drops the bytes of this line that `wanted` accepts, and returns the one after them.
    #[inline]
    pub fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) -> Result<Option<u8>> {
        while let Some(byte) = self.peek()? {
            if is_line_end(byte) || !wanted(byte) {
                return Ok(Some(byte));
            }
            self.start += 1;
        }
        Ok(None)
    }

    /// Takes the bytes of this line that `wanted` accepts, up to the length of a label.
    #[inline]
    pub fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> Result<&[u8]> {
        let mut length = 0;
        loop {
            length += self.window()[length..]
                .iter()
                .take_while(|&&byte| !is_line_end(byte) && wanted(byte))
                .count();
            if length > MAX_LABEL_BYTES {
                let cause = format!("a word is longer than the limit of {MAX_LABEL_BYTES} bytes");
                return Err(self.error(cause, "check the file's format and separators"));
            }
            if length < self.window().len() || !self.grow()? {
                self.start += length;
                return Ok(&self.buffer[self.start - length..self.start]);
            }
        }
    }

    /// Drops spaces and tabs, and returns the next byte if this line has one.
    #[inline]
    pub fn skip_blanks(&mut self) -> Result<Option<u8>> {
        Ok(self.skip_while(|byte| byte <= b' ' && byte != 0)?.filter(|&byte| !is_line_end(byte)))
    }

    /// Takes the next word of this line.
    #[inline]
    pub fn word(&mut self) -> Result<Option<&[u8]>> {
        match self.skip_blanks()? {
            Some(_) => self.take_while(|byte| byte > b' ' || byte == 0).map(Some),
            None => Ok(None),
        }
    }

    /// Takes the text between the quote that comes next and its partner on the same line.
    pub fn quoted(&mut self) -> Result<Vec<u8>> {
        self.bump()?;
        let inner = self.take_while(|byte| byte != b'"')?.to_vec();
        if self.peek()? != Some(b'"') {
            return Err(self.error("a quote does not close on this line", "close it"));
        }
        self.bump().map(|()| inner)
    }

    /// The rest of this line, or its first `limit` bytes. It stays in the window.
    pub fn rest_of_line(&mut self, limit: usize) -> Result<&[u8]> {
        loop {
            let start = &self.window()[..self.window().len().min(limit)];
            let length = memchr::memchr2(b'\n', b'\r', start).unwrap_or(start.len());
            if length < self.window().len() || !self.grow()? {
                return Ok(&self.window()[..length]);
            }
        }
    }

    /// Drops the rest of this line, with its end.
    pub fn end_line(&mut self) -> Result<()> {
        self.skip_while(|_| true)?;
        self.bump()
    }

    /// Drops empty lines and those that begin with one of `marks`, and returns the next byte.
    pub fn skip_comments(&mut self, marks: &[u8]) -> Result<Option<u8>> {
        while self.peek()?.is_some() {
            match self.skip_blanks()? {
                Some(byte) if !marks.contains(&byte) => return Ok(Some(byte)),
                _ => self.end_line()?,
            }
        }
        Ok(None)
    }
}
