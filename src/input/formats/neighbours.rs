//! What adjacency lists and matrices share: they may or may not list each edge under both its ends.
//!
//! That matters only to the weights of an undirected graph. There a first pass finds out, and an
//! edge of a symmetric file counts once.

use std::cmp::Ordering;

use crate::basics::error::Result;
use crate::basics::label::Key;
use crate::basics::weight::Weight;
use crate::input::Job;

/// Takes a node, alone or with one of its neighbours.
pub(super) type Visit<'v> = dyn FnMut(Key, Option<(Key, Weight)>) -> Result<()> + 'v;

/// Emits what `read` finds in `source`. For two passes, `copy` gives a way to open the source anew.
pub(super) fn emit<S, Reopen: Fn() -> Result<S>>(
    mut source: S,
    copy: impl FnOnce(&mut S) -> Result<Reopen>,
    job: &mut Job,
    mut read: impl FnMut(&mut S, &mut Visit) -> Result<()>,
) -> Result<()> {
    let mut symmetric = false;
    if job.options.weights.is_some() && !job.options.directed {
        let reopen = copy(&mut source)?;
        // The two entries of an edge cancel, and other hashes almost never do.
        let mut balance = 0u64;
        read(&mut reopen()?, &mut |node, entry| {
            if let Some((other, weight)) = entry {
                let hash = node.min(other).digest(node.max(other).digest(weight.to_bits()));
                balance = balance.wrapping_add(hash.wrapping_mul(node.cmp(&other) as i64 as u64));
            }
            Ok(())
        })?;
        (source, symmetric) = (reopen()?, balance == 0);
    }
    if symmetric {
        job.report.detect("each edge is listed under both its nodes, and counts once");
    }
    let emitted = job.emit(|emitter, _| {
        read(&mut source, &mut |node, entry| match entry {
            None => emitter.node(node),
            Some((other, _)) if symmetric && node.cmp(&other) == Ordering::Greater => Ok(()),
            Some((other, weight)) => emitter.weighted_edge(node, other, weight, false),
        })
    });
    emitted.map(drop)
}
