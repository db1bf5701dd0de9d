//! The character entities with which GML and Pajek spell what a string cannot hold.

/// The names of U+00A0 to U+00FF, which GML takes from HTML.
const LATIN_1: &str = "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr \
    deg plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest \
    Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml \
    ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig \
    agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ecirc euml igrave iacute icirc iuml \
    eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave uacute ucirc uuml yacute thorn yuml";

/// The character of the entity `&name;`.
fn entity(name: &str) -> Option<char> {
    let number =
        |digits: &str, radix| char::from_u32(u32::from_str_radix(digits, radix).ok()?).filter(|&c| c != '\0');
    match name.as_bytes() {
        [b'#', b'x' | b'X', ..] => number(&name[2..], 16),
        [b'#', ..] => number(&name[1..], 10),
        b"amp" => Some('&'),
        b"quot" => Some('"'),
        b"apos" => Some('\''),
        b"lt" => Some('<'),
        b"gt" => Some('>'),
        _ => LATIN_1.split(' ').zip('\u{A0}'..).find_map(|(known, c)| (known == name).then_some(c)),
    }
}

/// Replaces `&amp;`, `&ouml;`, `&#246;` and their like, and leaves any other `&` as it is.
pub(super) fn unescape(text: &str) -> String {
    let mut pieces = text.split('&');
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let known = piece.split_once(';').and_then(|(name, rest)| Some((entity(name)?, rest)));
        let (first, rest) = known.unwrap_or(('&', piece));
        plain.push(first);
        plain += rest;
    }
    plain
}

/// The positions of the quotes in `text` that no backslash precedes.
pub(super) fn bare_quotes(text: &[u8]) -> impl Iterator<Item = usize> {
    memchr::memchr_iter(b'"', text).filter(|&at| !text[..at].ends_with(b"\\"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entities_are_replaced_once() {
        let text = "&nbsp;&Agrave;&szlig;&ouml;&yuml; &#246;&#xF6; &amp;lt; R&D; &#0; &";
        assert_eq!(unescape(text), "\u{A0}Àßöÿ öö &lt; R&D; &#0; &");
    }
}
