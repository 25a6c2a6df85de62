//! Where results and messages go: files, standard output and standard error.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

/// Prints a line to standard error. If that is closed there is nobody to tell.
pub fn tell(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

pub fn is_broken_pipe(error: &io::Error) -> bool {
    error.kind() == ErrorKind::BrokenPipe
}

/// Fails if writing to `path` would overwrite one of the `inputs`.
pub fn check_is_no_input(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    let Ok(target) = path.canonicalize() else { return Ok(()) };
    let is_target = |input: &PathBuf| input.canonicalize().is_ok_and(|input| input == target);
    if target.is_file() && inputs.iter().any(is_target) {
        bail!("{} is an input: write to another file", path.display());
    }
    Ok(())
}

/// Replaces the file whole, or leaves it as it was.
pub fn write_file(path: &Path, contents: &[u8]) -> Result<()> {
    // Only the kind of the error is kept, since its text may name the temporary file.
    let written = replace_file(path, contents).map_err(|error| io::Error::from(error.kind()));
    written.with_context(|| format!("cannot write {}", path.display()))
}

/// Writes a temporary file beside `path`, and renames it.
fn replace_file(path: &Path, contents: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    let target = match &existing {
        // A device or a pipe cannot be replaced.
        Some(existing) if !existing.is_file() => return fs::write(path, contents),
        Some(_) => path.canonicalize()?,
        None => path.to_owned(),
    };
    let folder = match target.parent() {
        Some(parent) if !parent.as_os_str().is_empty() => parent,
        _ => Path::new("."),
    };
    let mut temporary = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    temporary.write_all(contents)?;
    if let Some(existing) = existing {
        temporary.as_file().set_permissions(existing.permissions())?;
    }
    temporary.persist(target).map_err(|failure| failure.error)?;
    Ok(())
}

/// Standard output for a verb that can also draw a picture.
///
/// A reader such as `head` may close the pipe early. If a picture is wanted, the rest of the output is
/// then discarded, so that the verb goes on to its end and draws it.
pub struct OutputBesidePicture<'o> {
    pub out: &'o mut dyn Write,
    pub has_picture: bool,
}

impl Write for OutputBesidePicture<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.out.write(bytes) {
            Err(error) if self.has_picture && is_broken_pipe(&error) => Ok(bytes.len()),
            result => result,
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self.out.flush() {
            Err(error) if self.has_picture && is_broken_pipe(&error) => Ok(()),
            result => result,
        }
    }
}
