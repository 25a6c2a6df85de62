//! The verdicts on a grid in, a map of where the requirements hold out.

use fpmc_runtime::{Evaluation, Program, Property};

use super::axis::{Across, Axis, frame};
use super::svg::{self, CENTRED, HEADING, INVALID, LEFT, LINE, REMARK, Style, Svg};
use crate::output::title;

const SIZE: [f64; 2] = [600.0, 420.0];
/// The most cells along one side. A cell of several points shows the worst of them.
const MAX_CELLS: usize = 300;

const HOLDS: Style = Style("holds", r##"fill="#b7e4c7""##);
/// One for each set of requirements that fail together, and the last for all further sets.
const FAILS: [Style; 7] = [
    Style("fails", r##"fill="#ee8866""##),
    Style("fails", r##"fill="#77aadd""##),
    Style("fails", r##"fill="#aa4499""##),
    Style("fails", r##"fill="#eecc44""##),
    Style("fails", r##"fill="#4455aa""##),
    Style("fails", r##"fill="#996633""##),
    Style("fails", r##"fill="#552233""##),
];
/// The kind of a point is 0 where all hold, this where it is invalid, and above it where some fail.
const INVALID_KIND: u8 = 1;

pub struct Map<'m> {
    requirements: Vec<Property<'m>>,
    /// The sets of failing requirements that have a colour.
    sets: Vec<Vec<usize>>,
    /// Of each point. The upright axis turns fastest.
    kinds: Vec<u8>,
}

impl<'m> Map<'m> {
    /// `None` if there is no requirement.
    pub fn new(program: &Program<'m>) -> Option<Self> {
        let requirements: Vec<_> = program.properties().filter(Property::is_requirement).collect();
        (!requirements.is_empty()).then_some(Self { requirements, sets: Vec::new(), kinds: Vec::new() })
    }

    /// `None` is an invalid point.
    pub fn push(&mut self, evaluation: Option<&Evaluation<'_, f64>>) {
        let kind = evaluation.map_or(INVALID_KIND, |evaluation| {
            let fails = |it: &Property<'_>| evaluation.outcome(it.id()).is_ok_and(|it| it.verdict() == Some(false));
            let set: Vec<usize> = (0..self.requirements.len()).filter(|&it| fails(&self.requirements[it])).collect();
            if set.is_empty() {
                return 0;
            }
            let position = self.sets.iter().position(|known| *known == set).unwrap_or(self.sets.len());
            if position == self.sets.len() && position < FAILS.len() - 1 {
                self.sets.push(set);
            }
            INVALID_KIND + 1 + position as u8
        });
        self.kinds.push(kind);
    }

    /// Each side comes with its values, which rise.
    pub fn draw(&self, sides: [(Across<'_>, &[f64]); 2]) -> String {
        let ([(across, xs), (up, ys)], mut svg, top) = (sides, Svg::default(), 34.0);
        let range = |values: &[f64]| [values[0], values[values.len() - 1]];
        let y = Axis::across(&up, range(ys), [top + SIZE[1], top], 40.0);
        let left = y.widest_label() + 44.0;
        let (x, width) = (Axis::across(&across, range(xs), [left, left + SIZE[0]], 64.0), left + SIZE[0] + 40.0);
        svg.text(HEADING, [left, top - 12.0], "Where the requirements hold");
        let mut shapes = vec![String::new(); FAILS.len() + 2];
        let (columns, rows) = (cells(&x, xs), cells(&y, ys));
        for (points, [from, to]) in &columns {
            let kind = |rows: &std::ops::Range<usize>| {
                points.clone().flat_map(|column| &self.kinds[column * ys.len()..][rows.clone()]).max().copied()
            };
            let column: Vec<_> = rows.iter().map(|(rows, page)| (kind(rows).unwrap_or_default(), page)).collect();
            for run in column.chunk_by(|a, b| a.0 == b.0) {
                shapes[usize::from(run[0].0)] += &svg::rectangle([*from, run[run.len() - 1].1[1]], [*to, run[0].1[0]]);
            }
        }
        let styles = || [HOLDS, INVALID].into_iter().chain(FAILS).zip(&shapes);
        svg.group(r#"shape-rendering="crispEdges""#, |svg| styles().for_each(|(style, data)| svg.path(style, data)));
        frame(&mut svg, &x, &y);
        let mut baseline = y.page[0] + 36.0;
        svg.text(CENTRED, [left + SIZE[0] / 2.0, baseline], &svg::fitted(across.name, SIZE[0]));
        svg.group(&format!(r#"transform="translate(22 {}) rotate(-90)""#, top + SIZE[1] / 2.0), |svg| {
            svg.text(CENTRED, [0.0; 2], &svg::fitted(up.name, SIZE[1]));
        });
        baseline += 8.0;
        for (kind, (Style(_, look), _)) in styles().enumerate().filter(|(_, (_, data))| !data.is_empty()) {
            baseline += LINE;
            svg.path(Style("key", look), &svg::rectangle([left, baseline - 10.0], [left + 16.0, baseline + 2.0]));
            svg.text(LEFT, [left + 22.0, baseline], &svg::fitted(&self.meaning(kind), SIZE[0]));
        }
        baseline += 6.0;
        let mut named = self.requirements.iter().filter_map(|it| Some((it.name()?, it.text())));
        for (name, text) in named.by_ref().take(12) {
            baseline += LINE;
            svg.text(REMARK, [left, baseline], &svg::fitted(&format!("{name}: {text}"), SIZE[0]));
        }
        let more = named.count();
        if more > 0 {
            baseline += LINE;
            svg.text(REMARK, [left, baseline], &format!("and {more} more"));
        }
        svg.finish([width, baseline + 12.0])
    }

    fn meaning(&self, kind: usize) -> String {
        match kind.checked_sub(2).map(|position| self.sets.get(position)) {
            None => ["all hold", "invalid input"][kind].to_owned(),
            Some(None) => "violated: some other set".to_owned(),
            Some(Some(set)) => {
                let titles: Vec<&str> = set.iter().map(|&it| title(&self.requirements[it])).collect();
                format!("violated: {}", titles.join(", "))
            }
        }
    }
}

/// The points of each cell along a side, and where it starts and ends on the page.
fn cells(axis: &Axis, values: &[f64]) -> Vec<(std::ops::Range<usize>, [f64; 2])> {
    let border = |index: usize| match index {
        0 => axis.page[0],
        _ => values.get(index).map_or(axis.page[1], |value| axis.place(value.midpoint(values[index - 1]))),
    };
    let stride = values.len().div_ceil(MAX_CELLS);
    let points = (0..values.len()).step_by(stride).map(|start| start..values.len().min(start + stride));
    points.map(|points| (points.clone(), [points.start, points.end].map(border))).collect()
}
