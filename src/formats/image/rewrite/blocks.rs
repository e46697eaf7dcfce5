//! Inverts and swaps channels within compressed blocks, which loses nothing.

use dds::Format;

use crate::model::normal_map::{ALPHA, Axes};

/// The bits that hold red in a 16-bit RGB565 colour.
const RED: u16 = 0xf800;
/// The bits that hold green in a 16-bit RGB565 colour.
const GREEN: u16 = 0x07e0;
/// The low bit of each of a colour block's 16 indices.
const LOW_BITS: u32 = 0x5555_5555;

/// Returns the blocks with X and Y inverted or swapped as `axes` says, or `None` if the format cannot take that change
/// without loss. X is in the channel numbered `lane`.
pub fn reordered(data: &[u8], format: Format, lane: usize, axes: Axes) -> Option<Vec<u8>> {
    let mut data = data.to_vec();
    let (halves, mask) =
        (data.as_chunks_mut::<8>().0, |is_inverted: bool, bits: u16| if is_inverted { bits } else { 0 });
    let in_color = mask(axes.x_is_inverted && lane == 0, RED) | mask(axes.y_is_inverted, GREEN);
    match format {
        Format::BC5_UNORM | Format::BC5_SNORM => {
            for pair in halves.as_chunks_mut::<2>().0 {
                pair.rotate_left(usize::from(axes.is_swapped));
                let inverted = pair.iter_mut().zip([axes.x_is_inverted, axes.y_is_inverted]).filter(|(_, is)| *is);
                inverted.for_each(|(block, _)| invert_values(block, format == Format::BC5_SNORM));
            }
        }
        _ if axes.is_swapped => return None,
        Format::BC1_UNORM if lane == 0 => halves.iter_mut().for_each(|block| invert_colors(block, in_color, true)),
        Format::BC2_UNORM if lane == 0 => {
            halves.iter_mut().skip(1).step_by(2).for_each(|block| invert_colors(block, in_color, false));
        }
        Format::BC3_UNORM => {
            for [alpha, colors] in halves.as_chunks_mut::<2>().0 {
                invert_colors(colors, in_color, false);
                if axes.x_is_inverted && lane == ALPHA {
                    invert_values(alpha, false);
                }
            }
        }
        _ => return None,
    }
    Some(data)
}

/// Inverts a single-channel block. Its endpoints are swapped too, since their order decides how many values are
/// interpolated between them.
fn invert_values(block: &mut [u8; 8], is_signed: bool) {
    let value = |byte: u8| if is_signed { i16::from(byte.cast_signed()) } else { i16::from(byte) };
    let inverted = |byte: u8| if is_signed { byte.cast_signed().saturating_neg().cast_unsigned() } else { !byte };
    let opposite: [u64; 8] =
        if value(block[0]) > value(block[1]) { [1, 0, 7, 6, 5, 4, 3, 2] } else { [1, 0, 5, 4, 3, 2, 7, 6] };
    let old = u64::from_le_bytes(*block);
    let indices = (16..64).step_by(3).map(|shift| opposite[(old >> shift & 7) as usize] << shift).sum::<u64>();
    *block = (indices | u64::from(inverted(block[1])) | u64::from(inverted(block[0])) << 8).to_le_bytes();
}

/// Inverts the given bits of a colour block's endpoints. If that would change the endpoints' order, they are swapped
/// too.
fn invert_colors(block: &mut [u8; 8], bits: u16, may_have_three: bool) {
    let old = u64::from_le_bytes(*block);
    let (first, second, mut indices) = (old as u16, (old >> 16) as u16, (old >> 32) as u32);
    let mut ends = [first ^ bits, second ^ bits];
    if (ends[0] > ends[1]) != (first > second) {
        ends.reverse();
        // In a block of three colours, the index of the middle colour stays the same.
        indices ^= if may_have_three && first <= second { LOW_BITS & !(indices >> 1) } else { LOW_BITS };
    }
    *block = (u64::from(ends[0]) | u64::from(ends[1]) << 16 | u64::from(indices) << 32).to_le_bytes();
}
