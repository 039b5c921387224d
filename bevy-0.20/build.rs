//! Tells the shared source which Bevy it is built for, and the examples where their assets are.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-cfg=bevy_0_20");
    println!("cargo::rustc-env=BEVY_ALIGN_ASSETS={}/../assets", env!("CARGO_MANIFEST_DIR"));
}
