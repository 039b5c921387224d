//! Text over the scene.

use bevy::prelude::*;
use bevy_egui::{
    EguiContexts, EguiPrimaryContextPass,
    egui::{self, Align2, Color32, FontId, Pos2},
};

/// Shown in the lower right corner.
#[derive(Resource)]
pub struct Help {
    pub keys: &'static str,
    pub status: String,
}

/// Text that floats at a height, in world units, over its entity's origin.
#[derive(Component)]
pub struct Caption(pub String, pub f32);

pub fn plugin(app: &mut App) {
    app.add_systems(EguiPrimaryContextPass, draw);
}

fn draw(
    mut contexts: EguiContexts,
    help: Res<Help>,
    camera: Single<(&Camera, &GlobalTransform)>,
    captions: Query<(&Caption, &GlobalTransform, Option<&Visibility>)>,
) -> Result {
    let context = contexts.ctx_mut()?;
    let painter = context.layer_painter(egui::LayerId::background());
    let plate = |text: &str, size, anchor: Align2, at: Pos2| {
        let width = context.content_rect().width() - 40.0;
        let text = painter.layout(text.into(), FontId::proportional(size), Color32::WHITE, width);
        let rect = anchor.anchor_size(at, text.size());
        painter.rect_filled(
            rect.expand2(egui::vec2(8.0, 4.0)),
            5.0,
            Color32::from_black_alpha(205),
        );
        painter.galley(rect.min, text, Color32::WHITE);
    };
    let (camera, eye) = *camera;
    for (Caption(text, height), transform, visibility) in &captions {
        if visibility != Some(&Visibility::Hidden)
            && let Ok(at) =
                camera.world_to_viewport(eye, transform.translation() + Vec3::Y * *height)
        {
            plate(text, 17.0, Align2::CENTER_CENTER, Pos2::new(at.x, at.y));
        }
    }
    let corner = context.content_rect().right_bottom() - egui::vec2(20.0, 16.0);
    plate(format!("{}\n{}", help.status, help.keys).trim(), 14.0, Align2::RIGHT_BOTTOM, corner);
    Ok(())
}
