//! Gain maps, motion photos and Samsung's records.

use image::DynamicImage;
use image::imageops::Triangle;
use jpeg_encoder::ColorType;

use crate::support::*;

const VIDEO: &[u8] = b"\0\0\0\x18ftypmp42\0\0\0\0mp42isom and frames \xFF\xD8\xFF\xE0 that look like anything";
const ULTRA_HDR: &str = r#"xmlns:hdrgm="http://ns.adobe.com/hdr-gain-map/1.0/" hdrgm:Version="1.0""#;
const MOTION: &str = r#"xmlns:GCamera="http://ns.google.com/photos/1.0/camera/" GCamera:MotionPhoto="1"
    xmlns:xmp="http://ns.adobe.com/xap/1.0/" xmp:Rating="4""#;

fn with_xmp(image: &DynamicImage, attributes: &str) -> Vec<u8> {
    let packet = format!(
        "http://ns.adobe.com/xap/1.0/\0<x:xmpmeta xmlns:x='adobe:ns:meta/'>\
         <rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'><rdf:Description rdf:about='' {attributes}/></rdf:RDF></x:xmpmeta>"
    );
    let colour = if image.color().has_color() { ColorType::Rgb } else { ColorType::Luma };
    jpeg(image.as_bytes(), (image.width() as u16, image.height() as u16), colour, |encoder| {
        encoder.add_app_segment(1, packet.into()).unwrap();
    })
}

fn map_of(picture: &DynamicImage) -> DynamicImage {
    picture.resize_exact(picture.width() / 2, picture.height() / 2, Triangle).to_luma8().into()
}

/// The gain map, found as other programs find it: through the index.
fn indexed_map(sandbox: &Sandbox, name: &str) -> Vec<u8> {
    sandbox.command("exiftool", ["-b", "-MPImage2", name]).output().unwrap().stdout
}

#[test]
fn a_gain_map_is_deblurred_with_its_picture_and_the_video_stays() {
    if !has_exiftool() {
        return;
    }
    let (sandbox, sharp) = (Sandbox::new(), scene(256, 192));
    sandbox.save("sharp.png", &sharp);
    sandbox.run("blur sharp.png -o shaken.png --shake 15 --seed 1 --light encoded --save-kernel true.csv").ok();
    let shaken = sandbox.open("shaken.png");
    let map = with_xmp(&map_of(&shaken), &format!("{ULTRA_HDR} hdrgm:GainMapMax='2.5'"));
    sandbox.write("a.jpg", [&with_xmp(&shaken, &format!("{ULTRA_HDR} {MOTION}")), &map, VIDEO].concat());
    let run = sandbox.run("a.jpg -o b.jpg --kernel true.csv --backend cpu").ok();
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);

    let map = indexed_map(&sandbox, "b.jpg");
    let score = |map: &DynamicImage| psnr(map, &map_of(&sharp));
    let gain = score(&image::load_from_memory(&map).unwrap()) - score(&map_of(&shaken));
    assert!(gain > 3.0, "{gain} dB");
    assert!(
        String::from_utf8_lossy(&map).contains("GainMapMax='2.5'")
            && sandbox.read("b.jpg").ends_with(&[&map, VIDEO].concat())
    );
    let listed =
        sandbox.exiftool("-a -s3 -XMP-hdrgm:Version -MotionPhoto -DirectoryItemSemantic -DirectoryItemLength b.jpg");
    assert_eq!(listed, format!("1.0\n1\nPrimary\nGainMap\nMotionPhoto\n{}\n{}\n", map.len(), VIDEO.len()));

    // Android and Chromium read only the first description, and Android goes by the name too.
    let result =
        String::from_utf8_lossy(&sandbox.read("b.jpg")[..sandbox.read("b.jpg").len() - map.len()]).into_owned();
    assert_eq!(result.split("</rdf:RDF>").next().unwrap().matches("<rdf:Description").count(), 1);
    sandbox.write("PXL.MP.jpg", sandbox.read("a.jpg"));
    sandbox.run(&format!("PXL.MP.jpg {KNOWN}")).ok().says("rename the result");
    let whole = sandbox.read("a.jpg");
    let own = with_xmp(&shaken, &format!("{ULTRA_HDR} {MOTION}")).len();
    for (length, loss) in [(whole.len() - VIDEO.len() - 50, "gain map is cut short"), (own, "speaks of is missing")] {
        sandbox.pipe(&format!("blur - -o cut.jpg --overwrite {COPY}"), &whole[..length]).ok().says(loss);
    }

    // `blur` does the same the other way.
    sandbox.run("blur b.jpg -o again.jpg --kernel true.csv").ok();
    assert!(psnr(&image::load_from_memory(&indexed_map(&sandbox, "again.jpg")).unwrap(), &map_of(&shaken)) > 33.0);

    let run = sandbox.run(&format!("blur b.jpg -o c.png {COPY}")).ok();
    run.says("no place for the HDR gain map").says("no place for the motion photo's video");
    assert_eq!(sandbox.exiftool("-s -s -XMP:all --XMP-gpudeblur:all c.png"), "Rating: 4\n");
    sandbox.run(&format!("blur b.jpg -o bare.jpg --strip-metadata {COPY}")).ok().says("gain map");
    assert!(indexed_map(&sandbox, "bare.jpg").is_empty() && sandbox.read("bare.jpg").ends_with(&[0xFF, 0xD9]));
}

#[test]
fn what_follows_the_end_is_kept_or_named() {
    let (sandbox, scene) = (Sandbox::new(), scene(64, 48));
    let picture = with_xmp(&scene, MOTION);
    let record = [b"\0\0\x30\x0A\x10\0\0\0MotionPhoto_Data", VIDEO].concat();
    let length = (record.len() as u32).to_le_bytes();
    let samsung = [&record, &b"SEFHj\0\0\0\x01\0\0\0\0\0\x30\x0A"[..], &length, &length, b"\x18\0\0\0SEFT"].concat();
    let apple = with_xmp(&map_of(&scene), "xmlns:a='a' a:Type='urn:com:apple:photo:2020:aux:hdrgainmap'");
    let cut = with_xmp(&map_of(&scene), ULTRA_HDR);
    let result = |trailer: &[u8], warning: &str| {
        let run = sandbox.pipe(&format!("blur - {COPY}"), &[&picture, trailer].concat()).ok().says(warning);
        assert_eq!(run.stderr.contains("warning"), !warning.is_empty(), "{}", run.stderr);
        run.stdout
    };
    let holds = |file: &[u8], text: &str| String::from_utf8_lossy(file).contains(text);
    let kept = result(&samsung, "");
    assert!(kept.ends_with(&samsung) && holds(&kept, "Item:Padding=\"24\""));
    assert!(holds(&result(&apple, ""), "aux:hdrgainmap"));
    assert!(!holds(&result(&[0; 99], ""), "MotionPhoto"));
    assert!(result(&[&picture, VIDEO].concat(), "further pictures").ends_with(VIDEO));
    result(b"who knows", "unknown kind");
    result(&[&cut[..cut.len() - 150], &[0xFF, 0xD9]].concat(), "gain map was left out");
}

#[test]
fn a_gain_map_stays_as_it_was_where_a_mask_keeps_the_picture() {
    if !has_exiftool() {
        return;
    }
    let (sandbox, scene) = (Sandbox::new(), scene(128, 96));
    sandbox.write("a.jpg", [with_xmp(&scene, ULTRA_HDR), with_xmp(&map_of(&scene), ULTRA_HDR)].concat());
    sandbox.save("mask.png", &image::GrayImage::from_fn(128, 96, |x, _| [if x < 64 { 0 } else { 255 }].into()).into());
    sandbox.run(&format!("a.jpg -o b.jpg --mask mask.png {KNOWN}")).ok();
    let map = image::load_from_memory(&indexed_map(&sandbox, "b.jpg")).unwrap();
    let [kept, changed] = [0, 32].map(|x| psnr(&map.crop_imm(x, 0, 32, 48), &map_of(&scene).crop_imm(x, 0, 32, 48)));
    assert!(kept > changed + 8.0, "{kept} and {changed} dB");
}
