//! A table as an Excel workbook of one sheet. Text stands in its own cell, so that nothing is held back.

use std::fmt::Write as _;
use std::io::{self, BufWriter, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::{Cell, Rows};
use crate::output::refusal;

pub(super) const MOST_ROWS: u32 = 1 << 20;
/// The most UTF-16 units in a cell.
const MOST_TEXT: usize = 32_767;
/// Spreadsheets keep 15 digits of a number.
const LARGEST_EXACT: i128 = 999_999_999_999_999;

const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8" standalone="yes"?>"#;
const SCHEMAS: &str = "http://schemas.openxmlformats.org";
const TYPES: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml";

pub(super) fn write(out: &mut impl Write, rows: &Rows) -> io::Result<()> {
    let has_numbers = rows.has_integer_labels(-LARGEST_EXACT..=LARGEST_EXACT)?;
    let mut zip = ZipWriter::new_stream(out);
    for (name, content) in fixed_parts() {
        zip.start_file(name, SimpleFileOptions::default())?;
        write!(zip, "{DECLARATION}{content}")?;
    }
    zip.start_file("xl/worksheets/sheet1.xml", SimpleFileOptions::default())?;
    let mut sheet = BufWriter::new(&mut zip);
    write!(
        sheet,
        r#"{DECLARATION}<worksheet xmlns="{SCHEMAS}/spreadsheetml/2006/main"><sheetData><row r="1">"#
    )?;
    for (column, heading) in ('A'..).zip(rows.headings()) {
        write_text(&mut sheet, column, 1, heading)?;
    }
    let mut row = 1;
    rows.for_each(|label, cells| {
        row += 1;
        write!(sheet, r#"</row><row r="{row}">"#)?;
        if has_numbers {
            write!(sheet, r#"<c r="A{row}"><v>{label}</v></c>"#)?;
        } else {
            write_text(&mut sheet, 'A', row, &label.to_string())?;
        }
        ('B'..).zip(cells).try_for_each(|(column, cell)| match cell {
            Cell::Truth(truth) => {
                write!(sheet, r#"<c r="{column}{row}" t="b"><v>{}</v></c>"#, u8::from(truth))
            }
            Cell::Count(None) => Ok(()),
            Cell::Count(Some(count)) => write!(sheet, r#"<c r="{column}{row}"><v>{count}</v></c>"#),
            Cell::Chance(chance) => write!(sheet, r#"<c r="{column}{row}"><v>{chance}</v></c>"#),
            Cell::Amount(amount) => write!(sheet, r#"<c r="{column}{row}"><v>{amount}</v></c>"#),
        })
    })?;
    write!(sheet, "</row></sheetData></worksheet>")?;
    sheet.flush()?;
    drop(sheet);
    zip.finish()?;
    Ok(())
}

/// The parts that lead a reader to the sheet.
fn fixed_parts() -> [(&'static str, String); 4] {
    let relation = |kind: &str, target: &str| {
        format!(
            r#"<Relationships xmlns="{SCHEMAS}/package/2006/relationships"><Relationship Id="rId1" Type="{SCHEMAS}/officeDocument/2006/relationships/{kind}" Target="{target}"/></Relationships>"#
        )
    };
    let types = format!(
        r#"<Types xmlns="{SCHEMAS}/package/2006/content-types"><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/><Default Extension="xml" ContentType="application/xml"/><Override PartName="/xl/workbook.xml" ContentType="{TYPES}.sheet.main+xml"/><Override PartName="/xl/worksheets/sheet1.xml" ContentType="{TYPES}.worksheet+xml"/></Types>"#
    );
    let book = format!(
        r#"<workbook xmlns="{SCHEMAS}/spreadsheetml/2006/main" xmlns:r="{SCHEMAS}/officeDocument/2006/relationships"><sheets><sheet name="nodes" sheetId="1" r:id="rId1"/></sheets></workbook>"#
    );
    [
        ("[Content_Types].xml", types),
        ("_rels/.rels", relation("officeDocument", "xl/workbook.xml")),
        ("xl/workbook.xml", book),
        ("xl/_rels/workbook.xml.rels", relation("worksheet", "worksheets/sheet1.xml")),
    ]
}

fn write_text(sheet: &mut impl Write, column: char, row: u32, text: &str) -> io::Result<()> {
    if text.encode_utf16().count() > MOST_TEXT {
        let cause =
            format!("the label {text:.40}… is longer than the {MOST_TEXT} characters that a cell holds");
        return Err(refusal(cause, "end the name of --table in .parquet, .tsv or .csv"));
    }
    let mut escaped = String::new();
    for (at, c) in text.char_indices() {
        match c {
            '&' | '<' | '>' | '\r' => write!(escaped, "&#{};", u32::from(c)),
            '\t' | '\n' => escaped.write_char(c),
            // The format spells a character that XML forbids as `_x0001_`, and so must guard such text too.
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => write!(escaped, "_x{:04X}_", u32::from(c)),
            '_' if is_escape(&text[at..]) => escaped.write_str("_x005F_"),
            _ => escaped.write_char(c),
        }
        .expect("a String takes any text");
    }
    write!(sheet, r#"<c r="{column}{row}" t="inlineStr"><is><t xml:space="preserve">{escaped}</t></is></c>"#)
}

fn is_escape(text: &str) -> bool {
    matches!(text.as_bytes().first_chunk::<7>(), Some([b'_', b'x', digits @ .., b'_']) if digits.iter().all(u8::is_ascii_hexdigit))
}
