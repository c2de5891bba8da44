//! Finding the photos that files and folders stand for.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{fs, io};

use gpudeblur::io::Format;

use crate::names::{identity, is_stream};

pub struct Input {
    pub path: PathBuf,
    /// The part of the path that an output folder repeats.
    pub relative: PathBuf,
}

#[derive(Default)]
pub struct Found {
    pub photos: Vec<Input>,
    /// Folders that cannot be listed.
    pub unreadable: Vec<(PathBuf, io::Error)>,
    /// Files whose names mark them as this program's work.
    pub earlier_outputs: Vec<PathBuf>,
    /// Whether a subfolder was passed over.
    pub has_subfolders: bool,
    seen: HashSet<PathBuf>,
}

impl Found {
    /// `NAME-field.png` is a drawn field if the photo `NAME` is found beside it, and else a photo like any other.
    fn set_drawings_aside(&mut self) {
        let stems: HashSet<PathBuf> = self.photos.iter().map(|photo| photo.path.with_extension("")).collect();
        let is_drawing = |photo: &mut Input| {
            let stem = photo.path.file_name().and_then(OsStr::to_str).and_then(|name| name.strip_suffix("-field.png"));
            stem.is_some_and(|stem| stems.contains(&photo.path.with_file_name(stem)))
        };
        self.earlier_outputs.extend(self.photos.extract_if(.., is_drawing).map(|photo| photo.path));
    }
}

pub struct Search<'a> {
    pub recursive: bool,
    /// How the stems of outputs end.
    pub suffixes: &'a [&'a str],
    /// The identities of the output folders, which are not gone into.
    pub output_folders: Vec<PathBuf>,
}

impl Search<'_> {
    /// Each photo once, in the order given, and by name within a folder.
    pub fn find(&self, names: &[PathBuf]) -> Found {
        let mut found = Found::default();
        for path in names {
            if path.is_dir() && !is_stream(path) {
                self.list(path, Path::new(""), &mut found);
            } else if names.len() > 1 && self.is_output(path) {
                // Most likely the shell's `*.jpg` took it in. Named alone, it is meant.
                found.earlier_outputs.push(path.clone());
            } else if found.seen.insert(identity(path)) {
                found.photos.push(Input { path: path.clone(), relative: path.file_name().unwrap_or_default().into() });
            }
        }
        found.set_drawings_aside();
        found
    }

    fn is_output(&self, path: &Path) -> bool {
        let stem = path.file_stem().unwrap_or_default().as_encoded_bytes();
        self.suffixes.iter().any(|suffix| stem.ends_with(suffix.as_bytes()))
    }

    fn list(&self, folder: &Path, relative: &Path, found: &mut Found) {
        // A link can lead back to a folder that is being listed.
        if !found.seen.insert(identity(folder)) {
            return;
        }
        let entries: io::Result<Vec<fs::DirEntry>> = fs::read_dir(folder).and_then(Iterator::collect);
        let mut entries = match entries {
            Ok(entries) => entries,
            Err(error) => return found.unreadable.push((folder.to_owned(), error)),
        };
        entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
        entries.sort_by_cached_key(fs::DirEntry::file_name);
        for entry in entries {
            let (path, relative) = (entry.path(), relative.join(entry.file_name()));
            if path.is_dir() {
                found.has_subfolders |= !self.recursive;
                if self.recursive && !self.output_folders.contains(&identity(&path)) {
                    self.list(&path, &relative, found);
                }
            } else if !is_picture(&path) {
                continue;
            } else if self.is_output(&path) {
                found.earlier_outputs.push(path);
            } else if found.seen.insert(identity(&path)) {
                found.photos.push(Input { path, relative });
            }
        }
    }
}

/// Pictures that cannot be read count too, and links to none, so that each gets its message and none is silently passed over.
fn is_picture(path: &Path) -> bool {
    match path.metadata() {
        Ok(found) => found.is_file() && (Format::is_picture_name(path) || matches!(Format::of_file(path), Ok(Some(_)))),
        Err(_) => Format::is_picture_name(path),
    }
}
