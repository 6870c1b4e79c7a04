//! Ending tidily on any signal that would end the process, and then by that signal.

use featherstep_corpus::interruption::tidy_up;

/// Whether a signal is neither ignored nor caught already. One that is stays so, as `nohup` needs.
#[cfg(target_os = "linux")]
fn defaults() -> impl Fn(i32) -> bool {
    let status = procfs::process::Process::myself().and_then(|process| process.status());
    let taken = status.map_or(1 << (signal_hook::consts::SIGHUP - 1), |status| status.sigign | status.sigcgt);
    move |signal| taken >> (signal - 1) & 1 == 0
}

/// Other systems do not say, so a hang-up is left alone.
#[cfg(all(unix, not(target_os = "linux")))]
fn defaults() -> impl Fn(i32) -> bool {
    |signal| signal != signal_hook::consts::SIGHUP
}

/// Without a handler a signal still ends the process, and leaves a hidden folder for the next run to remove.
#[cfg(unix)]
pub(crate) fn handle() {
    use signal_hook::consts::*;
    let mut fatal = vec![
        SIGHUP, SIGQUIT, SIGTRAP, SIGABRT, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU, SIGXFSZ, SIGVTALRM, SIGPROF,
        SIGSYS,
    ];
    if cfg!(target_os = "linux") {
        // SIGSTKFLT, SIGIO, SIGPWR and the real-time signals.
        fatal.extend([16, 29, 30].into_iter().chain(34..=64));
    }
    let is_default = defaults();
    // If our parent ignores SIGCHLD, so do we, and the system then throws our commands' exit codes away.
    let _ =
        signal_hook::flag::register(SIGCHLD, std::sync::Arc::new(std::sync::atomic::AtomicBool::new(false)));
    // Ctrl-C is always handled: shells ignore it in background jobs, which scripts stop with it.
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]) else { return };
    for signal in fatal {
        if is_default(signal) {
            let _ = signals.add_signal(signal);
        }
    }
    std::thread::spawn(move || {
        let Some(signal) = signals.forever().next() else { return };
        let _stopped = tidy_up();
        // A shell stops its loop only if the signal itself ends the command. None can end process 1.
        if std::process::id() != 1 && signal != SIGIO {
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
        std::process::exit(128 + signal)
    });
}

#[cfg(windows)]
pub(crate) fn handle() {
    let _ = ctrlc::set_handler(|| {
        let _stopped = tidy_up();
        std::process::exit(130)
    });
}
