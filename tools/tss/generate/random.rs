//! The random numbers of the models. A seed must give the same graph in every release.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

#[derive(clap::Args)]
pub struct Seed {
    /// The random seed
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(super) seed: u64,
}

pub(super) struct Random(Xoshiro256PlusPlus);

impl Seed {
    pub(super) fn stream(&self) -> Random {
        Random(Xoshiro256PlusPlus::seed_from_u64(self.seed))
    }
}

impl Random {
    /// Uniform in `[0, 1)`.
    pub(super) fn unit(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    pub(super) fn below(&mut self, bound: u64) -> u64 {
        self.0.next_u64() % bound
    }
}
