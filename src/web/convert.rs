//! Between Rust values and JavaScript ones.

use crate::error::Error;
use serde::{Serialize, de::DeserializeOwned};
use wasm_bindgen::JsValue;

/// The answer to a request, or what is thrown in its place.
pub type Reply = Result<JsValue, JsValue>;

impl From<Error> for JsValue {
    fn from(error: Error) -> Self {
        send(&error).unwrap_or_else(|failure| failure)
    }
}

pub fn send(value: &impl Serialize) -> Reply {
    Ok(value.serialize(&serde_wasm_bindgen::Serializer::new().serialize_missing_as_null(true))?)
}

pub fn receive<T: DeserializeOwned>(value: JsValue) -> Result<T, JsValue> {
    Ok(serde_wasm_bindgen::from_value(value)?)
}
