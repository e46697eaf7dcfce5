//! Writes findings as SARIF 2.1.0, which code hosts show beside a change.

use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};
use twox_hash::XxHash3_64;

use super::record::{Brief, Record, UNREADABLE};
use crate::diagnosis::{Code, Severity};
use crate::formats::disk::relative;
use crate::support::choice::Choice;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

/// Returns a SARIF log of the new findings whose severity is at least `least`. Accepted findings are left out, because
/// GitHub opens alerts for suppressed results too. Paths are relative to the working folder.
pub fn log(records: &[Record], least: Severity) -> String {
    let rule = |id: &str, title: &str, text: &str| {
        let (title, text) = (json!({ "text": title }), json!({ "text": text }));
        json!({ "id": id, "shortDescription": title, "fullDescription": text, "help": text })
    };
    let codes = Code::ALL.iter().map(|code| rule(code.name(), code.label(), code.hint()));
    let rules =
        Vec::from_iter(codes.chain([rule(UNREADABLE, "Cannot be read", "The file is damaged, or of an unknown kind")]));
    let findings = records.iter().flat_map(|record| record.new_findings().map(move |finding| (record, finding)));
    let results = Vec::from_iter(
        findings
            .filter(|(_, finding)| finding.identity.severity >= least)
            .map(|(record, finding)| result(record, finding)),
    );
    let driver = json!({ "name": "Seamscope", "version": env!("CARGO_PKG_VERSION"), "rules": rules });
    let schema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
    format!(
        "{:#}\n",
        json!({ "$schema": schema, "version": "2.1.0", "runs": [{ "tool": { "driver": driver }, "results": results }] })
    )
}

fn result(record: &Record, Brief { identity, message, .. }: &Brief) -> Value {
    let uri = utf8_percent_encode(&relative(record.path.as_ref(), Path::new(".")), ESCAPED).to_string();
    let on = identity.map.as_ref().map(|map| format!("{map}: ")).unwrap_or_default();
    let cause = format!("{uri} {} {on}", identity.code);
    json!({
        "ruleId": identity.code,
        "level": if identity.severity == Severity::Info { "note" } else { identity.severity.name() },
        "message": { "text": format!("{on}{message}") },
        // An asset has no lines, but code hosts ask for one.
        "locations": [{ "physicalLocation": { "artifactLocation": { "uri": uri }, "region": { "startLine": 1 } } }],
        // GitHub tells alerts apart by the second key alone.
        "partialFingerprints": { "cause/v1": cause, "primaryLocationLineHash": format!("{:016x}:1", XxHash3_64::oneshot(cause.as_bytes())) },
    })
}
