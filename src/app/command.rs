//! Everything that the user can ask for, and the one table of names and keys that menus, shortcuts and help share.

use std::path::PathBuf;

use egui::{Key, KeyboardShortcut, Modifiers};

use super::examples::Lesson;
use super::jobs::Kind;
use super::navigation::{Navigation, STEPS};
use super::question::Purpose;
use super::same::Same;
use super::settings::Theme;
use super::sharing::Topic;
use super::state::{Tab, UvView};
use crate::convert::BakeOptions;
use crate::diagnosis::surface::marking::Spot;
use crate::diagnosis::{Code, Place};
use crate::fix::FixOptions;
use crate::fix::Plan;
use crate::formats::Parts;
use crate::inspect::Query;
use crate::model::normal_map::Encoding;
use crate::model::rig::Pose;
use crate::open::{HighChoice, MapChoice, Placement};
use crate::render::camera::{Camera, UpAxis, Viewpoint};
use crate::render::picture::camera_setup::CameraSetup;
use crate::render::{Compare, Look, Overlay, View};
use crate::shading::engines::EngineProfile;
use crate::shading::map_compression::MapCompression;
use crate::shading::settings::TangentSpace;
use crate::support::choice::Choice;

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    /// Asks for a path, with a dialog or else by typing.
    Ask(Purpose),
    /// The paths that the user chose in a dialog. `replace` is set once the user has agreed to overwrite files.
    Chosen {
        purpose: Purpose,
        paths: Vec<PathBuf>,
        replace: bool,
    },
    /// Lists the files that the previewed fix changes, or starts a fix if none is being previewed.
    SaveFix,
    /// Plans a fix for every asset in the list, and lists the files that it changes.
    SaveAllFixes,
    CloseSave,
    ReplaceOriginals(Same<Plan>),

    CloseDialog,
    OpenLesson(&'static Lesson),
    /// Puts a built-in map on the mesh. The number is the map's index in the Examples menu.
    UseReferenceMap(usize),
    UseOwnMaps,
    Place(Placement),
    /// Opens the asset with this index in the list of assets.
    OpenListed(usize),
    /// Adds the asset with this index to the selection in the list, or takes it out.
    SelectListed(usize),
    /// Opens these listed assets as one.
    OpenTogether(Vec<usize>),
    /// Opens the second of two listed assets, and compares it with the first.
    CompareListed([usize; 2]),
    StopComparing,
    /// Flies to a place of the later version, in the pose in which the two were compared.
    ShowChange(Place),
    CloseCatalogue,
    ShowCatalogue(bool),
    SetFilter(super::catalogue::Filter),
    SetEncoding(Option<Encoding>),
    SetMaterialSet(usize),
    SetParts(Parts),
    Reload,
    DropReference,
    SetHighPoly(HighChoice),
    /// Sets the options in the bake dialog. `None` closes the dialog.
    SetBake(Option<BakeOptions>),
    /// Puts newly baked maps on a mesh, if that mesh is still open.
    UseBaked(PathBuf, Vec<MapChoice>),
    /// Copies a picture of the viewport, with a caption about the topic if one is given.
    CopyPicture(Option<Topic>),
    CopyText(Topic),
    Quit,

    SetTarget(EngineProfile),

    SetTangentSpace(TangentSpace),
    SetProfile(EngineProfile),
    FlipGreen,
    /// Shows an engine profile side by side with the target engine.
    ShowBeside(EngineProfile),
    /// Wipes between the source maps and the same maps after compression and mips, both in the target engine.
    WipeCompressed(MapCompression),
    SelectPane(usize),
    AddPane,
    RemovePane,
    SetCompare(Compare),
    NextCompare,
    ToggleFlicker,
    ToggleHighPoly,

    SetPose(Pose),
    TogglePlay,

    SetLook(Box<Look>),
    NextView,
    ToggleMap,
    ToggleOverlay(Overlay),
    /// Marks one cause on the model, in the view where it is most visible, and flies to its next place.
    Show(Code),
    SelectMaterial(Option<usize>),
    ShowAll,
    ToggleUv,
    SetUv(UvView),
    SetTab(Tab),
    ToggleLeftPanel,
    ToggleRightPanel,
    ToggleAdvanced,

    /// Inspects a point, and leaves the camera where it is.
    Inspect(Option<Query>),
    GoToSeam(Query),
    /// Flies to the line that is inspected.
    ShowSeam,
    /// Moves this many rows down the list of seams, or up if the number is negative.
    StepSeam(isize),

    SetCamera(Camera),
    Fly(Camera),
    FrameAll,
    LookFrom(Viewpoint),
    ToggleOrthographic,
    FrameSelection,
    ToggleWalk,
    /// Stops walking, flickering, inspecting and pointing, and brings the camera back.
    Leave,
    Visit(Spot),
    /// Flies to a close-up's camera, and takes over its light and its view.
    GoTo(Box<CameraSetup>, View),

    Fix(FixOptions),
    /// Previews the fix for the inspected seam, or else for the worst problem.
    FixTheWorst,
    /// Drops the fix that is being previewed, or else brings back the files that were last replaced.
    Undo,
    Cancel(Kind),
    /// Restarts the jobs that have failed.
    TryAgain,

    SetTheme(Theme),
    SetNavigation(Navigation),
    SetUp(UpAxis),
    ClearRecent,
    ToggleHelp,
    Dismiss,
}

impl Command {
    pub fn open(paths: Vec<PathBuf>) -> Self {
        Self::Chosen { purpose: Purpose::Open, paths, replace: false }
    }
}

pub struct Binding {
    pub command: Command,
    pub label: &'static str,
    pub shortcut: KeyboardShortcut,
}

/// The commands that have keys, in groups.
pub fn bindings() -> [(&'static str, Vec<Binding>); 4] {
    use Command::*;
    let with = |modifiers: Modifiers, key: Key, label: &'static str, command: Command| Binding {
        command,
        label,
        shortcut: KeyboardShortcut::new(modifiers, key),
    };
    let key = |key: Key, label: &'static str, command: Command| with(Modifiers::NONE, key, label, command);
    let file = vec![
        with(Modifiers::COMMAND, Key::O, "Open…", Ask(Purpose::Open)),
        with(Modifiers::COMMAND | Modifiers::SHIFT, Key::O, "Open folder…", Ask(Purpose::OpenFolder)),
        key(Key::F5, "Reload", Reload),
        key(Key::R, "Fix", FixTheWorst),
        with(Modifiers::COMMAND, Key::S, "Save the fix…", SaveFix),
        with(Modifiers::COMMAND, Key::Z, "Undo", Undo),
        key(Key::F12, "Save screenshot…", Ask(Purpose::Screenshot)),
        with(Modifiers::SHIFT, Key::F12, "Copy screenshot", CopyPicture(None)),
        key(Key::F1, "Shortcuts", ToggleHelp),
        with(Modifiers::COMMAND, Key::Q, "Quit", Quit),
    ];
    let digits = [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6];
    let mut shading: Vec<Binding> = digits
        .into_iter()
        .zip(TangentSpace::ALL)
        .map(|(digit, &tangent_space)| key(digit, tangent_space.label(), SetTangentSpace(tangent_space)))
        .collect();
    shading.extend([
        key(Key::G, "Flip green", FlipGreen),
        key(Key::N, "Normal map on or off", ToggleMap),
        key(Key::C, "Next comparison", NextCompare),
        key(Key::D, "Flicker tangent spaces", ToggleFlicker),
        key(Key::H, "High-poly beside it", ToggleHighPoly),
    ]);
    let overlays = [
        (Key::T, Overlay::Splits),
        (Key::M, Overlay::Handedness),
        (Key::B, Overlay::Axes),
        (Key::W, Overlay::Wireframe),
    ];
    let mut view = vec![
        key(Key::V, "Next view", NextView),
        key(Key::U, "UV view", ToggleUv),
        key(Key::P, "Play or pause the clip", TogglePlay),
    ];
    view.extend([
        key(Key::S, "Seams by kind", ToggleOverlay(Overlay::Seams)),
        key(Key::A, "Seams by angle", ToggleOverlay(Overlay::Angles)),
    ]);
    view.extend(overlays.map(|(letter, overlay)| key(letter, overlay.label(), ToggleOverlay(overlay))));
    view.extend([
        with(Modifiers::ALT, Key::H, "Show everything", ShowAll),
        key(Key::OpenBracket, "Left panel", ToggleLeftPanel),
        key(Key::CloseBracket, "Right panel", ToggleRightPanel),
    ]);
    let mut camera = vec![
        key(Key::F, "Frame all", FrameAll),
        key(Key::Period, "Frame the selection", FrameSelection),
        with(Modifiers::SHIFT, Key::F, "Walk inside", ToggleWalk),
        key(Key::Escape, "Go back", Leave),
        key(Key::J, "Next seam", StepSeam(1)),
        key(Key::K, "Previous seam", StepSeam(-1)),
        key(Key::O, "Orthographic", ToggleOrthographic),
    ];
    for (letter, near, far) in [
        (Key::Z, Viewpoint::Front, Viewpoint::Back),
        (Key::X, Viewpoint::Right, Viewpoint::Left),
        (Key::Y, Viewpoint::Top, Viewpoint::Bottom),
    ] {
        camera.extend([
            key(letter, near.label(), LookFrom(near)),
            with(Modifiers::SHIFT, letter, far.label(), LookFrom(far)),
        ]);
    }
    [("File", file), ("Panes", shading), ("View", view), ("Camera", camera)]
}

pub fn binding(command: &Command) -> Option<&'static Binding> {
    all().iter().find(|binding| binding.command == *command)
}

fn all() -> &'static [Binding] {
    static ALL: std::sync::LazyLock<Vec<Binding>> =
        std::sync::LazyLock::new(|| bindings().into_iter().flat_map(|(_, group)| group).collect());
    &ALL
}

/// The commands whose keys were pressed in this frame.
pub fn pressed(input: &egui::InputState, is_walking: bool) -> Vec<Command> {
    let command = |event: &egui::Event| {
        let egui::Event::Key { key, pressed: true, repeat: false, modifiers, .. } = event else { return None };
        let is_a_step = is_walking && !modifiers.command && STEPS.iter().any(|(step, _)| step == key);
        all()
            .iter()
            .filter(|_| !is_a_step)
            .find(|binding| binding.shortcut.logical_key == *key && modifiers.matches_exact(binding.shortcut.modifiers))
    };
    input.events.iter().filter_map(command).map(|binding| binding.command.clone()).collect()
}
