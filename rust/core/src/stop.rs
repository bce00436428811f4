//! Ending long calls: by a flag, or by a deadline.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::{Error, Result};

/// A piece lasts at least this many times as long as it took to set up.
const SETUP_RATIO: u32 = 30;

/// A flag that another thread raises to end a long call. Clones share the flag.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    flag: Arc<AtomicBool>,
    deadline: Option<Instant>,
}

impl Stop {
    /// Asks every call that watches this flag to return soon.
    pub fn raise(&self) {
        self.flag.store(true, Ordering::Relaxed);
    }

    /// Whether the flag has been raised.
    pub fn is_raised(&self) -> bool {
        self.flag.load(Ordering::Relaxed) || self.deadline.is_some_and(|end| Instant::now() > end)
    }

    /// A clone that also counts as raised after so many seconds.
    pub(crate) fn or_after(&self, seconds: f64) -> Self {
        let length = Duration::try_from_secs_f64(seconds).ok();
        Self { deadline: length.and_then(|it| Instant::now().checked_add(it)), ..self.clone() }
    }

    /// Fails with [`Error::Stopped`] once the flag has been raised.
    pub fn check(&self) -> Result<()> {
        if self.is_raised() { Err(Error::Stopped) } else { Ok(()) }
    }
}

/// The end of a piece of about `seconds` that has just been set up. An endless piece has none.
pub(crate) fn piece_deadline(began: Instant, seconds: f64) -> Option<Instant> {
    let length = Duration::try_from_secs_f64(seconds).ok()?;
    began.checked_add(length.max(SETUP_RATIO * began.elapsed()))
}
