//! Reads Stanford PLY files, as text or binary.

use glam::{DVec3, Vec3};
use ply_rs_bw::parser::{ParseError, Parser, Reader};
use ply_rs_bw::ply::{ElementDef, Header, Property, PropertyAccess, PropertyAccessResult};

use super::Report;
use crate::formats::corners;
use crate::model::high_poly::Soup;
use crate::support::error::{Fault, Parsed};
use crate::support::limits;

/// The number of elements that are parsed between two progress reports.
const BATCH: usize = 1 << 14;

pub fn has_signature(bytes: &[u8]) -> bool {
    bytes.starts_with(b"ply\n") || bytes.starts_with(b"ply\r")
}

#[derive(Default)]
struct Vertex {
    position: DVec3,
    normal: Vec3,
}

#[derive(Default)]
struct Face(Vec<u32>);

impl PropertyAccess for Vertex {
    fn new() -> Self {
        Self::default()
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        self.set_double(name, property.to_f32_lossy().unwrap_or_default().into())
    }

    fn set_float(&mut self, name: &str, value: f32) -> PropertyAccessResult {
        self.set_double(name, value.into())
    }

    fn set_double(&mut self, name: &str, value: f64) -> PropertyAccessResult {
        match name.as_bytes() {
            [axis @ b'x'..=b'z'] => self.position[usize::from(axis - b'x')] = value,
            [b'n', axis @ b'x'..=b'z'] => self.normal[usize::from(axis - b'x')] = value as f32,
            _ => return PropertyAccessResult::Ignored,
        }
        PropertyAccessResult::Set
    }
}

impl PropertyAccess for Face {
    fn new() -> Self {
        Self::default()
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        self.0 = match property {
            _ if !matches!(name, "vertex_indices" | "vertex_index") => return PropertyAccessResult::Ignored,
            Property::ListUInt(list) => list,
            Property::ListInt(list) => bytemuck::cast_vec(list),
            other => other.to_u32_list().unwrap_or_default(),
        };
        PropertyAccessResult::Set
    }
}

struct Payload<'a> {
    reader: Reader<&'a [u8]>,
    header: &'a Header,
    length: usize,
    report: Report<'a>,
}

impl Payload<'_> {
    fn each<E: PropertyAccess>(&mut self, element: &ElementDef, mut take: impl FnMut(E)) -> Parsed<()> {
        for first in (0..element.count).step_by(BATCH) {
            (self.report)(1.0 - self.reader.get_ref().len() as f32 / self.length as f32)?;
            let batch = ElementDef { count: BATCH.min(element.count - first), ..element.clone() };
            let parsed = Parser::new().read_payload_for_element(&mut self.reader, &batch, self.header);
            parsed.map_err(damaged)?.into_iter().for_each(&mut take);
        }
        Ok(())
    }
}

pub fn read(bytes: &[u8], report: Report) -> Parsed<Soup> {
    let mut reader = Reader::new(bytes);
    let header = Parser::<Vertex>::new().read_header(&mut reader).map_err(damaged)?;
    limits::check_high_poly(header.elements.get("face").map_or(0, |faces| faces.count as u64))?;
    if header.elements.values().any(|element| element.count > bytes.len()) {
        return Err("the PLY file is cut short: its header claims more than it holds".into());
    }
    let (mut payload, mut soup) = (Payload { reader, header: &header, length: bytes.len(), report }, Soup::default());
    for (name, element) in &header.elements {
        let has_normals = element.properties.contains_key("nx");
        match name.as_str() {
            "vertex" => payload.each(element, |vertex: Vertex| {
                soup.positions.push(vertex.position.as_vec3());
                soup.normals.extend(has_normals.then_some(vertex.normal));
            })?,
            "face" => payload.each(element, |Face(corners)| add_polygon(&mut soup, &corners))?,
            _ => payload.each(element, |_: Face| {})?,
        }
    }
    limits::check_high_poly(soup.triangles.len() as u64).map(|()| soup)
}

fn add_polygon(soup: &mut Soup, vertices: &[u32]) {
    let point = |&vertex: &u32| soup.positions.get(vertex as usize).map(|position| position.as_dvec3());
    let outline: Option<Vec<DVec3>> = (vertices.len() > 4).then(|| vertices.iter().map(point).collect()).flatten();
    match outline {
        Some(points) => soup
            .triangles
            .extend(corners::triangulate(&points).map(|triangle| triangle.map(|at| vertices[at as usize]))),
        None => soup.triangles.extend((2..vertices.len()).map(|at| [vertices[0], vertices[at - 1], vertices[at]])),
    }
}

fn damaged(error: ParseError) -> Fault {
    let text = error.to_string();
    let cause = text.lines().next().unwrap_or_default().trim_end_matches('.').to_lowercase();
    format!("the PLY file is damaged or cut short ({cause})").into()
}
