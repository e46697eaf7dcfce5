//! The corners around each vertex.

/// Items grouped by key with a counting sort. Each group is in ascending order.
pub struct Adjacency {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Adjacency {
    pub fn new(key_of_item: &[u32], key_count: usize) -> Self {
        let mut starts = vec![0_u32; key_count + 1];
        for &key in key_of_item {
            starts[key as usize] += 1;
        }
        let mut end = 0;
        for start in &mut starts {
            end += *start;
            *start = end;
        }
        let mut items = vec![0; key_of_item.len()];
        for (item, &key) in key_of_item.iter().enumerate().rev() {
            let start = &mut starts[key as usize];
            *start -= 1;
            items[*start as usize] = item as u32;
        }
        Self { starts, items }
    }

    /// Returns the total number of items that a range of keys has.
    pub fn count(&self, keys: std::ops::Range<usize>) -> usize {
        (self.starts[keys.end] - self.starts[keys.start]) as usize
    }

    #[inline]
    pub fn of(&self, key: usize) -> &[u32] {
        &self.items[self.starts[key] as usize..self.starts[key + 1] as usize]
    }
}

pub const NONE: u32 = u32::MAX;

/// Pairs the edges that leave a vertex with those that enter it from the same neighbour.
///
/// Corner `i` leaves for vertex `leaving[i]`; `partner[i]` becomes the corner across that edge, or [`NONE`].
/// On an edge with more than two faces, the k-th that leaves pairs with the k-th that enters.
#[inline]
pub fn pair_edges(leaving: &[u32], entering: &[u32], partner: &mut [u32]) {
    if leaving.len() > 32 {
        return pair_many_edges(leaving, entering, partner);
    }
    let mut taken = 0_u32;
    for (&neighbour, partner) in leaving.iter().zip(partner) {
        let matches =
            entering.iter().enumerate().fold(0, |mask, (j, &from)| mask | (u32::from(from == neighbour) << j));
        let free = matches & !taken;
        taken |= free & free.wrapping_neg();
        *partner = if free == 0 { NONE } else { free.trailing_zeros() };
    }
}

/// Does what [`pair_edges`] does in linear time, with a queue of entering corners for each neighbour.
#[cold]
fn pair_many_edges(leaving: &[u32], entering: &[u32], partner: &mut [u32]) {
    let mask = (2 * entering.len()).next_power_of_two() - 1;
    let mut queues = vec![(NONE, NONE); mask + 1];
    let mut behind = vec![NONE; entering.len()];
    let find = |queues: &[(u32, u32)], neighbour: u32| {
        let mut cell = (u64::from(neighbour).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize & mask;
        while queues[cell].0 != neighbour && queues[cell].0 != NONE {
            cell = (cell + 1) & mask;
        }
        cell
    };
    for (j, &neighbour) in entering.iter().enumerate().rev() {
        let cell = find(&queues, neighbour);
        behind[j] = queues[cell].1;
        queues[cell] = (neighbour, j as u32);
    }
    for (&neighbour, partner) in leaving.iter().zip(partner) {
        let cell = find(&queues, neighbour);
        *partner = queues[cell].1;
        if let Some(&next) = behind.get(*partner as usize) {
            queues[cell].1 = next;
        }
    }
}
