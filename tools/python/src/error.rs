//! The library's errors as Python's built-in exceptions.

use std::io::ErrorKind;

use pyo3::exceptions::{
    PyFileExistsError, PyKeyboardInterrupt, PyMemoryError, PyOSError, PyRuntimeError, PyValueError,
};
use pyo3::prelude::*;
use targetset::{Error, Setting};

/// A setting as a keyword argument.
pub fn keyword(setting: Setting) -> String {
    match (setting.name, setting.value) {
        ("output", _) => "the output's path".into(),
        (name, None) => format!("`{name}`"),
        (name, Some("yes")) => format!("`{name}=True`"),
        (name, Some("no")) => format!("`{name}=False`"),
        (name, Some(word)) => format!("`{name}={word:?}`"),
    }
}

pub fn exception(error: Error) -> PyErr {
    let message = error.spelled(keyword);
    match error {
        Error::Io { source, .. } if source.kind() == ErrorKind::OutOfMemory => {
            PyMemoryError::new_err(message)
        }
        // `OSError(errno, ..)` becomes the subclass for that number.
        Error::Io { source, .. } => match source.raw_os_error().filter(|_| cfg!(unix)) {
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
