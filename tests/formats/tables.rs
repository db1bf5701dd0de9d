//! The guesses about a table: its header, its endpoints, its weights, and whether it is an edge list.

use crate::{Folder, check, options, read_path, spell};

const EDGES: [[usize; 2]; 8] = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 4], [2, 5], [3, 4], [4, 5]];
const NUMBERS: &str = "0-1 0-2 0-3 1-2 1-4 2-5 3-4 4-5";
const NAMES: [&str; 6] = ["ash", "box", "elm", "fir", "oak", "yew"];
const NAMED: &str = "ash-box ash-elm ash-fir box-elm box-oak elm-yew fir-oak oak-yew";

/// A row for each edge below `top`. In `row`, I counts from 0, J from 1, T is a time, W a small
/// weight, U and V are the endpoints' numbers, and A and B their names.
fn table(top: &str, row: &str) -> String {
    let rows = EDGES.iter().enumerate().map(|(at, &[u, v])| {
        let field = |letter: char| match letter {
            'I' => at.to_string(),
            'J' => (at + 1).to_string(),
            'T' => (1000 + at / 2 * 20).to_string(),
            'W' => (1 + at % 3).to_string(),
            'U' => u.to_string(),
            'V' => v.to_string(),
            'A' => NAMES[u].to_owned(),
            'B' => NAMES[v].to_owned(),
            other => other.to_string(),
        };
        row.chars().map(field).collect::<String>() + "\n"
    });
    top.to_owned() + &rows.collect::<String>()
}

#[test]
fn default_headers_and_row_numbers() {
    check(&[
        ("g.csv", table(",0,1\n", "I,U,V"), NUMBERS),
        ("g.csv columns=0,1", table(",0,1\n", "I,U,V"), NUMBERS),
        ("g.csv", table(",0,1\n", "I,A,B") + ",0,1\n", NAMED),
        ("g.txt", table(" 0 1\n", "I U V"), NUMBERS),
        ("g.txt", table(" source target\n", "I U V"), NUMBERS),
        ("g.txt", table("from to\n", "J U V"), NUMBERS),
        ("g.txt", table("V1 V2\n", "J A B"), NAMED),
        ("g.txt", table("from to\n", "U V W"), NUMBERS),
        ("g.csv", table("0,1\n", "A,B"), NAMED),
        ("g.csv", table("0,1\n", "U,V"), NUMBERS),
        ("g.csv", table("0,1\n", "1U,1V"), "10-11 10-12 10-13 11-12 11-14 12-15 13-14 14-15 ! --header no"),
        ("g.csv", table("0,1\n", "1,1J"), "0-1 1-11 1-12 1-13 1-14 1-15 1-16 1-17 1-18 ! --header yes"),
        ("g.csv", table("", "U,V"), NUMBERS),
        ("g.csv", table("Unnamed: 0,0,1\n", "I,U,V"), NUMBERS),
        ("g.csv", table("column_0,column_1\n", "A,B"), NAMED),
        ("g.csv", table("_c0,_c1,_c2\n", "A,B,W"), NAMED),
        ("g.csv", table("", "I,A,B"), NAMED),
        ("g.csv", table("", "I,U,V"), &format!("{NUMBERS} ! counts the rows")),
        ("g.tsv", table("Kinase\tTarget\n", "A\tB"), &format!("{NAMED} ! --header no")),
        ("g.tsv", table("Wer\tWen\n", "A\tB"), &format!("{NAMED} ! --header no")),
        ("g.tsv", table("zwei\tzehn\n", "A\tB"), &format!("{NAMED} zehn-zwei ! --header yes")),
    ]);
    check(&[
        ("g.csv", "V1,V2\nV2,V3\n", "V1-V2 V2-V3"),
        ("g.csv", "0,1\n1,2\n2,3\n3,4\n4,5\n", "0-1 1-2 2-3 3-4 4-5"),
        ("g.txt", "0 1 3\n1 2 1\n2 3 4\n3 4 1\n4 5 5\n", "0-1 1-2 2-3 3-4 4-5"),
        ("g.csv", "a,b\nc,d\ne,f\ng,h\ni,j\n", "a-b c-d e-f g-h i-j"),
        ("g.csv", "a,##b\n##b,c\n## remark\n", "##b-a ##b-c"),
    ]);
}

#[test]
fn endpoints_in_other_columns() {
    check(&[
        ("g.txt", table("", "T U V"), &*format!("{NUMBERS} ! column 1 is unlike them")),
        ("g.txt", table("", "U V T"), NUMBERS),
        ("g.txt", table("", "U V W T"), NUMBERS),
        ("g.txt", table("# t i j\n", "W U V"), NUMBERS),
        ("g.txt", table("# Columns: weight, from, to\n# Made by hand\n", "W U V"), NUMBERS),
        ("g.csv", table("", "2020-01-0J,U,V"), NUMBERS),
        ("g.csv", table("", "0.J,U,V"), NUMBERS),
        ("g.csv", table("", "I,T,A,B"), NAMED),
        ("g.tsv", table("", "A\tlikes\tB"), NAMED),
        ("g.txt", table("", "A -> B"), NAMED),
        ("g.txt", table("", "A B likes likes"), NAMED),
        ("g.csv", table("", "I,T,U,V"), &format!("{NUMBERS} ! counts the rows")),
        ("g.csv", table("candidate,county,kind\n", "A,B,W"), NAMED),
        ("g.txt", table("", "1 J00 W"), "1-100 1-200 1-300 1-400 1-500 1-600 1-700 1-800"),
        ("g.txt", table("", "J00 1 W"), "1-100 1-200 1-300 1-400 1-500 1-600 1-700 1-800"),
        ("g.csv", table("nr,wann,wer,wen\n", "J,T,A,B"), NAMED),
        ("g.csv", table("", "U,V,{'weight': 2, 'kind': 'a'}"), NUMBERS),
        ("out.g", table("% sym\n", "1J 0 W"), "0-11 0-12 0-13 0-14 0-15 0-16 0-17 0-18"),
    ]);
}

#[test]
fn rows_that_are_not_edges() {
    check(&[
        ("g.txt", table("", "A tree B tree"), "error: several fields"),
        ("g.txt", "a b {}\nb New York {}\nb c {}\n".into(), "error: line 2"),
        ("g.txt", "0 1 0 2 1 2 2 3\n".into(), "error: on one line"),
        ("g.csv", "0,0,0,1,1,2\n1,2,3,2,4,5\n".into(), "error: two long rows"),
        ("g.csv", "0,1,2,3,4,5\n0,0,0,1,1,2\n1,2,3,2,4,5\n".into(), "error: two long rows"),
        ("g.txt", "0 1 2 3\n1 0 4 2\n2 3 0 1\n3 0 4 2\n4 1 3 0\n".into(), "error: --format adjlist"),
        ("g.txt", "0 1 0 0 1\n1 0 0 1 1\n0 0 1 1 0\n".into(), "error: matrix"),
        ("g.txt", "AdjacencyGraph\n2\n1\n0\n1\n1\n".into(), "error: Ligra"),
        ("g.csv", "id,name\n1,a\n2,b\n".into(), "1-a 2-b ! table of nodes"),
        ("g.csv", "node,friend\n1,\"[2, 3]\"\n2,[3]\n4,[]\n".into(), "1-2 1-3 2-3 4"),
        ("g.csv", "source,target\na,\"['b', 'c, d']\"\n".into(), "a-b a-c, d"),
        ("g.csv", "source,target\na,b;c\nb,a;c\nc,\n".into(), "a-b a-c b-c"),
        ("g.csv", "\"(0, 0)\",\"(0, 1)\"\n".into(), "(0, 0)-(0, 1)"),
        ("g.lg", "t # 0\nv 0 1\nv 1 1\nv 2 1\ne 0 1 5\n".into(), "0-1 2"),
        ("g.lg", "t # 0\nv 0 1\ne 0 1 5\nt # 1\n".into(), "error: line 4: a second graph"),
        ("g weights=auto", "a 2\nb {'weight': 2}\nc {'weight': 0.5}\nd 0\n".into(), "a-b:2 a-c:0.5 d"),
        ("g", "a 2\nb {}\n".into(), "error: lacks 1"),
        ("g directed", "4 4 0\n2 3\n\n4\n1\n".into(), "1>2 1>3 3>4 4>1"),
    ]);
}

#[test]
fn matrices() {
    check(&[
        ("g.adj", "0 1 1\n1 0 0\n1 0 0\n", "0-1 0-2"),
        ("g.txt directed", "0.0e+00 1.0e+00 0.0e+00\n0 0 1\n0 0 0\n", "0>1 1>2"),
        ("g.csv", ",a,b,c,d\na,,1,1,\nb,1,,,\nc,1,,,\nd,,,,\n", "a-b a-c d"),
        ("g.csv directed", "Who;c;a;b\na;1;0;x\nb;0;0;0\nc;0;0;0\n", "a>b a>c"),
        ("g.csv", ",5,6,7\n5,0,1,0\n6,1,0,1\n7,0,1,0\n", "5-6 6-7"),
        ("g.txt", "\"a\" \"b\" \"c\"\n\"a\" 0 1 0\n\"b\" 1 0 1\n\"c\" 0 1 0\n", "a-b b-c"),
        ("g.csv", "a,b,c\n0,1,0\n1,0,1\n0,1,0\n", "a-b b-c"),
        ("g.csv", "a,0,1,0\nb,1,0,1\nc,0,1,0\n", "a-b b-c"),
        ("g.csv weights=auto", ",a,b,c\na,0,2.5,0\nb,2.5,0,1\nc,0,1,0\n", "a-b:2.5 b-c:1"),
        ("g.csv weights=auto", ";a;b;c\na;0;2,5;0\nb;1;0;1\nc;0;0;0\n", "a-b:3.5 b-c:1"),
        ("g.csv weights=auto", ",a,b,c\na,0,1,0\nb,0,0,-1\nc,0,0,0\n", "error: line 3: the weight \"-1\""),
        ("g.txt", "0 1 5\n1 0 2\n2 1 0\n", "error: --format matrix"),
        ("g.txt", "0 7 0 0 0\n3 5 1 1 0\n3 7 0 1 0\n3 6 1 0 0\n4 6 0 1 0\n", "error: --format matrix"),
        ("g.csv", ",a,b,c,d\na,,,,\nb,,,,\nc,,,,1\nd,,,,\n", "a b c-d"),
        ("g.tsv", "\ta\tb\tc\td\na\t\t\t\t\nb\t\t\t\t\nc\t\t\t\t1\nd\t\t\t\t\n", "a b c-d"),
        ("g.csv", ",0,1,2,3\n0,0,8,2,5\n1,9,0,9,2\n2,5,2,0,1\n3,1,2,6,0\n", "0-1 0-2 0-3 1-2 1-3 2-3"),
        ("g.txt format=matrix directed", "0 1\n0 0\n", "0>1"),
        ("g.txt format=matrix", "0 1 1\n0 0 1\n", "error: not a square"),
        ("g.adjlist weights=count", "a b\nb a c\nc b\n", "a-b:1 b-c:1"),
        ("g.adjlist weights=auto", "a b\n", "error: no weights"),
    ]);
}

#[test]
fn what_stands_around_a_matrix_is_no_node() {
    let ring = ["a,0,1,0,0,1", "b,1,0,1,0,0", "c,0,1,0,1,0", "d,0,0,1,0,1", "e,1,0,0,1,0"];
    let rows = |end: &str| ring.map(|row| format!("{row}{end}\n")).concat();
    let (names, edges) = (",a,b,c,d,e", "a-b a-e b-c c-d d-e");
    let (hub, wheel) = (format!("{names},f\n{}", rows(",2")), "a-b a-e a-f b-c b-f c-d c-f d-e d-f e-f");
    check(&[
        ("g.csv", format!("Count,Column Labels\nRow Labels{names}\n{}", rows("")), edges),
        ("g.csv", format!("{names}\n{}", rows("").replace('0', "NA")), edges),
        ("g.csv", format!("{names},Sum\n{}Sum,2,2,2,2,2,10\n", rows(",2")), "error: the column \"Sum\""),
        ("g.csv", format!("{names},age\n{}", rows(",31")), "error: the column \"age\""),
        ("g.csv", format!("{names}\n{}Sum,2,2,2,2,2\n", rows("")), "error: the row on line 7"),
        ("g.csv", format!("{hub}f,2,2,2,2,2,0\n"), wheel),
        ("g.csv", format!("{names},f\n{}", rows(",1")), wheel),
        ("g.csv format=matrix", hub, &format!("{wheel} ! the column \"f\"")),
        (
            "g.csv",
            format!("{names}\n{}", rows("").replace('0', "?").replace('1', "7")),
            "error: like a matrix",
        ),
        (
            "g.csv",
            ",n,n,n,n,n\nto,a,b,c,d,e\nfrom\na,,1,,,1\nb,1,,1\nc,,1,,1\nd,,,1,,1\n".into(),
            "error: like a matrix",
        ),
    ]);
}

#[test]
fn weights() {
    let long = "1 2 0.5\n".repeat(40);
    check(&[
        ("g.txt weights=auto", &*long, "1-2:20"),
        ("g.csv weights=auto", "Weight,from,to,year\n0.1,a,b,2020\n0.7,b,a,2021\n", "a-b:0.8"),
        ("g.csv weights=auto", &(",0,1,2\n".to_owned() + &"7,1,2,3\n".repeat(20)), "1-2:60"),
        ("g.csv weights=YEAR", "from,to,year,n\na,b,2020,1\n", "a-b:2020"),
        ("g.txt weights=4", "a b 1 2\n", "a-b:2"),
        ("g.txt weights=count", "a b 5\nb a 5\n", "a-b:2"),
        ("g.csv weights=count", "from,to,count\na,b,5\n", "a-b:1 ! --weights 3"),
        ("out.g weights=auto", "% sym posweighted\n1 2 3 1300000000\n", "1-2:3"),
        ("g.txt weights=auto", "a b {'x': [1, 2], 'weight': np.float64(0.25)}\n", "a-b:0.25"),
        ("g.csv weights=len", "a,b,{'weight': 1, 'len': 4}\n", "a-b:4"),
        ("g.csv weights=auto", "from;to;weight\n1;2;0,5\n2;3;1,250\n", "1-2:0.5 2-3:1.25"),
        ("g.csv weights=auto", "from,to,weight\n1,2,\"0,5\"\n", "1-2:0.5"),
        ("g.csv weights=auto", "from,to,weight\n1,2,\"1,250\"\n", "error: line 2: \"1,250\" could have"),
        ("g.csv weights=auto", "from,to,weight\n1,2,1\n2,3,0,5\n", "error: line 3"),
        ("g.txt weights=auto", "1 2 1\n2 3 -1\n", "error: signed network"),
        ("g.txt weights=auto", "1 2 1\n2 3\n", "error: line 2: the weight is missing"),
        ("g.txt weights=auto", "1 2 1\n2 3 NaN\n", "error: line 2: the weight \"NaN\" is not a number"),
        ("g.txt weights=auto", "1 2 1e30\n", "error: line 1: the weight \"1e30\" is too large"),
        ("g.txt weights=auto", "1 2\n", "error: no column is named weight"),
        ("g.txt weights=auto", "1 2 3 4\n", "error: no column is named weight"),
        ("g.txt weights=2", "1 2 3\n", "error: one of the endpoints"),
    ]);
}

#[test]
fn the_summary_shows_the_first_edges_and_unused_weights() {
    let folder = Folder::new();
    let path = folder.write("g.txt", table("", "U V W") + &"5 6 1\n".repeat(60_000));
    let detected = read_path(&path, &options("directed")).unwrap().1.detected;
    assert_eq!(
        detected[1..],
        [
            "column 1 influences column 2",
            "weights ignored (--weights auto uses them)",
            "first edges: 0 -> 1, 0 -> 2, 0 -> 3"
        ]
    );
}

#[test]
fn the_tables_of_a_folder_must_belong_together() {
    let read = |files: &[(&str, &str)]| {
        let folder = Folder::new();
        files.iter().for_each(|(name, content)| drop(folder.write(name, content)));
        read_path(folder.0.path(), &options(""))
            .map_or_else(|error| error.to_string(), |(graph, _)| spell(&graph))
    };
    let edges = "source,target\na,b\n";
    assert_eq!(read(&[("edges.csv", edges), ("nodes.csv", "id,name\n0,a\n1,b\n2,c\n")]), "a-b c");
    assert_eq!(read(&[("part-0.csv", "n,target,source\n7,a,b\n"), ("part-1.csv", "7,b,c\n")]), "a-b b-c");
    assert!(read(&[("part-0.csv", edges), ("part-1.csv", "id,age\n1,30\n")]).contains("not one table"));
    assert!(read(&[("source=1/part-0.csv", "2,5\n")]).contains("names of the folders"));
}

#[test]
fn a_table_of_nodes_among_the_inputs_draws_a_warning() {
    let folder = Folder::new();
    let paths = [folder.write("a.csv", "name,team\na,red\nb,red\n"), folder.write("b.csv", "from,to\na,b\n")];
    let (_, conversion) = targetset::Graph::read(&paths, &options(""), &crate::context()).unwrap();
    assert!(conversion.warnings.concat().contains("--nodes"), "{:?}", conversion.warnings);
}

#[test]
fn a_numbered_header_is_found_above_a_matrix_that_outgrows_the_sample() {
    let row = |cell: &dyn Fn(usize) -> usize| {
        (0..200).map(|at| cell(at).to_string()).collect::<Vec<_>>().join(",") + "\n"
    };
    let rows: String = (0..200).map(|node| row(&|other| usize::from(other == node + 1))).collect();
    let folder = Folder::new();
    let (graph, _) = read_path(&folder.write("g.csv", row(&|at| at) + &rows), &options("")).unwrap();
    assert_eq!((graph.nodes(), graph.edges()), (200, 199));
}
