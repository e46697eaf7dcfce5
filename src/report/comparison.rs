//! The comparison of two versions as JSON, as text and as an HTML page.

use serde_json::json;

use super::html::{self, Pictures};
use super::text::{BOLD, DIM, GOOD, paragraph};
use super::{SCHEMA, in_world, rounded};
use crate::compare::{Change, Comparison};
use crate::diagnosis::Place;
use crate::inspect::on_object;
use crate::support::choice::Choice;
use crate::support::words::{counted, plain, significant};

pub const NOTHING_CHANGED: &str = "Nothing changed by enough to be seen.";

pub fn json(comparison: &Comparison, [before, after]: &[String; 2]) -> String {
    let at = |place: &Place| in_world(&comparison.assets[1], place);
    let change = |Change { layer, share, message, place }: &Change| json!({ "layer": layer.name(), "share": rounded(*share), "message": message, "place": at(place) });
    let place = |(place, degrees): &(Place, f32)| json!({ "place": at(place), "degrees": rounded(*degrees) });
    let whole = json!({
        "schema": SCHEMA,
        "before": before,
        "after": after,
        "mean_degrees": rounded(comparison.mean_degrees),
        "p95_degrees": rounded(comparison.high_degrees),
        "visible_share": rounded(comparison.visible_share),
        "removed_share": rounded(comparison.unmatched[0]),
        "added_share": rounded(comparison.unmatched[1]),
        "alignment": comparison.remark_on_alignment().map(|_| comparison.alignment),
        "changed": Vec::from_iter(comparison.changes.iter().map(|change| change.layer.name())),
        "changes": Vec::from_iter(comparison.changes.iter().map(change)),
        "places": Vec::from_iter(comparison.places.iter().map(place)),
    });
    format!("{whole:#}\n")
}

/// Returns the sentences that come before the list of changes.
fn overview(comparison: &Comparison) -> Vec<String> {
    let [was, is] = comparison.assets.each_ref().map(|asset| counted(asset.mesh().triangle_count(), "triangle"));
    let triangles =
        if was == is { format!("Both have {is}.") } else { format!("The earlier has {was}, and the later {is}.") };
    [comparison.verdict(), triangles].into_iter().chain(comparison.remark_on_alignment()).collect()
}

fn with_its_place(comparison: &Comparison, Change { message, place, .. }: &Change) -> String {
    let asset = &comparison.assets[1];
    let point = in_world(asset, place)
        .map(|value| significant(if value.abs() < 1e-4 * asset.geometry.stage().scale() { 0.0 } else { value }));
    format!("{message} It matters most{} near ({}).", on_object(asset, place.face), point.join(", "))
}

pub fn text(comparison: &Comparison, [before, after]: &[String; 2]) -> String {
    let mut out = format!("{BOLD}{} → {}{BOLD:#}\n", plain(before), plain(after));
    out.extend(overview(comparison).iter().map(|sentence| paragraph(sentence, 2)));
    for change in &comparison.changes {
        out += &format!("\n  {BOLD}{}{BOLD:#} {DIM}({}){DIM:#}\n", change.layer.label(), change.layer.name());
        out += &paragraph(&with_its_place(comparison, change), 4);
    }
    if comparison.changes.is_empty() { format!("{out}  {GOOD}{NOTHING_CHANGED}{GOOD:#}\n") } else { out }
}

/// Returns the page. The close-ups in `pictures` are those of the comparison's worst places, in their order.
pub fn page(comparison: &Comparison, [before, after]: &[String; 2], pictures: &Pictures) -> String {
    let mut out = html::opening("Seamscope comparison", &format!("{before} → {after}"));
    out += &format!("<section>{}", html::paragraphs(&overview(comparison)));
    for change in &comparison.changes {
        let message = html::escaped(&with_its_place(comparison, change));
        out += &format!(
            "<div class=\"finding warning\"><div><p><b>{}</b></p><p>{message}</p></div></div>",
            change.layer.label()
        );
    }
    out.extend(comparison.changes.is_empty().then(|| html::paragraphs(&[NOTHING_CHANGED.into()])));
    out.extend(
        pictures.whole.as_ref().map(|png| html::image(png, "The angle between the two versions' shading normals")),
    );
    out.extend((!pictures.close_ups.is_empty()).then_some("<h3>The worst places</h3>"));
    out += "<div class=\"columns\">";
    for (close_up, (_, degrees)) in pictures.close_ups.iter().zip(&comparison.places) {
        out += &format!("<div><p>The shading differs by {degrees:.1}° here.</p>{}</div>", html::figure(close_up));
    }
    out + "</div></section></body></html>\n"
}
