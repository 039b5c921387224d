//! An app with Bevy's renderer and no window, whose every frame can be looked at. It needs a Vulkan driver, for
//! which Mesa's software one will do.

use std::sync::{Arc, Mutex};

use bevy::{
    camera::{RenderTarget, ScalingMode},
    core_pipeline::tonemapping::{DebandDither, Tonemapping},
    log::LogPlugin,
    prelude::*,
    render::{
        RenderPlugin,
        pipelined_rendering::PipelinedRenderingPlugin,
        render_resource::TextureFormat,
        view::screenshot::{Screenshot, ScreenshotCaptured},
    },
    window::ExitCondition,
    winit::WinitPlugin,
};

use crate::support::stage::{Stage, task_pools};

/// The side of the picture, in pixels.
const SIDE: u32 = 256;

/// The pixels of pure red, green and blue in a frame, as areas in world units.
pub type Areas = [f32; 3];

pub struct Screen {
    pub stage: Stage,
    target: Handle<Image>,
    pixel_area: f32,
    /// For each frame so far: what it should show, and what it did, once that has come back from the GPU.
    frames: Vec<(String, Areas, Arc<Mutex<Option<Areas>>>)>,
}

impl Screen {
    /// Its camera looks straight down on a square of this `width` around the origin.
    pub fn new(width: f32) -> Self {
        let plugins = DefaultPlugins
            .set(task_pools())
            .set(AssetPlugin { watch_for_changes_override: Some(false), ..default() })
            .set(WindowPlugin {
                primary_window: None,
                exit_condition: ExitCondition::DontExit,
                ..default()
            })
            .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() })
            .disable::<WinitPlugin>()
            .disable::<LogPlugin>()
            .disable::<PipelinedRenderingPlugin>();
        let mut app = App::new();
        app.add_plugins(plugins).insert_resource(ClearColor(Color::BLACK));
        let mut stage = Stage::of(app);

        let target = Image::new_target_texture(SIDE, SIDE, TextureFormat::Rgba8UnormSrgb, None);
        let target = stage.world().add_asset(target);
        let scaling_mode = ScalingMode::Fixed { width, height: width };
        stage.spawn((
            Camera3d::default(),
            RenderTarget::from(target.clone()),
            Projection::from(OrthographicProjection {
                scaling_mode,
                ..OrthographicProjection::default_3d()
            }),
            Transform::from_xyz(0.0, 50.0, 0.0).looking_to(Dir3::NEG_Y, Dir3::NEG_Z),
            (Msaa::Off, Tonemapping::None, DebandDither::Disabled),
        ));
        Self { stage, target, pixel_area: (width / SIDE as f32).powi(2), frames: Vec::new() }
    }

    pub fn unlit(&mut self, color: Srgba) -> MeshMaterial3d<StandardMaterial> {
        let material = StandardMaterial { base_color: color.into(), unlit: true, ..default() };
        MeshMaterial3d(self.stage.world().add_asset(material))
    }

    /// Steps until the shaders have loaded.
    pub fn warm_up(&mut self) {
        self.stage.step(20);
    }

    /// Draws a few frames, each of which should have the `right` areas. [`check`](Self::check) judges them.
    pub fn expect(&mut self, what: &str, right: Areas) {
        for frame in 0..4 {
            let seen = Arc::new(Mutex::new(None));
            self.frames.push((format!("{what}, frame {frame}"), right, seen.clone()));
            let pixel_area = self.pixel_area;
            let count = move |shot: On<ScreenshotCaptured>| {
                *seen.lock().unwrap() = Some(areas_in(&shot.image, pixel_area));
            };
            self.stage.world().spawn(Screenshot::image(self.target.clone())).observe(count);
            self.stage.step(1);
        }
    }

    #[track_caller]
    pub fn check(mut self) {
        /// The share of an area that the pixels along its rim can amount to.
        const RIM: f32 = 0.04;

        let frames = &self.frames;
        self.stage.step_until(|_| frames.iter().all(|(.., seen)| seen.lock().unwrap().is_some()));
        let mut wrong = Vec::new();
        for (what, right, seen) in frames {
            let seen = seen.lock().unwrap().unwrap();
            if right.iter().zip(seen).any(|(right, seen)| (right - seen).abs() > RIM * right) {
                wrong.push(format!("{what}: {seen:?}, and not {right:?}"));
            }
        }
        assert!(wrong.is_empty(), "{wrong:#?}");
    }
}

fn areas_in(image: &Image, pixel_area: f32) -> Areas {
    let pixels = image.data.as_ref().unwrap().as_chunks::<4>().0;
    [[true, false, false], [false, true, false], [false, false, true]].map(|channels| {
        let has_colour = |&&[red, green, blue, _]: &&[u8; 4]| {
            [red, green, blue].map(|channel| channel > 128) == channels
        };
        pixels.iter().filter(has_colour).count() as f32 * pixel_area
    })
}
