use super::*;
use js_sys::{JSON, Reflect};
use wasm_bindgen::JsCast;
use wasm_bindgen_test::{wasm_bindgen_test, wasm_bindgen_test_configure};
use web_sys::{CanvasRenderingContext2d, HtmlCanvasElement};

wasm_bindgen_test_configure!(run_in_browser);

fn ask(request: &str, argument: &str) -> Reply {
    page(request, JSON::parse(argument).unwrap())
}

fn start(changes: &str) {
    STATE.set(None);
    ask("set", &format!(r#"["", {changes}]"#)).unwrap();
}

fn at(value: &JsValue, path: &str) -> JsValue {
    path.split('.').fold(value.clone(), |value, key| Reflect::get(&value, &key.into()).unwrap())
}

#[wasm_bindgen_test]
fn the_verdict_has_the_number() {
    start(r#"[["fine", "backward-euler"], ["k", "2"], ["relax", "F"]]"#);
    let verdict = ask("verdict", "null").unwrap();
    assert_eq!(at(&verdict, "badge.word"), "converges");
    assert!(at(&verdict, "summary.0").as_string().unwrap().contains("0.125"));
}

#[wasm_bindgen_test]
fn bad_input_is_thrown_with_its_place() {
    start(r#"[["fine", "pasted"], ["fine-text", "1 | x\n--+--\n | 1"]]"#);
    assert_eq!(at(&ask("inputs", "null").unwrap_err(), "kind"), "needs-engine");
    STATE.with_borrow_mut(|state| state.as_mut().unwrap().0.cache.engine = Some(Engine::FULL));
    let error = ask("verdict", "null").unwrap_err();
    assert_eq!(
        (at(&error, "field"), at(&error, "place.line"), at(&error, "place.column")),
        ("fine".into(), 1.into(), 5.into())
    );
    assert!(ask("open-link", r##""#v=1&fine-text=abc""##).is_err());
    assert!(ask("set", "3").is_err());
}

#[wasm_bindgen_test]
fn only_a_small_plain_study_is_light() {
    for (changes, is_light) in [
        ("[]", true),
        (r#"[["coarse", "backward-euler"], ["spectrum", "real:0:6"], ["k", "2..9"]]"#, true),
        (r#"[["k", "2..10"]]"#, false),
        (r#"[["k", "4x2"]]"#, false),
        (r#"[["k", "2,,x"]]"#, false),
        (r#"[["fine", "gauss12"]]"#, false),
        (r#"[["coarse", "pasted"]]"#, false),
        (r#"[["spectrum", "imag"]]"#, false),
        (r#"[["steps", "64"]]"#, false),
    ] {
        start(changes);
        assert_eq!(ask("is-light", "null").unwrap(), is_light, "{changes}");
    }
}

#[wasm_bindgen_test]
fn sizes_past_32_bits_are_refused_not_wrapped() {
    start(r#"[["k", "1048576x1048576x1048576"], ["steps", "2000000000"]]"#);
    assert_eq!(at(&ask("verdict", "null").unwrap_err(), "field"), "steps");
}

#[wasm_bindgen_test]
fn a_matrix_is_handed_to_the_engine() {
    let changes = r#"[["spectrum", "pasted"], ["spectrum-text", "[[2, -1], [-1, 2]]"], ["k", "4"]]"#;
    start(changes);
    assert_eq!(at(&ask("inputs", "null").unwrap_err(), "kind"), "needs-engine");
    STATE.set(None);
    let quiet = Function::new_no_args("");
    engine("set", JSON::parse(&format!(r#"["", {changes}]"#)).unwrap(), &quiet).unwrap();
    assert!(
        at(&engine("simulate", JsValue::NULL, &quiet).unwrap(), "summary.0")
            .as_string()
            .unwrap()
            .starts_with("Reached")
    );
}

#[wasm_bindgen_test]
fn a_chart_puts_its_curve_on_the_canvas() {
    start("[]");
    let chart = at(&ask("convergence", "[]").unwrap(), "blocks.0.content.0");
    let canvas: HtmlCanvasElement =
        web_sys::window().unwrap().document().unwrap().create_element("canvas").unwrap().unchecked_into();
    draw(canvas.clone(), chart, 500.0, 2.0, false).unwrap();
    let context: CanvasRenderingContext2d = canvas.get_context("2d").unwrap().unwrap().unchecked_into();
    let pixels = context.get_image_data(0.0, 0.0, 1000.0, canvas.height().into()).unwrap().data();
    assert!(pixels.chunks(4).filter(|pixel| *pixel == [0x00, 0x72, 0xb2, 255]).count() > 1000);
}
