//! Runs a program under GNU time.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::Value;

/// What one process printed and used.
pub struct Run {
    pub json: Value,
    pub seconds: f64,
    pub cpu_seconds: f64,
    /// Peak resident memory, mapped pages included.
    pub peak_mib: f64,
    /// What the disk delivered, so not what the page cache held.
    pub disk_bytes: f64,
}

impl Run {
    pub(super) fn measure(program: &str, arguments: &[&str], folder: &Path, input: Stdio) -> Run {
        let usage = tempfile::NamedTempFile::new().unwrap();
        let mut command = Command::new("/usr/bin/time");
        command.args(["-f", "%U %S %M %I", "-o"]).arg(usage.path()).arg(program).args(arguments);
        let started = Instant::now();
        let output = command.current_dir(folder).stdin(input).output().expect("GNU time is needed");
        let seconds = started.elapsed().as_secs_f64();
        assert!(output.status.success(), "{command:?} failed: {}", String::from_utf8_lossy(&output.stderr));
        let usage = std::fs::read_to_string(usage).unwrap();
        let usage: Vec<f64> = usage.split_whitespace().map(|field| field.parse().unwrap()).collect();
        Run {
            json: serde_json::from_slice(&output.stdout).unwrap(),
            seconds,
            cpu_seconds: usage[0] + usage[1],
            peak_mib: usage[2] / 1024.0,
            disk_bytes: usage[3] * 512.0,
        }
    }

    /// The number at a JSON pointer such as `/seconds/solve`.
    pub fn number(&self, pointer: &str) -> f64 {
        self.json
            .pointer(pointer)
            .and_then(Value::as_f64)
            .unwrap_or_else(|| panic!("no {pointer} in {}", self.json))
    }

    pub fn size(&self) -> f64 {
        self.number("/size")
    }

    pub fn solve_seconds(&self) -> f64 {
        self.number("/seconds/solve")
    }
}
