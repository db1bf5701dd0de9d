//! Tables, files for drawing, baselines, repeated runs and the record of a run.

use serde_json::{Value, json};

use crate::{Folder, assert_members};

/// Two stars, of four leaves around `@ann` and of two around `-5`.
const STARS: &str = "source,target\n@ann,007\n@ann,b\n@ann,c\n@ann,d&e\n-5,x\n-5,y\n";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("g.csv", STARS);
    folder
}

#[test]
fn a_table_ranks_the_seeds_and_gives_every_node_its_round() {
    let folder = folder();
    folder.ok("tss solve g.csv -a greedy --table t.tsv -o seeds.txt");
    let table = folder.read("t.tsv");
    let top = "node\tseed\trank\tround\tdegree\tthreshold\tcost\tvalue\n\
               @ann\ttrue\t1\t0\t4\t2\t1\t1\n-5\ttrue\t2\t0\t2\t1\t1\t1\n007\tfalse\t\t1\t1\t1\t1\t1\n";
    assert!(table.starts_with(top) && table.lines().count() == 9, "{table}");

    // What a seed reaches for its cost decides.
    folder.write("costs.csv", "node,cost\n@ann,2.5\n");
    folder.ok("tss verify g.csv seeds.txt --costs file:costs.csv --default-cost 1 --table dear.tsv");
    assert!(
        folder.read("dear.tsv").contains("\n-5\ttrue\t1\t0\t2\t1\t1.0\t1\n@ann\ttrue\t2\t0\t4\t2\t2.5\t1\n")
    );

    folder.write("one.txt", "x\n");
    assert_eq!(folder.run("tss verify g.csv one.txt --table part.tsv").status, Some(1));
    let part = folder.read("part.tsv");
    assert!(part.contains("\ny\tfalse\t\t2\t") && part.contains("\nb\tfalse\t\t\t1\t"), "{part}");
}

#[test]
fn only_csv_guards_formulas_and_every_table_reads_back_as_its_seeds() {
    let folder = folder();
    let warned = folder.ok("tss solve g.csv -a greedy --table t.csv").err;
    assert!(warned.contains(".tsv, .parquet and .xlsx"), "{warned}");
    assert!(folder.read("t.csv").contains("\n'@ann,true,1,0,4,2,1,1\n-5,true,2,"));
    let typed = [("parquet", cfg!(feature = "parquet")), ("xlsx", cfg!(feature = "workbook"))];
    for (ending, _) in [("csv", true), ("tsv", true)].into_iter().chain(typed).filter(|format| format.1) {
        folder.ok(&format!("tss solve g.csv -a greedy --table t.{ending}"));
        assert_members(
            &folder.json(&format!("tss verify g.csv t.{ending}")),
            &json!({ "size": 2, "active": 8 }),
        );
    }
    folder.refuses("tss solve g.csv --table t.json", ".xlsx");
}

#[test]
fn with_chance_a_table_has_chances() {
    let folder = folder();
    folder.write("seeds.txt", "-5\n");
    folder.run("tss verify g.csv seeds.txt --model ic --transmit 0.5 --scenarios 4000 --table t.tsv");
    let table = folder.read("t.tsv");
    let chance = |label: &str| {
        let row = table.lines().find(|row| row.starts_with(&format!("{label}\t"))).unwrap();
        row.split('\t').nth(3).unwrap().to_owned()
    };
    assert_eq!(["node", "-5", "b"].map(chance), ["chance", "1.0", "0.0"]);
    assert!((chance("x").parse::<f64>().unwrap() - 0.5).abs() < 0.05);
}

#[test]
fn gexf_and_graphml_hold_the_graph_and_its_table() {
    let folder = folder();
    folder.ok("tss solve g.csv -a greedy --table t.csv");
    folder.ok("tss-convert g.csv -o g.tss");
    for (ending, seed) in [
        ("gexf", r#"label="@ann"><attvalues><attvalue for="a0" value="true"/>"#),
        ("graphml", r#"<node id="@ann"><data key="a0">true<"#),
    ] {
        folder.ok(&format!("tss export g.tss -o g.{ending} --node-table t.csv"));
        let text = folder.read(&format!("g.{ending}"));
        assert!(
            text.contains(seed) && text.contains(r#"type="boolean""#) && text.contains(r#"type="long""#),
            "{text}"
        );
        folder.ok(&format!("tss-convert g.{ending} -o back.tss --force"));
        assert!(folder.bytes("back.tss") == folder.bytes("g.tss"));
    }
    folder.refuses("tss export g.tss -o g.gml", ".graphml");
    folder.refuses("tss export g.tss -o e.tsv --node-table t.csv", ".gexf");
    folder.write("twice.csv", "node,age\nb,1\nb,2\n");
    folder.refuses("tss export g.tss -o other.gexf --node-table twice.csv", "line 3");
}

#[test]
fn baselines_seed_in_their_order_until_the_goal_is_met() {
    let folder = Folder::new();
    // A clique of four, and a star whose hub has the highest degree.
    folder.write("g.txt", "1 2\n1 3\n1 4\n2 3\n2 4\n3 4\n9 10\n9 11\n9 12\n9 13\n9 14\n");
    let seeds = |flags: &str| folder.ok(&format!("tss solve g.txt {flags}")).out;
    assert_eq!(seeds("-a highest-degree"), "9\n1\n2\n");
    assert_eq!(seeds("-a pagerank --budget 1"), "9\n");
    assert_eq!(seeds("-a core --cover 0.4"), "1\n2\n");
    assert_eq!(seeds("-a core").lines().count(), 5);
    assert_eq!(seeds("-a highest-degree --model ic --budget 2"), "9\n1\n");
    let random = |seed: u32| seeds(&format!("-a random --budget 3 --within 2 --seed {seed}"));
    assert!(random(1) == random(1) && random(1) != random(2) && random(1).lines().count() == 3);
    folder.refuses("tss solve g.txt -a core --improve 1", "--algorithm auto");
}

#[test]
fn repeated_runs_give_the_mean_and_the_deviation_of_single_ones() {
    let folder = Folder::new();
    folder.ok("tss generate gnp --nodes 200 --p 0.05 -o g.txt");
    let size =
        |seed| folder.json(&format!("tss solve g.txt -t random:{seed} -a tss"))["size"].as_f64().unwrap();
    let sizes = [4, 5, 6].map(size);
    let mean = sizes.iter().sum::<f64>() / 3.0;
    let deviation = (sizes.iter().map(|size| (size - mean).powi(2)).sum::<f64>() / 2.0).sqrt();
    let results = &folder.json("tss compare g.txt -t random:4,majority -a tss --runs 3")["results"];
    let is_near = |found: &Value, expected: f64| (found.as_f64().unwrap() - expected).abs() < 1e-9;
    assert!(
        deviation > 0.0 && is_near(&results[0]["mean"], mean) && is_near(&results[0]["deviation"], deviation)
    );
    assert_members(&results[1], &json!({ "runs": 1, "deviation": 0.0 }));
}

#[test]
fn the_record_of_a_run_repeats_it() {
    let folder = Folder::new();
    folder.ok("tss generate gnp --nodes 60 --p 0.1 -o g.txt");
    let first = folder.json("tss solve g.txt -a random --seed 7 --cover 0.5 --directed");
    let options = first["run"]["options"].as_object().unwrap();
    let flag = |(name, value): (&String, &Value)| match value {
        Value::String(text) if name == "graph" => Some(text.clone()),
        Value::String(text) => Some(format!("--{name}={text}")),
        Value::Bool(true) if name != "json" => Some(format!("--{name}")),
        _ => None,
    };
    let again =
        folder.json(&format!("tss solve {}", options.iter().filter_map(flag).collect::<Vec<_>>().join(" ")));
    assert_eq!((&again["seeds"], &again["run"]["checksum"]), (&first["seeds"], &first["run"]["checksum"]));
    assert_ne!(folder.json("tss solve g.txt -a tss")["run"]["checksum"], first["run"]["checksum"]);
}
