//! The table of formats: each one's names, endings, signature and reader.

use std::fmt;
use std::str::FromStr;

use super::signatures::{self as sign, Glance};
use super::{adjacency, dimacs, edge_list, gexf, gml, graphml, matrix, matrix_market, metis, npy, npz};
use super::{pajek, sif, tabular, tagged, webgraph};
use crate::basics::error::{Error, Result};
use crate::input::bytes::{Member, Text};
use crate::input::table::{Table, stated_delimiter};
use crate::input::{Format, Job};

pub(super) struct Entry {
    pub format: Format,
    /// The format's name, then the others that it answers to.
    names: &'static [&'static str],
    /// The endings of file names that make a weaker signature enough.
    pub endings: &'static [&'static str],
    pub reader: Reader,
}

#[derive(Clone, Copy)]
pub(super) enum Reader {
    Binary {
        /// Whether a file that begins with these bytes is in the format.
        magic: fn(&[u8]) -> bool,
        read: fn(Member, &mut Job) -> Result<()>,
    },
    Text {
        /// Whether the text says that it is in the format.
        mark: fn(&Text) -> bool,
        /// Whether its first rows have the shape of the format.
        shape: fn(&Glance) -> bool,
        /// Its second argument says that the file was found in a folder or an archive.
        read: fn(Text, bool, &mut Job) -> Result<()>,
    },
}

/// In the order of [`Format`], which is also the order in which signatures are tried.
pub(super) const FORMATS: &[Entry] = &[
    Entry {
        format: Format::EdgeList,
        names: &["edgelist", "edges", "csv", "tsv", "snap", "konect"],
        endings: &[],
        reader: Reader::Text {
            mark: |text| stated_delimiter(text).is_some(),
            shape: |_| false,
            read: |text, part, job| edge_list::read(Table::of_text(text), part, job),
        },
    },
    Entry {
        format: Format::AdjacencyList,
        names: &["adjlist", "adjacency", "adjacencylist"],
        endings: &["adjlist", "adj", "adjacency"],
        reader: Reader::Text {
            mark: |_| false,
            shape: sign::could_be_lists,
            read: |text, _, job| adjacency::read(text, job),
        },
    },
    Entry {
        format: Format::MatrixMarket,
        names: &["mtx", "matrixmarket"],
        endings: &["mtx", "mm"],
        reader: Reader::Text {
            mark: sign::has_banner,
            shape: sign::has_size_line,
            read: |mut text, _, job| matrix_market::read(&mut text, job),
        },
    },
    Entry {
        format: Format::Metis,
        names: &["metis", "chaco"],
        endings: &["graph", "metis", "chaco"],
        reader: Reader::Text {
            mark: |_| false,
            shape: sign::could_be_metis,
            read: |mut text, _, job| metis::read(&mut text, job),
        },
    },
    Entry {
        format: Format::Dimacs,
        names: &["dimacs", "pace"],
        endings: &["col", "clq", "dimacs", "gr"],
        reader: Reader::Text {
            mark: |text| dimacs::has_problem_line(text.sample()),
            shape: |glance| glance.named && glance.first.first().is_some_and(u8::is_ascii_alphabetic),
            read: |mut text, _, job| dimacs::read(&mut text, job),
        },
    },
    Entry {
        format: Format::Pajek,
        names: &["pajek", "net"],
        endings: &[],
        reader: Reader::Text {
            mark: sign::has_vertices_line,
            shape: |_| false,
            read: |mut text, _, job| pajek::read(&mut text, job),
        },
    },
    Entry {
        format: Format::Gml,
        names: &["gml"],
        endings: &["gml"],
        reader: Reader::Text {
            mark: sign::is_gml,
            shape: sign::could_be_gml,
            read: |mut text, _, job| gml::read(&mut text, job),
        },
    },
    Entry {
        format: Format::GraphMl,
        names: &["graphml"],
        endings: &["graphml"],
        reader: Reader::Text {
            mark: |text| sign::xml_root(text) == Some(b"graphml"),
            shape: |glance| glance.named,
            read: |text, _, job| graphml::read(text, job),
        },
    },
    Entry {
        format: Format::Parquet,
        names: &["parquet"],
        endings: &[],
        reader: Reader::Binary {
            // `PAR1` is also a gene, so the Thrift byte after it counts too.
            magic: |head| matches!(head, [b'P', b'A', b'R', b'1' | b'E', next @ ..b' ', ..] if !next.is_ascii_whitespace()),
            read: |member, job| tabular::read(member, Format::Parquet, job),
        },
    },
    Entry {
        format: Format::Gexf,
        names: &["gexf"],
        endings: &[],
        reader: Reader::Text {
            mark: |text| sign::xml_root(text) == Some(b"gexf"),
            shape: |_| false,
            read: |text, _, job| gexf::read(text, job),
        },
    },
    Entry {
        format: Format::WebGraph,
        names: &["webgraph", "bvgraph"],
        endings: &[],
        reader: Reader::Binary { magic: |_| false, read: webgraph::read },
    },
    Entry {
        format: Format::Matrix,
        names: &["matrix", "adjacencymatrix"],
        endings: &[],
        reader: Reader::Text {
            mark: |_| false,
            shape: |_| false,
            read: |text, _, job| matrix::read(Table::of_text(text), job),
        },
    },
    Entry {
        format: Format::Tagged,
        names: &["lg", "gspan"],
        endings: &[],
        reader: Reader::Text {
            mark: |_| false,
            shape: |glance| tagged::is_tagged(glance.words),
            read: |mut text, _, job| tagged::read(&mut text, job),
        },
    },
    Entry {
        format: Format::Json,
        names: &["json", "jsonl", "ndjson", "cyjs"],
        endings: &[],
        reader: Reader::Text { mark: sign::is_json, shape: |_| false, read: tabular::read_json },
    },
    Entry {
        format: Format::Workbook,
        names: &["workbook", "xlsx", "xls", "ods"],
        endings: &[],
        reader: Reader::Binary {
            magic: |head| head.starts_with(b"\xD0\xCF\x11\xE0") || head.starts_with(b"PK\x03\x04"),
            read: tabular::read_workbook,
        },
    },
    Entry {
        format: Format::Arrow,
        names: &["arrow", "feather"],
        endings: &[],
        reader: Reader::Binary {
            magic: |head| head.starts_with(b"ARROW1\0") || head.starts_with(&[0xFF; 4]),
            read: |member, job| tabular::read(member, Format::Arrow, job),
        },
    },
    Entry {
        format: Format::Npy,
        names: &["npy", "numpy"],
        endings: &[],
        reader: Reader::Binary {
            magic: |head| head.starts_with(npy::MAGIC),
            read: |member, job| tabular::read(member, Format::Npy, job),
        },
    },
    Entry {
        format: Format::Sif,
        names: &["sif"],
        endings: &["sif"],
        reader: Reader::Text {
            mark: |_| false,
            // The extended form of Pathway Commons is a table with a header.
            shape: |glance| glance.named && !glance.first.starts_with(b"PARTICIPANT_A"),
            read: |mut text, _, job| sif::read(&mut text, job),
        },
    },
    Entry {
        format: Format::Npz,
        names: &["npz", "scipy"],
        endings: &[],
        reader: Reader::Binary { magic: |_| false, read: npz::read },
    },
];

impl Format {
    /// Every format.
    pub const ALL: &[Format] = &{
        let mut all = [Format::EdgeList; FORMATS.len()];
        let mut index = 0;
        while index < all.len() {
            all[index] = FORMATS[index].format;
            assert!(all[index] as usize == index, "the table is in the order of the formats");
            index += 1;
        }
        all
    };

    pub(super) fn reader(self) -> Reader {
        FORMATS[self as usize].reader
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(FORMATS[*self as usize].names[0])
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Format> {
        let name = text.to_ascii_lowercase().replace(['-', '_', ' '], "");
        let entry = FORMATS.iter().find(|entry| entry.names.contains(&name.as_str()));
        entry.map(|entry| entry.format).ok_or_else(|| {
            let known: Vec<String> = Format::ALL.iter().map(Format::to_string).collect();
            Error::invalid(format!("{text:?} is not a format"), format!("use one of {}", known.join(", ")))
        })
    }
}
