//! The dialects of edge lists.

use crate::{Folder, check, options, read_path, spell};

#[test]
fn delimiters() {
    check(&[
        ("g.txt", "1 2\r2 3\r", "1-2 2-3"),
        ("g.txt", "  1   2 \r\n\n   \n2\t3 # a remark with a \"\n", "1-2 2-3"),
        ("g.txt", "1 2\t5\n2 3\t6\n", "1-2 2-3"),
        ("g.txt", "1\t2\n2\t3\n3\t4\n4 5\t9\n5 6\n", "1-2 2-3 3-4 4-5 5-6"),
        ("g.txt", "1 2 0,5\n2 3 1,5\n", "1-2 2-3"),
        ("g.txt", "a b {'x': 1, 'y': \"p q\"}\nb c {'x': 2, 'y': 3}\n", "a-b b-c"),
        ("g.txt", "a|b\nb|c d\n", "a-b b-c d"),
        ("g.txt", "\"New York\" Rome\nRome Oslo\n", "New York-Rome Oslo-Rome"),
        ("g.txt", "a \"Doe, Jo\"\nb \"Doe, Jo\"\n", "Doe, Jo-a Doe, Jo-b"),
        ("g.csv", "1, 2\n2, 3\n", "1-2 2-3"),
        ("g.csv", "Doe, Jo;Roe, Al\nRoe, Al;Poe, Ed\n", "Doe, Jo-Roe, Al Poe, Ed-Roe, Al"),
        ("g.csv", "sep=;\na,1;b,2\n", "a,1-b,2"),
        ("g.csv", "a,b,x;y\nb,c,x;z\n", "error: --delimiter"),
        ("g.csv delimiter=,", "a,b,x;y\nb,c,x;z\n", "a-b b-c"),
        ("g.tsv", "Oak, North\tElm\nElm\t\"Al\" Roe\n", "\"Al\" Roe-Elm Elm-Oak, North"),
        ("g.txt", "Rome Oslo\nRome New York\n", "error: line 2"),
        ("g.csv", "source,target\nOak, North,Elm\n", "error: line 2"),
        ("g.csv", "a,b\nb,\n", "error: line 2"),
        ("g.csv", "a,b\nb,\"c\nc,d\n", "error: line 2"),
        ("g.csv", "a,b,\"x\nb,c,y\nc,d,\"z\n", "error: line 1"),
        ("g.csv", "a,b,\"two\nlines\"\nb,c,x\nd\n", "error: line 4"),
    ]);
}

#[test]
fn headers_and_titles() {
    check(&[
        ("g.csv directed", "weight,TO,From\n1,a,b\n", "b>a"),
        ("g.csv directed", "start_time,end_time,dst_ip,src_ip\n1,2,a,b\n", "b>a"),
        ("g.csv", ":START_ID,role,:END_ID\n1,x,2\n", "1-2"),
        ("g.csv", "head,relation,tail\na,likes,b\n", "a-b"),
        ("g.csv", "node_1,node_2\nx,y\n", "x-y"),
        ("g.csv", "u,v\n1,2\n", "1-2"),
        ("g.csv", "target,weight\na,2\n", "2-a ! --columns"),
        ("g.csv", "u,v\nv,w\n", "u-v v-w"),
        ("g.csv", "person,knows\nal,bo\n", "al-bo ! --header no"),
        ("g.csv", "node1,node2\nnode3,node4\n", "node1-node2 node3-node4"),
        ("g.csv", "the,of\nfrom,to\nto,the\n", "from-to of-the the-to"),
        ("g.csv", "wer,wen,weight\na,b,1\nc,d,2\n", "a-b c-d"),
        ("g.csv", "wer,wen\n1,2\n", "1-2 ! --header no"),
        ("g.csv header=no", "wer,wen\n1,2\n", "1-2 wen-wer"),
        ("g.csv header=yes", "wer,wen\na,b\n", "a-b"),
        ("g.csv", ",0,1\n0,5,6\n1,6,7\n", "5-6 6-7"),
        ("g.txt", "\"from\" \"to\"\n\"1\" 5 6\n\"2\" 6 7\n", "5-6 6-7"),
        ("g.csv", "id,wer,wen\n1,a,b\n2,b,c\n", "a-b b-c"),
        ("g.csv columns=WER,3", "id,wer,wen\n1,a,b\n2,b,c\n", "a-b b-c"),
        ("g.csv columns=a,b", "source,target\n1,2\n", "error: no column"),
        ("g.csv", "# weight, source, target\n9,1,2\n", "1-2"),
        ("g.txt", "Friends of ours\n\n1 2\n2 3\n", "1-2 2-3"),
        ("g.csv", "My friends\nsource,target\nal bo,cy\n", "al bo-cy"),
        ("g.csv", "source,target\na,b\n\u{FEFF}source,target\nb,c\n", "a-b b-c"),
        ("g.csv directed", "Source,Target,Type\na,b,Undirected\nb,c,Directed\n", "a>b b>a b>c"),
        ("g.csv", "source,target\n", "error: no edges"),
        ("g.csv", "", "error: no edges"),
    ]);
}

#[test]
fn comment_marks_in_labels() {
    check(&[
        ("g.csv", "source,target\n#rust,al\n# remark\nal,bo\n", "#rust-al al-bo"),
        ("g.txt", "#a #b\n#b #c\n", "#a-#b #b-#c"),
        ("g.tsv", "# links\n%C3%81b\tBede\nBede\tCy\n", "%C3%81b-Bede Bede-Cy"),
        ("g.txt", "a b\n#c d\n", "a-b ! line 2"),
        ("g.txt", "1 2\n#3 4\n% 5 6\n", "1-2"),
    ]);
}

#[test]
fn spellings() {
    check(&[
        ("g.txt", "2.0 3e+05\n2 1.0E1\n-4.0 3e5\n", "2-10 2-300000 300000--4 ! whole numbers"),
        ("g.csv", "\"1\",\"2.0\"\n\"2\",\"3\"\n", "1-2 2-3 ! whole numbers"),
        ("g.csv", "2,\"2.0\"\n", "2-2.0"),
        ("g.txt", "12e3 abc\nabc fed\n", "12e3-abc abc-fed"),
        ("g.txt", "007 7\n", "7-007 ! leading zeros"),
        ("g.txt", "1 1.23457E+11\n", "error: lost its last digits"),
        ("g.csv", "1,2\n2,3\n3,NA\n", "error: line 3"),
        ("g.csv", "ZA,NA\n", "NA-ZA"),
        ("g.csv", "1,2\n#REF!,3\n3,4\n", "error: line 2"),
        ("g.csv", "Elm,Oak\nelm,Oak\n", "Elm-Oak Oak-elm ! look alike"),
        ("g.txt", "Zoe\u{308} a\nZo\u{EB} b\n", "Zo\u{EB}-a Zo\u{EB}-b ! NFC"),
        ("g.txt", "1 18446744073709551616\n", "1-18446744073709551616"),
        ("g.txt", "1 2\n2 3\0\0\0", "error: NUL"),
    ]);
}

#[test]
fn declared_counts() {
    check(&[
        ("g.txt", "4\n2\n1 2\n2 3\n", "1-2 2-3 4"),
        ("g.txt", "4\n2\n0 1\n1 2\n", "0-1 1-2 3"),
        ("g.txt", "3\n5\n1 2\n2 3\n", "1-2 2-3 ! declares 5 edges"),
        ("g.txt", "4000000000\n1\n1 2\n", "error: absurd"),
        ("g.txt", "4 5\n1 2\n1 3\n1 4\n2 3\n2 4\n", "1-2 1-3 1-4 2-3 2-4 ! --header no"),
        ("g.txt", "3 1\n1 2\n", "1-2 1-3 ! --header yes"),
        ("g.txt", "9 1\n1 2\n2 3\n", "1-2 1-9 2-3"),
        ("g.txt", "# Nodes: 5 Edges: 1\n1 2\n", "1-2 ! declares 5 nodes"),
        ("out.g", "% bip unweighted\n% 1 2 1\n1 1\n", "L1-R1 L2"),
        ("g.txt directed", "# Undirected graph: g.txt\n1\t2\n", "1>2 2>1"),
        ("out.g directed", "% sym unweighted\n1 2\n", "1>2 2>1"),
    ]);
}

#[test]
fn encodings() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<u8>>();
    let russian = encoding_rs::WINDOWS_1251.encode("Москва,Новосибирск\nМосква,Владивосток\n").0.into_owned();
    let late = ["a b\n".repeat(40_000).as_bytes(), b"a K\xF6ln\n"].concat();
    check(&[
        ("g.txt", utf16("\u{FEFF}東京 Łódź\n"), "Łódź-東京"),
        ("g.txt", utf16("1 2\n2 3\n"), "1-2 2-3"),
        ("g.txt", [utf16("\u{FEFF}1 2\n2 "), vec![0xD8, 0]].concat(), "error: line 2"),
        ("g.csv", b"K\xF6ln,M\xFCnchen\n".to_vec(), "Köln-München ! --encoding"),
        ("g.csv", russian, "Владивосток-Москва Москва-Новосибирск ! windows-1251"),
        ("g.csv encoding=cp1250", b"\xA3\xF3d\x9F,a\n".to_vec(), "a-Łódź"),
        ("g.txt", b"# caf\xE9\n1 2\n".to_vec(), "1-2"),
        ("g.txt", late, "Köln-a a-b ! line 40001"),
        ("g.txt", b"\x80\x02\0\0\xFF".to_vec(), "error: binary"),
    ]);
}

#[test]
fn limits() {
    let label = "x".repeat(1 << 16);
    check(&[
        ("g.txt", format!("a {label}\n"), &*format!("a-{label}")),
        ("g.txt", format!("a b\na {label}x\n"), "error: line 2: a label is longer"),
        ("g.csv", format!("a,b,{}\nb,c,d\n", label.repeat(16)), "a-b b-c"),
        ("g.csv", format!("a,b\nb,c,{}", label.repeat(100)), "error: line 2: this row is longer"),
    ]);
}

#[test]
fn further_nodes_and_the_summary() {
    let folder = Folder::new();
    let edges = folder.write("g.csv", "Id;Source;Target\n0;a;b\n");
    for nodes in ["a\nc d\n", "c d,person\na,person\n", "Label,Id\nAl,a\nCy,c d\n"] {
        let mut options = options("");
        options.nodes = Some(folder.write("nodes.csv", nodes));
        let (graph, conversion) = read_path(&edges, &options).unwrap();
        assert_eq!(spell(&graph), "a-b c d");
        let layout = "edge list separated by semicolons, with a header, columns \"Source\" and \"Target\"";
        assert_eq!(conversion.detected, [layout, "other columns ignored", "first edges: \"a\" - \"b\""]);
    }
}
