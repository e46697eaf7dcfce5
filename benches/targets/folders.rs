//! `check` on a Unity project, on one ten times as large, and on that once more.

use std::path::{Path, PathBuf};

use crate::shapes::Shape;
use crate::{line, program, target};

/// Each asset has a mesh, a material and a map of its own, and a prefab that joins them.
fn project(folder: &Path, assets: usize) -> PathBuf {
    let (root, [mesh, map]) = (folder.join(format!("project-{assets}")), Shape::torus(4608).save(folder, "prop", 512));
    let write = |name: &str, bytes: &[u8]| {
        let path = root.join(name);
        std::fs::create_dir_all(path.parent().unwrap_or(&root))
            .and_then(|()| std::fs::write(path, bytes))
            .expect("the scratch folder has room");
    };
    write("ProjectSettings/ProjectVersion.txt", b"");
    write("Assets/prop.bin", &std::fs::read(mesh.with_extension("bin")).expect("it was just written"));
    write("Assets/prop0.png", &std::fs::read(&map).expect("it was just written"));
    let [mesh, map] = [mesh, map].map(|path| {
        (path.extension().unwrap_or_default().display().to_string(), std::fs::read(path).expect("it was just written"))
    });
    for number in 0..assets {
        let shader = "{fileID: 46, guid: 0000000000000000f000000000000000}";
        let material = format!(
            "\n--- !u!21 &1\nMaterial:\n  m_Shader: {shader}\n  m_TexEnvs:\n  - _BumpMap:\n      m_Texture: {{guid: b{number}}}\n"
        );
        let prefab = format!(
            "\n--- !u!137 &1\nSkinnedMeshRenderer:\n  m_Mesh: {{guid: a{number}}}\n  m_Materials:\n  - {{guid: c{number}}}\n"
        );
        let files =
            [(&mesh.0[..], &mesh.1[..]), (&map.0, &map.1), ("mat", material.as_bytes()), ("prefab", prefab.as_bytes())];
        for ((extension, bytes), kind) in files.into_iter().zip('a'..) {
            write(&format!("Assets/{number}.{extension}"), bytes);
            write(
                &format!("Assets/{number}.{extension}.meta"),
                format!("guid: {kind}{number}\ntextureType: 1\n").as_bytes(),
            );
        }
    }
    root
}

pub fn measure(folder: &Path) {
    let ([small, large], cache) = ([40, 400].map(|assets| project(folder, assets)), folder.join("cache"));
    let afresh = |runs: usize, root: &Path| program(runs, &["check".as_ref(), root.as_ref(), "--no-cache".as_ref()]);
    let ((seconds, megabytes), (more_seconds, more_megabytes)) = (afresh(3, &small), afresh(1, &large));
    line("check, a project of 40 assets", &format!("{seconds:.2} s, {megabytes:.0} MB"), "");
    let (slower, larger) = (more_seconds / seconds, more_megabytes / megabytes);
    line(
        "check, a project of 400 assets",
        &format!("{more_seconds:.2} s, {more_megabytes:.0} MB: {slower:.1} × and {larger:.2} ×"),
        &target(slower <= 11.0 && larger <= 1.2, "at most 11 × and 1.2 ×"),
    );
    let (again, _) = program(3, &["check".as_ref(), large.as_ref(), "--cache".as_ref(), cache.as_ref()]);
    line("check, the same again with the cache", &format!("{again:.2} s"), "");
}
