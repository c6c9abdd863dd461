//! Large arrays in pages of 2 MB, on Linux. Filling them takes far fewer page faults, and scattered
//! reads far fewer address translations.

use rayon::prelude::*;

/// The values of `iterator`, in huge pages if there are many and the system has them.
pub(crate) fn collect<T: Send>(iterator: impl IndexedParallelIterator<Item = T>) -> Vec<T> {
    let mut values = with_capacity(iterator.len());
    iterator.collect_into_vec(&mut values);
    values
}

/// An empty vector that asks for huge pages.
pub(crate) fn with_capacity<T>(capacity: usize) -> Vec<T> {
    let mut values = Vec::with_capacity(capacity);
    advise(values.spare_capacity_mut());
    values
}

#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "the standard library has no madvise")]
fn advise<T>(memory: &mut [T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = memory.as_mut_ptr().cast::<u8>();
    let skipped = start.addr().wrapping_neg() % HUGE_PAGE;
    let length = size_of_val(memory).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if length > 0 {
        let first_page = start.wrapping_add(skipped).cast();
        // SAFETY: The range lies within `memory`, and this advice changes neither its contents nor
        // its protection. If it is refused, the pages stay small.
        unsafe { libc::madvise(first_page, length, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn advise<T>(_: &mut [T]) {}
