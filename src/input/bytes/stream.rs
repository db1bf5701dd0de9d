//! A named stream of bytes, with its compression recognised by content and removed.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, Write};
use std::path::{Path, PathBuf};

use super::codec::{Codec, PACKED_BUFFER_BYTES, Reader};
use crate::basics::context::{Context, Unit};
use crate::basics::error::{Error, Result};
use crate::sys;

/// Layers of compression around one file, and of archives within archives.
pub(super) const MAX_LAYERS: usize = 4;

/// What a decompressor may take even where the memory limit leaves nothing: the windows of the
/// `zstd` and `bzip2` programs at their default levels.
const LEAST_DECOMPRESSOR_BYTES: u64 = 4 << 20;

pub(in crate::input) struct Stream<'a> {
    /// The path, then the member's name in brackets if it lies in an archive.
    pub name: String,
    pub reader: Reader<'a>,
    /// Whether a decompressor stands between the file and `reader`.
    pub unpacked: bool,
}

impl<'a> Stream<'a> {
    /// Opens a file, or standard input for `-`, and decompresses it.
    pub fn open(path: &Path, context: &'a Context) -> Result<Stream<'a>> {
        if path == Path::new("-") {
            let reader = Metered { inner: io::stdin(), done: 0, total: None, context };
            return Stream::new("standard input".to_owned(), reader, context);
        }
        let file = File::open(path).map_err(Error::io(path, "open the file"))?;
        Stream::of_file(path.display().to_string(), file, context)
    }

    /// Reads a regular file from its start. This moves the position of `file` too.
    pub(super) fn from_start(name: String, mut file: &File, context: &'a Context) -> Result<Stream<'a>> {
        let file =
            file.rewind().and_then(|()| file.try_clone()).map_err(|error| read_error(&name, None, error))?;
        Stream::of_file(name, file, context)
    }

    fn of_file(name: String, file: File, context: &'a Context) -> Result<Stream<'a>> {
        let total = file.metadata().ok().filter(|found| found.is_file()).map(|found| found.len());
        Stream::new(name, Metered { inner: file, done: 0, total, context }, context)
    }

    pub fn new(name: String, reader: impl Read + Send + 'a, context: &Context) -> Result<Stream<'a>> {
        let mut stream = Stream { name, reader: Box::new(reader), unpacked: false };
        for _ in 0..=MAX_LAYERS {
            let Some(codec) = Codec::of(&stream.peek(10)?) else { return Ok(stream) };
            let reader = codec.decoder(stream.reader, window_bytes(context));
            stream.reader = reader.map_err(|error| read_error(&stream.name, None, error))?;
            stream.unpacked = true;
        }
        let cause = format!("the data is compressed more than {MAX_LAYERS} times over");
        Err(Error::input(&stream.name, None, cause, "unpack it first"))
    }

    /// The next `count` bytes, or all that are left. They stay in the stream.
    pub fn peek(&mut self, count: usize) -> Result<Vec<u8>> {
        let mut head = Vec::with_capacity(count);
        let read = self.reader.by_ref().take(count as u64).read_to_end(&mut head);
        read.map_err(|error| read_error(&self.name, None, error))?;
        let rest = std::mem::replace(&mut self.reader, Box::new(io::empty()));
        // A terminal reports its end only once, so an ended stream is not read again.
        let again = Cursor::new(head.clone());
        self.reader = if head.len() < count { Box::new(again) } else { Box::new(again.chain(rest)) };
        Ok(head)
    }

    /// Copies the rest to a scratch file, for the formats that cannot be read front to back.
    pub fn spool(mut self, context: &Context) -> Result<File> {
        let mut file = scratch_file(context)?;
        let mut block = vec![0; PACKED_BUFFER_BYTES];
        loop {
            match self.reader.read(&mut block) {
                Ok(0) => return file.rewind().map(|()| file).map_err(scratch_error(context)),
                Ok(count) => file.write_all(&block[..count]).map_err(scratch_error(context))?,
                Err(error) => return Err(read_error(&self.name, None, error)),
            }
        }
    }
}

/// The memory that a decompressor may take.
pub(super) fn window_bytes(context: &Context) -> u64 {
    (context.spendable() / 4 * 3).max(LEAST_DECOMPRESSOR_BYTES)
}

fn scratch_folder(context: &Context) -> PathBuf {
    context.tmp_dir().map_or_else(|| sys::scratch_folder(None), Path::to_owned)
}

/// A file with no name, which vanishes when it is closed.
pub(in crate::input) fn scratch_file(context: &Context) -> Result<File> {
    sys::scratch_file(&scratch_folder(context))
}

pub(in crate::input) fn scratch_error(context: &Context) -> impl FnOnce(io::Error) -> Error {
    move |error| Error::io(&scratch_folder(context), "use a scratch file")(error)
}

/// The error for a failed read: a cancellation, a refusal by the system, or damaged data.
pub(in crate::input) fn read_error(name: &str, line: Option<u64>, error: io::Error) -> Error {
    let error = match error.downcast::<Error>() {
        Ok(Error::Invalid { cause, remedy }) => return Error::input(name, line, cause, remedy),
        Ok(error) => return error,
        Err(error) => error,
    };
    let text = error.to_string();
    if error.raw_os_error().is_some() {
        Error::io(Path::new(name), "read the file")(error)
    } else if text.contains("memory") {
        let cause = "its decompression window does not fit the memory limit";
        Error::input(name, None, cause, "pass a larger --memory, or decompress it into a pipe")
    } else {
        let cause = format!("the packed data is cut short or damaged ({text})");
        Error::input(name, None, cause, "download or copy the file again")
    }
}

/// Reports the bytes read as progress, and fails once the caller has cancelled.
pub(super) struct Metered<'a, R> {
    pub inner: R,
    pub done: u64,
    pub total: Option<u64>,
    pub context: &'a Context,
}

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            self.context.tick("reading", self.done, self.total, Unit::Bytes).map_err(io::Error::other)?;
            match self.inner.read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                read => return read.inspect(|&count| self.done += count as u64),
            }
        }
    }
}
