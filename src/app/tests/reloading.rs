//! Tests of live reload.

use super::*;

#[test]
fn a_saved_map_is_reloaded_but_a_half_written_one_is_not() {
    let (folder, scratch) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let files = crate_files(folder.path(), Green::Down);
    let good = std::fs::read(&crate_files(scratch.path(), Green::Up)[1]).unwrap();
    let mut window = Window::new(&files);
    window.press(Key::X);
    let (camera, geometry) = (window.state().viewport.camera, window.state().asset().unwrap().geometry.clone());
    std::fs::write(&files[1], &good[..good.len() / 2]).unwrap();
    window.until(|app| app.state.subject.reload_trouble.is_some());
    assert_eq!(window.problems(), [Code::GreenFlipped]);

    std::fs::write(folder.path().join("bake.tmp"), good).unwrap();
    std::fs::rename(folder.path().join("bake.tmp"), &files[1]).unwrap();
    window.until(|app| app.state.diagnosis().is_some_and(|diagnosis| diagnosis.problems().next().is_none()));
    window.settle();
    assert!(window.says("Since the last change: seams") && window.state().viewport.camera == camera);
    assert!(Arc::ptr_eq(&geometry, &window.state().asset().unwrap().geometry));
}

fn is_sound(app: &App) -> bool {
    app.state.subject.reload_trouble.is_none()
        && app.state.diagnosis().is_some_and(|diagnosis| diagnosis.problems().next().is_none())
}

#[test]
fn an_export_folder_may_be_deleted_and_made_again() {
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path().join("export");
    std::fs::create_dir(&folder).unwrap();
    let mut window = Window::new(&crate_files(&folder, Green::Down));
    for green in [Green::Up, Green::Down, Green::Up] {
        std::fs::remove_dir_all(&folder).unwrap();
        window.until(|app| app.state.subject.reload_trouble.is_some());
        window.settle();
        assert!(window.says("Showing the last good version"));
        std::fs::create_dir(&folder).unwrap();
        crate_files(&folder, green);
        window.until(|app| app.state.subject.reload_trouble.is_none() && app.state.diagnosis().is_some());
        assert_eq!(window.problems().is_empty(), green == Green::Up);
    }
}

#[test]
fn a_drive_without_events_is_polled_and_a_locked_file_is_tried_again() {
    let (folder, scratch) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let [mesh, map] = crate_files(folder.path(), Green::Down);
    let good = std::fs::read(&crate_files(scratch.path(), Green::Up)[1]).unwrap();
    let mut window = Window::new(&[mesh, map.clone()]);
    window.0.state_mut().watch.lose_events();
    // Like a lock, this makes a file unreadable and then readable, with the same size and time.
    let time = std::time::SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000);
    let write = |bytes: &[u8]| {
        let next = scratch.path().join("next");
        std::fs::write(&next, bytes).unwrap();
        std::fs::File::options().write(true).open(&next).unwrap().set_modified(time).unwrap();
        std::fs::rename(next, &map).unwrap();
    };
    write(&vec![0; good.len()]);
    window.until(|app| app.state.subject.reload_trouble.is_some());
    write(&good);
    window.until(is_sound);
}
