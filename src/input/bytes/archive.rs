//! Walks an input down to its files: through folders, zip archives and tar archives.
//!
//! Which member is the graph depends on all the names, so an archive is listed first and read
//! afterwards. One that arrives through a pipe is copied to a scratch file for that.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::path::{Path, PathBuf};

use super::members::{FileName, choose, is_hidden};
use super::stream::{MAX_LAYERS, Metered, Stream, read_error};
use crate::context::Context;
use crate::error::{Error, Result};

const MAX_MEMBERS: usize = 100_000;
const MAX_FOLDER_DEPTH: usize = 16;
const TAR_BLOCK: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::input) enum Role {
    Graph,
    Nodes,
}

/// One decompressed file.
pub(in crate::input) struct Member<'a> {
    pub stream: Stream<'a>,
    pub file_name: FileName,
    pub role: Role,
    /// Whether the walk chose it, rather than the user.
    pub chosen: bool,
    /// The regular file that the stream comes from, which can be opened again.
    path: Option<&'a Path>,
}

impl Member<'_> {
    /// The decompressed bytes as a file that can seek.
    pub fn into_file(self, context: &Context) -> Result<File> {
        match self.path {
            Some(path) if !self.stream.unpacked => File::open(path).map_err(Error::io(path, "open the file")),
            _ => self.stream.spool(context),
        }
    }
}

type Visit<'v> = dyn FnMut(Member) -> Result<()> + 'v;

/// Calls `visit` on each file of `path` that holds a part of the graph.
pub(in crate::input) fn for_each_file(path: &Path, context: &Context, visit: &mut Visit) -> Result<()> {
    let mut walk = Walk { context, visit };
    if path.is_dir() && path != Path::new("-") {
        return walk.folder(path);
    }
    let role = match FileName::new(&path.to_string_lossy()).ending() {
        "v" => Role::Nodes,
        _ => Role::Graph,
    };
    walk.file(path, role, false)?;
    match vertex_file(path) {
        Some(vertices) => walk.file(&vertices, Role::Nodes, true),
        None => Ok(()),
    }
}

/// The `.v` file beside a Graphalytics `.e` file.
fn vertex_file(path: &Path) -> Option<PathBuf> {
    let name = path.file_name()?.to_str().filter(|name| FileName::new(name).ending() == "e")?;
    let dot = name.to_ascii_lowercase().rfind(".e")?;
    let (stem, packing) = (&name[..dot], &name[dot + 2..]);
    let names = [format!("{stem}.v{packing}"), format!("{stem}.v"), format!("{stem}.V{packing}")];
    names.into_iter().map(|name| path.with_file_name(name)).find(|path| path.is_file())
}

struct Walk<'a, 'v> {
    context: &'a Context,
    visit: &'a mut Visit<'v>,
}

impl Walk<'_, '_> {
    fn file(&mut self, path: &Path, role: Role, chosen: bool) -> Result<()> {
        let stream = Stream::open(path, self.context)?;
        let file_name = FileName::new(&stream.name);
        let path = Some(path).filter(|path| *path != Path::new("-") && path.is_file());
        self.enter(Member { stream, file_name, role, chosen, path }, 0)
    }

    fn folder(&mut self, root: &Path) -> Result<()> {
        let name = root.display().to_string();
        let (mut files, mut folders) = (Vec::new(), vec![(PathBuf::new(), 0)]);
        while let Some((folder, depth)) = folders.pop() {
            let full = root.join(&folder);
            for entry in full.read_dir().map_err(Error::io(&full, "list the folder"))? {
                let path = folder.join(entry.map_err(Error::io(&full, "list the folder"))?.file_name());
                if is_hidden(&path.to_string_lossy()) {
                } else if !root.join(&path).is_dir() {
                    files.push(path);
                } else if depth < MAX_FOLDER_DEPTH {
                    folders.push((path, depth + 1));
                } else {
                    let cause = format!("folders nest deeper than the limit of {MAX_FOLDER_DEPTH}");
                    return Err(Error::input(&name, None, cause, "name the files to read"));
                }
                check_members(&name, files.len() + folders.len())?;
            }
        }
        files.sort();
        let names: Vec<String> = files.iter().map(|path| path.to_string_lossy().into_owned()).collect();
        choose(&name, &names)?
            .into_iter()
            .try_for_each(|(index, role)| self.file(&root.join(&files[index]), role, true))
    }

    fn enter(&mut self, mut member: Member, depth: usize) -> Result<()> {
        let head = member.stream.peek(TAR_BLOCK)?;
        let zip = head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06");
        if !zip && !is_tar(&head) {
            return (self.visit)(member);
        }
        let name = member.stream.name.clone();
        if depth == MAX_LAYERS {
            let cause = format!("archives nest deeper than the limit of {MAX_LAYERS}");
            return Err(Error::input(&name, None, cause, "unpack it first"));
        }
        if zip {
            return self.zip(&name, member.into_file(self.context)?, depth);
        }
        member.stream.unpacked = false; // Decompressing twice costs less than a scratch copy.
        self.tar(&name, &member.into_file(self.context)?, depth)
    }

    fn member(
        &mut self,
        archive: &str,
        path: &str,
        reader: impl Read + Send,
        role: Role,
        depth: usize,
    ) -> Result<()> {
        let stream = Stream::new(format!("{archive} ({})", path.escape_debug()), reader, self.context)?;
        self.enter(
            Member { stream, file_name: FileName::new(path), role, chosen: true, path: None },
            depth + 1,
        )
    }

    fn zip(&mut self, name: &str, file: File, depth: usize) -> Result<()> {
        let failed = |error| match error {
            zip::result::ZipError::Io(error) => read_error(name, None, error),
            error => Error::input(
                name,
                None,
                format!("the zip archive is cut short, damaged or of a kind that cannot be read ({error})"),
                "download it again, or unpack it first",
            ),
        };
        let mut archive = zip::ZipArchive::new(BufReader::new(file)).map_err(failed)?;
        check_members(name, archive.len())?;
        let (mut positions, mut paths) = (Vec::new(), Vec::new());
        for index in 0..archive.len() {
            let entry = archive.by_index_raw(index).map_err(failed)?;
            if entry.is_file() {
                positions.push(index);
                paths.push(String::from_utf8_lossy(entry.name_raw()).replace('\\', "/"));
            }
        }
        for (index, role) in choose(name, &paths)? {
            let inner = archive.by_index(positions[index]).map_err(failed)?;
            let reader = Metered { total: Some(inner.size()), inner, done: 0, context: self.context };
            self.member(name, &paths[index], reader, role, depth)?;
        }
        Ok(())
    }

    fn tar(&mut self, name: &str, mut file: &File, depth: usize) -> Result<()> {
        let failed = |error| read_error(name, None, error);
        let context = self.context;
        let mut from_start = || {
            let file = file.rewind().and_then(|()| file.try_clone()).map_err(failed)?;
            Stream::of_file(name.to_owned(), file, context).map(|stream| stream.reader)
        };
        let mut archive = tar::Archive::new(from_start()?);
        let (mut spans, mut paths) = (Vec::new(), Vec::new());
        for entry in archive.entries().map_err(failed)? {
            let entry = entry.map_err(failed)?;
            if entry.header().entry_type().is_file() {
                spans.push((entry.raw_file_position(), entry.size()));
                paths.push(String::from_utf8_lossy(&entry.path_bytes()).into_owned());
                check_members(name, paths.len())?;
            }
        }
        // The compressor's checksum comes after the archive's end.
        io::copy(&mut archive.into_inner(), &mut io::sink()).map_err(failed)?;
        let (mut reader, mut position) = (from_start()?, 0);
        for (index, role) in choose(name, &paths)? {
            let (start, size) = spans[index];
            io::copy(&mut reader.by_ref().take(start - position), &mut io::sink()).map_err(failed)?;
            let mut content = reader.by_ref().take(size);
            self.member(name, &paths[index], &mut content, role, depth)?;
            position = start + size - content.limit();
        }
        Ok(())
    }
}

/// A tar header holds, in octal, the sum of its own bytes.
fn is_tar(head: &[u8]) -> bool {
    head.len() == TAR_BLOCK && head.contains(&0) && {
        let sum = head[..148]
            .iter()
            .chain(&[b' '; 8])
            .chain(&head[156..])
            .map(|&byte| u32::from(byte))
            .sum::<u32>();
        tar::Header::from_byte_slice(head).cksum().is_ok_and(|stored| stored == sum)
    }
}

fn check_members(name: &str, count: usize) -> Result<()> {
    if count <= MAX_MEMBERS {
        return Ok(());
    }
    Err(Error::input(name, None, format!("it holds more than {MAX_MEMBERS} files"), "name the files to read"))
}
