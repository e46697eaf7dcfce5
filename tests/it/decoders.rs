//! The formats that are decoded in a child process.

use std::path::Path;

use crate::Desk;
use crate::damage::damaged;

const COPIES: usize = 100;

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)).unwrap()
}

#[test]
fn a_child_process_reads_what_the_library_reads() {
    let desk = Desk::new();
    for name in ["crate.usdc", "draco.glb", "etc1s.ktx2", "uastc.ktx2"] {
        desk.write(name, fixture(name));
        let here = serde_json::to_value(seamscope::check(&[desk.path(name)], None).unwrap()).unwrap();
        let output = desk.command("check --json").arg(desk.path(name)).output().unwrap();
        let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(report["assets"][0], here, "{name}");
    }
}

#[test]
fn each_damaged_copy_gets_a_result_or_an_error_and_the_sound_one_is_still_read() {
    for (seed, name) in (0..).zip(["crate.usdc", "draco.glb", "etc1s.ktx2", "uastc.ktx2"]) {
        let (desk, original, mut random) = (Desk::new(), fixture(name), fastrand::Rng::with_seed(seed));
        let names: Vec<String> = (0..=COPIES).map(|copy| format!("copies/{copy:03}-{name}")).collect();
        names[..COPIES].iter().for_each(|name| desk.write(name, damaged(&original, &mut random)));
        desk.write(&names[COPIES], &original);
        let report = desk.json(&names.join(" "), 2);
        let assets = report["assets"].as_array().unwrap();
        let is_sound_one = |asset: &&serde_json::Value| asset["path"].as_str().unwrap().ends_with(&names[COPIES]);
        assert!(
            assets.len() == COPIES + 1 && assets.iter().find(is_sound_one).unwrap().get("error").is_none(),
            "{name}"
        );
    }
}
