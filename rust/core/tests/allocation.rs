//! A usual step takes no memory. A pass over the whole graph would, so this rules those out too.

use std::alloc::System;

use mecrs_core::{Chain, Generator, Space, Stop};
use rand::SeedableRng;
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

#[test]
fn fewer_than_one_step_in_a_thousand_allocates() {
    for cap in [1500, 3000] {
        let (space, stop) = (Space::capped(1000, cap).unwrap(), Stop::default());
        let mut chain = Chain::new(&space, None, Generator::seed_from_u64(1)).unwrap();
        chain.advance(200_000, &stop).unwrap();
        let mut region = Region::new(ALLOCATOR);
        chain.advance(200_000, &stop).unwrap();
        let change = region.change_and_reset();
        assert!(change.allocations + change.reallocations < 200, "{change:?}");
        drop(chain.graph());
        assert!(region.change().allocations > 0, "the counter counts");
    }
}
