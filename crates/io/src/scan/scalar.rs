//! The types in which files store numbers.

/// How a run of numbers is stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

/// Evaluates `$body` with `$T` as the Rust type of `$scalar`.
macro_rules! with_type {
    ($scalar:expr, $T:ident => $body:expr) => {
        with_type!($scalar, $T, $body, I8 i8, U8 u8, I16 i16, U16 u16, I32 i32, U32 u32,
            I64 i64, U64 u64, F32 f32, F64 f64)
    };
    ($scalar:expr, $T:ident, $body:expr, $($variant:ident $rust:ty),*) => {
        match $scalar {
            $(Scalar::$variant => {
                type $T = $rust;
                $body
            })*
        }
    };
}

#[allow(clippy::unnecessary_cast, reason = "each cast serves ten types")]
impl Scalar {
    #[inline]
    pub(crate) fn size(self) -> usize {
        with_type!(self, T => size_of::<T>())
    }

    pub(crate) fn is_integer(self) -> bool {
        !matches!(self, Self::F32 | Self::F64)
    }

    /// The number that `bytes` starts with, or `None` if they are too few.
    #[inline(always)]
    pub(crate) fn first(self, bytes: &[u8], encoding: Encoding) -> Option<f64> {
        with_type!(self, T => {
            let bytes = *bytes.first_chunk()?;
            Some(match encoding {
                Encoding::BigEndian => T::from_be_bytes(bytes) as f64,
                _ => T::from_le_bytes(bytes) as f64,
            })
        })
    }

    /// Fills `values` with the numbers that `bytes` starts with.
    pub(crate) fn decode(self, bytes: &[u8], encoding: Encoding, values: &mut [f64]) {
        with_type!(self, T => {
            let pairs = values.iter_mut().zip(bytes.as_chunks().0);
            match encoding {
                Encoding::BigEndian => pairs.for_each(|(x, &bytes)| *x = T::from_be_bytes(bytes) as f64),
                _ => pairs.for_each(|(x, &bytes)| *x = T::from_le_bytes(bytes) as f64),
            }
        })
    }

    /// Appends `value`, which the type must be able to hold. As text, a blank follows it.
    #[inline(always)]
    pub(crate) fn put(self, value: f64, encoding: Encoding, bytes: &mut Vec<u8>) {
        match encoding {
            Encoding::LittleEndian => {
                with_type!(self, T => bytes.extend((value as T).to_le_bytes()))
            }
            Encoding::BigEndian => with_type!(self, T => bytes.extend((value as T).to_be_bytes())),
            Encoding::Text => self.put_text(value, bytes),
        }
    }

    fn put_text(self, value: f64, bytes: &mut Vec<u8>) {
        if self.is_integer() {
            bytes.extend(itoa::Buffer::new().format(value as i64).as_bytes());
        } else if value.is_nan() {
            bytes.extend(b"nan");
        } else {
            bytes.extend(zmij::Buffer::new().format(value).as_bytes());
        }
        bytes.push(b' ');
    }
}

impl Encoding {
    /// Ends a row of text in place of its last blank. Binary rows have no end.
    #[inline]
    pub(crate) fn end_row(self, bytes: &mut Vec<u8>) {
        if self == Self::Text {
            bytes.pop_if(|last| *last == b' ');
            bytes.push(b'\n');
        }
    }

    /// Appends `values` as one row.
    #[inline]
    pub(crate) fn put_row(
        self,
        scalar: Scalar,
        values: impl IntoIterator<Item = f64>,
        bytes: &mut Vec<u8>,
    ) {
        for value in values {
            scalar.put(value, self, bytes);
        }
        self.end_row(bytes);
    }
}
