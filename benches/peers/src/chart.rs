//! The README's chart: how many times as fast as Tantivy each kind of query is.

use std::path::Path;

use anyhow::{Context, Result};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::corpora::Name;
use crate::searches::Speedups;

const COLOURS: [RGBColor; 3] =
    [RGBColor(0, 114, 178), RGBColor(230, 159, 0), RGBColor(0, 158, 115)];

pub fn draw(path: &Path, corpora: &[(Name, Speedups)]) -> Result<()> {
    let kinds = &corpora.first().context("the chart needs the search measurements")?.1;
    let kinds: Vec<_> =
        kinds.iter().map(|&(kind, _)| kind).filter(|k| !k.starts_with("File")).collect();
    let shown = corpora.iter().flat_map(|(_, speedups)| &speedups[..kinds.len()]);
    let top = shown.map(|&(_, speedup)| speedup).fold(1.0, f64::max) * 1.3;

    let root = SVGBackend::new(path, (760, 340)).into_drawing_area();
    root.fill(&WHITE)?;
    let font =
        |size| TextStyle::from(("sans-serif", size)).pos(Pos::new(HPos::Center, VPos::Bottom));
    let mut chart = ChartBuilder::on(&root)
        .caption("Query speed on one thread, as a multiple of Tantivy's", ("sans-serif", 20))
        .margin(12)
        .x_label_area_size(26)
        .y_label_area_size(36)
        .build_cartesian_2d(0.0..kinds.len() as f64, 0.0..top)?;
    let mut mesh = chart.configure_mesh();
    mesh.disable_mesh().x_labels(0).y_labels(6).label_style(("sans-serif", 15));
    mesh.y_label_formatter(&|y| format!("{y:.0}×")).draw()?;

    let width = 0.8 / corpora.len() as f64;
    for (i, ((name, speedups), colour)) in corpora.iter().zip(COLOURS).enumerate() {
        let bars = || (0..kinds.len()).map(|k| (k as f64 + 0.1 + i as f64 * width, speedups[k].1));
        let bar = |(x, y): (f64, f64)| Rectangle::new([(x, 0.0), (x + width, y)], colour.filled());
        (chart.draw_series(bars().map(bar))?.label(name.to_string()))
            .legend(move |(x, y)| Rectangle::new([(x, y - 5), (x + 10, y + 5)], colour.filled()));
        let label =
            |(x, y): (f64, f64)| Text::new(format!("{y:.1}"), (x + width / 2.0, y), font(14));
        chart.draw_series(bars().map(label))?;
    }
    chart.draw_series([PathElement::new([(0.0, 1.0), (kinds.len() as f64, 1.0)], BLACK)])?;
    for (k, kind) in kinds.iter().enumerate() {
        let (x, y) = chart.backend_coord(&(k as f64 + 0.5, 0.0));
        root.draw(&Text::new(*kind, (x, y + 22), font(15)))?;
    }
    let mut legend = chart.configure_series_labels();
    legend.position(SeriesLabelPosition::UpperLeft).label_font(("sans-serif", 15)).draw()?;
    Ok(root.present()?)
}
