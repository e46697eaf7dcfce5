//! The modules import in one direction only.

use std::path::Path;

/// `src/lib.rs` declares the layers in their order. Tests may use any of them.
#[test]
fn no_layer_imports_from_a_later_one() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let root = std::fs::read_to_string(source.join("lib.rs")).unwrap();
    let layers = Vec::from_iter(root.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')));
    assert!(layers.len() > 12 && layers[0] == "support", "{layers:?}");
    for (number, layer) in layers.iter().enumerate().filter(|(_, layer)| **layer != "testing") {
        let files =
            walkdir::WalkDir::new(source.join(layer)).into_iter().flatten().filter(|entry| entry.file_type().is_file());
        for file in files.filter(|file| !file.path().strip_prefix(&source).unwrap().to_string_lossy().contains("tests"))
        {
            let text = std::fs::read_to_string(file.path()).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            let imported = layers[number + 1..].iter().find(|later| code.contains(&format!("crate::{later}::")));
            assert_eq!(imported, None, "{}", file.path().display());
        }
    }
}
