//! What signals do: Ctrl-C and a polite kill remove unfinished files, and nothing else ends a batch.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, Once, OnceLock, PoisonError};

use crate::exit::Exit;

/// The hidden files that are being written.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
/// How to go on after an interruption, if not by `--skip-existing`.
pub static ADVICE: OnceLock<&str> = OnceLock::new();

/// The files to remove on a signal. No signal is acted on while this is held.
pub fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| keeping_what_is_ignored(|| drop(ctrlc::set_handler(interrupt))));
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

fn interrupt() {
    // The lock is held to the end, so that no new file is begun.
    let paths = unfinished();
    paths.iter().for_each(|path| drop(fs::remove_file(path)));
    gpudeblur::io::abandon_clips();
    let advice = ADVICE.get().unwrap_or(&"--skip-existing resumes a batch");
    let _ = writeln!(io::stderr(), "\ngpudeblur: interrupted; {advice}");
    std::process::exit(Exit::Interrupted as i32);
}

/// Under `nohup` a hang-up stays ignored. So is the signal of a limit on file size: that write then fails by itself.
#[cfg(unix)]
#[allow(unsafe_code)]
fn keeping_what_is_ignored(install: impl FnOnce()) {
    // SAFETY: ignoring a signal runs no code of ours.
    let ignore = |signal: libc::c_int| unsafe { libc::signal(signal, libc::SIG_IGN) };
    let was_ignored = ignore(libc::SIGHUP) == libc::SIG_IGN;
    install();
    if was_ignored {
        ignore(libc::SIGHUP);
    }
    ignore(libc::SIGXFSZ);
}

#[cfg(not(unix))]
fn keeping_what_is_ignored(install: impl FnOnce()) {
    install();
}
