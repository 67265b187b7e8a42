//! The signs that coordinates are written with, in their many notations.

use super::{Axis, CoordinatesError};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Number(Number),
    /// The mark of degrees (0), minutes (1) or seconds (2).
    Unit(usize),
    /// N, S, E or W, and whether it is the negative half.
    Hemisphere(Axis, bool),
    /// A word such as `lat`.
    Name(Axis),
    /// A colon or hyphen between degrees, minutes and seconds.
    Joint,
    Comma,
    Slash,
    /// The dash between the two limits of a box.
    Dash,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Number {
    pub sign: Option<char>,
    /// Without the sign, and with a point for a decimal comma.
    pub digits: String,
}

impl Number {
    /// The digits before the point.
    pub(super) fn whole(&self) -> &str {
        self.digits.split('.').next().unwrap_or_default()
    }

    pub(crate) fn has_fraction(&self) -> bool {
        self.digits.contains('.')
    }
}

/// One form for each sign. Unicode's own folding would turn the superscript zero of old MARC records into a digit.
pub(super) fn fold(text: &str) -> String {
    let fold = |sign| match sign {
        '°' | 'º' | '˚' | '⁰' | 'ᵒ' | '∘' | '度' => Some('°'),
        '′' | '’' | '‘' | 'ʹ' | '\u{374}' | 'ʼ' | '´' | '`' | '分' => Some('\''),
        '″' | '”' | '“' | 'ʺ' | '˝' | '秒' => Some('"'),
        '−' | '‐' | '‑' | '‒' | '–' | '﹣' => Some('-'),
        '‡' | 'ǂ' | '\u{1F}' => Some('$'),
        '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}' | '\u{FEFF}' => None,
        '！'..='～' => char::from_u32(u32::from(sign) - 0xFEE0),
        _ if sign.is_whitespace() => Some(' '),
        _ => Some(sign),
    };
    text.chars().filter_map(fold).collect::<String>().replace("''", "\"").trim().to_owned()
}

/// Takes text that has been folded.
pub(super) fn tokens(text: &str) -> Result<Vec<Token>, CoordinatesError> {
    let signs: Vec<char> = text.to_lowercase().chars().collect();
    let is_digit = |at: usize| signs.get(at).is_some_and(char::is_ascii_digit);
    let has_point = (0..signs.len()).any(|at| signs[at] == '.' && is_digit(at + 1));
    let point = if has_point { '.' } else { ',' };
    let starts_number = |at: usize| is_digit(at) || (signs.get(at) == Some(&'.') && is_digit(at + 1));
    let (mut tokens, mut at) = (Vec::new(), 0);
    let (mut has_decimal_comma, mut has_tight_comma, mut is_spelt) = (false, false, false);
    while let Some(&sign) = signs.get(at) {
        let (start, before) = (at, at.checked_sub(1).map(|before| signs[before]));
        at += 1;
        let follows_letter = matches!(tokens[..], [Token::Number(_), .., Token::Hemisphere(..)]);
        let token = match sign {
            '-' if signs.get(at) == Some(&'-') => {
                at += 1;
                Token::Dash
            }
            '-' if before.is_some_and(|before| matches!(before, '0'..='9' | '°' | '\'' | '"')) && is_digit(at) => {
                Token::Joint
            }
            '-' if !starts_number(at) || (follows_letter && before != Some(' ')) => Token::Dash,
            _ if starts_number(start) || (matches!(sign, '+' | '-') && starts_number(at)) => {
                let first = if starts_number(start) { start } else { at };
                at = (first..).find(|&at| !is_digit(at)).unwrap_or(first);
                if signs.get(at) == Some(&point) && is_digit(at + 1) {
                    has_decimal_comma |= point == ',';
                    at = (at + 1..).find(|&at| !is_digit(at)).unwrap_or(at);
                }
                if signs.get(at) == Some(&'.') && is_digit(at + 1) {
                    return Err(CoordinatesError::Separators);
                }
                if first == start && before == Some('(') && signs.get(at) == Some(&')') {
                    return Err(CoordinatesError::Brackets);
                }
                let digits = signs[first..at].iter().map(|&sign| if sign == ',' { '.' } else { sign }).collect();
                Token::Number(Number { sign: (first > start).then_some(sign), digits })
            }
            '°' => Token::Unit(0),
            '\'' => Token::Unit(1),
            '"' => Token::Unit(2),
            ':' | '=' if matches!(tokens.last(), Some(Token::Name(_))) => continue,
            ':' => Token::Joint,
            ',' | ';' | '|' => {
                has_tight_comma |= sign == ',' && signs.get(at).is_some_and(|&next| next != ' ');
                Token::Comma
            }
            '/' => Token::Slash,
            '—' | '―' => Token::Dash,
            // A point before the digits of a fraction was taken above, so this one ends a sentence or an abbreviation.
            ' ' | '(' | ')' | '[' | ']' | '.' => continue,
            _ if sign.is_alphabetic() => {
                at = (at..).find(|&at| !signs.get(at).is_some_and(|sign| sign.is_alphabetic())).unwrap_or(at);
                let word: String = signs[start..at].iter().collect();
                // After `35d 42m`, an s is seconds and not south.
                let rest = word.strip_prefix('s').filter(|rest| rest.len() <= 1);
                let counts_seconds = is_spelt && matches!(tokens[..], [.., Token::Unit(1), Token::Number(_)]);
                is_spelt = word == "m";
                match rest.filter(|_| counts_seconds) {
                    Some("") => Token::Unit(2),
                    Some(letter) => {
                        tokens.push(Token::Unit(2));
                        meaning(letter)?
                    }
                    None => meaning(&word)?,
                }
            }
            _ => return Err(CoordinatesError::Sign(sign.to_string())),
        };
        tokens.push(token);
    }
    let has_letters = tokens.iter().any(|token| matches!(token, Token::Hemisphere(..)));
    if has_decimal_comma && has_tight_comma && !has_letters { Err(CoordinatesError::Separators) } else { Ok(tokens) }
}

/// O is left out on purpose: it is east in German and Dutch, and west in French and Spanish.
fn meaning(word: &str) -> Result<Token, CoordinatesError> {
    Ok(match word {
        "n" | "north" => Token::Hemisphere(Axis::Latitude, false),
        "s" | "south" => Token::Hemisphere(Axis::Latitude, true),
        "e" | "east" => Token::Hemisphere(Axis::Longitude, false),
        "w" | "west" => Token::Hemisphere(Axis::Longitude, true),
        "lat" | "latitude" => Token::Name(Axis::Latitude),
        "lon" | "long" | "lng" | "longitude" => Token::Name(Axis::Longitude),
        "d" | "deg" | "degree" | "degrees" => Token::Unit(0),
        "m" | "min" | "minute" | "minutes" => Token::Unit(1),
        "sec" | "second" | "seconds" => Token::Unit(2),
        "to" => Token::Dash,
        "o" => return Err(CoordinatesError::LetterO),
        _ => return Err(CoordinatesError::Sign(word.to_owned())),
    })
}
