//! Ending tidily on Ctrl-C, a hang-up or a request to terminate.

/// What shells report for a command that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

/// Without a handler a signal still ends the process, and leaves only a hidden folder behind.
#[cfg(unix)]
pub(crate) fn handle() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    // A hang-up stays ignored, as `nohup` needs, and is left alone where the system does not say.
    // Ctrl-C is always handled: shells ignore it in background jobs, which scripts stop with it.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask =
        status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    let hangs_up = mask.is_some_and(|ignored| ignored >> (SIGHUP - 1) & 1 == 0);
    let wanted = [SIGINT, SIGTERM].into_iter().chain(hangs_up.then_some(SIGHUP));
    if let Ok(mut signals) = signal_hook::iterator::Signals::new(wanted) {
        std::thread::spawn(move || {
            signals.forever().next().map(|_| featherstep_corpus::staging::interrupt(INTERRUPTED))
        });
    }
}

#[cfg(not(unix))]
pub(crate) fn handle() {
    #[cfg(windows)]
    let _ = ctrlc::set_handler(|| featherstep_corpus::staging::interrupt(INTERRUPTED));
}
