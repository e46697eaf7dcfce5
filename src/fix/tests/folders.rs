//! Properties of `check`, `fix --in-place` and `undo` on generated folders with shared maps, levels of detail and links.

use std::collections::BTreeSet;

use super::harm::with_inverted_signs;
use super::*;
use crate::diagnosis::Severity;
use crate::formats::image::encode::png;
use crate::support::math::srgb_from_linear;
use crate::testing::recolored;

const SEEDS: u64 = 24;

/// Writes three maps, each correct or faulty, and four meshes that use them by a relative path, a hard link or a
/// symbolic link. Returns the meshes' folders.
fn generate(random: &mut fastrand::Rng, root: &Path, sound: &Asset) -> Vec<PathBuf> {
    std::fs::create_dir(root.join("maps")).unwrap();
    for number in 0..3 {
        let asset = match random.u8(..4) {
            0 => sound.clone(),
            1 => recolored(sound, |color| color.map(srgb_from_linear)),
            _ => recolored(sound, |color| color.with_y(1.0 - color.y)),
        };
        std::fs::write(root.join(format!("maps/map{number}_normal.png")), png(&asset.maps[0].raster).unwrap()).unwrap();
    }
    if random.bool() {
        std::fs::write(
            root.join("seamscope.toml"),
            ["", "engine = \"blender\"", "engine = \"unreal\""][random.usize(..3)],
        )
        .unwrap();
    }
    let capped = with_mesh(sound, |mesh| flipped(mesh, -1.0, |point| point.y > 0.6));
    let add_mesh = |number: usize| {
        let (folder, map) = (root.join(format!("asset{number}")), format!("../maps/map{}_normal.png", random.u8(..3)));
        std::fs::create_dir(&folder).unwrap();
        let link = match random.u8(..3) {
            0 => std::fs::hard_link(folder.join(&map), folder.join("twin.png")).map(|()| "twin.png").unwrap(),
            #[cfg(unix)]
            1 => std::os::unix::fs::symlink(&map, folder.join("alias.png")).map(|()| "alias.png").unwrap(),
            _ => &map,
        };
        match random.u8(..3) {
            0 => drop(with_inverted_signs(link).save(&folder)),
            1 => {
                let mut gltf = Gltf::of(if random.bool() { sound } else { &capped });
                gltf.json["images"][0]["uri"] = json!(link);
                gltf.save(&folder);
            }
            _ => {
                with_levels(
                    &Vec::from_iter((0..random.usize(1..4)).map(|_| if random.u8(..3) == 0 { &capped } else { sound })),
                    &folder,
                );
                std::fs::remove_file(folder.join("bake.png")).unwrap();
                std::fs::write(folder.join("model.mtl"), format!("newmtl skin\nnorm {link}\n")).unwrap();
            }
        }
        folder
    };
    (0..4).map(add_mesh).collect()
}

/// Returns the problems of each level of detail of each asset.
fn verdicts(path: &Path) -> BTreeMap<(PathBuf, Option<u8>), BTreeMap<&'static str, Severity>> {
    let verdict = |report: crate::Report| {
        let problems = report.findings.iter().filter(|finding| finding.severity > Severity::Info);
        ((report.path.into(), report.lod), problems.map(|finding| (finding.code, finding.severity)).collect())
    };
    crate::check_all(&[path], None).unwrap().into_iter().map(|report| verdict(report.unwrap())).collect()
}

#[test]
fn a_fix_sees_what_a_check_sees_makes_nothing_worse_and_is_undone_to_the_byte() {
    let (sound, mut fixes, mut refusals) = (ball(Green::Up), 0, 0);
    for seed in 0..SEEDS {
        let (folder, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(seed));
        let (root, mut places) = (folder.path(), generate(&mut random, folder.path(), &sound));
        places.truncate(2);
        places.insert(random.usize(..=2), root.into());
        let (bytes, mut replaced) = (contents(root), 0);
        for place in places {
            let (before, plan) = (verdicts(root), plan_for(&place, None, Destination::InPlace));
            let checked = BTreeSet::from_iter(verdicts(&place).into_keys().map(|(path, _)| path));
            assert_eq!(
                BTreeSet::from_iter(plan.outcomes.iter().map(|outcome| outcome.name.clone())),
                checked,
                "seed {seed}"
            );
            refusals += plan.left().filter(|left| left.declined.is_some()).count();
            if plan.files.is_empty() {
                continue;
            }
            plan.replace_originals().unwrap();
            replaced += 1;
            let after = verdicts(root);
            assert!(after.keys().eq(before.keys()), "seed {seed}");
            for (view, problems) in &after {
                assert!(
                    problems.iter().all(|(code, severity)| before[view].get(code) >= Some(severity)),
                    "seed {seed}: {view:?} has {problems:?}"
                );
                let outcomes = plan.outcomes.iter().filter(|outcome| outcome.name == view.0 && outcome.left.is_empty());
                assert!(
                    outcomes.count() == 0 || problems.is_empty(),
                    "seed {seed}: {view:?} has {problems:?}, which the plan does not list"
                );
            }
        }
        (0..replaced).for_each(|_| drop(undo(root).unwrap()));
        assert!(contents(root) == bytes, "seed {seed}");
        fixes += replaced;
    }
    assert!(fixes > SEEDS / 2 && refusals > 0, "{fixes} fixes, {refusals} refusals");
}
