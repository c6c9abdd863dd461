use std::{
    io::SeekFrom,
    sync::atomic::{AtomicU64, Ordering},
};

use meshwright_image::{Grid, Image, Samples};
use meshwright_mesh_core::Vector;
use nalgebra::Matrix3;
use rayon::prelude::*;

use super::{
    description::Description,
    page::{Form, Pages},
};
use crate::{
    Error,
    error::Result,
    image::{
        ImageReadOptions,
        read::{Source, guarded},
    },
};

/// What a file holds, found without decoding it.
struct Survey {
    bytes: u64,
    form: Form,
    description: Description,
    /// The indices of the pages that are not previews.
    pages: Vec<usize>,
    previews: usize,
    /// Where the first page's pixels start, if they can be read as they are.
    plain_start: Option<u64>,
    is_byte_swapped: bool,
}

pub(in crate::image) fn read(
    sources: &[Source],
    options: &ImageReadOptions,
    warnings: &mut Vec<String>,
) -> Result<Image> {
    let first = survey(sources[0], options)?;
    if first.previews > 0 {
        warnings.push(format!(
            "left out pages that are previews or masks: {}",
            first.previews
        ));
    }
    let (grid, samples) = match sources {
        [source] => read_stack(*source, &first, options, warnings),
        _ => read_slices(sources, &first, options, warnings),
    }?;
    first.form.stored.into_image(grid, samples, warnings)
}

fn survey(source: Source, options: &ImageReadOptions) -> Result<Survey> {
    with_pages(source, options, |mut pages, bytes| {
        let description = pages.description()?;
        let (mut found, mut previews) = (Vec::new(), 0);
        let mut first: Option<(Form, Option<u64>)> = None;
        for index in 0.. {
            options.progress.report("reading", 0, 1)?;
            if pages.is_preview()? {
                previews += 1;
            } else {
                let form = pages.form()?;
                let (usual, _) = *first.get_or_insert((form, pages.plain_start(&form)?));
                if form != usual {
                    return Err(Error::invalid(format!(
                        "page {} has {form}, but the first has {usual}",
                        index + 1
                    )));
                }
                found.push(index);
            }
            if !pages.advance()? {
                break;
            }
        }
        let (form, plain_start) = first.ok_or_else(|| Error::invalid("it holds only previews"))?;
        let is_byte_swapped = pages.is_byte_swapped();
        Ok(Survey {
            bytes,
            form,
            description,
            pages: found,
            previews,
            plain_start,
            is_byte_swapped,
        })
    })
}

fn with_pages<T>(
    source: Source,
    options: &ImageReadOptions,
    read: impl FnOnce(Pages, u64) -> Result<T>,
) -> Result<T> {
    source.with_input(&options.limits, |input, bytes| {
        guarded("TIFF", || read(Pages::open(input, bytes)?, bytes))
    })
}

/// One file, with a page for each slice.
fn read_stack(
    source: Source,
    file: &Survey,
    options: &ImageReadOptions,
    warnings: &mut Vec<String>,
) -> Result<(Grid, Samples)> {
    let axes = &file.description.page_axes;
    let promised = axes
        .iter()
        .fold(1usize, |pages, axis| pages.saturating_mul(axis.len));
    let slice_bytes = file.form.bytes();
    let holds_all = |start: &u64| {
        start.saturating_add(slice_bytes.saturating_mul(promised as u64)) <= file.bytes
    };
    let is_unlisted = file.description.is_imagej && file.pages.len() == 1 && promised > 1;
    let unlisted_start = file
        .plain_start
        .filter(|start| is_unlisted && holds_all(start));
    let count = if unlisted_start.is_some() {
        promised
    } else {
        file.pages.len()
    };
    if !axes.is_empty() && promised != count {
        return Err(Error::invalid(format!(
            "its description promises {promised} pages, but it has {count}"
        )));
    }

    let chosen = choose_pages(&file.description, count, options, warnings)?;
    let grid = grid(file, chosen.len(), options, warnings)?;
    let mut samples = file
        .form
        .stored
        .allocate(&grid, file.bytes, &options.limits)?;
    let slices = chosen
        .iter()
        .zip(samples.as_bytes_mut().chunks_mut(slice_bytes as usize));
    let report = |done: usize| {
        options
            .progress
            .report("reading", done as u64, chosen.len() as u64)
    };
    if let Some(start) = unlisted_start {
        source.with_input(&options.limits, |input, _| {
            slices.enumerate().try_for_each(|(done, (&page, slice))| {
                report(done)?;
                let seek = input.seek(SeekFrom::Start(start + page as u64 * slice_bytes));
                seek.and_then(|_| input.read_exact(slice))
                    .map_err(Error::reading)
            })
        })?;
        if file.is_byte_swapped {
            samples.swap_bytes();
        }
    } else {
        let slices = slices
            .enumerate()
            .map(|(done, (&page, slice))| (done, page, slice));
        with_pages(source, options, |mut pages, _| {
            let mut index = 0;
            for (done, page, slice) in slices {
                report(done)?;
                read_page(&mut pages, &mut index, file, page, slice)?;
            }
            Ok(())
        })?;
    }
    Ok((grid, samples))
}

/// Decodes one of the survey's pages, which lies at or after `index`, where `pages` stands.
fn read_page(
    pages: &mut Pages,
    index: &mut usize,
    file: &Survey,
    page: usize,
    slice: &mut [u8],
) -> Result<()> {
    while *index < file.pages[page] {
        pages.advance()?;
        *index += 1;
    }
    pages.read(*index, &file.form, slice)
}

/// The pages of the volume to read, in order of depth.
fn choose_pages(
    description: &Description,
    count: usize,
    options: &ImageReadOptions,
    warnings: &mut Vec<String>,
) -> Result<Vec<usize>> {
    let mut axes = description.page_axes.clone();
    axes.retain(|axis| axis.len > 1);
    let (stride, depth) = match axes.iter().position(|axis| axis.is_depth) {
        Some(at) => (
            axes[..at].iter().map(|axis| axis.len).product(),
            axes[at].len,
        ),
        None if axes.is_empty() => (1, count),
        // Writers that are given a bare 3D array often call its first axis channels.
        None if axes.len() == 1 && options.volume.is_none() => {
            warnings.push(
                "its pages are marked as channels or time points, and were read as slices"
                    .to_owned(),
            );
            (1, count)
        }
        None => (1, 1),
    };
    let volume = options.choose_volume(count / depth, "channels or time points")?;
    let first = volume % stride + volume / stride * stride * depth;
    Ok((0..depth).map(|k| first + k * stride).collect())
}

/// A file for each slice.
fn read_slices(
    sources: &[Source],
    first: &Survey,
    options: &ImageReadOptions,
    warnings: &mut Vec<String>,
) -> Result<(Grid, Samples)> {
    options.choose_volume(1, "")?;
    let files: Vec<_> = sources
        .par_iter()
        .map(|&source| survey(source, options))
        .collect();
    let files = files.into_iter().collect::<Result<Vec<_>>>()?;
    for (file, source) in files.iter().zip(sources) {
        let (name, form, pages) = (source.name(), file.form, file.pages.len());
        if pages > 1 {
            return Err(Error::invalid(format!(
                "{name} has {pages} pages, but a slice has one; read that file alone"
            )));
        }
        if form != first.form {
            return Err(Error::invalid(format!(
                "{name} has {form}, but {} has {}",
                sources[0].name(),
                first.form
            )));
        }
    }
    let grid = grid(first, files.len(), options, warnings)?;
    let bytes = files.iter().map(|file| file.bytes).sum();
    let mut samples = first.form.stored.allocate(&grid, bytes, &options.limits)?;
    let slices = samples
        .as_bytes_mut()
        .par_chunks_mut(first.form.bytes() as usize);
    let done = AtomicU64::new(0);
    let outcomes = slices
        .zip(sources)
        .zip(&files)
        .map(|((slice, &source), file)| {
            options.progress.report(
                "reading",
                done.fetch_add(1, Ordering::Relaxed),
                files.len() as u64,
            )?;
            with_pages(source, options, |mut pages, _| {
                read_page(&mut pages, &mut 0, file, 0, slice)
            })
        });
    outcomes.find_first(Result::is_err).transpose()?;
    Ok((grid, samples))
}

fn grid(
    file: &Survey,
    depth: usize,
    options: &ImageReadOptions,
    warnings: &mut Vec<String>,
) -> Result<Grid> {
    let Description {
        spacing,
        origin,
        unit,
        ..
    } = file.description;
    let width = spacing[0].unwrap_or(1.0);
    let assumed = match spacing {
        _ if options.spacing.is_some() => None,
        [None, _, None] => Some("it gives no spacing, so 1 was assumed".to_owned()),
        [.., None] if depth > 1 => Some(format!(
            "it gives no distance between slices, so {width} was assumed"
        )),
        _ => None,
    };
    warnings.extend(assumed);
    let spacing = Vector::from(spacing.map(|step| step.unwrap_or(width)));
    let origin = Vector::zeros() - Vector::from(origin).component_mul(&spacing);
    let shape = [file.form.width, file.form.height, depth];
    let grid = Grid::from_parts(shape, spacing, origin.into(), Matrix3::identity());
    Ok(grid.map_err(Error::invalid)?.with_unit(unit))
}
