//! Costs, goals and weights, from files to verdicts.

use serde_json::json;

use super::{Folder, assert_members};

/// A ring of four, in which two opposite nodes activate the others.
fn ring() -> Folder {
    let folder = Folder::new();
    folder.write("g.txt", "a b\nb c\nc d\nd a\n");
    folder.write("people.csv", "node,threshold,cost,value\na,2,0.1,1\nb,2,5,0\nc,2,0.2,2.5\nd,2,5,1\n");
    folder
}

const PEOPLE: &str = "--threshold file:people.csv --costs file:people.csv --values file:people.csv";

#[test]
fn one_table_gives_all_three_columns_and_amounts_are_exact() {
    let folder = ring();
    let solved = folder.json(&format!("tss solve g.txt {PEOPLE} --budget 0.3 --bound"));
    let expected = json!({"cost": 0.3, "active": 4, "value": 4.5, "total_value": 4.5, "value_bound": 4.5, "optimal": true});
    assert_members(&solved, &expected);
    let short = folder.json(&format!("tss solve g.txt {PEOPLE} --budget 0.29 --algorithm exact"));
    assert_members(&short, &json!({"seeds": ["c"], "value": 2.5, "optimal": true}));

    folder.write("mine.txt", "b\nd\n");
    assert_members(
        &folder.json(&format!("tss verify g.txt mine.txt {PEOPLE}")),
        &json!({"cost": 10, "meets_goal": true}),
    );
    for (flags, words) in
        [("--budget 9", "the budget is 9"), ("--within 0", "not reached"), ("--exclude mine.txt", "excluded")]
    {
        let ended = folder.run(&format!("tss verify g.txt mine.txt {PEOPLE} {flags}"));
        assert!(ended.status == Some(1) && ended.out.contains(words), "{ended:?}");
    }
}

#[test]
fn a_goal_that_is_wrong_or_out_of_reach_is_refused() {
    let folder = ring();
    folder.write("ab.txt", "a\nb\n");
    folder.write("bad.csv", "node,cost\na,1\nb,-2\n");
    folder.write("some.csv", "node,cost\na,1\n");
    for (flags, words) in [
        ("--costs file:bad.csv", "line 3"),
        ("--costs file:some.csv", "--default-cost"),
        ("--include ab.txt --exclude ab.txt", "both included and excluded"),
        ("--include ab.txt --budget 1", "cost 2"),
        ("--exclude ab.txt --threshold const:2", "the most that can be is 2 of the 4 nodes"),
        ("--cover 0.5 --budget 1", "only one"),
        ("--cover 0", "above 0"),
        ("--within 2 --algorithm tss", "--algorithm auto"),
        ("--threshold const:1.5", "--weights"),
        ("--costs file:people.csv -o people.csv", "people.csv"),
    ] {
        folder.refuses(&format!("tss solve g.txt {flags}"), words);
    }
}

#[test]
fn slack_warns_of_self_loops() {
    let folder = Folder::new();
    folder.write("g.txt", "1 2\n2 3\n3 1\n3 4\n4 4\n");
    let solved = folder.json("tss solve g.txt --threshold slack:1");
    assert!(solved["size"] == 1 && solved["warnings"].to_string().contains("self-loop"), "{solved}");
}

#[test]
fn weights_add_up_exactly_and_normalised_ones_reach_one() {
    let folder = Folder::new();
    folder.write("seeds.txt", "a\nb\nc\n");
    let third = "0.3333333333333333";
    for (weights, threshold, active) in [
        (["0.1", "0.7", "0"], "0.8", 4),
        (["0.1", "0.7", "0"], "0.801", 3),
        ([third; 3], "1", 4),
        ([third; 3], "1.00001", 3),
    ] {
        folder.write(
            "g.csv",
            format!("source,target,weight\na,z,{}\nb,z,{}\nc,z,{}\n", weights[0], weights[1], weights[2]),
        );
        folder.write("t.csv", format!("node,threshold\nz,{threshold}\n"));
        let line = "tss verify g.csv seeds.txt --weights auto --threshold file:t.csv --default-threshold degree --json";
        assert!(folder.run(line).out.contains(&format!("\"active\":{active},")), "{weights:?} {threshold}");
    }
}

#[test]
fn scaling_all_weights_changes_nothing_and_equal_ones_are_as_none() {
    let folder = Folder::new();
    let seeds = |weight: &dyn Fn(u32) -> String, flags: &str| {
        let rows = (0..400).map(|i| format!("{},{},{}\n", i % 97, 97 + i * 7 % 53, weight(i)));
        folder.write("g.csv", format!("source,target,weight\n{}", rows.collect::<String>()));
        folder.json(&format!("tss solve g.csv {flags}"))["seeds"].clone()
    };
    for algorithm in ["tss", "greedy", "auto"] {
        let weighted = format!("--algorithm {algorithm} --weights auto");
        let scaled = seeds(&|i| format!("{}e-3", 7 * (1 + i % 5)), &weighted);
        assert_eq!(seeds(&|i| (1 + i % 5).to_string(), &weighted), scaled, "{algorithm}");
        let plain = seeds(&|_| "1".into(), &format!("--algorithm {algorithm}"));
        assert!(seeds(&|_| "2.5".into(), &weighted) == plain && plain != scaled, "{algorithm}");
    }
}

#[test]
fn a_curve_never_turns_back_and_is_drawn_beside_the_highest_degrees() {
    let folder = Folder::new();
    folder.ok("tss generate grid --rows 5 --columns 6 -o g.txt");
    for (flags, axis, measure, rising) in [
        ("--budget 0..6", "budget", "value", true),
        ("--cover 0.2,0.6,1", "cover", "cost", true),
        ("--within 0..3", "within", "cost", false),
    ] {
        let results = folder.json(&format!("tss compare g.txt {flags} --plot curve.svg"))["results"].clone();
        let line = |method: &str| -> Vec<f64> {
            let runs = results
                .as_array()
                .unwrap()
                .iter()
                .filter(|run| run["algorithm"] == method && run[axis].is_number());
            runs.map(|run| run[measure].as_f64().unwrap()).collect()
        };
        let (ours, usual) = (line("auto"), line("highest-degree"));
        assert!(ours.len() > 2 && ours.is_sorted_by(|a, b| if rising { a <= b } else { a >= b }), "{ours:?}");
        let no_worse = ours.iter().zip(&usual).all(|(a, b)| if measure == "value" { a >= b } else { a <= b });
        assert!(
            no_worse && ours != usual && folder.read("curve.svg").contains("highest-degree"),
            "{ours:?} {usual:?}"
        );
    }
    folder.refuses("tss compare g.txt --budget 1..3 --within 1..2", "only one");
}
