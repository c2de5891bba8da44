//! Scores on blurs that are made here, from any folder of sharp pictures.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result};
use gpudeblur::simulate::{Camera, Shape, Simulation};
use gpudeblur::{BlurModel, Deblurrer, Options, Outcome, Picture};
use image::imageops::{crop_imm, interpolate_bilinear};
use image::{DynamicImage, Rgb, RgbImage};

use crate::common::{data, mean, print_head};
use crate::psnr::{Score, score};
use crate::table::Table;

/// A larger scene is cut down to this, at a random place.
const LARGEST: [u32; 2] = [800, 600];
/// The strokes that each digit lights on a display of seven: top, upper left and right, middle, lower two, bottom.
const DIGITS: [u8; 10] = [0x77, 0x24, 0x5d, 0x6d, 0x2e, 0x6b, 0x7b, 0x25, 0x7f, 0x6f];

/// The sharp pictures, taken in turn, and what to do with the cases that are made from them.
pub struct Scenes<'a> {
    pub folder: &'a Path,
    pub only: &'a str,
    /// Added to each case's number to seed it.
    pub seed: u64,
    /// Where to save inputs and results.
    pub keep: Option<&'a Path>,
}

struct Case {
    number: usize,
    name: String,
    scene: RgbImage,
    random: fastrand::Rng,
    keep: Option<PathBuf>,
}

impl Scenes<'_> {
    fn cases(&self, kind: &str, count: usize) -> Result<Vec<Case>> {
        let scenes = data::cases(self.folder, "")?;
        let named = (0..count).map(|number| (number, format!("{kind}{number:02}_{}", scenes[number % scenes.len()])));
        let case = |(number, name): (usize, String)| {
            let whole = data::image(self.folder, &scenes[number % scenes.len()])?.into_rgb8();
            let mut random = fastrand::Rng::with_seed(self.seed + number as u64);
            let [width, height] = [whole.width().min(LARGEST[0]), whole.height().min(LARGEST[1])];
            let [left, top] = [whole.width() - width, whole.height() - height].map(|room| random.u32(..=room));
            let scene = crop_imm(&whole, left, top, width, height).to_image();
            Ok(Case { number, name, scene, random, keep: self.keep.map(PathBuf::from) })
        };
        named.filter(|(_, name)| name.contains(self.only)).map(case).collect()
    }
}

impl Case {
    fn between(&mut self, least: f32, most: f32) -> f32 {
        least + (most - least) * self.random.f32()
    }

    /// By day, and two times in five by night.
    fn camera(&mut self) -> Camera {
        if self.random.f32() < 0.4 { Camera::night(self.random.u64(..)) } else { Camera::day(self.random.u64(..)) }
    }

    fn shake(&mut self, least: f32, most: f32, camera: Camera) -> Simulation {
        let mut simulation = Simulation::new(Shape::Shake { size: self.between(least, most).round() });
        (simulation.camera, simulation.seed) = (Some(camera), self.random.u64(..));
        simulation
    }

    fn save(&self, image: &DynamicImage, label: &str) -> Result<()> {
        let Some(folder) = &self.keep else { return Ok(()) };
        let path = folder.join(format!("{}-{label}.png", self.name));
        image.save(&path).with_context(|| format!("cannot write {}", path.display()))
    }

    fn score(&self, picture: &Picture, truth: &Picture, label: &str) -> Result<Score> {
        let image: DynamicImage = picture.clone().try_into()?;
        self.save(&image, label)?;
        score(&image.into_rgb32f(), &DynamicImage::try_from(truth.clone())?.into_rgb32f())
    }
}

/// The photo, and what a perfect restoration would give.
fn exposed(simulation: &Simulation, scene: &RgbImage) -> Result<[Picture; 2]> {
    let scene = data::picture(&scene.clone().into())?;
    Ok([simulation.apply(&scene)?, simulation.still(&scene)?])
}

/// `picture` with a date of eight digits, each `side` pixels wide, near its lower left corner.
fn stamped(picture: Picture, side: u32) -> Result<Picture> {
    let mut image = DynamicImage::try_from(picture)?.into_rgb8();
    let (top, thick) = (image.height() - 60 - 2 * side, side.div_ceil(5));
    let (level, upright) = (|row: u32| [0, row * side, side, thick], |x: u32, row: u32| [x, row * side, thick, side]);
    let right = side - thick;
    let strokes = [level(0), upright(0, 0), upright(right, 0), level(1), upright(0, 1), upright(right, 1), level(2)];
    for (place, digit) in (0..).zip([2, 0, 1, 9, 0, 8, 1, 4]) {
        for (_, [x, y, width, height]) in (0..).zip(strokes).filter(|(bit, _)| DIGITS[digit] >> bit & 1 == 1) {
            for at in 0..width * height {
                image[(60 + place * side * 3 / 2 + x + at % width, top + y + at / width)] = Rgb([255, 170, 50]);
            }
        }
    }
    data::picture(&image.into())
}

/// `scene` turned by `degrees` about its middle and moved by `shift`, with its edges repeated.
fn moved(scene: &RgbImage, degrees: f32, shift: [f32; 2]) -> RgbImage {
    let [right, bottom] = [scene.width(), scene.height()].map(|side| side as f32 - 1.0);
    let (sin, cos) = degrees.to_radians().sin_cos();
    RgbImage::from_fn(scene.width(), scene.height(), |x, y| {
        let (x, y) = (x as f32 - right / 2.0, y as f32 - bottom / 2.0);
        let [x, y] = [cos * x - sin * y + right / 2.0 + shift[0], sin * x + cos * y + bottom / 2.0 + shift[1]];
        interpolate_bilinear(scene, x.clamp(0.0, right), y.clamp(0.0, bottom)).expect("the place is inside")
    })
}

/// Shakes of 9 to 41 px, and one time in six each a line of 9 to 31 or a disc of 6 to 15. One in eight has a date on it.
pub fn fresh(deblurrer: &mut Deblurrer, scenes: &Scenes<'_>) -> Result<()> {
    let mut table = Table::new("Fresh blurs");
    for mut case in scenes.cases("fresh", 200)? {
        let camera = case.camera();
        let mut simulation = case.shake(9.0, 41.0, camera);
        match case.random.usize(..6) {
            0 => simulation.shape = Shape::Disc { diameter: case.between(6.0, 15.0).round() },
            1 => {
                simulation.shape =
                    Shape::Line { length: case.between(9.0, 31.0).round(), angle: case.between(0.0, 180.0).round() }
            }
            _ => {}
        }
        let [mut photo, mut still] = exposed(&simulation, &case.scene)?;
        let mut name = format!("{}, {:?}", case.name, simulation.shape);
        if case.random.usize(..8) == 0 {
            let side = case.random.u32(8..14);
            (photo, still, name) = (stamped(photo, side)?, stamped(still, side)?, name + ", dated");
        }
        case.save(&still.clone().try_into()?, "still")?;
        let Outcome { picture, report, .. } = deblurrer.deblur(&photo, &Options::default())?;
        table.add(&name, &report, case.score(&photo, &still, "in")?, case.score(&picture, &still, "out")?);
    }
    table.close();
    Ok(())
}

/// Shakes of 9 to 21 px with 0.5° to 2° of roll, under each blur model.
pub fn roll(deblurrer: &mut Deblurrer, scenes: &Scenes<'_>) -> Result<()> {
    let columns =
        ["before, dB", "uniform", "varying", "auto", "auto took varying", "uniform, seconds", "varying, seconds"];
    print_head("Roll", &[&["case"], columns.as_slice()].concat());
    let cells = |row: &[f64; 7]| row.map(|value| format!("{value:.2}")).join(" | ");
    let mut rows = Vec::new();
    for mut case in scenes.cases("roll", 20)? {
        let camera = case.camera();
        let mut simulation = case.shake(9.0, 21.0, camera);
        simulation.roll = case.between(0.5, 2.0) * if case.number % 2 == 0 { 1.0 } else { -1.0 };
        let [photo, still] = exposed(&simulation, &case.scene)?;
        let mut run = |blur: BlurModel, label: &str| -> Result<[f64; 3]> {
            let (mut options, start) = (Options::default(), Instant::now());
            options.blur = blur;
            let Outcome { picture, report, .. } = deblurrer.deblur(&photo, &options)?;
            let seconds = start.elapsed().as_secs_f64();
            Ok([case.score(&picture, &still, label)?.decibels, seconds, f64::from(report.field.is_some())])
        };
        let [uniform, varying, auto] =
            [run(BlurModel::Uniform, "uniform")?, run(BlurModel::Varying, "varying")?, run(BlurModel::Auto, "auto")?];
        let row = [
            case.score(&photo, &still, "in")?.decibels,
            uniform[0],
            varying[0],
            auto[0],
            auto[2],
            uniform[1],
            varying[1],
        ];
        println!("| {} | {} |", case.name, cells(&row));
        rows.push(row);
    }
    print_head("Roll, means", &[&["cases"], columns.as_slice()].concat());
    println!("| {} | {} |", rows.len(), cells(&std::array::from_fn(|column| mean(rows.iter().map(|row| row[column])))));
    Ok(())
}

/// Four frames, each turned by up to 1°, moved by up to 8 px and shaken by 13 to 27 px. They have no lamps, which the
/// camera would put elsewhere in each.
pub fn bursts(deblurrer: &mut Deblurrer, scenes: &Scenes<'_>) -> Result<()> {
    print_head("Bursts", &["case", "the best single result, dB", "the burst"]);
    let mut rows = Vec::new();
    for mut case in scenes.cases("burst", 10)? {
        let mut camera = case.camera();
        camera.lamps = 0.0;
        let (mut frames, mut stills, mut single) = (Vec::new(), Vec::new(), 0.0_f64);
        // Each result is held against the scene as its own frame saw it.
        for frame in 0..4 {
            let (degrees, shift) = (case.between(-1.0, 1.0), [(); 2].map(|()| case.between(-8.0, 8.0)));
            let [photo, still] = exposed(&case.shake(13.0, 27.0, camera.clone()), &moved(&case.scene, degrees, shift))?;
            case.save(&photo.clone().try_into()?, &format!("in{frame}"))?;
            case.save(&still.clone().try_into()?, &format!("still{frame}"))?;
            let result = deblurrer.deblur(&photo, &Options::default())?.picture;
            single = single.max(case.score(&result, &still, &format!("single{frame}"))?.decibels);
            frames.push(photo);
            stills.push(still);
        }
        let burst = deblurrer.burst(&frames, &Options::default())?;
        let together = case.score(&burst.picture, &stills[burst.reference], "out")?.decibels;
        println!("| {} | {single:.2} | {together:.2} |", case.name);
        rows.push([single, together]);
    }
    let [single, together] = [0, 1].map(|column| mean(rows.iter().map(|row| row[column])));
    print_head("Bursts, means", &["cases", "the best single result, dB", "the burst"]);
    println!("| {} | {single:.2} | {together:.2} |", rows.len());
    Ok(())
}
