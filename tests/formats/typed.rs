//! JSON and NumPy arrays. The Python tests read what the real libraries write in the other formats.

use crate::{check, zipped};

#[cfg(feature = "json")]
#[test]
fn json() {
    let linked = r#"{"directed": false, "graph": {}, "links": [{"source": "a", "target": 2, "key": 0, "value": 0.5}],
        "nodes": [{"id": "a"}, {"id": 2}, {"id": "2.0", "tags": [1]}]}"#;
    let long = format!("[{{\"source\": 1, \"target\": 2, \"note\": \"{}\"}}]", "x".repeat(4 << 20));
    check(&[
        ("g.json", linked, "2-a 2.0"),
        ("g.json directed weights=auto", linked, "2.0 2>a:0.5 a>2:0.5"),
        (
            "g.json",
            r#"{"nodes": [{"name": "a"}, {"name": "b"}, {}], "links": [{"source": 1, "target": 0}]}"#,
            "0-1 2",
        ),
        (
            "g.json",
            r#"{"nodes": [{"name": "a"}, {"name": "c"}], "links": [{"source": "a", "target": "b"}]}"#,
            "a-b c",
        ),
        ("g.json", r#"{"links": [{"source": {"id": "a", "x": 1}, "target": {"id": "b"}}]}"#, "a-b"),
        ("g.json", r#"{"graph": {"nodes": {"c": {}}, "edges": [{"source": "a", "target": "b"}]}}"#, "a-b c"),
        (
            "g.cyjs",
            r#"{"elements": {"edges": [{"data": {"id": "e", "source": "a", "target": "b"}}]}}"#,
            "a-b",
        ),
        (
            "g.cyjs",
            r#"[{"data": {"id": "c"}}, {"data": {"id": "e", "source": "a", "target": "b"}}]"#,
            "a-b c",
        ),
        ("g.json directed", r#"[{"to": "a\n", "from": "b"}, {"from": "b", "to": "c"}]"#, "b>a\n b>c"),
        ("g.json weights=auto", "[[1, 2, 0.1], [2, 1, 0.7]]", "1-2:0.8"),
        ("g.json directed", r#"{"columns": ["to", "from"], "index": [0], "data": [[1, 2]]}"#, "2>1"),
        ("g.json", "[[0, 1, 1], [1, 0, 0], [1, 0, 0]]", "0-1 0-2"),
        ("g.jsonl", "[1, 2]\n[2, 3]\n", "1-2 2-3"),
        ("g.jsonl", "{\"src\": 1, \"dst\": 2}\n{\"src\": null, \"dst\": 1}\n", "error: line 2"),
        ("g.jsonl", "{\"src\": 1, \"dst\": 2}\n{\"src\": 1,\n", "error: line 3: this is not valid JSON"),
        ("g.json", r#"[{"src": 1, "dst": 2}, {"src": 1.5, "dst": 2}]"#, "error: in row 2"),
        ("g.json", r#"{"0": [1, 2], "1": [0]}"#, "error: no list of edges"),
        ("g.json", &long, "error: too long"),
    ]);
}

#[cfg(feature = "json")]
#[test]
fn nested_json_is_read_whole_or_refused() {
    const DISTANCES: &str = "[[0,1,2,3,4], [1,0,1,2,3], [2,1,0,1,2], [3,2,1,0,1], [4,3,2,1,0]]";
    check(&[
        ("g.jsonl", r#"{"id": 9, "start": {"id": 1}, "end": {"id": 2}}"#, "1-2"),
        ("g.json", r#"[{"n": 5, "source": {"name": "a"}, "target": {"name": "b"}}]"#, "a-b"),
        ("g.json", r#"[{"from": {"login": "a", "age": 30}, "to": {"login": "b", "age": 40}}]"#, "a-b"),
        ("g.json", r#"[{"source": 1, "target": 2, "tags": ["x"]}]"#, "1-2"),
        ("g.json", r#"{"0": {"source": 1, "target": 2}, "1": {"source": 2, "target": 3}}"#, "1-2 2-3"),
        ("g.json", r#"{"source": [1, 2], "target": [2, 3]}"#, "1-2 2-3"),
        ("g.json", r#"{"name": "club", "id": 7, "ties": [[1, 2]]}"#, "error: no list of edges"),
        ("g.json", r#"[{"user": "a", "city": "x", "friends": ["b"]}]"#, "error: \"friends\" holds a list"),
        ("g.json columns=user,city", r#"[{"user": "a", "city": "x", "friends": ["b"]}]"#, "a-x"),
        (
            "g.json",
            &format!(r#"{{"columns": ["a", "b", "c", "d", "e"], "data": {DISTANCES}}}"#),
            "error: like a matrix",
        ),
        ("g.json", "[[1, 2], [0, 2, 3], [0, 1, 3], [1, 2]]", "error: lists of neighbours"),
        ("g.json", r#"{"nodes": ["a", "b"], "links": [{"source": 0, "target": 1}]}"#, "a-b"),
    ]);
}

#[cfg(feature = "json")]
#[test]
fn json_as_libraries_write_it() {
    let adjacency = r#"{"adjacency": [[{"id": "b", "weight": 2}], [{"id": "a", "weight": 2}], []], "directed": false,
        "nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}]}"#;
    let named = r#"{"nodes": [{"id": 5, "name": "a"}, {"id": 6, "name": "b"}, {"id": 7, "name": "c"}],
        "links": [{"from": 1990, "to": 2001, "source": 5, "target": 6}]}"#;
    let graph = r#"{"nodes": [{"id": 0}, {"id": 1}], "edges": [{"source": 0, "target": 1}]}"#;
    check(&[
        ("g.json weights=auto", adjacency, "a-b:2 c"),
        ("g.json", named, "5-6 7"),
        ("g.json labels=name", named, "a-b c"),
        ("g.json", r#"{"source": {"0": "a", "1": "b"}, "target": {"0": "b", "1": "c"}}"#, "a-b b-c"),
        ("g.json", r#"{"graph": {"edges": [[8, 9]], "nodes": [7]}, "links": [[1, 2]]}"#, "1-2"),
        ("g.json", r#"{"graph": [["name", "x"]], "links": [{"source": 1, "target": 2}]}"#, "1-2"),
        (
            "g.json",
            r#"[{"source": "NaN", "target": "\"Infinity", "x": NaN, "y": -Infinity}]"#,
            "\"Infinity-NaN",
        ),
        ("g.json weights=auto", r#"[[1, 2, {"x": 1, "weight": 2}], [2, 3, {"weight": 5}]]"#, "1-2:2 2-3:5"),
        (
            "g.json directed",
            r#"{"options": {"type": "undirected"}, "edges": [{"source": 1, "target": 2}]}"#,
            "1>2 2>1",
        ),
        (
            "g.json directed",
            r#"{"graph": {"directed": false, "edges": [{"source": 1, "target": 2, "directed": true}, {"source": 2, "target": 3}]}}"#,
            "1>2 2>3 3>2",
        ),
        (
            "g.json",
            r#"{"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 0, "target": 1}]}"#,
            "error: positions",
        ),
        ("g.jsonl", &format!("{graph}\n{graph}\n"), "error: 2 graphs"),
    ]);
}

fn npy(description: &str, by_column: bool, shape: &str, data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let order = if by_column { "True" } else { "False" };
    let description =
        if description.starts_with('[') { description.to_owned() } else { format!("'{description}'") };
    let header = format!("{{'descr': {description}, 'fortran_order': {order}, 'shape': {shape}, }}\n");
    b"\x93NUMPY\x01\x00"
        .iter()
        .copied()
        .chain([header.len() as u8, 0])
        .chain(header.bytes())
        .chain(data)
        .collect()
}

#[test]
fn arrays() {
    let doubles = [1.0, 2.0, 0.5].into_iter().flat_map(f64::to_le_bytes);
    check(&[
        ("g directed", npy("|u1", false, "(3, 2)", [1, 2, 3, 4, 5, 6]), "1>2 3>4 5>6"),
        ("g directed", npy("|u1", true, "(3, 2)", [1, 2, 3, 4, 5, 6]), "1>4 2>5 3>6"),
        ("g directed", npy("|u1", false, "(2, 4)", [1, 2, 3, 4, 5, 6, 7, 8]), "1>5 2>6 3>7 4>8"),
        ("g", npy(">i2", false, "(1, 2)", [1, 0, 255, 255]), "256--1"),
        ("g", npy("<U1", false, "(1, 2)", [97, 0, 0, 0, 233, 0, 0, 0]), "a-é"),
        ("g weights=auto", npy("<f8", false, "(1, 3)", doubles), "1-2:0.5"),
        ("g directed", npy("|b1", false, "(3, 3)", [0, 1, 0, 0, 0, 0, 0, 0, 0]), "0>1 2"),
        ("g directed", npy("[('to', '|u1'), ('from', '<u2')]", false, "(1,)", [1, 2, 0]), "2>1"),
        ("g weights=auto", npy("<f2", false, "(1, 3)", [0, 0x3C, 0, 0x40, 0x66, 0x2E]), "1-2:0.1"),
        ("g weights=auto", npy("|u1", false, "(3, 9)", [[1; 9], [2; 9], [3; 9]].concat()), "1-2:27"),
        ("g", npy("|u1", false, "(6, 3)", [0, 1, 1, 1, 0, 0].repeat(3)), "error: like a matrix"),
        ("g", npy("|u1", false, "(3, 2)", [1, 2, 3]), "error: cut short"),
        ("g", npy("|O", false, "(1, 2)", []), "error: astype"),
    ]);
}

#[test]
fn sparse_matrices() {
    let list = |values: &[u8]| npy("|u1", false, &format!("({},)", values.len()), values.to_vec());
    let matrix = |format: &str, shape: [u8; 2], rows: (&str, &[u8]), columns: (&str, &[u8])| {
        zipped(&[
            ("format.npy", &npy("|S3", false, "()", format.bytes())),
            ("shape.npy", &list(&shape)),
            (rows.0, &list(rows.1)),
            (columns.0, &list(columns.1)),
            ("data.npy", &list(&[5, 5, 0])),
        ])
    };
    let packed = |format, shape, columns| {
        matrix(format, shape, ("indptr.npy", &[0, 1, 1, 3]), ("indices.npy", columns))
    };
    check(&[
        ("g.npz weights=auto", packed("csr", [3, 3], &[2, 0, 1]), "0-2:5 1"),
        ("g.npz directed", packed("csc", [3, 3], &[1, 0, 1]), "0>2 1>0"),
        (
            "g.npz directed",
            matrix("coo", [4, 4], ("row.npy", &[2, 0, 0]), ("col.npy", &[1, 1, 3])),
            "0>1 2>1 3",
        ),
        ("g.npz", packed("csr", [3, 3], &[7, 0, 1]), "error: outside the matrix"),
        ("g.npz", packed("csr", [3, 4], &[2, 0, 1]), "error: not square"),
    ]);
}
