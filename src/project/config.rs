//! `seamscope.toml`: the engine, the paths to leave out, and the level of each code.

use std::path::{Path, PathBuf};

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use toml::{Table, Value};

use crate::analysis::{Code, Severity};
use crate::files::disk::{self, absolute};
use crate::files::text;
use crate::shading::engines::{ENGINES, Engine};
use crate::support::choice::Choice;
use crate::support::error::{InFile, Parsed, Result};

const NAME: &str = "seamscope.toml";
const BASELINE: &str = "seamscope-baseline.json";

/// `None` turns a code off.
pub type Level = Option<Severity>;

pub struct Config {
    folder: PathBuf,
    pub engine: Option<&'static Engine>,
    pub baseline: PathBuf,
    exclude: GlobSet,
    /// Later ones override earlier ones. The first has no paths, and holds everywhere.
    rules: Vec<Rule>,
}

struct Rule {
    paths: Option<GlobSet>,
    levels: Vec<(Code, Level)>,
}

impl Config {
    /// `None` if the folder has none.
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(NAME);
        let read = || Self::parse(&text::decode(&disk::read(&path)?), folder);
        path.exists().then(read).transpose().in_file(&path)
    }

    pub fn parse(text: &str, folder: &Path) -> Parsed<Self> {
        let table: Table = text.parse().map_err(|error: toml::de::Error| {
            let line =
                1 + text.bytes().take(error.span().map_or(0, |span| span.start)).filter(|&byte| byte == b'\n').count();
            format!("line {line} is not TOML: {}", error.message())
        })?;
        ensure_known_keys(&table, &["engine", "exclude", "baseline", "levels", "rules"])?;
        let string =
            |key: &str| table.get(key).map(|own| own.as_str().ok_or(format!("`{key}` must be a string"))).transpose();
        let engine =
            |name: &str| Engine::named(name).ok_or_else(|| unknown("engine", name, ENGINES.iter().map(|own| own.name)));
        let mut rules = vec![Rule { paths: None, levels: levels(&table)? }];
        for rule in items(&table, "rules")? {
            let rule = rule
                .as_table()
                .filter(|rule| !rule.is_empty())
                .ok_or("each of `rules` must be a table of `paths` and `levels`")?;
            ensure_known_keys(rule, &["paths", "levels"])?;
            rules.push(Rule {
                paths: rule.contains_key("paths").then(|| globs(rule, "paths")).transpose()?,
                levels: levels(rule)?,
            });
        }
        Ok(Self {
            folder: folder.into(),
            engine: string("engine")?.map(engine).transpose()?,
            baseline: folder.join(string("baseline")?.unwrap_or(BASELINE)),
            exclude: globs(&table, "exclude")?,
            rules,
        })
    }

    /// A pattern that names a folder holds for all that is in it.
    fn matches(&self, globs: &GlobSet, path: &Path) -> bool {
        absolute(path).strip_prefix(&self.folder).is_ok_and(|own| own.ancestors().any(|own| globs.is_match(own)))
    }

    pub fn excludes(&self, path: &Path) -> bool {
        self.matches(&self.exclude, path)
    }

    /// Each code at most once.
    pub fn levels_for(&self, path: &Path) -> std::collections::BTreeMap<Code, Level> {
        let holds = |rule: &&Rule| rule.paths.as_ref().is_none_or(|paths| self.matches(paths, path));
        self.rules.iter().filter(holds).flat_map(|rule| rule.levels.iter().copied()).collect()
    }
}

fn unknown<'a>(kind: &str, name: &str, known: impl Iterator<Item = &'a str>) -> String {
    let nearest = known.min_by_key(|known| strsim::damerau_levenshtein(known, &name.to_lowercase()));
    format!("there is no {kind} `{name}`; the nearest is `{}`", nearest.unwrap_or_default())
}

fn ensure_known_keys(table: &Table, known: &[&str]) -> Parsed<()> {
    let stray = table.keys().find(|key| !known.contains(&key.as_str()));
    stray.map_or(Ok(()), |key| Err(unknown("key", key, known.iter().copied()).into()))
}

fn items<'a>(table: &'a Table, key: &str) -> Parsed<&'a [Value]> {
    table.get(key).map_or(Ok(&[]), |own| Ok(own.as_array().ok_or(format!("`{key}` must be a list"))?))
}

fn globs(table: &Table, key: &str) -> Parsed<GlobSet> {
    let mut all = GlobSetBuilder::new();
    for item in items(table, key)? {
        let pattern = item.as_str().ok_or(format!("`{key}` must be a list of strings"))?;
        let glob = GlobBuilder::new(pattern.trim_start_matches("./").trim_matches('/')).literal_separator(true).build();
        all.add(glob.map_err(|error| format!("`{pattern}` is no pattern: {}", error.kind()))?);
    }
    Ok(all.build().map_err(|error| error.to_string())?)
}

fn levels(table: &Table) -> Parsed<Vec<(Code, Level)>> {
    let Some(levels) = table.get("levels") else { return Ok(Vec::new()) };
    let level = |(code, level): (&String, &Value)| -> Parsed<(Code, Level)> {
        let code = Code::named(code).ok_or_else(|| unknown("code", code, Code::ALL.iter().map(|own| own.name())))?;
        let (name, names) = (level.as_str().unwrap_or(level.type_str()), Severity::ALL.iter().map(|own| own.name()));
        match Severity::named(name) {
            None if name != "off" => Err(unknown("level", name, names.chain(["off"])).into()),
            level => Ok((code, level)),
        }
    };
    levels.as_table().ok_or("`levels` must be a table of codes")?.iter().map(level).collect()
}
