//! Measures every speed target side by side: `cargo bench --features bench [-- tangents|check|scenes|scaling|convert|window]`.

mod rivals;
mod shapes;
mod window;

use std::ffi::OsStr;
use std::hint::black_box;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use seamscope::bench;
use shapes::Shape;

/// Set in a child process, which then runs as the program and reports its peak memory.
const AS_PROGRAM: &str = "SEAMSCOPE_BENCH_CHILD";

/// Names a real asset, to time against the torus.
const REAL_ASSET: &str = "SEAMSCOPE_BENCH_ASSET";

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
    println!("{what:<46}{figure:<28}{target}");
}

fn verdict(is_met: bool, target: &str) -> String {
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
        &verdict(one <= 1.5 * meshopt, "at most 1.5 × meshopt"),
    );
    line(
        "Tangents: Seamscope, two threads",
        &format!("{two:.3} s, {:.1} × faster", reference / two),
        &verdict(reference >= 12.0 * two, "12 × faster than C"),
    );
    let regular = Shape::torus(100_000);
    for (name, odd, regular) in [
        ("50,000 degenerate faces in 100,000", regular.clone().half_degenerate(), regular),
        ("A fan of 50,000 triangles", Shape::fan(50_000), Shape::torus(50_000)),
    ] {
        let ratio =
            (ours(&odd, 2, 41) / odd.indices.len() as f64) / (ours(&regular, 2, 41) / regular.indices.len() as f64);
        line(name, &format!("{ratio:.2} × a regular mesh"), &verdict(ratio <= 2.0, "at most 2 ×"));
    }
}

/// A line for a time that should be at most so many times another.
fn ratio_line(what: &str, seconds: f64, (other, name): (f64, &str), most: f64) {
    let figure = format!("{seconds:.3} s, {:.2} × {name}", seconds / other);
    line(what, &figure, &verdict(seconds <= most * other, &format!("at most {most} ×")));
}

/// `million` is the time of checking the large torus.
fn scenes(folder: &Path, million: f64) {
    let torus = Shape::torus(250_000);
    let (one, _) = check(&torus.save_scene(folder, "one", 2048, 1), 7);
    line("check, 250,000 triangles, one map of 2048²", &format!("{one:.3} s"), "");
    ratio_line(
        "check, the same with 64 maps of 256²",
        check(&torus.save_scene(folder, "many", 256, 64), 7).0,
        (one, "that"),
        1.5,
    );
    match std::env::var_os(REAL_ASSET) {
        Some(asset) => ratio_line("check, a real asset", check(asset.as_ref(), 5).0, (million, "the torus"), 0.5),
        None => line("check, a real asset", "not measured", &format!("name one in {REAL_ASSET}")),
    }
    let (scene, out) = (torus.save_scene(folder, "eight", 4096, 8), folder.join("picture.png"));
    let (_, megabytes) = program(1, &["render".as_ref(), scene.as_ref(), "--out".as_ref(), out.as_ref()]);
    line(
        "render, eight maps of 4096², peak memory",
        &format!("{megabytes:.0} MB"),
        &verdict(megabytes <= 1200.0, "at most 1,200 MB"),
    );
}

fn convert(mesh: &Path, map: &Path, folder: &Path) {
    let (out, recode) = (folder.join("out.png"), time(5, || bench::recode(map).expect("the map opens")));
    line("Decoding and encoding the PNG", &format!("{recode:.3} s"), "");
    for target in ["derivative", "object", "mikktspace,green=down"] {
        let options = ["--from", "mikktspace", "--to", target, "--force", "--out"].map(OsStr::new);
        let (seconds, _) = program(3, &[&["convert".as_ref(), mesh.as_ref()], &options[..], &[out.as_ref()]].concat());
        ratio_line(&format!("convert to {target}"), seconds, (recode, "that"), 3.0);
    }
}

fn scaling(torus: &Shape, mesh: &Path, folder: &Path) {
    let large = Shape::torus(10_000_000);
    let (growth, ratio) =
        (large.indices.len() as f64 / torus.indices.len() as f64, ours(&large, 2, 3) / ours(torus, 2, 9));
    line(
        &format!("{growth:.1} × the triangles: tangents"),
        &format!("{ratio:.1} × the time"),
        &verdict(ratio <= 1.2 * growth, "at most 12 ×"),
    );
    let [path, _] = large.save(folder, "large", 4096);
    drop(large);
    let (small, big) = (check(mesh, 3), check(&path, 1));
    let (slower, larger) = (big.0 / small.0, big.1 / small.1);
    line(
        &format!("{growth:.1} × the triangles: check"),
        &format!("{slower:.1} × time, {larger:.1} × memory"),
        &verdict(slower <= 12.0 && larger <= 10.0, "at most 12 × and 10 ×"),
    );
}

fn main() -> std::process::ExitCode {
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
    ratio_line("check, start to exit", checking, (reference, "C"), 0.6);
    line("check, peak memory", &format!("{megabytes:.0} MB"), &verdict(megabytes <= 500.0, "at most 500 MB"));
    if wanted("scenes") {
        scenes(folder.path(), checking);
    }
    if wanted("scaling") {
        scaling(&torus, &mesh, folder.path());
    }
    if wanted("convert") {
        convert(&mesh, &map, folder.path());
    }
    if wanted("window") {
        window::measure(&mesh, &map, checking);
    }
    std::process::ExitCode::SUCCESS
}
