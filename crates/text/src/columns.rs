//! Aligned columns, safe to print on a terminal.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

/// A longer value is written whole, but does not widen its column: one polygon can fill a screen.
const MAX_COLUMN_WIDTH: usize = 100;

/// The first line is the heading.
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
        let pad =
            |(cell, width): (&String, &usize)| format!("{cell}{}", " ".repeat(width.saturating_sub(cell.width())));
        let padded: Vec<_> = line.iter().zip(&widths).map(pad).collect();
        writeln!(out, "{}", padded.join("  ").trim_end())?;
    }
    Ok(())
}

/// Spells out the characters that would command a terminal, break the line or reorder it, but for those `allowed`.
pub fn inert(text: &str, allowed: &[char]) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if (c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')) && !allowed.contains(&c) {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
}
