//! Without a prefetch, a turned image is read at the pace of its cache misses.

use fearless_simd::Level;

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn prefetch_line(sse2: Sse2, line: *const i8) {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(line);
    }
);

/// Asks for `values[index]` to be brought into the cache, if there is a way to. Any index will do.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub(super) fn prefetch<T>(level: Level, values: &[T], index: isize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = level.as_sse2() {
        prefetch_line(sse2, values.as_ptr().wrapping_offset(index).cast());
    }
}
