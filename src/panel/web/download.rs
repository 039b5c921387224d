//! Save, in a browser.

use bevy::asset::AssetPath;
use web_sys::{
    Blob, HtmlElement, Url,
    js_sys::{Array, Uint8Array},
    wasm_bindgen::JsCast,
};

use crate::profile::AlignProfiles;

/// Has the browser download the file, with the edits in it. They stay edits until the server has that file.
pub(crate) fn download(
    profiles: &mut AlignProfiles,
    path: Option<&AssetPath>,
) -> Result<(), String> {
    let name =
        path.and_then(|path| path.path().file_name()?.to_str()).unwrap_or("profiles.align.toml");
    let (bytes, _) = profiles.written_into(None, name).map_err(|error| error.to_string())?;
    offer(&bytes, name).ok_or("The browser refused the download: use Copy as Rust.")?;
    profiles.downloaded.clone_from(&profiles.current);
    Ok(())
}

/// The URL is never revoked, since nothing tells when the browser is done with it.
fn offer(bytes: &[u8], name: &str) -> Option<()> {
    let blob = Blob::new_with_u8_array_sequence(&Array::of1(&Uint8Array::from(bytes))).ok()?;
    let link = web_sys::window()?.document()?.create_element("a").ok()?;
    link.set_attribute("href", &Url::create_object_url_with_blob(&blob).ok()?).ok()?;
    link.set_attribute("download", name).ok()?;
    link.dyn_ref::<HtmlElement>()?.click();
    Some(())
}
