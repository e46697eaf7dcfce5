//! Godot's text files: `.import`, `.tres` and `.tscn`. Each is a list of sections with properties.

use serde_json::{Map, Value};

const MAX_DEPTH: usize = 64;

/// One section of a file. A constructor such as `Vector2(1, 2)` is parsed as a list of its name and its arguments.
#[derive(Debug, Default)]
pub struct Section {
    pub kind: String,
    /// The key-value pairs that follow the kind in the section's heading.
    pub attributes: Value,
    pub properties: Value,
}

/// Parses a file's sections, and stops at the first text that it does not understand.
pub fn sections(text: &str) -> Vec<Section> {
    let (mut rest, mut all) = (Cursor(text), Vec::new());
    while let Some(section) = rest.section() {
        all.push(section);
    }
    all
}

struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    fn skip_space(&mut self) {
        self.0 = self.0.trim_start();
        while self.0.starts_with(';') {
            self.0 = self.0.split_once('\n').map_or("", |(_, rest)| rest.trim_start());
        }
    }

    fn takes(&mut self, mark: char) -> bool {
        self.skip_space();
        self.0.strip_prefix(mark).map(|rest| self.0 = rest).is_some()
    }

    fn word(&mut self) -> Option<&'a str> {
        self.skip_space();
        let ends = |letter: char| letter.is_whitespace() || "=,:()[]{}\"".contains(letter);
        let (word, rest) = self.0.split_at(self.0.find(ends).unwrap_or(self.0.len()));
        self.0 = rest;
        Some(word).filter(|word| !word.is_empty())
    }

    fn section(&mut self) -> Option<Section> {
        let kind = self.takes('[').then(|| self.word())??.into();
        let attributes = self.properties();
        self.takes(']').then(|| Section { kind, attributes, properties: self.properties() })
    }

    fn properties(&mut self) -> Value {
        let mut property = || {
            self.skip_space();
            let (key, rest) = Some(self.0).filter(|rest| !rest.starts_with(['[', ']']))?.split_once('=')?;
            self.0 = rest;
            Some((key.trim().trim_matches('"').to_owned(), self.value(0)?))
        };
        Value::Object(std::iter::from_fn(&mut property).collect())
    }

    fn value(&mut self, depth: usize) -> Option<Value> {
        // These prefixes mark a string as a `StringName` or a `NodePath`.
        let _ = self.takes('&') || self.takes('^');
        if depth > MAX_DEPTH {
            return None;
        } else if self.takes('"') {
            return self.string().map(Value::String);
        } else if self.takes('[') {
            return self.items(']', depth).map(Value::Array);
        } else if self.takes('{') {
            let mut items = self.items('}', depth)?.into_iter();
            let entry = || Some((items.next()?.as_str().unwrap_or_default().to_owned(), items.next()?));
            return Some(Value::Object(Map::from_iter(std::iter::from_fn(entry))));
        }
        let word = self.word()?;
        if matches!(word, "Array" | "Dictionary") && self.takes('[') {
            self.items(']', depth)?;
        }
        if !self.takes('(') {
            return Some(word.parse().unwrap_or(Value::Null));
        } else if word.starts_with("Packed") && word != "PackedStringArray" {
            // Packed arrays hold whole meshes and nothing that is needed here, so they are skipped.
            self.0 = self.0.split_once(')')?.1;
            return Some(Value::Null);
        }
        Some(std::iter::once(word.into()).chain(self.items(')', depth)?).collect())
    }

    fn items(&mut self, end: char, depth: usize) -> Option<Vec<Value>> {
        let mut items = Vec::new();
        while !self.takes(end) {
            items.push(self.value(depth + 1)?);
            let _ = self.takes(',') || self.takes(':');
        }
        Some(items)
    }

    fn string(&mut self) -> Option<String> {
        let (mut text, mut letters) = (String::new(), self.0.chars());
        loop {
            match letters.next()? {
                '"' => break,
                '\\' => text.push(letters.next()?),
                letter => text.push(letter),
            }
        }
        self.0 = letters.as_str();
        Some(text)
    }
}

/// The names of a section's properties, each with its value as JSON.
pub fn settings(properties: &Value) -> impl Iterator<Item = (&str, String)> {
    properties.as_object().into_iter().flatten().map(|(key, value)| (key.as_str(), value.to_string()))
}
