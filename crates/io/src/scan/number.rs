//! Numbers as C, Fortran and people write them.

/// The number that is the whole of `word`.
#[inline]
pub(crate) fn parse_float(word: &[u8]) -> Option<f64> {
    fast_float2::parse(word)
        .ok()
        .or_else(|| parse_unusual(word))
}

/// Fortran's `1.0D+00` and `1.0-100`, the typographic minus, and C libraries' words for NaN.
#[cold]
fn parse_unusual(word: &[u8]) -> Option<f64> {
    let text = str::from_utf8(word).ok().filter(|text| text.len() < 100)?;
    let text = text.replace('−', "-").to_ascii_lowercase();
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(&text);
    let nan_starts = ["nan(", "1.#qnan", "1.#snan", "1.#ind"];
    if nan_starts.iter().any(|nan| unsigned.starts_with(nan)) {
        return Some(f64::NAN);
    }
    if unsigned.starts_with("1.#inf") {
        let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
        return Some(sign * f64::INFINITY);
    }
    let mut text = text.replace('d', "e");
    // Fortran drops the letter only to make room for a third digit.
    if let [.., b'0'..=b'9', b'+' | b'-', _, _, _] = text.as_bytes()
        && text.contains('.')
    {
        text.insert(text.len() - 4, 'e');
    }
    fast_float2::parse(text).ok()
}

/// The whole number that is the whole of `word`. `3.0` and `1e3` count as whole.
#[inline]
pub(crate) fn parse_integer(word: &[u8]) -> Option<i64> {
    match leading_integer(word) {
        Some((value, length)) if length == word.len() => Some(value),
        _ => parse_unusual_integer(word),
    }
}

#[cold]
fn parse_unusual_integer(word: &[u8]) -> Option<i64> {
    str::from_utf8(word).ok()?.parse().ok().or_else(|| {
        let value = parse_float(word)?;
        (value.fract() == 0.0 && value.abs() < 9e15).then_some(value as i64)
    })
}

/// The value and the length of the sign and the up to 18 digits that `bytes` starts with.
#[inline]
pub(crate) fn leading_integer(bytes: &[u8]) -> Option<(i64, usize)> {
    let negative = bytes.first() == Some(&b'-');
    let start = usize::from(negative);
    let (mut value, mut end) = (0, start);
    while let Some(digit @ b'0'..=b'9') = bytes.get(end)
        && end < 18
    {
        value = value * 10 + i64::from(digit - b'0');
        end += 1;
    }
    (end > start).then_some((if negative { -value } else { value }, end))
}
