//! How a program ends: every failure becomes one message and exit status 2.

use std::io::{self, ErrorKind, Write};
use std::panic::{self, UnwindSafe};
use std::process::ExitCode;

use super::process::{self, ERROR_STATUS};
use super::text::escape;

/// The result of a command, or of a step of one.
pub type Outcome<T = ()> = Result<T, Failure>;

/// Why a command stopped.
#[derive(Debug)]
pub enum Failure {
    /// The cause and the remedy.
    Message(String),
    /// The reader of an output has gone, which is no fault.
    ClosedPipe,
}

/// Refuses the command line as it stands.
pub fn refuse<T>(cause: impl AsRef<str>, remedy: impl AsRef<str>) -> Outcome<T> {
    Err(Failure::Message(format!("{}; {}", cause.as_ref(), remedy.as_ref())))
}

impl Failure {
    /// A failed write to the output called `name`.
    pub fn writing(name: &str, error: &io::Error) -> Failure {
        let remedy = match error.kind() {
            ErrorKind::BrokenPipe => return Failure::ClosedPipe,
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
                "free some disk space, or write to another disk"
            }
            _ => "write to another place",
        };
        Failure::Message(format!("{name}: cannot write: {error}; {remedy}"))
    }
}

impl From<targetset::Error> for Failure {
    fn from(error: targetset::Error) -> Failure {
        match error {
            targetset::Error::Io { source, .. } if source.kind() == ErrorKind::BrokenPipe => {
                Failure::ClosedPipe
            }
            error => Failure::Message(error.to_string()),
        }
    }
}

/// Runs a program's command and turns its end into an exit status.
pub fn run(command: impl FnOnce() -> Outcome<ExitCode> + UnwindSafe) -> ExitCode {
    process::prepare();
    let report_panic = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if process::graph_changed().is_none() {
            report_panic(panic);
        }
    }));
    let message = match panic::catch_unwind(command) {
        Ok(Ok(status)) => return status,
        Ok(Err(Failure::ClosedPipe)) => return ExitCode::SUCCESS,
        Ok(Err(Failure::Message(message))) => message,
        Err(_) => "internal fault; please report it with the graph and the options".to_owned(),
    };
    let line =
        process::graph_changed().map_or_else(|| format!("error: {}\n", escape(&message)), str::to_owned);
    let _ = io::stderr().write_all(line.as_bytes());
    ExitCode::from(ERROR_STATUS)
}
