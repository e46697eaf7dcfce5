//! Asks for paths: with the system's dialog, or by typing where there is none.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use egui::{Id, Modal, TextEdit, Ui};
use rfd::{AsyncFileDialog, FileHandle};

use super::command::Command;
use super::jobs::{Event, Jobs, Kind};
use super::question::{Dialog, Purpose};
use super::state::State;
use crate::diagnosis::Severity;
use crate::formats::high_poly;
use crate::formats::sniff::{IMAGE_EXTENSIONS, MESH_EXTENSIONS};
use crate::support::words::{file_name, stem};

/// Without a desktop portal or zenity, rfd answers as if cancelled, and sooner than any person could.
const TOO_QUICK: Duration = Duration::from_millis(400);
const REPORT: &str = "seamscope.html";
const SCREENSHOT: &str = "seamscope.png";

/// Returns the folder that a dialog starts in: the open asset's folder, or else that of the most recent asset.
fn first_folder(state: &State) -> PathBuf {
    let open = state.subject.document.as_ref().and_then(|document| document.request.origin());
    let known = open.or(state.settings.recent.first().map(|files| files[0].as_path()));
    std::path::absolute(known.map_or(Path::new("."), crate::formats::disk::folder_of)).unwrap_or_default()
}

/// Opens the system's file dialog. `window` becomes its parent, so that the dialog cannot fall behind it.
pub fn ask(jobs: &mut Jobs, state: &mut State, purpose: Purpose, window: &eframe::Frame) {
    if jobs.is_running(Kind::Dialog) {
        return state.tell(Some(Severity::Info), "A file dialog is open already. Answer or close that one first.");
    }
    let folder = first_folder(state);
    // The dialog is created here and not in the job, because macOS requires dialogs to start on the main thread.
    let dialog = AsyncFileDialog::new().set_title(purpose.title()).set_directory(&folder).set_parent(window);
    let either_case = |extensions: &[&str]| -> Vec<String> {
        extensions.iter().flat_map(|&extension| [extension.to_owned(), extension.to_uppercase()]).collect()
    };
    let (meshes, images) = (either_case(&[&MESH_EXTENSIONS[..], &["blend"]].concat()), either_case(&IMAGE_EXTENSIONS));
    type Answer = std::pin::Pin<Box<dyn Future<Output = Option<Vec<FileHandle>>> + Send>>;
    fn one(answer: impl Future<Output = Option<FileHandle>> + Send + 'static) -> Answer {
        Box::pin(async { answer.await.map(|file| vec![file]) })
    }
    let mesh = state.asset().map(|asset| file_name(&asset.path)).unwrap_or_default();
    let (baked, asked) = (format!("{}_normal.png", stem(&mesh)), Instant::now());
    let (answer, suggestion): (Answer, &str) = match purpose {
        Purpose::Open => (
            Box::pin(
                dialog
                    .add_filter(
                        "Meshes and images",
                        &[meshes, images, either_case(&["zip", "hdr", "ply", "stl"])].concat(),
                    )
                    .add_filter("All files", &["*"])
                    .pick_files(),
            ),
            "",
        ),
        Purpose::OpenFolder => (one(dialog.pick_folder()), ""),
        Purpose::Reference => (one(dialog.add_filter("Images", &images).pick_file()), ""),
        Purpose::EarlierVersion => (one(dialog.add_filter("Meshes", &meshes).pick_file()), ""),
        Purpose::HighPoly => {
            (one(dialog.add_filter("Meshes", &[meshes, either_case(&high_poly::EXTENSIONS)].concat()).pick_file()), "")
        }
        Purpose::Bake(..) => (one(dialog.add_filter("PNG", &["png"]).set_file_name(&baked).save_file()), &baked),
        Purpose::Export(_) | Purpose::SaveCopy(_) => {
            (one(dialog.set_can_create_directories(true).pick_folder()), "fixed")
        }
        Purpose::Report => (one(dialog.add_filter("HTML", &["html"]).set_file_name(REPORT).save_file()), REPORT),
        Purpose::Screenshot => {
            (one(dialog.add_filter("PNG", &["png"]).set_file_name(SCREENSHOT).save_file()), SCREENSHOT)
        }
    };
    let suggestion = folder.join(suggestion).display().to_string();
    jobs.start(Kind::Dialog, state, move |worker| {
        match pollster::block_on(answer) {
            Some(files) => {
                let paths: Vec<PathBuf> = files.iter().map(|file| file.path().to_owned()).collect();
                // A save dialog has already confirmed overwriting, but only for the exact name that it returns.
                let is_named = |wanted: &str| paths.iter().all(|path| crate::formats::sniff::extension(path) == wanted);
                let replace = (purpose == Purpose::Screenshot && is_named("png"))
                    || (purpose == Purpose::Report && is_named("html"));
                worker.send(Event::Command(Command::Chosen { purpose, paths, replace }));
            }
            None if asked.elapsed() < TOO_QUICK => worker.send(Event::Ask(Dialog::Typed { purpose, suggestion })),
            None => {}
        }
        Ok(())
    });
}

pub fn show(ui: &Ui, dialog: &Dialog, commands: &mut Vec<Command>) {
    let text_id = Id::unique("typed path");
    let mut answer = None;
    let response = Modal::new(Id::unique("dialog")).show(ui.ctx(), |ui| {
        ui.set_width(520.0);
        let (action, chosen) = match dialog {
            Dialog::Typed { purpose, suggestion } => {
                ui.heading(purpose.title());
                ui.weak("This desktop has no file dialog (installing zenity adds one), so type the path.");
                let kept: Option<String> = ui.data(|data| data.get_temp(text_id));
                let mut text = kept.clone().unwrap_or_else(|| suggestion.clone());
                let field =
                    ui.add(TextEdit::singleline(&mut text).desired_width(f32::INFINITY)).accessible_name("Path");
                if kept.is_none() {
                    field.request_focus();
                }
                let chosen = Command::Chosen { purpose: purpose.clone(), paths: vec![expanded(&text)], replace: false };
                if field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter)) {
                    answer = Some(chosen.clone());
                }
                ui.data_mut(|data| data.insert_temp(text_id, text));
                (
                    if matches!(purpose, Purpose::Open | Purpose::OpenFolder | Purpose::Reference | Purpose::HighPoly) {
                        "Open"
                    } else {
                        "Save"
                    },
                    chosen,
                )
            }
            Dialog::Replace { purpose, chosen, existing } => {
                ui.heading("Replace the earlier files?");
                ui.label(format!("{} exists already. The source files are never replaced.", existing.display()));
                ("Replace", Command::Chosen { purpose: purpose.clone(), paths: vec![chosen.clone()], replace: true })
            }
        };
        ui.add_space(6.0);
        ui.horizontal(|ui| {
            if ui.add(egui::Button::new(action).fill(ui.visuals().selection.bg_fill)).clicked() {
                answer = Some(chosen);
            }
            ui.button("Cancel").clicked()
        })
        .inner
    });
    if answer.is_some() || response.inner || response.should_close() {
        ui.data_mut(|data| data.remove::<String>(text_id));
        commands.push(Command::CloseDialog);
        commands.extend(answer);
    }
}

/// A typed path without its quotes, and with `~` as the home folder.
fn expanded(text: &str) -> PathBuf {
    let text = text.trim().trim_matches(['"', '\'']);
    text.strip_prefix("~/").zip(dirs::home_dir()).map_or_else(|| text.into(), |(rest, home)| home.join(rest))
}
