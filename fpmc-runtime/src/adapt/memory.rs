//! How a controller divides its memory: the point, the monitor's cells, its windows, the properties'
//! cells and excesses, a workspace, and the rest for a search.

use super::analysis;
use super::monitor::{self, Monitor};
use crate::format::FORMAT_2;
use crate::{Error, Program, Real};

/// Where the parts start that the number of parameters alone does not place.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    pub properties: usize,
    pub excesses: usize,
    pub workspace: usize,
    search: usize,
}

pub(super) struct Parts<'m, T> {
    pub monitor: Monitor<'m, T>,
    pub properties: &'m mut [[T; analysis::CELLS]],
    pub excesses: &'m mut [T],
    pub workspace: &'m mut [T],
    pub search: &'m mut [T],
}

impl Layout {
    #[inline(never)]
    fn new(program: &Program<'_>) -> Self {
        let count = program.parameter_count();
        let properties = count.saturating_mul(1 + monitor::CELLS).saturating_add(monitor::windows_len(program));
        let excesses = properties.saturating_add(program.property_count() * analysis::CELLS);
        let excess_count = if program.format >= FORMAT_2 { program.property_count() } else { 0 };
        let workspace = excesses.saturating_add(excess_count);
        // Blame and a replacement each keep two cells for each parameter in the workspace.
        Self {
            properties,
            excesses,
            workspace,
            search: workspace.saturating_add(program.workspace_len().saturating_add(2 * count)),
        }
    }

    /// The layout, if `program` can run in `length` elements of `T`.
    pub fn fitted<T: Real>(program: &Program<'_>, length: usize) -> Result<Self, Error> {
        program.check_precision::<T>()?;
        let spare = length.checked_sub(program.controller_len()).ok_or(Error::Workspace)?;
        let mut layout = Self::new(program);
        // The workspace and the search each keep exponents in what is spare.
        layout.search += program.workspace_len().min(spare / 2);
        Ok(layout)
    }

    #[inline(never)]
    pub fn split<'m, T>(&self, program: &Program<'m>, memory: &'m mut [T]) -> Parts<'m, T> {
        let cut = |memory: &'m mut [T], at| memory.split_at_mut_checked(at).unwrap_or_default();
        let (memory, search) = cut(memory, self.search);
        let (memory, workspace) = cut(memory, self.workspace);
        let (memory, excesses) = cut(memory, self.excesses);
        let (memory, properties) = cut(memory, self.properties);
        let (point, memory) = cut(memory, program.parameter_count());
        let (cells, windows) = cut(memory, point.len() * monitor::CELLS);
        let monitor = Monitor { estimators: program.body.estimators, point, cells: cells.as_chunks_mut().0, windows };
        Parts { monitor, properties: properties.as_chunks_mut().0, excesses, workspace, search }
    }
}

impl Program<'_> {
    /// The number of values in the memory of a [`crate::Controller`]. With
    /// [`Self::fast_search_len`] more, its searches run in SIMD lanes.
    pub fn controller_len(&self) -> usize {
        Layout::new(self).search.saturating_add(if self.configurations() > 1 { self.search_len() } else { 0 })
    }
}
