//! Decodes the text formats, however they were saved.

use std::borrow::Cow;

use encoding_rs::{
    BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252,
};

/// Decodes text by its byte-order mark. Without one, it tries UTF-16 (recognised by its zero bytes), then UTF-8, then
/// Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
        return encoding.decode_without_bom_handling(&bytes[mark..]).0;
    }
    let start = &bytes[..bytes.len().min(256)];
    let mostly_zero =
        |parity: usize| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count() * 4 > start.len();
    let encoding = match (mostly_zero(0), mostly_zero(1), str::from_utf8(bytes)) {
        (false, true, _) => UTF_16LE,
        (true, false, _) => UTF_16BE,
        (_, _, Ok(text)) => return Cow::Borrowed(text),
        _ => WINDOWS_1252,
    };
    encoding.decode_without_bom_handling(bytes).0
}

/// Decodes a line-based format, and converts all line ends, including old Mac ones, to `\n` and no-break spaces to
/// plain spaces.
pub fn lines(bytes: &[u8]) -> Cow<'_, str> {
    let text = decode(bytes);
    let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text };
    if text.contains('\u{a0}') { text.replace('\u{a0}', " ").into() } else { text }
}

/// Returns what a name that was read as Windows-1252 would be in the other common code pages. A file does not say which
/// code page it uses, so the caller takes the spelling that names an existing file.
pub fn other_spellings(name: &str) -> Vec<String> {
    let (bytes, _, unmappable) = WINDOWS_1252.encode(name);
    if name.is_ascii() || unmappable {
        return Vec::new();
    }
    [encoding_rs::UTF_8, WINDOWS_1250, WINDOWS_1251, SHIFT_JIS, GBK, EUC_KR, BIG5, encoding_rs::MACINTOSH]
        .into_iter()
        .filter_map(|encoding| {
            encoding.decode_without_bom_handling_and_without_replacement(&bytes).map(Cow::into_owned)
        })
        .collect()
}
