//! Prints the time of each stage to standard error, if `SEAMSCOPE_LOG` asks for it.

use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::format::FmtSpan;
use tracing_subscriber::fmt::time::Uptime;
use tracing_subscriber::prelude::*;

use super::terminal;

const VARIABLE: &str = "SEAMSCOPE_LOG";

/// Starts logging if the variable is set. `info` logs the time of each stage, and `debug` also of each measurement.
pub fn start() {
    let Some(setting) = std::env::var(VARIABLE).ok().filter(|setting| !setting.is_empty()) else { return };
    let Ok(level) = setting.parse::<LevelFilter>() else {
        return terminal::note(&format!("{VARIABLE} takes `info` or `debug`, not `{setting}`; nothing is logged"));
    };
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(std::io::stderr)
        .with_timer(Uptime::default())
        .with_target(false)
        .with_span_events(FmtSpan::CLOSE);
    // A program that uses this crate as a library may have a subscriber of its own, which then gets the spans.
    let _ = tracing_subscriber::registry().with(lines).with(Targets::new().with_target("seamscope", level)).try_init();
}
