//! The solid inside a closed surface, by the divergence theorem.

use meshwright_mesh_core::{
    ComponentOptions, Contact, Mesh, SurfaceTopology, Vector, element_components,
};
use rayon::prelude::*;

use super::{mass::Mass, nesting::depths};
use crate::{Error, quadrature::samples, unit_frame::UnitFrame};

/// What a closed surface holds.
pub(super) struct Enclosed {
    pub(super) mass: Mass,
    /// The faces point into the solid.
    pub(super) inside_out: bool,
    /// How many closed parts were found to reach into another.
    pub(super) overlaps: usize,
}

/// The inside of the surface elements of a mesh without solids.
pub(super) fn enclosed(
    mesh: &Mesh,
    topology: &SurfaceTopology,
    frame: &UnitFrame,
) -> Result<Enclosed, Error> {
    check_closed(mesh, topology)?;
    let mut options = ComponentOptions::default();
    options.contact = Contact::Edge;
    options.barriers = (0..)
        .zip(mesh.elements().types())
        .filter_map(|(index, it)| (it.dimension() < 2).then_some(index))
        .collect();
    let parts = element_components(mesh, &options)?;
    let masses: Vec<Mass> = (0..parts.len())
        .into_par_iter()
        .map(|part| inside_part(mesh, &parts[part], frame))
        .collect();

    // The largest part cannot be a cavity, so it says which way is out.
    let larger = |a: f64, b: f64| if b.abs() > a.abs() { b } else { a };
    let outward = masses.iter().map(|it| it.amount).fold(0.0, larger).signum();
    let signs: Vec<f64> = masses.iter().map(|it| it.amount.signum()).collect();
    let mut overlaps = 0;
    for (part, depth) in depths(mesh, &parts, &signs, frame).into_iter().enumerate() {
        let (amount, is_inside) = (masses[part].amount * outward, depth * outward > 0.0);
        if amount < 0.0 && !is_inside {
            let element = parts[part][0];
            return Err(Error::InvertedPart { element });
        }
        overlaps += usize::from(amount > 0.0 && is_inside);
    }
    Ok(Enclosed {
        mass: masses.into_iter().sum::<Mass>().abs(),
        inside_out: outward < 0.0,
        overlaps,
    })
}

fn check_closed(mesh: &Mesh, topology: &SurfaceTopology) -> Result<(), Error> {
    if mesh.dimension() < 2 {
        return Err(Error::NoFaces);
    }
    if let Some(&example) = topology.boundary_edges.first() {
        let edges = topology.boundary_edges.len();
        return Err(Error::OpenSurface { edges, example });
    }
    if let Some(&example) = topology.non_manifold_edges.first()
        && !topology.closed
    {
        let edges = topology.non_manifold_edges.len();
        return Err(Error::BranchingSurface { edges, example });
    }
    if let Some(&example) = topology.inconsistent_edges.first() {
        let edges = topology.inconsistent_edges.len();
        return Err(Error::InconsistentOrientation { edges, example });
    }
    Ok(())
}

/// The signed sum of the cones from one of the part's own nodes to its faces.
fn inside_part(mesh: &Mesh, part: &[u32], frame: &UnitFrame) -> Mass {
    let points = mesh.nodes();
    let apex = points[mesh.elements().connectivity()[part[0] as usize][0] as usize];
    let local_apex = frame.local(&apex);
    let mut area = 0.0;
    let mass: Mass = (part.iter())
        .filter_map(|&element| mesh.elements().get(element as usize))
        .filter(|element| element.element_type.dimension() == 2)
        .flat_map(|face| {
            let first: Vector = (points[face.nodes[0] as usize] - apex) / frame.unit;
            samples(points, face, frame.unit).map(move |it| (first + it.offset, it.area()))
        })
        .map(|(base, base_area)| {
            area += base_area.amax();
            Mass::at(local_apex + base * 0.75, base.dot(&base_area) / 3.0)
        })
        .sum();
    // A sheet with faces on both sides is closed, and the sign of its rounding means nothing.
    if mass.amount.abs() <= area * frame.rounding {
        return Mass::default();
    }
    mass
}
