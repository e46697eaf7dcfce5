//! Walks the stage and finds the world transform of each mesh.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::f64::consts::FRAC_PI_2;

use glam::{DAffine3, DMat4, DVec3};
use openusd::schemas::geom::{Imageable, Xformable};
use openusd::sdf::Specifier;
use openusd::usd::{Prim, SchemaBase, SchemaKind, Stage};

use super::materials::Library;
use super::mesh::Shape;
use super::values::{self, damaged};
use crate::formats::allow_more;
use crate::formats::hidden::Part;
use crate::model::asset::Note;
use crate::support::error::Parsed;
use crate::support::limits;
use crate::support::words::listed;

/// A stage that does not give its unit is in centimetres.
const DEFAULT_METRES_PER_UNIT: f64 = 0.01;
const NOT_POLYGONS: [&str; 10] =
    ["BasisCurves", "NurbsCurves", "NurbsPatch", "Points", "Capsule", "Cone", "Cube", "Cylinder", "Plane", "Sphere"];

#[derive(Default, serde::Serialize, serde::Deserialize)]
pub struct Scene {
    pub shapes: Vec<Shape>,
    pub objects: Vec<Object>,
    /// The types of the prims that were skipped because they are not polygon meshes.
    passed_over: BTreeSet<String>,
    has_a_rig: bool,
}

#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub struct Object {
    pub name: String,
    pub shape: usize,
    pub world_from_object: DAffine3,
    is_hidden: bool,
}

impl Part for Object {
    fn name(&self) -> &str {
        &self.name
    }

    fn is_hidden(&self) -> bool {
        self.is_hidden
    }
}

/// The state that a prim inherits from its ancestors.
#[derive(Clone, Copy)]
struct Inherited {
    world_from_parent: DAffine3,
    is_hidden: bool,
    depth: usize,
}

/// A wrapper that makes any prim `Xformable`, so that its transform can be read.
struct Placeable(Prim);

impl SchemaBase for Placeable {
    const KIND: SchemaKind = SchemaKind::AbstractTyped;

    fn prim(&self) -> &Prim {
        &self.0
    }
}
impl Imageable for Placeable {}
impl Xformable for Placeable {}

struct Walker<'a> {
    scene: Scene,
    library: &'a mut Library,
    /// The transform that converts the stage to metres and to Y up.
    world_from_stage: DAffine3,
    /// The index of each shape that has been read, keyed by the mesh's path (in its prototype, for an instance) and its
    /// material.
    shared_shapes: HashMap<(String, u32), usize>,
    triangles: u64,
}

impl Scene {
    pub fn of(stage: &Stage, library: &mut Library) -> Parsed<Self> {
        let metadata = |name: &str| stage.stage_metadata(name).ok().flatten();
        let unit = metadata("metersPerUnit")
            .as_ref()
            .and_then(values::as_vector)
            .map(|unit| unit.x)
            .filter(|&unit| unit > 0.0);
        let is_z_up = metadata("upAxis").and_then(values::as_text).is_some_and(|axis| axis == "Z");
        let world_from_stage = DAffine3::from_rotation_x(if is_z_up { -FRAC_PI_2 } else { 0.0 })
            * DAffine3::from_scale(DVec3::splat(unit.unwrap_or(DEFAULT_METRES_PER_UNIT)));
        let mut walker =
            Walker { scene: Self::default(), library, world_from_stage, shared_shapes: HashMap::new(), triangles: 0 };
        let root = stage.prim(openusd::sdf::Path::abs_root());
        walker.visit_children(&root, Inherited { world_from_parent: world_from_stage, is_hidden: false, depth: 0 })?;
        Ok(walker.scene)
    }

    pub fn notes(&self) -> Vec<Note> {
        let mut remarks = Vec::new();
        if !self.passed_over.is_empty() {
            let kinds = listed(&Vec::from_iter(&self.passed_over), 3);
            remarks.push(format!("Prims that are not polygon meshes were skipped: {kinds}."));
        }
        if self.shapes.iter().any(|shape| shape.is_subdivided) {
            remarks.push("Subdivision surfaces are shown as their control meshes.".into());
        }
        remarks.extend(self.has_a_rig.then(|| crate::model::asset::USD_RIG_AT_REST.into()));
        let lacking = BTreeSet::from_iter(self.shapes.iter().flat_map(|shape| shape.lacking.iter().cloned()));
        let ignored = self.shapes.iter().filter(|shape| shape.has_ignored_normals).count();
        let lacking = (!lacking.is_empty()).then(|| Note::LackingPrimvars(lacking.into_iter().collect()));
        remarks
            .into_iter()
            .map(Note::Remark)
            .chain(lacking)
            .chain((ignored > 0).then_some(Note::IgnoredNormals(ignored)))
            .collect()
    }
}

impl Walker<'_> {
    fn visit_children(&mut self, parent: &Prim, inherited: Inherited) -> Parsed<()> {
        for child in parent.children().map_err(damaged)? {
            values::checked(child.path().clone())?;
            // An instancer's prototypes are often kept under an `over`, so only the prim's own specifier counts, not
            // its ancestors'.
            if child.is_active().map_err(damaged)? && child.specifier().map_err(damaged)? == Some(Specifier::Def) {
                self.visit(&child, inherited)?;
            }
        }
        Ok(())
    }

    fn visit(&mut self, prim: &Prim, inherited: Inherited) -> Parsed<()> {
        if inherited.depth >= limits::NODE_DEPTH {
            return Err(limits::too_deep().into());
        }
        let kind = values::type_of(prim);
        if kind == "Material" || kind == "GeomSubset" {
            return Ok(());
        }
        self.scene.has_a_rig |= kind == "Skeleton" || kind == "BlendShape";
        let placeable = Placeable(prim.clone());
        let parent_from_prim = placeable.local_to_parent_transform(values::time_of(prim)).map_err(damaged)?;
        let above = if placeable.resets_xform_stack().map_err(damaged)? {
            self.world_from_stage
        } else {
            inherited.world_from_parent
        };
        let is_hidden = values::text(prim, "visibility") == "invisible"
            || matches!(&*values::text(prim, "purpose"), "guide" | "proxy");
        let state = Inherited {
            // USD's rows are glam's columns.
            world_from_parent: above * DAffine3::from_mat4(DMat4::from_cols_array(&parent_from_prim.0)),
            is_hidden: inherited.is_hidden || is_hidden,
            depth: inherited.depth + 1,
        };
        match &*kind {
            "PointInstancer" => return self.scatter(prim, state),
            "Mesh" => match self.shape(prim) {
                Err(_) if state.is_hidden => {}
                shape => self.place(Object {
                    name: name_of_mesh(prim),
                    shape: shape?,
                    world_from_object: state.world_from_parent,
                    is_hidden: state.is_hidden,
                })?,
            },
            _ => self.scene.passed_over.extend(NOT_POLYGONS.contains(&&*kind).then_some(kind)),
        }
        self.visit_children(prim, state)
    }

    fn shape(&mut self, mesh: &Prim) -> Parsed<usize> {
        let material = self.library.bound_to(mesh);
        let in_prototype = mesh.prim_in_prototype().map_err(damaged)?;
        let key = (in_prototype.as_ref().unwrap_or(mesh).path().as_str().to_owned(), material);
        if let Some(&known) = self.shared_shapes.get(&key) {
            return Ok(known);
        }
        let shape = Shape::of(mesh, material, self.library)
            .map_err(|cause| format!("mesh “{}”: {cause}", values::name_of(mesh)))?;
        self.scene.shapes.push(shape);
        Ok(*self.shared_shapes.entry(key).or_insert(self.scene.shapes.len() - 1))
    }

    fn place(&mut self, object: Object) -> Parsed<()> {
        // An empty mesh counts as one triangle, so that the limit also bounds the number of empty meshes.
        self.triangles += self.scene.shapes[object.shape].triangle_count().max(1);
        limits::check_triangle_count(self.triangles)?;
        allow_more(4 * (size_of::<Object>() + object.name.len()) as u64);
        self.scene.objects.push(object);
        Ok(())
    }

    /// Places a copy of one of an instancer's prototypes at each of its points.
    fn scatter(&mut self, instancer: &Prim, state: Inherited) -> Parsed<()> {
        let mut prototypes: Vec<Vec<Object>> = Vec::new();
        for path in instancer.relationship("prototypes").targets().map_err(damaged)? {
            let first = self.scene.objects.len();
            self.visit(
                &instancer.stage().prim(values::checked(path)?),
                Inherited { world_from_parent: DAffine3::IDENTITY, ..state },
            )?;
            prototypes.push(self.scene.objects.split_off(first));
        }
        let (positions, scales) = (values::vectors(instancer, "positions")?, values::vectors(instancer, "scales")?);
        let mut rotations = values::rotations(instancer, "orientationsf")?;
        if rotations.is_empty() {
            rotations = values::rotations(instancer, "orientations")?;
        }
        let (ids, invisible) = (values::integers(instancer, "ids")?, values::integers(instancer, "invisibleIds")?);
        let inactive = values::metadata(instancer.stage(), instancer.path(), "inactiveIds").map(values::as_ids);
        let invisible: HashSet<u32> = invisible.into_iter().chain(inactive.unwrap_or_default()).collect();
        for (number, (prototype, position)) in
            values::integers(instancer, "protoIndices")?.into_iter().zip(positions).enumerate()
        {
            let (scale, rotation) = (scales.get(number).copied(), rotations.get(number).copied());
            let placed = DAffine3::from_scale_rotation_translation(
                scale.unwrap_or(DVec3::ONE),
                rotation.unwrap_or_default(),
                position,
            );
            let is_invisible = invisible.contains(ids.get(number).unwrap_or(&(number as u32)));
            for part in prototypes.get(prototype as usize).into_iter().flatten() {
                let world_from_object = state.world_from_parent * placed * part.world_from_object;
                self.place(Object { world_from_object, is_hidden: part.is_hidden || is_invisible, ..part.clone() })?;
            }
        }
        Ok(())
    }
}

/// Returns the object name for a mesh. Exporters name the transform after the object, and the one mesh under it after
/// its mesh data, so an only child takes its parent's name.
fn name_of_mesh(mesh: &Prim) -> String {
    let parent = mesh.path().parent().map(|path| mesh.stage().prim(path));
    let holds_only_the_mesh =
        |parent: &Prim| values::type_of(parent) == "Xform" && parent.child_names().is_ok_and(|names| names.len() == 1);
    values::name_of(parent.as_ref().filter(|parent| holds_only_the_mesh(parent)).unwrap_or(mesh)).into()
}
