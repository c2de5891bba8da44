//! The TIFF and Exif tags that are read or written by name.

pub const INTEROPERABILITY_INDEX: u16 = 1;
pub const SUBFILE_TYPE: u16 = 254;
pub const WIDTH: u16 = 256;
pub const HEIGHT: u16 = 257;
pub const BITS_PER_SAMPLE: u16 = 258;
pub const COMPRESSION: u16 = 259;
pub const PHOTOMETRIC: u16 = 262;
pub const FILL_ORDER: u16 = 266;
pub const DESCRIPTION: u16 = 270;
pub const STRIP_OFFSETS: u16 = 273;
pub const ORIENTATION: u16 = 274;
pub const SAMPLES_PER_PIXEL: u16 = 277;
pub const ROWS_PER_STRIP: u16 = 278;
pub const STRIP_BYTE_COUNTS: u16 = 279;
pub const X_RESOLUTION: u16 = 282;
pub const Y_RESOLUTION: u16 = 283;
pub const PLANAR_CONFIGURATION: u16 = 284;
pub const RESOLUTION_UNIT: u16 = 296;
pub const PREDICTOR: u16 = 317;
pub const WHITE_POINT: u16 = 318;
pub const PRIMARIES: u16 = 319;
pub const COLOUR_MAP: u16 = 320;
pub const TILE_WIDTH: u16 = 322;
pub const TILE_HEIGHT: u16 = 323;
pub const TILE_OFFSETS: u16 = 324;
pub const TILE_BYTE_COUNTS: u16 = 325;
pub const SUB_DIRECTORIES: u16 = 330;
pub const EXTRA_SAMPLES: u16 = 338;
pub const SAMPLE_FORMAT: u16 = 339;
pub const JPEG_TABLES: u16 = 347;
pub const YCBCR_COEFFICIENTS: u16 = 529;
pub const YCBCR_SUBSAMPLING: u16 = 530;
pub const REFERENCE_BLACK_WHITE: u16 = 532;
pub const XMP: u16 = 700;
pub const IPTC: u16 = 33723;
pub const PHOTOSHOP: u16 = 34377;
pub const EXIF: u16 = 34665;
pub const ICC: u16 = 34675;
pub const GPS: u16 = 34853;
pub const TAKEN_TIME: u16 = 36867;
pub const TAKEN_OFFSET: u16 = 36881;
pub const FOCAL_LENGTH: u16 = 37386;
pub const MAKER_NOTE: u16 = 37500;
pub const USER_COMMENT: u16 = 37510;
pub const PHOTOSHOP_LAYERS: u16 = 37724;
pub const COLOUR_SPACE: u16 = 40961;
pub const TAKEN_WIDTH: u16 = 40962;
pub const TAKEN_HEIGHT: u16 = 40963;
pub const INTEROPERABILITY: u16 = 40965;
pub const FOCAL_PLANE_RESOLUTION: u16 = 41486;
pub const FOCAL_PLANE_UNIT: u16 = 41488;
pub const FOCAL_LENGTH_ON_FILM: u16 = 41989;
pub const GAMMA: u16 = 42240;
/// GDAL's value for "no data", as text.
pub const NO_DATA: u16 = 42113;
pub const DNG_VERSION: u16 = 50706;
pub const CREDENTIALS: u16 = 52545;

/// Whether a tag of a TIFF's first directory tells how its pixels are laid out, or holds a block that is kept apart.
pub fn is_structure(tag: u16) -> bool {
    matches!(
        tag,
        254..=266 | 273 | 277..=281 | 284 | 288..=293 | 317 | 320..=341 | 347 | 512..=532
            | XMP | IPTC | PHOTOSHOP | ICC | PHOTOSHOP_LAYERS | CREDENTIALS
    )
}

/// Whether a tag tells how to develop a sensor's data: those of TIFF/EP, of DNG, and Panasonic's below TIFF's own.
pub fn is_of_sensor(tag: u16) -> bool {
    matches!(tag, ..254 | 33421 | 33422 | 37398 | 37399 | DNG_VERSION..=52999)
}
