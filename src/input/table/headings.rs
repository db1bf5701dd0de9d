//! What the names of columns mean. Case, spaces and punctuation in a name do not count.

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

const THRESHOLDS: &[&str] = &["threshold", "thresholds", "thresh", "thr", "theta", "t", "tv", "value"];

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
    "unnamed",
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

pub(super) fn squash(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub(super) fn is_source_word(text: &str) -> bool {
    SOURCES[..3].iter().any(|word| text.eq_ignore_ascii_case(word))
}

fn is_attribute(name: &str) -> bool {
    name.is_empty() || name == "index" || ATTRIBUTES.iter().any(|word| name.contains(word))
}

/// How well a name suits the column of node labels: lower is better.
pub(super) fn node_rank(name: &str) -> Option<usize> {
    let squashed = squash(name);
    let stem = ["id", "ids", "name", "label"].iter().find_map(|ending| squashed.strip_suffix(ending));
    let marked = ["_id", " id", ".id", "Id", "_ID", " ID"].iter().any(|ending| name.ends_with(ending));
    let known = NODES.iter().position(|&word| word == squashed || Some(word) == stem);
    known.or(marked.then_some(NODES.len()))
}

/// The same for the column of thresholds.
pub(super) fn threshold_rank(name: &str) -> Option<usize> {
    let name = squash(name);
    THRESHOLDS.iter().position(|&word| word == name).or(name.contains("threshold").then_some(1))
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
                if rest.is_empty() || !is_attribute(&rest) {
                    let unknown = !rest.is_empty() && node_rank(&rest).is_none();
                    // A bare `start` and `end` are often times, so any other pair goes first.
                    found.push((first == "start", pairing, unknown, rest.len(), [source, target]));
                }
            }
        }
    }
    found.into_iter().min().map(|(_, pairing, _, _, columns)| (columns, pairing))
}

/// The source and target columns under a header, and whether there was no other likely choice.
pub(in crate::input) fn endpoint_columns(names: &[String]) -> ([usize; 2], bool) {
    let others: Vec<usize> =
        (0..names.len()).filter(|&column| !is_attribute(&squash(&names[column]))).collect();
    match (named_pair(names), &others[..]) {
        (Some((columns, Pairing::Roles | Pairing::Nodes)), _) => (columns, true),
        (Some((columns, _)), _) if columns[0] <= 1 || others.len() <= 3 => (columns, true),
        (_, &[source, target, ref rest @ ..]) => ([source, target], rest.is_empty()),
        _ if names.len() > 2 && names[0].is_empty() => ([1, 2], names.len() == 3),
        _ => ([0, 1], names.len() < 2),
    }
}
