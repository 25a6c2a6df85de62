//! How a controller divides the caller's memory. In order, it holds:
//!
//! 1. the point;
//! 2. the monitor's cells for each parameter, and then its windows;
//! 3. the cells of each property;
//! 4. each property's excess, which is its value minus its threshold, from format 2;
//! 5. a workspace for evaluations;
//! 6. the last solutions of the iterative solver;
//! 7. the memory of a search, which takes the rest.

use super::analysis;
use super::monitor::{self, Monitor};
use crate::format::FORMAT_2;
use crate::{Error, Program, Real};

/// Blame and a replacement each keep this many cells for each parameter in the workspace.
pub(super) const SCRATCH_CELLS: usize = 2;

/// Where the later parts start. The earlier ones are placed by the number of parameters alone.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    pub properties: usize,
    pub excesses: usize,
    pub workspace: usize,
    memos: usize,
}

/// The memory, divided up.
pub(super) struct Parts<'m, T> {
    pub monitor: Monitor<'m, T>,
    pub properties: &'m mut [[T; analysis::CELLS]],
    pub excesses: &'m mut [T],
    pub workspace: &'m mut [T],
    /// The memos and the search. Only a step uses them, so an observation does not pay for [`split_memos`].
    pub rest: &'m mut [T],
}

/// Divides [`Parts::rest`] into the memos and the memory of a search.
#[inline(always)]
pub(super) fn split_memos<'m, T>(program: &Program<'_>, rest: &'m mut [T]) -> (&'m mut [T], &'m mut [T]) {
    rest.split_at_mut_checked(program.code.adaptive().memos).unwrap_or_default()
}

impl Layout {
    /// The layout in the least memory that will do.
    #[inline(never)]
    fn new(program: &Program<'_>) -> Self {
        let parameters = program.parameter_count();
        // Each part's name stands for the index at which it starts. The point and the monitor's cells come first.
        let windows = parameters.saturating_mul(1 + monitor::CELLS);
        let properties = windows.saturating_add(monitor::windows_len(program));
        let excesses = properties.saturating_add(program.property_count() * analysis::CELLS);
        let excess_count = if program.format >= FORMAT_2 { program.property_count() } else { 0 };
        let workspace = excesses.saturating_add(excess_count);
        let workspace_len = program.workspace_len().saturating_add(SCRATCH_CELLS * parameters);
        let memos = workspace.saturating_add(workspace_len);
        Self { properties, excesses, workspace, memos }
    }

    /// The layout, if `program` can run in `length` elements of `T`.
    pub fn fitted<T: Real>(program: &Program<'_>, length: usize) -> Result<Self, Error> {
        program.check_precision::<T>()?;
        let spare = length.checked_sub(program.controller_len()).ok_or(Error::Workspace)?;
        let mut layout = Self::new(program);
        // The workspace and the search share what is spare. Each keeps the exponents of extended numbers there.
        let share = if program.configurations() > 1 { spare / 2 } else { spare };
        layout.memos += program.workspace_len().min(share);
        Ok(layout)
    }

    #[inline(never)]
    pub fn split<'m, T>(&self, program: &Program<'m>, memory: &'m mut [T]) -> Parts<'m, T> {
        let cut = |memory: &'m mut [T], at| memory.split_at_mut_checked(at).unwrap_or_default();
        let (memory, rest) = cut(memory, self.memos);
        let (memory, workspace) = cut(memory, self.workspace);
        let (memory, excesses) = cut(memory, self.excesses);
        let (memory, properties) = cut(memory, self.properties);
        let (point, memory) = cut(memory, program.parameter_count());
        let (cells, windows) = cut(memory, point.len() * monitor::CELLS);
        let (cells, _) = cells.as_chunks_mut();
        let (properties, _) = properties.as_chunks_mut();
        let monitor = Monitor { estimators: program.body.estimators, point, cells, windows };
        Parts { monitor, properties, excesses, workspace, rest }
    }
}

impl Program<'_> {
    /// The number of values in the memory of a [`crate::Controller`]. With
    /// [`Self::fast_search_len`] more, its searches run in SIMD lanes.
    pub fn controller_len(&self) -> usize {
        let search_start = Layout::new(self).memos.saturating_add(self.code.adaptive().memos);
        let search_len = if self.configurations() > 1 { self.search_len() } else { 0 };
        search_start.saturating_add(search_len)
    }
}
