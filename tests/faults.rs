//! Whatever stops a conversion or a solve, the input and any earlier output stay whole, and
//! nothing is left behind.
#![cfg(unix)]

use std::collections::BTreeMap;
use std::fs::{self, Permissions};
use std::io::Write;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::{Arc, Barrier, Mutex};
use std::{env, thread};

use rustix::process::{Pid, Signal, geteuid, getpid, kill_process};
use targetset::{Cancel, Context, Conversion, ConvertOptions, Error, Graph, OutputFile, convert};

const TSS: &str = env!("CARGO_BIN_EXE_tss");
const CONVERT: &str = env!("CARGO_BIN_EXE_tss-convert");

/// A budget at which the graph of a [`Scene`] spills.
const MEMORY_MIB: u64 = 10;

/// A folder with the input `g.txt`, and the earlier outputs `g.tss` and `seeds.txt`.
struct Scene {
    folder: tempfile::TempDir,
    files: BTreeMap<PathBuf, Vec<u8>>,
}

impl Scene {
    fn new() -> Scene {
        let folder = tempfile::tempdir().unwrap();
        let (input, output) = (folder.path().join("g.txt"), folder.path().join("g.tss"));
        fs::write(&input, "1 2\n2 3\n7 3\n").unwrap();
        convert(&[&input], &output, &ConvertOptions::default(), &Context::new()).unwrap();
        let line = |line: u64| format!("{} {}\n", line % 20_011, line * line % 19_997);
        fs::write(&input, (0..300_000).map(line).collect::<String>()).unwrap();
        fs::write(folder.path().join("seeds.txt"), "2\n").unwrap();
        Scene { files: files(folder.path()), folder }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn add(&mut self, name: &str, bytes: &[u8]) {
        fs::write(self.path(name), bytes).unwrap();
        self.files.insert(self.path(name), bytes.to_vec());
    }

    /// A shell script in which `$TSS` and `$CONVERT` are the programs.
    fn shell(&self, script: &str) -> Command {
        let mut command = Command::new("sh");
        command
            .args(["-c", script])
            .envs([("TSS", TSS), ("CONVERT", CONVERT)])
            .current_dir(self.folder.path());
        command
    }

    #[track_caller]
    fn assert_refuses(&self, script: &str, words: &[&str]) {
        assert_error(&self.shell(script).output().unwrap(), words);
        self.assert_untouched(script);
    }

    #[track_caller]
    fn assert_untouched(&self, after: &str) {
        let now = files(self.folder.path());
        assert!(now == self.files, "after {after}: {:?}", now.keys());
    }

    /// Where there are no unnamed files, a killed program leaves one that the next run removes.
    #[track_caller]
    fn assert_untouched_by_death(&self, after: &str) {
        if cfg!(not(target_os = "linux")) {
            drop(OutputFile::create(self.path("next"), false).unwrap());
        }
        self.assert_untouched(after);
    }
}

fn files(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.map(|path| (path.clone(), fs::read(path).unwrap())).collect()
}

#[track_caller]
fn assert_error(output: &Output, words: &[&str]) {
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(2) && words.iter().all(|word| message.contains(word)), "{output:?}");
}

/// A background job ignores Ctrl-C, and so would its children, unless it has a handler.
fn heed_ctrl_c() {
    signal_hook::flag::register_conditional_default(Signal::INT.as_raw(), Arc::new(true.into())).unwrap();
}

/// Replaces `g.tss` in `folder`, and calls `fault` as the stage of number `stage` starts.
fn convert_with_fault(
    folder: &Path,
    stage: usize,
    context: Context,
    fault: impl Fn() + Send + Sync + 'static,
) -> targetset::Result<Conversion> {
    let stages = Mutex::new(Vec::new());
    let context = context.with_memory(MEMORY_MIB << 20).with_progress(move |progress| {
        let mut stages = stages.lock().unwrap();
        if !stages.contains(&progress.stage) {
            stages.push(progress.stage);
            if stages.len() == stage + 1 {
                fault();
            }
        }
    });
    let mut options = ConvertOptions::default();
    options.force = true;
    convert(&[folder.join("g.txt")], folder.join("g.tss"), &options, &context)
}

#[test]
fn cancelling_at_any_stage_changes_nothing() {
    let scene = Scene::new();
    for stage in 0.. {
        let cancel = Cancel::new();
        let context = Context::new().with_cancel(cancel.clone());
        match convert_with_fault(scene.folder.path(), stage, context, move || cancel.cancel()) {
            Err(Error::Cancelled) => scene.assert_untouched(&format!("stage {stage}")),
            ended => return assert!(ended.unwrap().scratch_bytes > 0 && stage >= 7, "{stage} stages"),
        }
    }
}

/// The test starts itself again as the victim, which signals itself when it reaches a stage.
#[test]
fn a_signal_at_any_stage_changes_nothing() {
    const SIGNALS: [Signal; 2] = [Signal::KILL, Signal::INT];
    if let Ok(fault) = env::var("FAULT") {
        let fault: usize = fault.parse().unwrap();
        let mut seeds = OutputFile::create("seeds.txt", true).unwrap();
        seeds.write_all(&b"1\n".repeat(100_000)).unwrap();
        let die = move || kill_process(getpid(), SIGNALS[fault % 2]).unwrap();
        convert_with_fault(Path::new("."), fault / 2, Context::new(), die).unwrap();
        return seeds.commit().unwrap();
    }
    let scene = Scene::new();
    heed_ctrl_c();
    for fault in 0.. {
        let mut victim = Command::new(env::current_exe().unwrap());
        victim.arg("a_signal_at_any_stage_changes_nothing").env("FAULT", fault.to_string());
        let output = victim.current_dir(scene.folder.path()).output().unwrap();
        if output.status.signal().is_none() {
            assert!(output.status.success() && fault >= 14, "fault {fault}: {output:?}");
            return assert!(Graph::open(scene.path("g.tss"), &Context::new()).unwrap().nodes() > 20_000);
        }
        assert_eq!(output.status.signal(), Some(SIGNALS[fault % 2].as_raw()));
        scene.assert_untouched_by_death(&format!("fault {fault}"));
    }
}

#[test]
fn ctrl_c_while_the_programs_spill_changes_nothing() {
    let scene = Scene::new();
    heed_ctrl_c();
    for command in ["$CONVERT - -o g.tss --force", "$TSS solve - -o seeds.txt"] {
        let mut shell = scene.shell(&format!("exec {command} --memory {MEMORY_MIB}MiB"));
        let mut child = shell.stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        input.write_all(&scene.files[&scene.path("g.txt")]).unwrap();
        kill_process(Pid::from_child(&child), Signal::INT).unwrap();
        drop(input);
        assert_eq!(child.wait().unwrap().signal(), Some(Signal::INT.as_raw()), "{command}");
        scene.assert_untouched_by_death(command);
    }
}

/// A limit on the size of files stands in for the disk, which only root could make small.
#[test]
fn a_disk_that_fills_at_any_point_is_named() {
    let scene = Scene::new();
    let refuses = |blocks: u32, command: &str, action: &str| {
        scene.assert_refuses(&format!("ulimit -f {blocks}; {command}"), &[action, "free some disk space"]);
    };
    // Shells count blocks of 512 or 1024 bytes. The graph has 2.4 MB, and its scratch file more.
    let spilling = format!("$CONVERT g.txt -o g.tss --force --memory {MEMORY_MIB}MiB");
    for blocks in [1, 1000, 3000] {
        refuses(blocks, &spilling, "cannot write a scratch file");
    }
    for blocks in [0, 10, 200, 2000] {
        refuses(blocks, "$CONVERT g.txt -o g.tss --force", "g.tss: cannot write");
    }
    refuses(200, "$CONVERT g.txt -o g.tss --force --compress", "g.tss: cannot write");
    refuses(200, "$TSS solve g.txt -o seeds.txt", "cannot write");
    refuses(0, "$TSS solve g.tss -o seeds.txt", "seeds.txt: cannot write");
    if cfg!(target_os = "linux") {
        scene.assert_refuses("$CONVERT g.txt -o /dev/full", &["No space left", "free some disk space"]);
    }
}

#[test]
fn a_truncated_compressed_input_is_named() {
    let mut scene = Scene::new();
    let text = &scene.files[&scene.path("g.txt")];
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(text).unwrap();
    for (name, packed) in
        [("cut.gz", gzip.finish().unwrap()), ("cut.zst", zstd::encode_all(&text[..], 1).unwrap())]
    {
        for length in [packed.len() / 2, packed.len() - 1] {
            scene.add(name, &packed[..length]);
            scene.assert_refuses(&format!("$CONVERT {name} -o g.tss --force --memory 64MiB"), &[name]);
            scene.assert_refuses(&format!("$TSS solve - -o seeds.txt < {name}"), &["standard input"]);
        }
    }
}

#[test]
fn an_unwritable_folder_is_named() {
    const NOBODY: u32 = 65534;
    let (scene, open) = (Scene::new(), tempfile::tempdir().unwrap());
    let allow = |path: &Path, mode| fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
    // Root may write anywhere, so it runs copies of the programs as another user.
    assert!(Command::new("cp").args([TSS, CONVERT]).arg(open.path()).status().unwrap().success());
    files(open.path()).keys().chain(scene.files.keys()).for_each(|file| allow(file, 0o755));
    allow(open.path(), 0o777);
    allow(scene.folder.path(), 0o555);
    let run = |script: &str| {
        let mut command = scene.shell(script);
        if geteuid().is_root() {
            command.uid(NOBODY).gid(NOBODY);
        }
        command.env("OPEN", open.path()).output().unwrap()
    };
    for (script, action) in [
        ("$OPEN/tss-convert g.txt -o g.tss --force", "g.tss: cannot create"),
        ("$OPEN/tss-convert g.txt -o $OPEN/g.tss --tmp-dir .", "cannot create a scratch file"),
        ("$OPEN/tss solve g.tss -o seeds.txt", "seeds.txt: cannot create"),
    ] {
        assert_error(&run(script), &[action, "check the permissions"]);
    }
    // Reading from such a folder is fine, even if it is the temporary one.
    let solved = run("TMPDIR=. $OPEN/tss solve g.txt --algorithm tss -o $OPEN/seeds.txt");
    assert!(solved.status.success(), "{solved:?}");
    allow(scene.folder.path(), 0o700);
    scene.assert_untouched("all");
    assert_eq!(open.path().read_dir().unwrap().count(), 3);
}

#[test]
fn two_converters_with_one_output_leave_one_whole_graph() {
    let mut scene = Scene::new();
    scene.add("small.txt", b"1 2\n2 3\n3 1\n4 1\n");
    for force in [false, true] {
        let both_started = Arc::new(Barrier::new(2));
        let race = |input: &str| {
            let both_started = Arc::clone(&both_started);
            let once = std::sync::Once::new();
            let context = Context::new().with_progress(move |_| once.call_once(|| _ = both_started.wait()));
            let mut options = ConvertOptions::default();
            options.force = force;
            convert(&[scene.path(input)], scene.path("both.tss"), &options, &context)
        };
        let results = thread::scope(|scope| {
            ["g.txt", "small.txt"]
                .map(|input| scope.spawn(move || race(input)))
                .map(|run| run.join().unwrap())
        });
        let edges = Graph::open(scene.path("both.tss"), &Context::new()).unwrap().edges();
        assert!(results.iter().flatten().any(|conversion| conversion.edges == edges));
        let refused = results.iter().filter(|result| matches!(result, Err(Error::Exists { .. }))).count();
        assert_eq!((refused, results.iter().flatten().count()), if force { (0, 2) } else { (1, 1) });
        fs::remove_file(scene.path("both.tss")).unwrap();
        scene.assert_untouched("the race");
    }
}

#[test]
fn an_output_that_is_an_input_under_any_name_is_refused() {
    let mut scene = Scene::new();
    symlink("g.txt", scene.path("soft")).unwrap();
    fs::hard_link(scene.path("g.txt"), scene.path("hard")).unwrap();
    scene.files = files(scene.folder.path());
    for script in [
        "$CONVERT g.txt -o g.txt --force",
        "$CONVERT seeds.txt g.txt -o hard --force",
        "$CONVERT soft -o ./g.txt --force",
        "$CONVERT - -o g.txt --force < g.txt",
        "$CONVERT g.txt -o - >> g.txt",
        "$TSS solve g.txt -o hard",
        "$TSS solve - -o soft < g.txt",
    ] {
        scene.assert_refuses(script, &["same file"]);
    }
}

#[test]
fn a_pipe_gets_the_same_bytes_as_a_file() {
    let scene = Scene::new();
    let piped =
        scene.shell("$CONVERT g.txt -o g.tss --force && cat g.txt | $CONVERT - -o -").output().unwrap();
    assert!(piped.status.success() && piped.stdout == fs::read(scene.path("g.tss")).unwrap());
}
