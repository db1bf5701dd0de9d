//! Tar archives, read as `tar -x` would leave them: a later member replaces an earlier one of its
//! name, and a link stands for its target.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Read};

use tar::EntryType;

use super::choose::{Role, link_adds_nothing};
use super::codec::Reader;
use super::listing::{Listing, normalised};
use super::stream::{Stream, read_error};
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};

/// The extended headers of one member may take a quarter of the memory, but within these bounds.
const LEAST_HEADER_BYTES: u64 = 256 << 10;
const MAX_HEADER_BYTES: u64 = 16 << 20;

const MAX_LINKS: usize = 40;

#[derive(Clone)]
struct Item {
    content: Content,
    /// The path that it was made from, if it is a link.
    target: Option<Vec<u8>>,
}

#[derive(Clone, Copy)]
enum Content {
    /// Where it lies in the decompressed archive.
    Span {
        start: u64,
        size: u64,
    },
    /// That of the target, if there is one when the archive ends.
    Linked,
    Sparse,
}

/// Calls `each` with the path, the role and the bytes of each member that holds a part of the graph.
pub(super) fn read(
    name: &str,
    file: &File,
    context: &Context,
    each: &mut dyn FnMut(&str, Role, Reader) -> Result<()>,
) -> Result<()> {
    let from_start = || Stream::from_start(name.to_owned(), file, context).map(|stream| stream.reader);
    let mut spans = Vec::new();
    for choice in list(name, from_start()?, context)?.choose()? {
        let fault = match choice.content.content {
            Content::Span { start, size } => {
                spans.push((choice.role, start, size, choice.path));
                continue;
            }
            Content::Linked => "a link to a file that the archive lacks",
            Content::Sparse => "stored as a sparse file",
        };
        let cause = format!("its member {:?} is {fault}", choice.path);
        return Err(Error::input(name, None, cause, "unpack it, and name the files to read"));
    }
    spans.sort();
    let (mut reader, mut position): (Reader, _) = (Box::new(io::empty()), u64::MAX);
    for (role, start, size, path) in spans {
        if start < position {
            drop(reader);
            (reader, position) = (from_start()?, 0);
        }
        let skipped = io::copy(&mut reader.by_ref().take(start - position), &mut io::sink());
        skipped.map_err(|error| read_error(name, None, error))?;
        let mut content = reader.by_ref().take(size);
        each(&path, role, Box::new(&mut content))?;
        position = start + size - content.limit();
    }
    Ok(())
}

fn list<'a>(name: &'a str, reader: Reader, context: &Context) -> Result<Listing<'a, Item>> {
    let failed = |error| read_error(name, None, error);
    let headers = (context.spendable() / 4).clamp(LEAST_HEADER_BYTES, MAX_HEADER_BYTES);
    let left = Cell::new(headers);
    let mut archive = tar::Archive::new(Limited { reader, left: &left, headers });
    let mut listing = Listing::<Item>::new(name, context.spendable() / 2);
    for entry in archive.entries().map_err(failed)? {
        let mut entry = entry.map_err(failed)?;
        let (kind, path) = (entry.header().entry_type(), normalised(&entry.path_bytes()));
        let stored =
            if kind.is_gnu_sparse() { entry.header().entry_size().map_err(failed)? } else { entry.size() };
        left.set(stored.saturating_add(headers));
        let link = entry.link_name_bytes().unwrap_or_default().into_owned();
        let item = match kind {
            EntryType::Regular | EntryType::Continuous | EntryType::GNUSparse => {
                let mut keys = entry.pax_extensions().map_err(failed)?.into_iter().flatten().flatten();
                let sparse =
                    kind.is_gnu_sparse() || keys.any(|key| key.key_bytes().starts_with(b"GNU.sparse."));
                let span = Content::Span { start: entry.raw_file_position(), size: stored };
                Item { content: if sparse { Content::Sparse } else { span }, target: None }
            }
            EntryType::Link => {
                let target = normalised(&link);
                let content = listing.files.get(&target).map_or(Content::Linked, |item| item.content);
                Item { content, target: Some(target) }
            }
            EntryType::Symlink => {
                let from = if link.starts_with(b"/") { &[][..] } else { &path };
                Item { content: Content::Linked, target: Some(normalised(&[from, b"/../", &link].concat())) }
            }
            _ => {
                listing.files.remove(&path);
                continue;
            }
        };
        item.target.iter().try_for_each(|target| listing.count(target))?;
        listing.add(&path, item)?;
    }
    // The compressor's checksum comes after the archive's end.
    io::copy(&mut archive.into_inner().reader, &mut io::sink()).map_err(failed)?;
    resolve_links(&mut listing);
    Ok(listing)
}

/// Gives each link its target's content, and drops those that are only a second name for it.
fn resolve_links(listing: &mut Listing<Item>) {
    let files = &listing.files;
    let resolved: Vec<Option<Content>> = files
        .iter()
        .map(|(path, item)| {
            let lossy = String::from_utf8_lossy;
            let next = |item: &&Item| files.get(item.target.as_ref()?);
            let mut chain = std::iter::successors(Some(item), next).take(MAX_LINKS);
            let content =
                chain.find(|item| !matches!(item.content, Content::Linked)).map(|item| item.content);
            let target =
                item.target.as_deref().map(|target| files.contains_key(target).then(|| lossy(target)));
            let needless = target.is_some_and(|target| link_adds_nothing(&lossy(path), target.as_deref()));
            (!needless).then_some(content.unwrap_or(Content::Linked))
        })
        .collect();
    let mut resolved = resolved.into_iter();
    listing.files.retain(|_, item| resolved.next().flatten().map(|content| item.content = content).is_some());
}

/// Stops the tar parser, which holds a member's extended headers whole, before they outgrow the memory.
struct Limited<'a, R> {
    reader: R,
    /// The bytes that may be read before the next member's content.
    left: &'a Cell<u64>,
    headers: u64,
}

impl<R: Read> Read for Limited<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.left.get() == 0 {
            let cause =
                format!("the header of a member is longer than the limit of {} KiB", self.headers >> 10);
            return Err(io::Error::other(Error::invalid(cause, "unpack the archive first")));
        }
        let count = self.reader.by_ref().take(self.left.get()).read(buffer)?;
        self.left.set(self.left.get() - count as u64);
        Ok(count)
    }
}
