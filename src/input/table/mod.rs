//! The one table reader: rows from text or from typed cells, and the guesses about them.
//!
//! A [`RowSource`] yields the rows: `rows` splits text, and `typed` takes the `cells` of the other
//! formats. All guesses rest on a [`Sample`] of the first rows. `delimiter` and `header` find the
//! rows of data, `profile` describes their columns, and `endpoints` chooses two and judges the choice.
//! `layout` gathers the result for an edge list, and `list_layout` for a table of nodes, whose rows
//! `list` reads.

mod cells;
mod delimiter;
mod direction;
mod edge_table;
mod endpoints;
mod header;
mod headings;
mod layout;
mod list;
mod list_layout;
mod number;
mod preamble;
mod profile;
mod rows;
mod sample;
mod source;
mod spelling;
mod spool;
mod target_lists;
mod typed;
mod weights;

pub(super) use cells::{Cell, Cells};
pub(super) use delimiter::{sniff_delimiter, stated_delimiter};
pub(super) use direction::seem_reversed;
pub(super) use edge_table::EdgeTable;
pub(crate) use headings::Quantity;
pub(super) use headings::names_endpoints;
pub(super) use layout::Layout;
pub(crate) use list::{Entry, List};
pub(crate) use list_layout::ListKind;
pub(super) use list_layout::{Find, flag};
pub(super) use number::{Decimals, count, is_amount, is_number, whole_number};
pub(super) use preamble::{Counts, Preamble};
pub(crate) use rows::shown;
pub(super) use rows::{BLANKS, Dialect, Field, Row, Rows, before_dictionary};
pub(super) use sample::{Sample, SampleRow, spelling};
pub(super) use source::{Batch, Content, RowSource, Table, for_each_row};
pub use spelling::quote_label;
pub(super) use spelling::{Speller, Spelling, is_numbers};
pub(super) use target_lists::list_items;
pub(super) use weights::{WeightField, attribute};
#[allow(unused_imports, reason = "only readers behind features use these")]
pub(super) use {
    headings::{folder_keys, is_heading, names_a_pair, squash, words_of},
    spool::Spool,
    typed::Producer,
};
