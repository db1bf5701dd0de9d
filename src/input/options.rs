//! The choices that override the reader's guesses.

use std::path::PathBuf;
use std::str::FromStr;

use crate::basics::error::{Error, Result};

/// How to read source files. The default guesses everything from the files themselves.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Keeps directions: the line `a b` means that a influences b. An edge that the file itself
    /// marks as undirected becomes two arcs.
    pub directed: bool,
    /// The format of every input.
    pub format: Option<Format>,
    /// The two columns of a table that hold the endpoints.
    pub columns: Option<Columns>,
    /// Whether an edge list's first row names its columns.
    pub header: Option<bool>,
    /// What separates the fields of an edge list.
    pub delimiter: Option<Delimiter>,
    /// A list of further nodes, one a row, which are kept even if they have no edge.
    pub nodes: Option<PathBuf>,
    /// The encoding of text that has no byte-order mark.
    pub encoding: Option<Encoding>,
    /// What an edge weighs. Without it, any weights in the files are ignored.
    pub weights: Option<Weights>,
    /// The sheet of a workbook: a name in any case, or a position counted from 1.
    pub sheet: Option<String>,
    /// How the weights of repeated edges combine. Without it they add up, with a warning if
    /// every edge seems to be listed twice.
    pub repeats: Option<Repeats>,
    /// The attribute that names the nodes of GraphML, GEXF, GML and JSON.
    pub labels: Option<String>,
}

impl ReadOptions {
    /// The columns that the user names or numbers.
    pub(super) fn column_names(&self) -> impl Iterator<Item = &String> {
        let weights = match &self.weights {
            Some(Weights::Column(name)) => Some(name),
            _ => None,
        };
        self.columns.iter().flat_map(|columns| &columns.0).chain(weights)
    }
}

/// Where the weights of edges come from, parsed from `auto`, `count` or a column.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weights {
    /// The format's own weight; in a table, the column named `weight`, or else the third of three.
    Auto,
    /// 1 a row, so that an edge weighs as often as it is listed.
    Count,
    /// A column or an attribute: a name in any case, or a position counted from 1.
    Column(String),
}

impl FromStr for Weights {
    type Err = Error;

    fn from_str(text: &str) -> Result<Weights> {
        match text.trim() {
            "auto" => Ok(Weights::Auto),
            "count" => Ok(Weights::Count),
            "" => Err(Error::invalid(
                "the name of the weights is empty",
                "give auto, count, or a column's name or position from 1",
            )),
            column => Ok(Weights::Column(column.to_owned())),
        }
    }
}

/// How the weights of repeated edges combine, parsed from `sum` or `max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Repeats {
    /// They add up, as calls or payments do.
    Sum,
    /// The greatest counts, so an edge that is listed both ways keeps its one weight.
    Max,
}

impl FromStr for Repeats {
    type Err = Error;

    fn from_str(text: &str) -> Result<Repeats> {
        match text {
            "sum" => Ok(Repeats::Sum),
            "max" => Ok(Repeats::Max),
            _ => Err(Error::invalid(format!("{text:?} is no way to combine repeats"), "give sum or max")),
        }
    }
}

/// A format of source files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One edge a row: SNAP, KONECT, CSV, TSV and their kin.
    EdgeList,
    /// One node a row, followed by its neighbours.
    AdjacencyList,
    /// Matrix Market.
    MatrixMarket,
    /// METIS, Chaco and DIMACS10.
    Metis,
    /// DIMACS and PACE, which have a `p` line.
    Dimacs,
    /// Pajek.
    Pajek,
    /// Graph Modelling Language.
    Gml,
    /// GraphML.
    GraphMl,
    /// Apache Parquet, if the `parquet` feature is on.
    Parquet,
    /// GEXF.
    Gexf,
    /// WebGraph's BV format: a `.graph` file with a `.properties` file beside it.
    WebGraph,
    /// An adjacency matrix in a table, with or without names.
    Matrix,
    /// The `t`, `v` and `e` lines of graph miners such as gSpan.
    Tagged,
    /// Node-link and Cytoscape JSON, or rows in JSON, if the `json` feature is on.
    Json,
    /// An Excel or OpenDocument workbook, if the `workbook` feature is on.
    Workbook,
    /// Arrow IPC and Feather, if the `arrow` feature is on.
    Arrow,
    /// NumPy's `.npy`.
    Npy,
    /// Cytoscape's simple interaction format.
    Sif,
    /// A sparse matrix that `scipy.sparse.save_npz` wrote.
    Npz,
}

/// The source and target columns, parsed from `A,B`: each a name in any case, or a position
/// counted from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Columns(pub(super) [String; 2]);

impl Columns {
    /// Whether the names of two columns suggest that the target influences the source, as `follower`
    /// and `followee` do.
    pub fn seem_reversed(source: &str, target: &str) -> bool {
        super::table::seem_reversed(source, target)
    }
}

impl FromStr for Columns {
    type Err = Error;

    fn from_str(text: &str) -> Result<Columns> {
        match text.split(',').map(str::trim).collect::<Vec<_>>()[..] {
            [source, target] if !source.is_empty() && !target.is_empty() && source != target => {
                Ok(Columns([source.to_owned(), target.to_owned()]))
            }
            _ => Err(Error::invalid(
                format!("{text:?} does not name two different columns"),
                "give two names or two positions counted from 1, such as source,target or 2,3",
            )),
        }
    }
}

/// A field separator, parsed from one ASCII character or from `tab`, `comma`, `semicolon`, `pipe`
/// or `space`. `space` stands for any run of spaces and tabs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Delimiter(pub(super) u8);

impl FromStr for Delimiter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Delimiter> {
        Ok(Delimiter(match text.to_ascii_lowercase().as_bytes() {
            b"tab" | b"\\t" => b'\t',
            b"space" | b"whitespace" => b' ',
            b"comma" => b',',
            b"semicolon" => b';',
            b"pipe" => b'|',
            &[byte] if !byte.is_ascii_alphanumeric() && !b"\"\r\n\0".contains(&byte) => byte,
            _ => {
                return Err(Error::invalid(
                    format!("{text:?} cannot separate fields"),
                    "give one punctuation character, or tab, space, comma, semicolon or pipe",
                ));
            }
        }))
    }
}

/// A text encoding, parsed from a name of the WHATWG Encoding Standard, such as `windows-1251`,
/// `latin1`, `shift_jis` or `utf-16le`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(super) &'static str);

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(text: &str) -> Result<Encoding> {
        let name = text.to_ascii_lowercase();
        let name = match name.as_str() {
            "latin-1" => "latin1",
            "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp949" => "euc-kr",
            "cp950" => "big5",
            "mac-roman" | "macroman" | "mac_roman" => "macintosh",
            name => name,
        };
        let known = encoding_rs::Encoding::for_label_no_replacement(name.as_bytes());
        known.map(|encoding| Encoding(encoding.name())).ok_or_else(|| {
            Error::invalid(
                format!("{text:?} is not a known encoding"),
                "use a name such as utf-8, utf-16le, windows-1252, windows-1251, shift_jis or gbk",
            )
        })
    }
}
