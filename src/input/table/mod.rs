//! The one table reader: the tokenizer, the spelling of labels, and the guesses about a table.
//!
//! A [`Table`] is text, or typed cells that `source` writes as text. All guesses rest on a
//! [`Sample`] of its first rows. `delimiter` and `header` find the rows of data, `profile` describes
//! their columns, and `endpoints` chooses two and judges the choice. `layout` gathers the result
//! for an edge list, and `list_layout` guesses for a table of nodes, whose rows `list` reads.

mod delimiter;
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
mod weights;

pub(super) use delimiter::{sniff_delimiter, stated_delimiter};
pub(crate) use headings::Quantity;
pub(super) use headings::names_endpoints;
pub(super) use layout::{EdgeTable, Layout, list_items};
pub(crate) use list::{Entry, List};
pub(crate) use list_layout::ListKind;
pub(super) use list_layout::{Find, flag};
pub(super) use number::{Decimals, count, is_amount, is_number, whole_number};
pub(super) use preamble::{Counts, Preamble};
pub(crate) use rows::shown;
pub(super) use rows::{BLANKS, Dialect, Field, Row, Rows, before_dictionary, for_each_row};
pub(super) use sample::{Sample, SampleRow, spelling};
pub(super) use source::{Cells, Table};
pub use spelling::quote_label;
pub(super) use spelling::{Speller, Spelling, is_numbers};
pub(super) use weights::{WeightField, attribute};
#[allow(unused_imports, reason = "only readers behind features use these")]
pub(super) use {
    headings::{folder_keys, is_heading, names_a_pair, squash},
    source::{Producer, Spool},
};
