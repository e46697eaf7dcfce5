//! Repeatable random damage to a file's bytes. The integration tests use it too.

use fastrand::Rng;

/// How many damaged copies a test tries. `SEAMSCOPE_FUZZ=N` makes that N times as many.
pub fn rounds(usual: usize) -> usize {
    usual * std::env::var("SEAMSCOPE_FUZZ").map_or(1, |times| times.parse().expect("a whole number"))
}

pub fn damaged(original: &[u8], random: &mut Rng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..random.usize(1..4) {
        // Headers and tables lie at either end.
        let (reach, length) = (bytes.len().min([64, 600, usize::MAX][random.usize(..3)]), bytes.len());
        let at = if random.u8(..4) == 0 { length - 1 - random.usize(..reach) } else { random.usize(..reach) };
        let run = at..length.min(at + random.usize(1..9));
        match random.u8(..8) {
            0 => bytes[at] ^= 1 << random.u8(..8),
            1 => bytes[at] = random.u8(..),
            2 => bytes[at] = b"09-.,([{ \n"[random.usize(..10)],
            3 => bytes[run].fill(0),
            4 => bytes[run].fill(255),
            5 => drop(bytes.splice(at..at, bytes[run].to_vec())),
            6 if at > 0 => drop(bytes.drain(run)),
            _ => bytes.truncate(at + 1),
        }
    }
    bytes
}
