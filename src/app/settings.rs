//! What is remembered between runs, in a versioned JSON file.

use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use super::navigation::Navigation;
use crate::formats::output::Guard;
use crate::render::camera::UpAxis;
use crate::support::choice::choice;
use crate::support::error::Result;

const VERSION: u64 = 1;
const MAX_RECENT: usize = 10;
pub const SMALLEST_WINDOW: [f32; 2] = [640.0, 360.0];

choice! {
    Theme {
        Dark = "dark", "Dark", "A dark theme";
        Light = "light", "Light", "A light theme";
        System = "system", "As the system", "Follow the desktop's choice";
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub theme: Theme,
    pub navigation: Navigation,
    pub up: UpAxis,
    /// The recently opened entries, latest first. Each entry lists the files that were opened together.
    pub recent: Vec<Vec<PathBuf>>,
    pub window_size: [f32; 2],
    pub maximized: bool,
    /// The name of the target engine. It is `None` until the user has been asked.
    pub target: Option<String>,
    /// Whether statistics and rarely used options are shown.
    pub advanced: bool,
    /// The file as it was read, so that what a later release stored there survives this one.
    stored: Map<String, Value>,
}

impl Default for Settings {
    fn default() -> Self {
        Self::from_json("")
    }
}

impl Settings {
    /// Returns the path of the settings file. `SEAMSCOPE_SETTINGS` overrides the default location.
    pub fn path() -> Option<PathBuf> {
        std::env::var_os("SEAMSCOPE_SETTINGS")
            .map(PathBuf::from)
            .or_else(|| Some(dirs::config_dir()?.join("seamscope").join("settings.json")))
    }

    pub fn load(path: &Path) -> Self {
        Self::from_json(
            String::from_utf8_lossy(&crate::formats::disk::read(path).unwrap_or_default())
                .trim_start_matches('\u{feff}'),
        )
    }

    /// Parses the settings. A field that is missing or damaged takes its default, and the other fields are kept.
    fn from_json(text: &str) -> Self {
        let stored: Map<String, Value> = serde_json::from_str(text).unwrap_or_default();
        fn field<T: DeserializeOwned>(stored: &Map<String, Value>, name: &str) -> Option<T> {
            T::deserialize(stored.get(name)?).ok()
        }
        let is_usable = |size: &[f32; 2]| (0..2).all(|axis| (SMALLEST_WINDOW[axis]..16_384.0).contains(&size[axis]));
        Self {
            theme: field(&stored, "theme").unwrap_or_default(),
            navigation: field(&stored, "navigation").unwrap_or_default(),
            up: field(&stored, "up").unwrap_or_default(),
            recent: field::<Vec<Vec<PathBuf>>>(&stored, "recent")
                .into_iter()
                .flatten()
                .filter(|files| !files.is_empty())
                .take(MAX_RECENT)
                .collect(),
            window_size: field(&stored, "window_size").filter(is_usable).unwrap_or([1280.0, 720.0]),
            maximized: field(&stored, "maximized").unwrap_or_default(),
            target: field(&stored, "target"),
            advanced: field(&stored, "advanced").unwrap_or_default(),
            stored,
        }
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        let version = self.stored.get("version").and_then(Value::as_u64).unwrap_or(0).max(VERSION);
        // JSON cannot hold a path that is not Unicode.
        let recent: Vec<&Vec<PathBuf>> =
            self.recent.iter().filter(|files| files.iter().all(|file| file.to_str().is_some())).collect();
        let known_fields = json!({
            "version": version, "theme": self.theme, "navigation": self.navigation, "up": self.up,
            "recent": recent, "window_size": self.window_size, "maximized": self.maximized,
            "target": self.target, "advanced": self.advanced,
        });
        let mut all = self.stored.clone();
        all.extend(known_fields.as_object().cloned().unwrap_or_default());
        Guard { sources: Vec::new(), replace: true }.write(path, format!("{:#}\n", Value::Object(all)).as_bytes())
    }

    /// Adds files to the recent list. The first file identifies an entry, so opening a mesh with another map replaces
    /// the mesh's earlier entry.
    pub fn remember(&mut self, files: &[PathBuf]) {
        let files: Vec<PathBuf> = files.iter().filter_map(|file| std::path::absolute(file).ok()).collect();
        self.recent.retain(|known| known.first() != files.first());
        self.recent.insert(0, files);
        self.recent.truncate(MAX_RECENT);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A file as version 1 writes it. Every later release must read this whole.
    const VERSION_1: &str = r#"{"version":1,"theme":"light","navigation":"maya","up":"z","recent":[["a.obj","a.png"]],"window_size":[1500.0,900.0],"maximized":true}"#;

    #[test]
    fn version_1_opens_whole_and_is_written_the_same() {
        let settings = Settings::from_json(VERSION_1);
        assert_eq!((settings.theme, settings.navigation, settings.up), (Theme::Light, Navigation::Maya, UpAxis::Z));
        assert_eq!(
            (settings.window_size, settings.maximized, &settings.recent[0][1]),
            ([1500.0, 900.0], true, &"a.png".into())
        );
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new/settings.json");
        Settings { stored: Map::new(), ..settings.clone() }.save(&path).unwrap();
        let loaded = Settings::load(&path);
        assert!(settings.stored.iter().all(|(name, value)| loaded.stored[name] == *value));
        assert_eq!(Settings { stored: settings.stored.clone(), ..loaded }, settings);
    }

    #[test]
    fn damage_falls_back_field_by_field_and_unknown_fields_survive() {
        assert_eq!(Settings::from_json(&VERSION_1[..40]), Settings::default());
        let settings = Settings::from_json(r#"{"version":7,"theme":5,"up":"z","window_size":[-1,1e30],"later":true}"#);
        assert_eq!((settings.theme, settings.up, settings.window_size), (Theme::Dark, UpAxis::Z, [1280.0, 720.0]));
        let folder = tempfile::tempdir().unwrap();
        settings.save(&folder.path().join("s.json")).unwrap();
        let stored = Settings::load(&folder.path().join("s.json")).stored;
        assert_eq!((&stored["version"], &stored["later"]), (&json!(7), &json!(true)));
    }
}
