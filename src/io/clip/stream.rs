//! What a clip's video is like, as ffmpeg tells of its first frame, and what turns its frames into photos.

use crate::io::colour::set_code_points;
use crate::io::metadata::{Metadata, tag};

/// Players take a frame with a longer side than this for HD, whose matrix is another, if the file names none.
const LONGEST_SD: usize = 1024;
/// The light of HDR, brought into an ordinary photo's range with its highlights pressed together.
const TONE_MAP: &str =
    "zscale=t=linear:npl=203,format=gbrpf32le,zscale=p=bt709,tonemap=mobius:desat=0,zscale=t=iec61966-2-1";

#[derive(Debug)]
pub struct Stream {
    /// Whether its samples have more than 8 bits.
    pub is_deep: bool,
    is_hdr: bool,
    is_interlaced: bool,
    /// The matrix to use, where ffmpeg would guess wrong.
    matrix: &'static str,
    /// The code point of its primaries (ITU-T H.273).
    primaries: u8,
    /// As Exif writes them: the date and the time, and their offset from UTC.
    taken: Option<[String; 2]>,
}

/// The word after `key`, in each of the `lines` that the filter `showinfo` wrote.
pub fn shown<'a>(lines: &'a [String], key: &'a str) -> impl Iterator<Item = &'a str> {
    let own = lines.iter().filter(|line| line.starts_with("[Parsed_showinfo"));
    own.filter_map(move |line| line.split_once(key)?.1.split_whitespace().next())
}

impl Stream {
    pub fn of(lines: &[String], longer_side: usize) -> Self {
        let said = |key| shown(lines, key).next().unwrap_or_default();
        let tag = |name: &str| lines.iter().find_map(|line| line.split_once(name)?.1.trim_start().strip_prefix(": "));
        let is_hdr = matches!(said(" color_trc:"), "smpte2084" | "arib-std-b67");
        Self {
            is_deep: said(" fmt:").ends_with("le") || said(" fmt:").ends_with("be"),
            is_hdr,
            is_interlaced: matches!(said(" i:"), "T" | "B"),
            matrix: if said(" color_space:") == "unknown" && longer_side > LONGEST_SD { "bt709" } else { "auto" },
            primaries: match said(" color_primaries:") {
                "bt2020" if !is_hdr => 9,
                "smpte432" if !is_hdr => 12,
                _ => 1,
            },
            // An iPhone notes the local time too.
            taken: tag("com.apple.quicktime.creationdate").or_else(|| tag("creation_time")).and_then(exif_time),
        }
    }

    /// The filter that makes a whole frame of each field, or one that does nothing.
    pub fn fields(&self) -> &'static str {
        if self.is_interlaced { "bwdif=mode=send_field" } else { "null" }
    }

    /// The filters that give square pixels in full-range RGB.
    pub fn to_rgb(&self) -> String {
        let (tone, matrix) = (if self.is_hdr { TONE_MAP } else { "null" }, self.matrix);
        let format = if self.is_deep { "rgb48be" } else { "rgb24" };
        let size = "w='max(iw,round(iw*sar))':h='max(ih,round(ih/sar))'";
        format!(
            "{tone},scale={size}:in_color_matrix={matrix}:flags=lanczos+accurate_rnd+full_chroma_int,format={format}"
        )
    }

    pub fn metadata(&self) -> Metadata {
        const SRGB_CURVE: u8 = 13;
        let mut metadata = Metadata { is_filmed: true, ..Metadata::default() };
        set_code_points(&mut metadata, self.primaries, SRGB_CURVE, false);
        if let Some(([time, offset], camera)) =
            self.taken.as_ref().and_then(|taken| Some((taken, metadata.exif.get_or_insert_default().camera()?)))
        {
            camera.set_text(tag::TAKEN_TIME, time.as_bytes());
            camera.set_text(tag::TAKEN_OFFSET, offset.as_bytes());
        }
        if self.is_hdr {
            metadata
                .losses
                .push("the clip is HDR, and its highlights were pressed into an ordinary photo's range".into());
        }
        metadata
    }
}

/// From a time such as `2024-05-01T10:20:30.000000Z` or `2024-05-01T12:20:30+0200`.
fn exif_time(text: &str) -> Option<[String; 2]> {
    let (time, rest) = text.split_at_checked(19)?;
    let digits: String = time.chars().filter(char::is_ascii_digit).collect();
    let offset = rest.trim_start_matches(|letter: char| letter == '.' || letter.is_ascii_digit()).replace(':', "");
    let offset = match offset.as_bytes() {
        [b'+' | b'-', digits @ ..] if digits.len() == 4 && digits.iter().all(u8::is_ascii_digit) => {
            format!("{}:{}", &offset[..3], &offset[3..])
        }
        _ => "+00:00".into(),
    };
    (digits.len() == 14).then(|| [time.replace('-', ":").replace('T', " "), offset])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_keep_their_zone() {
        let of = |text: &str| exif_time(text).map(|parts| parts.join(" "));
        assert_eq!(of("2024-05-01T10:20:30.000000Z").unwrap(), "2024:05:01 10:20:30 +00:00");
        assert_eq!(of("2024-05-01T12:20:30-0330").unwrap(), "2024:05:01 12:20:30 -03:30");
        assert_eq!([of("yesterday, at about noon"), of("2024-05-01T10:20:3é")], [None, None]);
    }
}
