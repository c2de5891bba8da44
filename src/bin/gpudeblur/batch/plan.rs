//! Deciding every output's name, and finding what stands in its way, before any work is done.

use std::collections::{HashMap, HashSet};
use std::io::{self, IsTerminal};
use std::iter::repeat;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail, ensure};
use gpudeblur::io::{Format, Frames, KernelFormat};

use super::inputs::{Found, Input, Search};
use crate::exit::usage;
use crate::names::{derived, identity, is_stream, shown};
use crate::output::{self, Existing};

/// How the stems of the pictures that `gpudeblur PHOTO` writes end.
const RESULTS: [&str; 2] = ["-deblurred", "-deblurred-compare"];

#[derive(Debug, Clone, Copy)]
pub enum Kind {
    /// In this format, or else the one of the name or of the input.
    Picture(Option<Format>),
    Kernel,
    /// A blur field, as JSON.
    Field,
    /// Rows of numbers, as CSV.
    Table,
}

/// One of the files that a command writes for each photo.
#[derive(Debug, Clone, Copy)]
pub struct Target<'a> {
    pub flag: &'static str,
    /// What the flag was given: a file or a folder.
    pub given: Option<&'a Path>,
    /// What is added to the photo's stem when the name is made here.
    pub suffix: &'static str,
    pub kind: Kind,
}

#[derive(Debug)]
pub struct Job {
    pub input: PathBuf,
    pub output: PathBuf,
    /// A path for each companion that was asked for, in the order given to [`plan`].
    pub companions: Vec<Option<PathBuf>>,
}

#[derive(Default)]
pub struct Plan {
    pub jobs: Vec<Job>,
    /// Jobs whose output exists, under `--skip-existing`.
    pub skipped: Vec<Job>,
    pub refused: Vec<(PathBuf, anyhow::Error)>,
    pub earlier_outputs: usize,
}

impl Target<'_> {
    fn knows(&self, path: &Path) -> bool {
        match self.kind {
            Kind::Picture(_) => Format::named(path).is_some(),
            Kind::Kernel => KernelFormat::named(path).is_some(),
            Kind::Field => path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json")),
            Kind::Table => path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv")),
        }
    }

    /// The folder that was given, if it was one. Refuses a name that cannot be meant.
    fn folder(&self, many: bool) -> Result<Option<&Path>> {
        let Some(path) = self.given else { return Ok(None) };
        let (flag, name) = (self.flag, shown(path));
        let is_file = is_stream(path) || (path.exists() && !path.is_dir());
        let bare = path.extension().is_none() || (many && !self.knows(path));
        if !is_file && (path.is_dir() || name.ends_with(std::path::is_separator) || bare) {
            return Ok(Some(path));
        }
        ensure!(!many, usage(format!("{flag} {name} is one file, and there are several photos: give a folder")));
        match (self.kind, Format::named(path)) {
            (Kind::Picture(Some(asked)), Some(named)) if asked != named && flag == "-o" => {
                Err(usage(format!("{flag} {name} names a {named} file, but --format asks for {asked}")))
            }
            _ if self.knows(path) || path.extension().is_none() => Ok(None),
            (Kind::Picture(Some(_)), _) if flag == "-o" => Ok(None),
            (Kind::Picture(_), _) => {
                Err(usage(format!("{flag} {name}: pictures are written as .jpg, .png, .tif, .webp, .fits or .npy")))
            }
            (Kind::Kernel, _) => {
                Err(usage(format!("{flag} {name}: kernels are written as .csv, .png, .tif, .fits or .npy")))
            }
            (Kind::Field, _) => Err(usage(format!("{flag} {name}: fields are written as .json"))),
            (Kind::Table, _) => Err(usage(format!("{flag} {name}: tables are written as .csv"))),
        }
    }

    /// A `marked` name has the input's extension before the suffix, to tell it from another photo's.
    fn path(&self, folder: Option<&Path>, input: &Input, marked: bool) -> PathBuf {
        let base = match (folder, self.given) {
            (Some(folder), _) if is_stream(&input.path) => folder.join("stdin"),
            (Some(folder), _) => folder.join(&input.relative),
            (None, Some(file)) => return file.to_owned(),
            (None, None) if is_stream(&input.path) => return input.path.clone(),
            (None, None) => input.path.clone(),
        };
        let suffix = match input.path.extension().filter(|_| marked) {
            Some(extension) => &format!("-{}{}", extension.to_string_lossy().to_lowercase(), self.suffix),
            None => self.suffix,
        };
        let format = match (self.kind, Format::of_file(&input.path)) {
            (Kind::Kernel | Kind::Table, _) => return derived(&base, suffix, "csv".as_ref()),
            (Kind::Field, _) => return derived(&base, suffix, "json".as_ref()),
            (Kind::Picture(None), Ok(Some(format))) => Some(format),
            (Kind::Picture(None), _) => Format::named(&input.path),
            (Kind::Picture(asked), _) => asked,
        };
        // The input's own spelling is kept where it tells the truth.
        let own = input.path.extension().filter(|_| Format::named(&input.path) == format);
        derived(&base, suffix, own.unwrap_or(format.unwrap_or(Format::Png).extension().as_ref()))
    }
}

/// `targets` starts with the main output; the others are companions, written only if their flag was given.
/// `protected` are other files that are read, such as a kernel.
pub fn plan<'a>(
    (names, recursive): (&[PathBuf], bool),
    targets: &[Target],
    protected: impl IntoIterator<Item = &'a Path>,
    existing: Existing,
) -> Result<Plan> {
    let many = names.len() > 1 || names.iter().any(|name| name.is_dir() && !is_stream(name));
    ensure!(!(many && names.iter().any(|name| is_stream(name))), usage("- (standard input) must be the only photo"));
    let folders: Vec<Option<&Path>> = targets.iter().map(|target| target.folder(many)).collect::<Result<_>>()?;
    let suffixes: Vec<&str> = RESULTS.into_iter().chain([targets[0].suffix]).collect();
    let output_folders: Vec<PathBuf> = folders.iter().flatten().map(|folder| identity(folder)).collect();
    let found = Search { recursive, suffixes: &suffixes, output_folders }.find(names);
    require_any(&found, names)?;

    let mut plan = Plan { earlier_outputs: found.earlier_outputs.len(), ..Plan::default() };
    plan.refused.extend(found.unreadable.into_iter().map(|(folder, error)| (folder, error.into())));
    let read =
        found.photos.iter().map(|input| input.path.as_path()).chain(protected.into_iter().collect::<Vec<&Path>>());
    let mut claims: Claims = Claims {
        inputs: read.filter(|path| !is_stream(path)).map(identity).collect(),
        outputs: HashMap::new(),
        takes_clips: false,
    };
    let job = |input: &Input, marked: bool| {
        let path = |(target, folder): (&Target, &Option<&Path>)| target.path(*folder, input, marked);
        let companions = targets.iter().zip(&folders).skip(1).map(|pair| pair.0.given.map(|_| path(pair)));
        Job { input: input.path.clone(), output: path((&targets[0], &folders[0])), companions: companions.collect() }
    };
    let jobs: Vec<Job> = found.photos.iter().map(|input| job(input, false)).collect();
    let mut wanted: HashMap<PathBuf, usize> = HashMap::new();
    jobs.iter().flat_map(Job::paths).for_each(|path| *wanted.entry(identity(path)).or_default() += 1);
    // A camera may write a RAW or a HEIC beside a JPEG of the same name. It gives way, and goes first: if its result is then missing
    // and the plain name is taken, that was written when it was alone, or the JPEG was.
    let gives_way = |(input, plain): &(&Input, Job)| {
        Format::named(&input.path).is_none() && plain.paths().any(|path| wanted[&identity(path)] > 1)
    };
    let (marked, rest): (Vec<_>, Vec<_>) = found.photos.iter().zip(jobs).partition(gives_way);
    let is_unclear = |(input, plain): &&(&Input, Job)| {
        existing == Existing::Skip && output::exists(&plain.output) && !output::exists(&job(input, true).output)
    };
    let unclear: HashSet<PathBuf> = marked.iter().filter(is_unclear).map(|pair| identity(&pair.1.output)).collect();
    let is_contested = |path: &PathBuf| wanted[path] > 1 && unclear.contains(path);
    for ((input, plain), is_marked) in marked.into_iter().zip(repeat(true)).chain(rest.into_iter().zip(repeat(false))) {
        if is_contested(&identity(&plain.output)) {
            let cause = anyhow!("{} may be the result of another photo of this name; delete it", shown(&plain.output));
            plan.refused.push((plain.input, cause));
        } else {
            plan.add(if is_marked { job(input, true) } else { plain }, targets[0].kind, &mut claims, existing)?;
        }
    }
    Ok(plan)
}

fn require_any(found: &Found, names: &[PathBuf]) -> Result<()> {
    if found.photos.is_empty() && found.unreadable.is_empty() && found.earlier_outputs.is_empty() {
        let hint = if found.has_subfolders { "; --recursive goes into subfolders" } else { "" };
        bail!("no pictures in {}{hint}", names.iter().map(|name| shown(name)).collect::<Vec<String>>().join(", "));
    }
    Ok(())
}

/// A job with no output for each photo that `names` stand for. A file that is named is meant, even if it is an earlier result.
pub fn plan_reading(names: &[PathBuf], recursive: bool) -> Result<Plan> {
    let is_any_folder = names.iter().any(|name| name.is_dir());
    let suffixes: &[&str] = if is_any_folder { &RESULTS } else { &[] };
    let found = Search { recursive, suffixes, output_folders: Vec::new() }.find(names);
    require_any(&found, names)?;
    let job = |input: Input| Job { input: input.path, output: PathBuf::new(), companions: Vec::new() };
    Ok(Plan {
        earlier_outputs: found.earlier_outputs.len(),
        refused: found.unreadable.into_iter().map(|(folder, error)| (folder, error.into())).collect(),
        jobs: found.photos.into_iter().map(job).collect(),
        skipped: Vec::new(),
    })
}

/// The frames that `names` stand for, and the one job that makes a picture of them, filed under the first.
pub fn plan_burst(
    names: &[PathBuf],
    reference: Option<&PathBuf>,
    target: Target,
    existing: Existing,
) -> Result<(Vec<PathBuf>, Plan)> {
    ensure!(!names.iter().any(|name| is_stream(name)), usage("a frame cannot come from standard input"));
    let folder = target.folder(false)?;
    let suffixes: Vec<&str> = RESULTS.into_iter().chain([target.suffix]).collect();
    let found = Search { recursive: false, suffixes: &suffixes, output_folders: Vec::new() }.find(names);
    if let Some((folder, error)) = found.unreadable.into_iter().next() {
        return Err(anyhow!(error).context(shown(&folder)));
    }
    let given =
        reference.map(|path| Input { path: path.clone(), relative: path.file_name().unwrap_or_default().into() });
    let first = given
        .as_ref()
        .or(found.photos.first())
        .ok_or_else(|| usage("a burst needs at least two different frames, not 0"))?;
    let frames: Vec<PathBuf> = found.photos.iter().map(|input| input.path.clone()).collect();
    let mut claims: Claims = Claims {
        inputs: frames.iter().chain(reference).map(|path| identity(path)).collect(),
        outputs: HashMap::new(),
        takes_clips: true,
    };
    let kind = match target.kind {
        Kind::Picture(None) if Frames::is_clip(&first.path) => Kind::Picture(Some(Format::Jpeg)),
        kind => kind,
    };
    let output = Target { kind, ..target }.path(folder, first, false);
    let mut plan = Plan { earlier_outputs: found.earlier_outputs.len(), ..Plan::default() };
    plan.add(Job { input: first.path.clone(), output, companions: Vec::new() }, target.kind, &mut claims, existing)?;
    Ok((frames, plan))
}

impl Plan {
    /// Files a job, whose main output is of this `kind`, as one to do, to skip or to refuse.
    fn add(&mut self, job: Job, kind: Kind, claims: &mut Claims, existing: Existing) -> Result<()> {
        if matches!(kind, Kind::Picture(_)) && is_stream(&job.output) {
            ensure!(!io::stdout().is_terminal(), usage("a picture is not written to a terminal; use -o FILE"));
        }
        match claims.admit(&job, existing) {
            Ok(true) => self.jobs.push(job),
            Ok(false) => self.skipped.push(job),
            Err(error) => self.refused.push((job.input, error)),
        }
        Ok(())
    }
}

impl Job {
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        std::iter::once(&self.output).chain(self.companions.iter().flatten()).map(PathBuf::as_path)
    }
}

/// The files that are spoken for, by identity.
struct Claims {
    inputs: HashSet<PathBuf>,
    /// With the photo that each belongs to.
    outputs: HashMap<PathBuf, PathBuf>,
    takes_clips: bool,
}

impl Claims {
    /// Whether the job is to be done (or skipped), or why it cannot be.
    fn admit(&mut self, job: &Job, existing: Existing) -> Result<bool> {
        if !is_stream(&job.input) {
            job.input.metadata()?;
        }
        if !(self.takes_clips && Frames::is_clip(&job.input)) {
            Format::of_file(&job.input)?;
        }
        for path in job.paths() {
            let key = identity(path);
            ensure!(!self.inputs.contains(&key), "{} is an input, and inputs are never replaced", shown(path));
            if let Some(owner) = self.outputs.get(&key) {
                return Err(match *owner == job.input {
                    true => anyhow!("two of its outputs are both named {}", shown(path)),
                    false => anyhow!("{} is already the output of {}; rename one of them", shown(path), shown(owner)),
                });
            }
            self.outputs.insert(key, job.input.clone());
        }
        if existing == Existing::Skip && output::exists(&job.output) {
            return Ok(false);
        }
        job.paths().try_for_each(|path| output::check(path, existing))?;
        Ok(true)
    }
}
