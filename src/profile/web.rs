//! Getting past a browser's cache.
//!
//! Bevy's reader makes a plain request. If the server gives an old `Last-Modified` and no `Cache-Control`, a browser
//! answers that from its cache for days, and a file that was just saved does not come back.

use bevy::asset::{LoadContext, io::AssetSourceId};
use wasm_bindgen_futures::JsFuture;
use web_sys::{RequestCache, RequestInit, Response, wasm_bindgen::JsCast};

/// The bytes of the file that is being loaded, as the server has them now. `root` is the URL of the assets.
///
/// It renews the cache and then asks Bevy's reader again, so a game that reads its assets some other way still
/// gets its own. `None` if there is nothing newer to be had.
pub(super) async fn read_afresh(root: &str, context: &mut LoadContext<'_>) -> Option<Vec<u8>> {
    let path = Some(context.path().clone()).filter(|it| *it.source() == AssetSourceId::Default)?;
    let options = RequestInit::new();
    options.set_cache(RequestCache::Reload);
    let url = std::path::Path::new(root).join(path.path());
    let request = web_sys::window()?.fetch_with_str_and_init(url.to_str()?, &options);
    let response: Response = JsFuture::from(request).await.ok()?.dyn_into().ok()?;
    // Only a body that has been read to its end is sure to be in the cache.
    JsFuture::from(response.array_buffer().ok()?).await.ok()?;
    context.read_asset_bytes(path).await.ok()
}
