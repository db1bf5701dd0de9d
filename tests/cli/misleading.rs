//! Answers that are right for what was asked, and would still mislead without a word.

use serde_json::json;

use crate::{Folder, assert_members};

#[test]
fn nodes_that_start_by_themselves_are_counted() {
    let folder = Folder::new();
    folder.write("g", "1 2\n2 3\n4 3\n");
    folder.write("none", "");
    for command in ["solve g", "verify g none"] {
        let found = folder.json(&format!("tss {command} --directed"));
        assert_members(&found, &json!({ "size": 0, "spontaneous": { "nodes": 2, "active": 4 } }));
        assert!(found["warnings"].to_string().contains("--spontaneous no"), "{found}");
    }
    assert_members(
        &folder.json("tss solve g --directed --spontaneous yes"),
        &json!({ "size": 0, "warnings": [] }),
    );
    assert_members(
        &folder.json("tss solve g --directed --spontaneous no"),
        &json!({ "size": 2, "warnings": [] }),
    );
}

#[test]
fn the_summary_says_who_influences_whom() {
    let folder = Folder::new();
    folder.write("g", "follower,followee\nann,bo\nbo,ann\n");
    let err = folder.ok("tss-convert g --directed -o a.tss").err;
    assert!(err.contains("\"follower\" influences column \"followee\""), "{err}");
    assert!(err.contains("--columns followee,follower"), "{err}");
    assert_eq!(
        folder.json("tss-convert g --directed --columns followee,follower -o b.tss")["warnings"],
        json!([])
    );
}

#[test]
fn a_column_of_a_table_can_be_chosen() {
    let folder = Folder::new();
    folder.write("g", "a b\n");
    folder.write("t.csv", "node,cost,fee,need\na,1,\"1,250.5\",1\nb,2,\"1,000\",0.3\n");
    assert_members(&folder.json("tss solve g --costs file:t.csv"), &json!({ "seeds": ["a"], "cost": 1 }));
    for column in ["fee", "FEE", "3"] {
        let found = folder.json(&format!("tss solve g --costs file:t.csv#{column}"));
        assert_members(&found, &json!({ "seeds": ["b"], "cost": 1000 }));
    }
    folder.refuses("tss solve g --costs file:t.csv#rent", "no column \"rent\"");
    folder.refuses("tss solve g --costs file:t.csv#fee -o t.csv", "same file");
    folder.refuses("tss solve g --threshold file:t.csv#need", "shares:");
    folder.write("t.csv#fee", "a 5\nb 6\n");
    assert_members(&folder.json("tss solve g --costs file:t.csv#fee"), &json!({ "cost": 5 }));
}
