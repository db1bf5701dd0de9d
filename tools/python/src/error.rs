//! The library's errors as Python's built-in exceptions.

use std::io::ErrorKind;

use pyo3::exceptions::{
    PyFileExistsError, PyKeyboardInterrupt, PyMemoryError, PyOSError, PyRuntimeError, PyValueError,
};
use pyo3::prelude::*;
use targetset::Error;

/// The flags that the library's messages name, and what a Python caller writes for each.
const KEYWORDS: &[(&str, &str)] = &[
    ("-o or --tmp-dir", "`tmp_dir` or the output's path"),
    ("--algorithm", "`algorithm`"),
    ("--bound", "`bound=True`"),
    ("--budget", "`budget`"),
    ("--costs", "`costs`"),
    ("--cover", "`cover`"),
    ("--default-cost", "`default_cost`"),
    ("--default-value", "`default_value`"),
    ("--exclude", "`exclude`"),
    ("--include", "`include`"),
    ("--values", "`values`"),
    ("--within", "`within`"),
    ("--columns", "`columns`"),
    ("--default-threshold", "`default_threshold`"),
    ("--delimiter", "`delimiter`"),
    ("--directed", "`directed=True`"),
    ("--encoding", "`encoding`"),
    ("--force", "`force=True`"),
    ("--format", "`format`"),
    ("--header yes", "`header=True`"),
    ("--header no", "`header=False`"),
    ("--header", "`header`"),
    ("--improve", "`improve`"),
    ("--memory", "`memory`"),
    ("--nodes", "`nodes`"),
    ("--sheet", "`sheet`"),
    ("--start", "`start`"),
    ("--threads", "`threads`"),
    ("--threshold", "`threshold`"),
    ("--time-limit", "`time_limit`"),
    ("--tmp-dir", "`tmp_dir`"),
    ("--trace", "`trace`"),
    ("--weights auto", "`weights=\"auto\"`"),
    ("--weights count", "`weights=\"count\"`"),
    ("--weights", "`weights`"),
];

/// Rewrites the flags in a message as keyword arguments. A flag starts a word, unlike part of a path.
pub fn reword(message: &str) -> String {
    let rewrite = |text: String, (flag, keyword): &(&str, &str)| {
        [' ', '('].iter().fold(text, |text, before| {
            text.replace(&format!("{before}{flag}"), &format!("{before}{keyword}"))
        })
    };
    KEYWORDS.iter().fold(format!(" {message}"), rewrite).split_off(1)
}

pub fn exception(error: Error) -> PyErr {
    let message = reword(&error.to_string());
    match error {
        Error::Io { source, .. } if source.kind() == ErrorKind::OutOfMemory => {
            PyMemoryError::new_err(message)
        }
        // `OSError(errno, ..)` becomes the subclass for that number.
        Error::Io { source, .. } => match source.raw_os_error() {
            Some(errno) => PyOSError::new_err((errno, message)),
            None => std::io::Error::new(source.kind(), message).into(),
        },
        Error::Exists { .. } => PyFileExistsError::new_err(message),
        Error::Memory { .. } => PyMemoryError::new_err(message),
        Error::Cancelled => PyKeyboardInterrupt::new_err(message),
        Error::Internal { .. } => PyRuntimeError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

/// Runs library code without the GIL.
pub fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> targetset::Result<T> + Send) -> PyResult<T> {
    py.detach(work).map_err(exception)
}

/// Parses an option that may be absent.
pub fn parse<T: std::str::FromStr<Err = Error>>(text: Option<&str>) -> PyResult<Option<T>> {
    text.map(str::parse).transpose().map_err(exception)
}
