use super::*;
use crate::shading::engines::{Engine, EngineProfile};

#[test]
fn save_lists_the_files_replaces_them_and_brings_them_back() {
    let folder = tempfile::tempdir().unwrap();
    let files = crate_files(folder.path(), Green::Down);
    let (mut window, old) = (Window::new(&files), std::fs::read(&files[1]).unwrap());
    window.click("Fix");
    window.click("Save…");
    assert!(window.says("Choose one to replace the originals"));
    window.click("Cancel");
    window.apply(Command::SetTarget(EngineProfile::of(Engine::named("blender").unwrap())));
    window.settle();
    window.click("Fix");
    let previewed = window.state().repair.as_ref().unwrap().plan.files[0].bytes.clone();
    window.click("Save…");
    assert!(window.says("1 file will change") && std::fs::read(&files[1]).unwrap() == old);
    window.click("Replace the originals");
    window.until(|app| app.state.diagnosis().is_some_and(|diagnosis| diagnosis.problems().next().is_none()));
    assert!(*std::fs::read(&files[1]).unwrap() == *previewed);
    window.0.key_press_modifiers(Modifiers::COMMAND, Key::Z);
    window.until(|app| app.state.diagnosis().is_some_and(|diagnosis| diagnosis.problems().next().is_some()));
    assert!(window.problems() == [Code::GreenFlipped] && std::fs::read(&files[1]).unwrap() == old);
}

#[test]
fn a_whole_folder_is_fixed_at_once() {
    let folder = tempfile::tempdir().unwrap();
    for (name, green) in [("a", Green::Down), ("b", Green::Up), ("c", Green::Down)] {
        std::fs::create_dir(folder.path().join(name)).unwrap();
        let [_, map] = crate_files(&folder.path().join(name), green);
        std::fs::rename(&map, map.with_file_name("model_normal.png")).unwrap();
    }
    std::fs::write(folder.path().join("seamscope.toml"), "engine = \"blender\"").unwrap();
    let mut window = Window::new(&[folder.path().into()]);
    window.click("Fix all…");
    assert!(window.says("2 files will change"));
    window.click("Replace the originals");
    window.until(App::is_idle);
    assert!(window.says("0 with problems"));
}

#[test]
fn a_card_says_why_its_fix_does_not_fit_before_any_is_offered() {
    let folder = tempfile::tempdir().unwrap();
    let files = crate_files(folder.path(), Green::Down);
    std::fs::write(folder.path().join("other.glb"), "glTF").unwrap();
    let mut window = Window::new(&files);
    assert!(window.says("other.glb cannot be read, and may use bake.png too"));
    window.click("Fix");
    window.click("Save…");
    assert!(window.says("can be saved only with Export") && window.says("Export…"));
}
