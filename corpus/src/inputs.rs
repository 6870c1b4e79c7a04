//! The programs of a batch or a comparison: files, folders, templates, or what is bundled.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use featherstep_languages::Error;
use featherstep_languages::reading::text;

use crate::families::{self, Sizes};
use crate::{at_path, bundled, translator};

#[derive(Clone)]
enum Origin {
    Bundled(&'static str),
    /// A file, and its path below the folder that it was found in.
    File(PathBuf, PathBuf),
    Unreadable(String),
}

/// A program to check.
pub struct Input {
    /// Its name in reports.
    pub name: String,
    origin: Origin,
    /// The template that it is from and its size there, or why the template gives no programs.
    template: Option<Result<(Arc<str>, u64), Error>>,
}

impl Input {
    /// Its file, unless it is bundled.
    pub fn path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::File(path, _) => Some(path),
            Origin::Bundled(_) | Origin::Unreadable(_) => None,
        }
    }

    /// Its path below the folder that it was found in. From a template, it ends like `add[n=4].fg`.
    pub(crate) fn below(&self) -> PathBuf {
        let below = match &self.origin {
            Origin::File(_, below) => below,
            Origin::Bundled(_) | Origin::Unreadable(_) => Path::new(&self.name),
        };
        match families::stem_and_size(&self.name).filter(|_| self.template.is_some()) {
            Some((stem, n)) => below.with_file_name(format!("{stem}[n={n}].fg")),
            None => below.into(),
        }
    }

    /// Whether it is from a bundled template, and this folder has no target for it.
    pub(crate) fn may_lack_target(&self, folder: &Path) -> bool {
        matches!(self.origin, Origin::Bundled(_))
            && self.template.is_some()
            && !translator::path_in(folder, &self.below()).exists()
    }

    /// The text of its file.
    pub(crate) fn written(&self) -> Result<String, Error> {
        match &self.origin {
            Origin::Bundled(text) => text::read(text.as_bytes()),
            Origin::File(path, _) => text::read_file(path),
            Origin::Unreadable(cause) => Err(Error::whole(cause)),
        }
    }

    /// The program.
    pub(crate) fn text(&self) -> Result<String, Error> {
        match &self.template {
            Some(Ok((template, n))) => families::render(template, *n),
            Some(Err(error)) => Err(error.clone()),
            None => self.written(),
        }
    }

    /// Itself, or for a template, a program of each size.
    fn expand(self, sizes: Option<&Sizes>) -> Vec<Input> {
        if !families::is_template(&self.name) {
            return vec![self];
        }
        let read = self.written().and_then(|template| {
            let sizes = sizes.cloned().map_or_else(|| Sizes::listed_in(&template), Ok)?;
            Ok((Arc::<str>::from(template), sizes))
        });
        let (template, sizes) = match read {
            Ok(read) => read,
            Err(error) => return vec![Input { template: Some(Err(error)), ..self }],
        };
        let sized = |&n: &u64| Input {
            name: families::program_name(&self.name, n),
            origin: self.origin.clone(),
            template: Some(Ok((template.clone(), n))),
        };
        sizes.all().iter().map(sized).collect()
    }
}

/// The files among `paths`, and the programs and templates below the folders. With no path, the bundled ones.
pub fn inputs(paths: &[PathBuf]) -> Result<Vec<Input>, Error> {
    inputs_at(paths, None)
}

/// The same, with these `sizes` in place of those that the templates list.
pub fn inputs_at(paths: &[PathBuf], sizes: Option<&Sizes>) -> Result<Vec<Input>, Error> {
    let found = if paths.is_empty() {
        bundled().chain(families::bundled()).map(|(name, text)| (name, Origin::Bundled(text))).collect()
    } else {
        files(paths)
    };
    if found.is_empty() {
        return Err(at_path(&paths[0], "no .fg or .go file found"));
    }
    if sizes.is_some() && !found.iter().any(|(name, _)| families::is_template(name)) {
        return Err(Error::whole("--n is for templates, such as add.fg.j2, and there is none"));
    }
    Ok(found
        .into_iter()
        .flat_map(|(name, origin)| Input { name, origin, template: None }.expand(sizes))
        .collect())
}

fn files(paths: &[PathBuf]) -> Vec<(String, Origin)> {
    let name = |path: &Path| {
        path.strip_prefix(".").unwrap_or(path).to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
    };
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    for root in paths {
        if !root.is_dir() {
            if seen.insert(root.clone()) {
                found.push((
                    name(root),
                    Origin::File(root.clone(), root.file_name().unwrap_or_default().into()),
                ));
            }
            continue;
        }
        let visible = |entry: &walkdir::DirEntry| {
            entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
        };
        let walk = walkdir::WalkDir::new(root)
            .follow_links(true)
            .sort_by(|a, b| alphanumeric_sort::compare_os_str(a.file_name(), b.file_name()));
        for entry in walk.into_iter().filter_entry(visible) {
            match entry {
                Ok(entry)
                    if entry.file_type().is_file()
                        && is_source(entry.path())
                        && seen.insert(entry.path().to_owned()) =>
                {
                    let below = entry.path().strip_prefix(root).unwrap_or(entry.path()).to_owned();
                    found.push((name(entry.path()), Origin::File(entry.into_path(), below)));
                }
                Err(cause)
                    if cause.loop_ancestor().is_none()
                        && cause.path().is_none_or(|path| is_source(path) || path.is_dir()) =>
                {
                    found.push((name(cause.path().unwrap_or(root)), Origin::Unreadable(cause.to_string())));
                }
                _ => {}
            }
        }
    }
    found
}

fn is_source(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    families::is_program(&name) || families::is_template(&name)
}
