//! A first pass over an OpenDocument file. One element can stand for a million rows, and the decoder
//! writes them all out in memory, so their size must be known before it runs.

use std::collections::HashMap;
use std::io::BufRead;

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

/// What the decoder holds for one cell: its value and its formula, each twice while it builds a sheet.
const CELL_BYTES: u64 = 112;

#[derive(Default)]
pub(super) struct Survey {
    /// The memory that all sheets will take.
    pub bytes: u64,
    pub merges: HashMap<String, Vec<Dimensions>>,
}

/// Where the pass is in a sheet.
#[derive(Default)]
struct Sheet {
    name: String,
    /// The first row and the first column after those of the current cell, and how often each repeats.
    next: [u64; 2],
    repeats: [u64; 2],
    /// The same for the last cell that has a value, and the first row that has one.
    extent: [u64; 2],
    top: Option<u64>,
}

impl Sheet {
    /// The memory for so many bytes in the current cell.
    fn repeated(&self, bytes: u64) -> u64 {
        bytes.saturating_mul(self.repeats[0]).saturating_mul(self.repeats[1])
    }

    fn advance(&mut self, axis: usize, repeats: u64) {
        self.repeats[axis] = repeats;
        self.next[axis] = self.next[axis].saturating_add(repeats);
    }

    fn mark_filled(&mut self) {
        self.top.get_or_insert(self.next[0] - self.repeats[0]);
        self.extent = [self.next[0], self.extent[1].max(self.next[1])];
    }
}

pub(super) fn survey(content: impl BufRead) -> Result<Survey, quick_xml::Error> {
    let mut reader = Reader::from_reader(content);
    reader.config_mut().expand_empty_elements = true;
    let (mut survey, mut sheet, mut buffer) = (Survey::default(), Sheet::default(), Vec::new());
    loop {
        buffer.clear();
        let bytes = match reader.read_event_into(&mut buffer)? {
            Event::Start(tag) => open(&tag, &mut sheet, &mut survey),
            Event::Text(text) => sheet.repeated(text.len() as u64),
            Event::End(tag) if tag.name().into_inner() == "table:table" => {
                let Sheet { extent: [rows, columns], top, .. } = std::mem::take(&mut sheet);
                (rows - top.unwrap_or(0)).saturating_mul(columns).saturating_mul(CELL_BYTES)
            }
            Event::Eof => return Ok(survey),
            _ => 0,
        };
        survey.bytes = survey.bytes.saturating_add(bytes);
    }
}

/// Follows the start of an element, and returns the bytes of text that it adds.
fn open(tag: &BytesStart, sheet: &mut Sheet, survey: &mut Survey) -> u64 {
    let value = |name: &str| {
        let attribute = tag.try_get_attribute(name).ok()??;
        attribute.normalized_value(XmlVersion::Implicit1_0).ok()
    };
    let count = |name: &str| value(name).and_then(|count| count.parse::<u64>().ok()).unwrap_or(1);
    match tag.name().into_inner() {
        "table:table" => sheet.name = value("table:name").unwrap_or_default().into_owned(),
        "table:table-row" => {
            sheet.advance(0, count("table:number-rows-repeated"));
            (sheet.next[1], sheet.repeats[1]) = (0, 0);
        }
        "table:table-cell" | "table:covered-table-cell" => {
            let start = [sheet.next[0] - sheet.repeats[0], sheet.next[1]].map(|at| at as u32);
            sheet.advance(1, count("table:number-columns-repeated"));
            if let Some(more) = count("table:number-rows-spanned").checked_sub(1).filter(|&more| more > 0) {
                let end = (start[0].saturating_add(more as u32), start[1]);
                survey
                    .merges
                    .entry(sheet.name.clone())
                    .or_default()
                    .push(Dimensions { start: start.into(), end });
            }
            let has_value = |key: &str| key.starts_with("office:") || key == "table:formula";
            let values = tag.attributes().flatten().filter(|attribute| has_value(attribute.key.into_inner()));
            if let Some(bytes) = values.map(|attribute| attribute.value.len() as u64).max() {
                sheet.mark_filled();
                return sheet.repeated(bytes);
            }
        }
        "text:s" => return sheet.repeated(count("text:c")),
        _ => {}
    }
    0
}
