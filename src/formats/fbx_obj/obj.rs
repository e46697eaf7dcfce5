//! Reads Wavefront OBJ files with their MTL libraries.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use ufbx::{FileFormat, IndexErrorHandling, LoadOpts};

use super::normals::Smoothing;
use super::scene;
use crate::formats::{Imported, Parts, disk, locate, text};
use crate::model::asset::Note;
use crate::support::error::Parsed;
use crate::support::words::file_name;

/// The largest number of names that are tried on one `mtllib` line.
const MAX_LIBRARIES: usize = 64;

pub fn read(bytes: &[u8], path: &Path, parts: Parts) -> Parsed<Imported> {
    let obj = text::lines(bytes);
    let (mut library, mut companions, mut notes) = (String::new(), Vec::new(), Vec::new());
    // `forms` collects the ways in which faces, lines and points write a corner: with or without a UV, and with or
    // without a normal.
    let (mut forms, mut triangles, mut links) = (BTreeSet::new(), 0, BTreeSet::new());
    for (number, line) in obj.lines().enumerate() {
        let line = line.trim_start();
        if line.starts_with('v') && line.split('#').next().is_some_and(|numbers| numbers.contains(',')) {
            return Err(
                format!("line {} writes numbers with commas; export it again with decimal points", number + 1).into()
            );
        }
        if let Some(corner) = line.strip_prefix(['f', 'l', 'p']).and_then(|corners| corners.split_whitespace().next()) {
            triangles +=
                if line.starts_with('f') { line.split_ascii_whitespace().count().saturating_sub(3) as u64 } else { 0 };
            forms.insert([1, 2].map(|part| corner.split('/').nth(part).is_some_and(|index| !index.is_empty())));
        }
        let Some(names) = library_names(line) else { continue };
        links.extend(names.split_whitespace().take(MAX_LIBRARIES).chain([names]).map(String::from));
        links.insert(file_name(&path.with_extension("mtl")));
        match find_libraries(names, path) {
            Ok(found) => companions.extend(found),
            Err(cause) => notes.push(Note::Remark(format!("The material library “{names}” is missing: {cause}."))),
        }
    }
    crate::support::limits::check_triangles(triangles)?;
    companions.sort();
    companions.dedup();
    for companion in &companions {
        match disk::read(companion) {
            Ok(bytes) => library.extend(text::lines(&bytes).lines().flat_map(|line| [tidy_texture(line), "\n".into()])),
            Err(cause) => notes
                .push(Note::Remark(format!("The material library {} cannot be read: {cause}.", companion.display()))),
        }
    }
    let lacks_normals = forms.iter().any(|&[_, has_normal]| !has_normal);
    let groups = if lacks_normals { smoothing_groups(&obj) } else { Vec::new() };
    let read = |library: &str| {
        let options = LoadOpts {
            file_format: FileFormat::Obj,
            obj_mtl_data: library.as_bytes().into(),
            // Groups are parts of one object, whose normals and tangents run across them.
            obj_merge_groups: true,
            // ufbx treats an omitted index as out of range, so a file that mixes corner forms must be read leniently.
            index_error_handling: if forms.len() > 1 {
                IndexErrorHandling::NoIndex
            } else {
                IndexErrorHandling::AbortLoading
            },
            ..scene::options(obj.len())
        };
        let scene = scene::load(obj.as_bytes(), options, "OBJ")?;
        scene::read(&scene, None, &Smoothing::of_obj(&scene, &groups), parts)
    };
    let mut imported = read(&library).or_else(|cause| {
        notes.push(Note::Remark("The material library is damaged, and was skipped.".into()));
        if library.is_empty() { Err(cause) } else { read("") }
    })?;
    imported.notes.extend(notes);
    Ok(Imported { companions, links, ..imported })
}

/// Returns the text after `mtllib`, if the line starts with that keyword.
pub fn library_names(line: &str) -> Option<&str> {
    line.trim_start().strip_prefix("mtllib").map(str::trim).filter(|names| !names.is_empty())
}

/// The material libraries of an OBJ file that can be found.
pub fn libraries(bytes: &[u8], path: &Path) -> Vec<PathBuf> {
    text::lines(bytes)
        .lines()
        .filter_map(library_names)
        .flat_map(|names| find_libraries(names, path))
        .flatten()
        .collect()
}

/// Returns the smoothing group of each polygon, where 0 means flat. The list is empty if the file names no group.
fn smoothing_groups(obj: &str) -> Vec<u32> {
    let (mut groups, mut current) = (Vec::new(), None);
    for line in obj.replace("\\\n", " ").lines() {
        let mut words = line.split('#').next().unwrap_or_default().split_whitespace();
        match words.next() {
            Some("s") => {
                current = Some(words.next().map_or(0, |word| word.parse().unwrap_or(u32::from(word != "off"))))
            }
            Some("f") if words.count() >= 3 => groups.push(current.unwrap_or(0)),
            _ => {}
        }
    }
    if current.is_some() { groups } else { Vec::new() }
}

/// Rewrites an MTL texture line so that ufbx reads it correctly. `Bump` is as common as `bump`, and a name with spaces
/// that follows an option would be taken for the option's values.
fn tidy_texture(line: &str) -> String {
    // A comment or options may also follow the file name. They are recognised by coming after its extension.
    let after_name = |mark: &str| {
        line.match_indices(mark).map(|(at, _)| at).find(|&at| {
            line[..at].rsplit_once('.').is_some_and(|(_, end)| end.trim_end().chars().all(char::is_alphabetic))
        })
    };
    if let Some(at) = line.find(" # ").or_else(|| after_name(" #")) {
        return tidy_texture(&line[..at]);
    }
    let moved = after_name(" -").and_then(|at| {
        let (keyword, name) = line[..at].trim().split_once(char::is_whitespace)?;
        Some(format!("{keyword}{} {}", &line[at..], name.trim()))
    });
    let line = moved.as_deref().unwrap_or(line);
    let mut words = line.split_whitespace().peekable();
    // Blender writes metalness as `map_refl`, and some exporters a normal map as `map_Kn`.
    let keyword =
        words.next().unwrap_or_default().to_lowercase().replace("map_refl", "map_pm").replace("map_kn", "norm");
    if !(keyword.starts_with("map_") || keyword == "bump" || keyword == "norm") {
        return line.to_owned();
    }
    let usual = ["map_Kd", "map_Ke", "map_Ns", "map_Pr", "map_Pm"]
        .into_iter()
        .find(|usual| usual.eq_ignore_ascii_case(&keyword));
    let mut kept = vec![usual.unwrap_or(&keyword)];
    let is_option =
        |word: &&str| word.strip_prefix('-').is_some_and(|name| name.chars().all(|c| c.is_ascii_alphabetic()));
    while let Some(option) = words.next_if(is_option) {
        kept.push(option);
        kept.extend(words.next());
        let more = match option {
            "-o" | "-s" | "-t" => 2,
            "-mm" => 1,
            _ => 0,
        };
        kept.extend(std::iter::from_fn(|| words.next_if(|word| word.parse::<f64>().is_ok())).take(more));
    }
    let name = words.next().map_or("", |first| &line[first.as_ptr().addr() - line.as_ptr().addr()..]);
    format!("{} {}", kept.join(" "), name.trim_end().replace(' ', super::materials::KEPT_SPACE))
}

/// Finds the libraries of an `mtllib` line, which has either one name with spaces or several without. If none is found,
/// the MTL file with the mesh's own name is tried.
fn find_libraries(names: &str, mesh: &Path) -> Parsed<Vec<PathBuf>> {
    locate::find(names, mesh).map(|path| vec![path]).or_else(|cause| {
        let mut found: Vec<PathBuf> =
            names.split_whitespace().take(MAX_LIBRARIES).filter_map(|name| locate::find(name, mesh).ok()).collect();
        found.extend(Some(mesh.with_extension("mtl")).filter(|path| found.is_empty() && path.is_file()));
        if found.is_empty() { Err(cause) } else { Ok(found) }
    })
}
