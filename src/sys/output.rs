//! Files that appear whole or not at all.
//!
//! On Linux the bytes go to a file with no name, which the system removes however the process
//! ends. Elsewhere they go to a hidden file, locked by its writer, so that a later run can tell
//! one that was abandoned and remove it.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use tempfile::TempPath;

use super::system::{create_unnamed, is_bare_device, is_descriptor, is_read_only, keep_permissions, link};
use crate::basics::error::{Error, Result};

const HIDDEN_PREFIX: &str = ".targetset-partial-";
const BUFFER_BYTES: usize = 64 << 10;
const MAX_LINKS: usize = 40;

/// How often a growing file is looked at, and the growth that is worth sending to the disk.
const SYNC_EVERY: Duration = Duration::from_millis(20);
const SYNC_BYTES: u64 = 8 << 20;

/// A file that appears, whole, when it is committed. Dropping it leaves nothing behind.
///
/// A symbolic link is followed, so its target is what gets replaced. A device, a pipe or an open
/// descriptor such as `/dev/stdout` is written directly.
#[derive(Debug)]
pub struct OutputFile {
    writer: BufWriter<File>,
    /// The path as the caller gave it, for messages.
    path: PathBuf,
    /// The path with links followed.
    target: PathBuf,
    replace: bool,
    draft: Draft,
}

/// Where the bytes are until the commit.
#[derive(Debug)]
enum Draft {
    Unnamed,
    Hidden(TempPath),
    /// Already at their destination, which is a stream.
    None,
}

impl OutputFile {
    /// Starts the file. Fails now, not at the commit, if the folder cannot be written, or if the
    /// file exists and is read-only or `replace` is false.
    pub fn create(path: impl AsRef<Path>, replace: bool) -> Result<OutputFile> {
        let path = path.as_ref();
        let (file, target, draft) = start(path, replace).map_err(failure(path, "create the file"))?;
        let writer = BufWriter::with_capacity(BUFFER_BYTES, file);
        Ok(OutputFile { writer, path: path.to_owned(), target, replace, draft })
    }

    /// Puts the bytes on disk, then gives the file its name in one step. Unless `replace` was
    /// set, a file that has appeared since [`OutputFile::create`] is kept, and this one refused.
    pub fn commit(self) -> Result<()> {
        let path = self.path.clone();
        self.publish().map_err(failure(&path, "write the file"))
    }

    /// The file itself, for positional writes.
    pub(crate) fn file(&self) -> &File {
        self.writer.get_ref()
    }

    /// The folder that will hold the file, or `None` for a stream, which cannot seek either.
    pub(crate) fn folder(&self) -> Option<&Path> {
        (!matches!(self.draft, Draft::None)).then(|| folder_of(&self.target))
    }

    /// Runs `write` while another thread sends what it has written to the disk, which leaves
    /// little for the commit to wait for.
    pub(crate) fn syncing<T>(&self, write: impl FnOnce() -> Result<T>) -> Result<T> {
        let file = self.file();
        let (writing, ended) = mpsc::channel::<()>();
        let sync = move || {
            let mut synced = 0;
            while ended.recv_timeout(SYNC_EVERY) == Err(RecvTimeoutError::Timeout) {
                let length = file.metadata()?.len();
                if length >= synced + SYNC_BYTES {
                    file.sync_data()?;
                    synced = length;
                }
            }
            Ok(())
        };
        thread::scope(|scope| {
            // Without the thread the commit does all the waiting.
            let syncer = thread::Builder::new().spawn_scoped(scope, sync);
            let written = write();
            drop(writing);
            // The system reports a failed write only once, so the commit would not learn of it.
            let synced = syncer.ok().and_then(|syncer| syncer.join().ok()).unwrap_or(Ok(()));
            written.and_then(|value| synced.map(|()| value).map_err(Error::io(&self.path, "write the file")))
        })
    }

    fn publish(self) -> io::Result<()> {
        let file = self.writer.into_inner().map_err(io::IntoInnerError::into_error)?;
        let folder = folder_of(&self.target);
        match self.draft {
            Draft::None => return Ok(()),
            Draft::Hidden(name) => {
                file.sync_all()?;
                if self.replace {
                    // Unlike `persist`, this replaces a file that is open on Windows too.
                    fs::rename(&name, &self.target)?;
                } else {
                    name.persist_noclobber(&self.target)?;
                }
            }
            Draft::Unnamed => {
                file.sync_all()?;
                match link(&file, &self.target) {
                    // A link cannot replace a file, but a rename can.
                    Err(error) if self.replace && error.kind() == ErrorKind::AlreadyExists => {
                        let _ = file.try_lock();
                        hidden(folder).make_in(folder, |name| link(&file, name))?.persist(&self.target)?;
                    }
                    linked => linked?,
                }
            }
        }
        // Some file systems cannot sync a folder; the file is whole either way.
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

impl Write for OutputFile {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.writer.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

fn failure(path: &Path, action: &'static str) -> impl FnOnce(io::Error) -> Error {
    move |error| match error.kind() {
        ErrorKind::AlreadyExists => Error::Exists { path: path.to_owned() },
        _ => Error::io(path, action)(error),
    }
}

fn start(path: &Path, replace: bool) -> io::Result<(File, PathBuf, Draft)> {
    if is_bare_device(path) {
        return Ok((File::options().write(true).open(path)?, path.to_owned(), Draft::None));
    }
    if path.to_string_lossy().ends_with(std::path::is_separator) || path.is_dir() {
        return Err(ErrorKind::IsADirectory.into());
    }
    let earlier = match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound && !path.as_os_str().is_empty() => None,
        found => Some(found?),
    };
    let is_stream = earlier.as_ref().is_some_and(|earlier| !earlier.is_file());
    let Some(target) = follow_links(path).filter(|_| !is_stream) else {
        return Ok((File::options().append(true).open(path)?, path.to_owned(), Draft::None));
    };
    if target.as_os_str().as_encoded_bytes().ends_with(b"/") {
        return Err(ErrorKind::IsADirectory.into());
    }
    if earlier.is_some() && !replace {
        return Err(ErrorKind::AlreadyExists.into());
    }
    // A rename would replace it all the same.
    if earlier.as_ref().is_some_and(|earlier| is_read_only(&target, earlier)) {
        return Err(io::Error::new(ErrorKind::PermissionDenied, "the file of that name is read-only"));
    }
    let (file, draft) = match create_unnamed(folder_of(&target)) {
        Some(file) => (file, Draft::Unnamed),
        None => create_hidden(folder_of(&target))?,
    };
    if let Some(earlier) = earlier {
        // A private file stays private.
        keep_permissions(&file, &earlier);
    }
    Ok((file, target, draft))
}

/// The end of a chain of links, which need not exist; `None` if it leads to an open descriptor.
fn follow_links(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        if is_descriptor(&path) {
            return None;
        }
        let Ok(next) = fs::read_link(&path) else { break };
        path = folder_of(&path).join(next);
    }
    Some(path)
}

/// The folder that holds `path`.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn create_hidden(folder: &Path) -> io::Result<(File, Draft)> {
    let create = |name: &Path| File::options().read(true).write(true).create_new(true).open(name);
    loop {
        let (file, name) = hidden(folder).make_in(folder, create)?.into_parts();
        // Where locks do not work, nothing is swept either.
        let _ = file.lock();
        // Another run may have swept the file in the moment before it was locked.
        if name.exists() {
            return Ok((file, Draft::Hidden(name)));
        }
    }
}

/// Removes the hidden files in `folder` whose writers have died, and returns a maker of new ones.
fn hidden(folder: &Path) -> tempfile::Builder<'static, 'static> {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().as_encoded_bytes().starts_with(HIDDEN_PREFIX.as_bytes())
            && entry.file_type().is_ok_and(|kind| kind.is_file())
            && let Ok(file) = File::options().write(true).open(entry.path())
            && file.try_lock().is_ok()
        {
            let _ = fs::remove_file(entry.path());
        }
    }
    let mut builder = tempfile::Builder::new();
    builder.prefix(HIDDEN_PREFIX);
    builder
}

#[cfg(test)]
mod tests {
    use super::*;

    fn draft(path: &Path, replace: bool, text: &str) -> OutputFile {
        let mut output = OutputFile::create(path, replace).unwrap();
        output.write_all(text.as_bytes()).unwrap();
        output
    }

    /// As on a system that has no unnamed files.
    fn hidden_draft(path: &Path, replace: bool, text: &str) -> OutputFile {
        let (file, draft) = create_hidden(folder_of(path)).unwrap();
        let writer = BufWriter::new(file);
        let mut output = OutputFile { writer, path: path.into(), target: path.into(), replace, draft };
        output.write_all(text.as_bytes()).unwrap();
        output
    }

    #[test]
    fn a_file_appears_at_the_commit_and_is_replaced_only_on_request() {
        for draft in [draft, hidden_draft] {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join("out");
            let (first, second) = (draft(&path, false, "first"), draft(&path, false, "second"));
            assert!(!path.exists());
            first.commit().unwrap();
            assert!(matches!(second.commit(), Err(Error::Exists { .. })));
            assert!(matches!(OutputFile::create(&path, false), Err(Error::Exists { .. })));
            drop(draft(&path, true, "abandoned"));
            assert_eq!(fs::read_to_string(&path).unwrap(), "first");
            draft(&path, true, "third").commit().unwrap();
            assert_eq!(fs::read_to_string(&path).unwrap(), "third");
            assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        }
    }

    #[test]
    fn hidden_files_of_dead_writers_are_swept() {
        let folder = tempfile::tempdir().unwrap();
        let stale = folder.path().join(format!("{HIDDEN_PREFIX}stale"));
        fs::write(&stale, "half").unwrap();
        let _live = hidden_draft(&folder.path().join("out"), false, "");
        assert!(!stale.exists());
    }

    #[test]
    #[cfg(unix)]
    fn links_are_followed_and_permissions_kept() {
        use std::fs::Permissions;
        use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

        let folder = tempfile::tempdir().unwrap();
        let (link, target) = (folder.path().join("link"), folder.path().join("target"));
        symlink("target", &link).unwrap();
        draft(&link, false, "first").commit().unwrap();
        fs::set_permissions(&target, Permissions::from_mode(0o600)).unwrap();
        draft(&link, true, "second").commit().unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&target).unwrap(), "second");
        assert_eq!(fs::metadata(&target).unwrap().mode() & 0o777, 0o600);
        fs::set_permissions(&target, Permissions::from_mode(0o444)).unwrap();
        assert!(OutputFile::create(&link, true).unwrap_err().to_string().contains("read-only"));
    }

    #[test]
    #[cfg(unix)]
    fn an_open_descriptor_is_written_in_place() {
        let mut log = tempfile::NamedTempFile::new().unwrap();
        log.write_all(b"before ").unwrap();
        let descriptor = format!("/dev/fd/{}", std::os::fd::AsRawFd::as_raw_fd(&log));
        draft(Path::new(&descriptor), false, "after").commit().unwrap();
        assert_eq!(fs::read_to_string(log.path()).unwrap(), "before after");
    }

    #[test]
    fn the_null_device_is_written_in_place() {
        let output = draft(Path::new(if cfg!(windows) { "NUL" } else { "/dev/null" }), false, "gone");
        assert!(output.folder().is_none());
        output.commit().unwrap();
    }

    #[test]
    fn a_bad_path_fails_at_once() {
        let folder = tempfile::tempdir().unwrap();
        for (name, remedy) in [("", "not a folder"), ("new/", "not a folder"), ("no/out", "check the path")] {
            let message = OutputFile::create(folder.path().join(name), true).unwrap_err().to_string();
            assert!(message.contains(remedy), "{message}");
        }
    }
}
