//! Compiles from a Cargo build script, and writes the program to `OUT_DIR` as a Rust module.

use std::path::{Path, PathBuf};

use fpmc_runtime::Program;

use super::Compiler;
use crate::base::error::Error;
use crate::export;

/// Compiles a spec from a build script, into a module with the spec's name. See [`Compiler::build`].
///
/// ```no_run
/// // In the `main` of build.rs. This writes `fx.rs`.
/// fpmc_offline::build("fx.toml");
/// ```
pub fn build(spec: impl AsRef<Path>) {
    let spec = spec.as_ref();
    match Compiler::from_spec(spec) {
        Ok(compiler) => compiler.build(&spec.file_stem().unwrap_or_default().to_string_lossy()),
        Err(error) => {
            watch(spec);
            fail(&error)
        }
    }
}

/// The form in which a generated module holds the program.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Code {
    /// As bytes for the runtime.
    Interpreted,
    /// As those bytes, and as Rust functions.
    Native,
}

impl Compiler {
    /// Compiles from a build script, and writes `OUT_DIR/<name>.rs`, for
    /// `mod name { include!(concat!(env!("OUT_DIR"), "/name.rs")); }`.
    ///
    /// The module has the program's bytes, the sizes of its memory and its ids as constants. Its function
    /// `load_linked::<T>()` loads the program with just the kernels that it needs, in the precision `T`.
    ///
    /// Cargo is told to run the script again when a source changes. Warnings are passed to Cargo. An error is
    /// printed, and ends the process with status 1, which fails the build.
    ///
    /// ```no_run
    /// # use fpmc_offline::Compiler;
    /// Compiler::from_spec("fx.toml")?.constant("N", 3).build("fx");
    /// # Ok::<(), fpmc_offline::Error>(())
    /// ```
    pub fn build(&self, name: &str) {
        self.build_module(name, Code::Interpreted);
    }

    /// As [`Self::build`], and the module also has the program as Rust: `evaluate` and `evaluate_in`,
    /// which need no loading and no workspace, and give the runtime's outcomes and errors.
    ///
    /// If the program needs a [`fpmc_runtime::Kernel`], each call loads and interprets it, with a workspace on the
    /// stack. The build fails if that would be over 65,536 values.
    ///
    /// ```no_run
    /// # use fpmc_offline::Compiler;
    /// Compiler::from_spec("fx.toml")?.constant("N", 3).build_native("fx");
    /// # Ok::<(), fpmc_offline::Error>(())
    /// ```
    pub fn build_native(&self, name: &str) {
        self.build_module(name, Code::Native);
    }

    fn build_module(&self, name: &str, code: Code) {
        // A source that was read from a file has that file's name.
        let sources = [&self.job.model].into_iter().chain(&self.job.properties).map(|source| Path::new(&source.name));
        let mut files: Vec<&Path> = self.files.iter().map(PathBuf::as_path).collect();
        files.extend(sources.filter(|path| path.is_file()));
        files.dedup();
        for file in files {
            watch(file);
        }
        if let Err(error) = self.write_module(name, code) {
            fail(&error);
        }
    }

    fn write_module(&self, name: &str, code: Code) -> Result<(), Error> {
        let folder = std::env::var_os("OUT_DIR")
            .ok_or_else(|| Error::new("OUT_DIR is not set: `build` is for the build script of a Cargo package"))?;
        if name.is_empty() || name.contains(['/', '\\']) {
            return Err(Error::new(format!("`{name}` cannot name a module: give a file's name with no folder")));
        }
        let compiled = self.compile()?;
        for line in compiled.warnings.iter().flat_map(|warning| warning.lines()) {
            // Cargo puts its own "warning: " before each line.
            println!("cargo::warning={}", line.strip_prefix("warning: ").unwrap_or(line));
        }
        let program = Program::load(compiled.bytes()).map_err(|error| Error::new(error.to_string()))?;
        let path = Path::new(&folder).join(format!("{name}.rs"));
        let mut text = export::rust(&program, compiled.bytes());
        if code == Code::Native {
            text += &export::native(&program)?;
        }
        std::fs::write(&path, text).map_err(|cause| Error::new(format!("cannot write {}: {cause}", path.display())))
    }
}

/// Has Cargo run the script again when the file changes.
fn watch(path: &Path) {
    // A path is cut at its first line break, as Cargo would take the rest for another instruction. The cut path
    // names no file, so Cargo then runs the script every time.
    println!("cargo::rerun-if-changed={}", path.to_string_lossy().lines().next().unwrap_or_default());
}

/// Prints `error` and fails the build. A panic would bury the report under a location in this crate and a backtrace.
fn fail(error: &Error) -> ! {
    eprintln!("{error}");
    std::process::exit(1)
}
