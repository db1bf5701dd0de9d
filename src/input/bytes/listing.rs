//! The files of a folder or an archive, by their paths, within limits.

use std::collections::BTreeMap;

use super::choose::{Role, choose};
use crate::basics::error::{Error, Result};

const MAX_MEMBERS: usize = 100_000;

/// Memory for one file besides its path, which is held three times while the graph is chosen.
const MEMBER_BYTES: u64 = 256;

/// What a listing may take under any memory limit.
const LEAST_BYTES: u64 = 1 << 20;

/// `T` says where a file's content is.
pub(super) struct Listing<'a, T> {
    container: &'a str,
    pub files: BTreeMap<Vec<u8>, T>,
    /// The memory that is left for more files.
    spare_bytes: u64,
}

/// A file to read.
pub(super) struct Choice<T> {
    pub path: String,
    pub role: Role,
    pub content: T,
}

impl<'a, T> Listing<'a, T> {
    pub fn new(container: &'a str, memory: u64) -> Listing<'a, T> {
        Listing { container, files: BTreeMap::new(), spare_bytes: memory.max(LEAST_BYTES) }
    }

    /// Adds a file. It replaces an earlier one of the same path, as it would when unpacked.
    pub fn add(&mut self, path: &[u8], content: T) -> Result<()> {
        if self.files.insert(normalised(path), content).is_none() { self.count(path) } else { Ok(()) }
    }

    /// Counts a path that the caller holds against the limits.
    pub fn count(&mut self, path: &[u8]) -> Result<()> {
        let fail = |cause: &str, remedy| Err(Error::input(self.container, None, cause, remedy));
        if self.files.len() > MAX_MEMBERS {
            return fail(&format!("it holds more than {MAX_MEMBERS} files"), "name the files to read");
        }
        let Some(spare_bytes) = self.spare_bytes.checked_sub(MEMBER_BYTES + 3 * path.len() as u64) else {
            let remedy = "pass a larger --memory, or unpack it if need be and name the files to read";
            return fail("the list of its files does not fit the memory limit", remedy);
        };
        self.spare_bytes = spare_bytes;
        Ok(())
    }

    pub fn has(&self, path: &str) -> bool {
        self.files.contains_key(path.as_bytes())
    }

    /// The files that hold the graph, in the order of their roles.
    pub fn choose(self) -> Result<Vec<Choice<T>>> {
        let paths: Vec<String> =
            self.files.keys().map(|path| String::from_utf8_lossy(path).into_owned()).collect();
        let roles: BTreeMap<usize, Role> = choose(self.container, &paths)?.into_iter().collect();
        let files = paths.into_iter().zip(self.files.into_values()).enumerate();
        let mut choices: Vec<_> = files
            .filter_map(|(index, (path, content))| Some(Choice { path, role: *roles.get(&index)?, content }))
            .collect();
        choices.sort_by_key(|choice| choice.role);
        Ok(choices)
    }
}

/// `path` without `.`, `..` and empty parts.
pub(super) fn normalised(path: &[u8]) -> Vec<u8> {
    let mut parts = Vec::new();
    for part in path.split(|&byte| byte == b'/') {
        match part {
            b"" | b"." => {}
            b".." => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.join(&b'/')
}
