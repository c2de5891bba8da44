//! Finding out whether memory will run out, since a failed allocation ends the whole process.

use std::io::ErrorKind;

use crate::{Error, Result};

/// Needs below this are not worth asking about.
const SMALL: u64 = 16 << 20;

/// Refuses work on a picture of this size that needs more `bytes` than there are.
pub fn require(width: usize, height: usize, bytes: u64) -> Result<()> {
    // Reserving touches no page, and meets every limit on the address space.
    let reservable = |bytes: usize| {
        let mut probe = Vec::<u8>::new();
        let reserved = probe.try_reserve_exact(bytes).is_ok();
        std::hint::black_box(probe);
        reserved
    };
    if bytes < SMALL || (usize::try_from(bytes).is_ok_and(reservable) && free().is_none_or(|free| bytes <= free)) {
        return Ok(());
    }
    let need = format!("the picture is {width}×{height} and needs about {} MB", bytes >> 20);
    Err(Error::Io(ErrorKind::OutOfMemory, format!("not enough memory: {need}; free some, or scale it down")))
}

/// What Linux, which promises more than it has, can really give: the machine's share, or the container's if less.
#[cfg(target_os = "linux")]
fn free() -> Option<u64> {
    use std::fs;
    let entry = |text: &str, key: &str| -> Option<u64> {
        text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
    };
    let machine = fs::read_to_string("/proc/meminfo").ok()?;
    let machine = (entry(&machine, "MemAvailable:")? + entry(&machine, "SwapFree:")?) << 10;
    let group = |file: &str, key: &str| entry(&fs::read_to_string(format!("/sys/fs/cgroup/memory.{file}")).ok()?, key);
    let container = group("max", "").zip(group("stat", "anon ")).map(|(most, used)| most.saturating_sub(used));
    Some(machine.min(container.unwrap_or(u64::MAX)))
}

/// Windows promises no more than its memory and its page file hold. A Mac makes room by compressing and swapping other programs,
/// so there only all of its memory is a bound.
#[cfg(not(target_os = "linux"))]
fn free() -> Option<u64> {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let memory = if cfg!(target_os = "macos") { system.total_memory() } else { system.available_memory() };
    (memory > 0).then(|| memory + system.free_swap())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_system_tells_of_its_memory_and_more_than_that_is_refused() {
        let free = free().unwrap();
        assert_eq!(require(1, 1, 2 * SMALL), Ok(()));
        assert!(matches!(require(1, 1, 4 * free), Err(Error::Io(ErrorKind::OutOfMemory, _))));
    }
}
