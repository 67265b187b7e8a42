//! From the HTML that IIIF allows in a value to lines of text, in one pass.

use icu_normalizer::ComposingNormalizerBorrowed;

/// The tags that are dropped. Anything in angle brackets that is not among these or [`BLOCK`] is text: cataloguers
/// write `Frankfurt <Main>` and `<1850>`.
const INLINE: &str = "a abbr b big cite code em font i img mark q s small span strong sub sup time u";
/// The tags that end a line.
const BLOCK: &str = "blockquote br dd div dl dt h1 h2 h3 h4 h5 h6 hr li ol p pre table tbody td th tr ul";

/// Named character references, each as `name=character`.
const ENTITIES: &str = "amp=& lt=< gt=> quot=\" apos=' nbsp=\u{a0} deg=° ordm=º prime=′ Prime=″ ndash=– mdash=— minus=− \
    lsquo=‘ rsquo=’ ldquo=“ rdquo=” laquo=« raquo=» acute=´ middot=· hellip=… copy=© szlig=ß aelig=æ AElig=Æ oelig=œ \
    OElig=Œ oslash=ø Oslash=Ø eth=ð ETH=Ð thorn=þ THORN=Þ";
/// The combining accents, by the names that follow a letter in a reference such as `&eacute;`.
const ACCENTS: &str =
    "grave=\u{300} acute=\u{301} circ=\u{302} tilde=\u{303} uml=\u{308} ring=\u{30a} caron=\u{30c} cedil=\u{327}";
/// The most bytes between the `&` and the `;` of a reference.
const LONGEST_ENTITY: usize = 10;

/// One line of plain text.
#[derive(Debug, Default, PartialEq)]
pub(super) struct TextLine {
    pub text: String,
    /// Where its links lead.
    pub links: Vec<String>,
}

/// The text of some HTML, with a line for each paragraph, item of a list or `<br>`, and with single spaces. Every line
/// has some text or a link.
pub(super) fn lines(html: &str) -> Vec<TextLine> {
    let mut lines = Vec::new();
    let mut line = TextLine::default();
    let mut rest = html;
    while let Some((before, after)) = rest.split_once('<') {
        line.text += before;
        rest = after;
        let Some(Tag { name, text }) = tag(rest) else {
            line.text.push('<');
            continue;
        };
        rest = &rest[text.len() + ">".len()..];
        if name.eq_ignore_ascii_case("a")
            && let Some(url) = href(text)
        {
            line.links.push(decode(url));
        }
        if is_among(BLOCK, name) {
            lines.push(std::mem::take(&mut line));
        }
    }
    line.text += rest;
    lines.push(line);
    for line in &mut lines {
        line.text = decode(&line.text).split_whitespace().collect::<Vec<_>>().join(" ");
    }
    lines.retain(|line| *line != TextLine::default());
    lines
}

/// The text of a value that may be HTML, without its tags and with its references decoded. Each paragraph, item of a
/// list or `<br>` starts a new line.
pub fn plain_text(html: &str) -> String {
    lines(html).into_iter().map(|line| line.text).collect::<Vec<_>>().join("\n")
}

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|known| known.eq_ignore_ascii_case(name))
}

/// An opening or closing tag.
struct Tag<'h> {
    name: &'h str,
    /// All that is between its `<` and its `>`.
    text: &'h str,
}

/// The tag that starts the text after a `<`, if it is one that is known.
fn tag(text: &str) -> Option<Tag<'_>> {
    let (tag, end) = text.split_at(text.find(['<', '>'])?);
    let name = tag.trim_start_matches('/').split(|sign: char| sign.is_whitespace() || sign == '/').next()?;
    (end.starts_with('>') && (is_among(INLINE, name) || is_among(BLOCK, name))).then_some(Tag { name, text: tag })
}

/// The value of the `href` attribute in the text of a tag.
fn href(tag: &str) -> Option<&str> {
    let value =
        tag[tag.to_ascii_lowercase().find("href")? + "href".len()..].trim_start().strip_prefix('=')?.trim_start();
    match value.chars().next()? {
        quote @ ('"' | '\'') => value[1..].split(quote).next(),
        _ => value.split_whitespace().next(),
    }
}

/// Replaces character references with their characters. Any other `&` stays.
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

/// The character for what stands between `&` and `;`.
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
        assert_eq!(lines[0], TextLine { text: "Porto".into(), links: vec!["https://example.org/?a=1&b".into()] });
        assert_eq!(lines[1].links, ["urn:b"]);
    }
}
