//! Edits OBJ line by line. Only faces change, and normals are only added.

use std::collections::HashMap;

use crate::formats::face_edits::{Face, Normal, PolygonEdits};
use crate::support::error::Parsed;

const NOT_PLAIN: &str = "its faces are not written one to a line, in plain text";

/// The file's normals, and those that edited faces need in addition. The added normals are inserted before the first
/// edited face, so that no face refers to a later line.
#[derive(Default)]
struct Normals<'a> {
    old: Vec<&'a str>,
    added: Vec<String>,
    numbers: HashMap<String, usize>,
    /// The number of old normals that come before the added ones.
    before: usize,
}

enum Reference {
    Old(usize),
    Added(usize),
}

/// Each corner's text up to its normal, and that normal.
type Corners<'a> = Vec<(&'a str, Option<Reference>)>;

/// A line's first word and the rest, without its comment.
fn statement(line: &[u8]) -> (&str, &str) {
    let code =
        line.split(|&byte| byte == b'#').next().and_then(|code| std::str::from_utf8(code).ok()).unwrap_or_default();
    code.trim().split_once(char::is_whitespace).unwrap_or_default()
}

fn lines(text: &[u8]) -> Vec<&[u8]> {
    let end = if text.contains(&b'\n') { b'\n' } else { b'\r' };
    text.split_inclusive(|&byte| byte == end).collect()
}

pub fn write(old: &[u8], edits: &PolygonEdits) -> Parsed<Vec<u8>> {
    let (all, mut normals, mut polygon) = (lines(old), Normals::default(), 0);
    // This lists every face from the first edited one on: its line number, its corners, and whether it is edited.
    let mut faces: Vec<(usize, Corners, bool)> = Vec::new();
    for (number, line) in all.iter().enumerate() {
        match statement(line) {
            ("vn", values) => normals.old.push(values),
            ("f", corners) => {
                let corners: Vec<&str> = corners.split_whitespace().collect();
                let edit = edits.get(&polygon).copied().filter(|_| corners.len() >= 3);
                polygon += usize::from(corners.len() >= 3);
                if faces.is_empty() {
                    normals.before = normals.old.len();
                }
                if edit.is_some() || !faces.is_empty() {
                    faces.push((number, normals.corners(&corners, edit)?, edit.is_some()));
                }
            }
            _ => {}
        }
    }
    if edits.last_key_value().is_some_and(|(&last, _)| last >= polygon) {
        return Err(NOT_PLAIN.into());
    }

    let mut new: Vec<Vec<u8>> = all.iter().map(|line| line.to_vec()).collect();
    for (number, corners, is_edited) in &faces {
        let is_moved = |(_, normal): &(&str, Option<Reference>)| normal.is_some() && !normals.added.is_empty();
        if *is_edited || corners.iter().any(is_moved) {
            let words: Vec<String> = corners.iter().map(|(start, normal)| normals.corner_text(start, normal)).collect();
            new[*number] = [b"f ", words.join(" ").as_bytes(), comment_and_end(all[*number])].concat();
        }
    }
    if let Some((first, ..)) = faces.first() {
        let end = if all[0].ends_with(b"\r\n") { b"\r\n" } else { &all[0][all[0].len() - 1..] };
        new.splice(*first..*first, normals.added.iter().map(|values| [b"vn ", values.as_bytes(), end].concat()));
    }
    let new = new.concat();
    let others = |text| Vec::from_iter(lines(text).into_iter().filter(|line| !matches!(statement(line).0, "f" | "vn")));
    if others(old) == others(&new) { Ok(new) } else { Err("its other lines did not read back as they were".into()) }
}

fn comment_and_end(line: &[u8]) -> &[u8] {
    let code = line.split(|&byte| byte == b'#').next().unwrap_or_default();
    &line[code.trim_ascii_end().len()..]
}

impl Normals<'_> {
    /// Returns a face's corners in their new order, and adds any normals that they need.
    fn corners<'a>(&mut self, corners: &[&'a str], edit: Option<&Face>) -> Parsed<Corners<'a>> {
        if edit.is_some_and(|edit| edit.corners.len() != corners.len())
            || corners.iter().any(|corner| corner.ends_with('\\'))
        {
            return Err(NOT_PLAIN.into());
        }
        let corner = |place: usize| {
            let number = edit.map_or(place, |edit| edit.corner_at(place));
            let text = corners[number];
            let Some((start, index)) =
                text.rsplit_once('/').filter(|(start, index)| start.contains('/') && !index.is_empty())
            else {
                return Ok((text, None));
            };
            let index: isize = index.parse().map_err(|_| NOT_PLAIN)?;
            let old = (if index < 0 { self.old.len() as isize + index } else { index - 1 }) as usize;
            let normal = match edit.map_or(Normal::Kept, |edit| edit.corners[number].normal) {
                Normal::Kept => Reference::Old(old),
                Normal::Negated => self.add(negated(self.old.get(old).ok_or(NOT_PLAIN)?)),
                Normal::New(normal) => self.add(format!("{:.6} {:.6} {:.6}", normal.x, normal.y, normal.z)),
            };
            Ok((start, Some(normal)))
        };
        (0..corners.len()).map(corner).collect()
    }

    fn add(&mut self, values: String) -> Reference {
        Reference::Added(*self.numbers.entry(values).or_insert_with_key(|values| {
            self.added.push(values.clone());
            self.added.len() - 1
        }))
    }

    fn corner_text(&self, start: &str, normal: &Option<Reference>) -> String {
        match *normal {
            None => start.into(),
            Some(Reference::Old(old)) if old < self.before => format!("{start}/{}", old + 1),
            Some(Reference::Old(old)) => format!("{start}/{}", old + self.added.len() + 1),
            Some(Reference::Added(added)) => format!("{start}/{}", self.before + added + 1),
        }
    }
}

/// Negates the numbers of a `vn` line by changing only their signs, so that the digits stay the same.
fn negated(values: &str) -> String {
    let negated =
        |value: &str| value.strip_prefix('-').map_or_else(|| format!("-{}", value.trim_start_matches('+')), Into::into);
    Vec::from_iter(values.split_whitespace().map(negated)).join(" ")
}

/// Returns the OBJ file with one material library in place of all those that it names.
pub fn with_library(old: &[u8], name: &str) -> Vec<u8> {
    let others = lines(old).into_iter().filter(|line| !line.trim_ascii_start().starts_with(b"mtllib"));
    let mut new = format!("mtllib {name}\n").into_bytes();
    others.for_each(|line| new.extend(line.strip_prefix(b"\xef\xbb\xbf").unwrap_or(line)));
    new
}

/// Returns the text of a material library with its textures renamed. `links` pairs each old name with its new one.
pub fn relinked_library(old: &str, links: &[(String, String)]) -> String {
    let relinked = |line: &str| {
        let is_named = |(name, _): &&(String, String)| !name.is_empty() && line.contains(name.as_str());
        let link = links.iter().filter(is_named).max_by_key(|(name, _)| name.len());
        link.map_or_else(|| line.to_owned(), |(name, new)| line.replacen(name, new, 1)) + "\n"
    };
    old.lines().map(relinked).collect()
}
