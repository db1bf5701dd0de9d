//! A file that is not a whole graph gets an error: never a panic or a wrong answer.

use std::fs;

use targetset::{Context, Error, Graph, GraphBuilder, Result, Rule, SolveOptions, Thresholds, solve};

use crate::{converted, edges_of, skewed_edges, uniform};

/// A graph whose edges weigh as often as they are listed.
fn counted(edges: &str, directed: bool, compress: bool) -> Vec<u8> {
    let (file, context) = (tempfile::NamedTempFile::new().unwrap().into_temp_path(), Context::new());
    let mut builder = GraphBuilder::weighted(directed, &context).unwrap();
    edges.lines().filter_map(|line| line.split_once(' ')).for_each(|(a, b)| builder.add_edge(a, b).unwrap());
    builder.build().unwrap().0.save(&file, compress, true, &context).unwrap();
    fs::read(&file).unwrap()
}

/// Small files of all four kinds, and two with weights.
fn files() -> Vec<Vec<u8>> {
    let (folder, edges) = (tempfile::tempdir().unwrap(), skewed_edges(24, 60));
    let kinds = [(false, false), (false, true), (true, false), (true, true)];
    let plain = kinds
        .map(|(directed, compress)| fs::read(converted(folder.path(), &edges, directed, compress)).unwrap());
    plain.into_iter().chain([false, true].map(|both| counted(&edges, both, both))).collect()
}

fn open(bytes: &[u8], context: &Context) -> Result<Graph> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    Graph::open(&file, context)
}

fn field(bytes: &[u8], at: usize) -> usize {
    u64::from_le_bytes(bytes[at..at + 8].try_into().unwrap()) as usize
}

/// Makes all checksums right, as a faulty writer would.
fn reseal(bytes: &mut [u8]) {
    let (sections, checksum_at) = if bytes[8] == 2 { (7, 252) } else { (5, 188) };
    for entry in (32..).step_by(24).take(sections) {
        let section = bytes.get(field(bytes, entry)..).and_then(|rest| rest.get(..field(bytes, entry + 8)));
        let checksum = crc32fast::hash(section.unwrap_or_default());
        bytes[entry + 16..entry + 20].copy_from_slice(&checksum.to_le_bytes());
    }
    let checksum = crc32fast::hash(&bytes[..checksum_at]);
    bytes[checksum_at..][..4].copy_from_slice(&checksum.to_le_bytes());
}

#[test]
fn every_truncation_and_every_flipped_byte_is_refused() {
    let context = Context::new();
    for file in files() {
        assert!(open(&file, &context).is_ok());
        for at in 0..file.len() {
            let message = open(&file[..at], &context).unwrap_err().to_string();
            assert!(message.contains(if at == 0 { "empty" } else { "truncated" }), "{message}");
            let mut flipped = file.clone();
            flipped[at] ^= 1 << (at % 8);
            let error = open(&flipped, &context).unwrap_err();
            assert!(matches!(error, Error::Damaged { .. } | Error::NewerFormat { .. }), "byte {at}: {error}");
        }
        assert!(matches!(open(&[&file[..], &[0]].concat(), &context), Err(Error::Damaged { .. })));
    }
}

#[test]
fn foreign_and_newer_files_are_named_as_such() {
    let context = Context::new();
    assert!(open(b"1 2\n2 3\n", &context).unwrap_err().to_string().contains("not a .tss graph file"));
    let mut newer = files().remove(0);
    newer[8] = 3;
    assert!(matches!(open(&newer, &context), Err(Error::NewerFormat { found: 3, supported: 2, .. })));
}

#[test]
fn lists_that_contradict_one_another_are_refused_despite_right_checksums() {
    let context = Context::new();
    let folder = tempfile::tempdir().unwrap();
    for directed in [false, true] {
        let mut file = fs::read(converted(folder.path(), "1 2\n3 4\n", directed, false)).unwrap();
        let first_arc = field(&file, 32 + 3 * 24);
        file[first_arc] ^= if directed { 1 } else { 2 };
        reseal(&mut file);
        assert!(open(&file, &context).unwrap_err().to_string().contains("contradict"));
    }
}

#[test]
fn impossible_weights_are_refused_despite_right_checksums() {
    let refusal = |mut file: Vec<u8>| {
        reseal(&mut file);
        open(&file, &Context::new()).unwrap_err().to_string()
    };
    // The arcs weigh 3, 1, 3 and 1, in two bits each.
    let file = counted("1 2\n1 2\n1 2\n1 3\n", false, false);
    let (weights, widths) = (field(&file, 32 + 5 * 24), field(&file, 32 + 6 * 24));
    for (at, byte, words) in
        [(weights, 0b01_11_01_10, "contradict"), (208, 2, "range"), (widths, 3, "widths"), (218, 1, "unit")]
    {
        let mut changed = file.clone();
        changed[at] = byte;
        assert!(refusal(changed).contains(words), "{words}");
    }
    let mut heavy = file;
    heavy[weights..weights + 31].fill(0xFF);
    (heavy[32 + 5 * 24 + 8], heavy[widths]) = (31, 62);
    heavy[200..216].copy_from_slice(&[(u64::MAX >> 2).to_le_bytes(); 2].concat());
    assert!(refusal(heavy).contains("too large"));
}

#[test]
fn random_changes_behind_right_checksums_cause_no_panic() {
    let (context, mut next, mut opened) = (Context::new().with_threads(1), uniform(1), 0);
    for file in files() {
        for _ in 0..1500 {
            let mut changed = file.clone();
            for _ in 0..1 + (next() * 2.0) as usize {
                let at = (next() * file.len() as f64) as usize;
                changed[at] = [0, 255, file[at] ^ 1, (next() * 256.0) as u8][(next() * 4.0) as usize];
            }
            reseal(&mut changed);
            if let (true, Ok(graph)) = (changed != file, open(&changed, &context)) {
                let thresholds = Thresholds::from_rule(&graph, &Rule::Random(1), &context).unwrap();
                solve(&graph, &thresholds, &SolveOptions::default(), &context).unwrap();
                assert_eq!(edges_of(&graph, &context).unwrap().len() as u64, graph.edges());
                opened += 1;
            }
        }
    }
    assert!(opened > 0, "a changed label leaves a sound graph");
}

#[test]
fn a_file_that_shrinks_while_open_is_an_error() {
    let (folder, context) = (tempfile::tempdir().unwrap(), Context::new());
    let path = converted(folder.path(), &skewed_edges(500, 5000), false, false);
    let graph = Graph::open(&path, &context).unwrap();
    let thresholds = Thresholds::from_rule(&graph, &Rule::Majority, &context).unwrap();
    fs::File::options().write(true).open(&path).unwrap().set_len(200).unwrap();
    assert!(matches!(
        solve(&graph, &thresholds, &SolveOptions::default(), &context),
        Err(Error::Damaged { .. })
    ));
}
