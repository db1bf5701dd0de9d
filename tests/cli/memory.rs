//! The peak memory of `tss solve` stays within `--memory`, for every goal.
#![cfg(target_os = "linux")]

use std::time::Duration;

use super::{Ended, Folder};

/// What the code of a build for tests takes beyond that of a release, as `tss info` shows on a tiny graph.
const DEBUG_CODE_MIB: u64 = if cfg!(debug_assertions) { 11 } else { 0 };

/// Runs `line`, and returns its JSON and the highest peak that the system showed while it ran.
fn watched(folder: &Folder, line: &str) -> (serde_json::Value, u64) {
    let mut child = folder.start(&format!("{line} -o seeds.txt --json --quiet"));
    let mut peak_kib = 0;
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let field =
            |name: &str| status.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next());
        // Until it has started the program, the child shows the memory of this process.
        if field("Name:") == Some("tss") {
            peak_kib = peak_kib.max(field("VmHWM:").map_or(0, |peak| peak.parse().unwrap()));
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    let ended = Ended::of(child);
    assert_eq!(ended.status, Some(0), "{line}: {ended:?}");
    (serde_json::from_str(&ended.out).unwrap(), peak_kib / 1024)
}

#[test]
fn every_goal_keeps_to_the_limit_with_the_edges_on_disk_and_in_memory() {
    let folder = Folder::new();
    folder.ok("tss generate power-law --nodes 4e4 --edges 2e6 --seed 1 -o g.txt");
    folder.ok("tss-convert g.txt -o undirected.tss");
    folder.ok("tss-convert g.txt --directed -o directed.tss");
    let goals = ["--seed 1", "--within 2", "--cover 0.5", "--budget 100", "--costs degree"];
    for graph in ["undirected.tss", "directed.tss"] {
        for (goal, mib) in goals.into_iter().flat_map(|goal| [(goal, 23), (goal, 36)]) {
            let line = format!("tss solve {graph} {goal} --memory {mib}MiB --time-limit 1");
            let (result, peak_mib) = watched(&folder, &line);
            assert!((8..mib + DEBUG_CODE_MIB).contains(&peak_mib), "{line} took {peak_mib} MiB: {result}");
            assert!(!result["notes"].to_string().contains("--memory"), "{line}: {result}");
        }
    }
}
