//! Measures of a whole mesh.

use meshwright_mesh_core::{Mesh, Point, outer_surface, surface_faces, surface_topology};
use serde::{Deserialize, Serialize};

use super::{enclosed::enclosed, mass::Mass};
use crate::{Error, unit_frame::UnitFrame};

/// Everything that [`measure`] finds out.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measures {
    /// As [`area`] gives it.
    pub area: f64,
    /// As [`volume`] gives it, if there is one.
    pub volume: Option<f64>,
    /// Why there is no volume.
    pub no_volume_reason: Option<String>,
    /// Whether the surface, or the solids' outside, has no rim.
    pub closed: bool,
    /// Whether neighbouring faces of it agree about which side is out.
    pub oriented: bool,
    /// The solid elements with a negative volume, in rising order.
    pub inverted_elements: Vec<u32>,
    /// As [`center_of_mass`] gives it.
    pub center_of_mass: Option<Point>,
    /// Inverted elements, a surface that is inside out, and closed parts that overlap.
    pub warnings: Vec<String>,
}

/// The area, volume and centre of mass of any mesh, and what is wrong with it.
pub fn measure(mesh: &Mesh) -> Measures {
    let frame = UnitFrame::of_mesh(mesh);
    let (topology, surface) = rayon::join(|| surface_topology(mesh), || surface_mass(mesh, &frame));
    let (mut inverted_elements, mut warnings) = (Vec::new(), Vec::new());
    let body = if mesh.dimension() == 3 {
        let solids = Mass::of_each(mesh.nodes(), mesh.elements(), 3, &frame);
        inverted_elements = inverted(mesh, &solids, &frame);
        warnings.extend(inverted_elements.first().map(|first| {
            format!(
                "inverted elements: {}, starting with element {first}; each adds its size to the \
                 volume",
                inverted_elements.len()
            )
        }));
        Ok(solids.into_iter().map(Mass::abs).sum())
    } else {
        enclosed(mesh, &topology, &frame).map(|inside| {
            if inside.inside_out {
                warnings.push("the surface is inside out: its faces point inward".to_owned());
            }
            if inside.overlaps > 0 {
                warnings.push(format!(
                    "closed parts that reach into others: at least {}; the volume that they share \
                     is counted twice",
                    inside.overlaps
                ));
            }
            inside.mass
        })
    };
    let center_of_mass = (body.as_ref().ok())
        .and_then(|body| body.center(&frame))
        .or_else(|| surface.center(&frame))
        .or_else(|| center_of_lines_or_nodes(mesh, &frame));
    let volume = body.and_then(|body| in_world(body, &frame));
    Measures {
        area: frame.world_area(surface.amount),
        no_volume_reason: volume.as_ref().err().map(Error::to_string),
        volume: volume.ok(),
        closed: topology.closed,
        oriented: topology.oriented,
        inverted_elements,
        center_of_mass,
        warnings,
    }
}

/// The area of the surface elements and of the solids' outside. Curved faces count as curved.
pub fn area(mesh: &Mesh) -> f64 {
    let frame = UnitFrame::of_mesh(mesh);
    frame.world_area(surface_mass(mesh, &frame).amount)
}

/// The volume of the solid elements, or the [`enclosed_volume`] of a mesh that has none.
///
/// An inverted element adds its size, and does not cancel the others; [`measure`] lists them.
pub fn volume(mesh: &Mesh) -> Result<f64, Error> {
    if mesh.dimension() < 3 {
        return enclosed_volume(mesh);
    }
    let frame = UnitFrame::of_mesh(mesh);
    let solids = Mass::of_each(mesh.nodes(), mesh.elements(), 3, &frame);
    in_world(solids.into_iter().map(Mass::abs).sum(), &frame)
}

/// The volume inside the surface elements and the solids' outside, without its cavities.
///
/// It is never negative, even if all faces point inward. Fails, and says where, if the surface is
/// open or not consistently oriented.
pub fn enclosed_volume(mesh: &Mesh) -> Result<f64, Error> {
    let topology = surface_topology(mesh);
    let frame = UnitFrame::of_mesh(mesh);
    let inside = if mesh.dimension() == 3 {
        let outside = outer_surface(mesh);
        enclosed(&outside.mesh, &topology, &frame).map_err(|error| match error {
            Error::InvertedPart { element } => Error::InvertedPart {
                element: outside.elements.old_from_new[element as usize],
            },
            other => other,
        })
    } else {
        enclosed(mesh, &topology, &frame)
    };
    in_world(inside?.mass, &frame)
}

/// The centre of mass at uniform density: of the [`volume`] if there is one, or else of the
/// [`area`], or else of the lines, or else of the used nodes. `None` if there are no nodes.
pub fn center_of_mass(mesh: &Mesh) -> Option<Point> {
    measure(mesh).center_of_mass
}

fn in_world(body: Mass, frame: &UnitFrame) -> Result<f64, Error> {
    Error::check_range("volume", frame.world_volume(body.amount))
}

fn surface_mass(mesh: &Mesh, frame: &UnitFrame) -> Mass {
    let masses = match mesh.dimension() {
        3 => Mass::of_each(mesh.nodes(), &surface_faces(mesh).faces, 2, frame),
        _ => Mass::of_each(mesh.nodes(), mesh.elements(), 2, frame),
    };
    masses.into_iter().sum()
}

fn center_of_lines_or_nodes(mesh: &Mesh, frame: &UnitFrame) -> Option<Point> {
    let lines = Mass::of_each(mesh.nodes(), mesh.elements(), 1, frame);
    lines.into_iter().sum::<Mass>().center(frame).or_else(|| {
        let points = mesh.used_points();
        let masses = points.iter().map(|point| Mass::at(frame.local(point), 1.0));
        masses.sum::<Mass>().center(frame)
    })
}

/// The solids whose volume is further below zero than rounding can take a flat one.
fn inverted(mesh: &Mesh, solids: &[Mass], frame: &UnitFrame) -> Vec<u32> {
    let is_inverted = |index: usize| {
        let nodes = mesh.elements().connectivity()[index].iter();
        let size = UnitFrame::around(nodes.map(|&node| &mesh.nodes()[node as usize])).unit;
        solids[index].amount < -16.0 * frame.rounding * (size / frame.unit).powi(2)
    };
    (0..solids.len())
        .filter(|&index| solids[index].amount < 0.0 && is_inverted(index))
        .map(|index| index as u32)
        .collect()
}
