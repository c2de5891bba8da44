//! A model of a middling card, an RTX 3060: what it would take over the work that has been counted. No term overlaps another.

use std::time::Duration;

use crate::Counters;

/// The bytes and the operations a second that shaders can hope for…
const BANDWIDTH: f64 = 0.75 * 360e9;
const ARITHMETIC: f64 = 0.3 * 12.7e12;
/// …if a dispatch has this many workgroups. With fewer, that share of the card works.
const FULL: f64 = 140.0;
/// Its seconds for a dispatch and for a round trip, and the bytes a second that cross its bus.
const DISPATCH: f64 = 5e-6;
const ROUND_TRIP: f64 = 200e-6;
const BUS: f64 = 12e9;

/// What one dispatch asks of a card.
#[derive(Debug, Clone, Copy, Default)]
pub struct Cost {
    /// How many workgroups can run side by side.
    pub workgroups: usize,
    /// Of device memory, read and written.
    pub bytes: u64,
    /// Multiplications and additions, counted only in the networks. All else does too few a byte to be bound by them.
    pub flops: u64,
}

impl Cost {
    /// The slower of its traffic and its arithmetic.
    pub fn time(&self) -> Duration {
        let busy = (self.bytes as f64 / BANDWIDTH).max(self.flops as f64 / ARITHMETIC);
        Duration::from_secs_f64(busy * (FULL / self.workgroups.max(1) as f64).max(1.0))
    }
}

/// The terms of the card's time, each with its seconds. The host's own work is not among them.
pub fn modelled(counters: &Counters) -> [(String, f64); 4] {
    let &Counters { bytes_moved, dispatches, readbacks, modelled_shaders, .. } = counters;
    let crossing = (counters.bytes_uploaded + counters.bytes_downloaded) as f64;
    [
        (format!("shaders that move {:.1} GB", bytes_moved as f64 / 1e9), modelled_shaders.as_secs_f64()),
        (format!("{dispatches} dispatches"), dispatches as f64 * DISPATCH),
        (format!("{readbacks} round trips"), readbacks as f64 * ROUND_TRIP),
        (format!("{:.0} MB over the bus", crossing / 1e6), crossing / BUS),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dispatch_is_bound_by_its_traffic_its_arithmetic_or_its_few_workgroups() {
        let micros = |workgroups, bytes, flops| Cost { workgroups, bytes, flops }.time().as_secs_f64() * 1e6;
        let times = [micros(500, 27_000_000, 0), micros(500, 27_000_000, 762_000_000), micros(14, 27_000_000, 0)];
        assert_eq!(times.map(f64::round), [100.0, 200.0, 1000.0]);
    }
}
