//! Turns the repair of one user into staged files. It refuses a change if the file must not change or cannot store it.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::image_file::{MapVersions, copies_of};
use super::mesh_file::{MeshChange, MeshWriter, obstacle_to_images};
use super::repair::{Applied, MapChange, Repaired};
use super::users::Context;
use super::{Destination, glb};
use crate::check::Checked;
use crate::diagnosis::Finding;
use crate::diagnosis::fix::Fix;
use crate::formats::face_edits::EmbeddedImage;
use crate::formats::staged::{Identity, Replacement};
use crate::model::asset::Source;
use crate::open::{Document, Request};
use crate::shading::engines::Conventions;
use crate::support::error::{InFile, Result};
use crate::support::words::file_name;

use super::propose::{Change, Group, Proposal, Refused, evidence_of, subject_of};

impl Group<'_> {
    pub fn stage_settings(
        &self,
        number: usize,
        current: &Checked,
        allowed: &[Finding],
        draft: &mut Proposal,
    ) -> std::result::Result<(), Refused> {
        for (finding, setting) in allowed.iter().filter_map(|finding| Some((finding, finding.setting.as_ref()?))) {
            let subject = subject_of(&current.document, finding.map, None);
            let refused = |reason: String| (vec![(subject, finding.code)], reason);
            self.frozen
                .get(&subject)
                .or(self.frozen.get(&Identity::of_file(&setting.file)))
                .map_or(Ok(()), |reason| Err(refused(reason.clone())))?;
            let bytes = draft.staged.read(&setting.file).and_then(|old| setting.applied_to(&old));
            let bytes = bytes.map_err(|cause| refused(format!("{} {cause}", file_name(&setting.file))))?;
            draft.staged.replace(Source::File(setting.file.clone()), bytes);
            let words = format!("set “{}{}” in {}", setting.key, setting.value, file_name(&setting.file));
            let step =
                Applied { code: finding.code, title: finding.title, map: finding.map, coat: None, words, fix: None };
            draft.changes.push(Arc::new(Change {
                user: number,
                subject,
                mesh: None,
                changes_the_image: true,
                conventions: Conventions::default(),
                evidence: finding.map.map(|map| evidence_of(current, map)),
                map_label: None,
                step,
            }));
        }
        Ok(())
    }

    pub fn stage_maps(
        &self,
        current: &Checked,
        repaired: &Repaired,
        destination: Destination,
        draft: &mut Proposal,
    ) -> std::result::Result<(), Refused> {
        let (document, asset) = (&current.document, &current.document.asset);
        let of_map = |map: usize| {
            let (source, decoding) = (&document.map_sources[map], current.diagnosis.maps[map].interpretation.decoding);
            (
                Some(map),
                MapVersions {
                    source,
                    old: &asset.maps[map],
                    new: &repaired.asset.maps[map],
                    change: repaired.changes[map],
                    decoding,
                },
            )
        };
        let of_coats = repaired.changed_coats().filter_map(|coat| {
            let old = &asset.coat_maps().into_iter().find(|old| old.source == coat.source)?.map;
            let unpacked = repaired.applied.iter().find_map(|step| match step.fix {
                Some(Fix::Unpack(packing, _)) if step.coat.as_ref() == Some(&old.name) => Some(packing),
                _ => None,
            });
            let decoding = crate::model::normal_map::Decoding { packing: unpacked.unwrap_or_default(), ..old.decoding };
            Some((
                None,
                MapVersions { source: &coat.source, old, new: &coat.map, change: MapChange::Encoding, decoding },
            ))
        });
        for (map, versions) in
            (0..asset.maps.len()).filter(|&map| repaired.changed_maps[map]).map(of_map).chain(of_coats)
        {
            let subject = document.identity_of(versions.source);
            let import = map.and_then(|map| asset.import_of(map));
            let copies = map
                .filter(|_| destination != Destination::Export)
                .map(|map| copies_of(document, map))
                .unwrap_or_default();
            for file in [versions.source.clone()].into_iter().chain(copies.into_iter().flatten()) {
                let written = match destination {
                    _ if import.is_some_and(|import| import.from_heights.is_some()) => {
                        Err(format!("{} holds heights, not normals", file.name()))
                    }
                    Destination::Export => versions
                        .for_export()
                        .map(|new| (new, Vec::new()))
                        .map_err(|cause| format!("{} {cause}", file.name())),
                    _ => self.obstacle_to_image(&file, document).map_or(Ok(()), Err).and_then(|()| {
                        versions
                            .in_own_format(&file, document.file_with(versions.source), &current.document.request.staged)
                            .map_err(|cause| format!("{} {cause}", file.name()))
                    }),
                };
                let (new, notes) =
                    written.map_err(|reason| (draft.causes(|change| change.subject == subject), reason))?;
                draft.images.insert(
                    document.identity_of(&file),
                    (new.clone(), import.is_some_and(|import| import.flips_green.is_some())),
                );
                draft.staged.insert(document.identity_of(&file), new);
                draft.notes.insert(document.identity_of(&file), notes);
            }
        }
        Ok(())
    }

    fn obstacle_to_image(&self, image: &Source, document: &Document) -> Option<String> {
        let (identity, document) = (document.identity_of(image), document.file_with(image));
        let is_embedded = document.imported.embeds(image);
        let holder = if is_embedded { subject_of(document, None, None) } else { identity };
        if let Some(user) = self.users.iter().find(|user| user.other_images.contains(&identity)) {
            return Some(format!("{} also uses {} as another kind of texture", user.label, image.name()));
        }
        let of_holder = is_embedded
            .then(|| obstacle_to_images(document))
            .flatten()
            .map(|why| format!("{} is embedded, and {why}", image.name()));
        self.frozen.get(&holder).cloned().or(of_holder)
    }

    pub fn stage_mesh(
        &self,
        number: usize,
        current: &Checked,
        repaired: &Repaired,
        writer: &MeshWriter,
        destination: Destination,
        draft: &mut Proposal,
    ) -> std::result::Result<(), Refused> {
        let document = &current.document;
        let Some(mesh) = document.request.mesh.as_ref().filter(|_| repaired.changed_mesh) else { return Ok(()) };
        let causes = draft.causes(|change| change.step.edits_mesh());
        let refused = |reason: String| (causes.clone(), reason);
        let remarks = if *writer == MeshWriter::NewGlb {
            let staged_map = |map: usize| {
                draft.staged.get(document.identity_of(&document.map_sources[map])).map(Replacement::source)
            };
            let glb = glb::of_repair(document, repaired, current.target.shading, &staged_map)
                .map_err(|error| refused(error.to_string()))?;
            draft.staged.replace(mesh.clone(), glb.bytes);
            draft.has_a_new_glb = true;
            glb.remarks
        } else {
            let change = MeshChange::of_repair(repaired).stage(document, &mut draft.staged);
            change.map_err(|cause| refused(format!("the mesh cannot be edited: {cause}")))?
        };
        let mut frozen = draft
            .staged
            .iter()
            .filter_map(|(file, _)| self.frozen.get(&file))
            .filter(|_| destination != Destination::Export);
        frozen.next().map_or(Ok(()), |reason| Err(refused(reason.clone())))?;
        draft.remarks.entry(number).or_default().extend(remarks);
        Ok(())
    }

    /// Writes each changed embedded image into its mesh file. Before this step, such images are staged separately.
    pub fn embed_images(&self, proposal: &mut Proposal, context: &Context) -> Result<std::result::Result<(), Refused>> {
        let is_inside = |image: &Identity| matches!(image, Identity::Content(_));
        for (user, mesh) in self.users.iter().flat_map(|user| user.request.meshes().map(move |mesh| (user, mesh))) {
            let is_in_this_mesh = |image: &Identity| {
                let old = proposal.staged.get(*image).and_then(|new| crate::formats::disk::contents(&new.old).ok());
                is_inside(image) && old.is_some_and(|bytes| Identity::of(mesh).of_part(&bytes) == *image)
            };
            let views = self.users.iter().filter(|other| other.request.meshes().any(|other| other == mesh));
            let inside = BTreeSet::from_iter(views.flat_map(|view| &view.files).copied().filter(is_in_this_mesh));
            if inside.is_empty() {
                continue;
            }
            let mut images = Vec::new();
            for (identity, new) in
                inside.iter().filter_map(|&image| Some((image, proposal.staged.remove(image)?))).collect::<Vec<_>>()
            {
                let old = crate::formats::disk::contents(&new.old).in_file(new.old.path())?.into();
                let notes = proposal
                    .notes
                    .remove(&identity)
                    .unwrap_or_default()
                    .into_iter()
                    .map(|note| format!("{}: {note}", new.old.name()));
                proposal.notes.entry(Identity::of(mesh)).or_default().extend(notes);
                images.push(EmbeddedImage { old, new: new.bytes });
            }
            let request = Request { staged: proposal.staged.clone(), ..user.request.clone() };
            let document = Document::open(request, Some(&*user.document(context.progress)?), context.progress)?;
            let file = document.each_file().find(|file| file.request.mesh.as_ref() == Some(mesh)).unwrap_or(&document);
            if let Err(cause) = MeshChange::of_images(file, &images).stage(file, &mut proposal.staged) {
                let causes = proposal.causes(|change| inside.contains(&change.subject));
                return Ok(Err((causes, format!("the image inside the mesh cannot be replaced: {cause}"))));
            }
        }
        Ok(Ok(()))
    }
}
