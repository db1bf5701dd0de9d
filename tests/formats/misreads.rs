//! Files that invite a wrong reading. Each is read rightly, or draws a warning or an error with the remedy.

use crate::{Folder, check, options, read_path, spell};

#[test]
fn directions() {
    let gephi = "Source,Target,Type\na,b,Directed\nb,c,Undirected\n";
    check(&[
        ("g.csv directed", "citing,cited\na,b\n", "a>b ! --columns cited,citing"),
        ("g.csv directed columns=1,2", "user,subscribes to\na,b\n", "a>b ! --columns 2,1"),
        ("g.csv directed", "subscriber,subscribed_to\na,b\n", "a>b ! --columns subscribed_to,subscriber"),
        ("g.csv directed", "author,cited_by\na,b\n", "a>b"),
        ("g.csv", "follower,followee\na,b\n", "a-b"),
        ("g.txt", "# Directed graph\n1 2\n2 3\n", "1-2 2-3 ! --directed"),
        ("g.txt", "# Directed graph\n1 2\n2 1\n", "1-2"),
        ("g.csv", gephi, "a-b b-c ! --directed"),
        ("g.csv directed", gephi, "a>b b>c c>b"),
        ("g.csv directed", "source,target,directed\na,b,True\nb,c,False\n", "a>b b>c c>b"),
        (
            "g.gml directed",
            "graph [ directed 1 edge [ source 1 target 2 directed 0 ] edge [ source 2 target 3 ] ]",
            "1>2 2>1 2>3",
        ),
    ]);
}

#[test]
fn rows_that_are_no_edges() {
    check(&[
        ("g.csv", "from,to\na,b\nc,\n", "a-b c"),
        ("g.csv", "from,to\na,b\n,c\n", "error: line 3"),
        ("g.csv", "from,to,weight\na,b,1\nc,,2\n", "error: line 3"),
        ("g.csv", "from,to\na,b\nc,#N/A\n", "error: error of a formula"),
        ("g.csv", "_id,name,_start,_end\n1,x,,\n2,y,,\n3,z,,\n,,1,2\n", "1-2 3"),
        ("g.csv", "interaction,name,selected\npp,a (pp) b,false\n", "error: both ends"),
        (
            "g.txt",
            "4 5\n10 20 1\n20 30 1\n30 40 1\n40 10 1\n10 30 1\n",
            "10-20 10-30 10-40 20-30 30-40 ! counts",
        ),
        ("g.txt", "% sym dynamic\n1 2 +1 5\n1 2 -1 6\n", "1-2 ! removes an edge"),
        ("g.txt", "DL n=2 format=edgelist1\ndata:\n1 2\n", "error: UCINET"),
        ("g.txt", "dl\nN=2\nDATA:\n0 1\n1 0\n", "error: UCINET"),
        ("g.txt", "dl nick\nnick al\n", "al-nick dl-nick"),
    ]);
}

#[test]
fn totals_beside_a_dense_matrix() {
    let inner = ",a,b,c\na,0,2,3\nb,2,0,4\nc,3,4,0\n";
    check(&[
        ("g.csv", inner, "a-b a-c b-c"),
        (
            "g.csv",
            ",a,b,c,Total\na,0,2,3,5\nb,2,0,4,6\nc,3,4,0,7\nTotal,5,6,7,18\n",
            "error: \"Total\" holds the totals",
        ),
        ("g.csv", &format!("{inner}Sum,5,6,7\n"), "error: line 5 holds the totals"),
    ]);
}

#[test]
fn weights() {
    let both_ways = "a b 3\nb a 3\nb c 5\nc b 5\n";
    check(&[
        ("g weights=auto", both_ways, "a-b:6 b-c:10 ! --repeats max"),
        ("g weights=auto repeats=sum", both_ways, "a-b:6 b-c:10"),
        ("g weights=auto repeats=max", "a b 3\nb a 4.5\nb c 5\n", "a-b:4.5 b-c:5"),
        ("g weights=auto", "from\tto\tweight\na\tb\t1,250.5\nb\tc\t2,000\n", "a-b:1250.5 b-c:2000"),
        (
            "g weights=auto",
            "from;to;weight\na;b;1.250,5\nb;c;2.000\nc;d;0,5\n",
            "a-b:1250.5 b-c:2000 c-d:0.5",
        ),
        ("g weights=auto", "from\tto\tweight\na\tb\t1,250,000\n", "a-b:1250000"),
        ("g weights=auto", "from\tto\tweight\na\tb\t1,25.5\n", "error: not a number"),
        ("g weights=auto", ":START_ID,:END_ID,since:int,weight:float\n1,2,2001,0.5\n", "1-2:0.5"),
        ("g weights=auto", "from,to,year,edge_weight\n1,2,2001,0.5\n", "1-2:0.5"),
        (
            "g weights=auto",
            r#"<graphml><key id="w" for="edge" attr.name="weight"/><graph edgedefault="undirected">
            <edge source="a" target="b"><data key="w">0x1.8p-1</data></edge></graph></graphml>"#,
            "a-b:0.75",
        ),
    ]);
}

#[test]
fn simple_interactions() {
    check(&[
        ("g.sif", "a pp b c\nd\n", "a-b a-c d"),
        ("g.sif directed", "node a\tbinds to\tnode b\n", "node a>node b"),
        ("g.sif", "a pp b\nc d\n", "error: line 2"),
    ]);
}

#[test]
fn labels_from_an_attribute() {
    let graphml = r#"<graphml><key id="k" for="node" attr.name="name"/><key id="g" for="node" attr.name="group"/>
        <graph edgedefault="undirected"><edge source="n0" target="n1"/>
        <node id="n0"><data key="k">A &amp; B</data><data key="g">1</data></node>
        <node id="n1"><data key="k">7</data><data key="g">1</data></node></graph></graphml>"#;
    let gexf = r#"<gexf><graph><attributes class="node"><attribute id="0" title="code"/></attributes><nodes>
        <node id="0" label="a"><attvalues><attvalue for="0" value="x"/></attvalues></node>
        <node id="1" label="b"><attvalues><attvalue for="0" value="y"/></attvalues></node></nodes>
        <edges><edge source="0" target="1"/></edges></graph></gexf>"#;
    let gml = r#"graph [ Node 5 node [ id 0 label "a" Label "x" ] node [ id 1 Label "y" label "b" ] edge [ source 0 target 1 Source 1 ] ]"#;
    check(&[
        ("g", graphml, "n0-n1"),
        ("g labels=name", graphml, "7-A & B"),
        ("g labels=group", graphml, "error: two nodes are named \"1\""),
        ("g labels=age", graphml, "error: no attribute \"age\""),
        ("g labels=label", gexf, "a-b"),
        ("g labels=code", gexf, "x-y"),
        ("g", gml, "a-b"),
        ("g labels=Label", gml, "x-y"),
        ("g labels=id", gml, "0-1"),
        ("g labels=name", "1 2\n", "1-2 ! --labels was ignored"),
    ]);
}

#[test]
fn a_folder_of_edges_beside_a_folder_of_nodes() {
    let folder = Folder::new();
    folder.write("g/edges/part-0.csv", "src,dst\n1,2\n");
    folder.write("g/vertices/part-0.csv", "personId:ID(Person),name\n1,a\n2,b\n");
    folder.write("g/vertices/part-1.csv", "personId:ID(Person),name\n3,c\n");
    let root = folder.write("g/_SUCCESS", "").with_file_name("");
    assert_eq!(spell(&read_path(&root, &options("")).unwrap().0), "1-2 3");
}
