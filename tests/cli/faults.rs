//! Clashing paths, full disks, closed pipes and signals. Earlier files must stay whole.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
#[cfg(unix)]
use std::os::unix::fs::symlink;

#[cfg(unix)]
use rustix::process::{Pid, Signal, kill_process};

use crate::{Ended, Folder};

/// A folder with `g.txt`, `g.tss` and `seeds.txt`, each larger than a few disk blocks.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.ok("tss generate power-law --nodes 2e4 --edges 6e4 -o g.txt");
    folder.ok("tss-convert g.txt -o g.tss");
    folder.ok("tss solve g.tss --threshold degree --algorithm tss -o seeds.txt");
    folder
}

fn contents(folder: &Folder) -> Vec<(Vec<u8>, String)> {
    folder.names().into_iter().map(|name| (folder.bytes(&name), name)).collect()
}

#[test]
fn outputs_spare_the_inputs_and_each_other() {
    let folder = folder();
    folder.write("t.txt", "");
    #[cfg(unix)]
    symlink("g.txt", folder.0.path().join("link")).unwrap();
    #[cfg(windows)]
    fs::hard_link(folder.0.path().join("g.txt"), folder.0.path().join("link")).unwrap();
    let before = contents(&folder);
    for line in [
        "tss-convert g.txt -o link --force",
        "tss-convert g.txt --nodes seeds.txt -o seeds.txt --force",
        "tss solve g.tss -o ./g.tss",
        "tss solve g.txt -o link",
        "tss solve g.tss --threshold file:t.txt -o t.txt",
        "tss verify g.tss seeds.txt --rounds seeds.txt",
        "tss compare g.txt --csv g.txt",
        "tss export g.txt -o g.txt",
    ] {
        folder.run(line).is_error("same file");
    }
    folder.refuses("tss solve g.tss -o x --trace ./x", "both go to");
    folder.refuses("tss solve g.tss --trace -", "standard output");
    folder.refuses("tss-convert g.txt -o - --json", "standard output");
    folder.refuses("tss solve g.txt -o g.tss", "graph file");
    folder.refuses("tss-convert g.txt -o g.tss", "--force");
    assert!(contents(&folder) == before);
}

#[test]
#[cfg(unix)]
fn outputs_spare_members_companions_and_read_only_files() {
    let folder = Folder::new();
    fs::create_dir(folder.0.path().join("data")).unwrap();
    let files = [("data/edges.txt", "1 2\n"), ("g.e", "1 2\n"), ("g.v", "1\n2\n3\n"), ("kept.txt", "1\n")];
    files.iter().for_each(|(name, content)| folder.write(name, content));
    symlink("data/edges.txt", folder.0.path().join("link")).unwrap();
    for output in ["data -o data/edges.txt", "data -o link", "g.e -o g.v"] {
        folder.refuses(&format!("tss solve {output}"), "same file");
        folder.refuses(&format!("tss-convert {output} --force"), "same file");
    }
    folder.shell("$TSS solve g.e >> g.v").is_error("same file");
    folder.shell("chmod a-w kept.txt");
    folder.refuses("tss solve g.e -o kept.txt", "read-only");
    folder.refuses("tss-convert g.e -o kept.txt --force", "read-only");
    files.iter().for_each(|(name, content)| assert_eq!(folder.read(name), *content));
    // A file in the folder that is not read may be replaced.
    (0..2).for_each(|_| drop(folder.ok("tss solve data -o data/seeds.txt")));
}

#[test]
#[cfg(unix)]
fn a_graph_that_is_truncated_while_open_is_a_message() {
    let folder = folder();
    let truncate =
        || fs::File::options().write(true).open(folder.0.path().join("g.tss")).unwrap().set_len(300).unwrap();
    for bus_error in [true, false] {
        let mut child = folder.start("tss export g.tss");
        // The output is more than a pipe holds, so the program waits with its graph open.
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        if bus_error {
            // Which page a solver touches next cannot be arranged, so the signal stands in for that.
            kill_process(Pid::from_child(&child), Signal::BUS).unwrap();
        } else {
            truncate();
        }
        let ended = Ended::of(child);
        assert!(
            ended.status == Some(2) && ended.err.contains("g.tss: the file was truncated"),
            "{}",
            ended.err
        );
    }
}

#[test]
fn json_escapes_what_a_terminal_would_obey() {
    let folder = Folder::new();
    folder.write("g.csv", "source,target\nZoë\u{9b}2J\u{7f},a\nZoë\u{9b}2J\u{7f},b\n");
    let out = folder.ok("tss solve g.csv --threshold degree --json").out;
    assert!(out.contains(r#"["Zoë\u009b2J\u007f"]"#) && !out.contains('\u{9b}'), "{out}");
}

#[test]
fn a_bad_output_is_found_before_the_input_is_read() {
    let folder = Folder::new();
    for line in ["tss solve - -o absent/seeds.txt", "tss-convert - -o absent/g.tss"] {
        let mut child = folder.start(line);
        // Standard input stays open, so a program that read it first would never end.
        let _open = child.stdin.take();
        Ended::of(child).is_error("absent/");
    }
}

#[test]
#[cfg(unix)]
fn a_file_size_limit_is_a_message() {
    let folder = folder();
    let before = contents(&folder);
    for command in [
        "$CONVERT g.txt -o g.tss --force",
        "$TSS solve g.tss --threshold degree --algorithm greedy -o seeds.txt",
        "$TSS solve g.txt -o seeds.txt",
        "$TSS export g.tss -o g.txt",
    ] {
        folder.shell(&format!("ulimit -f 4; {command}")).is_error("disk space");
        assert!(contents(&folder) == before, "{command}");
    }
}

#[cfg(target_os = "linux")]
#[test]
#[cfg(unix)]
fn a_full_standard_output_is_a_message() {
    let folder = folder();
    for command in ["$TSS export g.tss", "$TSS info g.tss --json", "$CONVERT g.txt -o h.tss --json"] {
        folder.shell(&format!("{command} > /dev/full")).is_error("standard output: cannot write");
    }
}

#[test]
fn a_closed_pipe_is_quiet_and_loses_nothing_else() {
    let folder = folder();
    for (line, status) in [
        ("tss generate clique --nodes 1e6", 0),
        ("tss export g.tss", 0),
        ("tss solve g.tss --threshold degree --trace trace.tsv --quiet", 0),
        ("tss verify g.tss - --rounds - --quiet", 1),
    ] {
        let mut child = folder.start(line);
        drop(child.stdout.take());
        let ended = Ended::of(child);
        assert_eq!((ended.status, ended.err.as_str()), (Some(status), ""), "{line}");
    }
    assert_eq!(folder.json("tss info g.tss")["nodes"], folder.read("trace.tsv").lines().count());
}

#[test]
#[cfg(unix)]
fn a_killed_program_leaves_everything_as_it_was() {
    let folder = folder();
    let before = contents(&folder);
    for line in ["tss-convert - -o g.tss --force --memory 24MiB", "tss solve - -o seeds.txt"] {
        for signal in [Signal::KILL, Signal::TERM] {
            let mut child = folder.start(line);
            let mut input = child.stdin.take().unwrap();
            // More than a pipe holds, so the program is at work when this returns.
            input.write_all(&folder.bytes("g.txt")).unwrap();
            kill_process(Pid::from_child(&child), signal).unwrap();
            assert_eq!(Ended::of(child).status, None);
            // Other systems have no unnamed files; there the next run sweeps up.
            assert!(before.iter().all(|(bytes, name)| folder.bytes(name) == *bytes));
            assert!(cfg!(not(target_os = "linux")) || folder.names().len() == before.len());
        }
    }
}

#[test]
fn of_two_converters_with_one_output_the_later_is_refused() {
    let folder = folder();
    let mut slow = folder.start("tss-convert - -o both.tss");
    slow.stdin.as_mut().unwrap().write_all(&folder.bytes("g.txt")).unwrap();
    assert_eq!(folder.feed("tss-convert - -o both.tss", "1 2\n2 5\n").status, Some(0));
    Ended::of(slow).is_error("exists");
    assert_eq!(folder.json("tss info both.tss")["edges"], 2);
}

#[test]
fn damaged_inputs_are_named() {
    let folder = folder();
    let mut bytes = folder.bytes("g.tss");
    folder.write("short.tss", &bytes[..bytes.len() / 2]);
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    folder.write("flipped.tss", bytes);
    folder.write("bad.txt", "1 2\n2 3\n3 4\n5\n6 7\n");
    let packed = zstd::encode_all(&folder.bytes("g.txt")[..], 1).unwrap();
    folder.write("cut.zst", &packed[..packed.len() - 9]);
    for (name, words) in
        [("short.tss", "short.tss"), ("flipped.tss", "damaged"), ("bad.txt", "bad.txt, line 4")]
    {
        folder.refuses(&format!("tss info {name} --check"), words);
        folder.refuses(&format!("tss solve {name} -o out.txt"), words);
    }
    folder.refuses("tss-convert cut.zst -o out.tss", "cut.zst");
}

#[test]
#[cfg(unix)]
fn ctrl_c_during_a_search_keeps_the_best_set() {
    let folder = Folder::new();
    folder.ok("tss generate gnp --nodes 400 --p 0.05 -o g.txt");
    for flags in ["--improve 3600", "--algorithm exact"] {
        let mut child = folder.start(&format!("tss solve g.txt {flags} -o seeds.txt --json"));
        let mut log = BufReader::new(child.stderr.take().unwrap());
        assert!(log.by_ref().lines().any(|line| line.unwrap().starts_with("best")), "{flags}");
        kill_process(Pid::from_child(&child), Signal::INT).unwrap();
        let ended = Ended::of(child);
        assert_eq!(ended.status, Some(0), "{flags}");
        let result: serde_json::Value = serde_json::from_str(&ended.out).unwrap();
        assert!(result["interrupted"] == true && result["optimal"] == false, "{result}");
        assert_eq!(folder.json("tss verify g.txt seeds.txt")["size"], result["size"]);
    }
}
