//! How much memory this process may count on.

use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, System};

/// The least of the limits on this process, in bytes.
fn limit() -> u64 {
    let mut limits = Vec::new();
    if let (Ok(mut system), Ok(pid)) = (System::new(), sysinfo::get_current_pid()) {
        system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
        limits.push(system.total_memory());
        let nothing = ProcessRefreshKind::nothing().without_tasks();
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, nothing);
        limits
            .extend(system.process(pid).and_then(|own| own.cgroup_limits()).map(|group| group.total_memory));
    }
    #[cfg(unix)]
    for resource in [rustix::process::Resource::As, rustix::process::Resource::Data] {
        // Growing a vector reserves more than it uses.
        limits.extend(rustix::process::getrlimit(resource).current.map(|bytes| bytes / 2));
    }
    // A system that does not say gives 0.
    limits.into_iter().filter(|&bytes| bytes > 0).min().unwrap_or(u64::MAX)
}

/// `wanted` MiB for each of `jobs`, halved until they fit the machine, the container and the
/// process's limits. For 0 jobs it is all that is wanted.
pub(crate) fn share(wanted: u32, jobs: usize) -> u32 {
    if jobs == 0 {
        return wanted;
    }
    let room = (limit() >> 20) * 3 / 4 / jobs as u64;
    let mut mib = wanted;
    while u64::from(mib) > room && mib > 16 {
        mib /= 2;
    }
    mib
}
