//! Numbers as one block of little-endian bytes, for serde. A block crosses between threads, and into and out of
//! WebAssembly, in one copy, where a list goes number by number.

use serde::de::{Error, Visitor};
use serde::{Deserializer, Serializer};
use std::fmt;

pub fn serialize<S: Serializer>(numbers: &[f64], serializer: S) -> Result<S::Ok, S::Error> {
    let bytes: Vec<[u8; 8]> = numbers.iter().map(|number| number.to_le_bytes()).collect();
    serializer.serialize_bytes(bytes.as_flattened())
}

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<f64>, D::Error> {
    struct Numbers;
    impl Visitor<'_> for Numbers {
        type Value = Vec<f64>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("bytes")
        }

        fn visit_bytes<E: Error>(self, bytes: &[u8]) -> Result<Vec<f64>, E> {
            Ok(bytes.as_chunks().0.iter().map(|&number| f64::from_le_bytes(number)).collect())
        }
    }
    deserializer.deserialize_bytes(Numbers)
}
