//! The instantaneous codes of a WebGraph bit stream.

use std::io::{self, ErrorKind, Read};

const BUFFER_BYTES: usize = 64 << 10;

/// No number in a graph of 32-bit nodes has more bits, with any code's padding.
const MAX_BITS: u64 = 56;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Code {
    Unary,
    Gamma,
    Delta,
    /// With its shrinking factor, from 1.
    Zeta(u64),
    Nibble,
}

/// Reads bits from the highest of each byte to the lowest, or the other way if `LITTLE`.
pub(super) struct BitReader<R, const LITTLE: bool> {
    reader: R,
    buffer: Vec<u8>,
    /// The bits of `buffer` that were taken, and those that it has. Eight zero bytes follow them.
    taken: usize,
    filled: usize,
    ended: bool,
}

pub(super) fn damaged(what: &str) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, what)
}

impl<R: Read, const LITTLE: bool> BitReader<R, LITTLE> {
    pub fn new(reader: R) -> Self {
        BitReader { reader, buffer: Vec::new(), taken: 0, filled: 0, ended: false }
    }

    #[inline(always)]
    pub fn read(&mut self, code: Code) -> io::Result<u64> {
        match code {
            Code::Unary => self.unary(),
            Code::Gamma => self.gamma(),
            Code::Delta => self.gamma().and_then(|bits| self.after_one(bits)),
            Code::Zeta(factor) => {
                // A minimal binary code for the numbers from 2^low to below 2^(low + factor), less one.
                let low = self.unary()?.saturating_mul(factor);
                let short = self.bits(low.saturating_add(factor - 1))?;
                Ok(if short < 1 << low { short + (1 << low) } else { short << 1 | self.bits(1)? } - 1)
            }
            Code::Nibble => {
                let mut value = 0;
                for _ in 0..MAX_BITS / 3 {
                    let is_last = self.bits(1)? == 1;
                    value = value << 3 | self.bits(3)?;
                    if is_last {
                        return Ok(value);
                    }
                }
                Err(damaged("a number is too long"))
            }
        }
    }

    /// Reads to the end, so that a compressor's checksum is tested.
    pub fn finish(mut self) -> io::Result<()> {
        if self.ended { Ok(()) } else { io::copy(&mut self.reader, &mut io::sink()).map(drop) }
    }

    #[inline(always)]
    fn gamma(&mut self) -> io::Result<u64> {
        self.unary().and_then(|bits| self.after_one(bits))
    }

    /// The number, less one, that is a 1 followed by so many `bits`.
    #[inline(always)]
    fn after_one(&mut self, bits: u64) -> io::Result<u64> {
        Ok((self.bits(bits)? | 1 << bits) - 1)
    }

    #[inline(always)]
    fn unary(&mut self) -> io::Result<u64> {
        let mut zeros = 0;
        loop {
            let word = self.peek()?;
            let run = u64::from(if LITTLE { word.trailing_zeros() } else { word.leading_zeros() });
            if run < MAX_BITS {
                return self.take(run + 1).map(|()| zeros + run);
            }
            self.take(MAX_BITS)?;
            zeros += MAX_BITS;
        }
    }

    #[inline(always)]
    fn bits(&mut self, count: u64) -> io::Result<u64> {
        if count > MAX_BITS {
            return Err(damaged("a number is too long"));
        }
        let word = self.peek()?;
        self.take(count)?;
        Ok(if LITTLE { word & ((1 << count) - 1) } else { word >> 1 >> (63 - count) })
    }

    /// A word that begins with at least the next [`MAX_BITS`].
    #[inline(always)]
    fn peek(&mut self) -> io::Result<u64> {
        if self.taken + 64 > self.filled && !self.ended {
            self.refill()?;
        }
        let bytes = self.buffer[self.taken / 8..].first_chunk().copied().unwrap_or_default();
        let skipped = self.taken % 8;
        Ok(if LITTLE { u64::from_le_bytes(bytes) >> skipped } else { u64::from_be_bytes(bytes) << skipped })
    }

    #[inline(always)]
    fn take(&mut self, count: u64) -> io::Result<()> {
        self.taken += count as usize;
        if self.taken > self.filled { Err(damaged("it ends before its last node")) } else { Ok(()) }
    }

    #[cold]
    fn refill(&mut self) -> io::Result<()> {
        self.buffer.truncate(self.filled / 8);
        self.buffer.drain(..self.taken / 8);
        self.ended =
            self.reader.by_ref().take(BUFFER_BYTES as u64).read_to_end(&mut self.buffer)? < BUFFER_BYTES;
        (self.taken, self.filled) = (self.taken % 8, 8 * self.buffer.len());
        self.buffer.extend([0; 8]);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_words_stand_for_the_numbers_from_0() {
        for (code, words) in [
            (Code::Unary, "1 01 001 0001 00001 000001 0000001 00000001"),
            (Code::Gamma, "1 010 011 00100 00101 00110 00111 0001000"),
            (Code::Delta, "1 0100 0101 01100 01101 01110 01111 00100000"),
            (Code::Zeta(2), "10 110 111 01000 01001 01010 01011 011000"),
            (Code::Zeta(3), "100 1010 1011 1100 1101 1110 1111 0100000"),
            (Code::Nibble, "1000 1001 1010 1011 1100 1101 1110 1111 00011000"),
        ] {
            let bits = words.replace(' ', "").repeat(20_000);
            let byte = |bits: &[u8]| bits.iter().fold(0, |byte, bit| byte << 1 | (bit - b'0'));
            let bytes: Vec<u8> = bits.as_bytes().chunks(8).map(byte).collect();
            let mut reader = BitReader::<_, false>::new(&bytes[..]);
            for expected in
                (0..words.split(' ').count() as u64).cycle().take(20_000 * words.split(' ').count())
            {
                assert_eq!(reader.read(code).unwrap(), expected, "{code:?}");
            }
            assert!(reader.read(code).is_err());
        }
    }
}
