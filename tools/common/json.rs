//! A JSON object written member by member, so that a long list never sits in memory.

use std::io::{self, Write};

use serde_json::Value;

/// An object that is open for members.
pub struct Object<W> {
    out: W,
    is_empty: bool,
}

impl<W: Write> Object<W> {
    pub fn open(mut out: W) -> io::Result<Object<W>> {
        out.write_all(b"{")?;
        Ok(Object { out, is_empty: true })
    }

    pub fn put(&mut self, key: &str, value: impl Into<Value>) -> io::Result<()> {
        Ok(serde_json::to_writer(self.member(key)?, &value.into())?)
    }

    /// Writes the key, and leaves the value to the caller.
    pub fn member(&mut self, key: &str) -> io::Result<&mut W> {
        let separator = if std::mem::take(&mut self.is_empty) { "" } else { "," };
        write!(self.out, "{separator}\"{key}\":")?;
        Ok(&mut self.out)
    }

    pub fn close(mut self) -> io::Result<()> {
        self.out.write_all(b"}\n")?;
        self.out.flush()
    }
}
