//! How much memory this process may count on.

/// The number that follows `key` on its line of `text`.
fn number(text: &str, key: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

/// The least of the limits on this process, in bytes, from the files that `read` gives.
fn limit(read: impl Fn(&str) -> String) -> Option<u64> {
    let (limits, groups) = (read("/proc/self/limits"), read("/proc/self/cgroup"));
    let mut bounds = vec![number(&read("/proc/meminfo"), "MemTotal:").map(|kib| kib << 10)];
    // Growing a vector reserves more than it uses.
    bounds.extend(
        ["Max address space", "Max data size"].map(|key| number(&limits, key).map(|bytes| bytes / 2)),
    );
    for line in groups.lines() {
        let (mount, files, own): (_, &[&str], _) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", own] => ("", &["memory.max", "memory.high"], own),
            [_, names, own] if names.split(',').any(|name| name == "memory") => {
                ("/memory", &["memory.limit_in_bytes"], own)
            }
            _ => continue,
        };
        // Every group above binds too, and in a container the root is the process's own.
        let ends = own.match_indices('/').map(|(at, _)| at).chain([own.len()]);
        let paths = ends.flat_map(|end| {
            files.iter().map(move |file| format!("/sys/fs/cgroup{mount}{}/{file}", &own[..end]))
        });
        bounds.extend(paths.map(|path| number(&read(&path), "")));
    }
    bounds.into_iter().flatten().min()
}

/// `wanted` MiB for each of `jobs`, halved until they fit the machine, the container and the
/// process's limits. Only Linux is asked, and not at all for 0 jobs.
pub fn share(wanted: u32, jobs: usize) -> u32 {
    let room = limit(|path| std::fs::read_to_string(path).unwrap_or_default())
        .and_then(|bytes| ((bytes >> 20) * 3 / 4).checked_div(jobs as u64))
        .unwrap_or(u64::MAX);
    std::iter::successors(Some(wanted), |mib| Some(mib / 2))
        .find(|&mib| u64::from(mib) <= room || mib <= 16)
        .unwrap_or(wanted)
}

#[test]
fn every_kind_of_limit_is_found() {
    let groups = ("/proc/self/cgroup", "5:cpu:/x\n4:memory:/jobs/7\n0::/user/shell\n");
    for (file, bytes) in [
        (("/sys/fs/cgroup/memory/jobs/7/memory.limit_in_bytes", "1000\n"), Some(1000)),
        (("/sys/fs/cgroup/memory/jobs/memory.limit_in_bytes", "1000\n"), Some(1000)),
        (("/sys/fs/cgroup/memory/memory.limit_in_bytes", "1000\n"), Some(1000)),
        (("/sys/fs/cgroup/user/memory.max", "1000\n"), Some(1000)),
        (("/sys/fs/cgroup/user/shell/memory.high", "1000\n"), Some(1000)),
        (("/sys/fs/cgroup/user/shell/memory.max", "max\n"), None),
        (("/sys/fs/cgroup/memory/x/memory.limit_in_bytes", "1000\n"), None),
        (("/proc/self/limits", "Max data size   1000   unlimited  bytes\n"), Some(500)),
        (("/proc/self/limits", "Max address space   1000   unlimited  bytes\n"), Some(500)),
    ] {
        let read = |path: &str| {
            [groups, file].iter().find(|known| known.0 == path).map_or("", |known| known.1).into()
        };
        assert_eq!(limit(read), bytes, "{file:?}");
    }
}
