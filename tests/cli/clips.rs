//! `gpudeblur burst` on clips and motion photos, which ffmpeg makes here.

use image::DynamicImage;
use image::imageops::FilterType;

use crate::support::*;

const CPU: &str = "--backend cpu --overwrite";
const H264: &str = "-c:v libx264 -crf 14 -pix_fmt yuv420p";

fn has_ffmpeg() -> bool {
    has_tool("ffmpeg", "ffmpeg")
}

fn ffmpeg(sandbox: &Sandbox, line: &str) {
    let line = format!("-nostdin -loglevel error -y {line}");
    Run::from(sandbox.command("ffmpeg", line.split_whitespace()).output().unwrap()).ok();
}

/// `clip.mp4`, of five shaken frames of `sharp.png`.
fn shaken() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.save("sharp.png", &scene(192, 144));
    for seed in 1..=5 {
        sandbox.run(&format!("blur sharp.png -o {seed}.png --shake 9 --noise 1% --seed {seed}")).ok();
    }
    ffmpeg(&sandbox, &format!("-framerate 10 -i %d.png {H264} -movflags +faststart clip.mp4"));
    sandbox
}

/// `%d.png` are frames with a red left half and a right half of their own grey. With no edges to go by, the reference comes out as it is.
fn plain(count: u8) -> Sandbox {
    let sandbox = Sandbox::new();
    for frame in 0..count {
        let picture =
            image::RgbImage::from_fn(64, 32, |x, _| if x < 32 { [200, 40, 30] } else { [20 + 10 * frame; 3] }.into());
        sandbox.save(&format!("{frame}.png"), &picture.into());
    }
    sandbox
}

#[track_caller]
fn assert_colour(picture: &DynamicImage, place: (u32, u32), expected: [u8; 3]) {
    let found = picture.to_rgb8()[place].0;
    assert!(found.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 3), "{found:?}, not {expected:?}");
}

#[test]
fn a_clip_gives_a_still_that_beats_its_frames_own_results() {
    if !has_ffmpeg() {
        return;
    }
    let sandbox = shaken();
    // Neither a flag nor a protocol.
    std::fs::rename(sandbox.path("clip.mp4"), sandbox.path("-concat:a.mp4")).unwrap();
    let record = sandbox.run(&format!("burst --format png --json {CPU} -- -concat:a.mp4")).ok().json().remove(0);
    ffmpeg(&sandbox, &format!("-ss {} -i file:-concat:a.mp4 -frames:v 1 own.png", record["at"]));
    sandbox.run(&format!("own.png {CPU}")).ok();
    let [still, own] =
        ["-concat:a-burst.png", "own-deblurred.png"].map(|name| psnr(&sandbox.open(name), &sandbox.open("sharp.png")));
    assert!(still > own + 0.5 && record["frames"].as_array().unwrap().len() == 5, "{still} against {own}");
}

#[test]
fn the_moment_is_chosen_and_no_frame_is_repeated_at_a_variable_rate() {
    if !has_ffmpeg() {
        return;
    }
    let sandbox = plain(6);
    ffmpeg(&sandbox, &format!("-framerate 10 -i %d.png -vf setpts=N*N/10/TB -fps_mode passthrough {H264} clip.mkv"));
    let record = sandbox.run(&format!("burst clip.mkv --at 1.5 -o a.png --json {CPU}")).json().remove(0);
    let times: Vec<f64> =
        record["frames"].as_array().unwrap().iter().map(|frame| frame["at"].as_f64().unwrap()).collect();
    assert_eq!((&times[..], &record["at"]), (&[0.0, 0.1, 0.4, 0.9, 1.6][..], &1.6.into()));
    assert_colour(&sandbox.open("a.png"), (50, 10), [60; 3]);
    sandbox.run("burst clip.mkv --at 9 -o b.png").fails("the clip ends before 9 s");
    sandbox.run("burst clip.mkv --at -1 -o b.png").exits(2);
    sandbox.run("burst 0.png 1.png --at 1 -o b.png").exits(2).says("only in a clip");
}

#[test]
fn rotation_the_matrix_the_range_ten_bits_and_the_date_come_through() {
    if !has_ffmpeg() || !has_exiftool() {
        return;
    }
    let sandbox = plain(3);
    for (matrix, range, pixels) in
        [("bt709", "tv", "yuv420p"), ("smpte170m", "pc", "yuv444p"), ("bt709", "tv", "yuv420p10le")]
    {
        let colours = format!(
            "-vf scale=out_color_matrix={matrix}:out_range={range}:flags=accurate_rnd -colorspace {matrix} -color_range {range}"
        );
        let date = "-metadata creation_time=2021-03-04T05:06:07Z";
        ffmpeg(&sandbox, &format!("-i %d.png {colours} -pix_fmt {pixels} -c:v libx264 -qp 0 {date} clip.mov"));
        sandbox.exiftool("-q -overwrite_original -Rotation=90 clip.mov");
        sandbox.run(&format!("burst clip.mov --at 0 -o a.tif {CPU}"));
        let still = sandbox.open("a.tif");
        assert_eq!((still.width(), still.height(), still.as_rgb16().is_some()), (32, 64, pixels.ends_with("10le")));
        assert_colour(&still, (16, 8), [200, 40, 30]);
        assert_colour(&still, (16, 56), [20; 3]);
        assert_eq!(
            sandbox.exiftool("-s3 -DateTimeOriginal -OffsetTimeOriginal a.tif"),
            "2021:03:04 05:06:07\n+00:00\n"
        );
    }
}

#[test]
fn fields_become_frames_and_hdr_is_mapped_with_a_warning() {
    if !has_ffmpeg() {
        return;
    }
    let sandbox = plain(8);
    ffmpeg(&sandbox, &format!("-i %d.png -vf tinterlace=interleave_top -flags +ilme+ildct {H264} fields.mp4"));
    let record = sandbox.run(&format!("burst fields.mp4 --at 0.12 -o a.png --json {CPU}")).json().remove(0);
    assert_eq!(record["frames"].as_array().unwrap().len(), 8);
    [10, 11].into_iter().for_each(|row| assert_colour(&sandbox.open("a.png"), (50, row), [50; 3]));

    let to_hlg = "zscale=tin=iec61966-2-1:pin=bt709:t=arib-std-b67:p=bt2020:m=bt2020nc:npl=203,format=yuv420p10le";
    let tags = "-color_trc arib-std-b67 -color_primaries bt2020 -colorspace bt2020nc";
    ffmpeg(&sandbox, &format!("-i %d.png -vf {to_hlg} {tags} -c:v libx264 -qp 0 hdr.mp4"));
    sandbox.run(&format!("burst hdr.mp4 --at 0.28 -o b.png {CPU}")).says("the clip is HDR");
    assert_colour(&sandbox.open("b.png"), (50, 10), [90; 3]);
}

#[test]
fn a_still_is_mended_from_the_smaller_frames_of_its_clip() {
    if !has_ffmpeg() {
        return;
    }
    let (sandbox, sharp) = (Sandbox::new(), scene(200, 150).resize_exact(320, 240, FilterType::CatmullRom));
    sandbox.save("sharp.png", &sharp);
    sandbox.run("blur sharp.png -o still.jpg --line 35 --angle 15 --noise 4%").ok();
    // A phone's clip shows less of the scene.
    sandbox.save("small.png", &sharp.crop_imm(16, 24, 288, 192).resize_exact(192, 128, FilterType::Triangle));
    for seed in 1..=4 {
        sandbox.run(&format!("blur small.png -o {seed}.png --shake 3 --noise 0.5% --seed {seed}")).ok();
    }
    ffmpeg(&sandbox, &format!("-i %d.png {H264} clip.mp4"));
    sandbox.write("motion.jpg", [sandbox.read("still.jpg"), sandbox.read("clip.mp4")].concat());
    sandbox.run(&format!("still.jpg -o own.png {CPU}"));
    sandbox.run(&format!("burst clip.mp4 --reference still.jpg -o live.png {CPU}")).ok().says("from 5 of 5 frames");
    sandbox.run(&format!("burst motion.jpg -o motion.png {CPU}")).ok();
    let [own, live] = ["own.png", "live.png"].map(|name| psnr(&sandbox.open(name), &sharp));
    assert!(live > own + 1.0 && sandbox.open("motion.png") == sandbox.open("live.png"), "{live} against {own}");
    sandbox.run(&format!("burst still.jpg clip.mp4 -o plain.png {CPU}")).says("still.jpg was left out");
}

#[test]
fn a_clip_that_is_cut_short_and_a_missing_ffmpeg_are_named() {
    if !has_ffmpeg() {
        return;
    }
    let sandbox = shaken();
    ffmpeg(&sandbox, "-i clip.mp4 -c copy clip.mkv -c copy end.mp4");
    for name in ["clip.mp4", "clip.mkv", "end.mp4"] {
        sandbox.write(format!("cut-{name}"), &sandbox.read(name)[..sandbox.read(name).len() * 3 / 4]);
        sandbox.run(&format!("burst cut-{name} -o a.png")).fails("cut short");
    }
    let run = sandbox.command(PROGRAM, ["burst", "clip.mp4", "-o", "a.png"]).env("PATH", "").output().unwrap();
    Run::from(run).fails("ffmpeg, which is not on the PATH; install it");
    sandbox.run("burst clip.mp4 -o a.png --max-megapixels 0.01").fails("--max-megapixels");
    sandbox.run("clip.mp4").fails("gpudeblur burst");
    assert!(!sandbox.path("a.png").exists());
}

#[cfg(target_os = "linux")]
#[test]
fn no_child_outlives_an_error_or_an_interruption() {
    use std::os::unix::fs::PermissionsExt;
    for (says, code) in [("", 130), ("printf 'no\\npicture\\nhere\\n'", 1)] {
        let sandbox = Sandbox::new();
        sandbox.write("clip.mp4", b"\0\0\0\x18ftypisom");
        // A stand-in that would never end by itself.
        sandbox.write(
            "bin/ffmpeg",
            format!("#!/bin/sh\necho $$ > id.part; /bin/mv id.part id\n{says}\nexec /bin/sleep 600\n"),
        );
        std::fs::set_permissions(sandbox.path("bin/ffmpeg"), std::fs::Permissions::from_mode(0o755)).unwrap();
        let mut program = sandbox
            .command(PROGRAM, ["burst", "clip.mp4", "--backend", "cpu"])
            .env("PATH", sandbox.path("bin"))
            .spawn()
            .unwrap();
        while !sandbox.path("id").exists() {
            assert!(program.try_wait().unwrap().is_none() || sandbox.path("id").exists());
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        if code == 130 {
            Run::from(sandbox.command("sh", ["-c", &format!("kill -TERM {}", program.id())]).output().unwrap()).ok();
        }
        assert_eq!(program.wait().unwrap().code(), Some(code));
        let id = String::from_utf8(sandbox.read("id")).unwrap();
        assert!(!std::path::Path::new("/proc").join(id.trim()).exists());
    }
}
