use std::{borrow::Cow, fmt};

use bytemuck::{allocation::try_zeroed_vec, cast_slice, cast_slice_mut};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::{Error, SampleType, sample_type::with_type};

macro_rules! samples {
    ($($variant:ident $t:ty),*) => {
        /// The voxels of an image, in their own type and in the crate's
        /// [index order](crate#index-order). Any `Vec` of these types converts into it without a
        /// copy.
        ///
        /// It is serialised as its type and its little-endian bytes.
        #[derive(Clone, PartialEq)]
        #[non_exhaustive]
        pub enum Samples {
            $(#[doc = concat!("`", stringify!($t), "`")] $variant(Vec<$t>),)*
        }

        $(impl From<Vec<$t>> for Samples {
            fn from(samples: Vec<$t>) -> Self {
                Self::$variant(samples)
            }
        })*

        impl Samples {
            /// Their type.
            pub fn sample_type(&self) -> SampleType {
                match self { $(Self::$variant(_) => SampleType::$variant,)* }
            }

            /// Their memory, in this machine's byte order.
            pub fn as_bytes(&self) -> &[u8] {
                match self { $(Self::$variant(samples) => cast_slice(samples),)* }
            }

            /// Their memory, to be written in this machine's byte order.
            pub fn as_bytes_mut(&mut self) -> &mut [u8] {
                match self { $(Self::$variant(samples) => cast_slice_mut(samples),)* }
            }

            /// Sample `index`, or `None` past the end.
            #[inline]
            pub fn get(&self, index: usize) -> Option<f64> {
                match self { $(Self::$variant(samples) => samples.get(index).map(|&x| x.into()),)* }
            }
        }
    };
}
samples!(Uint8 u8, Int8 i8, Uint16 u16, Int16 i16, Uint32 u32, Int32 i32, Float32 f32, Float64 f64);

impl Samples {
    /// `len` zeros. Fails if the system refuses the memory.
    pub fn zeros(sample_type: SampleType, len: usize) -> Result<Self, Error> {
        with_type!(sample_type, T => try_zeroed_vec::<T>(len).map(Self::from))
            .map_err(|()| Error::OutOfMemory { voxels: len })
    }

    /// A copy of `bytes`, which are in this machine's order. Fails if the last sample is cut off.
    pub fn from_bytes(sample_type: SampleType, bytes: &[u8]) -> Result<Self, Error> {
        if !bytes.len().is_multiple_of(sample_type.size()) {
            let reason = format!("of {} bytes does not hold whole {sample_type}", bytes.len());
            return Err(Error::argument("a buffer", reason));
        }
        let mut samples = Self::zeros(sample_type, bytes.len() / sample_type.size())?;
        samples.as_bytes_mut().copy_from_slice(bytes);
        Ok(samples)
    }

    /// How many there are.
    pub fn len(&self) -> usize {
        self.as_bytes().len() / self.sample_type().size()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.as_bytes().is_empty()
    }

    /// All of them as `f64`, which holds each type exactly.
    pub fn to_f64(&self) -> Vec<f64> {
        let mut values = vec![0.0; self.len()];
        self.read(0, &mut values);
        values
    }

    /// Reverses the bytes of each.
    pub fn swap_bytes(&mut self) {
        with_type!(self.sample_type(), T => {
            let (samples, _) = self.as_bytes_mut().as_chunks_mut::<{ size_of::<T>() }>();
            samples.iter_mut().for_each(|sample| sample.reverse());
        })
    }

    /// Their little-endian bytes, which most machines need not copy.
    pub fn to_le_bytes(&self) -> Cow<'_, [u8]> {
        if cfg!(target_endian = "little") {
            return self.as_bytes().into();
        }
        let mut swapped = self.clone();
        swapped.swap_bytes();
        swapped.as_bytes().to_vec().into()
    }

    /// Fills `values` with the samples from `start` on.
    pub(crate) fn read(&self, start: usize, values: &mut [f64]) {
        let sample_type = self.sample_type();
        sample_type.decode(&self.as_bytes()[start * sample_type.size()..], values);
    }
}

impl fmt::Debug for Samples {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Samples({} × {})", self.len(), self.sample_type())
    }
}

#[derive(Serialize, Deserialize)]
struct Stored<'a> {
    sample_type: SampleType,
    #[serde(borrow, with = "serde_bytes")]
    bytes: Cow<'a, [u8]>,
}

impl Serialize for Samples {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        let stored = Stored {
            sample_type: self.sample_type(),
            bytes: self.to_le_bytes(),
        };
        stored.serialize(output)
    }
}

impl<'de> Deserialize<'de> for Samples {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let Stored { sample_type, bytes } = Stored::deserialize(input)?;
        let mut samples = Self::from_bytes(sample_type, &bytes).map_err(de::Error::custom)?;
        if cfg!(target_endian = "big") {
            samples.swap_bytes();
        }
        Ok(samples)
    }
}
