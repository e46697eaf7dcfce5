//! The names by which bakers pair a low-poly with its high-poly.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Low,
    High,
}

const SUFFIXES: [(&str, Level); 10] = [
    ("low", Level::Low),
    ("lowpoly", Level::Low),
    ("lo", Level::Low),
    ("lp", Level::Low),
    ("lowres", Level::Low),
    ("high", Level::High),
    ("highpoly", Level::High),
    ("hi", Level::High),
    ("hp", Level::High),
    ("highres", Level::High),
];

/// Splits an object's name into its base name and its level. For example, `Pin_high.001` and `pin_high_bolts` both give
/// `pin` and [`Level::High`].
pub fn level_of(name: &str) -> Option<(String, Level)> {
    let name = name.rsplit([':', '|', '/']).next().unwrap_or(name).to_lowercase();
    let words: Vec<&str> = name.split(['_', '-', '.', ' ']).collect();
    let level = |word: &str| {
        let bare = word.trim_end_matches(|letter: char| letter.is_ascii_digit());
        SUFFIXES.into_iter().find(|(suffix, _)| *suffix == bare).map(|(_, level)| level)
    };
    (1..words.len()).rev().find_map(|at| Some((words[..at].join("_"), level(words[at])?)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suffixes_pair_whatever_follows_them() {
        for name in ["pin_high", "Pin_HIGH.001", "pin_high_bolts", "rig:pin-hp", "pin_high2"] {
            assert_eq!(level_of(name), Some(("pin".into(), Level::High)), "{name}");
        }
        assert_eq!(level_of("high_chair_low"), Some(("high_chair".into(), Level::Low)));
        assert_eq!(["thigh", "high", "pin_highlight"].map(level_of), [None, None, None]);
    }
}
