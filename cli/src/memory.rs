//! How much memory this process may count on.

/// The number that follows `key` on its line of the file at `path`.
fn number(path: &str, key: &str) -> Option<u64> {
    let text = std::fs::read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

/// `wanted` MiB for each of `jobs`, halved until they fit the machine, the container and the
/// address space. Only Linux is asked, and not at all for 0 jobs.
pub fn share(wanted: u32, jobs: usize) -> u32 {
    let group = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let own = group.lines().find_map(|line| line.strip_prefix("0::")).unwrap_or_default();
    let bounds = [
        number("/proc/meminfo", "MemTotal:").map(|kib| kib << 10),
        number(&format!("/sys/fs/cgroup{own}/memory.max"), ""),
        number("/sys/fs/cgroup/memory.max", ""),
        number("/sys/fs/cgroup/memory/memory.limit_in_bytes", ""),
        // Growing a vector reserves more than it uses.
        number("/proc/self/limits", "Max address space").map(|bytes| bytes / 2),
    ];
    let room = bounds
        .into_iter()
        .flatten()
        .min()
        .and_then(|bytes| ((bytes >> 20) * 3 / 4).checked_div(jobs as u64))
        .unwrap_or(u64::MAX);
    std::iter::successors(Some(wanted), |mib| Some(mib / 2))
        .find(|&mib| u64::from(mib) <= room || mib <= 16)
        .unwrap_or(wanted)
}
