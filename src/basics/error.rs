//! The one error type. Each message gives the place, the cause and the remedy.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::basics::setting::Setting;

/// The result of any call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. Its `Display` text is meant for the person who ran the program.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused a read or a write.
    #[error("{}: cannot {action}: {source}{}", path.display(), io_remedy(source))]
    #[non_exhaustive]
    Io {
        /// The file, or the folder of a scratch file.
        path: PathBuf,
        /// What was tried, such as "write a scratch file".
        action: &'static str,
        /// The operating system's answer.
        source: io::Error,
    },
    /// An edge, node, threshold or seed file is malformed or ambiguous.
    #[error("{file}{}: {cause}; {remedy}", line.map_or(String::new(), |n| format!(", line {n}")))]
    #[non_exhaustive]
    Input {
        /// The file, with the member's name if it is an archive.
        file: String,
        /// The line, counted from 1, where there is one.
        line: Option<u64>,
        /// What is wrong.
        cause: String,
        /// What to do about it.
        remedy: String,
    },
    /// A graph file is truncated, damaged or not a `.tss` file at all.
    #[error("{}: {cause}; convert the source data again with tss-convert", path.display())]
    #[non_exhaustive]
    Damaged {
        /// The file.
        path: PathBuf,
        /// What is wrong.
        cause: String,
    },
    /// A later release wrote this graph file.
    #[error(
        "{}: format version {found} is newer than version {supported}, which this release reads; upgrade targetset",
        path.display()
    )]
    #[non_exhaustive]
    NewerFormat {
        /// The file.
        path: PathBuf,
        /// Its format version.
        found: u32,
        /// The newest version that this release reads.
        supported: u32,
    },
    /// The output exists, and replacing it was not asked for.
    #[error("{}: the file exists; pass --force to replace it, or choose another name", path.display())]
    #[non_exhaustive]
    Exists {
        /// The file.
        path: PathBuf,
    },
    /// The memory limit is too small for the state that must stay in memory.
    #[error(
        "a memory limit of {:.1} MiB is too small to {task}; pass --memory {}MiB or more",
        *budget as f64 / f64::from(1 << 20),
        needed.div_ceil(1 << 20)
    )]
    #[non_exhaustive]
    Memory {
        /// The work that was refused.
        task: String,
        /// A limit in bytes that would do.
        needed: u64,
        /// The limit in bytes that was given.
        budget: u64,
    },
    /// An argument, or a combination of arguments, is not valid.
    #[error("{cause}; {remedy}")]
    #[non_exhaustive]
    Invalid {
        /// What is wrong.
        cause: String,
        /// What to do about it.
        remedy: String,
    },
    /// The caller cancelled the work before it had a result.
    #[error("interrupted before there was a result")]
    Cancelled,
    /// An answer failed the independent check, and was withheld.
    #[error("internal fault: {cause}; please report it with the graph and the options")]
    #[non_exhaustive]
    Internal {
        /// What the check found.
        cause: String,
    },
}

impl Error {
    /// The settings that the message names, most often those that would mend the fault.
    pub fn settings(&self) -> Vec<Setting> {
        Setting::all_in(&self.place_and_advice().1).map(|(_, setting)| setting).collect()
    }

    /// The message, with each setting as `spell` writes it. `Display` writes them as command-line flags.
    pub fn spelled(&self, spell: impl FnMut(Setting) -> String) -> String {
        let (place, advice) = self.place_and_advice();
        place + &Setting::spell_all(&advice, spell)
    }

    /// The message, cut after the name of its file.
    fn place_and_advice(&self) -> (String, String) {
        let place = match self {
            Error::Input { file, .. } => file.clone(),
            Error::Io { path, .. }
            | Error::Damaged { path, .. }
            | Error::NewerFormat { path, .. }
            | Error::Exists { path } => path.display().to_string(),
            _ => String::new(),
        };
        let advice = self.to_string().split_off(place.len());
        (place, advice)
    }

    /// For `map_err`: names the file and the action that failed.
    pub(crate) fn io(path: &Path, action: &'static str) -> impl FnOnce(io::Error) -> Error {
        move |source| Error::Io { path: path.to_owned(), action, source }
    }

    pub(crate) fn input(
        file: &str,
        line: Option<u64>,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Error {
        Error::Input { file: file.to_owned(), line, cause: cause.into(), remedy: remedy.into() }
    }

    pub(crate) fn invalid(cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        Error::Invalid { cause: cause.into(), remedy: remedy.into() }
    }
}

fn io_remedy(error: &io::Error) -> &'static str {
    match error.kind() {
        ErrorKind::NotFound | ErrorKind::NotADirectory => "; check the path",
        ErrorKind::IsADirectory => "; name a file, not a folder",
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
            "; check the permissions, or choose another folder with -o or --tmp-dir"
        }
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
            "; free some disk space, or choose another disk with -o or --tmp-dir"
        }
        ErrorKind::OutOfMemory => "; pass a smaller --memory, so that more stays on disk",
        _ => "",
    }
}
