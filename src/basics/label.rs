//! The names that nodes have in the user's data.

use std::borrow::Cow;
use std::fmt;

use crate::basics::rng::mix;

/// A node's name in the source data.
///
/// Text that spells a `u64` in plain decimal is that number: `Label::from("7")` equals
/// `Label::from(7)`, while `"007"` and `"-7"` are text. Numbers sort first, by value; text
/// follows, by its bytes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label<'a>(Repr<'a>);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Repr<'a> {
    Number(u64),
    Text(Cow<'a, str>),
}

/// The longest label, in bytes.
pub(crate) const MAX_LABEL_BYTES: usize = 1 << 16;

impl<'a> Label<'a> {
    /// The number, if the label is one.
    #[inline]
    pub fn as_number(&self) -> Option<u64> {
        match self.0 {
            Repr::Number(number) => Some(number),
            Repr::Text(_) => None,
        }
    }

    /// The text, if the label is not a number.
    #[inline]
    pub fn as_text(&self) -> Option<&str> {
        match &self.0 {
            Repr::Number(_) => None,
            Repr::Text(text) => Some(text),
        }
    }

    /// A copy that borrows nothing.
    pub fn into_owned(self) -> Label<'static> {
        Label(match self.0 {
            Repr::Number(number) => Repr::Number(number),
            Repr::Text(text) => Repr::Text(Cow::Owned(text.into_owned())),
        })
    }

    /// The label as a plain value to match on.
    #[inline]
    pub(crate) fn key(&self) -> Key<'_> {
        match &self.0 {
            Repr::Number(number) => Key::Number(*number),
            Repr::Text(text) => Key::Text(text),
        }
    }

    fn from_text(text: Cow<'a, str>) -> Self {
        Label(plain_decimal(text.as_bytes()).map_or(Repr::Text(text), Repr::Number))
    }
}

/// A borrowed [`Label`] for hot loops, with the same order. `Text` never spells a plain `u64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Key<'a> {
    Number(u64),
    Text(&'a str),
}

impl<'a> Key<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        plain_decimal(text.as_bytes()).map_or(Key::Text(text), Key::Number)
    }

    /// A hash that is the same in every release, because `random` thresholds are drawn from it.
    #[inline]
    pub(crate) fn digest(self, seed: u64) -> u64 {
        let start = mix(seed.wrapping_add(1));
        match self {
            Key::Number(number) => mix(start ^ mix(number)),
            Key::Text(text) => {
                text.as_bytes().chunks(8).fold(mix(!start ^ text.len() as u64), |hash, chunk| {
                    mix(hash ^ chunk.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)))
                })
            }
        }
    }

    #[inline]
    pub(crate) fn label(self) -> Label<'a> {
        Label(match self {
            Key::Number(number) => Repr::Number(number),
            Key::Text(text) => Repr::Text(Cow::Borrowed(text)),
        })
    }
}

/// The `u64` whose decimal spelling is exactly `text`.
#[inline]
pub(crate) fn plain_decimal(text: &[u8]) -> Option<u64> {
    if matches!(text, [] | [b'0', _, ..]) {
        return None;
    }
    text.iter().try_fold(0u64, |value, &byte| {
        let digit = byte.is_ascii_digit().then(|| u64::from(byte - b'0'))?;
        value.checked_mul(10)?.checked_add(digit)
    })
}

impl From<u64> for Label<'_> {
    fn from(number: u64) -> Self {
        Label(Repr::Number(number))
    }
}

macro_rules! label_from_integer {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Label<'_> {
            fn from(number: $integer) -> Self {
                u64::try_from(i128::try_from(number).unwrap_or(-1))
                    .map_or_else(|_| number.to_string().into(), Label::from)
            }
        }
    )*};
}
label_from_integer!(u32, usize, i32, i64);

impl<'a> From<&'a str> for Label<'a> {
    fn from(text: &'a str) -> Self {
        Label::from_text(Cow::Borrowed(text))
    }
}

impl From<String> for Label<'_> {
    fn from(text: String) -> Self {
        Label::from_text(Cow::Owned(text))
    }
}

impl fmt::Display for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Number(number) => number.fmt(f),
            Repr::Text(text) => text.fmt(f),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_plain_decimals_are_numbers() {
        assert_eq!(Label::from("7"), Label::from(7));
        assert_eq!(Label::from("18446744073709551615").as_number(), Some(u64::MAX));
        for text in ["007", "-7", "+7", "7.0", "", "18446744073709551616"] {
            assert_eq!(Label::from(text).as_text(), Some(text));
        }
        assert_eq!(Label::from(-7), Label::from("-7"));
        assert!(Label::from(10) > Label::from(9) && Label::from(10) < Label::from("!"));
    }
}
