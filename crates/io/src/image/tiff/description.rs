//! What the first page's description says of the whole stack.

use meshwright_image::LengthUnit;

use crate::{Error, error::Result};

/// The first name of each unit is the one that is written.
const UNIT_NAMES: [(LengthUnit, &[&str]); 6] = [
    (LengthUnit::Meter, &["m", "meter", "metre"]),
    (LengthUnit::Centimeter, &["cm", "centimeter"]),
    (LengthUnit::Millimeter, &["mm", "millimeter"]),
    (
        LengthUnit::Micrometer,
        &[
            "micron",
            "um",
            "µm",
            "μm",
            "\\u00b5m",
            "&#181;m",
            "microns",
            "micrometer",
        ],
    ),
    (LengthUnit::Nanometer, &["nm", "nanometer"]),
    (LengthUnit::Inch, &["inch", "in", "inches"]),
];

/// ImageJ takes a resolution only when there is a unit.
pub(super) fn unit_name(unit: Option<LengthUnit>) -> &'static str {
    let found = UNIT_NAMES.iter().find(|(known, _)| Some(*known) == unit);
    found.map_or("pixel", |(_, names)| names[0])
}

fn parse_unit(name: &str) -> Option<LengthUnit> {
    let name = name.trim().to_lowercase();
    let found = UNIT_NAMES
        .iter()
        .find(|(_, names)| names.contains(&name.as_str()));
    found.map(|&(unit, _)| unit)
}

/// One of the axes along which the pages run.
#[derive(Clone, Copy)]
pub(super) struct PageAxis {
    pub(super) is_depth: bool,
    pub(super) len: usize,
}

#[derive(Default)]
pub(super) struct Description {
    /// The fastest first. Empty if nothing is said of them.
    pub(super) page_axes: Vec<PageAxis>,
    /// ImageJ stores the pages end to end, and above 4 GiB lists only the first.
    pub(super) is_imagej: bool,
    pub(super) spacing: [Option<f64>; 3],
    /// The voxel coordinates of the physical origin.
    pub(super) origin: [f64; 3],
    pub(super) unit: Option<LengthUnit>,
}

impl Description {
    /// `pixel_size` is the inverse of the resolution tags. Only ImageJ's can be trusted: other
    /// programs put 72 or 300 dots to the inch there, whatever they scanned.
    pub(super) fn parse(text: &str, pixel_size: [Option<f64>; 2]) -> Result<Self> {
        if text.starts_with("ImageJ=") {
            return Self::imagej(text, pixel_size);
        }
        if let Some((_, pixels)) = text
            .split_once("<Pixels ")
            .filter(|_| text.contains("<OME"))
        {
            return Self::ome(pixels.split('>').next().unwrap_or_default());
        }
        // Python's tifffile notes the shape of the array.
        let json: serde_json::Value = serde_json::from_str(text).unwrap_or_default();
        let shape: Vec<usize> = serde_json::from_value(json["shape"].clone()).unwrap_or_default();
        let sides = shape
            .iter()
            .rev()
            .skip(2)
            .filter(|&&len| len > 1)
            .enumerate();
        let page_axes: Vec<_> = sides
            .map(|(axis, &len)| PageAxis {
                is_depth: axis == 0,
                len,
            })
            .collect();
        // A short last side is one of colours or channels, which are not pages.
        let has_channels = shape.len() > 2 && shape.last().is_some_and(|&len| len <= 4);
        Ok(Self {
            page_axes: if has_channels { Vec::new() } else { page_axes },
            ..Self::default()
        })
    }

    fn imagej(text: &str, [width, height]: [Option<f64>; 2]) -> Result<Self> {
        let value = |key: &str| {
            text.lines()
                .find_map(|line| line.strip_prefix(key)?.strip_prefix('='))
        };
        let number = |key: &str| parse_number(key, value(key));
        let unit = value("unit").and_then(parse_unit);
        check_one_unit(unit, ["yunit", "zunit"].map(value))?;
        let mut page_axes = Vec::new();
        for key in ["channels", "slices", "frames"] {
            page_axes.extend(number(key)?.map(|len| PageAxis {
                is_depth: key == "slices",
                len: len as usize,
            }));
        }
        if page_axes.is_empty() {
            page_axes.extend(number("images")?.map(|len| PageAxis {
                is_depth: true,
                len: len as usize,
            }));
        }
        // ImageJ leaves out a spacing of 1.
        let depth = number("spacing")?
            .map(f64::abs)
            .filter(|&depth| depth > 0.0);
        let depth = depth.or(value("unit").and(value("images")).map(|_| 1.0));
        let is_calibrated =
            value("unit").is_some() || depth.is_some() || width.is_some_and(|width| width != 1.0);
        let [x, y, z] = ["xorigin", "yorigin", "zorigin"].map(number);
        Ok(Self {
            page_axes,
            is_imagej: true,
            spacing: if is_calibrated {
                [width, height, depth]
            } else {
                [None; 3]
            },
            origin: [x?, y?, z?].map(Option::unwrap_or_default),
            unit,
        })
    }

    fn ome(attributes: &str) -> Result<Self> {
        let attributes = format!(" {attributes}");
        let value = |key: &str| {
            attributes
                .split_once(&format!(" {key}=\""))?
                .1
                .split('"')
                .next()
        };
        let number = |key: &str| parse_number(key, value(key));
        let mut page_axes = Vec::new();
        for axis in value("DimensionOrder")
            .unwrap_or("XYZCT")
            .chars()
            .skip(2)
            .take(3)
        {
            let len = number(&format!("Size{axis}"))?;
            page_axes.extend(len.map(|len| PageAxis {
                is_depth: axis == 'Z',
                len: len as usize,
            }));
        }
        let [x, y, z] = ["PhysicalSizeX", "PhysicalSizeY", "PhysicalSizeZ"].map(number);
        let spacing = [x?, y?, z?];
        let [x_unit, y_unit, z_unit] = [0, 1, 2].map(|axis| {
            let key = format!("PhysicalSize{}Unit", ["X", "Y", "Z"][axis]);
            spacing[axis].map(|_| value(&key).unwrap_or("µm"))
        });
        let unit = x_unit.and_then(parse_unit);
        check_one_unit(unit, [y_unit, z_unit])?;
        Ok(Self {
            page_axes,
            spacing,
            unit,
            ..Self::default()
        })
    }
}

fn parse_number(key: &str, value: Option<&str>) -> Result<Option<f64>> {
    let parse = |text: &str| {
        let number = text
            .trim()
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| Error::invalid(format!("its description gives {key} as {text:?}")))
    };
    value.map(parse).transpose()
}

fn check_one_unit(unit: Option<LengthUnit>, others: [Option<&str>; 2]) -> Result<()> {
    match others
        .into_iter()
        .flatten()
        .find(|name| parse_unit(name) != unit)
    {
        Some(name) => Err(Error::invalid(format!(
            "its axes have different units, {} and {name}",
            unit_name(unit)
        ))),
        None => Ok(()),
    }
}
