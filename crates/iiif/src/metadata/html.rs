//! From the HTML that IIIF allows in a value to lines of text, in one pass.

use icu_normalizer::ComposingNormalizerBorrowed;

/// Anything else in angle brackets is text: cataloguers write `Frankfurt <Main>` and `<1850>`.
const INLINE: &str = "a abbr b big cite code em font i img mark q s small span strong sub sup time u";
const BLOCK: &str = "blockquote br dd div dl dt h1 h2 h3 h4 h5 h6 hr li ol p pre table tbody td th tr ul";

const ENTITIES: &str = "amp=& lt=< gt=> quot=\" apos=' nbsp=\u{a0} deg=° ordm=º prime=′ Prime=″ ndash=– mdash=— minus=− \
    lsquo=‘ rsquo=’ ldquo=“ rdquo=” laquo=« raquo=» acute=´ middot=· hellip=… copy=© szlig=ß aelig=æ AElig=Æ oelig=œ \
    OElig=Œ oslash=ø Oslash=Ø eth=ð ETH=Ð thorn=þ THORN=Þ";
/// As in `&eacute;`.
const ACCENTS: &str =
    "grave=\u{300} acute=\u{301} circ=\u{302} tilde=\u{303} uml=\u{308} ring=\u{30a} caron=\u{30c} cedil=\u{327}";
const LONGEST_ENTITY: usize = 10;

#[derive(Debug, Default, PartialEq)]
pub(super) struct Line {
    pub text: String,
    /// Where its links lead.
    pub links: Vec<String>,
}

/// One for each paragraph, item of a list or `<br>`, with single spaces. None is empty of both text and links.
pub(super) fn lines(html: &str) -> Vec<Line> {
    let (mut lines, mut line, mut rest) = (Vec::new(), Line::default(), html);
    while let Some(at) = rest.find('<') {
        line.text += &rest[..at];
        rest = &rest[at + 1..];
        let Some((name, tag)) = tag(rest) else {
            line.text.push('<');
            continue;
        };
        rest = &rest[tag.len() + 1..];
        line.links.extend(href(tag).filter(|_| name.eq_ignore_ascii_case("a")).map(decode));
        if is_among(BLOCK, name) {
            lines.push(std::mem::take(&mut line));
        }
    }
    line.text += rest;
    lines.push(line);
    for line in &mut lines {
        line.text = decode(&line.text).split_whitespace().collect::<Vec<_>>().join(" ");
    }
    lines.retain(|line| *line != Line::default());
    lines
}

/// Its lines as one text.
pub fn plain_text(html: &str) -> String {
    lines(html).into_iter().map(|line| line.text).collect::<Vec<_>>().join("\n")
}

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|known| known.eq_ignore_ascii_case(name))
}

/// The name of the tag that starts the text after a `<`, and all of it up to its `>`.
fn tag(text: &str) -> Option<(&str, &str)> {
    let (tag, end) = text.split_at(text.find(['<', '>'])?);
    let name = tag.trim_start_matches('/').split(|sign: char| sign.is_whitespace() || sign == '/').next()?;
    (end.starts_with('>') && (is_among(INLINE, name) || is_among(BLOCK, name))).then_some((name, tag))
}

fn href(tag: &str) -> Option<&str> {
    let value = tag[tag.to_ascii_lowercase().find("href")? + 4..].trim_start().strip_prefix('=')?.trim_start();
    match value.chars().next()? {
        quote @ ('"' | '\'') => value[1..].split(quote).next(),
        _ => value.split_whitespace().next(),
    }
}

fn decode(text: &str) -> String {
    let mut parts = text.split('&');
    let mut decoded = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let reference = part.split_once(';').filter(|(name, _)| name.len() <= LONGEST_ENTITY);
        let (sign, rest) = reference.and_then(|(name, rest)| Some((entity(name)?, rest))).unwrap_or(('&', part));
        decoded.push(sign);
        decoded += rest;
    }
    decoded
}

fn entity(name: &str) -> Option<char> {
    let among = |table: &str, name: &str| {
        table.split(' ').find_map(|row| row.strip_prefix(name)?.strip_prefix('=')?.chars().next())
    };
    let accented = || {
        let letters = name.chars().take(1).chain([among(ACCENTS, name.get(1..)?)?]);
        ComposingNormalizerBorrowed::new_nfc().normalize_iter(letters).next()
    };
    match name.strip_prefix('#') {
        Some(number) => char::from_u32(match number.strip_prefix(['x', 'X']) {
            Some(digits) => u32::from_str_radix(digits, 16).ok()?,
            None => number.parse().ok()?,
        }),
        None => among(ENTITIES, name).or_else(accented),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(html: &str) -> Vec<String> {
        lines(html).into_iter().map(|line| line.text).collect()
    }

    #[test]
    fn blocks_are_lines_and_references_are_letters() {
        assert_eq!(texts("<P>S&atilde;o  <b>Paulo</b><br/>5&#176;&nbsp;&#x57;</p>"), ["São Paulo", "5° W"]);
    }

    #[test]
    fn what_is_not_html_stays() {
        for text in ["Frankfurt <Main>", "<1850>", "a < b > c", "Town & gown; &c.", "<b", "&;"] {
            assert_eq!(texts(text), [text]);
        }
    }

    #[test]
    fn a_line_keeps_the_targets_of_its_links() {
        let lines = lines("<li><a class=x href='https://example.org/?a=1&amp;b'>Porto</a></li><a HREF=urn:b></a>");
        assert_eq!(lines[0], Line { text: "Porto".into(), links: vec!["https://example.org/?a=1&b".into()] });
        assert_eq!(lines[1].links, ["urn:b"]);
    }
}
