//! BDeu's φ of a set with every further column, in one pass over the rows.
//!
//! Each row is kept as a byte for each level of each column. Adding up the rows of one cell of the
//! set counts all the columns at once, 32 bytes to an instruction.

use std::sync::Arc;

use multiversion::multiversion;

use super::Column;
use super::discrete::{Discrete, Room};
use super::rising::{Rising, TABLED};

/// Columns of more levels would waste bytes, and are counted one at a time.
const MOST_LEVELS: u16 = 16;
const LANES: usize = 64;

/// Columns with one number of levels. Their lanes go level by level, and leave out the last level.
struct Band {
    levels: usize,
    columns: Vec<usize>,
    first_lane: usize,
}

pub(super) struct Indicators {
    bands: Vec<Band>,
    /// For each 64 lanes and each row: the row's weight in the lanes of its levels, and else 0.
    panels: Vec<Vec<[u8; LANES]>>,
    /// The sum of each lane.
    totals: Vec<u32>,
}

impl Indicators {
    fn new(table: &Discrete) -> Self {
        let (mut bands, mut lanes) = (Vec::new(), 0);
        for levels in 1..=MOST_LEVELS {
            let columns =
                Vec::from_iter((0..table.levels.len()).filter(|&v| table.levels[v] == levels));
            let first_lane = lanes;
            lanes += columns.len() * usize::from(levels - 1);
            if !columns.is_empty() {
                bands.push(Band { levels: levels.into(), columns, first_lane });
            }
        }
        let mut panels = vec![vec![[0; LANES]; table.weights.len()]; lanes.div_ceil(LANES)];
        let mut totals = vec![0; panels.len() * LANES];
        for band in &bands {
            for (at, &v) in band.columns.iter().enumerate() {
                for (row, &code) in table.columns[v].iter().enumerate() {
                    if usize::from(code) + 1 < band.levels {
                        let lane = band.first_lane + usize::from(code) * band.columns.len() + at;
                        panels[lane / LANES][row][lane % LANES] = table.weights[row] as u8;
                        totals[lane] += table.weights[row];
                    }
                }
            }
        }
        Self { bands, panels, totals }
    }
}

/// Sets `counts` to the sum of these rows, and returns their weight.
#[multiversion(targets("x86_64+avx2"))]
fn add_rows(
    panels: &[Vec<[u8; LANES]>],
    weights: &[u32],
    mut rows: &[u32],
    counts: &mut [u32],
) -> u32 {
    counts.fill(0);
    let mut total = 0;
    while !rows.is_empty() {
        // As many rows as a byte can count.
        let mut weight = 0;
        let overflows = |&row: &u32| {
            let more = weight + weights[row as usize];
            more > 255 || {
                weight = more;
                false
            }
        };
        let (now, later) = rows.split_at(rows.iter().position(overflows).unwrap_or(rows.len()));
        for (panel, counts) in panels.iter().zip(counts.as_chunks_mut::<LANES>().0) {
            let mut sums = [0u8; LANES];
            for &row in now {
                let bytes = &panel[row as usize];
                (0..LANES).for_each(|lane| sums[lane] = sums[lane].wrapping_add(bytes[lane]));
            }
            (0..LANES).for_each(|lane| counts[lane] += u32::from(sums[lane]));
        }
        (rows, total) = (later, total + weight);
    }
    total
}

/// Adds one cell's terms to the φ of each column, whose `N` counted levels are in `counts`.
#[inline(always)]
fn add_cell<const N: usize>(sums: &mut [f64], counts: &[u32], total: u32, table: &[f64; TABLED]) {
    let levels: [&[u32]; N] =
        std::array::from_fn(|level| &counts[level * sums.len()..][..sums.len()]);
    for (at, sum) in sums.iter_mut().enumerate() {
        let (mut last, mut terms) = (total, 0.0);
        for counts in levels {
            terms += table[counts[at] as usize % TABLED];
            last -= counts[at];
        }
        *sum += terms + table[last as usize % TABLED];
    }
}

impl Discrete {
    /// φ of the set with each column in turn, or with `counting` the cells that occur. It means
    /// nothing for the set's own columns.
    pub(super) fn with_each_column(
        &self,
        group: usize,
        set: &[Column],
        counting: bool,
        room: &mut Room,
    ) -> Vec<f64> {
        let indicators = self.indicators.get_or_init(|| Indicators::new(self));
        let (ends, sorted) = self.sort_by_cell(group, set, room);
        let (lanes, possible) = (indicators.totals.len(), self.possible_cells(set));
        let mut cells: Vec<&[u32]> = Vec::with_capacity(ends.len().min(sorted.len()));
        let mut start = 0;
        for end in ends.into_iter().map(|end| end as usize) {
            cells.extend(Some(&sorted[start..end]).filter(|rows| !rows.is_empty()));
            start = end;
        }
        // Where all rows count, the largest cell is what the others leave, and so goes last.
        let largest = (0..cells.len()).max_by_key(|&at| cells[at].len());
        let by_difference = largest.filter(|_| group == 0).map(|at| {
            let last = cells.len() - 1;
            cells.swap(at, last);
            last
        });

        let (mut counts, mut rest) = (vec![0; lanes], indicators.totals.clone());
        let mut sums = Vec::from_iter(indicators.bands.iter().map(|b| vec![0.0; b.columns.len()]));

        let alphas = indicators.bands.iter().map(|band| self.ess / (possible * band.levels as f64));
        let ones = counting.then(|| Arc::new(Rising::occurring()));
        let table = |alpha| ones.clone().unwrap_or_else(|| room.rising.get(alpha).clone());
        let tables = Vec::from_iter(alphas.map(table));
        for (at, &rows) in cells.iter().enumerate() {
            let total = if by_difference == Some(at) {
                counts.copy_from_slice(&rest);
                rows.iter().map(|&row| self.weights[row as usize]).sum()
            } else {
                let total = add_rows(&indicators.panels, &self.weights, rows, &mut counts);
                rest.iter_mut().zip(&counts).for_each(|(rest, count)| *rest -= count);
                total
            };
            for ((band, sums), rising) in indicators.bands.iter().zip(&mut sums).zip(&tables) {
                if rows.len() == 1 {
                    sums.iter_mut().for_each(|sum| *sum += rising.at(total));
                    continue;
                }
                let counts = &counts[band.first_lane..][..sums.len() * (band.levels - 1)];
                match (band.levels, rising.table(total)) {
                    (2, Some(table)) => add_cell::<1>(sums, counts, total, table),
                    (3, Some(table)) => add_cell::<2>(sums, counts, total, table),
                    (4, Some(table)) => add_cell::<3>(sums, counts, total, table),
                    (5, Some(table)) => add_cell::<4>(sums, counts, total, table),
                    (6, Some(table)) => add_cell::<5>(sums, counts, total, table),
                    _ => {
                        let columns = sums.len();
                        for (at, sum) in sums.iter_mut().enumerate() {
                            let own = counts.iter().skip(at).step_by(columns).copied();
                            let last = total - own.clone().sum::<u32>();
                            *sum += own.chain([last]).map(|count| rising.at(count)).sum::<f64>();
                        }
                    }
                }
            }
        }

        let mut phis = vec![0.0; self.levels.len()];
        for (band, sums) in indicators.bands.iter().zip(sums) {
            band.columns.iter().zip(sums).for_each(|(&v, sum)| phis[v] = sum);
        }
        for v in (0..self.levels.len()).filter(|&v| self.levels[v] > MOST_LEVELS) {
            let (phi, cells) = self.phi(group, &[set, &[v as Column]].concat(), room);
            phis[v] = if counting { cells } else { phi };
        }
        phis
    }

    /// Where each cell ends, and the rows in the order of their cells.
    fn sort_by_cell(&self, group: usize, set: &[Column], room: &mut Room) -> (Vec<u32>, Vec<u32>) {
        let mut places = vec![0; self.number_cells(set, room)];
        for rows in self.rows(group) {
            room.cells[rows].iter().for_each(|&cell| places[cell as usize] += 1);
        }
        let mut next = 0;
        places.iter_mut().for_each(|place| next += std::mem::replace(place, next));
        let mut sorted = vec![0; next as usize];
        for rows in self.rows(group) {
            for (row, &cell) in rows.clone().zip(&room.cells[rows]) {
                sorted[places[cell as usize] as usize] = row as u32;
                places[cell as usize] += 1;
            }
        }
        (places, sorted)
    }
}
