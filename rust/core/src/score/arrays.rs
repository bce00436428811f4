//! A score's statistics as named arrays, which is how files hold them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// The numbers of an array, row by row.
#[derive(Clone, Serialize, Deserialize)]
pub enum Numbers {
    /// Measurements.
    Reals(Vec<f64>),
    /// Counts and positions.
    Counts(Vec<u32>),
    /// Numbers of levels and of columns.
    Codes(Vec<u16>),
}

/// Arrays by name, each with its shape.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Arrays(pub BTreeMap<String, (Vec<usize>, Numbers)>);

/// The error for statistics that contradict themselves.
pub(crate) const UNSOUND: Error = Error::State("the statistics of the table are not sound");

/// A type that arrays can hold.
pub trait Number: Sized {
    /// These, as an array's numbers.
    fn wrap(values: Vec<Self>) -> Numbers;
    /// The array's numbers, if they are of this type.
    fn unwrap(numbers: Numbers) -> Option<Vec<Self>>;
}

macro_rules! number {
    ($type:ty, $variant:ident) => {
        impl Number for $type {
            fn wrap(values: Vec<Self>) -> Numbers {
                Numbers::$variant(values)
            }

            fn unwrap(numbers: Numbers) -> Option<Vec<Self>> {
                if let Numbers::$variant(values) = numbers { Some(values) } else { None }
            }
        }
    };
}
number!(f64, Reals);
number!(u32, Counts);
number!(u16, Codes);

impl Arrays {
    /// With one more array, of one dimension.
    pub fn with<T: Number>(self, name: &str, values: Vec<T>) -> Self {
        self.with_shaped(name, &[values.len()], values)
    }

    /// With one more array, of this shape.
    pub fn with_shaped<T: Number>(mut self, name: &str, shape: &[usize], values: Vec<T>) -> Self {
        self.0.insert(name.into(), (shape.to_vec(), T::wrap(values)));
        self
    }

    /// Takes out an array, which must have this length if one is given.
    pub fn take<T: Number>(&mut self, name: &str, length: Option<usize>) -> Result<Vec<T>> {
        let values = self.0.remove(name).and_then(|array| T::unwrap(array.1));
        values.filter(|values| length.is_none_or(|length| length == values.len())).ok_or(UNSOUND)
    }
}
