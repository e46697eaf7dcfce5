//! Reads an image's role and subject from the file names that Substance Painter, Blender, Marmoset, Unity and Unreal
//! write.

use crate::model::asset::Role;
use crate::support::words::stem;

/// Endings that name a role, with their words run together.
const ENDINGS: [(Role, &str); 15] = [
    (Role::Normal, "normal normals nrm nrml nor norm nmap tangentnormal normaltangent normalbump"),
    (
        Role::Color,
        "basecolor basecolour albedo diffuse color colour diff col basemap maintex albedotransparency diffusecolor",
    ),
    (Role::Roughness, "roughness rgh"),
    (Role::Gloss, "gloss glossiness smoothness"),
    (Role::Metalness, "metallic metalness metalic"),
    (Role::Occlusion, "ao occlusion ambientocclusion mixedao occ"),
    (Role::Opacity, "opacity alpha transparency opacitymask"),
    (Role::Emission, "emissive emission emit glow emissivecolor"),
    (
        Role::Orm,
        "orm arm occlusionroughnessmetallic occlusionroughnessmetal occlusionroughnessmetalness occlusionroughmetal",
    ),
    (Role::RoughMetal, "metallicroughness metalroughness metalrough roughnessmetallic"),
    (Role::Rma, "rma rmao"),
    (Role::Mra, "mra mrao"),
    (Role::MetalSmooth, "metallicsmoothness metallicgloss"),
    (Role::MaskMap, "maskmap"),
    (
        Role::Unused,
        "height displacement disp specular spec specularsmoothness specularglossiness speculargloss curvature curve cavity thickness position id matid materialid objectid groupid normalobj normalsobj worldspacenormal worldspacenormals worldnormal objectnormal normalobject normalsobject bentnormal bentnormals subsurface scattering transmission transmissive anisotropy preview thumbnail screenshot",
    ),
];
/// Endings that are also common in the names of materials and variants, so the image's content must confirm the role.
const DOUBTFUL_ENDINGS: [(Role, &str); 7] = [
    (Role::Normal, "n nm"),
    (Role::Color, "d c bc"),
    (Role::Roughness, "r rough"),
    (Role::Metalness, "m metal mtl"),
    (Role::Occlusion, "o"),
    (Role::Emission, "e"),
    (Role::Unused, "h s bump mask"),
];
const MAX_WORDS_IN_AN_ENDING: usize = 3;
/// A role's name with at least this many letters counts anywhere in a file's name.
const UNMISTAKABLE_LETTERS: usize = 6;
/// Words that may follow the role: sizes, colour spaces, formats and conventions.
const TRAILERS: &str =
    "k map tex texture raw srgb rgb s linear acescg utility png jpg tga exr bit open gl ogl opengl direct x dx directx";
/// Prefixes and suffixes that mark a name as a material's or a texture's. They are ignored when names are compared.
const AFFIXES: &str = "m mi mat mtl material sg inst t tx tex texture sm low lp";

#[derive(Clone, Debug, PartialEq)]
pub struct Name {
    /// The words that are not about the role. The images of one set share them.
    pub subject: Vec<String>,
    pub role: Option<Role>,
    /// Whether the role is missing or must be confirmed by the image's content.
    pub is_doubtful: bool,
    pub says_directx: bool,
}

fn has(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

fn is_number(word: &str) -> bool {
    word.chars().all(|c| c.is_ascii_digit())
}

/// Splits a name into lower-case words at punctuation, capitals and digits: `T_oldCrate02` gives t, old, crate, 02.
pub fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().collect();
    let mut words = vec![String::new()];
    for (at, &letter) in letters.iter().enumerate() {
        let (before, after) = (letters[at.saturating_sub(1)], letters.get(at + 1).copied().unwrap_or(' '));
        let starts_word = letter.is_uppercase() && (before.is_lowercase() || after.is_lowercase());
        if !letter.is_alphanumeric() || starts_word || letter.is_ascii_digit() != before.is_ascii_digit() {
            words.push(String::new());
        }
        if let Some(word) = words.last_mut().filter(|_| letter.is_alphanumeric()) {
            word.extend(letter.to_lowercase());
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

impl Name {
    pub fn of(file_name: &str) -> Self {
        let words = words(stem(file_name));
        let trailers = words.iter().rev().take_while(|word| is_number(word) || has(TRAILERS, word)).count();
        let (core, tail) = (words.len() - trailers, words.concat());
        let says_directx = words.iter().any(|word| word.ends_with("dx")) || tail.contains("directx");
        let name = |(role, at, end): (Role, usize, usize), is_doubtful: bool| {
            // A size after the role is left out of the subject. Any other number there is kept, since it tells two sets
            // apart.
            let rest = (end..words.len()).filter(|&k| k < core || is_counter(&words[k..]));
            Self {
                subject: (0..at).chain(rest).map(|k| words[k].clone()).collect(),
                role: Some(role),
                is_doubtful,
                says_directx,
            }
        };
        let at_the_end =
            |table: &[(Role, &str)]| (core..=words.len()).rev().find_map(|end| ending(&words[..end], table));
        let anywhere = || {
            (1..core)
                .rev()
                .filter_map(|end| ending(&words[..end], &ENDINGS))
                .find(|&(_, at, end)| words[at..end].concat().len() >= UNMISTAKABLE_LETTERS)
        };
        match (at_the_end(&ENDINGS), anywhere(), at_the_end(&DOUBTFUL_ENDINGS)) {
            // Some matches are doubtful: "arm" is also a limb, any image can have alpha, and a word in the middle of
            // the name may be part of the subject.
            (Some(found), ..) => name(found, has("arm alpha", &words[found.1])),
            (None, Some(found), _) | (None, None, Some(found)) => name(found, true),
            (None, None, None) => Self { subject: words.clone(), role: None, is_doubtful: true, says_directx },
        }
    }
}

/// Whether the first of these words is a small number that is not a size in k or bits.
fn is_counter(words: &[String]) -> bool {
    is_number(&words[0])
        && words[0].len() <= 3
        && words[0] != "512"
        && words[0] != "256"
        && !words.get(1).is_some_and(|unit| has("k bit", unit))
}

/// Returns the role that the longest known ending of these words names, with the range of that ending's words.
fn ending(words: &[String], table: &[(Role, &str)]) -> Option<(Role, usize, usize)> {
    (words.len().saturating_sub(MAX_WORDS_IN_AN_ENDING)..words.len()).find_map(|at| {
        let whole = words[at..].concat();
        let bare = ["map", "gl", "dx"].iter().find_map(|trailer| whole.strip_suffix(trailer)).unwrap_or(&whole);
        table
            .iter()
            .find(|(_, endings)| has(endings, &whole) || has(endings, bare))
            .map(|(role, _)| (*role, at, words.len()))
    })
}

pub(super) fn without_affixes(words: &[String]) -> &[String] {
    let start = words.iter().take_while(|word| has(AFFIXES, word)).count();
    let end = words.len() - words[start..].iter().rev().take_while(|word| has(AFFIXES, word)).count();
    if start < end { &words[start..end] } else { words }
}

/// Finds the last run of `words` that spells `part`, and returns the index just after that run.
fn end_of(part: &[String], words: &[String]) -> Option<usize> {
    let part = part.concat();
    (1..=words.len()).rev().find(|&end| (0..end).any(|at| words[at..end].concat() == part))
}

/// Returns the numbers of the `names` that a subject is named after. Painting tools write the mesh's name and then the
/// material's, so the name that ends last in the subject wins, and then the longest. If the subject contains none of
/// the names, this returns all the names that contain the whole subject.
pub fn namesakes(subject: &[String], names: &[&str]) -> Vec<usize> {
    namesakes_among(subject, &Vec::from_iter(names.iter().map(|name| words(name))))
}

/// Does what [`namesakes`] does, for names that are already split into their [`words`].
pub fn namesakes_among(subject: &[String], names: &[Vec<String>]) -> Vec<usize> {
    let rank = |name: &Vec<String>| {
        [name, without_affixes(name)]
            .into_iter()
            .filter_map(|part| Some((end_of(part, subject)?, part.concat().len())))
            .max()
    };
    let best = names.iter().filter_map(rank).max();
    let is_namesake = |name: &Vec<String>| match best {
        Some(_) => rank(name) == best,
        None => end_of(without_affixes(subject), name).is_some(),
    };
    (0..names.len()).filter(|&number| is_namesake(&names[number])).collect()
}
