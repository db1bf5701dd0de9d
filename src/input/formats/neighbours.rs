//! What adjacency lists and matrices share: they may or may not list each edge under both its ends.
//!
//! That matters only to the weights of an undirected graph. There a first pass finds out, and an
//! edge of a symmetric file counts once.

use std::cmp::Ordering;
use std::fs::File;
use std::io::{Seek, Write};

use crate::context::Context;
use crate::error::Result;
use crate::input::bytes::{Stream, Text, scratch_error, scratch_file};
use crate::input::{Job, ReadReport};
use crate::label::Key;
use crate::weight::Weight;

/// Takes a node, alone or with one of its neighbours.
pub(super) type Visit<'v> = dyn FnMut(Key, Option<(Key, Weight)>) -> Result<()> + 'v;

/// Emits what `read` finds in the text. It may be called twice.
pub(super) fn emit(
    text: Text,
    job: &mut Job,
    mut read: impl FnMut(&mut Text, &mut Visit) -> Result<()>,
) -> Result<()> {
    let (mut text, mut symmetric, context) = (text, false, job.context);
    if job.options.weights.is_some() && !job.options.directed {
        let copy = Copy::new(&mut text, context)?;
        // The two entries of an edge cancel, and other hashes almost never do.
        let mut balance = 0u64;
        read(&mut copy.text(context)?, &mut |node, entry| {
            if let Some((other, weight)) = entry {
                let hash = node.min(other).digest(node.max(other).digest(weight.to_bits()));
                balance = balance.wrapping_add(hash.wrapping_mul(node.cmp(&other) as i64 as u64));
            }
            Ok(())
        })?;
        (text, symmetric) = (copy.text(context)?, balance == 0);
    }
    if symmetric {
        job.report.detect("each edge is listed under both its nodes, and counts once");
    }
    let emitted = job.emit(|emitter, _| {
        read(&mut text, &mut |node, entry| match entry {
            None => emitter.node(node),
            Some((other, _)) if symmetric && node.cmp(&other) == Ordering::Greater => Ok(()),
            Some((other, weight)) => emitter.weighted_edge(node, other, weight, false),
        })
    });
    emitted.map(drop)
}

/// The rest of a text in a scratch file, from which it can be read again and again.
pub(super) struct Copy {
    name: String,
    file: File,
}

impl Copy {
    pub fn new(text: &mut Text, context: &Context) -> Result<Copy> {
        let mut file = scratch_file(context)?;
        // Empty lines keep the numbers of the others.
        file.write_all(&vec![b'\n'; text.line() as usize - 1]).map_err(scratch_error(context))?;
        while text.peek()?.is_some() {
            file.write_all(text.window()).map_err(scratch_error(context))?;
            text.skip(text.window().len());
        }
        Ok(Copy { name: text.name().to_owned(), file })
    }

    pub fn text<'a>(&self, context: &'a Context) -> Result<Text<'a>> {
        let file =
            (&self.file).rewind().and_then(|()| self.file.try_clone()).map_err(scratch_error(context))?;
        let stream = Stream::new(self.name.clone(), file, context)?;
        Text::new(stream, None, 1, context, &mut ReadReport::default())
    }
}
