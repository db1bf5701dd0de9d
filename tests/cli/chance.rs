//! Uncertain thresholds, seeds that decline, and the standard models.

use serde_json::{Value, json};

use crate::{Folder, assert_members};

/// A folder with `g`, a hub `h` with the leaves 1 to 4, and with `s`, a list of that hub.
fn star() -> Folder {
    let folder = Folder::new();
    folder.write("g", "source,target\nh,a\nh,b\nh,c\nh,d\n");
    folder.write("s", "h\n");
    folder
}

#[track_caller]
fn assert_mean(found: &Value, expected: f64) {
    let [mean, error] = ["mean", "error"].map(|key| found["estimate"][key].as_f64().unwrap());
    assert!((mean - expected).abs() <= 4.0 * error + 1e-9 && error < 0.1, "{found}");
}

#[test]
fn verify_gives_the_expected_reach_and_each_nodes_chance() {
    let folder = star();
    folder.write("p.csv", "node,yes\nh,0.25\n");
    for (flags, expected) in [
        ("--accept 0.5", 2.5),
        ("--transmit 0.25", 2.0),
        ("--accept 0.5 --transmit 0.5", 1.5),
        ("--accept file:p.csv#yes --default-accept 1", 1.25),
        ("--model lt", 5.0),
        ("--model ic --within 0", 1.0),
    ] {
        assert_mean(&folder.json(&format!("tss verify g s --budget 1 --scenarios 4000 {flags}")), expected);
    }
    folder.write("s", "a\n");
    folder.ok("tss verify g s --budget 1 --model ic --scenarios 4000 --rounds r.csv --plot p.svg");
    let chances = folder.read("r.csv");
    let chance = |label: &str| {
        chances.lines().find_map(|line| line.strip_prefix(label)).unwrap().parse::<f64>().unwrap()
    };
    assert!(chance("a,") == 1.0 && (chance("h,") - 0.25).abs() < 0.03, "{chances}");
    assert!(folder.read("p.svg").contains("</svg>"));
    assert_eq!(folder.run("tss verify g s --model ic --cover 0.9").status, Some(1));
}

#[test]
fn solve_finds_the_hub_and_certifies_it_where_it_can() {
    let folder = star();
    let found = folder.json("tss solve g --model ic --budget 1 --bound");
    assert_members(&found, &json!({ "seeds": ["h"], "methods": ["reverse sampling"] }));
    assert_mean(&found, 5.0);
    assert!(
        found["confidence"].as_f64() > Some(0.5) && found["value_bound"].as_f64() >= Some(5.0),
        "{found}"
    );

    let found = folder.json("tss solve g --threshold uniform:0.4-0.6 --accept 0.9 --cover 0.8 --bound");
    assert_members(&found, &json!({ "seeds": ["h"], "lower_bound": null }));
    assert_mean(&found, 4.5);
    assert!(found["notes"].to_string().contains("no guarantee"), "{found}");
    assert_eq!(
        folder.json("tss compare g --model lt --budget 1,2 --plot c.svg")["results"]
            .as_array()
            .unwrap()
            .len(),
        4
    );
}

#[test]
fn a_brittle_set_is_named_as_one() {
    let folder = Folder::new();
    folder.ok("tss generate clique --nodes 200 -o g");
    let found = folder.json("tss solve g");
    assert!(found["stress"]["mean"].as_f64() < Some(100.0), "{found}");
    assert!(found["notes"].to_string().contains("--accept 0.95"), "{found}");
    assert_eq!(folder.json("tss solve g --algorithm tss")["stress"], Value::Null);
}

#[test]
fn what_cannot_be_meant_is_refused() {
    let folder = star();
    for (flags, words) in [
        ("--accept 1.5 --budget 1", "0 to 1"),
        ("--threshold uniform:0.6-0.4 --budget 1", "as in 0.4-0.6"),
        ("--accept 0.5", "--cover"),
        ("--accept 0.5 --budget 1 --algorithm tss", "--algorithm auto"),
        ("--transmit weights --budget 1", "--weights"),
        ("--accept 0.1 --cover 0.99", "no set meets the cover"),
    ] {
        folder.refuses(&format!("tss solve g {flags}"), words);
    }
}
