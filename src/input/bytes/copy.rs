//! The rest of a text in a scratch file, for the readers that need two passes.

use std::io::{Seek, Write};

use super::stream::{Stream, scratch_error, scratch_file};
use super::text::Text;
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::input::ReadReport;

impl Text<'_> {
    /// Takes the rest of the text, and returns a function that opens it anew on each call.
    pub fn copy<'c>(&mut self, context: &'c Context) -> Result<impl Fn() -> Result<Text<'c>> + use<'c>> {
        let mut file = scratch_file(context)?;
        // Empty lines keep the numbers of the others.
        file.write_all(&vec![b'\n'; self.line() as usize - 1]).map_err(scratch_error(context))?;
        while self.peek()?.is_some() {
            file.write_all(self.window()).map_err(scratch_error(context))?;
            self.skip(self.window().len());
        }
        let name = self.name().to_owned();
        Ok(move || {
            let file = (&file).rewind().and_then(|()| file.try_clone()).map_err(scratch_error(context))?;
            let stream = Stream::new(name.clone(), file, context)?;
            Text::new(stream, None, 1, context, &mut ReadReport::default())
        })
    }
}
