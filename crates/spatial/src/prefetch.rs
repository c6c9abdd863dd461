use fearless_simd::Simd;

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn prefetch_line(sse2: Sse2, line: *const i8) {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(line);
    }
);

/// Asks the processor to fetch a value into its cache, where there is a way to ask. The pointer is
/// never read through, so it may dangle.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub(crate) fn prefetch<S: Simd, T>(simd: S, value: *const T) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = simd.level().as_sse2() {
        const LINE: usize = 64;
        let start = value.cast::<i8>();
        for line in 0..size_of::<T>().div_ceil(LINE) {
            prefetch_line(sse2, start.wrapping_add(line * LINE));
        }
        if align_of::<T>() < LINE {
            prefetch_line(sse2, start.wrapping_add(size_of::<T>() - 1));
        }
    }
}
