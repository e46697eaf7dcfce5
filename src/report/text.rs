//! Reports for a terminal. Styles are always written; the output stream strips them where they are not wanted.

use anstyle::{AnsiColor, Style};

use super::wording::CauseEntry;
use super::{Finding, MapReport, Report};
use crate::diagnosis::surface::frames::matches_in_words;
use crate::diagnosis::{Code, Severity};
use crate::shading::settings::TangentSpace;
use crate::support::choice::Choice;
use crate::support::words::{counted, grouped, plain};

pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();
pub const GOOD: Style = AnsiColor::Green.on_default().bold();
const WIDTH: usize = 96;

pub fn style(severity: Severity) -> Style {
    match severity {
        Severity::Error => AnsiColor::Red.on_default().bold(),
        Severity::Warning => AnsiColor::Yellow.on_default().bold(),
        Severity::Info => AnsiColor::Cyan.on_default(),
    }
}

/// Wraps text into indented lines, after replacing its control and direction characters.
pub fn paragraph(text: &str, indent: usize) -> String {
    let (mut out, mut column) = (String::new(), 0);
    for word in plain(text).split(' ') {
        let length = word.chars().count();
        if column == 0 || column + 1 + length > WIDTH {
            out += &format!("{}{:indent$}", if column == 0 { "" } else { "\n" }, "");
            column = indent;
        } else {
            out.push(' ');
            column += 1;
        }
        out += word;
        column += length;
    }
    out + "\n"
}

/// Formats one cause, with all the maps that have it. `in_full` adds each map's own message.
pub fn cause(findings: &[&Finding], in_full: bool) -> String {
    let (first, entry) = (findings[0], CauseEntry::of(findings));
    let (color, is_a_problem) = (style(first.severity), first.severity > Severity::Info);
    let on = entry.materials.map(|names| format!(" on {}", plain(&names))).unwrap_or_default();
    let mut out = format!(
        "  {color}{:<7}{color:#} {BOLD}{}{BOLD:#}{on} {DIM}({}){DIM:#}\n",
        first.severity.name(),
        first.title,
        first.code
    );
    // A note about a map gets only its heading, unless the full report is asked for.
    if !is_a_problem && !in_full && first.map.is_some() && first.code != Code::MixedLayers.name() {
        return out;
    }
    out.extend(if in_full { entry.each } else { entry.summary }.iter().map(|message| paragraph(message, 10)));
    if is_a_problem {
        out += &paragraph(&format!("Fix: {}", first.fix), 10);
    }
    out
}

/// Formats the report of one asset. `in_full` adds the evidence and the tables.
pub fn report(report: &Report, in_full: bool) -> String {
    let is_clean = report.severity() == Severity::Info && !report.maps.is_empty();
    let color = if is_clean { GOOD } else { style(report.severity()) };
    let mut out = format!("{BOLD}{}:{BOLD:#} {color}{}{color:#}\n", plain(&report.name()), report.verdict());
    for line in report.overview() {
        out += &format!("{DIM}{}{DIM:#}\n", paragraph(&line, 2).trim_end());
    }
    let causes = report.causes();
    for (number, findings) in causes.iter().enumerate() {
        let follows_a_problem = number == 0 || causes[number - 1][0].severity > Severity::Info;
        out += if follows_a_problem { "\n" } else { "" };
        out += &cause(findings, in_full);
    }
    out += &compression_table(report);
    if let Some(edge) = &report.at {
        out += "\n";
        out.extend(
            edge.lines.iter().enumerate().map(|(number, line)| paragraph(line, if number == 0 { 2 } else { 4 })),
        );
    }
    if in_full {
        out.extend(report.maps.iter().map(map_facts));
        out += &(seam_table(report) + &engine_table(report) + &vertex_counts(report));
        if let Some(names) = &report.stored_tangents {
            let spaces = Vec::from_iter(names.iter().filter_map(|name| TangentSpace::named(name)));
            out += &paragraph(&matches_in_words(&spaces), 2);
        }
    }
    out
}

fn map_facts(map: &MapReport) -> String {
    let file = if map.label == map.name { String::new() } else { format!("  {DIM}{}{DIM:#}", plain(&map.name)) };
    let mut out = format!("\n  {BOLD}{}{BOLD:#}{file}\n", plain(&map.label));
    out.extend(map.facts().into_iter().map(|(label, value)| format!("    {label:<10} {value}\n")));
    out.extend(
        map.baked_with.evidence.iter().map(|sentence| format!("{DIM}{}{DIM:#}\n", paragraph(sentence, 4).trim_end())),
    );
    out
}

fn seam_table(report: &Report) -> String {
    if report.worst_seams.is_empty() || report.maps.is_empty() {
        return String::new();
    }
    let mut out =
        format!("\n  {BOLD}{:<38}{:>8}{:>8}{:>8}  where{BOLD:#}\n", "Worst seams", "visible", "mean", "worst");
    for seam in report.worst_seams.iter().take(5) {
        let ([x, y, z], kind) = (seam.place, format!("{}, {}", seam.label, counted(seam.edges, "edge")));
        out += &format!(
            "    {kind:<36}{:>7.0}%{:>7.1}°{:>7.1}°  {} ({x:.3}, {y:.3}, {z:.3})\n",
            100.0 * seam.prominence,
            seam.mean_degrees,
            seam.worst_degrees,
            plain(&seam.object)
        );
    }
    out
}

fn compression_table(report: &Report) -> String {
    let line = |[title, seams, error]: &[String; 3]| {
        format!("    {title:<24}{seams:>8}{error:>12}").trim_end().to_owned() + "\n"
    };
    let rows: String = report.compression_rows().iter().map(line).collect();
    if rows.is_empty() {
        rows
    } else {
        format!("\n  {BOLD}{:<26}{:>8}{:>12}{BOLD:#}\n{rows}", "Compression and mips", "seams", "mean error")
    }
}

fn engine_table(report: &Report) -> String {
    if report.engines.is_empty() {
        return String::new();
    }
    let mut out = format!("\n  {BOLD}{:<26}{:>8}{:>8}{:>19}{BOLD:#}\n", "Engines", "seams", "worst", "from the best");
    for row in &report.engines {
        out += &format!(
            "    {:<24}{:>7.1}°{:>7.1}°{:>18.1}°\n",
            row.title, row.open_degrees, row.open_worst_degrees, row.from_best_degrees
        );
        if !row.reasons.is_empty() {
            out += &format!("{DIM}{}{DIM:#}\n", paragraph(&row.reasons.join(" "), 6).trim_end());
        }
    }
    out
}

fn vertex_counts(report: &Report) -> String {
    let counts: Vec<String> =
        report.vertices.iter().map(|(tangent_space, count)| format!("{tangent_space} {}", grouped(count))).collect();
    if counts.is_empty() { String::new() } else { format!("\n  {BOLD}Vertices{BOLD:#}  {}\n", counts.join(", ")) }
}

pub fn unreadable(path: &str, error: &str) -> String {
    let red = style(Severity::Error);
    format!("{BOLD}{}{BOLD:#}\n  {red}cannot be read{red:#}\n{}", plain(path), paragraph(error, 10))
}
