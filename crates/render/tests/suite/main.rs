//! Pictures against what their pixels must show.

mod images;
mod jobs;
mod meshes;

use meshwright_mesh_core::{ElementType, Field, Location, Mesh, Point};
use meshwright_render::{DrawOptions, Picture};
use meshwright_testkit::block;

type Rgb = [u8; 3];

/// The ends and the middle of viridis, as Matplotlib lists them.
const VIRIDIS: [Rgb; 3] = [[68, 1, 84], [33, 145, 140], [253, 231, 37]];
const MAGENTA: Rgb = [255, 64, 224];
const WIDTH: usize = 300;

fn small() -> DrawOptions {
    let mut options = DrawOptions::default();
    options.width = WIDTH as u32;
    options
}

fn showing(field: &str) -> DrawOptions {
    let mut options = small();
    options.field = Some(field.to_owned());
    options
}

/// The unit square in the plane z = 0.
fn square() -> Mesh {
    block(ElementType::Quad4, [10, 10, 1], [1.0, 1.0, 0.0])
}

fn with_field(mut mesh: Mesh, name: &str, value: impl Fn(&Point) -> f64) -> Mesh {
    let field = Field::scalar(name, mesh.nodes().iter().map(value).collect());
    mesh.insert_field(Location::Node, field).unwrap();
    mesh
}

/// Whether `seen` is `color`, in light or in shade.
fn is_shade_of(seen: Rgb, color: Rgb) -> bool {
    let sum = |rgb: Rgb| rgb.map(f64::from).iter().sum::<f64>();
    let light = sum(seen) / sum(color);
    (0.4..1.1).contains(&light)
        && (0..3).all(|at| (f64::from(seen[at]) - light * f64::from(color[at])).abs() < 8.0)
}

/// The pixels of one view.
struct Panel(Vec<Vec<Rgb>>);

impl Panel {
    /// The views of a picture without a title, in reading order. White paper lies between them.
    fn all(picture: &Picture, columns: usize) -> Vec<Self> {
        let rows: Vec<&[Rgb]> = picture.pixels().as_chunks().0.chunks(WIDTH).collect();
        let is_paper = |pixel: &Rgb| *pixel == [255; 3];
        let bands = rows
            .split(|row| is_paper(&row[5]))
            .filter(|band| !band.is_empty());
        let mut panels = Vec::new();
        for band in bands {
            let spans: Vec<usize> = (1..WIDTH)
                .filter(|&x| is_paper(&band[0][x]) != is_paper(&band[0][x - 1]))
                .collect();
            assert_eq!(spans.len(), 2 * columns);
            panels.extend(
                spans
                    .chunks(2)
                    .map(|x| Self(band.iter().map(|row| row[x[0]..x[1]].to_vec()).collect())),
            );
        }
        panels
    }

    /// The pixel at shares of the width and of the height, from the top left.
    fn at(&self, right: f64, down: f64) -> Rgb {
        let row = &self.0[(down * self.0.len() as f64) as usize];
        row[(right * row.len() as f64) as usize]
    }

    fn count(&self, color: Rgb) -> usize {
        self.0
            .iter()
            .flatten()
            .filter(|&&seen| is_shade_of(seen, color))
            .count()
    }

    /// The width and the height of what differs from the ground, through the panel's middle.
    fn cross(&self) -> [usize; 2] {
        let (ground, middle) = (self.0[0][0], self.0[0].len() / 2);
        let is_object = |pixel: &&Rgb| pixel[0].abs_diff(ground[0]) > 30;
        // Captions and rulers keep to the top and the bottom.
        let column = self.0[8..self.0.len() - 8].iter().map(|row| &row[middle]);
        [
            self.0[self.0.len() / 2].iter().filter(is_object).count(),
            column.filter(is_object).count(),
        ]
    }
}
