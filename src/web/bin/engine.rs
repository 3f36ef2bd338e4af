//! The module that loads when a pasted text, the map, the simulator or the advice is needed.

#[cfg(target_arch = "wasm32")]
mod exports {
    use wasm_bindgen::prelude::*;

    #[wasm_bindgen]
    pub fn call(request: &str, argument: JsValue, progress: &js_sys::Function) -> Result<JsValue, JsValue> {
        pintscope::web::engine(request, argument, progress)
    }
}

fn main() {}
