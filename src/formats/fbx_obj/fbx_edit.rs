//! Edits binary FBX. Control points and polygons keep their numbers, so skins, shapes and materials stay valid.

use std::ops::Range;

use glam::DVec3;

use super::fbx_tree::{Array, Form, Node, Tree};
use crate::formats::face_edits::{Corner, EmbeddedImage, Face, Normal, PolygonEdits};
use crate::formats::rig_edits::RigEdits;
use crate::formats::text;
use crate::support::error::Parsed;

const MAPPING: &str = "MappingInformationType";
const REFERENCE: &str = "ReferenceInformationType";
const BY_CORNER: &[u8] = b"ByPolygonVertex";
const UNKNOWN_LAYER: &str = "it stores its normals in a layout that Seamscope does not understand";

/// Returns the reason why an FBX file that starts with `head` cannot be edited, or `None` if it can be.
pub fn obstacle(head: &[u8]) -> Option<&'static str> {
    match Form::of(head) {
        None => Some("the FBX file is ASCII, and Seamscope edits only binary FBX files"),
        Some(Form { version: ..7000, .. } | Form { is_big_endian: true, .. }) => {
            Some("the file's format is older than FBX 2011")
        }
        Some(_) => None,
    }
}

pub fn write(old: &[u8], edits: &PolygonEdits, of_rig: &RigEdits, images: &[EmbeddedImage]) -> Parsed<Vec<u8>> {
    let (source, mut tree, mut polygons_before) = (Tree::read(old)?, Tree::read(old)?, 0);
    for object in tree.nodes.iter_mut().filter(|node| node.name == b"Objects").flat_map(|node| &mut node.children) {
        if let Some(content) = object.child_mut("Content")
            && let Some(image) = images.iter().find(|image| content.bytes() == Some(&image.old))
        {
            content.set_bytes(&image.new);
        }
        if object.name == b"Geometry" && !edits.is_empty() {
            polygons_before += edit_geometry(object, edits, polygons_before)?;
        }
    }
    for objects in tree.nodes.iter_mut().filter(|node| node.name == b"Objects" && !of_rig.is_empty()) {
        super::fbx_rig_edit::apply(&mut objects.children, of_rig)?;
    }
    let new = tree.write()?;
    let written = Tree::read(&new)?;
    if written.nodes != tree.nodes || !differ_only_where_edited(&source.nodes, &written.nodes, !of_rig.is_empty()) {
        return Err("its other nodes did not read back as they were".into());
    }
    Ok(new)
}

/// Returns the file with new file names for its textures. `new_name` is given each old name, and any image that is
/// embedded under it.
pub fn relinked(old: &[u8], new_name: impl Fn(&str, Option<&[u8]>) -> Option<String>) -> Parsed<Vec<u8>> {
    const LINKS: [&str; 3] = ["RelativeFilename", "FileName", "Filename"];
    let mut tree = Tree::read(old)?;
    let objects = tree.nodes.iter_mut().filter(|node| node.name == b"Objects").flat_map(|node| &mut node.children);
    let mut textures = Vec::from_iter(objects.filter(|node| matches!(node.name, b"Texture" | b"Video")));
    let name_of = |node: &Node| {
        let name = LINKS.iter().find_map(|key| node.child(key)?.bytes().filter(|name| !name.is_empty()));
        text::decode(name.unwrap_or_default()).into_owned()
    };
    let content_of = |name: &str| {
        let namesakes = textures.iter().filter(|node| name_of(node) == name);
        namesakes.filter_map(|node| node.child("Content")?.bytes()).find(|content| !content.is_empty())
    };
    let names = textures.iter().map(|node| name_of(node));
    let new_names = Vec::from_iter(names.map(|name| new_name(&name, content_of(&name))));
    for (texture, name) in textures.iter_mut().zip(new_names).filter_map(|(texture, name)| Some((texture, name?))) {
        let is_link =
            |child: &&mut Node| LINKS.iter().any(|key| key.as_bytes() == child.name) && child.bytes().is_some();
        texture.children.iter_mut().filter(is_link).for_each(|link| link.set_bytes(name.as_bytes()));
    }
    tree.write()
}

fn differ_only_where_edited(old: &[Node], new: &[Node], changes_the_rig: bool) -> bool {
    let may_differ = |node: &Node| {
        matches!(node.name, b"PolygonVertexIndex" | b"Edges" | b"Content")
            || node.name.starts_with(b"LayerElement")
            || (changes_the_rig && (node.is("Deformer", "Cluster") || node.is("Geometry", "Shape")))
    };
    let is_alike = |(old, new): (&Node, &Node)| {
        (old.name == new.name && may_differ(old))
            || (old.has_properties_of(new) && differ_only_where_edited(&old.children, &new.children, changes_the_rig))
    };
    old.len() == new.len() && old.iter().zip(new).all(is_alike)
}

struct Polygons<'a> {
    /// The control point of each corner.
    points: Vec<usize>,
    /// Each polygon's range of corners, and its edit. Points and lines are included.
    all: Vec<(Range<usize>, Option<&'a Face>)>,
}

impl Polygons<'_> {
    fn edited(&self) -> impl Iterator<Item = (&Range<usize>, &Face)> {
        self.all.iter().filter_map(|(corners, edit)| Some((corners, (*edit)?)))
    }

    fn edited_corners(&self) -> impl Iterator<Item = (usize, &Corner)> {
        self.edited().flat_map(|(corners, face)| corners.clone().zip(&face.corners))
    }

    fn turned(&self) -> impl Iterator<Item = &Range<usize>> {
        self.edited().filter(|(_, face)| face.is_turned).map(|(corners, _)| corners)
    }
}

/// Applies the edits to one geometry node, and returns its number of polygons. `first` is the index of its first
/// polygon in the whole file.
fn edit_geometry(geometry: &mut Node, edits: &PolygonEdits, first: usize) -> Parsed<usize> {
    let Some(indices) = geometry.child("PolygonVertexIndex").map(Node::array).transpose()?.flatten() else {
        return Ok(0);
    };
    let (indices, mut all, mut count, mut start) = (indices.integers()?, Vec::new(), 0, 0);
    // The index of a polygon's last corner is stored as a negative number.
    for polygon in indices.split_inclusive(|&index| index < 0) {
        let edit = edits.get(&(first + count)).copied().filter(|_| polygon.len() >= 3);
        if edit.is_some_and(|edit| edit.corners.len() != polygon.len()) {
            return Err("its polygons are not in the order in which they were read".into());
        }
        all.push((start..start + polygon.len(), edit));
        (start, count) = (start + polygon.len(), count + usize::from(polygon.len() >= 3));
    }
    let polygons = Polygons { points: indices.iter().map(|&index| index.max(!index) as usize).collect(), all };
    let new_normal = |corner: &Corner, old: DVec3| match corner.normal {
        Normal::Kept => None,
        Normal::Negated => Some(-old),
        Normal::New(normal) => Some(normal.as_dvec3()),
    };
    set_vectors(geometry, ["LayerElementNormal", "Normals"], &polygons, new_normal)?;
    set_vectors(geometry, ["LayerElementTangent", "Tangents"], &polygons, |corner, _| {
        Some(corner.tangent?.0.truncate().as_dvec3())
    })?;
    set_vectors(geometry, ["LayerElementBinormal", "Binormals"], &polygons, |corner, _| {
        Some(corner.tangent?.1.as_dvec3())
    })?;
    if polygons.turned().next().is_some() {
        turn(geometry, &polygons)?;
    }
    Ok(count)
}

/// Changes vectors in the geometry's first layer with the given name. A changed layer then stores one vector for each
/// corner.
fn set_vectors(
    geometry: &mut Node,
    [layer, name]: [&str; 2],
    polygons: &Polygons,
    new: impl Fn(&Corner, DVec3) -> Option<DVec3>,
) -> Parsed<()> {
    let is_changed = polygons.edited_corners().any(|(_, corner)| new(corner, DVec3::ZERO).is_some());
    let Some(layer) = geometry.child_mut(layer).filter(|_| is_changed) else { return Ok(()) };
    let (index_name, lengths_name) = (format!("{name}Index"), format!("{name}W"));
    let slots = slots_of_corners(layer, &index_name, polygons)?;
    let stored = layer.child(name).ok_or(UNKNOWN_LAYER)?.array()?.ok_or(UNKNOWN_LAYER)?.numbers()?;
    let vector = |&slot: &usize| stored.get(3 * slot..3 * slot + 3).map(DVec3::from_slice).ok_or(UNKNOWN_LAYER);
    let mut vectors: Vec<DVec3> = slots.iter().map(vector).collect::<Result<_, _>>()?;
    for (number, corner) in polygons.edited_corners() {
        vectors[number] = new(corner, vectors[number]).unwrap_or(vectors[number]);
    }
    layer.children.retain(|child| child.name != index_name.as_bytes());
    for child in &mut layer.children {
        match std::str::from_utf8(child.name).unwrap_or_default() {
            MAPPING => child.set_bytes(BY_CORNER),
            REFERENCE => child.set_bytes(b"Direct"),
            node_name if node_name == name => child.set_array(&Array::of(b'd', &vectors)),
            node_name if node_name == lengths_name => {
                let old = child.array()?.ok_or(UNKNOWN_LAYER)?.numbers()?;
                child.set_array(&Array::of(
                    b'd',
                    &Vec::from_iter(slots.iter().map(|&slot| old.get(slot).copied().unwrap_or(1.0))),
                ));
            }
            _ => {}
        }
    }
    Ok(())
}

/// Returns, for each corner, the index of its value in a layer.
fn slots_of_corners(layer: &Node, index_name: &str, polygons: &Polygons) -> Parsed<Vec<usize>> {
    let mapped: Vec<usize> = match layer.child(MAPPING).and_then(Node::bytes).unwrap_or_default() {
        BY_CORNER => (0..polygons.points.len()).collect(),
        b"ByVertice" | b"ByVertex" | b"ByControlPoint" => polygons.points.clone(),
        b"ByPolygon" => polygons
            .all
            .iter()
            .enumerate()
            .flat_map(|(number, (corners, _))| corners.clone().map(move |_| number))
            .collect(),
        b"AllSame" => vec![0; polygons.points.len()],
        _ => return Err(UNKNOWN_LAYER.into()),
    };
    let Some(index) = layer.child(index_name).map(Node::array).transpose()?.flatten() else { return Ok(mapped) };
    let index = index.integers()?;
    Ok(mapped.iter().map(|&at| index.get(at).map(|&slot| slot as usize)).collect::<Option<_>>().ok_or(UNKNOWN_LAYER)?)
}

/// Reverses the winding of the turned polygons, and reorders everything that is stored for their corners to match.
fn turn(geometry: &mut Node, polygons: &Polygons) -> Parsed<()> {
    for child in &mut geometry.children {
        match child.name {
            b"PolygonVertexIndex" => {
                let mut indices = child.array()?.ok_or(UNKNOWN_LAYER)?.integers()?;
                for corners in polygons.turned() {
                    let polygon = &mut indices[corners.start + 1..corners.end];
                    let last = polygon.len() - 1;
                    (polygon[0], polygon[last]) = (!polygon[0], !polygon[last]);
                    polygon.reverse();
                }
                child.set_array(&Array::of(b'i', &indices));
            }
            b"Edges" => {
                // An edge is identified by the corner that it starts from, and after the reversal it starts from its
                // other end.
                let mut starts: Vec<i32> = (0..polygons.points.len() as i32).collect();
                polygons.turned().for_each(|corners| starts[corners.clone()].reverse());
                let edges = child.array()?.ok_or(UNKNOWN_LAYER)?.integers()?;
                let moved = edges.iter().map(|&corner| starts.get(corner as usize).copied().unwrap_or(corner));
                child.set_array(&Array::of(b'i', &Vec::from_iter(moved)));
            }
            _ if child.child(MAPPING).and_then(Node::bytes) == Some(BY_CORNER) => turn_layer(child, polygons)?,
            _ => {}
        }
    }
    Ok(())
}

/// Reorders a per-corner layer for the turned polygons. In a layer with indices, only the indices move.
fn turn_layer(layer: &mut Node, polygons: &Polygons) -> Parsed<()> {
    let is_index = |node: &Node| node.name.ends_with(b"Index");
    let has_indices = layer.children.iter().any(is_index);
    for child in layer.children.iter_mut().filter(|child| !has_indices || is_index(child)) {
        turn_layer(child, polygons)?;
        let Some(mut array) = child.array()?.filter(|array| !array.bytes.is_empty()) else { continue };
        if !array.bytes.len().is_multiple_of(polygons.points.len() * array.item_bytes()) {
            return Err("one of its layers does not have a value for each corner".into());
        }
        let size = array.bytes.len() / polygons.points.len();
        for corners in polygons.turned() {
            let values = &mut array.bytes[size * (corners.start + 1)..size * corners.end];
            values.reverse();
            values.chunks_exact_mut(size).for_each(<[u8]>::reverse);
        }
        child.set_array(&array);
    }
    Ok(())
}
