//! Numbers and names as people read them.

use std::path::Path;

/// Groups a number's digits, so that `1234567` becomes `1,234,567`.
pub fn grouped(number: impl ToString) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (i, digit) in digits.chars().enumerate() {
        if i > 0 && (digits.len() - i).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// Writes a count with its noun, as in "1 face", "2 faces" or "3 vertices".
pub fn counted(count: usize, noun: &str) -> String {
    match (count, noun.strip_suffix("vertex")) {
        (1, _) => format!("1 {noun}"),
        (_, Some(start)) => format!("{} {start}vertices", grouped(count)),
        (_, None) => format!("{} {noun}s", grouped(count)),
    }
}

/// Joins names as "a", "a and b" or "a, b and c". A list of more than `most` names is shortened to "a, b and 5 more".
pub fn listed(names: &[impl AsRef<str>], most: usize) -> String {
    let shown = if names.len() > most { most - 1 } else { names.len() };
    let mut parts: Vec<String> = names[..shown].iter().map(|name| name.as_ref().to_owned()).collect();
    parts.extend((shown < names.len()).then(|| format!("{} more", names.len() - shown)));
    match parts.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => parts.concat(),
    }
}

/// Formats a share from 0 to 1 as a percentage. A share between the two is never rounded to 0% or 100%.
pub fn percent(share: f32) -> String {
    match share * 100.0 {
        p if p > 0.0 && p < 0.1 => "under 0.1%".into(),
        p if p > 99.9 && p < 100.0 => "99.9%".into(),
        p if (p > 0.0 && p < 10.0) || (p > 90.0 && p < 100.0) => format!("{p:.1}%"),
        p => format!("{p:.0}%"),
    }
}

/// Replaces control and text-direction characters, so that a name from an asset cannot send commands to a terminal.
pub fn plain(text: &str) -> String {
    let steers = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars().map(|c| if steers(c) { '\u{fffd}' } else { c }).collect()
}

pub fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// A name without its folders and its extension, whichever slash it was written with.
pub fn stem(name: &str) -> &str {
    let name = name.rsplit(['/', '\\']).next().unwrap_or(name);
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

/// Formats a number with three significant digits and no trailing zeroes.
pub fn significant(value: f64) -> String {
    format!("{value:.2e}").parse().map_or_else(|_| value.to_string(), |rounded: f64| (rounded + 0.0).to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_well() {
        assert_eq!(grouped(1_234_567), "1,234,567");
        assert_eq!([1, 2, 3].map(|count| listed(&["a", "b", "c"][..count], 3)), ["a", "a and b", "a, b and c"]);
        assert_eq!(listed(&["a", "b", "c", "d"], 3), "a, b and 2 more");

        assert_eq!(counted(1, "face"), "1 face");
        assert_eq!(counted(1000, "split vertex"), "1,000 split vertices");
        assert_eq!([0.0, 0.0001, 0.5, 0.9999, 1.0].map(percent), ["0%", "under 0.1%", "50%", "99.9%", "100%"]);
    }

    #[test]
    fn escapes_lose_their_power() {
        assert_eq!(plain("a\x1b[31m\nb\u{202e}é"), "a\u{fffd}[31m\u{fffd}b\u{fffd}é");
    }
}
