//! Small sets of columns.

use serde::{Deserialize, Serialize};

/// The number of a column. A table is narrow enough for 16 bits, which keeps a set in one cache line.
pub type Column = u16;

/// The most columns in a table.
pub const MAX_COLUMNS: usize = 5_000;

/// The most parents of a vertex. A [`Set`] has room for these and their child.
pub const MAX_PARENTS: usize = 30;

/// Fills the places of a set beyond its length.
pub(crate) const VACANT: Column = Column::MAX;

/// A set of columns, in rising order, so that equal sets are scored by equal arithmetic.
#[derive(Clone, Copy, Debug, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "Vec<Column>", into = "Vec<Column>")]
pub(crate) struct Set {
    items: [Column; MAX_PARENTS + 1],
    len: u16,
}

impl Set {
    pub const EMPTY: Self = Self { items: [VACANT; MAX_PARENTS + 1], len: 0 };

    #[inline]
    pub fn len(&self) -> usize {
        self.len.into()
    }

    #[inline]
    pub fn items(&self) -> &[Column] {
        &self.items[..self.len()]
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = usize> + Clone {
        self.items().iter().map(|&item| usize::from(item))
    }

    /// The first four places, vacant or not. Most sets end there, and so need no loop.
    #[inline]
    pub fn head(&self) -> [Column; 4] {
        [self.items[0], self.items[1], self.items[2], self.items[3]]
    }

    #[inline]
    pub fn has(&self, column: usize) -> bool {
        self.items.iter().fold(false, |found, &item| found | (item == column as Column))
    }

    /// The set with one more column, which it must lack and have room for.
    #[inline]
    pub fn with(mut self, column: usize) -> Self {
        let mut carried = column as Column;
        for item in &mut self.items[..=usize::from(self.len)] {
            (*item, carried) = (carried.min(*item), carried.max(*item));
        }
        self.len += 1;
        self
    }

    /// The set less one of its columns.
    #[inline]
    pub fn without(self, column: usize) -> Self {
        let mut less = Self { len: self.len - 1, ..Self::EMPTY };
        for (at, item) in less.items[..MAX_PARENTS].iter_mut().enumerate() {
            let (here, next) = (self.items[at], self.items[at + 1]);
            *item = if here < column as Column { here } else { next };
        }
        less
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.iter().all(|column| other.has(column))
    }
}

impl PartialEq for Set {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.head() == other.head() && (self.len < 4 || self.items == other.items)
    }
}

impl FromIterator<usize> for Set {
    fn from_iter<I: IntoIterator<Item = usize>>(columns: I) -> Self {
        columns.into_iter().fold(Self::EMPTY, Self::with)
    }
}

impl From<Set> for Vec<Column> {
    fn from(set: Set) -> Self {
        set.items().to_vec()
    }
}

impl TryFrom<Vec<Column>> for Set {
    type Error = &'static str;

    fn try_from(items: Vec<Column>) -> Result<Self, Self::Error> {
        let sound = items.len() <= MAX_PARENTS
            && items.is_sorted_by(|a, b| a < b)
            && !items.contains(&VACANT);
        sound.then(|| items.into_iter().map(usize::from).collect()).ok_or("no set of parents")
    }
}
