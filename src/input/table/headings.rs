//! What the names of columns mean. Case, spaces and punctuation in a name do not count.

use std::fmt;

use super::rows::shown;
use crate::basics::error::Error;

const SOURCES: &[&str] = &["source", "src", "from", "start", "origin", "orig", "sender", "quelle", "von"];
const TARGETS: &[&str] = &[
    "target",
    "destination",
    "dest",
    "dst",
    "tgt",
    "trg",
    "to",
    "end",
    "sink",
    "receiver",
    "recipient",
    "ziel",
    "nach",
];

/// Roles that go only with each other.
const ROLES: &[[&str; 2]] = &[
    ["head", "tail"],
    ["subject", "object"],
    ["parent", "child"],
    ["ego", "alter"],
    ["citing", "cited"],
    ["caller", "callee"],
    ["follower", "followee"],
    ["follower", "followed"],
    ["follower", "following"],
    ["user", "friend"],
    ["person", "friend"],
    ["name", "friend"],
    ["node", "neighbour"],
    ["node", "neighbor"],
    ["previous", "next"],
    ["regulator", "target"],
    ["bait", "prey"],
    ["buyer", "seller"],
    ["winner", "loser"],
];

/// Endings that tell two columns of one kind apart.
const ENDINGS: &[[&str; 2]] =
    &[["1", "2"], ["a", "b"], ["u", "v"], ["i", "j"], ["x", "y"], ["0", "1"], ["id", "id1"]];

/// Names for a node, the likeliest to be its key first.
const NODES: &[&str] = &[
    "id",
    "node",
    "nodes",
    "seed",
    "seeds",
    "vertex",
    "vertices",
    "label",
    "labels",
    "name",
    "user",
    "person",
    "account",
    "member",
    "actor",
    "author",
    "character",
    "gene",
    "protein",
    "item",
    "page",
    "key",
];

/// Names for each `Quantity`, the likeliest first.
const AMOUNTS: [&[&str]; 6] = [
    &["threshold", "thresholds", "thresh", "thr", "theta", "t", "tv"],
    &["cost", "costs", "price"],
    &["value", "values", "worth", "benefit", "profit"],
    &["accept", "acceptance", "chance", "probability"],
    &["share", "shares", "fraction", "low"],
    &["high"],
];

/// Names for a column that says which rows are seeds, besides those with `seed` in them.
const FLAGS: &[&str] =
    &["selected", "isselected", "chosen", "picked", "inset", "targetset", "intargetset", "flag"];

/// What pandas, Polars, Spark, DuckDB, Arrow, R and spreadsheets put before the number of a column.
const DEFAULT_STEMS: &[&str] = &[
    "", "column", "column_", "Column", "Column ", "col", "col_", "_c", "_", "f", "field", "field_", "V", "X",
    "Var",
];

/// Words in the names of columns that describe an edge.
const ATTRIBUTES: &[&str] = &[
    "weight",
    "time",
    "date",
    "year",
    "type",
    "rating",
    "score",
    "value",
    "count",
    "cost",
    "length",
    "distance",
    "sign",
    "relation",
    "interaction",
    "remark",
    "comment",
    "amount",
    "edgeid",
];

/// How surely two names are those of the endpoints.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Pairing {
    /// Such as `source` and `target`, or `FromNodeId` and `ToNodeId`.
    Roles,
    /// Such as `node1` and `node2`.
    Nodes,
    /// Such as `u` and `v`, which could as well be labels.
    Endings,
}

/// The letters and digits of a name, in lower case, without the type that Neo4j puts after a colon.
pub(in crate::input) fn squash(name: &str) -> String {
    let (before, after) = name.rsplit_once(':').unwrap_or((name, ""));
    let name = match after.split(['(', '{', '[']).next().unwrap_or(after) {
        role @ ("ID" | "START_ID" | "END_ID") => role,
        "int" | "long" | "float" | "double" | "short" | "boolean" | "string" => before,
        _ => name,
    };
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The words of a name in lower case. A capital begins a word, unless the name has only capitals.
pub(in crate::input) fn words_of(name: &str) -> impl Iterator<Item = String> {
    let splits = |c: char| c.is_uppercase() && name.contains(char::is_lowercase);
    let spaced: String = name.chars().flat_map(|c| [splits(c).then_some(' '), Some(c)]).flatten().collect();
    spaced.split(|c: char| !c.is_alphabetic()).map(str::to_lowercase).collect::<Vec<_>>().into_iter()
}

pub(super) fn is_source_word(text: &str) -> bool {
    SOURCES[..3].iter().any(|word| text.eq_ignore_ascii_case(word))
}

/// Whether a column of this name describes its row. `county` and `candidate` do not.
pub(super) fn is_attribute(name: &str) -> bool {
    let squashed = squash(name);
    let mut words = words_of(name).chain([squashed.clone()]);
    ["t", "ts", "w", "degree", "rank"].contains(&&*squashed)
        || AMOUNTS[0].contains(&&*squashed)
        || ["weight", "time"].iter().any(|word| squashed.contains(word))
        || words.any(|word| ATTRIBUTES.contains(&word.strip_suffix('s').unwrap_or(&word)))
}

/// Whether this is what programs call the column of their row numbers.
pub(super) fn is_index(name: &str) -> bool {
    ["", "index", "unnamed0", "rownr", "indexlevel0"].contains(&&*squash(name))
}

pub(super) fn is_role(name: &str) -> bool {
    let name = squash(name);
    let stem = name.strip_suffix("id").unwrap_or(&name);
    SOURCES.iter().chain(TARGETS).any(|&word| word == stem)
}

/// Whether this is a word that names a column more often than a node.
pub(in crate::input) fn is_heading(name: &str) -> bool {
    let squashed = squash(name);
    let words = ROLES.as_flattened().iter().chain(ATTRIBUTES).chain(AMOUNTS[1..3].iter().copied().flatten());
    node_rank(name).is_some() || is_role(name) || words.into_iter().any(|&word| word == squashed)
}

/// Whether a program gives this name to a column that has none. R calls a vector `x`.
pub(super) fn is_default_name(name: &str) -> bool {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    name == "x" || (DEFAULT_STEMS.contains(&stem) && (1..=4).contains(&(name.len() - stem.len())))
}

/// Whether the names are of that kind, and number the columns in order.
pub(super) fn are_default_names(names: &[String]) -> bool {
    let names = &names[usize::from(is_index(&names[0]))..];
    let stem = names[0].trim_end_matches(|c: char| c.is_ascii_digit());
    let from = |first: usize| names.iter().zip(first..).all(|(name, at)| *name == format!("{stem}{at}"));
    !stem.is_empty() && is_default_name(&names[0]) && (from(0) || from(1))
}

pub(super) fn is_flag_name(name: &str) -> bool {
    let name = squash(name);
    name.contains("seed") || FLAGS.contains(&&*name)
}

/// How well a name suits the column of node labels: lower is better.
pub(super) fn node_rank(name: &str) -> Option<usize> {
    let squashed = squash(name);
    let stem = ["id", "ids", "name", "label"].iter().find_map(|ending| squashed.strip_suffix(ending));
    let marked = ["_id", " id", ".id", "Id", "_ID", " ID"].iter().any(|ending| name.ends_with(ending));
    let known = NODES.iter().position(|&word| word == squashed || Some(word) == stem);
    known.or(marked.then_some(NODES.len()))
}

/// The same for the column of a quantity.
pub(super) fn amount_rank(quantity: Quantity, name: &str) -> Option<usize> {
    let (name, words) = (squash(name), AMOUNTS[quantity as usize]);
    words.iter().position(|&word| word == name).or(name.contains(words[0]).then_some(words.len()))
}

/// What is left of two names that differ only in the given words.
fn residue(names: [&str; 2], words: [&str; 2]) -> Option<String> {
    let (before, after) = names[0].split_once(words[0])?;
    let middle = names[1].strip_prefix(before)?.strip_suffix(after)?;
    (middle == words[1]).then(|| format!("{before}{after}"))
}

/// The columns whose names make the best pair of source and target.
pub(super) fn named_pair(names: &[String]) -> Option<([usize; 2], Pairing)> {
    let names: Vec<String> = names.iter().take(256).map(|name| squash(name)).collect();
    let roles = SOURCES.iter().flat_map(|&source| TARGETS.iter().map(move |&target| [source, target]));
    let roles: Vec<[&str; 2]> = roles.chain(ROLES.iter().copied()).collect();
    let mut found = Vec::new();
    for (source, first) in names.iter().enumerate().filter(|(_, name)| name.contains(char::is_alphabetic)) {
        let roles: Vec<_> = roles.iter().filter(|words| first.contains(words[0])).collect();
        for (target, second) in names.iter().enumerate().filter(|&(target, _)| target != source) {
            let by_role =
                roles.iter().filter_map(|&&words| Some((Pairing::Roles, residue([first, second], words)?)));
            let by_ending = ENDINGS.iter().filter_map(|[one, two]| {
                let bare = |name| Some(str::strip_suffix(name, "id").unwrap_or(name));
                let stems = |a: &str, b: &str| {
                    a.strip_suffix(one).filter(|&stem| Some(stem) == b.strip_suffix(two)).map(str::to_owned)
                };
                let stem = stems(first, second).or_else(|| stems(bare(first)?, bare(second)?))?;
                Some((if node_rank(&stem).is_some() { Pairing::Nodes } else { Pairing::Endings }, stem))
            });
            let letters = ENDINGS.contains(&[first, second]).then(|| (Pairing::Endings, String::new()));
            for (pairing, rest) in by_role.chain(by_ending).chain(letters) {
                if !ATTRIBUTES.iter().any(|word| rest.contains(word)) {
                    let unknown = !rest.is_empty() && node_rank(&rest).is_none();
                    let length = if unknown { 0 } else { rest.len() };
                    // A bare `start` and `end` are often times, so any other pair goes first.
                    found.push((first == "start", pairing, unknown, length, [source, target]));
                }
            }
        }
    }
    found.into_iter().min().map(|(_, pairing, _, _, columns)| (columns, pairing))
}

/// Whether two of the names go together as those of endpoints do.
#[cfg_attr(not(feature = "json"), allow(dead_code, reason = "only JSON asks"))]
pub(in crate::input) fn names_a_pair(names: &[String]) -> bool {
    named_pair(names).is_some()
}

/// Whether the names say surely which columns are the endpoints.
pub(in crate::input) fn names_endpoints(names: &[String]) -> bool {
    named_pair(names).is_some_and(|(_, pairing)| pairing == Pairing::Roles)
}

/// The column that the user means by a position from 1, or else by a name in any case.
pub(super) fn column_named(names: &[String], wanted: &str) -> Option<usize> {
    let position = wanted.parse::<usize>().ok().and_then(|position| position.checked_sub(1));
    let loosely = || names.iter().position(|name| !name.is_empty() && squash(name) == squash(wanted));
    let untyped =
        || names.iter().position(|name| name.split_once(':').is_some_and(|(stem, _)| stem == wanted));
    position.or_else(|| names.iter().position(|name| name == wanted)).or_else(loosely).or_else(untyped)
}

pub(super) fn no_such_column(file: &str, wanted: &str, names: &[String], flag: &str) -> Error {
    let known = match names {
        [] => "the file has no header".to_owned(),
        _ => format!("the columns are {}", shown(names.join(", ").as_bytes())),
    };
    let remedy = format!("give {flag} names from the header, or positions counted from 1");
    Error::input(file, None, format!("there is no column {wanted:?}: {known}"), remedy)
}

/// The columns and values that the folders of a partitioned table hold, as in `day=1/part-0`.
pub(in crate::input) fn folder_keys(path: &str) -> impl Iterator<Item = (&str, &str)> {
    let folders = path.rsplit_once(['/', std::path::MAIN_SEPARATOR]).map_or("", |(folders, _)| folders);
    let keys = folders.split(['/', std::path::MAIN_SEPARATOR]).filter_map(|folder| folder.split_once('='));
    keys.map(|(key, value)| (key.rsplit('(').next().unwrap_or(key), value))
}

/// What a table gives for each node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    Threshold,
    Cost,
    Value,
    /// The chance that a seed takes part.
    Chance,
    /// The share of its sources that a node needs, or the low end of its range.
    Share,
    /// The high end of that range.
    High,
}

impl Quantity {
    /// Whether it goes from 0 to 1.
    pub(crate) fn is_fraction(self) -> bool {
        matches!(self, Quantity::Chance | Quantity::Share | Quantity::High)
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["threshold", "cost", "value", "accept", "share", "high"][*self as usize])
    }
}
