//! The sentences that the terminal report, the HTML report and the window share.

use super::{Finding, MapReport, Report};
use crate::diagnosis::{Code, Diagnosis, MapKind, Severity, by_cause};
use crate::shading::settings::{Green, TangentSpace};
use crate::support::choice::Choice;
use crate::support::words::{counted, listed, percent};

const MAX_NAMES: usize = 3;
/// The mean seam angle of a clean bake stays below this many degrees, unless the map is very detailed or has few
/// texels.
const REASSURE_FROM_DEGREES: f32 = 2.0;

/// The findings of one cause, as one entry.
pub struct CauseEntry {
    /// The materials that have the cause, if the asset has several maps. For a problem, only the materials on which it
    /// is a warning or an error are listed.
    pub materials: Option<String>,
    /// The message for the map on which the cause is most visible, or every message of a cause that concerns no map.
    pub summary: Vec<String>,
    /// The message of every finding, with the name of its map if there are several.
    pub each: Vec<String>,
}

impl CauseEntry {
    pub fn of(findings: &[&Finding]) -> Self {
        let is_listed =
            |finding: &&&Finding| finding.severity > Severity::Info || findings[0].severity == Severity::Info;
        let labels: Vec<&str> =
            findings.iter().filter(is_listed).filter_map(|finding| finding.label.as_deref()).collect();
        let message = |finding: &Finding, lead: &str| match &finding.label {
            Some(label) if findings.len() > 1 => format!("{lead} {label}: {}", finding.message),
            _ => finding.message.clone(),
        };
        let each: Vec<String> = findings.iter().map(|finding| message(finding, "On")).collect();
        Self {
            materials: (!labels.is_empty()).then(|| materials_in_words(&labels)),
            summary: if labels.is_empty() {
                each.clone()
            } else {
                vec![if labels.len() > 1 {
                    message(findings[0], "Most visible on")
                } else {
                    findings[0].message.clone()
                }]
            },
            each,
        }
    }
}

pub fn materials_in_words(labels: &[impl AsRef<str>]) -> String {
    listed(labels, MAX_NAMES)
}

/// Returns a reassuring sentence for an asset that has no problems, if its mean seam angle looks large but the detail
/// in its maps explains that.
pub fn reassurance(diagnosis: &Diagnosis) -> Option<&'static str> {
    let is_due = diagnosis.problems().next().is_none() && diagnosis.seams.open.mean > REASSURE_FROM_DEGREES;
    (is_due && diagnosis.are_seams_masked).then_some("Most of that is within the map's own detail.")
}

impl Report {
    /// Returns the findings grouped by cause, the largest effect first.
    pub(crate) fn causes(&self) -> Vec<Vec<&Finding>> {
        by_cause(&self.findings, |finding| finding.code)
    }

    /// Returns the title of each cause that is a warning or an error.
    pub(crate) fn problem_titles(&self) -> Vec<&str> {
        self.causes().iter().filter(|cause| cause[0].severity > Severity::Info).map(|cause| &*cause[0].title).collect()
    }

    /// Returns the asset's path, with the level of detail and the material set that the report is about.
    pub(crate) fn name(&self) -> String {
        let lod = self.lod.map(|level| format!(", LOD{level}")).unwrap_or_default();
        let set = self.material_set.map(|set| format!(", material set {set}")).unwrap_or_default();
        let others: String = self.together_with.iter().map(|path| format!(" + {path}")).collect();
        format!("{}{others}{lod}{set}", self.path)
    }

    /// Returns the result of the check in one line.
    pub(crate) fn verdict(&self) -> String {
        let problems = self.problem_titles();
        match problems[..] {
            [] if self.accepted > 0 => {
                format!("No new problems. The baseline accepts {}.", counted(self.accepted, "finding"))
            }
            [] if self.maps.is_empty() => "No normal map, and no problems found in the mesh.".into(),
            [] => "No problems found.".into(),
            [only] => format!("1 problem. {only}."),
            [worst, ..] => format!("{} problems. The largest: {worst}.", problems.len()),
        }
    }

    /// Returns lines that say what was checked, and give the headline figures.
    pub(crate) fn overview(&self) -> Vec<String> {
        let what = match self.triangles {
            0 => "An image alone".into(),
            triangles => format!("{}, {}", counted(triangles, "triangle"), counted(self.maps.len(), "normal map")),
        };
        let mut lines = vec![format!("{what}. Shading settings: {}.", self.reading.title)];
        if self.triangles > 0 && !self.maps.is_empty() {
            lines.push(self.seams_in_words());
        }
        lines.extend(self.maps_in_words());
        let furthest = self.maps.iter().filter_map(|map| map.high_poly_degrees).reduce(f64::max);
        let which = if self.maps.len() > 1 { ", for the worst map" } else { "" };
        lines
            .extend(furthest.map(|degrees| format!("Difference from the high-poly: {degrees:.1}° on average{which}.")));
        let is_harmed = self.findings.iter().any(|finding| finding.code == Code::ShippingDamage.name());
        lines.extend(self.shipped.as_ref().filter(|_| !is_harmed).map(|shipped| shipped.verdict.clone()));
        lines
    }

    fn seams_in_words(&self) -> String {
        if let Some((degrees, place)) = self.step_beyond_the_figures {
            return format!("Seams: a step of {degrees:.1}° {place}.");
        }
        let open = self.seams.open;
        let intended_edges = if self.seams.all.edges > open.edges { ", not counting intended hard edges" } else { "" };
        if open.edges == 0 {
            return format!("Seams: none{intended_edges}.");
        }
        let worst = self.worst_seams.first().filter(|worst| !worst.object.is_empty());
        let outlook = match self.severity() {
            Severity::Info => self.reassurance.unwrap_or_default().into(),
            _ => worst.map(|worst| format!("The most visible is on {}.", worst.object)).unwrap_or_default(),
        };
        format!("Seams: {:.1}°{intended_edges}. {outlook}", open.mean).trim_end().into()
    }

    /// Returns the rows of the table of compression and mips: one for the source, and one for each import step. A row
    /// holds a title, the seam angle without intended hard edges, and the mean error.
    pub(crate) fn compression_rows(&self) -> Vec<[String; 3]> {
        let Some(shipped) = &self.shipped else { return Vec::new() };
        let degrees = |value: Option<f64>| value.map_or("none".into(), |value| format!("{value:.1}°"));
        let source = shipped.steps[0].open_degrees.map(|_| f64::from(self.seams.open.mean));
        let steps = shipped
            .steps
            .iter()
            .map(|step| [step.title.clone(), degrees(step.open_degrees), degrees(Some(step.error_degrees))]);
        std::iter::once(["Source".into(), degrees(source), String::new()]).chain(steps).collect()
    }

    fn maps_in_words(&self) -> Option<String> {
        let least_valid = percent(self.maps.iter().map(|map| map.valid_fraction as f32).reduce(f32::min)?);
        if let [map] = &self.maps[..] {
            return Some(format!("Green: {}. Valid texels: {least_valid}.", green_in_words(map.baked_with.green)));
        }
        let with_green = |green: Option<&str>| {
            let count = self.maps.iter().filter(|map| map.baked_with.green == green).count();
            (count > 0).then(|| format!("{} on {}", green_in_words(green), counted(count, "map")))
        };
        let greens: Vec<String> = [Some("up"), Some("down"), None].into_iter().filter_map(with_green).collect();
        Some(format!("Green: {}. Fewest valid texels: {least_valid}.", greens.join(", ")))
    }
}

fn green_in_words(name: Option<&str>) -> String {
    name.and_then(Green::named).map_or("cannot tell".into(), |green| format!("{} ({})", green.name(), green.label()))
}

impl MapReport {
    /// Returns the map's figures as pairs of a label and a text, for people to read.
    pub(crate) fn facts(&self) -> Vec<(&'static str, String)> {
        let (seams, valid) = (&self.seams, percent(self.valid_fraction as f32));
        let mut facts = vec![(
            "Texels",
            format!("{}×{}, {}, {}; {valid} valid", self.width, self.height, self.depth, self.encoding),
        )];
        facts.extend(self.kind.and_then(MapKind::named).map(|kind| ("Kind", kind.label().into())));
        if seams.open_edges > 0 {
            let edges = counted(seams.open_edges, "edge");
            facts.push((
                "Seams",
                format!("mean {:.1}°, worst {:.1}°, on {edges}", seams.open_degrees, seams.open_worst_degrees),
            ));
            let levels: Vec<String> = seams.mip_open_degrees.iter().map(|degrees| format!("{degrees:.1}°")).collect();
            facts.extend(
                (!levels.is_empty())
                    .then(|| ("Mips", format!("{} at levels 1 to {}", levels.join(", "), levels.len()))),
            );
        }
        if seams.edges > seams.open_edges {
            facts.push((
                "Hard edges",
                format!("{} intended, and not counted", counted(seams.edges - seams.open_edges, "edge")),
            ));
        }
        if self.baked_with.space == Some("tangent") {
            facts.extend([
                ("Baked for", self.tangent_spaces_in_words()),
                ("Green", green_in_words(self.baked_with.green)),
            ]);
        }
        facts
    }

    fn tangent_spaces_in_words(&self) -> String {
        let baked = &self.baked_with;
        let labels: Vec<&str> =
            baked.bases.iter().filter_map(|&name| TangentSpace::named(name)).map(Choice::label).collect();
        let is_undecided = TangentSpace::available(false)
            .all(|tangent_space| tangent_space == TangentSpace::Maya || baked.bases.contains(&tangent_space.name()));
        let rule = |mark: char| baked.bitangent.map(|rule| format!("{mark} bitangent per {rule}")).unwrap_or_default();
        match labels[..] {
            _ if is_undecided => "cannot tell".into(),
            [only] => format!("{only}{}", rule(',')),
            _ => format!("one of {}{}", labels.join(", "), rule(';')),
        }
    }
}
