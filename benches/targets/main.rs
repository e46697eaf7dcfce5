//! Measures every speed target, and fails if one is missed.
//!
//! `cargo bench --features bench [-- tangents|check|scenes|objects|characters|scaling|convert|bake|folders|cancel|window]`

mod bake;
mod characters;
mod folders;
mod objects;
mod rivals;
mod shapes;
mod window;

use std::ffi::OsStr;
use std::hint::black_box;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use seamscope::bench;
use shapes::Shape;

/// Set in a child process, which then runs as the program and reports its peak memory.
const AS_PROGRAM: &str = "SEAMSCOPE_BENCH_CHILD";

/// Names a real asset, such as Sponza, to time against the C reference.
const REAL_ASSET: &str = "SEAMSCOPE_BENCH_ASSET";

#[path = "../../src/support/memory/huge_pages.rs"]
mod huge_pages;

static MISSES: AtomicUsize = AtomicUsize::new(0);

/// The median of some runs, in seconds.
fn time<T>(runs: usize, mut work: impl FnMut() -> T) -> f64 {
    let mut once = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed()
    };
    let mut times: Vec<Duration> = (0..runs).map(&mut once).collect();
    times.sort();
    times[runs / 2].as_secs_f64()
}

fn line(what: &str, figure: &str, target: &str) {
    println!("{what:<46}{figure:<50}{target}");
}

/// Words a target with its outcome, and counts it if it is missed.
fn target(is_met: bool, target: &str) -> String {
    MISSES.fetch_add(usize::from(!is_met), Ordering::Relaxed);
    format!("{}: {target}", if is_met { "met" } else { "MISSED" })
}

fn milliseconds(time: Duration) -> String {
    format!("{:.3} ms", time.as_secs_f64() * 1e3)
}

fn ours(shape: &Shape, threads: usize, runs: usize) -> f64 {
    let mesh =
        bench::Mesh::new(&shape.positions, &shape.normals, &shape.uvs, &shape.indices).expect("the shape is valid");
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .expect("threads can be started")
        .install(|| time(runs, || mesh.tangents()))
}

/// Runs a verb from start to exit on two threads. Returns seconds and, where the system tells, peak megabytes.
fn program(runs: usize, arguments: &[&OsStr]) -> (f64, f64) {
    let mut peak = f64::NAN;
    let seconds = time(runs, || {
        let mut command = Command::new(std::env::current_exe().expect("the benchmark has a path"));
        let output = command
            .args(arguments)
            .env(AS_PROGRAM, "1")
            .env("RAYON_NUM_THREADS", "2")
            .stdout(Stdio::null())
            .output()
            .expect("the benchmark can run itself");
        let report = String::from_utf8_lossy(&output.stderr).into_owned();
        assert!(matches!(output.status.code(), Some(0 | 1)), "{report}");
        let kilobytes =
            report.split_once("VmHWM:").and_then(|(_, rest)| rest.split_whitespace().next()?.parse::<f64>().ok());
        peak = peak.max(kilobytes.map_or(f64::NAN, |kilobytes| kilobytes * 1024.0 / 1e6));
    });
    (seconds, peak)
}

fn check(mesh: &Path, runs: usize) -> (f64, f64) {
    program(runs, &["check".as_ref(), mesh.as_ref()])
}

fn tangents(torus: &Shape, reference: f64) {
    let (meshopt, one, two) = (time(9, || rivals::meshopt(torus)), ours(torus, 1, 9), ours(torus, 2, 9));
    line("Tangents: bevy_mikktspace", &format!("{:.3} s", time(3, || rivals::bevy(torus))), "");
    line("Tangents: meshopt, compatible mode", &format!("{meshopt:.3} s"), "");
    line(
        "Tangents: Seamscope, one thread",
        &format!("{one:.3} s, {:.2} × meshopt", one / meshopt),
        &target(one <= 1.5 * meshopt, "at most 1.5 × meshopt"),
    );
    line(
        "Tangents: Seamscope, two threads",
        &format!("{two:.3} s, {:.1} × faster", reference / two),
        &target(reference >= 12.0 * two, "12 × faster than C"),
    );
    let regular = Shape::torus(100_000);
    for (name, odd, regular) in [
        ("50,000 degenerate faces in 100,000", regular.clone().half_degenerate(), regular),
        ("A fan of 50,000 triangles", Shape::fan(50_000), Shape::torus(50_000)),
    ] {
        let ratio =
            (ours(&odd, 2, 41) / odd.indices.len() as f64) / (ours(&regular, 2, 41) / regular.indices.len() as f64);
        line(name, &format!("{ratio:.2} × a regular mesh"), &target(ratio <= 2.0, "at most 2 ×"));
    }
}

/// The seconds that it takes merely to read an asset's mesh and decode its images. No check can be faster.
fn decoding(mesh: &Path) -> f64 {
    let images = bench::Images::of(mesh).expect("the asset opens");
    time(3, || bench::decode(mesh, &images).expect("the asset opens"))
}

/// A line for a time that should be at most so many times another, with the time below which it cannot go.
fn ratio_line(what: &str, (seconds, limit): (f64, f64), (other, name): (f64, &str), most: f64) {
    let figure = format!("{seconds:.3} s, {:.2} × {name}; limit {limit:.3} s", seconds / other);
    line(what, &figure, &target(seconds <= most * other, &format!("at most {most} ×")));
}

/// `reference` is the time that the C reference takes for the tangents of the large torus.
fn scenes(folder: &Path, reference: f64) {
    let (torus, timed) = (Shape::torus(250_000), |mesh: &Path| (check(mesh, 7).0, decoding(mesh)));
    let (one, limit) = timed(&torus.save_scene(folder, "one", 2048, 1));
    line("check, 250,000 triangles, one map of 2048²", &format!("{one:.3} s; limit {limit:.3} s"), "");
    let many = timed(&torus.save_scene(folder, "many", 256, 64));
    ratio_line("check, the same with 64 maps of 256²", many, (one, "that"), 1.3);
    match std::env::var_os(REAL_ASSET) {
        Some(asset) => ratio_line("check, a real asset", timed(asset.as_ref()), (reference, "C"), 0.9),
        None => line("check, a real asset", "not measured", &format!("name one in {REAL_ASSET}")),
    }
    let (scene, out) = (torus.save_scene(folder, "eight", 4096, 8), folder.join("picture.png"));
    let (_, megabytes) = program(1, &["render".as_ref(), scene.as_ref(), "--out".as_ref(), out.as_ref()]);
    line(
        "render, eight maps of 4096², peak memory",
        &format!("{megabytes:.0} MB"),
        &target(megabytes <= 1200.0, "at most 1,200 MB"),
    );
}

fn convert(mesh: &Path, map: &Path, folder: &Path) {
    let (out, recode) = (folder.join("out.png"), time(5, || bench::recode(map).expect("the map opens")));
    line("Decoding and encoding the PNG", &format!("{recode:.3} s"), "");
    // A conversion must also read the mesh.
    let limit = recode + time(5, || bench::decode(mesh, &bench::Images::default()).expect("the mesh opens"));
    for (target, most) in [("derivative", 5.0), ("object", 5.0), ("mikktspace,green=down", 2.0)] {
        let options = ["--from", "mikktspace", "--to", target, "--force", "--out"].map(OsStr::new);
        let (seconds, _) = program(3, &[&["convert".as_ref(), mesh.as_ref()], &options[..], &[out.as_ref()]].concat());
        ratio_line(&format!("convert to {target}"), (seconds, limit), (recode, "that"), most);
    }
}

fn scaling(torus: &Shape, mesh: &Path, folder: &Path) {
    let large = Shape::torus(10_000_000);
    let (growth, ratio) =
        (large.indices.len() as f64 / torus.indices.len() as f64, ours(&large, 2, 3) / ours(torus, 2, 9));
    line(&format!("{growth:.1} × the triangles: tangents"), &format!("{ratio:.1} × the time"), "");
    let [path, _] = large.save(folder, "large", 4096);
    drop(large);
    let (small, big) = (check(mesh, 3), check(&path, 1));
    let (slower, larger) = (big.0 / small.0, big.1 / small.1);
    line(
        &format!("{growth:.1} × the triangles: check"),
        &format!("{slower:.1} × time, {larger:.1} × memory; limit {:.1} ×", decoding(&path) / decoding(mesh)),
        &target(slower <= 12.0 && larger <= 10.0, "at most 12 × and 10 ×"),
    );
}

/// Cancels a diagnosis at even steps through its run. `checking` is about as long as that takes.
fn cancel(torus: &Path, checking: f64) {
    let real = std::env::var_os(REAL_ASSET).map(|asset| ("a real asset", asset, 3.0 * checking));
    for (name, mesh, span) in [("the torus", torus.into(), checking)].into_iter().chain(real) {
        let after = |step: u8| Duration::from_secs_f64(span * f64::from(step) / 20.0);
        let delay = |step: u8| bench::time_to_stop(mesh.as_ref(), after(step)).expect("the asset opens");
        let worst = (0..20).map(delay).max().unwrap_or_default();
        let is_met = worst <= Duration::from_millis(200);
        line(&format!("Cancelling {name}, worst of 20"), &milliseconds(worst), &target(is_met, "within 200 ms"));
    }
}

fn main() -> ExitCode {
    if std::env::var_os(AS_PROGRAM).is_some() {
        let status = seamscope::run();
        eprintln!("{}", std::fs::read_to_string("/proc/self/status").unwrap_or_default());
        return status;
    }
    let names: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let wanted = |name: &str| names.is_empty() || names.iter().any(|wanted| wanted == name);
    let (folder, torus) = (tempfile::tempdir().expect("there is a scratch folder"), Shape::torus(1_000_000));
    let [mesh, map] = torus.save(folder.path(), "big", 4096);
    println!("A torus of {} triangles with a 4096×4096 map; medians.\n", torus.indices.len() / 3);

    let reference = time(3, || rivals::c_reference(&torus));
    line("Tangents: C reference", &format!("{reference:.3} s"), "");
    if wanted("tangents") {
        tangents(&torus, reference);
    }
    let (checking, megabytes) = check(&mesh, 5);
    let limit = decoding(&mesh);
    ratio_line("check, start to exit", (checking, limit), (reference, "C"), 0.4);
    line("check, peak memory", &format!("{megabytes:.0} MB"), &target(megabytes <= 400.0, "at most 400 MB"));
    let (with_tables, _) = program(5, &["check".as_ref(), mesh.as_ref(), "--json".as_ref()]);
    ratio_line("check --json", (with_tables, limit), (reference, "C"), 0.6);
    if wanted("scenes") {
        scenes(folder.path(), reference);
    }
    if wanted("objects") {
        objects::measure(folder.path(), &mesh);
    }
    if wanted("characters") {
        characters::measure(folder.path(), &mesh);
    }
    if wanted("scaling") {
        scaling(&torus, &mesh, folder.path());
    }
    if wanted("convert") {
        convert(&mesh, &map, folder.path());
    }
    if wanted("bake") {
        bake::measure(folder.path());
    }
    if wanted("folders") {
        folders::measure(folder.path());
    }
    if wanted("cancel") {
        cancel(&mesh, with_tables);
    }
    if wanted("window") {
        window::measure(&mesh, &map, with_tables);
    }
    let misses = MISSES.load(Ordering::Relaxed);
    println!("\nTargets missed: {misses}");
    ExitCode::from(u8::from(misses > 0))
}
