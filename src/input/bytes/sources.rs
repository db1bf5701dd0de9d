//! The files on disk that one input stands for: itself and its companions, or a folder's members.
//!
//! Reading and the protection of inputs both start here, so they cannot disagree.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::choose::{COMPANIONS, FileName, Role, is_hidden};
use super::listing::Listing;
use crate::basics::error::{Error, Result};
use crate::sys::{self, OutputFile};

const MAX_FOLDER_DEPTH: usize = 16;

pub(super) struct Source {
    pub path: PathBuf,
    pub role: Role,
    /// Whether it was found, rather than named by the user.
    pub chosen: bool,
}

/// The files to read for `path`, in order. Listing a folder takes at most `memory`.
pub(super) fn sources(path: &Path, memory: u64) -> Result<Vec<Source>> {
    if path.is_dir() && path != Path::new("-") {
        return folder(path, memory);
    }
    let named = |role| Source { path: path.to_owned(), role, chosen: false };
    let found = |ending, role| beside(path, ending).map(|path| Source { path, role, chosen: true });
    let name = FileName::new(&path.to_string_lossy());
    let mut sources = vec![named(Role::Graph)];
    for &(graph, companion, role) in COMPANIONS {
        if name.ending() == graph {
            sources.extend(found(companion, role));
        } else if name.ending() == companion && role == Role::Nodes {
            sources = vec![named(role)];
        } else if name.ending() == companion {
            sources = found(graph, Role::Graph).map_or(sources, |graph| vec![named(role), graph]);
        }
    }
    sources.sort_by_key(|source| source.role);
    Ok(sources)
}

/// The file whose name is that of `path` with another ending, compressed alike or not at all.
fn beside(path: &Path, ending: &str) -> Option<PathBuf> {
    let name = path.file_name()?.to_str()?;
    let own = format!(".{}", FileName::new(name).ending());
    let dot = name.to_ascii_lowercase().rfind(&own)?;
    let (stem, packing) = (&name[..dot], &name[dot + own.len()..]);
    let endings = [format!("{ending}{packing}"), ending.to_owned(), ending.to_uppercase() + packing];
    endings.iter().map(|ending| path.with_file_name(format!("{stem}.{ending}"))).find(|path| path.is_file())
}

fn folder(root: &Path, memory: u64) -> Result<Vec<Source>> {
    let name = root.display().to_string();
    let (mut listing, mut folders) = (Listing::new(&name, memory), vec![(PathBuf::new(), 0)]);
    while let Some((folder, depth)) = folders.pop() {
        let full = root.join(&folder);
        for entry in full.read_dir().map_err(Error::io(&full, "list the folder"))? {
            let path = folder.join(entry.map_err(Error::io(&full, "list the folder"))?.file_name());
            let bytes = &with_slashes(&path);
            if is_hidden(&String::from_utf8_lossy(bytes)) {
                continue;
            }
            if !root.join(&path).is_dir() {
                listing.add(bytes, path.clone())?;
            } else if depth < MAX_FOLDER_DEPTH {
                listing.count(bytes)?;
                folders.push((path, depth + 1));
            } else {
                let cause = format!("folders nest deeper than the limit of {MAX_FOLDER_DEPTH}");
                return Err(Error::input(&name, None, cause, "name the files to read"));
            }
        }
    }
    let choices = listing.choose()?.into_iter();
    Ok(choices
        .map(|choice| Source { path: root.join(choice.content), role: choice.role, chosen: true })
        .collect())
}

/// A relative path as an archive would spell it, on any system.
fn with_slashes(path: &Path) -> Vec<u8> {
    let parts: Vec<&[u8]> = path.iter().map(OsStr::as_encoded_bytes).collect();
    parts.join(&b'/')
}

impl OutputFile {
    /// Fails if `output` is, under any name, a file that reading `inputs` opens: one of them, a
    /// companion such as the `.v` beside a `.e`, or a member of a folder. `-` is standard input.
    pub fn refuse_inputs(
        output: impl AsRef<Path>,
        inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<()> {
        let output = output.as_ref();
        if !output.is_file() {
            return Ok(());
        }
        // An input that cannot be listed is not read either, and its reader says why.
        let mut read =
            inputs.into_iter().flat_map(|input| sources(input.as_ref(), u64::MAX).unwrap_or_default());
        let is_output = |source: &Source| {
            let is_stdin = source.path == Path::new("-");
            sys::same_file(if is_stdin { Path::new("/dev/stdin") } else { &source.path }, output)
        };
        read.find(is_output).map_or(Ok(()), |source| {
            Err(Error::invalid(
                format!(
                    "the output {} is the same file as the input {}",
                    output.display(),
                    source.path.display()
                ),
                "choose another name for the output",
            ))
        })
    }
}
