//! Where results go. Each output is *claimed*, that is, checked and opened, before the long work. So a clash
//! or a bad path costs no time. A file appears only once it is whole.

use std::fs;
use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};
use std::path::{Path, PathBuf};

use targetset::{Graph, OutputFile};

use crate::common::console::Console;
use crate::common::exit::{Failure, Outcome, refuse};
use crate::common::options::{is_dash, refuse_shared_stdin};
use crate::common::process::NULL_DEVICE;

/// Endings that promise something other than the plain text that `tss` writes.
const BINARY_ENDINGS: [&str; 10] = ["gz", "zst", "bz2", "xz", "zip", "parquet", "xlsx", "png", "jpg", "pdf"];

/// The outputs of one command, kept apart from its inputs and from each other.
pub struct Outputs {
    console: Console,
    inputs: Vec<PathBuf>,
    /// Each destination so far, with the flag that named it.
    claimed: Vec<(PathBuf, &'static str)>,
    /// The files among them, as the user spelled them.
    file_names: Vec<String>,
}

/// One output, not yet written.
pub struct Output {
    console: Console,
    name: String,
    writer: Writer,
}

/// A buffered destination.
pub enum Writer {
    Stdout(BufWriter<StdoutLock<'static>>),
    File(OutputFile),
}

impl Outputs {
    pub fn new(console: &Console, inputs: &[&Path]) -> Outcome<Outputs> {
        refuse_shared_stdin(inputs)?;
        let inputs = inputs.iter().map(PathBuf::from).collect();
        Ok(Outputs { console: console.clone(), inputs, claimed: Vec::new(), file_names: Vec::new() })
    }

    /// Keeps the outputs that are claimed from now on off one more input.
    pub fn protect(&mut self, input: &Path) {
        self.inputs.push(input.to_owned());
    }

    /// Claims standard output for `what`.
    pub fn stdout(&mut self, what: &'static str) -> Outcome<Output> {
        self.create(what, Path::new("-"))
    }

    /// Claims standard output if `wanted`.
    pub fn json(&mut self, wanted: bool) -> Outcome<Option<Output>> {
        wanted.then(|| self.stdout("--json")).transpose()
    }

    /// Standard output, unless a flag has claimed it.
    pub fn spare_stdout(&mut self) -> Option<Output> {
        self.stdout("the result").ok()
    }

    pub fn optional(&mut self, flag: &'static str, path: Option<&Path>) -> Outcome<Option<Output>> {
        path.map(|path| self.create(flag, path)).transpose()
    }

    /// Claims a file for text.
    pub fn create(&mut self, flag: &'static str, path: &Path) -> Outcome<Output> {
        self.create_with(flag, path, || refuse_binary_ending(flag, path))
    }

    /// Claims a file, once `check_ending` has accepted its name.
    pub fn create_with(
        &mut self,
        flag: &'static str,
        path: &Path,
        check_ending: impl FnOnce() -> Outcome,
    ) -> Outcome<Output> {
        let is_stdout = is_dash(path) || path == Path::new("/dev/stdout");
        let name = if is_stdout { "standard output".to_owned() } else { path.display().to_string() };
        let place = if is_stdout { PathBuf::from("-") } else { resolve(path) };
        if let Some((_, other)) = self.claimed.iter().find(|(taken, _)| *taken == place)
            && path != Path::new(NULL_DEVICE)
            && place != Path::new(NULL_DEVICE)
        {
            return refuse(
                format!("{other} and {flag} would both go to {name}"),
                "give each a file of its own",
            );
        }
        self.claimed.push((place, flag));
        OutputFile::refuse_inputs(if is_stdout { Path::new("/dev/stdout") } else { path }, &self.inputs)?;
        let writer = if is_stdout {
            Writer::Stdout(BufWriter::with_capacity(64 << 10, io::stdout().lock()))
        } else {
            refuse_graph_file(flag, path)?;
            check_ending()?;
            self.file_names.push(name.clone());
            Writer::File(OutputFile::create(path, true)?)
        };
        Ok(Output { console: self.console.clone(), name, writer })
    }

    /// Names the files in the summary. Call this once all are written.
    pub fn announce(&self) {
        if !self.file_names.is_empty() {
            self.console.say("wrote", &self.file_names.join(", "));
        }
    }

    /// The folder of the first output that is a file on a disk.
    pub fn folder(&self) -> Option<&Path> {
        let is_file = |place: &&PathBuf| place.is_file() || !(place.exists() || place.starts_with("/proc"));
        let mut places = self.claimed.iter().map(|(place, _)| place).filter(|place| !is_dash(place));
        places.find(is_file).map(|place| folder_of(place))
    }
}

impl Output {
    /// Whether the bytes go to a person's screen.
    pub fn is_terminal(&self) -> bool {
        matches!(&self.writer, Writer::Stdout(stdout) if stdout.get_ref().is_terminal())
    }

    /// Writes the content and commits it. If its reader has gone, the command carries on in
    /// silence, so that its other outputs and its exit status still hold.
    pub fn fill(mut self, content: impl FnOnce(&mut Writer) -> io::Result<()>) -> Outcome {
        // A progress bar would tear the lines on the screen.
        let was_quiet = self.is_terminal().then(|| self.console.set_quiet(true));
        let written = content(&mut self.writer).and_then(|()| self.writer.flush());
        if let Some(quiet) = was_quiet {
            self.console.set_quiet(quiet);
        }
        match (written.map_err(|error| failure(&self.name, error)), self.writer) {
            (Ok(()), Writer::File(file)) => Ok(file.commit()?),
            (Err(Failure::ClosedPipe), _) => {
                self.console.set_quiet(true);
                Ok(())
            }
            (written, _) => written,
        }
    }
}

/// Lets a visitor that the library calls write: its failure stops the library and comes out here.
/// The library's own failures travel inside the `io::Error` until [`Output::fill`] unwraps them.
pub fn relay(
    call: impl FnOnce(&mut dyn FnMut(io::Result<()>) -> targetset::Result<()>) -> targetset::Result<()>,
) -> io::Result<()> {
    let mut failed = None;
    let result = call(&mut |written| {
        written.map_err(|error| {
            failed = Some(error);
            targetset::Error::Cancelled
        })
    });
    failed.map_or_else(|| result.map_err(io::Error::other), Err)
}

/// Stops [`Output::fill`] because the format cannot hold the content.
pub fn refusal(cause: String, remedy: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, format!("{cause}; {remedy}"))
}

fn failure(name: &str, error: io::Error) -> Failure {
    if error.kind() == io::ErrorKind::InvalidData {
        return Failure::Message(format!("{name}: {error}"));
    }
    error.downcast::<targetset::Error>().map_or_else(|error| Failure::writing(name, &error), Failure::from)
}

/// Whether the name of `path` has this ending, in any case.
pub fn has_ending(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(ending))
}

/// The folder of `path`, which is `.` for a bare name.
fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// One spelling for all the names of a file, which need not exist yet.
fn resolve(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    // As many links as Linux follows.
    for _ in 0..40 {
        let Ok(next) = fs::read_link(&path) else { break };
        path = folder_of(&path).join(next);
    }
    match (fs::canonicalize(folder_of(&path)), path.file_name()) {
        (Ok(folder), Some(name)) => folder.join(name),
        _ => path,
    }
}

fn refuse_graph_file(flag: &str, path: &Path) -> Outcome {
    let name = path.display();
    if has_ending(path, "tss") || (path.is_file() && Graph::is_graph_file(path)) {
        return refuse(
            format!("{name}: {flag} writes text, which must not take the place of a graph file"),
            "choose another name; only tss-convert writes .tss files",
        );
    }
    Ok(())
}

pub fn refuse_binary_ending(flag: &str, path: &Path) -> Outcome {
    let name = path.display();
    match BINARY_ENDINGS.iter().find(|ending| has_ending(path, ending)) {
        Some(ending) => refuse(
            format!(
                "{name}: {flag} writes {}, not .{ending}",
                if flag == "--plot" { "SVG" } else { "plain text" }
            ),
            "choose another ending, or pass - and pipe the output through a converter",
        ),
        None => Ok(()),
    }
}

impl Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Writer::Stdout(stdout) => stdout.write_all(bytes),
            Writer::File(file) => file.write_all(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Writer::Stdout(stdout) => stdout.flush(),
            Writer::File(file) => file.flush(),
        }
    }
}
