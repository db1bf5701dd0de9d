//! Seeded round trips through every text format, with chunks of any size, and a short fuzz run.

use std::cell::Cell;
use std::collections::BTreeSet;

use super::*;
use crate::basics::label::Label;
use crate::basics::rng::Rng;

thread_local! {
    /// Overrides the number of bytes that a text reads at a time.
    pub(super) static STEP: Cell<Option<usize>> = const { Cell::new(None) };
}

type Edges = BTreeSet<[Label<'static>; 2]>;

#[derive(Default)]
struct Collector(Edges);

impl Sink for Collector {
    fn number_edges(&mut self, edges: &[[u64; 2]], _: &[Weight]) -> Result<()> {
        edges.iter().try_for_each(|&[source, target]| {
            self.edge(Key::Number(source), Key::Number(target), Weight::ONE)
        })
    }

    fn edge(&mut self, source: Key, target: Key, _: Weight) -> Result<()> {
        self.0.insert([source.min(target), source.max(target)].map(|key| key.label().into_owned()));
        Ok(())
    }

    fn node(&mut self, _: Key) -> Result<()> {
        Ok(())
    }
}

fn read(name: &str, content: &[u8], options: &ReadOptions, step: usize) -> Result<Edges> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, content).unwrap();
    STEP.set(Some(step));
    let mut sinks: [Collector; 3] = Default::default();
    let context = Context::new().with_tmp_dir(folder.path());
    read_graph(&[path], options, &mut sinks, &context)?;
    Ok(sinks.into_iter().flat_map(|sink| sink.0).collect())
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.below(choices.len())]
}

/// A graph on the nodes 1 to n, and its file in each format.
fn files(rng: &mut Rng) -> (Edges, Vec<(&'static str, String)>) {
    let n = 2 + rng.below(40) as u64;
    let mut pair = || {
        let low = 1 + rng.below(n as usize - 1) as u64;
        [low, low + 1 + rng.below((n - low) as usize) as u64]
    };
    let edges: BTreeSet<[u64; 2]> = (0..2 * n).map(|_| pair()).collect();
    let m = edges.len();
    let rows =
        |row: &dyn Fn(u64, u64) -> String| edges.iter().map(|&[u, v]| row(u, v) + "\n").collect::<String>();
    let lists = |head: &dyn Fn(u64) -> String| {
        let list = |u| {
            edges
                .iter()
                .filter(move |edge| edge.contains(&u))
                .map(move |edge| format!("{} ", edge[0] + edge[1] - u))
        };
        (1..=n).map(|u| head(u) + &list(u).collect::<String>() + "\n").collect::<String>()
    };
    let pairs = rows(&|u, v| format!("{u} {v}"));
    let files = vec![
        ("g.txt", format!("# a \"remark\n{}", rows(&|u, v| format!("{u}\t{v}")))),
        ("g.txt", format!("{n}\n{m}\n{pairs}")),
        ("g.csv", format!("from,to,note\n{}", rows(&|u, v| format!("{u},{v},\"x\n1,1,\"\"\"")))),
        (
            "g.mtx",
            format!(
                "%%MatrixMarket matrix coordinate real general\n{n} {n} {m}\n{}",
                rows(&|u, v| format!("{u} {v} 0.5"))
            ),
        ),
        ("g.col", format!("c remark\np edge {n} {m}\n{}", rows(&|u, v| format!("e {u} {v}")))),
        ("g.gr", format!("p tw {n} {m}\n{pairs}")),
        ("g.graph", format!("{n} {m}\n{}", lists(&|_| String::new()))),
        ("g.adjlist", lists(&|u| format!("{u} "))),
        (
            "g.net",
            format!(
                "*Vertices {n}\n{}*Edges\n{pairs}",
                (1..=n).map(|u| format!("{u} \"{u}\"\n")).collect::<String>()
            ),
        ),
        (
            "g.gml",
            format!("graph [\n{}]\n", rows(&|u, v| format!("edge [ source {u} x [ y \"]\" ] target {v} ]"))),
        ),
        (
            "g.graphml",
            format!(
                "<graphml><graph>\n{}</graph></graphml>",
                rows(&|u, v| format!("<edge source='{u}' target='{v}'/>"))
            ),
        ),
    ];
    (edges.iter().map(|edge| edge.map(Label::from)).collect(), files)
}

#[test]
fn graphs_survive_every_format_line_end_and_chunk_size() {
    let mut rng = Rng::new(1);
    for _ in 0..60 {
        let (edges, files) = files(&mut rng);
        for (name, text) in files {
            let (text, step) =
                (text.replace('\n', pick(&mut rng, &["\n", "\r\n", "\r"])), 1 + rng.below(300));
            let found = read(name, text.as_bytes(), &ReadOptions::default(), step);
            assert_eq!(found.map_err(|error| error.to_string()).as_ref(), Ok(&edges), "{text:?} by {step}");
        }
    }
}

#[test]
fn quoted_labels_survive_an_edge_list() {
    const PIECES: &[&str] = &[
        "a", "b", "1", "0", ".0", "e+05", "e5", " ", "\"", ",", ";", "|", "\t", "\n", "\r", "#", "%", "é",
        "\u{301}", "source", "target", "NA", "-", "{", ":",
    ];
    let mut rng = Rng::new(2);
    for _ in 0..1000 {
        let count = 1 + rng.below(30);
        let mut label =
            || Label::from((0..=rng.below(3)).map(|_| pick(&mut rng, PIECES)).collect::<String>());
        let mut edges: Vec<_> = (0..count).map(|_| [label(), label()]).collect();
        let delimiter = pick(&mut rng, &[',', '\t']);
        let row = |edge: &[Label; 2]| {
            format!("{}{delimiter}{}\n", quote_label(&edge[0], delimiter), quote_label(&edge[1], delimiter))
        };
        let text = format!("source{delimiter}target\n{}", edges.iter().map(row).collect::<String>());
        let found = read("g", text.as_bytes(), &ReadOptions::default(), 1 + rng.below(100));
        edges.iter_mut().for_each(|edge| edge.sort());
        assert_eq!(found.map_err(|error| error.to_string()), Ok(edges.into_iter().collect()), "{text:?}");
    }
}

#[test]
fn the_fast_path_reads_integers_of_every_length() {
    let mut rng = Rng::new(3);
    let mut id =
        || format!("{}{}", pick(&mut rng, &["", "", "", "", "0", "9"]), rng.next_u64() >> rng.below(64));
    let mut edges: Vec<[String; 2]> = (0..5000).map(|_| [id(), id()]).collect();
    edges.push([u64::MAX.to_string(), "18446744073709551616".to_owned()]);
    edges.rotate_right(100);
    let text: String =
        edges.iter().map(|[u, v]| format!("{u} {v}{}\n", pick(&mut rng, &["", "\r", " 1.5", " "]))).collect();
    let expected = edges.into_iter().map(|edge| {
        let [u, v] = edge.map(Label::from);
        if u < v { [u, v] } else { [v, u] }
    });
    assert_eq!(read("g", text.as_bytes(), &ReadOptions::default(), 4096).unwrap(), expected.collect());
}

#[test]
fn the_first_error_wins_and_has_its_line() {
    let mut rng = Rng::new(4);
    for _ in 0..100 {
        let (good, end) = (20 + rng.below(500), pick(&mut rng, &["\n", "\r\n", "\r"]));
        let text = ("1 2\n".repeat(good) + &"3\n1 2\n".repeat(200)).replace('\n', end);
        let error = read("g", text.as_bytes(), &ReadOptions::default(), 1 + rng.below(20)).unwrap_err();
        assert!(matches!(error, Error::Input { line, .. } if line == Some(good as u64 + 1)), "{error}");
    }
}

#[test]
fn damaged_files_are_read_or_refused_without_a_panic() {
    const NOISE: &[&[u8]] = &[
        b"\"",
        b"\n",
        b"\r",
        b" ",
        b"\t",
        b",",
        b"#",
        b"%",
        b"[",
        b"]",
        b"<",
        b"&",
        b"*",
        b"0",
        b"-",
        b"e",
        b".",
        b"\0",
        b"\xFF",
        b"\xC3",
        b"18446744073709551615",
        b"4294967294",
        b"\n*Matrix\n",
        b" array ",
        b" 111 ",
    ];
    let mut rng = Rng::new(5);
    let mut refused = 0;
    for _ in 0..300 {
        for (name, text) in files(&mut rng).1 {
            let mut bytes = text.into_bytes();
            bytes.truncate(10 + rng.below(600));
            for _ in 0..=rng.below(4) {
                let reach = 1 + rng.below(bytes.len());
                let at = rng.below(reach);
                bytes.splice(at..bytes.len().min(at + rng.below(3)), pick(&mut rng, NOISE).iter().copied());
            }
            let format = (rng.below(4) == 0).then(|| pick(&mut rng, Format::ALL));
            match read(name, &bytes, &ReadOptions { format, ..ReadOptions::default() }, 1 + rng.below(900)) {
                Ok(_) => {}
                Err(Error::Input { .. }) => refused += 1,
                Err(error) => panic!("{error} for {:?}", String::from_utf8_lossy(&bytes)),
            }
            let (context, mut report) = (Context::new().with_memory(0), ReadReport::default());
            let kind = pick(
                &mut rng,
                &[ListKind::Seeds, ListKind::Nodes { named: true }, ListKind::Amounts(Quantity::Cost)],
            );
            let listed = Stream::new(name.to_owned(), &bytes[..], &context)
                .and_then(|stream| Text::new(stream, None, 1, &context, &mut report))
                .and_then(|text| {
                    let find = |labels: &[Label]| {
                        Ok(labels.iter().map(|label| label.as_number().map(|_| 0)).collect())
                    };
                    List::new(Table::of_text(text), kind, None, &find)
                })
                .and_then(|list| list.for_each(|_| Ok(())));
            assert!(matches!(listed, Ok(()) | Err(Error::Input { .. })));
        }
    }
    assert!(refused > 1000, "only {refused} damaged files were refused");
}

#[test]
fn names_are_read_alike_by_the_fast_path_and_the_tokenizer() {
    let uuid = "0e1d2c3b-4a59-4687-9012-345678901234";
    let spellings = [
        (uuid, uuid),
        ("ann@example.org", "ann@example.org"),
        ("@bo", "@bo"),
        ("12", "12"),
        ("3e+05", "300000"),
        ("4.00000000000000000000", "4"),
        ("007", "007"),
        ("\"cy\"", "cy"),
        ("e\u{301}", "\u{e9}"),
        ("1234567890123456789z", "1234567890123456789z"),
    ];
    let mut rng = Rng::new(1);
    for (delimiter, end) in [(",", "\n"), ("\t", "\r\n"), (" ", "\n"), (" , ", "\n")] {
        let header = format!("source{delimiter}target{end}");
        let (mut text, mut expected) = (header.clone(), Edges::new());
        for row in 0..400 {
            let name = format!("n{:x}z", rng.next_u64() >> rng.below(64));
            let mut ends = [pick(&mut rng, &spellings), (&name, &name)];
            rng.shuffle(&mut ends);
            text += &format!("{}{delimiter}{}{end}", ends[0].0, ends[1].0);
            text += if row == 200 { &header } else { "" };
            let [a, b] = ends.map(|(_, label)| Label::from(label.to_owned()));
            expected.insert([a.clone().min(b.clone()), a.max(b)]);
        }
        assert_eq!(read("names.txt", text.as_bytes(), &ReadOptions::default(), 4096).unwrap(), expected);
    }
}
