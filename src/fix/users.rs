//! The users of the files that a fix may change. A user is one view of one mesh, or a normal map alone.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::outcome::Left;
use super::{FixOptions, ProfileOf};
use crate::check::{Checked, Target, check};
use crate::diagnosis::Scope;
use crate::formats::disk::Stamp;
use crate::formats::staged::{Identity, Staged};
use crate::model::asset::{Material, Source};
use crate::open::{Claim, Document, Request};
use crate::shading::engines::EngineProfile;
use crate::shading::settings::TangentSpace;
use crate::support::choice::Choice;
use crate::support::error::Result;
use crate::support::progress::Progress;

/// Checked documents are kept for the later stages until they take about this many bytes. The rest are opened again.
const KEPT_BYTES: usize = 768 << 20;
const BYTES_PER_TRIANGLE: usize = 400;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// A view that `check` reports on. Its faults are fixed.
    Asked,
    /// Another view of the same file. It is changed only where a fix of the other views makes that necessary.
    Sibling,
    /// A mesh that was not asked for. It is never changed, and must not be harmed.
    Neighbour,
}

pub struct User {
    pub role: Role,
    pub request: Request,
    pub target: Target,
    pub label: String,
    /// The name of the view, such as "LOD1". It is empty for the only or the default view of a file.
    pub view: String,
    /// A description of the shading settings that the user is checked with.
    pub title: String,
    /// The user's index among all the users of the plan.
    pub number: usize,
    /// The index of the user's asset, or `None` for a neighbour.
    pub asset: Option<usize>,
    /// The mesh file, its buffers, its normal maps and their import settings.
    pub files: BTreeSet<Identity>,
    /// The paths of its normal maps, their import settings and its buffers, which other meshes may use too.
    pub shareable: Vec<PathBuf>,
    /// The images whose colour channels the user reads as something other than normals.
    pub other_images: BTreeSet<Identity>,
    /// Whether the options ask to heal the user's seams, or to fix one of its findings.
    pub has_work: bool,
    /// The user's problems before the fix. The list is empty unless the user was asked for.
    pub problems: Vec<Left>,
    kept: Option<Checked>,
}

/// What the stages of one plan share.
pub struct Context<'a> {
    pub options: FixOptions,
    pub profile_of: ProfileOf<'a>,
    /// A document that has been checked already.
    pub known: Option<&'a Checked>,
    pub progress: &'a Progress,
    pub kept_bytes: AtomicUsize,
}

/// One asset with all its views.
#[derive(Default)]
pub struct Surveyed {
    pub users: Vec<User>,
    pub sources: Vec<Stamp>,
    pub textures: Vec<PathBuf>,
}

impl Context<'_> {
    pub fn survey(&self, request: &Request) -> Result<Surveyed> {
        let known = self.known.filter(|known| known.document.request == *request);
        let first = match known {
            Some(known) => known.document.clone(),
            None => Document::open(request.clone(), None, self.progress)?.into(),
        };
        first.ensure_high_poly()?;
        let (mut surveyed, first_files) = (Surveyed::default(), first.joined_files().to_vec());
        first.for_each_view(
            |_| true,
            self.progress,
            |document| {
                let is_asked = request.covers(&document.request);
                let mut user = self.user(document, if is_asked { Role::Asked } else { Role::Sibling });
                if is_asked {
                    let known =
                        known.filter(|known| Arc::ptr_eq(&known.document, document) && known.target == user.target);
                    let checked = known
                        .cloned()
                        .map_or_else(|| check(document, user.target, Scope::Findings, self.progress), Ok)?;
                    user.has_work = self.options.heal
                        || checked.diagnosis.findings.iter().any(|finding| self.options.asks_for(finding));
                    user.problems = Left::list(&checked, self.options);
                    user.kept = Some(checked).filter(|checked| user.has_work && self.has_room_for(checked));
                    surveyed.textures.extend(document.texture_files());
                }
                surveyed.sources.extend(document.stamps().cloned());
                surveyed.sources.extend(document.source_files().iter().map(|path| Stamp::of(path)));
                surveyed.users.push(user);
                Ok(())
            },
        )?;
        // The other levels of detail and variants of files that were opened together must not be harmed either.
        for file in first_files {
            let own_view = file.clone();
            file.for_each_view(
                |_| true,
                self.progress,
                |view| {
                    surveyed.users.extend((!Arc::ptr_eq(view, &own_view)).then(|| self.user(view, Role::Sibling)));
                    Ok(())
                },
            )?;
        }
        Ok(surveyed)
    }

    /// Returns the views of a mesh that is not being fixed.
    pub fn neighbour(&self, request: Request) -> Result<Vec<User>> {
        let mut users = Vec::new();
        Arc::new(Document::open(request, None, self.progress)?).for_each_view(
            |_| true,
            self.progress,
            |document| {
                users.push(self.user(document, Role::Neighbour));
                Ok(())
            },
        )?;
        Ok(users)
    }

    fn has_room_for(&self, Checked { document, .. }: &Checked) -> bool {
        let of_maps: usize = document.asset.maps.iter().map(|map| map.raster.bytes().len()).sum();
        self.kept_bytes
            .fetch_add(of_maps + BYTES_PER_TRIANGLE * document.asset.mesh().triangle_count(), Ordering::Relaxed)
            < KEPT_BYTES
    }

    fn user(&self, document: &Document, role: Role) -> User {
        let (asset, imports) = (&document.asset, || document.each_file().map(|file| &file.imported));
        let coats = asset.coat_maps().into_iter().map(|coat| coat.source.clone());
        let copies = (0..asset.maps.len()).flat_map(|map| super::image_file::copies_of(document, map));
        let settings = (0..asset.maps.len()).filter_map(|map| Some(asset.import_of(map)?.file.clone()));
        let buffers =
            imports().filter(|imported| imported.gltf.is_some()).flat_map(|imported| imported.companions.clone());
        let sources = document.map_sources.iter().cloned().chain(coats).chain(copies.flatten());
        let sources = Vec::from_iter(sources.chain(settings.chain(buffers).map(Source::File)));
        let files = sources
            .iter()
            .map(|source| document.identity_of(source))
            .chain(document.request.meshes().map(Identity::of));
        let layers = asset.materials.iter().flat_map(Material::textures);
        let other_images =
            layers.filter(|layer| layer.channel != crate::model::normal_map::ALPHA && !layer.is_times_alpha);
        User {
            role,
            request: document.request.clone(),
            target: Target::of(document, (self.profile_of)(document)),
            label: document.label(),
            view: document.view_label(),
            title: in_words((self.profile_of)(document), asset.mesh().has_tangents()),
            number: 0,
            asset: None,
            files: files.collect(),
            shareable: sources
                .iter()
                .filter_map(Source::file)
                .filter(|file| !imports().any(|imported| imported.has_unpacked(file)))
                .map(Into::into)
                .collect(),
            other_images: other_images.map(|layer| document.identity_of(layer.image)).collect(),
            has_work: false,
            problems: Vec::new(),
            kept: None,
        }
    }
}

/// Describes an engine profile in words that follow "for".
fn in_words(profile: EngineProfile, has_tangents: bool) -> String {
    let shading = profile.shading.resolved(has_tangents);
    let tangents =
        if shading.tangent_space == TangentSpace::File { "the stored tangents" } else { shading.tangent_space.label() };
    match profile.engine {
        Some(_) => profile.title(has_tangents),
        None => format!("{tangents}, with green {}", shading.green.name()),
    }
}

impl User {
    pub fn of_asset(self, asset: usize) -> Self {
        Self { asset: Some(asset), ..self }
    }

    /// If the request overrides the mesh's maps, returns a request for the mesh with the maps that its file or its
    /// project assigns.
    pub fn without_choices(&self) -> Option<Request> {
        let request = &self.request;
        let has_choices = !request.maps.is_empty()
            || !request.placements.is_empty()
            || request.images.iter().any(|image| image.claim != Claim::Given);
        let plain = Request { mesh: request.mesh.clone(), project: request.project.clone(), ..Request::default() };
        (has_choices && request.mesh.is_some()).then_some(plain)
    }

    pub fn reads_any_of(&self, staged: &Staged) -> bool {
        self.files.iter().any(|&file| staged.get(file).is_some())
    }

    pub fn document(&self, progress: &Progress) -> Result<Arc<Document>> {
        match &self.kept {
            Some(kept) => Ok(kept.document.clone()),
            None => Document::open(self.request.clone(), None, progress).map(Arc::new),
        }
    }

    /// Returns the check of the user with its current files.
    pub fn original(&self, progress: &Progress) -> Result<Checked> {
        self.checked(self.document(progress)?, progress)
    }

    /// Returns the check of the user's own [`Self::document`].
    pub fn checked(&self, document: Arc<Document>, progress: &Progress) -> Result<Checked> {
        self.kept.clone().map_or_else(|| check(&document, self.target, Scope::Findings, progress), Ok)
    }

    /// Returns the check of the user as it will be once the staged files are saved.
    pub fn staged(&self, original: &Document, staged: &Staged, context: &Context) -> Result<Checked> {
        let request = Request { staged: staged.clone(), ..self.request.clone() };
        let new_mesh = request.mesh.as_ref().and_then(|mesh| staged.bytes_of(mesh));
        // A new GLB is self-contained: it holds its maps, and the project's changes to the mesh are already applied.
        let request = match new_mesh.is_some_and(|bytes| bytes.starts_with(b"glTF"))
            && original.each_file().all(|file| file.imported.gltf.is_none())
        {
            true => Request { mesh: request.mesh, high: request.high, staged: request.staged, ..Request::default() },
            false => request,
        };
        // The window shows the fixed asset with all its tables.
        let is_shown = context.known.is_some() && self.number == 0;
        let document = Document::open(request, Some(original), context.progress)?.into();
        check(&document, self.target, if is_shown { Scope::Tables } else { Scope::Findings }, context.progress)
    }
}
