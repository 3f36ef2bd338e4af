//! The module that loads first.

#[cfg(target_arch = "wasm32")]
mod exports {
    use wasm_bindgen::prelude::*;

    #[wasm_bindgen]
    pub fn call(request: &str, argument: JsValue) -> Result<JsValue, JsValue> {
        pintscope::web::page(request, argument)
    }

    #[wasm_bindgen]
    pub fn draw(
        canvas: web_sys::HtmlCanvasElement,
        chart: JsValue,
        width: f64,
        density: f64,
        is_dark: bool,
    ) -> Result<JsValue, JsValue> {
        pintscope::web::draw(canvas, chart, width, density, is_dark)
    }
}

fn main() {}
