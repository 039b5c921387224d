//! Having the browser ask before it leaves a page that has unsaved edits.

use core::sync::atomic::{AtomicBool, Ordering};

use web_sys::{
    Event,
    wasm_bindgen::{JsCast, closure::Closure},
};

static HAS_EDITS: AtomicBool = AtomicBool::new(false);

/// It listens for as long as the page lives.
pub(crate) fn listen() -> Option<()> {
    let ask = Closure::<dyn Fn(Event)>::new(|event: Event| {
        if HAS_EDITS.load(Ordering::Relaxed) {
            event.prevent_default();
        }
    });
    let ask = ask.into_js_value();
    web_sys::window()?.add_event_listener_with_callback("beforeunload", ask.unchecked_ref()).ok()
}

pub(crate) fn set_has_edits(has_edits: bool) {
    HAS_EDITS.store(has_edits, Ordering::Relaxed);
}
