//! Runs the check over the labelled assets. `docs/tuning.md` says how to use it.

fn main() -> Result<(), seamscope::Error> {
    seamscope::evaluation::run()
}
