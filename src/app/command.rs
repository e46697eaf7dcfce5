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
use crate::diagnosis::Code;
use crate::diagnosis::surface::marking::Spot;
use crate::fix::FixOptions;
use crate::fix::Plan;
use crate::formats::Parts;
use crate::inspect::Query;
use crate::model::normal_map::Encoding;
use crate::open::{HighChoice, MapChoice, Placement};
use crate::render::camera::{Camera, UpAxis, Viewpoint};
use crate::render::picture::camera_setup::CameraSetup;
use crate::render::{Compare, Look, Overlay, View};
use crate::shading::engines::EngineProfile;
use crate::shading::map_import::MapImport;
use crate::shading::settings::TangentSpace;
use crate::support::choice::Choice;

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    /// Asks for a path, with a dialog or else by typing.
    Ask(Purpose),
    /// The answer; `replace` once the user has agreed to overwrite.
    Chosen {
        purpose: Purpose,
        paths: Vec<PathBuf>,
        replace: bool,
    },
    /// Lists the files that the fix changes, or makes one if there is none yet.
    SaveFix,
    /// The same for every asset of the list.
    SaveAllFixes,
    CloseSave,
    ReplaceOriginals(Same<Plan>),

    CloseDialog,
    OpenLesson(&'static Lesson),
    /// One of the built-in maps, by its place in the menu.
    UseReferenceMap(usize),
    UseOwnMaps,
    Place(Placement),
    /// An asset of the list, by its number.
    OpenListed(usize),
    CloseCatalogue,
    ShowCatalogue(bool),
    SetFilter(super::catalogue::Filter),
    SetEncoding(Option<Encoding>),
    SetMaterialSet(usize),
    SetParts(Parts),
    Reload,
    DropReference,
    SetHighPoly(HighChoice),
    /// The settings of a bake, while they are being chosen.
    SetBake(Option<BakeOptions>),
    /// Puts newly baked maps on a mesh, if that is still open.
    UseBaked(PathBuf, Vec<MapChoice>),
    /// With a caption about the topic, if there is one.
    CopyPicture(Option<Topic>),
    CopyText(Topic),
    Quit,

    SetTarget(EngineProfile),

    SetTangentSpace(TangentSpace),
    SetProfile(EngineProfile),
    FlipGreen,
    /// Opens a reading beside the active one.
    ShowBeside(EngineProfile),
    /// Wipes between the active reading's source maps and the same as shipped.
    WipeCompressed(MapImport),
    SelectPane(usize),
    AddPane,
    RemovePane,
    SetCompare(Compare),
    NextCompare,
    ToggleFlicker,
    ToggleHighPoly,

    SetLook(Box<Look>),
    NextView,
    ToggleMap,
    ToggleOverlay(Overlay),
    /// Marks one cause on the model, in the view that shows it best, and flies to its next place.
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
    /// Goes so many rows down the list of seams.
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
    /// As a close-up shows it.
    GoTo(Box<CameraSetup>, View),

    Fix(FixOptions),
    /// Previews the fix of the inspected seam, or else of the worst problem.
    FixTheWorst,
    /// Drops the fix that is being previewed, or else brings back the files that were last replaced.
    Undo,
    Cancel(Kind),
    /// Starts the work that has failed again.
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
    let digits = [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5];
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
    let mut view = vec![key(Key::V, "Next view", NextView), key(Key::U, "UV view", ToggleUv)];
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
