//! Removing a known blur: at the scale that it calls for, tile by tile, each under its own kernel, in stages.

pub mod admm;
mod colour;
mod hedge;
pub mod layers;
pub mod lucy;
pub mod network;
pub mod recipe;
mod scale;
pub mod sizes;
pub mod tiling;
pub mod workspace;

use self::network::Inputs;
use self::recipe::Recipe;
use self::tiling::{KERNEL_ROOM, Tiling};
use self::workspace::TileWorkspace;
use crate::engine::{Engine, Op, Shape, Tile, Tiles};
use crate::model::blur::Blur;
use crate::model::plane::Plane;
use crate::model::support::reduced;
use crate::{Monitor, Picture, Result, Stage};

/// Takes some tiles through the first stage, with all the frames of a burst, and leaves one kernel for the rest.
pub type Fusion<'a> = dyn Fn(&mut dyn Engine, &mut TileWorkspace, &Tiles) + Sync + 'a;

/// What is to be restored.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub picture: &'a Picture,
    pub blur: &'a Blur,
}

impl<'a> Subject<'a> {
    pub fn photo(picture: &'a Picture, blur: &'a Blur) -> Self {
        Self { picture, blur }
    }
}

/// The subject without its blur, in tiles that take at most the memory of a torus of `side`.
pub fn restore(
    engine: &mut dyn Engine,
    subject: Subject<'_>,
    recipe: &Recipe,
    side: usize,
    monitor: &Monitor,
) -> Result<Picture> {
    let Subject { picture, blur } = subject;
    if let Some(blurs) = blur.colours().filter(|blurs| picture.channels().colours() == blurs.len()) {
        let each = |colour: usize| {
            let restored = restore(
                engine,
                Subject::photo(&picture.colour(colour), &blurs[colour]),
                recipe,
                side,
                &monitor.silenced(),
            )?;
            monitor.report(Stage::Restore, (colour + 1) as f32 / blurs.len() as f32).map(|()| restored)
        };
        return Ok(picture.with_colours(&(0..blurs.len()).map(each).collect::<Result<Vec<Picture>>>()?));
    }
    let whole = [picture.width(), picture.height()];
    let step = scale::step_for(blur, whole, recipe);
    let (small, recipe) = (&*scale::reduced(picture, step)?, &recipe.shrunk(step));
    let window = blur.window(whole).map(|side| 2 * (side / 2).div_ceil(step) + 1);
    let tiling = &Tiling::new([small.width(), small.height()], window, blur.steady_for(whole), side);
    log::debug!("{} tiles of {:?}, at 1/{step} of the size", tiling.tiles.len(), tiling.shape);

    let up_to_network = |engine: &mut dyn Engine, tiles: &Tiles| {
        let taps = reduced(&blur.registered_at(tiles.middle().map(|at| at * step as f32), whole), step);
        let most = [tiling.shape.width, tiling.shape.height].map(|side| side - KERNEL_ROOM);
        deconvolve(engine, (small, tiles), &taps.cropped_about_middle(most), tiling.shape, recipe)
    };
    let restored = in_tiles(engine, small, tiling, recipe, monitor, up_to_network)?;
    Ok(scale::carried_back(picture, small, restored, step, recipe))
}

/// The same for a burst, whose reference frame is `picture`.
pub fn restore_fused(
    engine: &mut dyn Engine,
    picture: &Picture,
    tiling: &Tiling,
    recipe: &Recipe,
    monitor: &Monitor,
    fuse: &Fusion<'_>,
) -> Result<Picture> {
    let colours = picture.channels().colours();
    in_tiles(engine, picture, tiling, recipe, monitor, |engine, tiles| {
        let mut workspace = TileWorkspace::new(engine, tiling.shape, colours);
        fuse(engine, &mut workspace, tiles);
        later_stages(engine, &workspace, colours, recipe)
    })
}

/// Takes tiles of so many `colours` from the end of the first stage up to the network.
fn later_stages(engine: &mut dyn Engine, workspace: &TileWorkspace, colours: usize, recipe: &Recipe) -> Inputs {
    admm::run(engine, workspace, recipe);
    network::gather_evidence(engine, workspace, recipe);
    hedge::run(engine, workspace.buffers, workspace, recipe);
    Inputs::new(engine, workspace.buffers, (workspace.buffers.slopes, colours), recipe.hints(workspace.norm))
}

/// Takes `tiles` of `picture` up to the network under `taps`, at the sizes that `recipe` asks for.
pub fn deconvolve(
    engine: &mut dyn Engine,
    (picture, tiles): (&Picture, &Tiles),
    taps: &Plane,
    shape: Shape,
    recipe: &Recipe,
) -> Inputs {
    if recipe.two_sizes {
        return sizes::stages(engine, (picture, tiles), taps, shape, recipe);
    }
    let colours = picture.channels().colours();
    let mut workspace = TileWorkspace::new(engine, shape, colours);
    workspace.set_kernel(engine, taps);
    engine.run(Op::Load { picture, tiles, observed: workspace.buffers.observed, blurred: workspace.buffers.photo });
    lucy::run(engine, &workspace, recipe, recipe.lucy_steps(workspace.norm));
    later_stages(engine, &workspace, colours, recipe)
}

/// Restores all tiles of `picture`, small ones side by side. `deconvolve` takes some of them up to the network.
fn in_tiles(
    engine: &mut dyn Engine,
    picture: &Picture,
    tiling: &Tiling,
    recipe: &Recipe,
    monitor: &Monitor,
    deconvolve: impl Fn(&mut dyn Engine, &Tiles) -> Inputs + Sync,
) -> Result<Picture> {
    let restore = |engine: &mut dyn Engine, tiles: &[Tile]| {
        let tiles = &Tiles {
            first: tiles[0],
            second: tiles.get(1).copied(),
            by_columns: tiling.by_columns,
            response: recipe.response,
        };
        let inputs = deconvolve(engine, tiles);
        for (part, tile) in tiles.each().enumerate().filter(|_| recipe.network_share > 0.0) {
            network::run(engine, &inputs, network::patch_of(&tile, part == 1), recipe.network_share);
        }
        colour::confine(engine, inputs.buffers, (picture, tiles), recipe);
        engine.store(inputs.buffers.sharp, tiles, picture);
    };
    let (groups, mut result): (Vec<&[Tile]>, _) = (tiling.tiles.chunks(tiling.together).collect(), picture.canvas());
    for (index, wave) in groups.chunks(tiling.lanes).enumerate() {
        monitor.report(Stage::Restore, (index * tiling.lanes) as f32 / groups.len() as f32)?;
        match wave {
            [only] => restore(engine, only),
            _ => engine.side_by_side(wave.len(), &|lane, engine| restore(engine, wave[lane])),
        }
        engine.deliver(&mut result, (index + 1) * tiling.lanes >= groups.len())?;
    }
    monitor.report(Stage::Restore, 1.0)?;
    Ok(result)
}
