//! What the renderer draws of a drape, in every frame. The ground is blue, and drapes are red or green.

use bevy::prelude::*;
use bevy_align::prelude::*;

use super::hills;
use crate::support::{screen::Screen, shapes};

/// The width of the view, and the area of each half of it.
const VIEW: f32 = 32.0;
const HALF: f32 = VIEW * VIEW / 2.0;

/// Covers the left or the right half of the view.
fn spawn_chunk(screen: &mut Screen, side: f32) -> Entity {
    let middle = side * VIEW / 2.0;
    let mesh = shapes::grid(32, 1.0, |x, z| hills(x + middle, z)).to_mesh();
    let chunk = screen.stage.ground(mesh, Transform::from_xyz(middle, 0.0, 0.0));
    let blue = screen.unlit(Srgba::BLUE);
    screen.stage.insert(chunk, blue);
    chunk
}

fn spawn_rug(screen: &mut Screen, x: f32, material: impl Bundle) -> Entity {
    let rug = Drape::new(screen.stage.add_mesh(shapes::deck(4.0)));
    screen.stage.spawn((rug, material, Transform::from_xyz(x, 5.0, 0.0)))
}

#[test]
#[ignore = "needs a Vulkan driver"]
fn a_drape_is_right_in_every_frame() {
    let mut screen = Screen::new(VIEW);
    let mut left_chunk = spawn_chunk(&mut screen, -1.0);
    spawn_chunk(&mut screen, 1.0);
    let red = screen.unlit(Srgba::RED);
    let left_rug = spawn_rug(&mut screen, -8.0, red.clone());
    spawn_rug(&mut screen, 8.0, red);
    let both = [32.0, 0.0, 2.0 * HALF - 32.0];
    screen.warm_up();
    screen.expect("at first", both);

    for _ in 0..3 {
        screen.stage.world().despawn(left_chunk);
        screen.expect("its chunk is gone", [16.0, 0.0, HALF - 16.0]);
        left_chunk = spawn_chunk(&mut screen, -1.0);
        screen.expect("its chunk is back", both);
    }
    for step in 0..3 {
        screen.stage.edit(left_rug).translation.z = 3.0 * step as f32;
        screen.expect("it has moved", both);
    }
    screen.stage.edit_mesh(left_chunk, |mesh| shapes::bend(mesh, |point| point + Vec3::Y));
    screen.expect("its ground has risen", both);

    let bare = shapes::deck(6.0).with_removed_attribute(Mesh::ATTRIBUTE_UV_0);
    let coloured =
        shapes::deck(8.0).with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, vec![Vec4::ONE; 4]);
    for (mesh, area) in [(bare, 36.0), (coloured, 64.0), (shapes::deck(4.0), 16.0)] {
        let mesh = screen.stage.add_mesh(mesh);
        screen.stage.world().get_mut::<Drape>(left_rug).unwrap().mesh = mesh;
        screen.expect("it has other attributes", [16.0 + area, 0.0, 2.0 * HALF - 16.0 - area]);
    }
    screen.check();
}

#[test]
#[ignore = "needs a Vulkan driver"]
fn a_model_along_a_path_is_right_in_every_frame() {
    let mut screen = Screen::new(VIEW);
    let mut left_chunk = spawn_chunk(&mut screen, -1.0);
    spawn_chunk(&mut screen, 1.0);
    let [red, green] = [Srgba::RED, Srgba::GREEN].map(|color| screen.unlit(color));
    let root = screen.stage.spawn((Transform::from_xyz(0.0, 5.0, 0.0), Visibility::default()));
    let [lane, _] = [(red, -0.5), (green.clone(), 0.5)].map(|(material, z)| {
        let mesh = Mesh3d(screen.stage.add_mesh(Plane3d::default().mesh().size(4.0, 1.0)));
        screen.stage.spawn((mesh, material, Transform::from_xyz(0.0, 0.0, z), ChildOf(root)))
    });
    let areas = |red: f32, green: f32, ground: f32| [red, green, ground - red - green];
    screen.warm_up();
    screen.expect("not draped", areas(4.0, 4.0, 2.0 * HALF));
    screen.stage.insert(root, DrapeModel::default());
    screen.expect("draped", areas(4.0, 4.0, 2.0 * HALF));

    // The inner lane of a square with sides of 24 is 4 shorter than that, and the outer one is 4 longer.
    let corners = [[-12.0, -12.0], [12.0, -12.0], [12.0, 12.0], [-12.0, 12.0]];
    let square = DrapePath::new(corners.map(|[x, z]| vec3(x, 0.0, z))).closed().with_corners();
    screen.stage.insert(root, square);
    screen.expect("along a path", areas(100.0, 92.0, 2.0 * HALF));
    for _ in 0..2 {
        screen.stage.world().despawn(left_chunk);
        screen.expect("a chunk is gone", areas(50.0, 46.0, HALF));
        left_chunk = spawn_chunk(&mut screen, -1.0);
        screen.expect("the chunk is back", areas(100.0, 92.0, 2.0 * HALF));
    }
    screen.stage.insert(lane, green);
    screen.expect("another material", areas(0.0, 192.0, 2.0 * HALF));
    screen.stage.world().entity_mut(root).remove::<DrapeModel>();
    screen.expect("given back", areas(0.0, 8.0, 2.0 * HALF));
    screen.check();
}
