//! The likely cause of a syntax error, from the slips that people often make.
//!
//! The parser says only where it gave up. This reads the text again, much more loosely, and is asked only about text
//! that the parser has refused.

/// The kinds of token that the search for slips tells apart.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Token<'t> {
    /// A variable, an IRI, a prefixed name, a literal or `a`.
    Term,
    /// A keyword, or the name of a built-in function.
    Word(&'t str),
    Sign(char),
    /// A quotation mark whose string has no end.
    OpenQuote,
}

/// A token, and the line on which it starts, counted from 1.
type Located<'t> = (Token<'t>, usize);

/// What was probably mistyped in a query that the parser gave up on at `error_line`.
pub(super) fn likely_slip(text: &str, error_line: usize) -> Option<String> {
    let tokens = tokens(text);
    quotation_slip(&tokens)
        .or_else(|| bracket_slip(&tokens))
        .or_else(|| selection_slip(&tokens).map(str::to_owned))
        .or_else(|| lacks_dot(&tokens, error_line).then(|| "a dot seems to be missing between two triples".to_owned()))
}

fn tokens(text: &str) -> Vec<Located<'_>> {
    let mut tokens = Vec::new();
    let (mut rest, mut line) = (text, 1);
    while let Some(first) = rest.chars().next() {
        let (token, length) = first_token(rest, first);
        tokens.extend(token.map(|token| (token, line)));
        line += rest[..length].matches('\n').count();
        rest = &rest[length..];
    }
    tokens
}

/// The token that `text` starts with, and its length. White space, a comment and a language tag are no tokens.
fn first_token(text: &str, first: char) -> (Option<Token<'_>>, usize) {
    let after_first = &text[first.len_utf8()..];
    let name_length = || {
        let name = after_first.split(|sign: char| !sign.is_alphanumeric() && !"_:-.%".contains(sign)).next();
        first.len_utf8() + name.unwrap_or_default().trim_end_matches('.').len()
    };
    match first {
        _ if first.is_whitespace() => (None, first.len_utf8()),
        '#' => (None, text.find('\n').unwrap_or(text.len())),
        '@' => (None, name_length()),
        '"' | '\'' => match string_length(text, first) {
            Some(length) => (Some(Token::Term), length),
            None => (Some(Token::OpenQuote), text.len()),
        },
        '<' => match after_first.find(|sign: char| sign.is_whitespace() || "<>\"{}".contains(sign)) {
            Some(end) if after_first[end..].starts_with('>') => (Some(Token::Term), end + 2),
            _ => (Some(Token::Sign(first)), 1),
        },
        '?' | '$' | ':' | '_' if name_length() > 1 => (Some(Token::Term), name_length()),
        _ if first.is_alphanumeric() => {
            let word = &text[..name_length()];
            let is_term = word == "a" || word.contains(':') || first.is_ascii_digit();
            (Some(if is_term { Token::Term } else { Token::Word(word) }), word.len())
        }
        _ => (Some(Token::Sign(first)), first.len_utf8()),
    }
}

/// The length of the string that `text` starts with, or None if it does not end.
fn string_length(text: &str, quote: char) -> Option<usize> {
    let triple = quote.to_string().repeat(3);
    let mark = if text.starts_with(&triple) { &triple } else { &triple[..1] };
    let mut signs = text.char_indices().skip(mark.len());
    while let Some((offset, sign)) = signs.next() {
        match sign {
            '\\' => drop(signs.next()),
            '\n' if mark.len() == 1 => return None,
            _ if text[offset..].starts_with(mark) => return Some(offset + mark.len()),
            _ => {}
        }
    }
    None
}

fn quotation_slip(tokens: &[Located<'_>]) -> Option<String> {
    tokens.iter().find_map(|&(token, line)| match token {
        Token::Sign('“' | '”' | '„' | '‘' | '’') => {
            Some(format!("line {line} has curly quotation marks, and SPARQL needs straight ones"))
        }
        Token::OpenQuote => Some(format!("a quotation mark on line {line} is never closed")),
        _ => None,
    })
}

fn bracket_slip(tokens: &[Located<'_>]) -> Option<String> {
    let never_closed = |(bracket, line)| format!("the {bracket} on line {line} is never closed");
    let mut open = Vec::new();
    for &(token, line) in tokens {
        let (closing, opening) = match token {
            Token::Sign(bracket @ ('{' | '(' | '[')) => {
                open.push((bracket, line));
                continue;
            }
            Token::Sign('}') => ('}', '{'),
            Token::Sign(')') => (')', '('),
            Token::Sign(']') => (']', '['),
            _ => continue,
        };
        match open.pop() {
            Some((bracket, _)) if bracket == opening => {}
            Some(innermost) if open.iter().any(|&(bracket, _)| bracket == opening) => {
                return Some(never_closed(innermost));
            }
            _ => return Some(format!("the {closing} on line {line} closes nothing")),
        }
    }
    open.pop().map(never_closed)
}

fn is_word(token: Token<'_>, keywords: &[&str]) -> bool {
    matches!(token, Token::Word(word) if keywords.iter().any(|keyword| word.eq_ignore_ascii_case(keyword)))
}

/// A slip in what a `SELECT` lists before its pattern.
fn selection_slip(tokens: &[Located<'_>]) -> Option<&'static str> {
    const UNNAMED: &str = "a selected expression needs brackets and a name, as in (COUNT(*) AS ?count)";
    let (mut is_selecting, mut depth, mut has_name) = (false, 0_usize, false);
    for &(token, _) in tokens {
        match token {
            _ if is_word(token, &["SELECT"]) => (is_selecting, depth) = (true, 0),
            _ if !is_selecting => {}
            Token::Sign('{') if depth == 0 => is_selecting = false,
            Token::Sign(',') if depth == 0 => return Some("selected variables have no commas between them"),
            Token::Sign('(') => {
                has_name &= depth > 0;
                depth += 1;
            }
            Token::Sign(')') if depth == 1 && !has_name => return Some(UNNAMED),
            Token::Sign(')') => depth = depth.saturating_sub(1),
            _ => has_name |= is_word(token, &["AS"]),
        }
    }
    None
}

/// Whether a term on `error_line`, or on the line before, follows a whole triple with no sign between them.
fn lacks_dot(tokens: &[Located<'_>], error_line: usize) -> bool {
    // How many terms the present triple has so far.
    let mut terms = 0_usize;
    let (mut braces, mut brackets) = (0_usize, 0_usize);
    let mut previous = Token::Sign('.');
    for &(token, line) in tokens {
        match token {
            Token::Sign('(') => brackets += 1,
            Token::Sign(')') => brackets = brackets.saturating_sub(1),
            _ if brackets > 0 => {}
            Token::Sign('{') => (braces, terms) = (braces + 1, 0),
            Token::Sign('}') => (braces, terms) = (braces.saturating_sub(1), 0),
            // A further step of a path, or a datatype, is part of the term before it.
            Token::Term if matches!(previous, Token::Sign('/' | '|' | '^')) => {}
            Token::Term if terms == 3 && braces > 0 && (line..=line + 1).contains(&error_line) => return true,
            Token::Term => terms += 1,
            Token::Sign(';' | '[' | ']') => terms = 1,
            Token::Sign(',') => terms = 2,
            Token::Sign('.') | Token::Word(_) => terms = 0,
            Token::Sign(_) | Token::OpenQuote => {}
        }
        previous = token;
    }
    false
}

#[cfg(test)]
mod tests {
    use crate::sparql::Query;

    #[test]
    fn a_common_slip_is_named() {
        for (query, cause) in [
            ("SELECT * {\n ?s a ?class\n ?s rdfs:label ?label }", "a dot seems to be missing"),
            ("SELECT * { ?s pg:manifest/rdfs:label \"é\"@fr ?s ?p ?o }", "a dot seems to be missing"),
            ("SELECT * {\n ?s ?p ?o OPTIONAL { ?s a ?class }", "the { on line 1 is never closed"),
            ("SELECT * { ?s ?p ?o\n FILTER(?o < 3 }", "the ( on line 2 is never closed"),
            ("SELECT * { ?s ?p \"}\" } } # {", "the } on line 1 closes nothing"),
            ("SELECT * {\n ?s ?p \"Porto }\n", "a quotation mark on line 2 is never closed"),
            ("SELECT * { ?s ?p “Porto” }", "curly quotation marks"),
            ("SELECT ?a, ?b { ?a ?p ?b }", "no commas"),
            ("SELECT COUNT(*) { ?s ?p ?o }", "(COUNT(*) AS ?count)"),
            ("SELECT (COUNT(*) AS ?n) (MAX(?o)) { ?s ?p ?o }", "(COUNT(*) AS ?count)"),
            ("SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o }", "GROUP BY"),
            ("SELECT (CONCAT(?a, 'it\\'s') AS ?b) { ?s ?p ?a, ?c ; ?q <urn:a#b> } LIMIT x", "not valid SPARQL"),
        ] {
            let refusal = Query::parse(query).err().unwrap().to_string();
            assert!(refusal.contains(cause), "{query}: {refusal}");
        }
    }
}
