use std::sync::LazyLock;

use fearless_simd::Level;

/// The vector instructions that every meshwright crate uses: the best that the processor has, or
/// those that the build assumes if the environment variable `MESHWRIGHT_SIMD` is `baseline`.
#[doc(hidden)]
#[inline]
pub fn simd_level() -> Level {
    static LEVEL: LazyLock<Level> = LazyLock::new(|| match std::env::var("MESHWRIGHT_SIMD") {
        Ok(choice) if choice.eq_ignore_ascii_case("baseline") => Level::baseline(),
        _ => Level::new(),
    });
    *LEVEL
}
