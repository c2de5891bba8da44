//! The user's `ffmpeg`, as a child process: pictures from its output, and what its messages say.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread;

use crate::io::limit::Limit;
use crate::io::refusal::{damaged, refusal, refuse};
use crate::{Channels, Error, Picture, Result, Samples};

/// A playlist could have it read other files, or the network.
const CONTAINERS: &str = "mov,matroska,avi,mpegts";
/// It says these of a file that ends too soon, and exits with 0 all the same.
const CUT_SHORT: [&str; 6] = [
    "partial file",
    "ended prematurely",
    "Packet corrupt",
    "corrupt input packet",
    "moov atom not found",
    "Truncating packet",
];
/// The lines that are kept of what it says, and the bytes of one.
const MOST_LINES: usize = 8192;
const LONGEST_LINE: u64 = 4096;

static CHILDREN: Mutex<Vec<Weak<Mutex<Child>>>> = Mutex::new(Vec::new());

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends every child, and lets no other start. For a program that is about to exit.
pub fn end_children() {
    let children = lock(&CHILDREN);
    children.iter().filter_map(Weak::upgrade).for_each(|child| end(&child));
    std::mem::forget(children);
}

fn end(child: &Mutex<Child>) {
    let mut child = lock(child);
    let _ = child.kill().and_then(|()| child.wait());
}

/// A child that ends when this is dropped.
struct Running(Arc<Mutex<Child>>);

impl Running {
    fn start(command: &mut Command) -> Result<Self> {
        let mut children = lock(&CHILDREN);
        let child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        let child = Arc::new(Mutex::new(child.map_err(not_started)?));
        children.retain(|child| child.strong_count() > 0);
        children.push(Arc::downgrade(&child));
        Ok(Self(child))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        end(&self.0);
    }
}

fn not_started(error: io::Error) -> Error {
    let how = match std::env::consts::OS {
        "macos" => "brew install ffmpeg",
        "windows" => "winget install ffmpeg",
        _ => "apt install ffmpeg",
    };
    match error.kind() {
        ErrorKind::NotFound => {
            refusal(format!("clips are read by ffmpeg, which is not on the PATH; install it, as with `{how}`"))
        }
        kind => Error::Io(kind, format!("ffmpeg could not be started: {error}")),
    }
}

/// What one run has said.
#[derive(Debug, Default)]
pub struct Messages {
    pub lines: Vec<String>,
    /// Its first error, and its first word of a missing end.
    pub error: Option<String>,
    cut: Option<String>,
}

impl Messages {
    fn read(source: impl Read) -> Self {
        let (mut source, mut bytes, mut said) = (BufReader::new(source), Vec::new(), Self::default());
        while source.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut bytes).is_ok_and(|count| count > 0) {
            let line = String::from_utf8_lossy(&bytes).trim_end().to_owned();
            let after = |level: &str| line.split_once(level).map(|(_, text)| text.to_owned());
            let error = after("[error] ").or_else(|| after("[fatal] "));
            let trouble = error.clone().or_else(|| after("[warning] "));
            said.cut = said.cut.or(trouble.filter(|text| CUT_SHORT.iter().any(|words| text.contains(words))));
            said.error = said.error.or(error);
            said.lines.extend((said.lines.len() < MOST_LINES).then_some(line));
            bytes.clear();
        }
        said
    }
}

/// Hands `take` each picture that these `filters` make of the clip's first video, with flags for the `input` and the `output`.
pub fn run(
    clip: &Path,
    [input, output]: [&[String]; 2],
    filters: &str,
    limit: Limit,
    mut take: impl FnMut(Picture) -> Result<()>,
) -> Result<Messages> {
    // Without its prefix, a name could be taken for a flag or a protocol.
    let name: OsString = ["file:".as_ref(), clip.as_os_str()].into_iter().collect();
    let mut command = Command::new("ffmpeg");
    command.args(["-nostdin", "-hide_banner", "-nostats", "-loglevel", "level+info"]).env("AV_LOG_FORCE_NOCOLOR", "1");
    command.args(["-protocol_whitelist", "file", "-format_whitelist", CONTAINERS]).args(input).arg("-i").arg(name);
    command.args(["-map", "0:V:0", "-vf", filters, "-fps_mode", "passthrough"]).args(output).args([
        "-f",
        "image2pipe",
        "pipe:1",
    ]);
    let running = Running::start(&mut command)?;
    let pipes = {
        let mut child = lock(&running.0);
        child.stdout.take().zip(child.stderr.take())
    };
    let (pictures, messages) = pipes.expect("both are piped");
    thread::scope(|scope| {
        let listener = scope.spawn(|| Messages::read(messages));
        let mut pictures = BufReader::new(pictures);
        let taken = std::iter::from_fn(|| next_picture(&mut pictures, limit).transpose())
            .try_for_each(|picture| take(picture?));
        if taken.is_err() {
            end(&running.0);
        }
        let said = listener.join().unwrap_or_default();
        taken?;
        let has_succeeded = lock(&running.0).wait().is_ok_and(|status| status.success());
        verdict(said, has_succeeded)
    })
}

fn verdict(said: Messages, has_succeeded: bool) -> Result<Messages> {
    let error = said.error.as_deref().unwrap_or("it ended with no word");
    match &said.cut {
        Some(cut) if has_succeeded => {
            refuse!("the clip is cut short ({}); --at can choose a moment before that", cut.trim_end_matches('.'))
        }
        Some(cut) => Err(damaged("video", cut)),
        None if has_succeeded => Ok(said),
        None if error.contains("fps_mode") => refuse!("this ffmpeg is too old; install 5.1 or later"),
        None if error.contains("matches no streams") => refuse!("the file holds no video"),
        None if error.contains("zscale") => refuse!(
            "the clip is HDR, and this ffmpeg has no zscale filter to convert it; install a full build, or export the clip without HDR"
        ),
        None => refuse!("ffmpeg cannot read the clip ({})", error.trim_end_matches('.')),
    }
}

/// The next of a stream of PGM or PPM files, as ffmpeg writes them.
fn next_picture(source: &mut impl BufRead, limit: Limit) -> Result<Option<Picture>> {
    let mut head = String::new();
    for _ in 0..3 {
        source.by_ref().take(32).read_line(&mut head).map_err(|error| damaged("video", error))?;
    }
    let (channels, [width, height], is_deep) = match head.split_whitespace().collect::<Vec<&str>>()[..] {
        [] => return Ok(None),
        [kind @ ("P5" | "P6"), width, height, white] => (
            if kind == "P5" { Channels::Grey } else { Channels::Rgb },
            [width, height].map(|side| side.parse().unwrap_or(0)),
            white != "255",
        ),
        _ => refuse!("ffmpeg gave something that is no picture"),
    };
    let pixel_bytes = channels.count() * (1 + usize::from(is_deep));
    limit.check(width, height, pixel_bytes)?;
    let mut bytes = vec![0; width * height * pixel_bytes];
    if source.read_exact(&mut bytes).is_err() {
        // It has died, and its messages say why.
        return Ok(None);
    }
    let deep = |bytes: &[u8]| bytes.as_chunks().0.iter().copied().map(u16::from_be_bytes).collect();
    Picture::new(width, height, channels, if is_deep { Samples::U16(deep(&bytes)) } else { Samples::U8(bytes) })
        .map(Some)
}

#[cfg(fuzzing)]
pub fn fuzz(mut bytes: &[u8]) {
    let said = Messages::read(bytes);
    let stream = super::Stream::of(&said.lines, bytes.len());
    drop((stream.to_rgb(), stream.metadata(), verdict(said, bytes.len().is_multiple_of(2))));
    while let Ok(Some(_)) = next_picture(&mut bytes, Limit::Megapixels(0.01)) {}
}
