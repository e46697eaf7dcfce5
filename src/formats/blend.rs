//! A `.blend` file, which the user's own Blender turns into a GLB.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use super::disk;
use crate::support::error::Parsed;

const HOW_TO_EXPORT: &str = "use File > Export > glTF 2.0 in Blender, with Tangents ticked";
const PATIENCE: Duration = Duration::from_secs(300);
const SCRIPT: &str = "import bpy, sys; bpy.ops.export_scene.gltf(filepath=sys.argv[-1], export_format='GLB', export_apply=True, \
    export_tangents=True, export_animations=False, use_visible=True, use_active_scene=True)";

/// `SEAMSCOPE_BLENDER`, or else the one on the path or in the system's usual place.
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

pub fn as_glb(path: &Path) -> Parsed<Vec<u8>> {
    let Some(blender) = blender() else {
        return Err(format!(
            "is a Blender file, and Blender was not found; name it in SEAMSCOPE_BLENDER, or {HOW_TO_EXPORT}"
        )
        .into());
    };
    let failed = |why: &str| format!("is a Blender file, and {} {why}; {HOW_TO_EXPORT}", blender.display());
    let scratch = tempfile::tempdir().map_err(|error| failed(&format!("has no folder to export into ({error})")))?;
    let (glb, mut command) = (scratch.path().join("scene.glb"), Command::new(&blender));
    // The file's own scripts and drivers must not run, and neither need the user's add-ons.
    command.args(["--background", "--factory-startup", "--disable-autoexec"]).arg(disk::absolute(path));
    command.args(["--python-exit-code", "1", "--python-expr", SCRIPT, "--"]).arg(&glb);
    let started = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
    let (mut child, start) =
        (started.map_err(|error| failed(&format!("does not start ({})", disk::explain(&error))))?, Instant::now());
    while let Ok(None) = child.try_wait() {
        if start.elapsed() > PATIENCE {
            let _ = child.kill().and_then(|()| child.wait());
            return Err(failed("took over five minutes to export it").into());
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    disk::read(&glb).map_err(|_| failed("could not export it, perhaps because a later version saved it").into())
}
