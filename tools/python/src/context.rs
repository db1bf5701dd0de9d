//! The resources of one call, with a way for another thread to watch it and stop it.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use targetset::{Cancel, Progress, Setting, Unit};

use crate::error::keyword;

/// Stage, done, total, unit and best size.
type Report = (&'static str, u64, Option<u64>, &'static str, Option<u64>);

#[pyclass(frozen, module = "targetset._native")]
pub struct Context {
    pub inner: targetset::Context,
    cancel: Cancel,
    latest: Arc<Mutex<Option<Progress>>>,
    warnings: Arc<Mutex<Vec<String>>>,
}

#[pymethods]
impl Context {
    #[new]
    fn new(memory: Option<u64>, threads: Option<usize>, tmp_dir: Option<PathBuf>) -> Context {
        let (cancel, latest) = (Cancel::new(), Arc::new(Mutex::new(None)));
        let slot = Arc::clone(&latest);
        let mut inner =
            targetset::Context::new().with_cancel(cancel.clone()).with_progress(move |progress| {
                *slot.lock().unwrap_or_else(PoisonError::into_inner) = Some(progress.clone());
            });
        let warnings = Arc::new(Mutex::new(Vec::new()));
        let list = Arc::clone(&warnings);
        inner = inner.with_warnings(move |warning| {
            list.lock().unwrap_or_else(PoisonError::into_inner).push(Setting::spell_all(warning, keyword));
        });
        if let Some(bytes) = memory {
            inner = inner.with_memory(bytes);
        }
        if let Some(threads) = threads {
            inner = inner.with_threads(threads);
        }
        if let Some(folder) = tmp_dir {
            inner = inner.with_tmp_dir(folder);
        }
        Context { inner, cancel, latest, warnings }
    }

    /// The bytes that a size such as `512MiB` stands for, if it is one.
    #[staticmethod]
    fn parse_size(text: &str) -> Option<u64> {
        targetset::parse_size(text).ok()
    }

    fn cancel(&self) {
        self.cancel.cancel();
    }

    /// The warnings about tables of nodes since the last call.
    fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.warnings.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// The latest report, if there was one since the last call.
    fn take_progress(&self) -> Option<Report> {
        let progress = self.latest.lock().unwrap_or_else(PoisonError::into_inner).take()?;
        let unit = match progress.unit {
            Unit::Bytes => "bytes",
            Unit::Milliseconds => "milliseconds",
            _ => "items",
        };
        Some((progress.stage, progress.done, progress.total, unit, progress.best))
    }
}
