//! Tests that link other people's crates. `.ci/check-outside` runs them.
#![cfg(test)]

mod game;
mod ggrs;
mod ldtk;
mod lightyear;
mod platformer;
mod tiled;

/// The guide cannot compile code that needs these crates, so its blocks must be lines of the tests here.
#[test]
fn the_guide_quotes_these_tests() {
    let squeeze = |text: &str| text.split_whitespace().collect::<String>();
    let read = |file: std::io::Result<std::fs::DirEntry>| {
        std::fs::read_to_string(file.unwrap().path()).unwrap()
    };
    let tests = squeeze(&std::fs::read_dir("src").unwrap().map(read).collect::<String>());
    let blocks: Vec<_> =
        include_str!("../../../docs/guide.md").split("```rust,ignore").skip(1).collect();
    assert!(blocks.len() >= 4);
    for block in blocks.into_iter().map(|it| it.split("```").next().unwrap()) {
        assert!(tests.contains(&squeeze(block)), "{block}");
    }
}
