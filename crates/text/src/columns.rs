//! Aligned columns, safe to print on a terminal.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

/// A longer value is written whole, but does not widen its column: one polygon can fill a screen.
const MAX_COLUMN_WIDTH: usize = 100;

/// Writes a table, given the cells of each line. The first line is the heading, and is underlined.
pub fn write(mut lines: Vec<Vec<String>>, out: &mut dyn Write) -> io::Result<()> {
    let Some(heading) = lines.first() else { return Ok(()) };
    let mut widths = vec![0; heading.len()];
    for line in &mut lines {
        for (width, cell) in widths.iter_mut().zip(line) {
            *cell = inert(cell, &[]);
            if cell.width() <= MAX_COLUMN_WIDTH {
                *width = cell.width().max(*width);
            }
        }
    }
    lines.insert(1, widths.iter().map(|&width| "-".repeat(width)).collect());

    for line in lines {
        let mut padded = Vec::with_capacity(widths.len());
        for (cell, width) in line.iter().zip(&widths) {
            let padding = " ".repeat(width.saturating_sub(cell.width()));
            padded.push(format!("{cell}{padding}"));
        }
        writeln!(out, "{}", padded.join("  ").trim_end())?;
    }
    Ok(())
}

/// Spells out as escapes the characters that would command a terminal, break the line or reorder it. The characters in
/// `allowed` stay as they are.
pub fn inert(text: &str, allowed: &[char]) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        if disturbs_a_line(character) && !allowed.contains(&character) {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
    }
    safe
}

/// Whether a character is a control, a separator of lines or paragraphs, or one that sets the direction of text.
fn disturbs_a_line(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
