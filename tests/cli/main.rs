//! The two programs, run as a user runs them.

mod chance;
mod compare;
mod faults;
mod goals;
mod graphs;
mod labels;
mod long_runs;
#[cfg(target_os = "linux")]
mod memory;
mod misleading;
mod results;
mod solve;

use std::fs;
use std::io::Write;
use std::process::{Child, Command, Stdio};

use serde_json::Value;

const TSS: &str = env!("CARGO_BIN_EXE_tss");
const CONVERT: &str = env!("CARGO_BIN_EXE_tss-convert");

/// A folder in which commands run.
struct Folder(tempfile::TempDir);

/// How a command ended.
#[derive(Debug)]
struct Ended {
    status: Option<i32>,
    out: String,
    err: String,
}

impl Folder {
    fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), content).unwrap();
    }

    fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn read(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    /// The names of all files, sorted.
    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Starts a line that begins with `tss` or `tss-convert` and is split at spaces.
    fn start(&self, line: &str) -> Child {
        let mut words = line.split(' ');
        self.spawn(Command::new(if words.next() == Some("tss") { TSS } else { CONVERT }).args(words))
    }

    /// Runs a shell script, in which `$TSS` and `$CONVERT` are the programs.
    #[cfg(unix)]
    fn shell(&self, script: &str) -> Ended {
        Ended::of(
            self.spawn(Command::new("sh").args(["-c", script]).envs([("TSS", TSS), ("CONVERT", CONVERT)])),
        )
    }

    fn spawn(&self, command: &mut Command) -> Child {
        let command = command.current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    fn feed(&self, line: &str, input: &str) -> Ended {
        let mut child = self.start(line);
        // A command that refuses its arguments reads nothing.
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        Ended::of(child)
    }

    fn run(&self, line: &str) -> Ended {
        self.feed(line, "")
    }

    #[track_caller]
    fn ok(&self, line: &str) -> Ended {
        let ended = self.run(line);
        assert_eq!(ended.status, Some(0), "{line}: {ended:?}");
        ended
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{line} --json")).out).unwrap()
    }

    /// The line must fail with `words` in its message, and leave the folder's names as they were.
    #[track_caller]
    fn refuses(&self, line: &str, words: &str) {
        let before = self.names();
        self.run(line).is_error(words);
        assert_eq!(self.names(), before, "{line}");
    }
}

impl Ended {
    fn of(child: Child) -> Ended {
        let output = child.wait_with_output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ended { status: output.status.code(), out, err }
    }

    #[track_caller]
    fn is_error(&self, words: &str) {
        assert!(self.status == Some(2) && self.out.is_empty(), "{words}: {self:?}");
        assert!(self.err.contains(words) && !self.err.contains("panicked"), "{words}: {self:?}");
    }
}

/// Asserts that `object` has every member of `expected`.
#[track_caller]
fn assert_members(object: &Value, expected: &Value) {
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&object[key], value, "{key} in {object}");
    }
}

#[test]
fn every_command_has_examples_and_a_man_page() {
    let folder = Folder::new();
    folder.ok("tss man --dir man1");
    let commands = ["solve", "verify", "compare", "info", "export", "generate", "completions", "man"];
    for command in commands.map(|name| format!("tss {name}")).into_iter().chain(["tss-convert".to_owned()]) {
        assert!(folder.ok(&format!("{command} --help")).out.contains("Examples:"), "{command}");
        let page = command.replace(' ', "-");
        let text = folder.read(&format!("man1/{page}.1"));
        assert!(text.contains(&format!(".TH {page} 1")) && text.contains(".SH EXAMPLES"), "{text}");
        assert_eq!(folder.ok(&format!("tss man {page}")).out, text);
    }
    folder.refuses("tss man nothing", "tss-convert");
}

#[test]
fn completions_know_the_flags_of_both_programs() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish"] {
        assert!(folder.ok(&format!("tss completions {shell}")).out.contains("tip-decomp"));
        assert!(folder.ok(&format!("tss completions {shell} tss-convert")).out.contains("compress"));
    }
}
