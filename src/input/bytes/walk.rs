//! Walks an input down to its files: through folders, zip archives and tar archives.
//!
//! Which member is the graph depends on all the names, so an archive is listed first and read
//! afterwards. One that arrives through a pipe is copied to a scratch file for that.

use std::path::Path;

use super::choose::{FileName, Role};
use super::codec::Reader;
use super::member::Member;
use super::sources::{Source, sources};
use super::stream::{MAX_LAYERS, Stream};
use super::{tar, zip};
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::input::Format;

const TAR_BLOCK: usize = 512;

type Visit<'v> = dyn FnMut(Member) -> Result<()> + 'v;

#[derive(Clone, Copy)]
enum Archive {
    Zip,
    Tar,
}

/// Calls `visit` on each file of `path` that holds a part of the graph, in the order of their roles.
pub(in crate::input) fn for_each_file(path: &Path, context: &Context, visit: &mut Visit) -> Result<()> {
    sources(path, context.spendable())?.into_iter().try_for_each(|Source { path, role, chosen }| {
        enter(Member { role, chosen, ..Member::open(&path, context)? }, 0, context, visit)
    })
}

fn enter(mut member: Member, depth: usize, context: &Context, visit: &mut Visit) -> Result<()> {
    match Archive::of(&member.stream.peek(TAR_BLOCK)?) {
        Some(archive) => unpack(archive, member, depth, context, visit),
        None => visit(member),
    }
}

fn unpack(
    archive: Archive,
    mut outer: Member,
    depth: usize,
    context: &Context,
    visit: &mut Visit,
) -> Result<()> {
    let (name, file_name, role, chosen) =
        (outer.stream.name.clone(), outer.file_name.clone(), outer.role, outer.chosen);
    if depth == MAX_LAYERS {
        let cause = format!("archives nest deeper than the limit of {MAX_LAYERS}");
        return Err(Error::input(&name, None, cause, "unpack it first"));
    }
    // Decompressing a tar archive twice costs less than a scratch copy.
    outer.stream.unpacked &= matches!(archive, Archive::Zip);
    let file = outer.into_file(context)?;
    let mut each = |path: &str, inner_role: Role, reader: Reader| {
        let stream = Stream::new(format!("{name} ({})", path.escape_debug()), reader, context)?;
        let role = if role == Role::Graph { inner_role } else { role };
        enter(
            Member { role, chosen: true, ..Member::new(FileName::new(path), stream) },
            depth + 1,
            context,
            visit,
        )
    };
    let listing = match archive {
        Archive::Tar => return tar::read(&name, &file, context, &mut each),
        Archive::Zip => zip::list(&name, &file, context)?,
    };
    if let Some(format) = zipped_format(|path| listing.has(path)) {
        drop(listing);
        let whole = Member::of_file(file_name, name, file, context)?;
        return visit(Member { role, chosen, format: Some(format), ..whole });
    }
    zip::read(&name, &file, listing.choose()?, context, &mut each)
}

/// The format of a file that is a zip archive inside, by the members that it `has`.
fn zipped_format(has: impl Fn(&str) -> bool) -> Option<Format> {
    if has("[Content_Types].xml") || has("content.xml") {
        return Some(Format::Workbook);
    }
    (has("format.npy") && has("shape.npy")).then_some(Format::Npz)
}

impl Archive {
    fn of(head: &[u8]) -> Option<Archive> {
        // The last two open an archive that was meant to be split.
        let zip: [&[u8]; 4] = [b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08PK\x03\x04", b"PK00PK\x03\x04"];
        if zip.iter().any(|start| head.starts_with(start)) {
            return Some(Archive::Zip);
        }
        // A tar header holds, in octal, the sum of its own bytes.
        let stored = head.get(148..156).filter(|_| head.len() == TAR_BLOCK && head.contains(&0))?;
        let digits = str::from_utf8(stored.split(|&byte| byte == 0).next()?).ok()?;
        let sum: u32 =
            head[..148].iter().chain(&[b' '; 8]).chain(&head[156..]).map(|&byte| u32::from(byte)).sum();
        (u32::from_str_radix(digits.trim(), 8) == Ok(sum)).then_some(Archive::Tar)
    }
}
