//! The flat parts of a picture: panels in rows, text, and legends.

mod canvas;
mod legend;
mod panel;
mod ticks;

pub(crate) use canvas::Canvas;
pub(crate) use legend::Legend;
pub(crate) use panel::{Layout, Panel};
pub(crate) use ticks::rounded;

use crate::{
    DrawOptions, Picture,
    color::{INK, PAPER},
};
use canvas::Anchor;

/// Sets the title, the rows of panels and the legend below one another.
pub(crate) fn compose(
    panels: Vec<Panel>,
    columns: usize,
    legend: &Legend,
    options: &DrawOptions,
) -> Picture {
    let (width, zoom) = (options.width as usize, options.zoom());
    let gap = panel::gap(options);
    let mut top = gap + options.title.as_ref().map_or(0, |_| (42.0 * zoom) as usize);
    let row_height = |row: &[Panel]| row[0].canvas.height() + gap;
    let bottom = top + panels.chunks(columns).map(row_height).sum::<usize>();
    let mut page = Canvas::new(
        [width, bottom + (legend.height() * zoom) as usize],
        PAPER,
        zoom,
    );
    if let Some(title) = &options.title {
        let title = canvas::shortened(title, 22.0, page.size()[0] - 30.0);
        page.text(
            &title,
            [page.size()[0] / 2.0, 33.0],
            22.0,
            Anchor::Middle,
            INK,
        );
    }
    for row in panels.chunks(columns) {
        let pitch = row[0].canvas.width() + gap;
        let left = (width + gap - columns * pitch) / 2;
        for (column, panel) in row.iter().enumerate() {
            page.paste(&panel.canvas, [left + column * pitch, top]);
        }
        top += row_height(row);
    }
    legend.draw(&mut page, bottom as f32 / zoom);
    page.into_picture()
}
