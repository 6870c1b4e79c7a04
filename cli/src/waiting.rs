//! The progress of one long check, on a terminal.

use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use featherstep_checker::{Options, Progress};
use featherstep_languages::records::tape::Side;
use featherstep_reports::{counted, grouped};
use indicatif::ProgressBar;

/// A check that ends within this time shows nothing.
const QUIET: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

fn line(progress: &Progress) -> String {
    let [fg, tl] = [Side::Fg, Side::Tl].map(|side| grouped(progress.replayed(side).0));
    match (progress.forecast(), progress.probes()) {
        (None, _) => "proving, and looking ahead".into(),
        (Some(steps), 0) => format!("replayed {fg} of {} FG steps, and {tl} TL steps", grouped(steps.0)),
        (_, probes) => format!("replayed main and {}", counted(probes, "probe")),
    }
}

/// Does `work`, and says how far it is if standard error is a terminal.
pub(crate) fn showing_progress<T>(options: &Options, work: impl FnOnce(&Options) -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work(options);
    }
    let (progress, start, (running, ended)) =
        (Arc::new(Progress::default()), Instant::now(), channel::<()>());
    let options = &Options { progress: Some(progress.clone()), ..options.clone() };
    let show = move || {
        let (spinner, mut pause) = (ProgressBar::new_spinner(), QUIET);
        while ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
            spinner.set_message(format!("{} s: {}", start.elapsed().as_secs(), line(&progress)));
            spinner.tick();
            pause = TICK;
        }
        spinner.finish_and_clear();
    };
    std::thread::scope(|scope| {
        // With no thread to spare, the check goes on unseen.
        let (_shown, _running) = (std::thread::Builder::new().spawn_scoped(scope, show), running);
        work(options)
    })
}
