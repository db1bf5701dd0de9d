//! A JSON object written member by member, so that a long list never sits in memory.

use std::io::{self, Write};

use serde_json::Value;

use super::text::is_dangerous;

/// Escapes in JSON the characters that are legal there but that a terminal would obey. They occur
/// only within strings, and a serialiser never parts a character between two writes.
pub struct Escaping<W>(W);

impl<W: Write> Write for Escaping<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let text = if bytes.iter().all(|&byte| byte < 0x7F) {
            ""
        } else {
            str::from_utf8(bytes).unwrap_or_default()
        };
        let mut done = 0;
        for (at, c) in text.char_indices().filter(|&(_, c)| c >= '\x7F' && is_dangerous(c)) {
            self.0.write_all(&bytes[done..at])?;
            write!(self.0, "\\u{:04x}", u32::from(c))?;
            done = at + c.len_utf8();
        }
        self.0.write_all(&bytes[done..]).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// An object that is open for members.
pub struct Object<W> {
    out: Escaping<W>,
    is_empty: bool,
}

impl<W: Write> Object<W> {
    pub fn open(mut out: W) -> io::Result<Object<W>> {
        out.write_all(b"{")?;
        Ok(Object { out: Escaping(out), is_empty: true })
    }

    pub fn put(&mut self, key: &str, value: impl Into<Value>) -> io::Result<()> {
        Ok(serde_json::to_writer(self.member(key)?, &value.into())?)
    }

    /// Writes the key, and leaves the value to the caller.
    pub fn member(&mut self, key: &str) -> io::Result<&mut Escaping<W>> {
        let separator = if std::mem::take(&mut self.is_empty) { "" } else { "," };
        write!(self.out, "{separator}\"{key}\":")?;
        Ok(&mut self.out)
    }

    pub fn close(mut self) -> io::Result<()> {
        self.out.write_all(b"}\n")?;
        self.out.flush()
    }
}
