//! Parses Unity's dialect of YAML, which has a tag and a number before each document, repeated keys, and numbers that
//! are too long for any type.

use yaml_rust2::parser::{Event, Parser};

const MAX_DEPTH: usize = 64;

#[derive(Debug, Default)]
pub enum Node {
    #[default]
    Absent,
    Text(String),
    List(Vec<Node>),
    Map(Vec<(String, Node)>),
}

/// One object of a file, not yet parsed.
pub struct Document<'a> {
    pub class: u32,
    pub id: i64,
    pub text: &'a str,
}

/// Splits a file into its documents, each of which follows a line such as `--- !u!23 &1234 stripped`.
pub fn documents(file: &str) -> impl Iterator<Item = Document<'_>> {
    file.split("\n--- !u!").skip(1).filter_map(|part| {
        let (heading, text) = part.split_once('\n')?;
        let mut words = heading.split([' ', '&']).filter(|word| !word.is_empty());
        Some(Document { class: words.next()?.parse().ok()?, id: words.next()?.parse().ok()?, text })
    })
}

impl Node {
    /// Parses one document. Returns `None` if the text is not valid YAML.
    pub fn parse(text: &str) -> Option<Self> {
        let (mut parser, mut open): (_, Vec<Vec<Self>>) = (Parser::new_from_str(text), Vec::new());
        loop {
            let node = match parser.next_token().ok()?.0 {
                Event::SequenceStart(..) | Event::MappingStart(..) if open.len() < MAX_DEPTH => {
                    open.push(Vec::new());
                    continue;
                }
                Event::StreamStart | Event::DocumentStart => continue,
                Event::Scalar(text, ..) => Self::Text(text),
                Event::SequenceEnd => Self::List(open.pop()?),
                Event::MappingEnd => {
                    let mut items = open.pop()?.into_iter();
                    Self::Map(std::iter::from_fn(|| Some((items.next()?.text().into(), items.next()?))).collect())
                }
                _ => return None,
            };
            match open.last_mut() {
                Some(parent) => parent.push(node),
                None => return Some(node),
            }
        }
    }

    pub fn entries(&self) -> &[(String, Self)] {
        if let Self::Map(entries) = self { entries } else { &[] }
    }

    /// Returns a map's keys with their values as text. The text of a list or a map is empty.
    pub fn scalars(&self) -> impl Iterator<Item = (&str, String)> {
        self.entries().iter().map(|(key, value)| (key.as_str(), value.text().into()))
    }

    pub fn items(&self) -> &[Self] {
        if let Self::List(items) = self { items } else { &[] }
    }

    /// Returns the value of a key in this map, or else in its nested maps at any depth, because Unity moves keys
    /// between versions.
    pub fn find(&self, key: &str) -> &Self {
        let direct = self.entries().iter().find(|(name, _)| name == key).map(|(_, value)| value);
        let deeper =
            || self.entries().iter().map(|(_, value)| value.find(key)).find(|found| !matches!(found, Self::Absent));
        direct.or_else(deeper).unwrap_or(&Self::Absent)
    }

    pub fn text(&self) -> &str {
        if let Self::Text(text) = self { text } else { "" }
    }

    pub fn integer(&self) -> Option<i64> {
        self.text().parse().ok()
    }

    pub fn number(&self) -> Option<f32> {
        self.text().parse().ok().filter(|number: &f32| number.abs() < 1e6)
    }

    /// A dictionary's keys and values, in any of the three forms that Unity has written one in.
    pub fn pairs(&self) -> Vec<(&str, &Self)> {
        fn pair(item: &Node) -> Option<(&str, &Node)> {
            match item.entries() {
                [(first, key), (_, value)] if first == "first" => Some((key.find("name").text(), value)),
                [(key, value)] => Some((key, value)),
                _ => None,
            }
        }
        self.items().iter().chain(self.entries().iter().map(|(_, item)| item)).filter_map(pair).collect()
    }

    /// Reads a reference such as `{fileID: 2100000, guid: 582c…, type: 2}`.
    pub fn link(&self) -> Link {
        Link { guid: self.find("guid").text().into(), id: self.find("fileID").integer().unwrap_or(0) }
    }
}

/// A reference to an object in a file. An empty GUID means the same file, and an id of 0 means no object.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Link {
    pub guid: String,
    pub id: i64,
}
