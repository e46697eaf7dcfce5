//! `seamscope.toml`: the engine, the paths to leave out, and the level of each code.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::diagnosis::{Code, Severity};
use crate::formats::disk::{self, absolute};
use crate::formats::text;
use crate::shading::engines::{ENGINES, Engine};
use crate::support::choice::Choice;
use crate::support::error::{InFile, Parsed, Result};

const NAME: &str = "seamscope.toml";
const BASELINE: &str = "seamscope-baseline.json";

/// The severity that a project gives a finding code. `None` turns the code off.
pub type Level = Option<Severity>;

pub struct Config {
    folder: PathBuf,
    pub engine: Option<&'static Engine>,
    pub baseline: PathBuf,
    exclude: GlobSet,
    /// The rules in order; later ones override earlier ones. The first has no paths, and applies everywhere.
    rules: Vec<Rule>,
}

struct Rule {
    paths: Option<GlobSet>,
    levels: Vec<(Code, Level)>,
}

/// The file as it is written, before its names are looked up.
#[derive(Default, Deserialize)]
#[serde(default)]
struct WrittenConfig {
    engine: Option<String>,
    exclude: Vec<String>,
    baseline: Option<String>,
    levels: BTreeMap<String, String>,
    rules: Vec<WrittenRule>,
    #[serde(flatten)]
    unknown: BTreeMap<String, IgnoredAny>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct WrittenRule {
    paths: Option<Vec<String>>,
    levels: BTreeMap<String, String>,
    #[serde(flatten)]
    unknown: BTreeMap<String, IgnoredAny>,
}

impl Config {
    /// Returns `None` if the folder has no configuration.
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(NAME);
        let read = || Self::parse(&text::decode(&disk::read(&path)?), folder);
        path.exists().then(read).transpose().in_file(&path)
    }

    pub fn parse(text: &str, folder: &Path) -> Parsed<Self> {
        let written: WrittenConfig = toml::from_str(text).map_err(|error| {
            let before = text.bytes().take(error.span().map_or(0, |span| span.start));
            format!("line {} has a mistake: {}", 1 + before.filter(|&byte| byte == b'\n').count(), error.message())
        })?;
        refuse_keys(&written.unknown, ["engine", "exclude", "baseline", "levels", "rules"])?;
        let mut rules = vec![Rule { paths: None, levels: levels(&written.levels)? }];
        for rule in &written.rules {
            refuse_keys(&rule.unknown, ["paths", "levels"])?;
            rules.push(Rule { paths: rule.paths.as_deref().map(globs).transpose()?, levels: levels(&rule.levels)? });
        }
        let engine = |name: &str| {
            Engine::named(name).ok_or_else(|| unknown("engine", name, ENGINES.iter().map(|engine| engine.name)))
        };
        Ok(Self {
            folder: folder.into(),
            engine: written.engine.as_deref().map(engine).transpose()?,
            baseline: folder.join(written.baseline.as_deref().unwrap_or(BASELINE)),
            exclude: globs(&written.exclude)?,
            rules,
        })
    }

    /// Whether a path matches the patterns. A pattern that names a folder matches everything in that folder.
    fn matches(&self, globs: &GlobSet, path: &Path) -> bool {
        absolute(path)
            .strip_prefix(&self.folder)
            .is_ok_and(|relative| relative.ancestors().any(|ancestor| globs.is_match(ancestor)))
    }

    pub fn excludes(&self, path: &Path) -> bool {
        self.matches(&self.exclude, path)
    }

    /// Returns the level of each code that the rules set for a path. The last matching rule wins.
    pub fn levels_for(&self, path: &Path) -> BTreeMap<Code, Level> {
        let holds = |rule: &&Rule| rule.paths.as_ref().is_none_or(|paths| self.matches(paths, path));
        self.rules.iter().filter(holds).flat_map(|rule| rule.levels.iter().copied()).collect()
    }
}

fn unknown<'a>(kind: &str, name: &str, known: impl Iterator<Item = &'a str>) -> String {
    let nearest = known.min_by_key(|known| strsim::damerau_levenshtein(known, &name.to_lowercase()));
    format!("there is no {kind} `{name}`; the nearest is `{}`", nearest.unwrap_or_default())
}

fn refuse_keys<const N: usize>(keys: &BTreeMap<String, IgnoredAny>, known: [&str; N]) -> Parsed<()> {
    keys.keys().next().map_or(Ok(()), |key| Err(unknown("key", key, known.into_iter()).into()))
}

fn globs(patterns: &[String]) -> Parsed<GlobSet> {
    let mut all = GlobSetBuilder::new();
    for pattern in patterns {
        let glob = GlobBuilder::new(pattern.trim_start_matches("./").trim_matches('/')).literal_separator(true).build();
        all.add(glob.map_err(|error| format!("`{pattern}` is not a valid pattern: {}", error.kind()))?);
    }
    Ok(all.build().map_err(|error| error.to_string())?)
}

fn levels(written: &BTreeMap<String, String>) -> Parsed<Vec<(Code, Level)>> {
    let level = |(code, name): (&String, &String)| -> Parsed<(Code, Level)> {
        let code =
            Code::named(code).ok_or_else(|| unknown("code", code, Code::ALL.iter().map(|known| known.name())))?;
        let names = Severity::ALL.iter().map(|severity| severity.name()).chain(["off"]);
        match Severity::named(name) {
            None if name != "off" => Err(unknown("level", name, names).into()),
            level => Ok((code, level)),
        }
    };
    written.iter().map(level).collect()
}
