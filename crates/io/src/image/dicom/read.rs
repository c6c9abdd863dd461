use std::{
    collections::BTreeMap,
    sync::atomic::{AtomicU64, Ordering},
};

use dicom_dictionary_std::{tags, uids};
use meshwright_image::{Grid, Image, LengthUnit, Samples};
use rayon::prelude::*;

use super::{
    file::{DicomFile, with_file},
    pixels::{Pixels, has_pixels},
    slice::{Series, Slice, has_image_type, slices},
    stack::arrange,
};
use crate::{
    Error,
    error::Result,
    image::{ImageReadOptions, PatientAxes, folder::list, read::Source, samples::rescale},
};

/// A file that has pixels.
struct Entry {
    name: String,
    bytes: u64,
    series: Series,
    is_localizer: bool,
    /// A file that cannot be read matters only if its series is the one chosen.
    slices: Result<Vec<Slice>>,
}

pub(in crate::image) fn read(
    sources: &[Source],
    options: &ImageReadOptions,
    warnings: &mut Vec<String>,
) -> Result<Image> {
    let mut entries = survey(sources, options, warnings)?;
    choose_series(&mut entries, options.series.as_deref())?;
    if !entries.iter().all(|entry| entry.is_localizer) {
        let scouts: Vec<_> = entries
            .extract_if(.., |entry| entry.is_localizer)
            .map(|entry| entry.name)
            .collect();
        if !scouts.is_empty() {
            warnings.push(format!("left out localizer images: {}", list(&scouts)));
        }
    }
    let bytes = entries.iter().map(|entry| entry.bytes).sum();
    let mut slices = Vec::new();
    for entry in entries {
        slices.extend(entry.slices?);
    }

    let placement = PatientAxes::Lps.change_to(options.patient_axes)?
        * arrange(&mut slices, options, warnings)?;
    let form = slices[0].form;
    let grid =
        Grid::new([form.width, form.height, slices.len()], placement).map_err(Error::invalid)?;
    let mut samples = form.stored.allocate(&grid, bytes, &options.limits)?;
    decode(sources, &slices, &mut samples, options)?;
    if cfg!(target_endian = "big") {
        samples.swap_bytes();
    }
    let image = form.stored.into_image(
        grid.with_unit(Some(LengthUnit::Millimeter)),
        samples,
        warnings,
    )?;
    rescale(
        image,
        &slices.iter().map(|slice| slice.rescale).collect::<Vec<_>>(),
    )
}

/// The files that have pixels, of which there is at least one.
fn survey(
    sources: &[Source],
    options: &ImageReadOptions,
    warnings: &mut Vec<String>,
) -> Result<Vec<Entry>> {
    let done = AtomicU64::new(0);
    let found = sources.par_iter().enumerate().map(|(index, &source)| {
        options.progress.report(
            "listing slices",
            done.fetch_add(1, Ordering::Relaxed),
            sources.len() as u64,
        )?;
        with_file(source, &options.limits, |file| entry(file, index, source))
    });
    let (mut entries, mut others) = (Vec::new(), Vec::new());
    for (found, source) in found.collect::<Vec<_>>().into_iter().zip(sources) {
        match found? {
            Some(entry) => entries.push(entry),
            None => others.push(source.name()),
        }
    }
    if entries.is_empty() {
        return Err(Error::invalid(format!(
            "there are no pixels in {}",
            list(&others)
        )));
    }
    if !others.is_empty() {
        warnings.push(format!(
            "left out DICOM files that have no pixels: {}",
            list(&others)
        ));
    }
    Ok(entries)
}

fn entry(file: &DicomFile, index: usize, source: Source) -> Result<Option<Entry>> {
    if !has_pixels(&file.data) {
        // A file that is cut off between two elements looks whole.
        let classes = [
            uids::CT_IMAGE_STORAGE,
            uids::MR_IMAGE_STORAGE,
            uids::POSITRON_EMISSION_TOMOGRAPHY_IMAGE_STORAGE,
        ];
        let is_image =
            classes.contains(&file.class.as_str()) || file.data.get(tags::BITS_ALLOCATED).is_some();
        return if is_image {
            Err(Error::invalid("the file is cut off before its pixels"))
        } else {
            Ok(None)
        };
    }
    Ok(Some(Entry {
        name: source.name(),
        bytes: file.bytes,
        series: Series::of(&file.data),
        is_localizer: has_image_type(&file.data, "LOCALIZER"),
        slices: slices(file, index, &source.name()).map_err(|error| source.name_in(error)),
    }))
}

/// Keeps the files of one series.
fn choose_series(entries: &mut Vec<Entry>, wanted: Option<&str>) -> Result<()> {
    let mut all: Vec<_> = entries.iter().map(|entry| entry.series.clone()).collect();
    all.sort();
    let all: Vec<_> = all.chunk_by(Series::is_same).collect();
    let is_wanted = |series: &Series| {
        let names = [&series.number, &series.uid, &series.description];
        wanted.is_none_or(|wanted| names.iter().any(|name| *name == wanted))
    };
    let matching: Vec<_> = all
        .iter()
        .filter(|files| files.iter().any(is_wanted))
        .collect();
    if let [chosen] = matching[..] {
        entries.retain(|entry| entry.series.is_same(&chosen[0]));
        return Ok(());
    }
    let describe = |files: &&[Series]| {
        let Series {
            number,
            uid,
            description,
        } = &files[0];
        format!(
            "{number} \"{description}\" ({} files, UID {uid})",
            files.len()
        )
    };
    let fault = match wanted {
        None => format!("it holds {} series", all.len()),
        Some(wanted) => format!("{} series match \"{wanted}\"", matching.len()),
    };
    let choices: Vec<_> = all.iter().map(describe).collect();
    Err(Error::invalid(format!(
        "{fault}; choose a series by number, description or UID: {}",
        choices.join(", ")
    )))
}

/// Reads each file once more, for its pixels, so that no more than a few are in memory at once.
fn decode(
    sources: &[Source],
    slices: &[Slice],
    samples: &mut Samples,
    options: &ImageReadOptions,
) -> Result<()> {
    let mut by_file = BTreeMap::<usize, Vec<_>>::new();
    for (slice, target) in slices
        .iter()
        .zip(samples.as_bytes_mut().chunks_mut(slices[0].form.bytes()))
    {
        by_file
            .entry(slice.file)
            .or_default()
            .push((slice.frame, target));
    }
    let done = AtomicU64::new(0);
    let outcomes = by_file.into_par_iter().map(|(file, frames)| {
        with_file(sources[file], &options.limits, |file| {
            let pixels = Pixels::new(file)?;
            let outcomes = frames.into_par_iter().map(|(frame, target)| {
                options.progress.report(
                    "reading",
                    done.fetch_add(1, Ordering::Relaxed),
                    slices.len() as u64,
                )?;
                pixels.read(frame, target)
            });
            outcomes.find_first(Result::is_err).unwrap_or(Ok(()))
        })
    });
    outcomes.find_first(Result::is_err).unwrap_or(Ok(()))
}
