//! Text in rows and fields: the tokenizer, the spelling of labels, and the guesses about a table.

mod delimiter;
mod headings;
mod layout;
mod list;
mod number;
mod rows;
mod sample;
mod spelling;

pub(super) use delimiter::{sniff_delimiter, stated_delimiter};
pub(super) use layout::{Counts, Layout};
pub(crate) use list::{Entry, List, ListKind, Quantity};
pub(super) use number::{count, is_number, whole_number};
pub(super) use rows::{BLANKS, Dialect, Field, Row, Rows};
pub(super) use sample::{Sample, SampleRow};
pub use spelling::quote_label;
pub(crate) use spelling::shown;
pub(super) use spelling::{Speller, Spelling, is_numbers};
#[cfg(feature = "parquet")]
pub(super) use {headings::endpoint_columns, layout::chosen_columns};
