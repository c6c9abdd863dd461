//! From a field to the colour at a spot of a mesh.

use meshwright_mesh_core::{Field, FieldKind, Location, Mesh};

use crate::{
    ColorMap, DrawOptions, Error,
    color::{CLAY, MISSING, Rgb, Scale, span},
    page::Legend,
};

/// Turns the components at one node or element into a number.
type Reduction = dyn Fn(&[f64]) -> f64;

/// What a field shows at each node or element: one number, or a colour.
pub(crate) struct Values {
    location: Location,
    title: String,
    kind: FieldKind,
    /// NaN where nothing is known, and at unused nodes. For a colour, its components' sum.
    pub(crate) numbers: Vec<f64>,
    colors: Option<Vec<[f64; 3]>>,
}

impl Values {
    /// Reads `field` as one of `kind`, which must suit its number of components.
    pub(crate) fn new(
        mesh: &Mesh,
        (location, field): (Location, &Field),
        kind: FieldKind,
        component: Option<usize>,
    ) -> Result<Self, Error> {
        let (name, components) = (field.name(), field.components());
        let (suffix, number): (String, &Reduction) = match (component, kind) {
            (Some(index), _) if index >= components => {
                let reason = format!("must be below {components} for \"{name}\", not {index}");
                return Err(Error::argument("component", reason));
            }
            (Some(index), _) => (format!(", component {index}"), &move |row| row[index]),
            (None, FieldKind::Color) => (String::new(), &|row| row.iter().sum()),
            (None, _) if components == 1 => (String::new(), &|row| row[0]),
            (None, FieldKind::Label) => (", component 0".to_owned(), &|row| row[0]),
            (None, FieldKind::Tensor) => (", von Mises".to_owned(), &von_mises),
            (None, _) => (", magnitude".to_owned(), &length),
        };
        let mut numbers: Vec<f64> = field.rows().map(number).collect();
        if location == Location::Node && !mesh.elements().is_empty() {
            let unused = numbers
                .iter_mut()
                .zip(mesh.used_nodes())
                .filter(|node| !node.1);
            unused.for_each(|(number, _)| *number = f64::NAN);
        }
        let rgb = |row: &[f64]| row.first_chunk().copied().unwrap_or([row[0]; 3]);
        let is_color = kind == FieldKind::Color && component.is_none();
        Ok(Self {
            location,
            title: format!("{name}{suffix}"),
            kind,
            numbers,
            colors: is_color.then(|| field.rows().map(rgb).collect()),
        })
    }

    /// The field that `options` name, if they name one.
    pub(crate) fn chosen(mesh: &Mesh, options: &DrawOptions) -> Result<Option<Self>, Error> {
        let Some(name) = &options.field else {
            return options.refuse_component().map(|()| None);
        };
        let found = mesh.find_field(name)?;
        Self::new(mesh, found, found.1.kind(), options.component).map(Some)
    }
}

fn length(row: &[f64]) -> f64 {
    row.iter().fold(0.0, |length, &x| length.hypot(x))
}

fn von_mises(row: &[f64]) -> f64 {
    let [xx, yy, zz, xy, yz, xz] = match *row {
        [xx, xy, xz, yx, yy, yz, zx, zy, zz] => [
            xx,
            yy,
            zz,
            xy.midpoint(yx),
            yz.midpoint(zy),
            xz.midpoint(zx),
        ],
        _ => row.first_chunk().copied().unwrap_or([f64::NAN; 6]),
    };
    let (normal, shear) = (length(&[xx - yy, yy - zz, zz - xx]), length(&[xy, yz, xz]));
    length(&[normal * 0.5f64.sqrt(), shear * 3f64.sqrt()])
}

/// The rule that the meshes of one picture share for their colours.
pub(crate) enum Coloring {
    /// There is no field, or it holds colours.
    Own,
    Scale(Scale),
    /// A colour for each of a few labels, which are in rising order.
    Labels(Vec<f64>),
}

impl Coloring {
    pub(crate) fn of(fields: &[&Values], options: &DrawOptions) -> Self {
        let Some(first) = fields.first().filter(|values| values.colors.is_none()) else {
            return Self::Own;
        };
        let numbers = || {
            fields
                .iter()
                .flat_map(|values| values.numbers.iter().copied())
        };
        let wants_scale = options.range.is_some() || options.color_map.is_some();
        if first.kind == FieldKind::Label
            && !wants_scale
            && let Some(labels) = few_labels(numbers())
        {
            return Self::Labels(labels);
        }
        let data = span(numbers());
        let is_signed_deviation = first.title.to_lowercase().contains("deviation")
            && data.is_some_and(|[min, _]| min < 0.0);
        let map = if is_signed_deviation {
            ColorMap::Diverging
        } else {
            ColorMap::Viridis
        };
        Self::Scale(Scale::new(data, map, options))
    }

    pub(crate) fn legend(&self, values: Option<&Values>) -> Legend<'_> {
        let mut legend = Legend {
            title: values.map(|values| values.title.clone()),
            ..Legend::default()
        };
        match self {
            Self::Own => {}
            Self::Scale(scale) => legend.scale = Some(scale),
            Self::Labels(labels) => {
                legend.swatches.extend(
                    labels
                        .iter()
                        .map(|&label| (self.color(label), label.to_string())),
                );
            }
        }
        legend
    }

    fn color(&self, number: f64) -> Rgb {
        match self {
            Self::Own => CLAY,
            Self::Scale(scale) => scale.color(number),
            Self::Labels(labels) => (labels.iter().position(|&label| label == number))
                .map_or(MISSING, |rank| colorous::TABLEAU10[rank].into_array()),
        }
    }
}

/// The distinct labels, unless there are more of them than colours that are easy to tell apart.
fn few_labels(numbers: impl Iterator<Item = f64>) -> Option<Vec<f64>> {
    let mut labels = Vec::new();
    for number in numbers.filter(|number| number.is_finite()) {
        if !labels.contains(&number) {
            labels.push(number);
        }
        if labels.len() > colorous::TABLEAU10.len() {
            return None;
        }
    }
    labels.sort_by(f64::total_cmp);
    Some(labels)
}

/// How one mesh is coloured.
#[derive(Clone, Copy)]
pub(crate) enum Paint<'a> {
    Plain(Rgb),
    Field(&'a Values, &'a Coloring),
}

impl<'a> Paint<'a> {
    pub(crate) fn new(values: Option<&'a Values>, coloring: &'a Coloring) -> Self {
        values.map_or(Self::Plain(CLAY), |values| Self::Field(values, coloring))
    }

    /// The colour in `element` at the spot that has `weights` on `nodes`. A missing value and a
    /// label each cover the part that is nearest to their node, and are not blended.
    pub(super) fn color(&self, element: u32, nodes: [u32; 3], weights: [f64; 3]) -> Rgb {
        let (values, coloring) = match *self {
            Self::Plain(color) => return color,
            Self::Field(values, coloring) => (values, coloring),
        };
        let rows = match values.location {
            Location::Node => nodes.map(|node| node as usize),
            _ => [element as usize; 3],
        };
        let nearest = (0..3).fold(0, |best, at| {
            if weights[at] > weights[best] {
                at
            } else {
                best
            }
        });
        let at_nearest = values.numbers[rows[nearest]];
        if !at_nearest.is_finite() {
            return MISSING;
        }
        let blend = |value: &dyn Fn(usize) -> f64| {
            let known = (0..3).filter(|&at| values.numbers[rows[at]].is_finite());
            let total: f64 = known.clone().map(|at| weights[at]).sum();
            known
                .map(|at| weights[at] / total * value(rows[at]))
                .sum::<f64>()
        };
        match &values.colors {
            Some(colors) => {
                [0, 1, 2].map(|part| (blend(&|row| colors[row][part]) * 255.0 + 0.5) as u8)
            }
            None if values.kind == FieldKind::Label => coloring.color(at_nearest),
            None => coloring.color(blend(&|row| values.numbers[row])),
        }
    }

    /// Whether a value is missing at `node` of `element`.
    pub(super) fn is_missing(&self, element: u32, node: u32) -> bool {
        let Self::Field(values, _) = self else {
            return false;
        };
        let row = if values.location == Location::Node {
            node
        } else {
            element
        };
        !values.numbers[row as usize].is_finite()
    }
}

#[cfg(test)]
mod tests {
    use super::von_mises;

    #[test]
    fn von_mises_has_its_textbook_values() {
        let near = |row: &[f64], right: f64| (von_mises(row) - right).abs() < 1e-14;
        assert!(near(&[0.0, 5.0, 0.0, 0.0, 0.0, 0.0], 5.0));
        assert!(near(&[4.0, 4.0, 4.0, 0.0, 0.0, 0.0], 0.0));
        assert!(near(
            &[0.0, 0.0, 2.0, 0.0, 0.0, 0.0, 2.0, 0.0, 0.0],
            12f64.sqrt()
        ));
    }
}
