//! Removing a known blur, tile by tile, in three stages.

pub mod admm;
mod hedge;
pub mod layers;
pub mod lucy;
pub mod network;
pub mod recipe;
pub mod sizes;
pub mod smooth;
pub mod tiling;
pub mod workspace;

use self::hedge::Hedge;
use self::network::Inputs;
use self::recipe::Recipe;
use self::tiling::{KERNEL_ROOM, Tiling, USUAL_SIDE};
use self::workspace::TileWorkspace;
use crate::engine::{Engine, Op, Shape, Tile, Tiles};
use crate::model::blur::Blur;
use crate::model::grid::Grid;
use crate::model::plane::Plane;
use crate::{Monitor, Picture, Result, Stage};

/// Tiles of a varying blur are no closer than this, or than twice their kernel: they would be mostly margin.
const LEAST_SPACING: usize = 96;

/// Restores the tiles that lie in `observed` and `photo`, which have so many `colours`, up to the network.
pub fn stages(engine: &mut dyn Engine, workspace: &TileWorkspace, colours: usize, recipe: &Recipe) -> Inputs {
    lucy::run(engine, workspace, recipe, recipe.lucy_steps(workspace.norm));
    admm::run(engine, workspace, recipe);
    network::gather_evidence(engine, workspace, recipe);
    Inputs::new(engine, workspace.buffers, (workspace.buffers.slopes, colours), recipe.hints(workspace.norm))
}

/// The same for `tiles` of `picture` under `taps`, at the sizes that `recipe` asks for.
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
    stages(engine, &workspace, colours, recipe)
}

/// Restores all tiles of `picture`, small ones side by side. `deconvolve` takes some of them up to the network.
pub fn in_tiles(
    engine: &mut dyn Engine,
    picture: &Picture,
    tiling: &Tiling,
    recipe: &Recipe,
    monitor: &Monitor,
    deconvolve: impl Fn(&mut dyn Engine, &Tiles) -> Inputs + Sync,
) -> Result<Picture> {
    let restore = |engine: &mut dyn Engine, tiles: &[Tile]| {
        let tiles = &Tiles { first: tiles[0], second: tiles.get(1).copied(), response: recipe.response };
        let inputs = deconvolve(engine, tiles);
        for (part, tile) in tiles.each().enumerate().filter(|_| recipe.network_share > 0.0) {
            network::run(engine, &inputs, network::patch_of(&tile, part == 1), recipe.network_share);
        }
        inputs.hedge.iter().for_each(|hedge| hedge.apply(engine, inputs.buffers.sharp));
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

/// `picture` without the blur `taps`, in tiles that take at most the memory of a torus of `side`.
pub fn restore(
    engine: &mut dyn Engine,
    picture: &Picture,
    taps: &Plane,
    recipe: &Recipe,
    side: usize,
    monitor: &Monitor,
) -> Result<Picture> {
    let tiling = &Tiling::new([picture.width(), picture.height()], [taps.width, taps.height], side);
    in_tiles(engine, picture, tiling, recipe, monitor, |engine, tiles| {
        deconvolve(engine, (picture, tiles), taps, tiling.shape, recipe)
    })
}

/// `picture` without a varying `blur`: each of many small tiles under the kernel at its middle, faded into the next.
pub fn restore_varying(
    engine: &mut dyn Engine,
    picture: &Picture,
    blur: &Blur,
    recipe: &Recipe,
    side: usize,
    monitor: &Monitor,
) -> Result<Picture> {
    let size = [picture.width(), picture.height()];
    let window = blur.window(size);
    let spacing =
        (blur.steady_for(size) as usize).max(LEAST_SPACING.max(window[0] + window[1])).min(side.min(USUAL_SIDE) / 2);
    let tiling = &Tiling::patches(size, window, spacing, side);
    let most = [tiling.shape.width, tiling.shape.height].map(|side| side - KERNEL_ROOM);
    in_tiles(engine, picture, tiling, recipe, monitor, |engine, tiles| {
        let taps = blur.taps_at(tiles.first.kept.middle(), size).cropped_about_middle(most);
        let mut inputs = deconvolve(engine, (picture, tiles), &taps, tiling.shape, recipe);
        if let Blur::Grid(Grid { uncertainty, .. }) = *blur
            && uncertainty > 0.0
        {
            inputs.hedge = Some(Hedge::new(engine, &taps, uncertainty, picture.channels().colours()));
        }
        inputs
    })
}
