//! One decompressed file, wherever it lies.

use std::fs::File;
use std::io::Seek;
use std::path::Path;

use super::choose::{FileName, Role};
use super::stream::{Stream, read_error};
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::input::Format;

pub(in crate::input) struct Member<'a> {
    pub stream: Stream<'a>,
    pub file_name: FileName,
    pub role: Role,
    /// Whether the walk chose it, rather than the user.
    pub chosen: bool,
    /// Its format, if it is a zip archive inside, as a workbook is.
    pub format: Option<Format>,
    /// The regular file that the stream comes from.
    pub(super) file: Option<File>,
}

impl<'a> Member<'a> {
    /// A file that the user named, or standard input for `-`.
    pub fn open(path: &Path, context: &'a Context) -> Result<Member<'a>> {
        if path == Path::new("-") || !path.is_file() {
            let stream = Stream::open(path, context)?;
            return Ok(Member::new(FileName::new(&stream.name), stream));
        }
        let file = File::open(path).map_err(Error::io(path, "open the file"))?;
        let name = path.display().to_string();
        Member::of_file(FileName::new(&name), name, file, context)
    }

    pub(super) fn new(file_name: FileName, stream: Stream<'a>) -> Member<'a> {
        Member { stream, file_name, role: Role::Graph, chosen: false, format: None, file: None }
    }

    /// Reads a regular file from its start.
    pub(super) fn of_file(
        file_name: FileName,
        name: String,
        file: File,
        context: &'a Context,
    ) -> Result<Member<'a>> {
        let stream = Stream::from_start(name, &file, context)?;
        Ok(Member { file: Some(file), ..Member::new(file_name, stream) })
    }

    /// The decompressed bytes as a file that can seek.
    pub fn into_file(self, context: &Context) -> Result<File> {
        match self.file {
            Some(mut file) if !self.stream.unpacked => {
                file.rewind().map(|()| file).map_err(|error| read_error(&self.stream.name, None, error))
            }
            _ => self.stream.spool(context),
        }
    }
}
