//! What a table says about the directions of its edges: in a column, or in the names of its endpoints.

use super::headings::squash;
use super::list_layout::flag;

/// Parts of the names of columns for those who take in what others put out, and for those others.
const AUDIENCES: &[&str] = &["follower", "subscriber", "citing", "citer", "retweeter", "retweeting"];
const ORIGINS: &[&str] = &[
    "followee",
    "followed",
    "following",
    "follows",
    "subscribed",
    "subscribes",
    "subscription",
    "cited",
    "cites",
    "retweeted",
    "retweets",
];

/// A column that says of each edge whether it has a direction.
#[derive(Clone, Copy, Debug)]
pub(in crate::input) struct DirectionColumn {
    pub column: usize,
    /// What `true` in it means: whether the edge is directed. Gephi's `Type` has words.
    truth: Option<bool>,
}

impl DirectionColumn {
    pub(super) fn find(names: &[String]) -> Option<DirectionColumn> {
        let meanings = [("directed", Some(true)), ("undirected", Some(false)), ("type", None)];
        meanings.into_iter().find_map(|(wanted, truth)| {
            Some(DirectionColumn { column: names.iter().position(|name| squash(name) == wanted)?, truth })
        })
    }

    /// Whether the edge with this cell is directed, if the cell says so.
    #[inline]
    pub fn says(self, cell: &[u8]) -> Option<bool> {
        match self.truth {
            Some(truth) => flag(cell).filter(|_| !cell.is_empty()).map(|marked| marked == truth),
            None if cell.eq_ignore_ascii_case(b"directed") => Some(true),
            None => cell.eq_ignore_ascii_case(b"undirected").then_some(false),
        }
    }
}

/// Whether this is such a name, and not a label that merely has one in it.
pub(super) fn is_direction_name(name: &str) -> bool {
    let name = squash(name);
    let mut endings = AUDIENCES.iter().chain(ORIGINS).filter_map(|word| name.strip_prefix(word));
    endings.any(|ending| ["", "s", "id", "by", "to", "user"].contains(&ending))
}

/// Whether a column of this name holds those who are influenced, if the name says so.
fn is_audience(name: &str) -> Option<bool> {
    let name = squash(name);
    let has = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
    if has(AUDIENCES) {
        return Some(true);
    }
    // `cited_by` turns `cited` round.
    has(ORIGINS).then(|| name.ends_with("by") || name.ends_with("byid"))
}

/// Whether the names suggest that the target influences the source.
pub(in crate::input) fn seem_reversed(source: &str, target: &str) -> bool {
    matches!(
        (is_audience(source), is_audience(target)),
        (Some(true), None | Some(false)) | (None, Some(false))
    )
}
