//! From text to tokens: the numbers, marks and words that coordinates are written with, in their many notations.
//!
//! `35°42'N` is a number, a mark, a number, a mark and a hemisphere. Two signs need their context. A comma is a decimal
//! mark only in a text that has no decimal point. A hyphen may be a minus sign, a joint as in `35-42-45`, or the dash
//! between two limits.

use super::runs::segments;
use super::vocabulary::{TOO_LONG_FOR_A_WORD, first_word, known};
use super::{Axis, CoordinatesError, Hemisphere};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum AngleToken {
    Number(WrittenNumber),
    /// A sign or a word for degrees, minutes or seconds.
    Mark(UnitMark),
    /// N, S, E or W, or the word for it.
    Hemisphere(Hemisphere),
    /// The name of an axis, such as `lat`.
    Name(Axis),
    /// A colon or hyphen between degrees, minutes and seconds.
    Joint,
    /// A comma, a semicolon or a bar between two angles.
    Comma,
    Slash,
    /// The dash between the two limits of a box.
    Dash,
}

impl AngleToken {
    pub(super) fn is_hemisphere(&self) -> bool {
        matches!(self, Self::Hemisphere(_))
    }
}

/// Which part of an angle a number is marked as.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum UnitMark {
    Degrees,
    Minutes,
    Seconds,
}

/// A number that is still text, since how many digits it has may say how it is packed.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct WrittenNumber {
    /// A `+` or a `-`, if one is written.
    pub sign: Option<char>,
    /// The number without its sign, and with a point in place of a decimal comma.
    pub digits: String,
}

impl WrittenNumber {
    /// The digits before the point.
    pub(super) fn whole(&self) -> &str {
        self.digits.split('.').next().unwrap_or_default()
    }

    pub(super) fn has_fraction(&self) -> bool {
        self.digits.contains('.')
    }
}

/// The text with one form for each sign, and no spaces around it.
///
/// Unicode's own folding would not do: it turns the superscript zero, which is the degree sign of old MARC records,
/// into a digit.
pub(super) fn fold(text: &str) -> String {
    text.chars().filter_map(fold_sign).collect::<String>().replace("''", "\"").trim().to_owned()
}

/// The usual form of a sign, or `None` for one that is invisible.
fn fold_sign(sign: char) -> Option<char> {
    match sign {
        '°' | 'º' | '˚' | '⁰' | 'ᵒ' | '∘' | '度' => Some('°'),
        '′' | '’' | '‘' | 'ʹ' | '\u{374}' | 'ʼ' | '´' | '`' | '分' => Some('\''),
        '″' | '”' | '“' | 'ʺ' | '˝' | '秒' => Some('"'),
        '−' | '‐' | '‑' | '‒' | '–' | '﹣' => Some('-'),
        // The sign before a MARC subfield.
        '‡' | 'ǂ' | '\u{1F}' => Some('$'),
        '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}' | '\u{FEFF}' => None,
        // The full-width forms of ASCII.
        '！'..='～' => char::from_u32(u32::from(sign) - 0xFEE0),
        _ if sign.is_whitespace() => Some(' '),
        _ => Some(sign),
    }
}

/// The tokens of a text that has been through [`fold`].
pub(super) fn tokens(text: &str) -> Result<Vec<AngleToken>, CoordinatesError> {
    let mut tokenizer = AngleTokenizer::new(text);
    while let Some(sign) = tokenizer.sign_at(tokenizer.next) {
        tokenizer.read_token(sign)?;
    }
    tokenizer.finish()
}

struct AngleTokenizer {
    /// The text, in lower case.
    signs: Vec<char>,
    /// The index of the first sign that has not been read.
    next: usize,
    tokens: Vec<AngleToken>,
    /// A point if one stands before a digit anywhere in the text, and otherwise a comma.
    decimal_mark: char,
    /// Whether a comma has been read as a decimal mark.
    has_decimal_comma: bool,
    /// Whether a comma with no space after it has been read as a separator.
    has_tight_comma: bool,
    /// Whether the latest word was `m`, for minutes.
    last_word_was_m: bool,
    /// The letters that stand alone in the text. They may tell the language of one that has several meanings.
    lone_letters: String,
}

impl AngleTokenizer {
    fn new(text: &str) -> Self {
        let text = text.to_lowercase();
        let signs: Vec<char> = text.chars().collect();
        let has_decimal_point = signs.windows(2).any(|pair| pair[0] == '.' && pair[1].is_ascii_digit());
        Self {
            signs,
            next: 0,
            tokens: Vec::new(),
            decimal_mark: if has_decimal_point { '.' } else { ',' },
            has_decimal_comma: false,
            has_tight_comma: false,
            last_word_was_m: false,
            lone_letters: segments(&text).filter(|segment| matches!(*segment, "n" | "e" | "w" | "o" | "z")).collect(),
        }
    }

    /// The tokens, unless commas serve both as decimal marks and as separators, with nothing to tell them apart.
    fn finish(self) -> Result<Vec<AngleToken>, CoordinatesError> {
        if self.has_decimal_comma && self.has_tight_comma && !self.tokens.iter().any(AngleToken::is_hemisphere) {
            return Err(CoordinatesError::Separators);
        }
        Ok(self.tokens)
    }

    /// Reads the token that begins with `sign`, the next sign. A sign that means nothing is passed over.
    fn read_token(&mut self, sign: char) -> Result<(), CoordinatesError> {
        let start = self.next;
        self.next += 1;
        let token = match sign {
            '-' if self.sign_at(self.next) == Some('-') => {
                self.next += 1;
                AngleToken::Dash
            }
            '-' if self.is_joint(start) => AngleToken::Joint,
            '-' if self.is_dash(start) => AngleToken::Dash,
            '+' | '-' if self.starts_number(self.next) => self.read_number(Some(sign), self.next)?,
            _ if self.starts_number(start) => self.read_number(None, start)?,
            '°' => AngleToken::Mark(UnitMark::Degrees),
            '\'' => AngleToken::Mark(UnitMark::Minutes),
            '"' => AngleToken::Mark(UnitMark::Seconds),
            ':' | '=' if matches!(self.tokens.last(), Some(AngleToken::Name(_))) => return Ok(()),
            ':' => AngleToken::Joint,
            ',' | ';' | '|' => {
                self.has_tight_comma |= sign == ',' && self.sign_at(self.next).is_some_and(|next| next != ' ');
                AngleToken::Comma
            }
            '/' => AngleToken::Slash,
            '—' | '―' => AngleToken::Dash,
            // A point before digits began a number above, so a point here ends a sentence or an abbreviation.
            ' ' | '(' | ')' | '[' | ']' | '.' => return Ok(()),
            _ if sign.is_alphabetic() => return self.read_word(start),
            _ => return Err(CoordinatesError::Sign(sign.to_string())),
        };
        self.tokens.push(token);
        Ok(())
    }

    /// Whether the hyphen at this index joins the parts of one angle, as in `35-42` or `35°-42'`.
    fn is_joint(&self, index: usize) -> bool {
        matches!(self.sign_before(index), Some('0'..='9' | '°' | '\'' | '"')) && self.is_digit(index + 1)
    }

    /// Whether the hyphen at this index is no minus sign: no number follows it, or it is tight on a letter, as in
    /// `16W-28E`.
    fn is_dash(&self, index: usize) -> bool {
        let follows_letter = matches!(self.tokens[..], [AngleToken::Number(_), .., AngleToken::Hemisphere(_)]);
        !self.starts_number(index + 1) || (follows_letter && self.sign_before(index) != Some(' '))
    }

    /// Reads a number whose digits begin at `start`, after any `sign`.
    fn read_number(&mut self, sign: Option<char>, start: usize) -> Result<AngleToken, CoordinatesError> {
        let mut end = self.end_of_digits(start);
        if self.sign_at(end) == Some(self.decimal_mark) && self.is_digit(end + 1) {
            self.has_decimal_comma |= self.decimal_mark == ',';
            end = self.end_of_digits(end + 1);
        }
        // A second point, as in `35.714.530`.
        if self.sign_at(end) == Some('.') && self.is_digit(end + 1) {
            return Err(CoordinatesError::Separators);
        }
        // `(83.51)` is refused, but not `(-83.51)`, where the sign stands between the bracket and the digits.
        if self.sign_before(start) == Some('(') && self.sign_at(end) == Some(')') {
            return Err(CoordinatesError::Brackets);
        }
        self.next = end;
        let digits = self.signs[start..end].iter().map(|&digit| if digit == ',' { '.' } else { digit }).collect();
        Ok(AngleToken::Number(WrittenNumber { sign, digits }))
    }

    /// Reads the word that begins at `start`, and adds its token.
    fn read_word(&mut self, start: usize) -> Result<(), CoordinatesError> {
        let ahead: String = self.signs[start..].iter().take(TOO_LONG_FOR_A_WORD).collect();
        self.next = start + first_word(&ahead).chars().count();
        while self.sign_at(self.next).is_some_and(char::is_alphabetic) {
            self.next += 1;
        }
        let word: String = self.signs[start..self.next].iter().collect();
        // After `35d 42m 45`, an s is seconds and not south. The hemisphere's letter may be tight on it, as in `45sN`.
        let counts_seconds = self.last_word_was_m
            && matches!(self.tokens[..], [.., AngleToken::Mark(UnitMark::Minutes), AngleToken::Number(_)]);
        self.last_word_was_m = word == "m";
        match word.strip_prefix('s') {
            Some(letter) if counts_seconds && letter.len() <= 1 => {
                self.tokens.push(AngleToken::Mark(UnitMark::Seconds));
                if !letter.is_empty() {
                    self.tokens.push(meaning(letter)?);
                }
            }
            _ => self.tokens.push(meaning(self.in_english(&word))?),
        }
        Ok(())
    }

    /// The English for a letter whose meaning depends on the language, if the text's other letters leave it only one.
    fn in_english<'w>(&self, word: &'w str) -> &'w str {
        let has = |letter: char| self.lone_letters.contains(letter);
        match word {
            // German and Dutch have O beside W or Z, and French and Spanish have it beside E.
            "o" if (has('w') || has('z')) && !has('e') => "e",
            "o" if has('e') && !has('w') && !has('z') => "w",
            // The languages in which Z is west and V is east have no O, W or N.
            "z" if has('o') || has('w') => "s",
            "v" if has('n') && !has('z') && !has('w') => "w",
            _ => word,
        }
    }

    fn sign_at(&self, index: usize) -> Option<char> {
        self.signs.get(index).copied()
    }

    fn sign_before(&self, index: usize) -> Option<char> {
        self.sign_at(index.checked_sub(1)?)
    }

    fn is_digit(&self, index: usize) -> bool {
        self.signs.get(index).is_some_and(char::is_ascii_digit)
    }

    /// Whether a digit is at this index, or a point and then a digit.
    fn starts_number(&self, index: usize) -> bool {
        self.is_digit(index) || (self.sign_at(index) == Some('.') && self.is_digit(index + 1))
    }

    /// The first index from this one on that holds no digit.
    fn end_of_digits(&self, mut index: usize) -> usize {
        while self.is_digit(index) {
            index += 1;
        }
        index
    }
}

/// The token of a word. By itself, O is refused on purpose: it is east in German and Dutch, and west in French and Spanish.
fn meaning(word: &str) -> Result<AngleToken, CoordinatesError> {
    // The Cyrillic letters are not in the vocabulary, since in prose they are prepositions.
    Ok(match known(word).unwrap_or(word) {
        "n" | "с" => AngleToken::Hemisphere(Hemisphere::NORTH),
        "s" | "ю" => AngleToken::Hemisphere(Hemisphere::SOUTH),
        "e" | "в" => AngleToken::Hemisphere(Hemisphere::EAST),
        "w" | "з" => AngleToken::Hemisphere(Hemisphere::WEST),
        "lat" => AngleToken::Name(Axis::Latitude),
        "lon" => AngleToken::Name(Axis::Longitude),
        "°" | "d" => AngleToken::Mark(UnitMark::Degrees),
        "'" | "m" | "minute" => AngleToken::Mark(UnitMark::Minutes),
        "\"" | "second" => AngleToken::Mark(UnitMark::Seconds),
        "--" => AngleToken::Dash,
        "o" => return Err(CoordinatesError::LetterO),
        _ => return Err(CoordinatesError::Sign(word.to_owned())),
    })
}
