//! The values that options take.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde::{
    Deserializer, Serialize,
    de::{self, DeserializeOwned, IntoDeserializer},
};
use serde_json::Value;

use crate::Usage;

/// Takes the names that serde gives a library's enum, so that the choices are listed only there.
pub(crate) fn choice<T: DeserializeOwned + Clone + Send + Sync + 'static>()
-> impl TypedValueParser<Value = T> {
    let mut names = VariantNames(&[]);
    _ = T::deserialize(&mut names);
    PossibleValuesParser::new(names.0.iter().copied())
        .try_map(|name| -> Result<T, de::value::Error> { T::deserialize(name.into_deserializer()) })
}

/// A deserializer that only notes which variants it was offered.
struct VariantNames(&'static [&'static str]);

impl<'de> Deserializer<'de> for &mut VariantNames {
    type Error = de::value::Error;

    fn deserialize_any<V: de::Visitor<'de>>(self, _: V) -> Result<V::Value, Self::Error> {
        Err(de::Error::custom("no value"))
    }

    fn deserialize_enum<V: de::Visitor<'de>>(
        self,
        _: &str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Self::Error> {
        self.0 = variants;
        self.deserialize_any(visitor)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}

pub(crate) fn non_negative(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|&x| x >= 0.0)
        .ok_or("expected a number that is 0 or more")
}

pub(crate) fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|&x: &f64| x > 0.0 && x.is_finite())
        .ok_or("expected a number above 0")
}

pub(crate) fn fraction(text: &str) -> Result<f64, &'static str> {
    positive(text)
        .ok()
        .filter(|&x| x <= 1.0)
        .ok_or("expected a number above 0 and at most 1")
}

/// The order of a spline.
pub(crate) fn order() -> impl TypedValueParser<Value = u8> {
    clap::value_parser!(u8).range(0..=5)
}

/// `N` finite numbers with commas between them.
pub(crate) fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let numbers: Option<Vec<f64>> = text
        .split(',')
        .map(|part| part.trim().parse().ok().filter(|x: &f64| x.is_finite()))
        .collect();
    numbers
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or_else(|| format!("expected {N} numbers with commas between them"))
}

/// Overrides a library's default with an option, if that was given.
pub(crate) fn set<T>(default: &mut T, given: Option<T>) {
    if let Some(given) = given {
        *default = given;
    }
}

/// `options` with settings such as `icp.kernel=tukey` applied. A value is JSON, or else text.
pub(crate) fn with_settings<T: Serialize + DeserializeOwned>(
    options: T,
    flag: &str,
    settings: &[String],
) -> anyhow::Result<T> {
    settings.iter().try_fold(options, |options, setting| {
        let wrong = |why: &str| Usage(format!("{flag} {setting}: {why}"));
        let (path, text) = setting
            .split_once('=')
            .ok_or_else(|| wrong("expected NAME=VALUE"))?;
        let mut whole = serde_json::to_value(options)?;
        let mut slot = &mut whole;
        for name in path.replace('-', "_").split('.') {
            let known: Vec<String> = slot
                .as_object()
                .into_iter()
                .flat_map(|entries| entries.keys().cloned())
                .collect();
            slot = slot
                .get_mut(name)
                .ok_or_else(|| wrong(&format!("\"{name}\" is none of: {}", known.join(", "))))?;
        }
        *slot = serde_json::from_str(text).unwrap_or_else(|_| Value::from(text));
        Ok(serde_json::from_value(whole).map_err(|error| wrong(&error.to_string()))?)
    })
}
