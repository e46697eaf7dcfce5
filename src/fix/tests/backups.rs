//! Tests of replacing originals and of restoring them.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::*;

/// Creates a folder with two files, and returns it with their replacements.
fn two_originals() -> (tempfile::TempDir, Vec<NewFile>) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("maps")).unwrap();
    ["a.fbx", "maps/a.tga"].iter().for_each(|name| std::fs::write(folder.path().join(name), name).unwrap());
    let new =
        |name: &str| NewFile { path: folder.path().join(name), bytes: (*b"new").into(), notes: Vec::new(), group: 0 };
    let files = ["a.fbx", "maps/a.tga"].map(new).into();
    (folder, files)
}

/// Returns a checkpoint that lets `steps` steps pass and then fails. With `is_kill` it panics instead, which like a
/// kill leaves no chance to tidy up.
fn stopping_after(steps: usize, is_kill: bool) -> impl Fn() -> std::io::Result<()> {
    let passed = Cell::new(0);
    move || match passed.replace(passed.get() + 1) == steps {
        true if is_kill => std::panic::resume_unwind(Box::new(())),
        true => Err(std::io::ErrorKind::StorageFull.into()),
        false => Ok(()),
    }
}

#[test]
fn a_full_disk_at_any_step_changes_nothing() {
    let fails_at = |step: usize| {
        let (folder, files) = two_originals();
        let before = contents(folder.path());
        let Err(error) = backup::replace(folder.path(), &files, &[], &stopping_after(step, false)) else {
            return false;
        };
        assert!(error.to_string().contains("No file was changed"), "{error}");
        assert_eq!((contents(folder.path()), folder.path().read_dir().unwrap().count()), (before, 2), "{step}");
        true
    };
    assert!((0..).take_while(|&step| fails_at(step)).count() > 10);
}

#[test]
fn a_kill_at_any_step_of_replacing_or_undoing_loses_nothing() {
    let is_killed_at = |step: usize| {
        let ((folder, files), checkpoint) = (two_originals(), stopping_after(step, true));
        let before = contents(folder.path());
        let both = || {
            backup::replace(folder.path(), &files, &[], &checkpoint)
                .and_then(|_| backup::undo_with(folder.path(), &checkpoint))
        };
        let is_killed = catch_unwind(AssertUnwindSafe(|| both().unwrap())).is_err();
        roll_back_unfinished(folder.path()).unwrap();
        if contents(folder.path()) != before {
            assert!(contents(folder.path()).values().all(|bytes| bytes == b"new"), "{step}");
            undo(folder.path()).unwrap();
        }
        assert_eq!(contents(folder.path()), before, "{step}");
        is_killed
    };
    assert!((0..).take_while(|&step| is_killed_at(step)).count() > 14);
}

#[test]
fn read_only_locked_and_changed_files_stop_the_whole_job() {
    let (folder, files) = two_originals();
    let (before, map) = (contents(folder.path()), &files[1].path);
    let replace = || backup::replace(folder.path(), &files, &[], &|| Ok(()));
    let writable = map.metadata().unwrap().permissions();
    let mut read_only = writable.clone();
    read_only.set_readonly(true);
    std::fs::set_permissions(map, read_only).unwrap();
    assert!(replace().unwrap_err().to_string().contains("a.tga: is read-only"));
    std::fs::set_permissions(map, writable).unwrap();

    let held = std::fs::File::open(map).unwrap();
    held.lock().unwrap();
    assert!(replace().unwrap_err().to_string().contains("a.tga: is locked"));
    held.unlock().unwrap();
    assert_eq!(contents(folder.path()), before);

    replace().unwrap();
    std::fs::write(map, "painted since").unwrap();
    let painted = contents(folder.path());
    assert!(undo(folder.path()).unwrap_err().to_string().contains("a.tga: has changed since the fix"));
    assert_eq!(contents(folder.path()), painted);
}

#[test]
fn a_second_fix_waits_for_a_running_one_and_leaves_its_backup_alone() {
    let (folder, files) = two_originals();
    let (before, path) = (contents(folder.path()), folder.path());
    std::thread::scope(|scope| {
        let second = Cell::new(None);
        let start_the_second = || {
            let is_half_done = std::fs::read(&files[0].path)? == b"new";
            let running =
                second.take().or_else(|| is_half_done.then(|| scope.spawn(|| roll_back_unfinished(path).unwrap())));
            second.set(running);
            std::thread::sleep(std::time::Duration::from_millis(if is_half_done { 50 } else { 0 }));
            Ok(())
        };
        backup::replace(path, &files, &[], &start_the_second).unwrap();
        assert!(!second.take().unwrap().join().unwrap());
    });
    assert!(contents(path).values().all(|bytes| bytes == b"new"));
    undo(path).unwrap();
    assert_eq!(contents(path), before);
}

#[test]
fn undoing_one_asset_leaves_the_others_fixed() {
    let folder = tempfile::tempdir().unwrap();
    let [models, textures] = ["models", "textures"].map(|name| folder.path().join(name));
    [&models, &textures].into_iter().for_each(|folder| std::fs::create_dir(folder).unwrap());
    let [a, b] = ["a", "b"].map(|name| {
        let [mesh, map] = saved(&ball(Green::Down), &models);
        std::fs::rename(map, textures.join(format!("{name}.png"))).unwrap();
        std::fs::write(models.join(format!("{name}.mtl")), format!("newmtl skin\nnorm ../textures/{name}.png\n"))
            .unwrap();
        let text = format!("mtllib {name}.mtl\nusemtl skin\n{}", std::fs::read_to_string(&mesh).unwrap());
        std::fs::remove_file(mesh).unwrap();
        std::fs::write(models.join(format!("{name}.obj")), text).unwrap();
        models.join(format!("{name}.obj"))
    });
    let before = contents(folder.path());
    for fixed in [vec![&models], vec![&a, &b]] {
        fixed.into_iter().for_each(|path| drop(plan(path).replace_originals().unwrap()));
        undo(&a).unwrap();
        assert_eq!((problems_of(&a), problems_of(&b)), (vec![Code::GreenFlipped], vec![]));
        assert!(undo(&a).unwrap_err().to_string().contains("has no fix to undo"));
        undo(&models).unwrap();
        assert_eq!(contents(folder.path()), before);
    }
}

/// Owner, extended attributes and hard links all belong to the inode.
#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_inode_and_its_permissions() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    let (folder, files) = two_originals();
    let (path, twin) = (&files[0].path, folder.path().join("twin.fbx"));
    std::fs::hard_link(path, &twin).unwrap();
    std::fs::set_permissions(path, std::fs::Permissions::from_mode(0o640)).unwrap();
    let about = || path.metadata().map(|about| (about.ino(), about.mode(), about.nlink())).unwrap();
    let before = about();
    backup::replace(folder.path(), &files, &[], &|| Ok(())).unwrap();
    assert_eq!((about(), std::fs::read(&twin).unwrap()), (before, b"new".into()));
    undo(folder.path()).unwrap();
    assert_eq!((about(), std::fs::read(&twin).unwrap()), (before, b"a.fbx".into()));
}
