//! NumPy's `.npy`: an array of one or two dimensions, as a table with no header. An array of two
//! long rows, which is how PyTorch Geometric keeps edges, is transposed.

use std::fs::File;
use std::io::Read;

use super::decoder::damaged;
use crate::context::{Context, Unit};
use crate::error::{Error, Result};
use crate::input::table::{Cells, Table, attribute, count, shown};
use crate::sys;

const FORMAT: &str = "NumPy";

/// NumPy itself reads no longer header.
const MAX_HEADER_BYTES: u64 = 10_000;

/// Bytes that are read at a time, unless one row is longer.
const BLOCK_BYTES: u64 = 256 << 10;

/// The type of an element, such as `<i8`.
#[derive(Clone, Copy)]
struct Element {
    big_endian: bool,
    kind: u8,
    bytes: u64,
}

pub(super) fn open<'a>(name: &str, mut file: File, context: &'a Context) -> Result<Table<'a>> {
    let mut head = Vec::new();
    file.by_ref()
        .take(12 + MAX_HEADER_BYTES)
        .read_to_end(&mut head)
        .map_err(|error| damaged(name, FORMAT, error))?;
    let (start, header) = match head[..] {
        [_, _, _, _, _, _, 1, _, a, b, ..] => (10, usize::from(u16::from_le_bytes([a, b]))),
        [_, _, _, _, _, _, 2 | 3, _, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d]) as usize),
        _ => return Err(damaged(name, FORMAT, "its version is unknown")),
    };
    let header =
        head.get(start..start + header).ok_or_else(|| damaged(name, FORMAT, "its header is not whole"))?;
    let (start, value) = ((start + header.len()) as u64, |key| attribute(header, key).unwrap_or_default());
    let element = Element::parse(value("descr")).ok_or_else(|| {
        let cause = format!("the array's type {} is neither numbers nor text", shown(value("descr")));
        Error::input(name, None, cause, "convert it with astype(int), astype(float) or astype(str)")
    })?;
    let shape =
        value("shape").split(|&byte| byte == b',').map(<[u8]>::trim_ascii).filter(|size| !size.is_empty());
    let by_column = value("fortran_order") == b"True";
    let (rows, columns, by_column) = match shape.map(count).collect::<Vec<_>>()[..] {
        [Some(rows)] => (rows, 1, false),
        [Some(2), Some(columns @ 4..)] => (columns, 2, !by_column),
        [Some(2), Some(3)] if element.kind != b'f' => {
            let cause = "an array of 2 by 3 could be two edges with weights, or three edges";
            return Err(Error::input(name, None, cause, "save it as text with a header"));
        }
        [Some(rows), Some(columns @ 1..)] => (rows, columns, by_column),
        _ => {
            return Err(Error::input(name, None, "the array has no rows and columns", "save one edge a row"));
        }
    };
    let row_bytes = columns.saturating_mul(element.bytes);
    let length = file.metadata().map_err(|error| damaged(name, FORMAT, error))?.len();
    if rows.checked_mul(row_bytes) != length.checked_sub(start) {
        return Err(damaged(name, FORMAT, "its length does not fit its shape"));
    }
    if row_bytes > BLOCK_BYTES {
        // The row, and its text.
        context.require(row_bytes.saturating_add(columns.saturating_mul(8)), || {
            format!("hold one row of {name}")
        })?;
    }
    let (file_name, mut done, mut block) = (name.to_owned(), 0, Vec::new());
    let producer = move |cells: &mut Cells| {
        context.tick("reading", done, Some(rows), Unit::Items)?;
        let batch = (BLOCK_BYTES / row_bytes).max(1).min(rows - done);
        block.resize((batch * row_bytes) as usize, 0);
        let read = match by_column && batch > 0 {
            true => {
                block.chunks_mut((batch * element.bytes) as usize).zip(0..).try_for_each(|(part, column)| {
                    sys::read_at(&file, part, start + (column * rows + done) * element.bytes)
                })
            }
            false => sys::read_at(&file, &mut block, start + done * row_bytes),
        };
        read.map_err(|error| damaged(&file_name, FORMAT, error))?;
        for row in 0..batch {
            for column in 0..columns {
                let at = if by_column { column * batch + row } else { row * columns + column };
                element.write(cells, &block[(at * element.bytes) as usize..][..element.bytes as usize]);
            }
            cells.end_row();
        }
        done += batch;
        Ok(done < rows)
    };
    Table::of_cells(name, "NumPy array", Some(Vec::new()), Box::new(producer), context)
}

impl Element {
    fn parse(description: &[u8]) -> Option<Element> {
        let [b'\'', order, kind, size @ .., b'\''] = description else { return None };
        let bytes = count(size)?.checked_mul(if *kind == b'U' { 4 } else { 1 })?;
        matches!((kind, bytes), (b'i' | b'u', 1 | 2 | 4 | 8) | (b'f', 4 | 8) | (b'b', 1) | (b'U' | b'S', 1..))
            .then_some(Element { big_endian: *order == b'>', kind: *kind, bytes })
    }

    #[inline]
    fn word(self, bytes: &[u8]) -> u64 {
        let push = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        if self.big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
    }

    #[inline]
    fn write(self, cells: &mut Cells, bytes: &[u8]) {
        let text = match (self.kind, self.bytes) {
            (b'u' | b'b', _) => return cells.integer(self.word(bytes)),
            (b'i', size) => {
                return cells.integer((self.word(bytes) << (64 - 8 * size)) as i64 >> (64 - 8 * size));
            }
            (b'f', 4) => return cells.single(f32::from_bits(self.word(bytes) as u32)),
            (b'f', _) => return cells.double(f64::from_bits(self.word(bytes))),
            (b'U', _) => bytes.chunks(4).map(|unit| char::from_u32(self.word(unit) as u32)).collect(),
            _ => String::from_utf8(bytes.to_vec()).ok(),
        };
        cells.text(text.unwrap_or_default().trim_end_matches('\0'));
    }
}
