//! Tests of smoothing groups, and of the objects that an engine does not draw.

use super::*;
use crate::formats::Parts;
use crate::open::Request;

/// Returns an FBX file with two triangles that meet at a right angle and have no normals, and a second instance of
/// them.
pub fn roof_fbx(masks: &str, name: &str, visibility: u8) -> String {
    format!(
        r#"; FBX 7.4.0 project file
FBXHeaderExtension: {{
  FBXVersion: 7400
}}
Objects: {{
  Geometry: 1, "Geometry::", "Mesh" {{
    Vertices: *12 {{ a: 0,0,0, 0,1,0, 1,0,-1, -1,0,-1 }}
    PolygonVertexIndex: *6 {{ a: 0,2,-2, 0,1,-4 }}
    LayerElementSmoothing: 0 {{
      MappingInformationType: "ByPolygon"
      ReferenceInformationType: "Direct"
      Smoothing: *2 {{ a: {masks} }}
    }}
  }}
  Model: 2, "Model::House", "Mesh" {{
  }}
  Model: 3, "Model::{name}", "Mesh" {{
  }}
  Model: 4, "Model::Group", "Null" {{
    Properties70: {{
      P: "Visibility", "Visibility", "", "A",{visibility}
    }}
  }}
}}
Connections: {{
  C: "OO",2,0
  C: "OO",4,0
  C: "OO",3,4
  C: "OO",1,2
  C: "OO",1,3
}}
"#
    )
}

#[test]
fn smoothing_groups_decide_which_edges_are_hard() {
    let folder = tempfile::tempdir().unwrap();
    let is_smooth =
        |name: &str, text: String| open(&[write(folder.path(), name, text)]).unwrap().asset.mesh().normal(0).z > 0.99;
    for (first, second, expected) in [
        ("1", "1", true),
        ("on", "on", true),
        ("0", "0", false),
        ("1", "2", false),
        ("1", "3", false),
        ("1", "off", false),
    ] {
        let obj = format!("v 0 0 0\nv 0 1 0\nv 1 0 -1\nv -1 0 -1\nl 1 2 3\ns {first}\nf 1 3 2\ns {second}\nf 1 2 4\n");
        assert_eq!(is_smooth("a.obj", obj), expected, "s {first}, s {second}");
    }
    for (masks, expected) in
        [("1,1", true), ("1,3", true), ("1,2", false), ("0,0", false), ("-2147483648,-2147483647", true)]
    {
        assert_eq!(is_smooth("a.fbx", roof_fbx(masks, "Roof", 1)), expected, "{masks}");
    }
}

#[test]
fn hidden_objects_and_hulls_are_left_out_unless_asked_for() {
    let folder = tempfile::tempdir().unwrap();
    for (name, visibility, is_drawn) in [
        ("Roof", 1, true),
        ("Roof", 0, false),
        ("UCX_House_01", 1, false),
        ("Roof-colonly", 1, false),
        ("Colonly", 1, true),
    ] {
        let shown = open(&[write(folder.path(), "a.fbx", roof_fbx("1,1", name, visibility))]).unwrap();
        assert_eq!(shown.asset.mesh().objects.len(), 1 + usize::from(is_drawn), "{name}");
        assert_eq!(shown.asset.notes.contains(&Note::LeftOut(vec![name.into()])), !is_drawn);
        let all =
            Document::open(Request { parts: Parts::All, ..shown.request.clone() }, Some(&shown), &Progress::default())
                .unwrap();
        assert_eq!((all.asset.mesh().objects.len(), all.asset.notes.len()), (2, 0));
    }

    let mut gltf = Gltf::of(&CRATE);
    gltf.json["nodes"][0]["name"] = json!("UCX_alone");
    assert_is_the_crate(&[gltf.save(folder.path())], 0.01, "a hull alone is shown");
    gltf.json["nodes"] = json!([{ "mesh": 0, "children": [1] }, { "children": [2], "extensions": { "KHR_node_visibility": { "visible": false } } }, { "mesh": 0 }]);
    assert_is_the_crate(&[gltf.save(folder.path())], 0.01, "an invisible branch");
}

#[test]
fn morph_targets_get_tangent_deltas_for_the_new_tangents() {
    let (folder, mesh) = (tempfile::tempdir().unwrap(), CRATE.mesh());
    let (mut gltf, turn) = (Gltf::of(&CRATE), glam::Quat::from_rotation_z(0.5));
    let deltas = |vectors: &[Vec3]| -> Vec<f32> { vectors.iter().flat_map(|&v| (turn * v - v).to_array()).collect() };
    let stale = gltf.floats(&vec![0.25; 3 * mesh.positions.len()], "VEC3");
    let [positions, normals] = [&mesh.positions, &mesh.normals].map(|vectors| gltf.floats(&deltas(vectors), "VEC3"));
    gltf.primitive()["targets"] = json!([{ "POSITION": positions, "NORMAL": normals, "TANGENT": stale }]);
    let document = open(&[gltf.save(folder.path())]).unwrap();
    let surface = crate::shading::decode::Surface::new(&document.asset.geometry, ShadingSettings::default());
    let glb = crate::fix::with_tangents(&document, &surface).unwrap();

    let written = open(&[write(folder.path(), "a.glb", glb.bytes)]).unwrap();
    let file = &written.imported.gltf.as_ref().unwrap().file;
    let accessor = file.json["meshes"][0]["primitives"][0]["targets"][0]["TANGENT"].as_u64().unwrap();
    let tangents: Vec<Vec3> = written.asset.mesh().tangents.iter().map(|tangent| tangent.truncate()).collect();
    let (stored, expected) = (file.floats(accessor as usize).unwrap().0, deltas(&tangents));
    assert!(
        stored.len() == expected.len()
            && stored.iter().zip(expected).all(|(stored, expected)| (stored - expected).abs() < 1e-3)
    );
}

#[test]
fn what_the_faces_do_not_need_never_stops_them() {
    let folder = tempfile::tempdir().unwrap();
    let mut gltf = Gltf::of(&CRATE);
    let whole = json!({ "uri": crate::testing::gltf::data_uri(&gltf.binary), "byteLength": gltf.binary.len() });
    gltf.json["buffers"] = json!([whole, { "uri": "animations.bin", "byteLength": 4 }]);
    gltf.json["accessors"].as_array_mut().unwrap().push(json!({ "count": 1 }));
    (gltf.json["skins"], gltf.json["nodes"][0]["skin"]) =
        (json!([{ "joints": [0], "inverseBindMatrices": 4 }]), json!(0));
    let loose_edges = write(folder.path(), "a.obj", obj_of(CRATE.mesh()) + "l 1 2\np 3\n");
    for path in [gltf.save(folder.path()), loose_edges] {
        assert_eq!(open(&[path]).unwrap().asset.mesh().triangle_count(), 12);
    }
    gltf.primitive()["attributes"]["NORMAL"] = json!(4);
    assert!(open(&[gltf.save(folder.path())]).err().unwrap().to_string().contains("accessor 4"));
    gltf.json["bufferViews"][0]["buffer"] = json!(1);
    assert!(open(&[gltf.save(folder.path())]).err().unwrap().to_string().contains("“animations.bin” is missing"));
}
