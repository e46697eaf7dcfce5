//! The functions that other programs may call.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DAffine3, Vec2, Vec3};

use crate::check::Target;
use crate::diagnosis::Scope;
use crate::model::mesh::{Mesh, MeshBuilder, Piece};
use crate::open::{Document, Found, Request, find};
use crate::report::{Report, source};
use crate::shading::engines::EngineProfile;
use crate::shading::overrides::parse_profile;
use crate::shading::settings::{Green, Weights};
use crate::support::error::{Error, Fault};
use crate::support::progress::Progress;

/// Checks one asset, as `seamscope check` does. If the file has several levels of detail, the finest is reported.
///
/// `files` is a mesh with any of its images, or a normal map alone. `shading` names a tangent space or an engine, with
/// any shading settings after commas, as in `"unity"` or `"mikktspace,green=down"`. With `None`, the engine of the
/// asset's project is used. Outside a project, the asset's own tangents are used if it has any, and MikkTSpace
/// otherwise.
///
/// # Errors
/// Fails if a file cannot be read, or if `shading` names an unknown tangent space, engine or setting.
pub fn check(files: &[impl AsRef<Path>], shading: Option<&str>) -> Result<Report, Error> {
    let (found, profile) = find_for(files, shading)?;
    report(&Document::open(found.into_single()?, None, &Progress::default())?.into(), profile)
}

/// Checks every asset among some files, folders and zip files, as `seamscope check` does. There is one report for each
/// level of detail and set of materials, and one error for each file that cannot be read.
///
/// # Errors
/// Fails if there is nothing to check, if `shading` names an unknown tangent space, engine or setting, or if a
/// `seamscope.toml` has a mistake.
pub fn check_all(paths: &[impl AsRef<Path>], shading: Option<&str>) -> Result<Vec<Result<Report, Error>>, Error> {
    let (found, profile) = find_for(paths, shading)?;
    if let Some(error) = found.why_empty().filter(|_| found.unreadable.is_empty()) {
        return Err(error);
    }
    let reports_by_asset = found.each_asset(|_, request| {
        let (mut reports, mut textures) = (Vec::new(), Vec::new());
        let checked = Document::open(request.clone(), None, &Progress::default()).and_then(|first| {
            first.for_each_checked_view(&Progress::default(), |document| {
                textures.extend(document.texture_files());
                report(document, profile).map(|report| reports.push(Ok(report)))
            })
        });
        reports.extend(
            checked.err().filter(|error| !(request.was_found && error.is_because_there_are_no_faces())).map(Err),
        );
        (reports, textures)
    });
    Ok(reports_by_asset.into_iter().flatten().chain(found.unreadable.into_iter().map(Err)).collect())
}

fn find_for(paths: &[impl AsRef<Path>], shading: Option<&str>) -> Result<(Found, Option<EngineProfile>), Error> {
    let profile = shading.map(parse_profile).transpose().map_err(Error::Usage)?;
    let options = Request {
        prefers_directx: profile.is_some_and(|profile| profile.shading.green == Green::Down),
        ..Request::default()
    };
    let paths: Vec<PathBuf> = paths.iter().map(|path| path.as_ref().to_owned()).collect();
    Ok((find(&paths, &options, &Progress::default())?, profile))
}

fn report(document: &Arc<Document>, profile: Option<EngineProfile>) -> Result<Report, Error> {
    let profile = document.profile_or(profile).with_compression(Default::default());
    let checked = crate::check::check(document, Target::of(document, profile), Scope::Tables, &Progress::default())?;
    Ok(Report::of(document, &profile, &checked.diagnosis, source::MOST))
}

/// Computes MikkTSpace tangents: one `[x, y, z, sign]` for each entry of `indices`, with v up.
///
/// `face_sizes` gives each face's number of corners, 3 or 4; leave it empty if all are triangles. The
/// result is per corner, so weld it into new vertices instead of writing it back through `indices`.
///
/// ```
/// let positions = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
/// let uvs = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
/// let tangents = seamscope::mikktspace(&positions, &[[0.0, 0.0, 1.0]; 4], &uvs, &[0, 1, 2, 3], &[4])?;
/// assert!(tangents.iter().all(|&[x, _, _, sign]| x > 0.999 && sign == 1.0));
/// # Ok::<(), seamscope::Error>(())
/// ```
///
/// # Errors
/// Fails if the lengths of the slices do not agree, an index is out of range, or a position or UV is not finite.
pub fn mikktspace(
    positions: &[[f32; 3]],
    normals: &[[f32; 3]],
    uvs: &[[f32; 2]],
    indices: &[u32],
    face_sizes: &[u32],
) -> Result<Vec<[f32; 4]>, Error> {
    if indices.is_empty() && face_sizes.is_empty() {
        return Ok(Vec::new());
    }
    let mesh = mesh_of(positions, normals, uvs, indices, face_sizes)?;
    Ok(crate::shading::tangents::mikktspace::frames(&mesh, &crate::model::topology::weld::weld(&mesh), Weights::Angle)
        .per_corner())
}

pub(crate) fn mesh_of(
    positions: &[[f32; 3]],
    normals: &[[f32; 3]],
    uvs: &[[f32; 2]],
    indices: &[u32],
    face_sizes: &[u32],
) -> Result<Mesh, Error> {
    let corners =
        if face_sizes.is_empty() { indices.len() / 3 * 3 } else { face_sizes.iter().map(|&size| size as usize).sum() };
    if corners != indices.len() || face_sizes.iter().any(|size| !(3..=4).contains(size)) {
        return Err(Error::Usage("the faces must be triangles or quads, and use every index".into()));
    }
    if normals.len() != positions.len() || uvs.len() != positions.len() {
        return Err(Error::Usage("there must be one normal and one UV for each position".into()));
    }
    let piece = Piece {
        positions: bytemuck::cast_slice::<_, Vec3>(positions).to_vec(),
        normals: bytemuck::cast_slice::<_, Vec3>(normals).to_vec(),
        uvs: bytemuck::cast_slice::<_, Vec2>(uvs).to_vec(),
        indices: indices.to_vec(),
        face_sizes: face_sizes.to_vec(),
        ..Piece::default()
    };
    let mut builder = MeshBuilder::default();
    let misuse = |fault: Fault| Error::Usage(fault.to_string());
    builder.begin_object("mesh", DAffine3::IDENTITY).and_then(|()| builder.add(&piece, |_| 0)).map_err(misuse)?;
    if builder.dropped_faces > 0 {
        return Err(Error::Usage("a position or UV is not finite".into()));
    }
    builder.finish().map_err(misuse)
}
