//! Reads a `.blend` file. The user's own Blender exports it as a GLB, together with the settings of its materials'
//! nodes.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use super::{Imported, ImportedMaterial, disk};
use crate::model::asset::{NodeSettings, Note};
use crate::support::error::Parsed;

const HOW_TO_EXPORT: &str = "use File > Export > glTF 2.0 in Blender, with Tangents ticked";
const EXPORT_TIMEOUT: Duration = Duration::from_secs(300);
const SCRIPTS: [(&str, &str); 2] = [
    ("export.py", include_str!("../../blender/export.py")),
    ("nodes.py", include_str!("../../blender/seamscope/nodes.py")),
];
/// The Blender extension starts each OBJ file that it sends with this text. The node settings follow on the same line.
const OBJ_HEADING: &[u8] = b"# Blender nodes: ";

/// Finds Blender: the program that `SEAMSCOPE_BLENDER` names, or else the one on the `PATH` or in the system's usual
/// place.
fn blender() -> Option<PathBuf> {
    if let Some(chosen) = std::env::var_os("SEAMSCOPE_BLENDER") {
        return Some(chosen.into());
    }
    let name = format!("blender{}", std::env::consts::EXE_SUFFIX);
    let installed = std::env::var_os("ProgramFiles")
        .and_then(|folder| Path::new(&folder).join("Blender Foundation").read_dir().ok());
    let newest = installed.into_iter().flatten().flatten().map(|version| version.path()).max();
    let folders = Vec::from_iter(std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).chain(newest));
    let usual = folders.iter().filter(|folder| folder.is_absolute()).map(|folder| folder.join(&name));
    usual.chain(["/Applications/Blender.app/Contents/MacOS/Blender".into()]).find(|path| path.is_file())
}

/// Runs Blender on the file. Returns the exported GLB, and the settings of the materials' nodes as JSON.
pub fn export(path: &Path) -> Parsed<(Vec<u8>, Vec<u8>)> {
    let Some(blender) = blender() else {
        return Err(format!(
            "is a Blender file, and Blender was not found; set SEAMSCOPE_BLENDER to its path, or {HOW_TO_EXPORT}"
        )
        .into());
    };
    let failed = |why: &str| format!("is a Blender file, and {} {why}; {HOW_TO_EXPORT}", blender.display());
    let scratch = tempfile::tempdir().map_err(|error| failed(&format!("has no folder to export into ({error})")))?;
    let (glb, mut command) = (scratch.path().join("scene.glb"), Command::new(&blender));
    for (name, script) in SCRIPTS {
        std::fs::write(scratch.path().join(name), script)
            .map_err(|error| failed(&format!("cannot be given its script ({error})")))?;
    }
    // The file's own scripts and drivers must not run, and the user's add-ons are not needed.
    command.args(["--background", "--factory-startup", "--disable-autoexec"]).arg(disk::absolute(path));
    command.args(["--python-exit-code", "1", "--python"]).arg(scratch.path().join(SCRIPTS[0].0)).arg("--").arg(&glb);
    let started = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
    let (mut child, start) =
        (started.map_err(|error| failed(&format!("does not start ({})", disk::explain(&error))))?, Instant::now());
    while let Ok(None) = child.try_wait() {
        if start.elapsed() > EXPORT_TIMEOUT {
            let _ = child.kill().and_then(|()| child.wait());
            return Err(failed("took over five minutes to export it").into());
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    let both = disk::read(&glb).and_then(|bytes| Ok((bytes, disk::read(&glb.with_extension("json"))?)));
    both.map_err(|_| failed("could not export it, perhaps because a later version saved it").into())
}

/// Applies the node settings that the Blender extension put in an OBJ file's first line. Any other OBJ is returned
/// unchanged.
pub fn with_nodes_of_obj(imported: Imported, obj: &[u8]) -> Parsed<Imported> {
    match obj.strip_prefix(OBJ_HEADING).and_then(|rest| rest.split(|&byte| byte == b'\n').next()) {
        Some(json) => with_nodes(imported, json),
        None => Ok(imported),
    }
}

/// Applies Blender's node settings to the imported materials. `json` maps each material's name to its settings.
pub fn with_nodes(mut imported: Imported, json: &[u8]) -> Parsed<Imported> {
    let all: HashMap<String, NodeSettings> = serde_json::from_slice(json)
        .map_err(|error| format!("has settings from Blender that cannot be read: {error}"))?;
    for ImportedMaterial { material, .. } in &mut imported.materials {
        let Some(nodes) = all.get(&material.name) else { continue };
        imported.notes.extend(nodes.unchecked.clone().map(Note::NotChecked));
        material.inverts_green = nodes.green_inverted_by.is_some();
        material.doubts.clone_from(&nodes.doubts);
        material.nodes = Some(nodes.clone().into());
    }
    Ok(imported)
}
