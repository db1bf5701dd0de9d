//! WebGraph files, coded by hand from the format's description.

use crate::{Folder, options, read_path, spell};

const PROPERTIES: &str = "#BVGraph properties\ngraphclass=it.unimi.dsi.webgraph.BVGraph\nnodes=7\narcs=11\n\
    windowsize=2\nminintervallength=2\ncompressionflags=RESIDUALS_GAMMA\n";

const ARCS: &str = "0>1 0>2 0>3 0>5 1>0 1>2 1>5 3>0 3>2 3>4 3>5 6";

/// The numbers of each list: its degree, its reference in unary, and then blocks, intervals and residuals.
const LISTS: [&[u32]; 7] =
    [&[4, 0, 1, 2, 1, 10], &[3, 1, 4, 0, 0, 0, 0, 0, 1], &[0], &[4, 2, 0, 0, 2], &[0], &[0], &[0]];

fn graph(little_endian: bool) -> Vec<u8> {
    let mut bits = Vec::new();
    for (position, &number) in LISTS.iter().flat_map(|list| list.iter().enumerate()) {
        let low_bits = if position == 1 { 0 } else { (number + 1).ilog2() };
        bits.extend(vec![0; if position == 1 { number } else { low_bits } as usize]);
        bits.push(1);
        bits.extend(
            (0..low_bits)
                .map(|at| ((number + 1) >> if little_endian { at } else { low_bits - 1 - at }) as u8 & 1),
        );
    }
    let byte = |bits: &[u8]| {
        bits.iter().enumerate().map(|(at, bit)| bit << if little_endian { at } else { 7 - at }).sum()
    };
    bits.chunks(8).map(byte).collect()
}

fn read(graph: &[u8], properties: &str, input: &str) -> String {
    let folder = Folder::new();
    folder.write("g.graph", graph);
    let path = folder.write("g.properties", properties).with_file_name(input);
    read_path(&path, &options("directed")).map_or_else(|error| error.to_string(), |(graph, _)| spell(&graph))
}

#[test]
fn lists_are_copied_blocks_intervals_and_residuals() {
    for input in ["g.graph", "g.properties", "."] {
        assert_eq!(read(&graph(false), PROPERTIES, input), ARCS);
    }
    assert_eq!(read(&graph(true), &format!("{PROPERTIES}endianness=little\nversion=1\n"), "g.graph"), ARCS);
    assert_eq!(read(b"2 1\n2\n1\n", "colour=red\n", "g.graph"), "1>2 2>1");
}

#[test]
fn files_that_do_not_belong_together_are_refused() {
    let whole = graph(false);
    for length in 0..whole.len() {
        assert!(read(&whole[..length], PROPERTIES, "g.graph").contains("cut short"), "{length} bytes");
    }
    for (right, wrong, words) in [
        ("arcs=11", "arcs=12", "declare 12 arcs"),
        ("arcs=11", "arcs=10", "more arcs"),
        ("nodes=7", "nodes=5", "list of node 0"),
        ("windowsize=2", "windowsize=1", "list of node 3"),
        ("nodes=7", "", "nodes is missing"),
        ("_GAMMA", "_GOLOMB", "RESIDUALS_GOLOMB"),
        (".BVGraph", ".EFGraph", "EFGraph"),
    ] {
        let message = read(&whole, &PROPERTIES.replace(right, wrong), "g.graph");
        assert!(message.contains(words), "{message}");
    }
    assert!(read(&[1; 100], "", "g.graph").contains(".properties"));
    for bit in 0..8 * whole.len() - 8 {
        let mut flipped = whole.clone();
        flipped[bit / 8] ^= 1 << (bit % 8);
        assert_ne!(read(&flipped, PROPERTIES, "g.graph"), ARCS, "bit {bit}");
    }
}
