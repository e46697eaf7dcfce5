//! Writes the report as one self-contained HTML page. The page has no script, and its content security policy allows
//! nothing external to be loaded.

use base64::Engine;

use super::record::Standing;
use super::wording::CauseEntry;
use super::{Entry, Finding, MapReport, Report};
use crate::diagnosis::Severity;
use crate::support::choice::Choice;
use crate::support::words::{counted, grouped, plain};

/// The text that every page starts with. It marks a file as one that a new report may replace.
pub const START: &str =
    "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"generator\" content=\"Seamscope\">";

pub(super) fn escaped(text: &str) -> String {
    plain(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// Returns an HTML table. This function escapes the cells of `rows`, but not those of `head`.
fn table(class: &str, head: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let head: String = head.iter().map(|title| format!("<th>{title}</th>")).collect();
    let rows: String = rows
        .map(|cells| {
            format!("<tr>{}</tr>", cells.iter().map(|cell| format!("<td>{}</td>", escaped(cell))).collect::<String>())
        })
        .collect();
    format!(
        "<table class=\"{class}\">{}{rows}</table>",
        if head.is_empty() { head } else { format!("<tr>{head}</tr>") }
    )
}

fn badge(entry: &Entry) -> String {
    let class = match entry.standing() {
        Standing::Clean => "ok",
        Standing::Warning => "warning",
        Standing::Error | Standing::Unreadable => "error",
        _ => "info",
    };
    let label = entry.standing().label();
    format!("<span class=\"badge {class}\">{label}</span>")
}

/// One asset's PNGs.
#[derive(Default)]
pub struct Pictures {
    pub whole: Option<Vec<u8>>,
    pub close_ups: Vec<CloseUp>,
}

pub struct CloseUp {
    pub code: &'static str,
    pub png: Vec<u8>,
    /// A label for each half of the picture.
    pub labels: Vec<&'static str>,
}

pub(super) fn image(png: &[u8], description: &str) -> String {
    let data = base64::engine::general_purpose::STANDARD.encode(png);
    format!("<img alt=\"{}\" src=\"data:image/png;base64,{data}\">", escaped(description))
}

pub(super) fn figure(close_up: &CloseUp) -> String {
    let labels: String = close_up.labels.iter().map(|label| format!("<span>{label}</span>")).collect();
    let image = image(&close_up.png, &format!("A close-up: {}", close_up.labels.join("; ")));
    format!("<figure>{image}<figcaption class=\"dim\">{labels}</figcaption></figure>")
}

/// Returns the start of a page, up to its heading and the line below that.
pub(super) fn opening(title: &'static str, subtitle: &str) -> String {
    format!(
        "{START}<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\
         <title>{title}</title><style>\n{}</style></head>\n<body><h1>{title}</h1><p class=\"dim\">{}</p>\n",
        include_str!("page.css"),
        escaped(subtitle)
    )
}

/// Returns the whole page. `pictures` holds the pictures of each entry, in the same order as `entries`.
pub fn page(entries: &[Entry], pictures: &[Pictures]) -> String {
    let mut out = opening("Seamscope report", &super::folder::tally(entries.iter().map(Entry::standing)));
    let path = |entry: &Entry| match entry {
        Entry::Checked(report) => escaped(&report.name()),
        other => escaped(other.path()),
    };
    if entries.len() > 1 {
        let row = |(number, entry): (usize, &Entry)| {
            let causes = if let Entry::Checked(report) = entry { report.problem_titles() } else { Vec::new() };
            let maps: Vec<&str> = if let Entry::Checked(report) = entry {
                report.maps.iter().take(3).map(|map| map.label.as_str()).collect()
            } else {
                Vec::new()
            };
            format!(
                "<tr><td><a href=\"#asset-{number}\">{}</a> <span class=\"dim\">{}</span></td><td>{}</td><td>{}</td></tr>",
                path(entry),
                escaped(&maps.join(", ")),
                badge(entry),
                causes.join("; ")
            )
        };
        out += &format!(
            "<section><table><tr><th>Asset</th><th>Verdict</th><th>Causes</th></tr>{}</table></section>\n",
            entries.iter().enumerate().map(row).collect::<String>()
        );
    }
    for (number, (entry, pictures)) in entries.iter().zip(pictures).enumerate() {
        let body = match entry {
            Entry::Checked(report) => asset(report, pictures),
            Entry::Unreadable { error, .. } => format!("<p>{}</p>", escaped(error)),
            Entry::Skipped { .. } => continue,
        };
        out += &format!("<section id=\"asset-{number}\"><h2>{} {}</h2>{body}</section>\n", path(entry), badge(entry));
    }
    out + "</body></html>\n"
}

fn asset(report: &Report, pictures: &Pictures) -> String {
    let mut out = format!("<p><b>{}</b></p>", escaped(&report.verdict()));
    out += &format!("<p class=\"dim\">{}</p>", escaped(&report.overview().join(" ")));
    out += &inspected(report);
    let (problems, notes): (Vec<_>, Vec<_>) =
        report.causes().into_iter().partition(|cause| cause[0].severity > Severity::Info);
    let close_up_of = |finding: &Finding| pictures.close_ups.iter().find(|close_up| close_up.code == finding.code);
    out.extend(problems.iter().map(|findings| cause(findings, close_up_of(findings[0]))));
    out.extend(
        pictures.whole.as_ref().map(|png| image(png, "The asset in clay, with its seams or its problems marked")),
    );
    if !notes.is_empty() {
        out += &folded(
            &counted(notes.len(), "note"),
            &notes.iter().map(|findings| cause(findings, None)).collect::<String>(),
        );
    }
    let maps: String = report.maps.iter().map(map).collect();
    let (seams, compression, vertices) = (seams(report), compression(report), vertices(report));
    out + &format!(
        "{compression}<div class=\"columns\"><div>{seams}{maps}</div><div>{vertices}</div></div>{}",
        engines(report)
    )
}

/// Returns a collapsed section. This function escapes `title`, but `contents` must be HTML already.
fn folded(title: &str, contents: &str) -> String {
    format!("<details><summary>{}</summary>{contents}</details>", escaped(title))
}

pub(super) fn paragraphs(sentences: &[String]) -> String {
    sentences.iter().map(|sentence| format!("<p>{}</p>", escaped(sentence))).collect()
}

fn cause(findings: &[&Finding], close_up: Option<&CloseUp>) -> String {
    let (first, entry) = (findings[0], CauseEntry::of(findings));
    let on = entry.materials.map(|names| format!(" on {}", escaped(&names))).unwrap_or_default();
    let mut body = paragraphs(&entry.summary);
    if first.severity > Severity::Info {
        body += &format!("<p><b>Fix:</b> {}</p>", escaped(&first.fix));
    }
    if entry.each.len() > entry.summary.len() {
        body += &folded("Each material", &paragraphs(&entry.each));
    }
    format!(
        "<div class=\"finding {}\"><div><p><span class=\"badge\">{}</span> <b>{}</b>{on} <span class=\"dim\">{}</span></p>{body}</div>{}</div>",
        first.severity.name(),
        first.severity.label(),
        first.title,
        first.code,
        close_up.map(figure).unwrap_or_default()
    )
}

fn map(map: &MapReport) -> String {
    let file = std::iter::once(("File", map.name.clone()));
    let facts = table("", &[], file.chain(map.facts()).map(|(label, value)| vec![label.into(), value]));
    folded(
        &format!("Evidence: {}", map.label),
        &format!("{facts}<div class=\"dim\">{}</div>", paragraphs(&map.baked_with.evidence)),
    )
}

fn degrees(value: f64) -> String {
    format!("{value:.1}°")
}

fn seams(report: &Report) -> String {
    if report.worst_seams.is_empty() || report.maps.is_empty() {
        return String::new();
    }
    let row = |seam: &super::SeamRow| {
        let (name, visibility) =
            (format!("{} on {}", seam.label, seam.object), format!("{:.0}%", 100.0 * seam.prominence));
        vec![name, visibility, grouped(seam.edges), degrees(seam.mean_degrees), degrees(seam.worst_degrees)]
    };
    let rows = report.worst_seams.iter().take(5).map(row);
    format!(
        "<h3>Worst seams</h3>{}",
        table("figures", &["Seam", "Visibility relative to the worst", "Edges", "Mean", "Worst"], rows)
    )
}

fn engines(report: &Report) -> String {
    let mut out = String::new();
    if !report.engines.is_empty() {
        let row = |row: &super::EngineRow| {
            vec![
                row.title.clone(),
                degrees(row.open_degrees),
                degrees(row.open_worst_degrees),
                degrees(row.from_best_degrees),
                row.reasons.join(" "),
            ]
        };
        let head = ["Engine", "Seams", "Worst", "From the best shading", "Why"];
        out += &format!("<h3>Engines</h3>{}", table("figures reasons", &head, report.engines.iter().map(row)));
    }
    out
}

fn inspected(report: &Report) -> String {
    report.at.iter().map(|edge| format!("<h3>The line that was inspected</h3>{}", paragraphs(&edge.lines))).collect()
}

fn compression(report: &Report) -> String {
    let rows = report.compression_rows();
    if rows.is_empty() {
        return String::new();
    }
    format!(
        "<h3>Compression and mips</h3>{}",
        table("figures", &["Maps", "Seams", "Mean error"], rows.into_iter().map(Vec::from))
    )
}

fn vertices(report: &Report) -> String {
    let mut out = String::new();
    if !report.vertices.is_empty() {
        let rows = report.vertices.iter().map(|(tangent_space, count)| vec![tangent_space.clone(), grouped(count)]);
        out += &format!("<h3>Vertices after welding</h3>{}", table("figures", &["Tangent space", "Vertices"], rows));
    }
    out
}
