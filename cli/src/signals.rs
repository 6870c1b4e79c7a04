//! Ending tidily on any signal that would end the process, and then by that signal.

/// Without a handler a signal still ends the process, and leaves only a hidden folder behind.
#[cfg(unix)]
pub(crate) fn handle() {
    use signal_hook::consts::*;
    // What is ignored or caught already stays so, as `nohup` needs. Where the system does not say, a hang-up is left
    // alone. Ctrl-C is always handled: shells ignore it in background jobs, which scripts stop with it.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let set =
        |key| status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix(key)?.trim(), 16).ok());
    let mask = set("SigIgn:").zip(set("SigCgt:")).map(|(ignored, caught)| ignored | caught);
    let is_heeded = |&signal: &i32| mask.map_or(signal != SIGHUP, |ignored| ignored >> (signal - 1) & 1 == 0);
    let usual = [
        SIGHUP, SIGQUIT, SIGTRAP, SIGABRT, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU, SIGXFSZ, SIGVTALRM, SIGPROF,
        SIGSYS,
    ];
    // SIGSTKFLT, SIGIO, SIGPWR and the real-time signals.
    let of_linux = [16, 29, 30].into_iter().chain(34..=64).filter(|_| cfg!(target_os = "linux"));

    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]) else { return };
    usual.into_iter().chain(of_linux).filter(is_heeded).for_each(|signal| _ = signals.add_signal(signal));
    std::thread::spawn(move || {
        let Some(signal) = signals.forever().next() else { return };
        let _stopped = featherstep_corpus::staging::tidy_up();
        // A shell stops its loop only if the signal itself ends the command. None can end process 1.
        if std::process::id() != 1 && signal != SIGIO {
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
        std::process::exit(128 + signal)
    });
}

#[cfg(not(unix))]
pub(crate) fn handle() {
    #[cfg(windows)]
    let _ = ctrlc::set_handler(|| featherstep_corpus::staging::interrupt(130));
}
