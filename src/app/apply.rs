//! The one function through which commands change the state.

use super::App;
use super::command::Command;
use super::examples::REFERENCE_MAPS;
use super::question::Purpose;
use crate::diagnosis::surface::marking::Spot;
use crate::model::asset::Source;
use crate::open::{HighChoice, MapChoice, Request};
use crate::render::{Compare, Look};
use crate::shading::map_compression::MapCompression;
use crate::shading::settings::TangentSpace;
use crate::support::choice::Choice;

fn next<C: Choice>(current: C) -> C {
    C::ALL[(C::ALL.iter().position(|&choice| choice == current).unwrap_or(0) + 1) % C::ALL.len()]
}

impl App {
    pub(super) fn apply(&mut self, command: Command) {
        let (state, now) = (&mut self.state, self.context.input(|input| input.time));
        let (has_tangents, camera) = (state.has_tangents(), state.viewport.camera);
        // Once the user is at work on an asset, the list must not open another by itself.
        if let Some(catalogue) = state.catalogue.as_mut().filter(|_| !matches!(command, Command::SetTarget(_))) {
            catalogue.opens_the_worst = false;
        }
        match command {
            Command::Ask(purpose) => self.dialog_to_open = Some(purpose),
            Command::SaveFix => self.ask_where_to_save(),
            Command::SaveAllFixes => self.start_fixing_all(),
            Command::CloseSave => state.panels.plan = None,
            Command::ReplaceOriginals(plan) => self.replace_originals(plan.0),

            Command::Chosen { purpose, paths, replace } => match (purpose, paths.first().cloned()) {
                (_, None) => {}
                (Purpose::Open | Purpose::OpenFolder, _) => self.open_files(paths, Request::default()),
                (Purpose::Reference, Some(path)) => self.open_reference(path),
                (Purpose::EarlierVersion, Some(path)) => self.compare_with(path),
                (Purpose::HighPoly, Some(path)) => {
                    self.apply(Command::SetHighPoly(HighChoice::Given(Source::File(path))))
                }
                (Purpose::Bake(mesh, options), Some(path)) => self.bake(mesh, options, path, replace),
                (Purpose::Export(plan), Some(folder)) => self.export(plan, folder, replace),
                (Purpose::SaveCopy(plan), Some(folder)) => self.save_copy(plan, folder, replace),
                (Purpose::Screenshot, Some(path)) => self.screenshot(Some((path, replace)), None),
                (Purpose::Report, Some(path)) => self.save_report(path, replace),
            },
            Command::CloseDialog => state.panels.dialog = None,
            Command::OpenLesson(lesson) => self.open_lesson(lesson, true),
            Command::UseReferenceMap(number) => {
                let (_, map, advice) = REFERENCE_MAPS[number];
                let choice = MapChoice { material: self.selected_material(), image: map.source() };
                self.reopen(Some(advice), |request| request.choose(choice));
            }
            Command::UseOwnMaps => {
                self.reopen(None, |request| (request.maps, request.images, request.placements) = Default::default())
            }
            Command::Place(placement) => self.reopen(None, |request| request.place(placement)),
            Command::OpenListed(number) => self.open_listed(&[number], None),
            Command::SelectListed(number) => state.catalogue.iter_mut().for_each(|list| list.toggle_selected(number)),
            Command::OpenTogether(numbers) => self.open_listed(&numbers, None),
            Command::CompareListed([earlier, later]) => self.open_listed(&[later], Some(earlier)),
            Command::StopComparing => state.stop_comparing(),
            Command::ShowChange(place) => {
                state.inspect(None, false);
                state.subject.inspects_the_earlier = false;
                self.visit(Spot { place, marking: Default::default() });
            }
            Command::CloseCatalogue => (state.catalogue, state.panels.shows_catalogue) = (None, false),
            Command::ShowCatalogue(is_shown) => {
                (state.panels.shows_catalogue, state.panels.shows_left) = (is_shown, Some(true))
            }
            Command::SetFilter(filter) => {
                state.catalogue.iter_mut().for_each(|catalogue| catalogue.filter = filter.clone())
            }
            Command::SetEncoding(encoding) => self.reopen(None, |request| request.encoding = encoding),
            Command::SetMaterialSet(set) => self.reopen(None, |request| request.material_set = set),
            Command::SetParts(parts) => self.reopen(None, |request| request.parts = parts),
            Command::Reload => self.reopen(None, |_| {}),
            Command::DropReference => {
                state.subject.reference = None;
                state.set_compare(state.viewport.look.compare);
            }
            Command::SetHighPoly(high) => self.reopen(None, |request| request.high = high),
            Command::SetBake(options) => state.panels.bake = options,
            Command::UseBaked(mesh, maps) => {
                if state.asset().is_some_and(|asset| asset.path == mesh) {
                    self.reopen(None, |request| request.maps = maps);
                }
            }
            Command::CopyPicture(topic) => self.screenshot(None, topic),
            Command::CopyText(topic) => self.copy_text(topic),
            Command::Quit => self.context.send_viewport_cmd(egui::ViewportCommand::Close),

            Command::SetTarget(target) => state.choose_target(target),
            Command::SetTangentSpace(TangentSpace::File) if !has_tangents => {}
            Command::SetTangentSpace(tangent_space) => {
                state.profiles.set_tangent_space(tangent_space, state.subject.tangent_spaces.as_ref(), has_tangents)
            }
            Command::SetProfile(profile) => state.profiles.set(profile),
            Command::FlipGreen => state.profiles.flip_green(),
            Command::ShowBeside(profile) => {
                state.undo_fix();
                state.profiles.pair([state.target_profile(), profile]);
                state.set_compare(Compare::Side);
            }
            Command::WipeCompressed(map_compression) => {
                state.undo_fix();
                state.profiles.pair(
                    [MapCompression::default(), map_compression]
                        .map(|import| state.target_profile().with_compression(import)),
                );
                state.set_compare(Compare::Wipe);
            }
            Command::SelectPane(pane) => match &mut state.repair {
                Some(repair) => repair.pane = pane.min(1),
                None if state.subject.versions.is_some() => state.subject.inspects_the_earlier = pane == 0,
                None => {
                    state.visible_profiles().get(pane).into_iter().for_each(|&number| state.profiles.select(number))
                }
            },
            Command::AddPane => {
                state.profiles.add(has_tangents, state.subject.tangent_spaces.as_ref());
                state.profiles.select(state.profiles.count() - 1);
            }
            Command::RemovePane => state.profiles.remove_active(),
            Command::SetCompare(compare) => state.set_compare(compare),
            Command::NextCompare => state.set_compare(next(state.viewport.look.compare)),
            Command::ToggleFlicker if state.visit.flicker.is_some() => state.go_back(now),
            Command::ToggleFlicker => state.start_flickering(now),
            Command::ToggleHighPoly => state.toggle_high_poly(),

            Command::SetPose(pose) => state.set_pose(pose, now),
            Command::TogglePlay => state.toggle_play(now),

            Command::SetLook(look) => {
                state.choose_view(look.view);
                // Toggling an overlay drops the focus, so that an overlay that is switched on is drawn in full.
                let focus = look.focus.clone().filter(|_| look.overlays == state.viewport.look.overlays);
                state.viewport.look = Look { focus, ..*look };
            }
            Command::NextView => state.choose_view(next(state.viewport.look.view)),
            Command::ToggleMap => state.viewport.look.map_on ^= true,
            Command::ToggleOverlay(overlay) => {
                let look = &mut state.viewport.look;
                look.focus = None;
                look.toggle(overlay);
            }
            Command::Show(code) => self.show_cause(code),
            Command::SelectMaterial(material) => state.subject.material = material,
            Command::ShowAll => {
                (state.viewport.look.hidden_objects, state.viewport.look.hidden_materials) = Default::default()
            }
            Command::ToggleUv => state.panels.uv.is_open ^= true,
            Command::SetUv(uv) => state.panels.uv = uv,
            Command::SetTab(tab) => state.panels.tab = tab,
            Command::ToggleLeftPanel => {
                state.panels.shows_left = Some(!state.panels.is_left_shown(self.context.content_rect().width()))
            }
            Command::ToggleRightPanel => state.panels.hides_right ^= true,
            Command::ToggleAdvanced => state.settings.advanced ^= true,

            Command::Inspect(query) => state.inspect(query, false),
            Command::GoToSeam(query) => self.inspect_and_go_there(query),
            Command::ShowSeam => self.show_the_seam(),
            Command::StepSeam(step) => self.step_through_the_seams(step),

            Command::SetCamera(moved) => {
                state.viewport.follows_layout &= moved == camera;
                (state.viewport.camera, state.viewport.flight) = (moved, None);
            }
            Command::Fly(to) => state.viewport.fly(to, now),
            Command::FrameAll => state.fly_to_fit(camera, now),
            Command::LookFrom(viewpoint) => state.fly_to_fit(camera.from(viewpoint), now),
            Command::ToggleOrthographic => {
                state.viewport.camera.orthographic ^= !camera.is_walking;
                state.viewport.flight = None;
            }
            Command::FrameSelection => state.frame_selection(now),
            Command::ToggleWalk => state.set_walking(!camera.is_walking),
            Command::Leave if camera.is_walking => state.set_walking(false),
            Command::Leave => state.go_back(now),
            Command::Visit(spot) => {
                state.inspect(None, false);
                state.posing.spot_to_visit = Some(spot);
            }
            Command::GoTo(setup, view) => {
                state.inspect(None, false);
                state.go_to_the_bind_pose(*setup, Some(view), now);
            }

            Command::Fix(options) => self.start_fix(options),
            Command::FixTheWorst => self.fix_the_worst(),
            Command::Undo if state.repair.is_some() => state.undo_fix(),
            Command::Undo => self.undo_replacing(),
            Command::Cancel(kind) => self.jobs.cancel(kind),
            Command::TryAgain => self.jobs.forget_failures(),

            Command::SetTheme(theme) => {
                state.settings.theme = theme;
                super::theme::choose(&self.context, theme);
            }
            Command::SetNavigation(navigation) => state.settings.navigation = navigation,
            Command::SetUp(up) => {
                (state.settings.up, state.viewport.camera.up) = (up, up);
                state.fly_to_fit(state.viewport.camera, now);
            }
            Command::ClearRecent => state.settings.recent.clear(),
            Command::ToggleHelp => state.panels.shows_help ^= true,
            Command::Dismiss => state.panels.notice = None,
        }
        self.state.drop_what_is_outdated();
    }
}
